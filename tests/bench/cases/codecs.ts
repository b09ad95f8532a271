import { defaultCodecs as codecs } from "../../../adapters/codecs/mod.ts";
import { writeDicomFile } from "../../../adapters/files/write_dicom.ts";
import { type DicomFile, TransferSyntax, unwrap } from "../../../core/mod.ts";
import { transcode } from "../../../imaging/codecs/mod.ts";
import { fileOf, newUid } from "../../imaging/codecs/files.ts";
import { phantom } from "../../imaging/codecs/frames.ts";
import { runOk } from "../../support/peers.ts";
import { type Case, dcmkit, type Row, timeCommands } from "../harness.ts";
import { largePath } from "../inputs.ts";
import { REAL_NEEDS, realCompressedPath } from "../real_inputs.ts";

type Name = keyof typeof TransferSyntax;

/** 100 frames of 512 x 512: waves with 1% noise, which compress about as well as a CT. */
function volume(layout: Parameters<typeof phantom>[0]): DicomFile {
  const frames = Array.from(
    { length: 100 },
    (_, seed) => phantom({ rows: 512, columns: 512, ...layout }, "smooth", seed),
  );
  return fileOf(frames, { SOPClassUID: "1.2.840.10008.5.1.4.1.1.3.1" });
}

function compare(work: string, name: Name, input: string, peer: string): Row {
  const output = `${input}.out`, [program, ...options] = peer.split(" ");
  const commands = [dcmkit("convert", "--transfer-syntax", name, input, output), [program, ...options, input, output]];
  const [ours, theirs] = timeCommands(commands, { rounds: 3, outputs: [output] });
  Deno.removeSync(output);
  return { work, ours, peer: { name: program, ...theirs } };
}

async function bothWays(
  folder: string,
  file: DicomFile,
  size: string,
  schemes: [Name, string, string][],
): Promise<Row[]> {
  const plain = `${folder}/codecs_plain.dcm`, packed = `${folder}/codecs_packed.dcm`, rows: Row[] = [];
  unwrap(await writeDicomFile(plain, file));
  for (const [name, encoder, decoder] of schemes) {
    const title = `${name}, 100 frames of ${size}`;
    if (name === "JPEGExtended12Bit") runOk("dcmcjpeg", ["+ee", plain, packed]);
    else unwrap(await writeDicomFile(packed, unwrap(await transcode(file, TransferSyntax[name], { codecs, newUid }))));
    if (encoder) rows.push(compare(`Encode ${title}`, name, plain, encoder));
    rows.push(compare(`Decode ${title}`, "ExplicitVRLittleEndian", packed, decoder));
  }
  return rows;
}

async function large(folder: string): Promise<Row[]> {
  const input = await largePath(folder, 1024), output = `${input}.out`;
  const encoding = dcmkit("convert", "--transfer-syntax", "JPEGLSLossless", input, output);
  const commands = [encoding, [...encoding, "--threads", "1"], ["dcmcjpls", input, output]];
  const [ours, alone, theirs] = timeCommands(commands, { rounds: 1, warmUp: false, outputs: [output] });
  Deno.removeSync(output);
  const work = "Encode JPEGLSLossless, 1 GB", row = { peer: { name: "dcmcjpls", ...theirs }, megabytes: 160 };
  return [{ ...row, work, ours }, { ...row, work: `${work}, one thread`, ours: alone }];
}

/** Each with the most of the peer's time that the default threads may take. */
const REAL_FRAMES = [
  ["a real CT from RLE", "ct", "dcmcrle", "dcmdrle", 0.6],
  ["a real CT from lossless JPEG", "ct", "dcmcjpeg", "dcmdjpeg", 0.6],
  ["real colour ultrasound from baseline JPEG", "ultrasound", "dcmcjpeg +eb", "dcmdjpeg", 0.75],
] as const;

function realFrames(folder: string): Row[] {
  return REAL_FRAMES.flatMap(([title, kind, encoder, decoder, share]) => {
    const input = realCompressedPath(folder, kind, 200, encoder), output = `${input}.out`;
    const decoding = dcmkit("convert", "--transfer-syntax", "ExplicitVRLittleEndian", input, output);
    const commands = [decoding, [...decoding, "--threads", "1"], [decoder, input, output]];
    const [ours, alone, theirs] = timeCommands(commands, { outputs: [output] });
    Deno.removeSync(output);
    const work = `Decode 200 frames of ${title}`, peer = { name: decoder, ...theirs };
    return [{ work, ours, peer, ratio: 1 / share }, { work: `${work}, one thread`, ours: alone, peer }];
  });
}

export const cases: Case[] = [
  {
    name: "codecs grey",
    needs: ["dcmcjpeg", "gdcmconv", "time"],
    run: (folder) =>
      bothWays(folder, volume({ bitsAllocated: 16, bitsStored: 12 }), "12 bits", [
        ["RLELossless", "dcmcrle", "dcmdrle"],
        ["JPEGLosslessSV1", "dcmcjpeg", "dcmdjpeg"],
        ["JPEGExtended12Bit", "", "dcmdjpeg"],
        ["JPEGLSLossless", "dcmcjpls", "dcmdjpls"],
        ["JPEG2000Lossless", "gdcmconv --j2k", "gdcmconv --raw"],
      ]),
  },
  {
    name: "codecs colour",
    needs: ["dcmcjpeg", "time"],
    run: (folder) =>
      bothWays(folder, volume({ samplesPerPixel: 3 }), "RGB", [["JPEGBaseline8Bit", "dcmcjpeg +eb", "dcmdjpeg"]]),
  },
  { name: "codecs large", needs: ["dcmcjpls", "time"], run: large },
  { name: "real codecs", needs: REAL_NEEDS, run: realFrames },
];
