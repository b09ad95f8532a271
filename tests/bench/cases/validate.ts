// `dcmkit validate` as a whole command, beside the release that knew five IODs.
import { writeDicomFile } from "../../../adapters/files/write_dicom.ts";
import { unwrap } from "../../../core/mod.ts";
import { build, originalInput } from "../../iod/fixtures.ts";
import { corpusPath, ROOT, runOk } from "../../support/peers.ts";
import { type Case, dcmkit, type Row, timeCommands } from "../harness.ts";

const RELEASE = "54a46c7";

async function besideRelease(folder: string): Promise<Row[]> {
  runOk("git", ["archive", "--prefix=release/", "-o", `${folder}/release.tar`, RELEASE], { cwd: ROOT });
  runOk("tar", ["-xf", "release.tar"], { cwd: folder });
  const frames = `${folder}/frames_10000.dcm`;
  unwrap(
    await writeDicomFile(frames, build(originalInput(Array.from({ length: 10_000 }, (_, frame) => frame * 0.625)))),
  );
  const works = [
    { work: "`validate` a small CT image", path: corpusPath("pydicom/CT_small.dcm"), ratio: 1 / 1.15, rounds: 21 },
    // The release did not check this IOD, so it had less to do.
    { work: "`validate` a small report", path: corpusPath("pydicom/test-SR.dcm"), ratio: 1 / 1.15, rounds: 21 },
    { work: "`validate` 10,000 frames, as released", path: frames, ratio: 1, rounds: 7 },
  ];
  return works.map(({ work, path, ratio, rounds }) => {
    const released = [Deno.execPath(), "run", "-A", `${folder}/release/cli/main.ts`, "validate", path];
    const [ours, peer] = timeCommands([dcmkit("validate", path), released], { rounds, codes: [0, 80] });
    return { work, ours, peer: { name: "dcmkit 0.1.0", ...peer }, ratio };
  });
}

export const cases: Case[] = [{
  name: "validate release",
  needs: ["git", "tar", "time", "corpus"],
  run: besideRelease,
}];
