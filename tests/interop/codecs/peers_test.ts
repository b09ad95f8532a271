import assert from "node:assert/strict";
import { defaultCodecs as codecs } from "../../../adapters/codecs/mod.ts";
import { encode, parse, TransferSyntax, unwrap } from "../../../core/mod.ts";
import { type FrameLayout, transcode, type TranscodeOptions } from "../../../imaging/codecs/mod.ts";
import { ybrToRgb } from "../../../imaging/color/convert.ts";
import { fileOf, newUid } from "../../imaging/codecs/files.ts";
import { decodeAs, distance, frameOf, phantom, valuesOf } from "../../imaging/codecs/frames.ts";
import { libjpegTurbo } from "../../support/libjpeg_turbo.ts";
import { inTemporaryFolder, PYTHON, python, run, runOk, testWith } from "../../support/peers.ts";
import { agree, decodedByPeers, decodedByUs, PEERS } from "./support.ts";

const LAYOUTS: Record<string, Partial<FrameLayout>> = {
  grey8: {},
  grey12: { bitsAllocated: 16, bitsStored: 12 },
  grey8in16: { bitsAllocated: 16, bitsStored: 8 },
  signed8in16: { bitsAllocated: 16, bitsStored: 8, sampleFormat: "signed" },
  signed8: { sampleFormat: "signed" },
  signed13: { bitsAllocated: 16, bitsStored: 13, sampleFormat: "signed" },
  signed16: { bitsAllocated: 16, sampleFormat: "signed" },
  rgb8: { samplesPerPixel: 3 },
  ybr8: { samplesPerPixel: 3, photometricInterpretation: "YBR_FULL" },
  rgb16: { samplesPerPixel: 3, bitsAllocated: 16 },
};

// Not Secondary Capture: GDCM writes only a few kinds of pixel in that class.
const source = (layout: string) =>
  fileOf([1, 2].map((seed) => phantom({ rows: 67, columns: 90, ...LAYOUTS[layout] }, "smooth", seed)), {
    SOPClassUID: "1.2.840.10008.5.1.4.1.1.3.1",
  });

type Encoding = [syntax: keyof typeof TransferSyntax, peers: string[], options?: TranscodeOptions, layouts?: string[]];

const ENCODINGS: Encoding[] = [
  ["RLELossless", ["DCMTK", "pydicom"]],
  ["DeflatedImageFrameCompression", ["zlib"]],
  ["JPEGLosslessSV1", ["DCMTK", "GDCM"]],
  ...[2, 3, 4, 5, 6, 7].map((predictor): Encoding => ["JPEGLossless", ["DCMTK", "GDCM"], { predictor }, ["signed16"]]),
  ["JPEGLosslessSV1", ["DCMTK"], { fragmentSize: 1024, offsetTable: "none" }, ["grey12"]],
  ["JPEGLosslessSV1", ["DCMTK", "GDCM"], { offsetTable: "extended" }, ["grey12"]],
  ["JPEGBaseline8Bit", ["DCMTK", "GDCM"], {}, ["grey8", "rgb8", "ybr8"]],
  ["JPEGBaseline8Bit", ["DCMTK", "GDCM"], { chroma: "444", quality: 30 }, ["rgb8"]],
  ["JPEGLSLossless", ["DCMTK", "GDCM"]],
  ["JPEGLSNearLossless", ["DCMTK", "GDCM"]],
  ...(["JPEG2000Lossless", "JPEG2000", "HTJ2KLossless", "HTJ2KLosslessRPCL", "HTJ2K"] as const).map((
    name,
  ): Encoding => [name, ["GDCM"]]),
];

testWith(PEERS, "peers decode what we encode", () =>
  inTemporaryFolder(async (folder) => {
    const cases = [];
    for (const [name, peers, options, layouts = Object.keys(LAYOUTS)] of ENCODINGS) {
      for (const layout of layouts) {
        const file = unwrap(await transcode(source(layout), TransferSyntax[name], { codecs, newUid, ...options }));
        const path: string = `${folder}/${cases.length}.dcm`, lossy = /Baseline|Near|0$|K$/.test(name);
        Deno.writeFileSync(path, unwrap(encode(file)));
        const expected = unwrap(await decodedByUs(lossy ? file : source(layout)));
        cases.push({
          title: `${name} ${layout} ${JSON.stringify(options ?? {})}`,
          path,
          peers,
          expected,
          syntax: file.transferSyntax,
        });
      }
    }
    const results = await decodedByPeers(cases.map(({ path }) => path));
    const misses = cases.flatMap(({ title, peers, expected, syntax }, index) =>
      peers.filter((name) => !results[index].some((theirs) => theirs.peer === name && agree(expected, theirs, syntax)))
        .map((name) => `${name}: ${title}`)
    );
    assert.deepEqual(misses, []);
  }));

testWith(
  PEERS,
  "peers take no spare bit for a value, and pydicom reads 8 bits in cells of 16",
  () =>
    inTemporaryFolder(async (folder) => {
      const layout = { rows: 32, columns: 32, bitsAllocated: 16, bitsStored: 12 }, path = `${folder}/in.dcm`;
      const cells = (first: number, step: number) => Array.from({ length: 1024 }, (_, at) => first + at * step);
      const frames = [
        frameOf(layout, cells(0x8000, 1)),
        frameOf({ ...layout, sampleFormat: "signed" }, cells(0x8800, 1)),
        frameOf({ ...layout, highBit: 15 }, cells(1, 16)),
        frameOf({ ...layout, bitsStored: 8, sampleFormat: "signed" }, cells(0, 0.25)),
      ];
      for (const name of ["JPEGLosslessSV1", "JPEGLSLossless", "JPEG2000Lossless", "HTJ2KLossless"] as const) {
        for (const frame of frames) {
          const file = unwrap(await transcode(fileOf([frame]), TransferSyntax[name], { codecs }));
          Deno.writeFileSync(path, unwrap(encode(file)));
          const [peers] = await decodedByPeers([path]);
          assert.equal(peers.length, name.includes("2") ? 1 : 2, name);
          for (const { sample } of peers) assert.deepEqual(sample, [...valuesOf(frame)], name);
        }
      }
      const narrow = phantom({ ...layout, bitsStored: 8 });
      const file = unwrap(await transcode(fileOf([narrow]), TransferSyntax.JPEG2000Lossless, { codecs }));
      Deno.writeFileSync(path, unwrap(encode(file)));
      const read = python(
        "import pydicom, sys; print(pydicom.dcmread(sys.argv[1]).pixel_array.ravel().tolist())",
        path,
      );
      assert.deepEqual(JSON.parse(read), [...valuesOf(narrow)]);
    }),
);

testWith(PEERS, "we decode what peers encode", () =>
  inTemporaryFolder(async (folder) => {
    const commands = [
      ...[1, 2, 3, 4, 5, 6, 7].map((predictor) => `signed16 dcmcjpeg +el +sv ${predictor}`),
      "rgb8 dcmcjpeg +el +sv 7",
      "rgb16 dcmcjpeg +e1 +fs 1 -ot",
      "grey12 dcmcjpeg +el +pt 3",
      "grey12 dcmcjpeg +ee",
      "grey12 dcmcjpeg +ee +q 5",
      "rgb16 dcmcjpeg +ee +bt +s4",
      "rgb16 dcmcjpeg +ee +bt +n1",
      "rgb8 dcmcjpeg +ep",
      "grey8 dcmcjpeg +es",
      "grey12 dcmcjpeg +ep +bt",
      "grey12 dcmcjpeg +es +bt +q 100",
      "rgb16 dcmcjpeg +ep +bt +n2",
      "signed13 dcmcjpls",
      "rgb16 dcmcjpls +in",
      "rgb8 dcmcjpls +is +en",
      "ybr8 dcmcrle",
      "signed8 gdcmconv --j2k",
      "signed13 gdcmconv --j2k",
      "rgb16 gdcmconv --j2k",
      "rgb8 gdcmconv --j2k -t 32,32",
      "signed13 gdcmconv --jpeg",
    ];
    const paths = commands.map((command, index) => {
      const [layout, program, ...options] = command.split(" ");
      Deno.writeFileSync(`${folder}/in.dcm`, unwrap(encode(source(layout))));
      runOk(program, [...options, `${folder}/in.dcm`, `${folder}/${index}.dcm`]);
      return `${folder}/${index}.dcm`;
    });
    const results = await decodedByPeers(paths), misses = [];
    for (const [index, path] of paths.entries()) {
      const file = unwrap(parse(Deno.readFileSync(path))), ours = await decodedByUs(file);
      // The peers cannot read back all that they write, so the source counts too.
      const original = unwrap(await decodedByUs(source(commands[index].split(" ")[0])));
      const references = [...results[index], original];
      if (!ours.ok || !references.some((theirs) => agree(ours.value, theirs, file.transferSyntax))) {
        misses.push(commands[index]);
      }
    }
    assert.deepEqual(misses, []);
  }));

testWith(
  ["convert"],
  "every chroma sampling of JPEG is read as ImageMagick reads it",
  () =>
    inTemporaryFolder(async (folder) => {
      const frame = phantom({ rows: 37, columns: 51, samplesPerPixel: 3 }), syntax = TransferSyntax.JPEGBaseline8Bit;
      Deno.writeFileSync(`${folder}/in.rgb`, frame.bytes);
      for (const sampling of ["1x1", "2x1", "1x2", "2x2", "4x1", "3x2", "2x2,2x1,1x1"]) {
        const { bytes } = run("convert", [
          "-size",
          "51x37",
          "-depth",
          "8",
          `${folder}/in.rgb`,
          "-sampling-factor",
          sampling,
          "jpeg:-",
        ]);
        Deno.writeFileSync(`${folder}/in.jpg`, bytes);
        const theirs = run("convert", [`${folder}/in.jpg`, "-depth", "8", "rgb:-"]).bytes;
        const ours = ybrToRgb(unwrap(await decodeAs(bytes, syntax, frame)).bytes, 8, "full");
        assert.ok(distance(ours, theirs).max <= 1, sampling);
      }
    }),
);

testWith(
  ["pydicom"],
  "progressive JPEG from Pillow has libjpeg-turbo's values, to the bit",
  () =>
    inTemporaryFolder(async (folder) => {
      const cases = [[1, 1], [9, 17], [67, 90], [200, 333]].flatMap(([rows, columns]) =>
        ["noise", "smooth"].flatMap((texture) =>
          [5, 75, 100].flatMap((quality) =>
            [-1, 0, 1, 2].map((subsampling) => ({
              frame: phantom({ rows, columns, samplesPerPixel: subsampling < 0 ? 1 : 3 }, texture),
              options: { quality, subsampling },
            }))
          )
        )
      );
      cases.forEach(({ frame }, index) => Deno.writeFileSync(`${folder}/${index}`, frame.bytes));
      const script = `import json, sys
from PIL import Image, ImageFile
ImageFile.MAXBLOCK = 1 << 22
for index, (size, options) in enumerate(json.loads(sys.argv[2])):
    path = f"{sys.argv[1]}/{index}"
    image = Image.frombytes("L" if options["subsampling"] < 0 else "RGB", size, open(path, "rb").read())
    image.save(path, "JPEG", progressive=True, **options)`;
      const settings = cases.map(({ frame, options }) => [[frame.columns, frame.rows], options]);
      runOk(PYTHON, ["-c", script, folder, JSON.stringify(settings)]);
      for (const [index, { frame }] of cases.entries()) {
        const bytes = Deno.readFileSync(`${folder}/${index}`), syntax = TransferSyntax.JPEGBaseline8Bit;
        const [ours, theirs] = [
          await decodeAs(bytes, syntax, frame),
          await decodeAs(bytes, syntax, frame, libjpegTurbo),
        ];
        assert.equal(distance(unwrap(ours).bytes, unwrap(theirs).bytes).max, 0, JSON.stringify(settings[index]));
      }
    }),
);
