import assert from "node:assert/strict";
import { writeDicomFile } from "../../../adapters/files/write_dicom.ts";
import { unwrap } from "../../../core/mod.ts";
import { validate } from "../../../iod/mod.ts";
import { build, originalInput } from "../../iod/fixtures.ts";
import { type Case, dcmkit, type Row, timeCalls, timeCommands } from "../harness.ts";

/** An ORIGINAL spiral scan: three functional groups for each frame, and thirteen shared. */
const scan = (frames: number) => originalInput(Array.from({ length: frames }, (_, frame) => frame * 0.625));

async function validating(folder: string): Promise<Row[]> {
  const path = `${folder}/original_10000.dcm`;
  unwrap(await writeDicomFile(path, build(scan(10_000))));
  const [ours] = timeCommands([dcmkit("validate", path)]);
  const [peer] = timeCommands([["dciodvfy", path]], { rounds: 1, warmUp: false });
  return [{ work: "`validate` 10,000 frames", ours, peer: { name: "dciodvfy", ...peer }, ratio: 30 }];
}

/** Ten times the frames may take fifteen times as long, which allows for the larger heap. */
async function growth(): Promise<Row[]> {
  const inputs = [scan(5_000), scan(50_000)];
  const files = inputs.map(build);
  const creating = await timeCalls(inputs.map((input) => () => build(input)), { rounds: 3 });
  const checking = await timeCalls(files.map((file) => () => assert.ok(validate(file).valid)), { rounds: 3 });
  return Object.entries({ Create: creating, Validate: checking }).map(([verb, [small, large]]) => ({
    work: `${verb} 50,000 frames`,
    ours: large,
    peer: { name: "10 times 5,000 frames", milliseconds: 10 * small.milliseconds },
    ratio: 1 / 1.5,
  }));
}

export const cases: Case[] = [
  { name: "iod validate", needs: ["dciodvfy", "time"], run: validating },
  { name: "iod growth", run: growth },
];
