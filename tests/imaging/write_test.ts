import assert from "node:assert/strict";
import * as fc from "fast-check";
import {
  createFile,
  encode,
  get,
  getAt,
  getElement,
  has,
  parse,
  remove,
  setPrivate,
  TransferSyntax,
  unwrap,
} from "../../core/mod.ts";
import {
  addOverlay,
  clipImage,
  createImage,
  flipImage,
  putImages,
  readImage,
  readImages,
  rotateImage,
  scaleImage,
  toMonochrome,
  transcode,
} from "../../imaging/mod.ts";
import { assertFails } from "../support/results.ts";
import { grey, imageFile, levels, overlayTags, paletteAttributes } from "./support.ts";

const uid = { sopInstanceUid: "2.25.2" };
const frames = async (file) => (await Array.fromAsync(readImages(file))).map(unwrap);

/** Changes each frame, writes them all back, and reads the encoded result. */
async function rewritten(file, change = (image) => ({ ok: true, value: image }), options = {}) {
  const images = (await frames(file)).map((image) => unwrap(change(image)));
  const written = unwrap(parse(unwrap(encode(unwrap(putImages(file, images, { ...uid, ...options }))))));
  assert.deepEqual((await frames(written)).map((image) => levels(image)), images.map((image) => levels(image)));
  return written.dataset;
}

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

Deno.test("every pixel keeps its place in the patient, at the top level and in functional groups", async () => {
  const plane = { ImagePositionPatient: [10, 20, 30] }, measures = { PixelSpacing: [2, 0.5] };
  const orientation = { ImageOrientationPatient: [0.6, 0.8, 0, 0, 0, -1] };
  const pixels = new Uint8Array(24).map((_, at) => at + 1);
  const classic = imageFile(pixels, { Rows: 4, ...plane, ...measures, ...orientation });
  const enhanced = imageFile(pixels, {
    Rows: 4,
    SharedFunctionalGroupsSequence: [{ PixelMeasuresSequence: [measures], PlaneOrientationSequence: [orientation] }],
    PerFrameFunctionalGroupsSequence: [{ PlanePositionSequence: [plane] }],
  });
  const find = (dataset, keyword) =>
    get(dataset, keyword) ??
      dataset.elements.flatMap(({ items = [] }) => items).map((item) => find(item, keyword)).find(Boolean);
  const place = (dataset, x, y) => {
    const [axes, gaps] = [find(dataset, "ImageOrientationPatient"), find(dataset, "PixelSpacing")];
    return find(dataset, "ImagePositionPatient").map((start, axis) =>
      start + x * gaps[1] * axes[axis] + y * gaps[0] * axes[axis + 3]
    );
  };
  const step = fc.constantFrom(
    (image) => clipImage(image, { left: -1, top: 1, width: 5, height: 4 }),
    (image) => rotateImage(image, 90),
    (image) => flipImage(image, "vertical"),
    (image) => scaleImage(image, { xFactor: 3, yFactor: 1, interpolation: "none" }),
  );
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(classic, enhanced), fc.array(step, { maxLength: 4 }), async (file, steps) => {
      const dataset = await rewritten(
        file,
        (image) => steps.reduce((so, apply) => apply(unwrap(so)), { ok: true, value: image }),
      );
      const image = steps.reduce((so, apply) => unwrap(apply(so)), unwrap(await readImage(file)));
      const [a, b, c, d, e, f] = image.toStored;
      for (const [x, y] of [[0.5, 0.5], [3.5, 0.5], [1.5, 2.5]]) {
        const before = place(file.dataset, a * x + c * y + e - 0.5, b * x + d * y + f - 0.5);
        assert.ok(place(dataset, x - 0.5, y - 0.5).every((value, axis) => Math.abs(value - before[axis]) < 1e-9));
      }
    }),
    { seed: 5, numRuns: 60 },
  );
  const halved = await rewritten(classic, (image) => scaleImage(image, { width: 3, height: 2 }));
  assert.deepEqual([get(halved, "PixelSpacing"), get(halved, "ImagePositionPatient")], [[4, 1], [10.15, 20.2, 29]]);
});

Deno.test("a radiograph's orientation letters and aspect ratio turn with it, and its shutter goes", async () => {
  const file = imageFile(new Uint8Array(2), {
    PatientOrientation: ["LP", "F"],
    PixelAspectRatio: [4, 3],
    ShutterShape: "CIRCULAR",
  });
  const dataset = await rewritten(file, (image) => rotateImage(image, 90));
  assert.deepEqual(["PatientOrientation", "PixelAspectRatio", "ShutterShape"].map((key) => get(dataset, key)), [
    ["H", "LP"],
    [3, 4],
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

Deno.test("some frames keep their own functional groups", async () => {
  const groups = [2, 3, 4].map((RescaleSlope) => ({
    PixelValueTransformationSequence: [{ RescaleSlope, RescaleIntercept: 0 }],
  }));
  const file = imageFile(Uint8Array.of(1, 2, 3), { NumberOfFrames: 3, PerFrameFunctionalGroupsSequence: groups });
  const [first, , last] = await frames(file);
  const kept = await frames(unwrap(putImages(file, [last, first], uid)));
  assert.deepEqual(kept.map(({ samples, modality }) => [samples[0], modality.slope]), [[3, 4], [1, 2]]);
  assertFails(putImages(file, [grey(Uint8Array.of(1))], uid), "invalid-argument", /rescale of its functional groups/);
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

Deno.test("images that share a frame index are refused, since they would share its position", () => {
  const PerFrameFunctionalGroupsSequence = [0, 5].map((z) => ({
    PlanePositionSequence: [{ ImagePositionPatient: [0, 0, z] }],
  }));
  const file = imageFile(new Uint8Array(2), { NumberOfFrames: 2, PerFrameFunctionalGroupsSequence });
  const made = (frame) => unwrap(createImage({ columns: 1, rows: 1, samples: Uint8Array.of(7), frame }));
  assertFails(putImages(file, [made(), made()], uid), "invalid-argument", /frame index/);
  const items = get(unwrap(putImages(file, [made(1), made(0)], uid)).dataset, "PerFrameFunctionalGroupsSequence");
  assert.deepEqual(items.map((item) => get(get(item, "PlanePositionSequence")[0], "ImagePositionPatient")[2]), [5, 0]);
});

Deno.test("positions in coordinates of their own are refused, and an RT image's spacing follows", async () => {
  const flip = async (attributes) => {
    const file = imageFile(Uint8Array.of(1, 2), attributes);
    return putImages(file, [unwrap(flipImage(unwrap(await readImage(file)), "horizontal"))], uid);
  };
  assertFails(await flip({ RTImagePosition: [-1, 1] }), "unsupported", /RTImagePosition/);
  assertFails(await flip({ VolumeFrameOfReferenceUID: "2.25.3" }), "unsupported", /VolumeFrame/);
  assertFails(
    await flip({ DetectorInformationSequence: [{ ImagePositionPatient: [1, 2, 3] }] }),
    "unsupported",
    /Detector/,
  );
  unwrap(await flip({ DetectorInformationSequence: [{ ImagePositionPatient: null }] }));
  const portal = imageFile(Uint8Array.of(1, 2), { ImagePlanePixelSpacing: [1, 2] });
  assert.deepEqual(get(await rewritten(portal, (image) => rotateImage(image, 90)), "ImagePlanePixelSpacing"), [2, 1]);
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

/** Writes back some frames of a file of five, each 2 x 2. */
async function put(attributes, change = (image) => ({ ok: true, value: image }), indexes = [0, 1, 2, 3, 4]) {
  const file = imageFile(new Uint8Array(20).fill(1), { Rows: 2, NumberOfFrames: 5, ...attributes });
  const images = await frames(file);
  return putImages(file, indexes.map((index) => unwrap(change(images[index]))), uid);
}

/** Checks that the warnings name exactly these attributes, and that none is left at any depth. */
function assertDropped(result, keywords) {
  const { dataset, warnings } = unwrap(result);
  assert.deepEqual(warnings.map(({ path }) => path).sort(), keywords.toSorted());
  const holds = (item, keyword) =>
    has(item, keyword) || item.elements.some(({ items = [] }) => items.some((inner) => holds(inner, keyword)));
  assert.deepEqual(keywords.filter((keyword) => holds(dataset, keyword)), []);
}

const mirror = (image) => flipImage(image, "horizontal");
const turn = (image) => rotateImage(image, 90);
const halve = (image) => scaleImage(image, { xFactor: 0.5 });

Deno.test("some frames: times follow, frame numbers go, and increments are refused", async () => {
  const cine = { FrameIncrementPointer: 0x00181063, FrameTime: 40, FrameDelay: 5 };
  assert.equal(get(unwrap(await put(cine, undefined, [2, 3])).dataset, "FrameDelay"), 85);
  for (const indexes of [[0, 2, 4], [1, 0]]) {
    assertFails(await put(cine, undefined, indexes), "unsupported", /FrameTime/);
  }
  for (
    const ordered of [
      { PositionerPrimaryAngleIncrement: [0, 10, 20, 30, 40] },
      { PositionerSecondaryAngleIncrement: [2] },
      { TableLateralIncrement: [0, 1, 2, 3, 4] },
      { SliceVector: [1, 2, 3, 4, 5] },
      { IVUSPullbackStartFrameNumber: 2 },
      { ConcatenationFrameOffsetNumber: 0 },
    ]
  ) {
    assertFails(await put(ordered, undefined, [1]), "unsupported", new RegExp(Object.keys(ordered)[0]));
    assertDropped(await put(ordered), []);
  }
  assertDropped(await put({ PositionerPrimaryAngleIncrement: [0, 0, 0, 0, 0] }, undefined, [1]), []);
  const numbered = {
    ...{ RWavePointer: [1, 4], RepresentativeFrameNumber: 3, StartTrim: 2, StopTrim: 4, FrameNumbersOfInterest: [5] },
    ...{ MaskSubtractionSequence: [{ MaskFrameNumbers: [2] }], RecommendedViewingMode: "SUB" },
  };
  assertDropped(await put(numbered, undefined, [1, 2]), Object.keys(numbered));
  assertDropped(await put(numbered), []);
});

Deno.test("every functional group's spacing follows the pixels", async () => {
  const SharedFunctionalGroupsSequence = [{
    ProjectionPixelCalibrationSequence: [{ ObjectPixelSpacingInCenterOfBeam: [0.25, 0.5] }],
    UnassignedSharedConvertedAttributesSequence: [{ ImagerPixelSpacing: [1, 2] }],
  }];
  const { dataset } = unwrap(await put({ SharedFunctionalGroupsSequence }, (image) => turn(unwrap(halve(image)))));
  const shared = (path) => getAt(dataset, `SharedFunctionalGroupsSequence[0].${path}`);
  assert.deepEqual(shared("ProjectionPixelCalibrationSequence[0].ObjectPixelSpacingInCenterOfBeam"), [1, 0.5]);
  assert.deepEqual(shared("UnassignedSharedConvertedAttributesSequence[0].ImagerPixelSpacing"), [4, 2]);
});

Deno.test("a turned dose grid keeps its planes where they were", async () => {
  const plane = {
    ImagePositionPatient: [0, 0, -100],
    ImageOrientationPatient: [1, 0, 0, 0, 1, 0],
    PixelSpacing: [2, 2],
  };
  for (const first of [-100, 0]) {
    const GridFrameOffsetVector = [0, 2, 4, 6, 8].map((offset) => first + offset);
    const { dataset } = unwrap(await put({ ...plane, GridFrameOffsetVector }, turn));
    assert.deepEqual(
      ["ImagePositionPatient", "ImageOrientationPatient", "GridFrameOffsetVector"].map((key) => get(dataset, key)),
      [[0, 2, -100], [0, -1, 0, 1, 0, 0], [0, 2, 4, 6, 8]],
    );
  }
});

Deno.test("pixel coordinates go with a warning, and sources no longer line up", async () => {
  const placed = {
    ...{ CollimatorShape: "RECTANGULAR", CollimatorLeftVerticalEdge: 1, FieldOfViewOrigin: [0, 0] },
    ...{ ShutterShape: "CIRCULAR", RadiusOfCircularShutter: 1, SequenceOfUltrasoundRegions: [{}] },
  };
  const axes = { InPlanePhaseEncodingDirection: "ROW", AcquisitionMatrix: [0, 2, 2, 0] };
  const SourceImageSequence = [{ SpatialLocationsPreserved: "YES" }];
  const SharedFunctionalGroupsSequence = [{
    OphthalmicFrameLocationSequence: [{ ReferenceCoordinates: [100, 50, 100, 450] }],
    DerivationImageSequence: [{ SourceImageSequence }],
  }];
  const all = { ...placed, ...axes, SourceImageSequence, SharedFunctionalGroupsSequence, CollimatorType: "PARA" };
  const stale = [...Object.keys(placed), "OphthalmicFrameLocationSequence"];
  const mirrored = await put(all, mirror), kept = await put(all);
  assertDropped(mirrored, stale);
  assertDropped(await put(all, turn), [...stale, ...Object.keys(axes)]);
  assertDropped(kept, []);
  for (const way of ["", "SharedFunctionalGroupsSequence[0].DerivationImageSequence[0]."]) {
    const path = `${way}SourceImageSequence[0].SpatialLocationsPreserved`;
    assert.deepEqual([mirrored, kept].map((result) => getAt(unwrap(result).dataset, path)), ["NO", "YES"]);
  }
  assertFails(await put({ CornealVertexLocation: [1, 1] }, mirror), "unsupported", /CornealVertexLocation/);
});

Deno.test("a shared position cannot follow frames whose axes differ", async () => {
  const object = (last) => ({
    SharedFunctionalGroupsSequence: [{
      PlanePositionSequence: [{ ImagePositionPatient: [0, 0, 0] }],
      PixelMeasuresSequence: [{ PixelSpacing: [10, 10] }],
    }],
    PerFrameFunctionalGroupsSequence: [...new Array(4).fill([1, 0, 0, 0, 1, 0]), last]
      .map((ImageOrientationPatient) => ({ PlaneOrientationSequence: [{ ImageOrientationPatient }] })),
  });
  assertFails(await put(object([0, 1, 0, 0, 0, -1]), mirror), "unsupported", /PlanePositionSequence/);
  unwrap(await put(object([1, 0, 0, 0, 1, 0]), mirror));
});

Deno.test("what names stored values goes once they mean something else", async () => {
  const ModalityLUTSequence = [{ LUTDescriptor: [2, 0, 16], ModalityLUTType: "US", LUTData: [0, 1000] }];
  const mapped = { RealWorldValueMappingSequence: [{ RealWorldValueSlope: 2 }] };
  const border = (image) => clipImage(image, { left: -1, top: 0, width: 3, height: 2 });
  for (const change of [halve, border]) {
    assertDropped(await put({ ModalityLUTSequence, ...mapped }, change), Object.keys(mapped));
    assertDropped(await put({ RescaleSlope: 2, RescaleIntercept: 1, ...mapped }, change), []);
  }
  assertDropped(await put({ ModalityLUTSequence, ...mapped }, mirror), []);
  const palette = { PhotometricInterpretation: "PALETTE COLOR", ...paletteAttributes([2, 0, 16], [[1000, 2000]]) };
  assertDropped(await put({ ...palette, SharedFunctionalGroupsSequence: [mapped] }), Object.keys(mapped));
  const grouped = { SharedFunctionalGroupsSequence: [{ PixelValueTransformationSequence: [{ ModalityLUTSequence }] }] };
  assertFails(await put(grouped, halve), "invalid-argument", /functional groups/);
  assertDropped(await put(grouped, mirror), []);
});

Deno.test("the record of earlier values and private sequences are left as they are", async () => {
  const item = { InPlanePhaseEncodingDirection: "ROW", SpatialLocationsPreserved: "YES" };
  const original = imageFile(new Uint8Array(4), {
    Rows: 2,
    OriginalAttributesSequence: [{ ModifiedAttributesSequence: [item] }],
  });
  const key = { group: 0x2005, creator: "PHANTOM LAB", element: 0x0f };
  const file = { ...original, dataset: unwrap(setPrivate(original.dataset, key, [item], { vr: "SQ" })) };
  const written = unwrap(putImages(file, (await frames(file)).map((image) => unwrap(turn(image))), uid));
  assert.deepEqual(written.warnings, []);
  for (const tag of [0x04000561, 0x2005100f]) {
    assert.equal(getElement(written.dataset, tag).items, getElement(file.dataset, tag).items);
  }
});

Deno.test("what is dropped leaves the object conformant", async () => {
  const source = { SpatialLocationsPreserved: "REORIENTED_ONLY", PatientOrientation: ["L", "P"] };
  const centre = [{ XOffsetInSlideCoordinateSystem: 1 }];
  const { dataset } = unwrap(
    await put({ SourceImageSequence: [source], ImageCenterPointCoordinatesSequence: centre }, mirror),
  );
  assert.ok(!has(get(dataset, "SourceImageSequence")[0], "PatientOrientation"));
  assert.deepEqual(get(dataset, "ImageCenterPointCoordinatesSequence"), []);
});

Deno.test("stored values that are written back as they were read keep their calibration", async () => {
  const mapped = { RealWorldValueMappingSequence: [{ RealWorldValueSlope: 2 }] };
  assertDropped(await put({ RescaleSlope: 0, RescaleIntercept: 5, ...mapped }), []);
  const colour = { SamplesPerPixel: 3, PlanarConfiguration: 0, Rows: 1, Columns: 1, ...mapped };
  const [rgb, coded] = ["RGB", "YBR_RCT"].map((name) =>
    imageFile(new Uint8Array(3), { ...colour, PhotometricInterpretation: name })
  );
  assertDropped(putImages(coded, await frames(rgb), uid), []);
});
