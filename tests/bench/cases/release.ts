// Short commands, beside the release that knew five IODs.
import { writeDicomFile } from "../../../adapters/files/write_dicom.ts";
import { unwrap } from "../../../core/mod.ts";
import { build, originalInput } from "../../iod/fixtures.ts";
import { corpusPath, exists, ROOT, runOk } from "../../support/peers.ts";
import { type Case, dcmkit, type Row, timeCommands } from "../harness.ts";
import { manyFramesPath, smallCtPath } from "../inputs.ts";

const RELEASE = "54a46c7";

function beside(folder: string, work: string, args: string[], ratio: number, rounds = 31): Row {
  if (!exists(`${folder}/release`)) {
    runOk("git", ["archive", "--prefix=release/", "-o", `${folder}/release.tar`, RELEASE], { cwd: ROOT });
    runOk("tar", ["-xf", "release.tar"], { cwd: folder });
  }
  const released = [Deno.execPath(), "run", "-A", `${folder}/release/cli/main.ts`, ...args];
  const timing = { rounds, codes: [0, 80], outputs: [`${folder}/beside_release`] };
  const [ours, peer] = timeCommands([dcmkit(...args), released], timing);
  return { work, ours, peer: { name: "dcmkit 0.1.0", ...peer }, ratio };
}

async function validating(folder: string): Promise<Row[]> {
  const frames = `${folder}/original_frames.dcm`, positions = Array.from({ length: 10_000 }, (_, at) => at * 0.625);
  unwrap(await writeDicomFile(frames, build(originalInput(positions))));
  return [
    beside(folder, "`validate` a small CT image", ["validate", corpusPath("pydicom/CT_small.dcm")], 1 / 1.15),
    // The release did not check this IOD, so it had less to do.
    beside(folder, "`validate` a small report", ["validate", corpusPath("pydicom/test-SR.dcm")], 1 / 1.15),
    beside(folder, "`validate` 10,000 frames", ["validate", frames], 1, 7),
  ];
}

async function others(folder: string): Promise<Row[]> {
  const output = `${folder}/beside_release`, frames = await manyFramesPath(folder);
  return [
    beside(folder, "`dump` of a 39 KB CT", ["dump", await smallCtPath(folder)], 1),
    beside(folder, "`render` a small CT to PNG", ["render", "+on", corpusPath("pydicom/CT_small.dcm"), output], 1),
    beside(folder, "`convert +ti` of 10,000 frames", ["convert", "+ti", frames, output], 1, 11),
  ];
}

const needs = ["git", "tar", "time", "corpus"];

export const cases: Case[] = [
  { name: "release validate", needs, run: validating },
  { name: "release commands", needs, run: others },
];
