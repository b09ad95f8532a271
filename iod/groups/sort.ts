import { checkDataset } from "../../core/arguments.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import { fail, mapAll, ok, type Result } from "../../core/result.ts";
import { getDimensionIndices } from "./dimensions.ts";
import { compareLists } from "./compare_lists.ts";
import { areParallel, dot, planeOf } from "./geometry.ts";
import { perFrameItems, resolveGroups } from "./view.ts";

function orderBy(dataset: Dataset, keyOf: (frame: number) => Result<readonly number[]>): Result<number[]> {
  const frames = perFrameItems(dataset);
  if (frames.length === 0) return fail("not-found", "The object has no per-frame functional groups to sort by");
  const count = get(dataset, "NumberOfFrames") ?? frames.length;
  if (count !== frames.length) {
    return fail("invalid-object", `NumberOfFrames is ${count}, but there are per-frame groups for ${frames.length}`);
  }
  const keys = mapAll(frames, (_, frame) => keyOf(frame));
  return keys.ok ? ok([...frames.keys()].sort((a, b) => compareLists(keys.value[a], keys.value[b]))) : keys;
}

/**
 * The frames' numbers, from 0, in the order of their positions along the normal of the first frame's plane. Frames at
 * one position keep their order. Fails if the planes are not parallel.
 *
 * @example
 * ```ts
 * import { createDataset, sortFramesByPosition, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({
 *   SharedFunctionalGroupsSequence: [{ PlaneOrientationSequence: [{ ImageOrientationPatient: [1, 0, 0, 0, 1, 0] }] }],
 *   PerFrameFunctionalGroupsSequence: [5, -5, 0].map((z) => ({
 *     PlanePositionSequence: [{ ImagePositionPatient: [0, 0, z] }],
 *   })),
 * }));
 * unwrap(sortFramesByPosition(dataset)); // [1, 2, 0]
 * ```
 */
export function sortFramesByPosition(dataset: Dataset): Result<number[]> {
  const refusal = checkDataset(dataset);
  if (refusal) return refusal;
  dataset = resolveGroups(dataset);
  const first = planeOf(dataset, 0);
  return orderBy(dataset, (frame) => {
    if (!first.ok) return first;
    const plane = planeOf(dataset, frame);
    if (!plane.ok) return plane;
    if (areParallel(first.value, plane.value)) return ok([dot(first.value.normal, plane.value.position)]);
    return fail("invalid-object", `Frames 0 and ${frame} are not parallel, so their positions have no order`);
  });
}

/**
 * The frames' numbers, from 0, in the order of their dimension indices: the first dimension varies slowest.
 *
 * @example
 * ```ts
 * import { createDataset, sortFramesByDimension, unwrap } from "@dcmkit/dcmkit";
 * const frames = [[2, 1], [1, 2], [1, 1]].map((at) => ({ FrameContentSequence: [{ DimensionIndexValues: at }] }));
 * unwrap(sortFramesByDimension(unwrap(createDataset({ PerFrameFunctionalGroupsSequence: frames })))); // [2, 1, 0]
 * ```
 */
export function sortFramesByDimension(dataset: Dataset): Result<number[]> {
  const refusal = checkDataset(dataset);
  if (refusal) return refusal;
  dataset = resolveGroups(dataset);
  return orderBy(dataset, (frame) => {
    const indices = getDimensionIndices(dataset, frame);
    return indices ? ok(indices) : fail("not-found", `Frame ${frame} has no DimensionIndexValues`);
  });
}
