// Adding, replacing and removing functional groups. A group is never left both shared and per-frame.
import { checkDataset, checkFunction, checkString, demand } from "../../core/arguments.ts";
import { EMPTY_DATASET, getElement, putElement, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset, Element } from "../../core/dataset/types.ts";
import { lookUpKeyword } from "../../core/dictionary/dictionary.ts";
import type { Tag } from "../../core/dictionary/tag.ts";
import { attempt, fail, type Failure, mapAll, ok, type Result } from "../../core/result.ts";
import { quote } from "../../core/text/printable.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { draftOf } from "../build/input.ts";
import type { ItemInput, SequenceInput } from "../rules/input.ts";
import { PER_FRAME, SHARED } from "../rules/scope.ts";
import { checkFrameIndex, perFrameItems, type SequenceKeyword, sharedItem } from "./view.ts";

/** Empty per-frame items are made for an object that has none, so a count from a file is held to this. */
const MAX_NEW_FRAMES = 1_000_000;

/** Replaces a sequence's items, and keeps how its length is encoded. */
export function withItems(dataset: Dataset, tag: Tag, items: readonly Dataset[]): Dataset {
  const existing = getElement(dataset, tag);
  return putElement(dataset, existing?.kind === "sequence" ? { ...existing, items } : sequenceElement(tag, items));
}

function checkGroup(dataset: Dataset, group: SequenceKeyword): Failure | undefined {
  const refusal = checkDataset(dataset) ?? checkString(group, "A sequence's keyword");
  if (refusal || lookUpKeyword(group)?.vr === "SQ") return refusal;
  return fail("invalid-argument", `${quote(group)} is not a sequence's keyword`);
}

function groupElement(dataset: Dataset, group: SequenceKeyword, items: SequenceInput<ItemInput>): Result<Element> {
  const { dataset: { elements }, errors } = draftOf(
    { [group]: items ?? null },
    get(dataset, "PixelRepresentation") === 1,
  );
  return errors.length > 0 ? fail("invalid-value", errors[0].message, { path: errors[0].path }) : ok(elements[0]);
}

function frameItems(dataset: Dataset): Result<readonly Dataset[]> {
  const items = perFrameItems(dataset);
  const count = get(dataset, "NumberOfFrames") ?? Math.max(1, items.length);
  if (items.length === count) return ok(items);
  if (items.length === 0 && Number.isInteger(count) && count > 0 && count <= MAX_NEW_FRAMES) {
    return ok(Array(count).fill(EMPTY_DATASET));
  }
  return fail("invalid-object", `NumberOfFrames is ${count}, but there are per-frame groups for ${items.length}`);
}

/** Replaces the one item of shared groups. Any further items are a fault, but they are not dropped. */
function withSharedItem(dataset: Dataset, item: Dataset): Dataset {
  return withItems(dataset, SHARED, [item, ...get(dataset, "SharedFunctionalGroupsSequence")?.slice(1) ?? []]);
}

function withoutShared(dataset: Dataset, group: SequenceKeyword | Tag): Dataset {
  const shared = sharedItem(dataset);
  return getElement(shared, group) ? withSharedItem(dataset, remove(shared, group)) : dataset;
}

/**
 * Removes a functional group, both shared and from every frame.
 *
 * @example
 * ```ts
 * import { EMPTY_DATASET, removeGroup } from "@dcmkit/dcmkit";
 * const withoutWindows = removeGroup(EMPTY_DATASET, "FrameVOILUTSequence");
 * ```
 */
export function removeGroup(dataset: Dataset, group: SequenceKeyword | Tag): Dataset {
  demand(checkDataset(dataset) ?? (typeof group === "number" ? undefined : checkString(group, "A keyword or a tag")));
  const frames = perFrameItems(dataset);
  const rest = withoutShared(dataset, group);
  if (!frames.some((item) => getElement(item, group))) return rest;
  return withItems(rest, PER_FRAME, frames.map((item) => remove(item, group)));
}

/**
 * Adds or replaces a functional group for all frames at once. The frames' own copies of it are removed.
 *
 * @example
 * ```ts
 * import { EMPTY_DATASET, setSharedGroup, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(setSharedGroup(EMPTY_DATASET, "FrameVOILUTSequence", { WindowCenter: 40, WindowWidth: 80 }));
 * ```
 */
export function setSharedGroup(
  dataset: Dataset,
  group: SequenceKeyword,
  items: SequenceInput<ItemInput>,
): Result<Dataset> {
  const refusal = checkGroup(dataset, group);
  if (refusal) return refusal;
  if (group === "FrameContentSequence") return fail("invalid-argument", "The Frame Content group may not be shared");
  const element = groupElement(dataset, group, items);
  if (!element.ok) return element;
  return ok(withSharedItem(removeGroup(dataset, group), putElement(sharedItem(dataset), element.value)));
}

/** Makes a group per-frame, and lets `change` give each frame another (`null` for none) or leave it (`undefined`). */
function changePerFrame(
  dataset: Dataset,
  group: SequenceKeyword,
  change: (frame: number) => Result<Element | null | undefined>,
): Result<Dataset> {
  const frames = frameItems(dataset);
  if (!frames.ok) return frames;
  const shared = getElement(sharedItem(dataset), group);
  const changed = mapAll(frames.value, (item, frame) => {
    const given = change(frame);
    if (!given.ok) return given;
    const element = given.value === undefined ? getElement(item, group) ?? shared : given.value;
    return ok(element ? putElement(item, element) : remove(item, group));
  });
  return changed.ok ? ok(withItems(withoutShared(dataset, group), PER_FRAME, changed.value)) : changed;
}

/**
 * Gives each frame its own copy of a functional group, in one pass. A frame for which `itemsOf` returns `undefined`
 * keeps what applied to it, shared or not.
 *
 * @example
 * ```ts
 * import { createDataset, setPerFrameGroups, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({ NumberOfFrames: 3 }));
 * setPerFrameGroups(dataset, "PlanePositionSequence", (frame) => ({ ImagePositionPatient: [0, 0, 2 * frame] }));
 * ```
 */
export function setPerFrameGroups(
  dataset: Dataset,
  group: SequenceKeyword,
  itemsOf: (frame: number) => SequenceInput<ItemInput> | undefined,
): Result<Dataset> {
  const refusal = checkGroup(dataset, group) ?? checkFunction(itemsOf, "A function of the frame's number");
  return refusal ?? changePerFrame(dataset, group, (frame) => {
    const items = attempt("invalid-argument", `The group of frame ${frame} could not be made`, () => itemsOf(frame));
    if (!items.ok) return items;
    return items.value === undefined ? ok(undefined) : groupElement(dataset, group, items.value);
  });
}

/**
 * Adds or replaces a functional group of one frame, counted from 0. If the group was shared, the other frames each get
 * a copy of it. To change many frames, {@link setPerFrameGroups} is quicker.
 *
 * @example
 * ```ts
 * import { createDataset, setFrameGroup, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({ NumberOfFrames: 3 }));
 * setFrameGroup(dataset, 1, "FrameVOILUTSequence", { WindowCenter: 400, WindowWidth: 1800 });
 * ```
 */
export function setFrameGroup(
  dataset: Dataset,
  frame: number,
  group: SequenceKeyword,
  items: SequenceInput<ItemInput>,
): Result<Dataset> {
  return checkGroup(dataset, group) ?? checkFrameIndex(dataset, frame) ??
    setPerFrameGroups(dataset, group, (index) => index === frame ? items : undefined);
}

/**
 * Removes a functional group from one frame, counted from 0. If the group was shared, the other frames each get a copy.
 *
 * @example
 * ```ts
 * import { createDataset, removeFrameGroup, unwrap } from "@dcmkit/dcmkit";
 * removeFrameGroup(unwrap(createDataset({ NumberOfFrames: 3 })), 1, "FrameVOILUTSequence");
 * ```
 */
export function removeFrameGroup(dataset: Dataset, frame: number, group: SequenceKeyword): Result<Dataset> {
  return (typeof group === "number" ? checkDataset(dataset) : checkGroup(dataset, group)) ??
    checkFrameIndex(dataset, frame) ??
    changePerFrame(dataset, group, (index) => ok(index === frame ? null : undefined));
}
