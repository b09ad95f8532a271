// Keeps the attributes that describe frames true when some are left out, or their order changes.
import { get } from "../../core/dataset/get.ts";
import { setAll } from "../../core/dataset/set.ts";
import type { Dataset, Element } from "../../core/dataset/types.ts";
import { nameOf } from "../../core/dictionary/dictionary.ts";
import { fail, type Result } from "../../core/result.ts";
import { multiplicity, textOf } from "../../core/values/decode.ts";

/** The keywords of required attributes that go by a frame's place in the order. */
const BY_ORDER = /(Vector|Increment|Frame(Offset)?Number)$/;

/** A positioner or table that stands still has increments of 0, which hold for any frames. */
function isStated(element: Element): boolean {
  return element.kind === "value" && element.vr === "DS" ? /[1-9]/.test(textOf(element)) : multiplicity(element) > 0;
}

/** The attribute that holds only for all the frames, in their order. */
function findOrdered(dataset: Dataset, frames: readonly number[]): string | undefined {
  if (get(dataset, "DimensionOrganizationType") === "TILED_FULL") return "DimensionOrganizationType";
  if (get(dataset, "FrameTime") && frames.some((frame, index) => frame !== frames[0] + index)) return "FrameTime";
  const pointers = get(dataset, "FrameIncrementPointer") ?? [];
  const found = dataset.elements.find((element) =>
    pointers.includes(element.tag) ? multiplicity(element) > 1 : BY_ORDER.test(nameOf(element.tag)) && isStated(element)
  );
  return found && nameOf(found.tag);
}

/** Makes a dataset describe only the frames with these indexes, in this order. */
export function selectFrames(dataset: Dataset, frames: readonly number[]): Result<Dataset> {
  const path = findOrdered(dataset, frames);
  if (path) {
    return fail(
      "unsupported",
      "This object describes its frames by their order, so all must be written, in that order, each with its frame index",
      { path },
    );
  }
  const items = get(dataset, "PerFrameFunctionalGroupsSequence");
  if (items && new Set(frames).size < frames.length) {
    return fail(
      "invalid-argument",
      "Two images have one frame index, and would get one position: give each its own frame",
    );
  }
  const stray = items && frames.find((frame) => !items[frame]);
  if (stray !== undefined) return fail("not-found", `There are no functional groups for the frame with index ${stray}`);
  const skipped = frames[0] * (get(dataset, "FrameTime") ?? 0);
  return setAll(dataset, {
    FrameDelay: skipped ? skipped + (get(dataset, "FrameDelay") ?? 0) : undefined,
    PerFrameFunctionalGroupsSequence: items && frames.map((frame) => items[frame]),
  });
}
