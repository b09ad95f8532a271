import assert from "node:assert/strict";
import * as fc from "fast-check";
import { putElement } from "../../core/dataset/elements.ts";
import { ok, unwrap } from "../../core/mod.ts";
import { deferredElement, rawElement } from "../../core/values/raw.ts";
import { readImage, readImages, renderFrame, renderPicture } from "../../imaging/mod.ts";
import { assertFails, said } from "../support/results.ts";
import { colored, paletted } from "./read_support.ts";
import { imageFile, overlayTags, values } from "./support.ts";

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

Deno.test("frames are shown when their number cannot be read", async () => {
  const file = imageFile(Uint8Array.of(1, 2, 3, 4), { Columns: 2 }, [[0x00280008, "2A"]]);
  const images = (await Array.fromAsync(readImages(file))).map(unwrap);
  assert.deepEqual(images.map(({ samples }) => [...samples]), [[1, 2], [3, 4]]);
  assert.match(said(images[0]), /counted from the pixel data/);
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
