// Two threads beside one. It needs two idle cores.
import { linkSync } from "node:fs";
import { writeDicomFile } from "../../../adapters/files/write_dicom.ts";
import { generateIdentity, sign } from "../../../adapters/signing/mod.ts";
import { unwrap } from "../../../core/mod.ts";
import { fileOf } from "../../imaging/codecs/files.ts";
import { phantom } from "../../imaging/codecs/frames.ts";
import { type Case, dcmkit, type Row, timeCommands } from "../harness.ts";
import { smallCt } from "../inputs.ts";

function compare(work: string, args: string[], codes = [0]): Row {
  const [ours, one] = timeCommands(["2", "1"].map((count) => dcmkit(...args, "--threads", count)), {
    rounds: 3,
    warmUp: false,
    codes,
  });
  return { work: `${work}, two threads`, ours, peer: { name: "one thread", ...one }, ratio: 1 };
}

async function frames(folder: string): Promise<Row[]> {
  const [plain, packed, output] = ["plain", "packed", "out"].map((name) => `${folder}/threads_${name}.dcm`);
  const layout = { rows: 512, columns: 512, bitsAllocated: 16, bitsStored: 12 };
  const some = Array.from({ length: 20 }, (_, seed) => phantom(layout, "smooth", seed)), rows: Row[] = [];
  for (const [name, count] of [["JPEGLSLossless", 400], ["JPEG2000Lossless", 100]] as const) {
    unwrap(await writeDicomFile(plain, fileOf(Array.from({ length: count }, (_, index) => some[index % some.length]))));
    const title = `${name}, ${count} frames`, converting = ["convert", "--transfer-syntax"];
    rows.push(compare(`Encode ${title}`, [...converting, name, plain, packed]));
    rows.push(compare(`Decode ${title}`, [...converting, "ExplicitVRLittleEndian", packed, output]));
  }
  for (const path of [plain, packed, output]) Deno.removeSync(path);
  return rows;
}

async function files(folder: string): Promise<Row[]> {
  const { signer, certificatePem } = unwrap(await generateIdentity());
  const study = `${folder}/threads_study`, certificate = `${folder}/threads.pem`;
  Deno.writeTextFileSync(certificate, certificatePem);
  Deno.mkdirSync(study);
  unwrap(await writeDicomFile(`${study}/0.dcm`, unwrap(await sign(smallCt(), signer)).file));
  for (let index = 1; index < 10_000; index++) linkSync(`${study}/0.dcm`, `${study}/${index}.dcm`);
  return [
    compare("`validate` 10,000 files of 39 KB", ["validate", study], [0, 80]),
    compare("Verify 10,000 files of 39 KB", ["sign", "+rg", "+cf", certificate, study]),
  ];
}

export const cases: Case[] = [
  { name: "threads frames", needs: ["time"], run: frames },
  { name: "threads files", needs: ["time"], run: files },
];
