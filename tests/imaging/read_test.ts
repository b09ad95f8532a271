import assert from "node:assert/strict";
import * as fc from "fast-check";
import { putElement } from "../../core/dataset/elements.ts";
import { createFile, encode, get, getAt, parse, TransferSyntax } from "../../core/mod.ts";
import { ok, unwrap } from "../../core/result.ts";
import { deferredElement, rawElement } from "../../core/values/make.ts";
import { readImage, readImages, renderFrame, renderPicture } from "../../imaging/mod.ts";
import { assertFails } from "../support/results.ts";
import { imageFile, levels, overlayTags, paletteAttributes, values } from "./support.ts";

const read = async (file, options) => unwrap(await readImage(file, options));
const said = (image) => image.warnings.map(({ message }) => message).join("\n");
const colored = (model, pixels, more, SamplesPerPixel = 3) =>
  imageFile(pixels, { PhotometricInterpretation: model, SamplesPerPixel, ...more });
const paletted = (pixels, ...palette) => colored("PALETTE COLOR", pixels, paletteAttributes(...palette), 1);
const reds = async (file) => values(await readImage(file)).filter((_, at) => at % 3 === 0);

Deno.test("any bits stored, high bit and sign give the stored values, whatever the spare bits hold", async () => {
  const layout = fc.constantFrom(8, 16, 32).chain((allocated) =>
    fc.integer({ min: 1, max: allocated }).chain((stored) =>
      fc.tuple(fc.constant(allocated), fc.constant(stored), fc.integer({ min: stored - 1, max: allocated - 1 }))
    )
  );
  await fc.assert(
    fc.asyncProperty(
      layout,
      fc.boolean(),
      fc.uint32Array({ minLength: 4, maxLength: 4 }),
      async (bits, signed, noise) => {
        const [allocated, BitsStored, HighBit] = bits;
        const cells = { 8: Uint8Array, 16: Uint16Array, 32: Uint32Array }[allocated].from(noise);
        const file = imageFile(cells, { BitsStored, HighBit, PixelRepresentation: Number(signed) });
        const keep = signed ? BigInt.asIntN : BigInt.asUintN;
        const expected = [...cells].map((cell) =>
          Number(keep(BitsStored, BigInt(cell) >> BigInt(HighBit + 1 - BitsStored)))
        );
        assert.deepEqual(values(await readImage(file)), expected);
      },
    ),
    { seed: 5 },
  );
});

Deno.test("float pixels need no Bits Stored, and a narrow LINEAR window does not flatten them", async () => {
  for (const [type, prefix] of [[Float32Array, "Float"], [Float64Array, "DoubleFloat"]]) {
    const attributes = { WindowCenter: 0.5, WindowWidth: 1, [`${prefix}PixelPaddingValue`]: 99 };
    const image = await read(imageFile(type.of(0, 0.5, 1, 99), attributes));
    assert.deepEqual(levels(image), [0, 127, 255, 0]);
    assert.match(said(image), /taken as LINEAR_EXACT/);
  }
});

Deno.test("one-bit frames follow one another without padding", async () => {
  const bit = (at) => at * 7 % 5 === 0 || at % 11 === 0 ? 1 : 0, size = 23 * 38;
  const packed = new Uint8Array(328);
  for (let at = 0; at < size * 3; at++) packed[at >> 3] |= bit(at) << (at & 7);
  const file = imageFile(packed, { BitsAllocated: 1, Rows: 23, Columns: 38, NumberOfFrames: 3 });
  assert.deepEqual(
    values(await renderFrame(file, { frame: 2 })),
    Array.from({ length: size }, (_, at) => bit(2 * size + at) * 255),
  );
});

Deno.test("a range reads its own frames and no others", async () => {
  const reads = [];
  const source = {
    size: 4e9,
    read: (start, length) => (reads.push([start, length]), Promise.resolve(ok(new Uint8Array(length).fill(start / 4)))),
  };
  const file = imageFile(new Uint8Array(2), { Columns: 4, NumberOfFrames: 1e9 });
  file.dataset = putElement(file.dataset, deferredElement("PixelData", "OB", { source, start: 0, length: 4e9 }));
  const images = await Array.fromAsync(readImages(file, { first: 7, count: 2 }));
  assert.deepEqual(images.map(values), [[7, 7, 7, 7], [8, 8, 8, 8]]);
  assert.deepEqual(reads, [[28, 4], [32, 4]]);

  const three = imageFile(Uint8Array.of(1, 2, 3), { NumberOfFrames: 3 });
  assert.deepEqual((await Array.fromAsync(readImages(three, { first: 1 }))).map(values), [[2], [3]]);
  assert.deepEqual((await Array.fromAsync(readImages(three, { first: 2, count: 9 }))).map((each) => each.ok), [
    true,
    false,
  ]);
  assertFails((await Array.fromAsync(readImages(three, { count: -1 })))[0], "invalid-argument", /whole numbers/);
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
  assert.deepEqual(levels(await read(file(16))), [0, 15]);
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

Deno.test("the first frame is shown when the number of frames cannot be read", async () => {
  const file = imageFile(Uint8Array.of(1, 2, 3, 4), { Columns: 2 }, [[0x00280008, "2A"]]);
  const images = (await Array.fromAsync(readImages(file))).map(unwrap);
  assert.deepEqual(images.map(({ samples }) => [...samples]), [[1, 2]]);
  assert.match(said(images[0]), /only the first/);
});

Deno.test("an angiogram's window applies to its stored values", async () => {
  const file = imageFile(Uint8Array.of(1, 2), { SOPClassUID: "1.2.840.10008.5.1.4.1.1.12.1", RescaleSlope: 5 });
  assert.equal((await read(file)).modality.slope, 1);
});

Deno.test("every colour model gives red, grey and blue", async () => {
  const expected = [255, 0, 0, 128, 128, 128, 0, 0, 255];
  const files = {
    planar: colored("RGB", Uint8Array.of(255, 128, 0, 0, 128, 0, 0, 128, 255), { PlanarConfiguration: 1 }),
    signed: colored("RGB", Int8Array.from(expected, (level) => level - 128)),
    full: colored("YBR_FULL", Uint8Array.of(76, 85, 255, 128, 128, 128, 29, 255, 107)),
    stale: colored("YBR_RCT", Uint8Array.from(expected)),
    hsv: colored("HSV", Uint8Array.of(0, 255, 255, 77, 0, 128, 171, 255, 255)),
    cmyk: colored("CMYK", Uint8Array.of(0, 255, 255, 0, 27, 27, 27, 100, 255, 255, 0, 0), {}, 4),
    argb: colored(
      "ARGB",
      Uint8Array.of(0, 255, 0, 0, 1, 9, 9, 9, 0, 0, 0, 255),
      paletteAttributes([2, 0, 16], [[0, 0x8080]]),
      4,
    ),
  };
  for (const [name, file] of Object.entries(files)) {
    const actual = values(await readImage(file));
    assert.ok(expected.every((level, at) => Math.abs(level - actual[at]) <= 2), `${name}: ${actual}`);
  }
  const partial = colored("YBR_PARTIAL_422", Uint8Array.of(16, 235, 128, 128, 81, 81, 90, 240), { Columns: 4 });
  assert.deepEqual(values(await readImage(partial)), [0, 0, 0, 255, 255, 255, 254, 0, 0, 254, 0, 0]);
  const kept = await read(colored("YBR_FULL_422", Uint8Array.of(1, 2, 3, 4), { Columns: 2 }), { keepYbr: true });
  assert.deepEqual([kept.model, ...kept.samples], ["YBR_FULL", 1, 3, 4, 2, 3, 4]);
});

Deno.test("palette descriptors: a count of 0, 8 bits over bytes or words, and SS", async () => {
  const full = new Uint16Array(65536).map((_, index) => 65535 - index);
  assert.deepEqual(await reds(paletted(Uint16Array.of(0, 65535), [0, 0, 16], [full])), [65535, 0]);
  const indexes = Uint8Array.of(0, 6, 7, 99);
  assert.deepEqual(await reds(paletted(indexes, [3, 5, 8], [Uint8Array.of(10, 20, 30)])), [10, 20, 30, 30]);
  assert.deepEqual(await reds(paletted(indexes, [3, 5, 8], [[10, 20, 30]])), [10, 20, 30, 30]);
  const wide = paletted(Uint8Array.of(0, 1), [2, 0, 8], [[0x100, 0xff00], [0, 0x80], [0, 0]]);
  assert.deepEqual(values(await renderFrame(wide)), [1, 0, 0, 255, 0, 0]);
  const signed = paletted(Int16Array.of(-20000, 19999), [40000 - 65536, -20000, 16], [full.subarray(0, 40000)]);
  assert.deepEqual(await reds(signed), [65535, 25536]);
  assertFails(
    await readImage(colored("PALETTE COLOR", indexes, {}, 1)),
    "invalid-object",
    /RedPaletteColorLookupTableDescriptor/,
  );
});

Deno.test("segmented palettes: discrete, linear and indirect, in words or bytes", async () => {
  const indexes = Uint8Array.of(0, 1, 2, 3, 4, 5, 6, 7);
  const file = (bits, data) => paletted(indexes, [8, 0, bits], [data], "Segmented");
  const expected = [0, 10, 20, 30, 90, 70, 50, 30];
  assert.deepEqual(await reds(file(16, [0, 1, 0, 1, 3, 30, 0, 1, 90, 2, 1, 6, 0])), expected);
  assert.deepEqual(await reds(file(8, Uint8Array.of(0, 1, 0, 1, 3, 30, 0, 1, 90, 2, 1, 3, 0, 0, 0))), expected);
  assert.match(said(await read(file(16, [0, 1, 5]))), /has 1 of its 8 entries/);
  assertFails(await readImage(file(16, [2, 1, 0, 0])), "malformed", /copies another/);
  assertFails(await readImage(file(16, [1, 2, 3])), "malformed", /no entry before it/);
  assertFails(await readImage(file(16, [0, 1, 5, 2, 1, 0, 9])), "malformed", /points at no segment/);
  assertFails(await readImage(file(16, [7, 1, 5])), "malformed", /unknown type 7/);
});

Deno.test("a supplemental palette is used by the frames that say COLOR", async () => {
  const kind = (PixelPresentation) => ({ MRImageFrameTypeSequence: [{ PixelPresentation }] });
  const file = imageFile(Uint8Array.of(0, 5, 0, 5), {
    ...{ NumberOfFrames: 2, PixelPresentation: "MIXED", ...paletteAttributes([1, 5, 16], [[65535], [0], [0]]) },
    PerFrameFunctionalGroupsSequence: [kind("COLOR"), kind("MONOCHROME")],
  });
  assert.deepEqual(values(await renderFrame(file)), [0, 0, 0, 255, 0, 0]);
  assert.deepEqual(values(await renderFrame(file, { frame: 1 })), [0, 255]);
});

Deno.test("an overlay's origin is row then column, from 1, and may be negative", async () => {
  const at = (origin) =>
    read(
      imageFile(
        new Uint8Array(6),
        { Rows: 2 },
        overlayTags(0x601e, 2, 2, Uint8Array.of(0b1001), { 0x50: origin, 0x1500: "L", 0x22: "D" }),
      ),
    );
  assert.deepEqual(levels(await at([1, 2])), [0, 255, 0, 0, 0, 255]);
  const outside = await at([0, 0]);
  assert.deepEqual(levels(outside), [255, 0, 0, 0, 0, 0]);
  assert.match(said(outside), /outside the image/);
  assert.deepEqual(levels(await at([-9, 1])), [0, 0, 0, 0, 0, 0]);
  assert.deepEqual([outside.overlays[0].label, outside.overlays[0].description], ["L", "D"]);
});

Deno.test("overlay data that is too short is shown as far as it goes, without a large allocation", async () => {
  const image = await read(
    imageFile(new Uint8Array(20), { Rows: 2 }, overlayTags(0x6000, 10, 65535, Uint8Array.of(1, 0x80))),
  );
  assert.deepEqual(levels(image).flatMap((level, at) => level ? [at] : []), [0, 15]);
  assert.equal(image.overlays[0].samples.length, 20);
  assert.match(said(image), /data for 16 of its 655350 pixels/);
});

Deno.test("an overlay in a spare bit is taken and masked out; an image bit never is", async () => {
  const at = (position) =>
    read(
      imageFile(
        Uint16Array.of(0x1000, 0x0800, 0),
        { BitsStored: 12 },
        overlayTags(0x6000, 3, 1, undefined, { 0x100: 16, 0x102: position }),
      ),
    );
  const spare = await at(12), inside = await at(11);
  assert.deepEqual([[...spare.samples], levels(spare, { window: "none" })], [[0, 0x800, 0], [255, 127, 0]]);
  assert.deepEqual(levels(inside, { window: "none" }), [0, 127, 0]);
  assert.match(said(inside), /belongs to the image/);
  const cells = overlayTags(0x6000, 2, 1, Uint16Array.of(0xfffd, 2), { 0x100: 16, 0x102: 1 });
  assert.deepEqual(levels(await read(imageFile(new Uint8Array(2), {}, cells))), [0, 255]);
});

Deno.test("overlay frames start at Image Frame Origin, and a plain plane lies on every frame", async () => {
  const shown = async (more) => {
    const file = imageFile(
      new Uint8Array(12),
      { NumberOfFrames: 4 },
      overlayTags(0x6002, 3, 1, Uint8Array.of(0b110_001), more),
    );
    return (await Array.fromAsync(readImages(file))).map((image) =>
      levels(unwrap(image)).map((level) => level & 1).join("")
    );
  };
  assert.deepEqual(await shown({ 0x15: 2, 0x51: 2 }), ["000", "100", "011", "000"]);
  assert.deepEqual(await shown({ 0x15: 1 }), ["100", "000", "000", "000"]);
  assert.deepEqual(await shown({}), ["100", "100", "100", "100"]);
});

Deno.test("a region of interest dims, and the file's bitmap shutter covers", async () => {
  const pixels = Uint8Array.of(255, 255, 0), plane = (more) => overlayTags(0x6004, 2, 1, Uint8Array.of(1), more);
  assert.deepEqual(levels(await read(imageFile(pixels, {}, plane({ 0x40: "R" })))), [255, 15, 0]);
  const shutter = { ShutterShape: "BITMAP", ShutterOverlayGroup: 0x6004, ShutterPresentationValue: 0x2020 };
  assert.deepEqual(levels(await read(imageFile(pixels, shutter, plane()))), [32, 255, 0]);
});

Deno.test("an image that cannot be shown is refused by its cause", async () => {
  const four = new Uint8Array(4);
  assertFails(await renderPicture(imageFile(four), { maxPixels: 3 }), "limit", /4 x 1 pixels/);
  assertFails(await renderPicture(imageFile(four, { PhotometricInterpretation: "LAB" })), "unsupported", /"LAB"/);
  assertFails(
    await renderPicture(imageFile(four, { PhotometricInterpretation: "RGB" })),
    "invalid-object",
    /needs 3 samples/,
  );
  assertFails(await renderPicture(imageFile(four), { frame: 1 }), "not-found", /frame/i);
});

Deno.test("no value of a pixel, table or overlay attribute makes rendering throw", async () => {
  const base = [...overlayTags(0x6000, 2, 2, Uint8Array.of(9)), [0x00281050, 1], [0x00281051, 2]];
  const sources = [
    imageFile(
      new Uint16Array(8),
      { Rows: 2, BitsStored: 12, NumberOfFrames: 2, PixelSpacing: [1, 2], RescaleSlope: 1 },
      base,
    ),
    paletted(Uint8Array.of(0, 1), [2, 0, 16], [[0, 2, 5, 6]], "Segmented"),
    colored("YBR_FULL", new Uint8Array(12)),
  ];
  const bytes = fc.oneof(
    fc.uint8Array({ maxLength: 8 }),
    fc.constantFrom("-1", "0 ", "1e308 ", "1e-300\\1e300", "0.5 ", "\0\0", "\x01\0"),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...sources),
      fc.array(fc.tuple(fc.nat(), bytes), { maxLength: 3 }),
      async (source, edits) => {
        let { dataset } = source;
        for (const [at, value] of edits) {
          const { tag, vr } = dataset.elements[at % dataset.elements.length];
          dataset = putElement(dataset, rawElement(tag, vr, value));
        }
        const picture = await renderPicture({ ...source, dataset }, {
          rotate: 90,
          scale: { width: 3, height: 3, fit: true },
        });
        // An unforeseen throw would be reported as a want of memory.
        assert.ok(picture.ok || !/fit in memory/.test(picture.error.message), picture.error?.message);
      },
    ),
    { seed: 5, numRuns: 1500 },
  );
});

Deno.test("a palette that says 16 bits over 8-bit entries is not shown as black", async () => {
  const file = paletted(Uint8Array.of(0, 1), [2, 0, 16], [Uint16Array.of(10, 250)]);
  assert.deepEqual(levels(await read(file)), [10, 10, 10, 250, 250, 250]);
  assert.match(said(await read(file)), /read as 8/);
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
