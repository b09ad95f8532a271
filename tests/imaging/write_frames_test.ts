import assert from "node:assert/strict";
import { get, unwrap } from "../../core/mod.ts";
import { createImage, putImages } from "../../imaging/mod.ts";
import { assertFails } from "../support/results.ts";
import { grey, imageFile } from "./support.ts";
import { assertDropped, frames, put, uid } from "./write_support.ts";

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
