// Stacks of parallel frames (PS3.3 C.7.6.16.2.2.4).
import { EMPTY_DATASET } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import { fail, mapAll, ok, type Result } from "../../core/result.ts";
import { setFrameContent } from "./dimensions.ts";
import { compareLists } from "./compare_lists.ts";
import { dot, type Plane, planeOf } from "./geometry.ts";
import { getGroup, perFrameItems, resolveGroups } from "./view.ts";

/** Normals whose parts are this close have one direction. */
const TOLERANCE = 1e-3;
/** A normal that rounds differently from its stack's is compared with this many of the latest stacks. */
const MAX_COMPARED = 64;

/** Numbers the distinct positions of one stack from 1, along its first frame's normal. */
function numberPositions(frames: readonly number[], planes: readonly Plane[], into: number[]): void {
  const { normal } = planes[frames[0]];
  const places = frames.map((frame) => ({
    frame,
    key: [dot(normal, planes[frame].position), ...planes[frame].position],
  }));
  places.sort((a, b) => compareLists(a.key, b.key));
  let number = 0;
  places.forEach(({ frame, key }, i) =>
    into[frame] = i > 0 && compareLists(places[i - 1].key, key) === 0 ? number : ++number
  );
}

/**
 * Gives each frame the StackID and InStackPositionNumber that it lacks: one stack for each direction of the normal.
 * With `renumber`, positions that are already numbered are numbered afresh.
 */
export function assignStacks(dataset: Dataset, renumber = false): Result<Dataset> {
  const read = resolveGroups(dataset);
  const contents = perFrameItems(read).map((_, frame) =>
    getGroup(read, frame, "FrameContentSequence") ?? EMPTY_DATASET
  );
  const ids = contents.map((content) => get(content, "StackID"));
  const given = contents.map((content) => renumber ? undefined : get(content, "InStackPositionNumber"));
  if (!ids.includes(undefined) && !given.includes(undefined)) return ok(dataset);
  const planes = mapAll(contents, (_, frame) => planeOf(read, frame));
  if (!planes.ok) return planes;

  const taken = new Set(ids);
  const byNormal = new Map<string, string>();
  const stacks = new Map<string, number[]>();
  const made: { id: string; normal: readonly number[] }[] = [];
  let lastId = 0;
  for (const [frame, { normal }] of planes.value.entries()) {
    const direction = normal.map((part) => Math.round(part / TOLERANCE)).join();
    let id = ids[frame] ?? byNormal.get(direction) ??
      made.slice(-MAX_COMPARED).find((one) => one.normal.every((part, i) => Math.abs(part - normal[i]) < TOLERANCE))
        ?.id;
    if (id === undefined) {
      do id = String(++lastId); while (taken.has(id));
      byNormal.set(direction, id);
      made.push({ id, normal });
    }
    ids[frame] = id;
    const stack = stacks.get(id) ?? [];
    stack.push(frame);
    stacks.set(id, stack);
  }
  const numbers: number[] = Array(contents.length).fill(0);
  for (const [id, frames] of stacks) {
    numberPositions(frames, planes.value, numbers);
    const unnumbered = frames.some((frame) => given[frame] === undefined);
    if (unnumbered && frames.some((frame) => (given[frame] ?? numbers[frame]) !== numbers[frame])) {
      return fail("invalid-argument", `Give InStackPositionNumber for every frame of stack ${id}, or for none`);
    }
  }
  return setFrameContent(
    dataset,
    (frame) => ({ StackID: ids[frame], InStackPositionNumber: given[frame] ?? numbers[frame] }),
  );
}
