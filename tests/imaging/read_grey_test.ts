import assert from "node:assert/strict";
import { putElement } from "../../core/dataset/elements.ts";
import { createFile, encode, get, getAt, parse, TransferSyntax, unwrap } from "../../core/mod.ts";
import { rawElement } from "../../core/values/raw.ts";
import { readImages, renderFrame } from "../../imaging/mod.ts";
import { said } from "../support/results.ts";
import { read } from "./read_support.ts";
import { imageFile, levels, values } from "./support.ts";

Deno.test("float pixels need no Bits Stored, and a narrow LINEAR window does not flatten them", async () => {
  for (const [type, prefix] of [[Float32Array, "Float"], [Float64Array, "DoubleFloat"]]) {
    const attributes = { WindowCenter: 0.5, WindowWidth: 1, [`${prefix}PixelPaddingValue`]: 99 };
    const image = await read(imageFile(type.of(0, 0.5, 1, 99), attributes));
    assert.deepEqual(levels(image), [0, 127, 255, 0]);
    assert.match(said(image), /taken as LINEAR_EXACT/);
  }
});

Deno.test("each frame takes its own functional groups before the shared ones", async () => {
  const rescale = (RescaleSlope) => ({ PixelValueTransformationSequence: [{ RescaleSlope, RescaleIntercept: -10 }] });
  const file = imageFile(Uint8Array.of(10, 20, 10, 20), {
    NumberOfFrames: 2,
    SharedFunctionalGroupsSequence: [{ ...rescale(1), PixelMeasuresSequence: [{ PixelSpacing: [1, 2] }] }],
    PerFrameFunctionalGroupsSequence: [{}, {
      ...rescale(3),
      FrameVOILUTSequence: [{
        WindowCenter: 20,
        WindowWidth: 10,
        VOILUTFunction: "SIGMOID",
        WindowCenterWidthExplanation: "SOFT",
      }],
    }],
  });
  const [first, second] = (await Array.fromAsync(readImages(file))).map(unwrap);
  assert.deepEqual([first.modality.slope, first.windows, first.pixelAspect, levels(first)], [1, [], 0.5, [0, 255]]);
  assert.deepEqual(second.windows, [{ center: 20, width: 10, function: "SIGMOID", explanation: "SOFT" }]);
  assert.deepEqual(levels(second), [127, 254]);
  assert.deepEqual(values(await renderFrame(file, { frame: 1, modality: false })), [4, 127]);
});

Deno.test("MONOCHROME1 with the INVERSE shape is inverted once", async () => {
  const shown = (PresentationLUTShape) =>
    read(imageFile(Uint8Array.of(0, 9), { PhotometricInterpretation: "MONOCHROME1", PresentationLUTShape }));
  assert.deepEqual(levels(await shown("INVERSE")), [255, 0]);
  assert.deepEqual(levels(await shown(undefined)), [255, 0]);
  assert.match(said(await shown("IDENTITY")), /IDENTITY disagrees with MONOCHROME1/);
});

Deno.test("a presentation table and the LIN OD shape are taken from the file", async () => {
  const shown = async (attributes) => levels(await read(imageFile(Uint8Array.of(0, 1, 2), attributes)));
  assert.deepEqual(await shown({ PresentationLUTSequence: [{ LUTDescriptor: [3, 0, 8], LUTData: [9, 200, 30] }] }), [
    9,
    200,
    30,
  ]);
  const [clear, middle, dense] = await shown({ PresentationLUTShape: "LIN OD" });
  assert.ok(clear === 255 && middle > 60 && middle < 127 && dense === 0);
});

Deno.test("padding and table inputs take their sign from the pixels, not from the VR", async () => {
  const padded = await read(
    imageFile(Int16Array.of(-2000, 5), { PixelPaddingRangeLimit: -1990 }, [[0x00280120, 0xf830, "US"]]),
  );
  assert.deepEqual(padded.padding, [-2000, -1990]);
  const item = { LUTDescriptor: [2, 0xffff, 8], LUTData: [7, 200], LUTExplanation: "STEP" };
  assert.deepEqual(
    levels(await read(imageFile(Int8Array.of(-1, 0), { ModalityLUTSequence: [item] })), { window: "none" }),
    [7, 200],
  );
  const shifted = await read(imageFile(Uint8Array.of(9, 10), { RescaleIntercept: -10, VOILUTSequence: [item] }));
  assert.deepEqual([levels(shifted), shifted.voiTables[0].explanation], [[7, 200], "STEP"]);
});

Deno.test("a table's depth is corrected when its entries do not fit, and measured on request", async () => {
  const file = (bits) =>
    imageFile(Uint8Array.of(0, 1), { VOILUTSequence: [{ LUTDescriptor: [2, 0, bits], LUTData: [0, 4095] }] });
  assert.deepEqual(levels(await read(file(8))), [0, 255]);
  assert.match(said(await read(file(8))), /says 8 bits an entry, but the table is read as 12/);
  assert.deepEqual(levels(await read(file(16))), [0, 255]);
  assert.match(said(await read(file(16))), /says 16 bits an entry, but the table holds 12/);
  assert.deepEqual(levels(await read(file(13))), [0, 127]);
  assert.deepEqual(levels(await read(file(16), { measureTableDepth: true })), [0, 255]);
});

Deno.test("faulty grey attributes cost a warning each, not the picture", async () => {
  const file = imageFile(Uint8Array.of(3, 4), {
    ...{ RescaleSlope: 0, WindowCenter: [1, 2], WindowWidth: 0, VOILUTFunction: "LOG", PresentationLUTShape: "FLAT" },
    VOILUTSequence: [{ LUTDescriptor: [2, 0, 8] }],
  });
  file.dataset = putElement(file.dataset, rawElement("RescaleIntercept", "DS", "n/a "));
  const image = await read(file);
  assert.deepEqual(levels(image), [0, 255]);
  for (const part of [/"n\/a"/, /slope 0/, /width 0/, /width missing/, /VOI function/, /VOI LUT is ignored/, /shape/]) {
    assert.match(said(image), part);
  }
});

Deno.test("an angiogram's window applies to its stored values", async () => {
  const file = imageFile(Uint8Array.of(1, 2), { SOPClassUID: "1.2.840.10008.5.1.4.1.1.12.1", RescaleSlope: 5 });
  assert.equal((await read(file)).modality.slope, 1);
});

Deno.test("a VOI table's first input has the sign of the modality values, also through implicit VR", async () => {
  const table = (first) => [{ LUTDescriptor: [4, first, 16], LUTData: [0, 20000, 40000, 65535] }];
  const rescale = (RescaleIntercept, RescaleSlope = 1) => ({ RescaleSlope, RescaleIntercept });
  const modality = { ModalityLUTSequence: [{ LUTDescriptor: [2, -1, 16], LUTData: [40000, 40003] }] };
  const through = (file, transferSyntax) => unwrap(parse(unwrap(encode(file, { transferSyntax }))));
  const cases = [
    [Int16Array, rescale(32768), 32768],
    [Int16Array, modality, 40000],
    [Int16Array, {}, -2],
    [Uint16Array, rescale(-1024), -1024],
    [Uint16Array, rescale(100, -1), -3],
    [Uint16Array, {}, 40000],
  ];
  for (const [type, step, first] of cases) {
    const group = { PixelValueTransformationSequence: [step], FrameVOILUTSequence: [{ VOILUTSequence: table(first) }] };
    for (
      const [attributes, path] of [
        [{ ...step, VOILUTSequence: table(first) }, ""],
        [{ SharedFunctionalGroupsSequence: [group] }, "SharedFunctionalGroupsSequence[0].FrameVOILUTSequence[0]."],
      ]
    ) {
      const original = createFile(imageFile(type.of(0, 1, 2, 3), attributes).dataset);
      const implicit = through(original, TransferSyntax.ImplicitVRLittleEndian);
      assert.equal((await read(implicit)).voiTables[0].first, first);
      const { dataset } = through(implicit, TransferSyntax.ExplicitVRLittleEndian);
      assert.deepEqual(getAt(dataset, `${path}VOILUTSequence[0].LUTDescriptor`), [4, first, 16]);
      if (step === modality && !path) assert.equal(get(get(dataset, "ModalityLUTSequence")[0], "LUTDescriptor")[1], -1);
    }
  }
  // Another converter's guess is no sign, but a table that starts below 0 and reaches the values is.
  const guessed = imageFile(Int16Array.of(0, 1, 2, 3), { ...rescale(32768), VOILUTSequence: table(-32768) });
  assert.deepEqual(values(await renderFrame(guessed)), [0, 77, 155, 255]);
  assert.equal((await read(imageFile(Uint16Array.of(0), { VOILUTSequence: table(-2) }))).voiTables[0].first, -2);
});

Deno.test("a VOI descriptor that reads the same as US and as SS stays US, so that a signature over it holds", () => {
  for (const type of [Int16Array, Uint16Array]) {
    const VOILUTSequence = [{ LUTDescriptor: [2, 0, 16], LUTData: [0, 65535] }];
    const { dataset } = imageFile(type.of(0), { RescaleSlope: 1, RescaleIntercept: -1024, VOILUTSequence });
    const implicit = unwrap(parse(unwrap(encode(createFile(dataset, TransferSyntax.ImplicitVRLittleEndian)))));
    assert.equal(get(implicit.dataset, "VOILUTSequence")[0].elements[0].vr, "US");
  }
});
