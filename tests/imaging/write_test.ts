import assert from "node:assert/strict";
import { createFile, encode, get, getElement, has, parse, remove, TransferSyntax, unwrap } from "../../core/mod.ts";
import {
  addOverlay,
  clipImage,
  flipImage,
  putImages,
  rotateImage,
  scaleImage,
  toMonochrome,
  transcode,
} from "../../imaging/mod.ts";
import { assertFails } from "../support/results.ts";
import { grey, imageFile, overlayTags, paletteAttributes } from "./support.ts";
import { frames, rewritten, uid } from "./write_support.ts";

Deno.test("every kind of sample is written back with its own attributes", async () => {
  for (
    const type of [Uint8Array, Int8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array]
  ) {
    const file = imageFile(type.of(1, -2, 3, 4, 5, 100), { NumberOfFrames: 2, ImageType: ["ORIGINAL", "PRIMARY"] });
    const dataset = await rewritten(file, (image) => rotateImage(image, 90));
    assert.deepEqual([get(dataset, "Rows"), get(dataset, "BitsAllocated")], [3, type.BYTES_PER_ELEMENT * 8]);
    assert.equal(has(dataset, "BitsStored") || has(dataset, "PixelRepresentation"), !type.name.startsWith("Float"));
    assert.deepEqual([get(dataset, "SOPInstanceUID"), get(dataset, "ImageType")[0]], ["2.25.2", "DERIVED"]);
  }
  const bits = imageFile(new Uint8Array(328).fill(0x35), {
    BitsAllocated: 1,
    Rows: 23,
    Columns: 38,
    NumberOfFrames: 3,
  });
  assert.equal(getElement(await rewritten(bits), "PixelData").length, 328);
});

Deno.test("a palette becomes RGB, by pixel or by plane, and colour can become grey", async () => {
  const palette = paletteAttributes([2, 0, 16], [[1000, 2000], [3000, 4000], [5000, 6000]]);
  const file = imageFile(Uint8Array.of(0, 1), { PhotometricInterpretation: "PALETTE COLOR", ...palette });
  const planar = await rewritten(file, undefined, { planar: true });
  assert.deepEqual([...new Uint16Array(get(planar, "PixelData").slice().buffer)], [1000, 2000, 3000, 4000, 5000, 6000]);
  assert.deepEqual([get(planar, "PhotometricInterpretation"), has(planar, "RedPaletteColorLookupTableData")], [
    "RGB",
    false,
  ]);
  assert.equal(has(await rewritten({ ...file, dataset: planar }, toMonochrome), "PlanarConfiguration"), false);
});

Deno.test("the modality step, windows and padding stay true", async () => {
  const table = { LUTDescriptor: [3, -1, 12], LUTData: [0, 4000, 100] };
  const tabled = imageFile(Int16Array.of(-1, 0, 1, 1), {
    ModalityLUTSequence: [{ ...table, ModalityLUTType: "OD" }],
    VOILUTSequence: [table],
  });
  assert.equal(get(await rewritten(tabled), "ModalityLUTSequence").length, 1);
  const averaged = await rewritten(tabled, (image) => scaleImage(image, { width: 2 }));
  assert.deepEqual([has(averaged, "ModalityLUTSequence"), get(averaged, "RescaleType")], [false, "OD"]);
  const ct = imageFile(Int16Array.of(-2000, 5, 9), {
    RescaleSlope: 2,
    RescaleIntercept: -1024,
    PixelPaddingValue: -2000,
    LargestImagePixelValue: 9,
  });
  const clipped = await rewritten(ct, (image) => clipImage(image, { left: 0, top: 0, width: 2, height: 1 }));
  assert.deepEqual(["RescaleSlope", "PixelPaddingValue", "LargestImagePixelValue"].map((key) => get(clipped, key)), [
    2,
    -2000,
    undefined,
  ]);
});

Deno.test("embedded and added overlays are written as Overlay Data, on their own frames", async () => {
  const embedded = overlayTags(0x6002, 3, 1, undefined, { 0x100: 16, 0x102: 15, 0x1500: "Spare" });
  const file = imageFile(Uint16Array.of(0x8000, 1, 9, 0, 0x8001, 9), { BitsStored: 12, NumberOfFrames: 2 }, embedded);
  const shutter = { columns: 1, rows: 1, left: 2, samples: Uint8Array.of(1), mode: "shutter", pValue: 0x4040 };
  const dataset = await rewritten(
    file,
    (image) => flipImage(image.frame ? unwrap(addOverlay(image, 5, shutter)) : image, "horizontal"),
  );
  assert.equal(getElement(dataset, 0x60023000).buffer[getElement(dataset, 0x60023000).start], 0b010_100);
  assert.equal(get(dataset, "ShutterOverlayGroup"), 0x600a);
});

Deno.test("a compressed file comes back uncompressed, under its new UID, and still marked as lossy", async () => {
  const plain = createFile(imageFile(new Uint8Array(64).map((_, at) => at * 4), { Rows: 8 }).dataset);
  const packed = unwrap(
    parse(unwrap(encode(unwrap(await transcode(plain, TransferSyntax.JPEGBaseline8Bit, { newUid: () => "2.25.9" }))))),
  );
  const unmarked = { ...packed, dataset: remove(packed.dataset, "LossyImageCompression") };
  const written = unwrap(parse(unwrap(encode(unwrap(putImages(unmarked, await frames(packed), uid))))));
  assert.deepEqual(
    [
      get(written.meta, "TransferSyntaxUID"),
      get(written.meta, "MediaStorageSOPInstanceUID"),
      get(written.dataset, "LossyImageCompression"),
    ],
    [TransferSyntax.ExplicitVRLittleEndian, "2.25.2", "01"],
  );
  assert.deepEqual((await frames(written))[0].samples, (await frames(packed))[0].samples);
});

Deno.test("what would make a wrong object is refused", async () => {
  const dose = imageFile(new Uint8Array(4), {
    NumberOfFrames: 2,
    FrameIncrementPointer: 0x3004000c,
    GridFrameOffsetVector: [0, 5],
  });
  const images = await frames(dose);
  assertFails(putImages(dose, images.slice(1), uid), "unsupported", /by their order/);
  assertFails(
    putImages(dose, images.map((image) => unwrap(flipImage(image, "vertical"))), uid),
    "unsupported",
    /GridFrameOffsetVector/,
  );
  assertFails(putImages(dose, [images[0], grey(new Uint16Array(2))], uid), "invalid-argument", /Image 1 differs/);
  assertFails(putImages(dose, [], uid), "invalid-argument", /no image/);
  assertFails(putImages(dose, images, {}), "invalid-argument", /sopInstanceUid/);
  const placed = imageFile(new Uint8Array(2), { ImagePositionPatient: [0, 0, 0] });
  assertFails(
    putImages(placed, [unwrap(rotateImage((await frames(placed))[0], 180))], uid),
    "invalid-object",
    /position/,
  );
});

Deno.test("a written enhanced object is derived, with its presentation table and without the old preamble", async () => {
  const type = ["ORIGINAL", "PRIMARY", "AXIAL", "NONE"];
  const SharedFunctionalGroupsSequence = [{ CTImageFrameTypeSequence: [{ FrameType: type }] }];
  const file = imageFile(Uint8Array.of(1, 2), { ImageType: type, SharedFunctionalGroupsSequence });
  const presentation = { first: 0, bits: 8, entries: Uint16Array.of(200, 100) };
  const dataset = await rewritten(file, (image) => ({ ok: true, value: { ...image, presentation } }));
  const [group] = get(get(dataset, "SharedFunctionalGroupsSequence")[0], "CTImageFrameTypeSequence");
  assert.deepEqual([get(dataset, "ImageType")[0], get(group, "FrameType")[0]], ["DERIVED", "DERIVED"]);
  const written = unwrap(putImages({ ...file, preamble: new Uint8Array(128).fill(0x49) }, await frames(file), uid));
  assert.deepEqual(written.preamble, new Uint8Array(128));
  assert.equal(get(written.meta, "MediaStorageSOPInstanceUID"), uid.sopInstanceUid);
});
