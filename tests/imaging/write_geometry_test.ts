import assert from "node:assert/strict";
import * as fc from "fast-check";
import { get, getAt, unwrap } from "../../core/mod.ts";
import { clipImage, flipImage, putImages, readImage, rotateImage, scaleImage } from "../../imaging/mod.ts";
import { assertFails } from "../support/results.ts";
import { imageFile } from "./support.ts";
import { halve, mirror, put, rewritten, turn, uid } from "./write_support.ts";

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
