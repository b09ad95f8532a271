// One view per frame over the shared and per-frame functional groups (PS3.3 C.7.6.16).
import { checkDataset, checkNumber, demand } from "../../core/arguments.ts";
import {
  elementsBetween,
  EMPTY_DATASET,
  fromElements,
  getElement,
  has,
  mapElements,
  putElement,
} from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import { creatorOf } from "../../core/dataset/private.ts";
import { reservePrivate } from "../../core/dataset/reserve_private.ts";
import type { Dataset, Element } from "../../core/dataset/types.ts";
import { mapItems } from "../../core/dataset/walk.ts";
import { type Keyword, tagOf } from "../../core/dictionary/dictionary.ts";
import type { Attributes } from "../../core/dictionary/generated/attributes.ts";
import { creatorTagOf, isPrivateCreator, makeTag, type Tag } from "../../core/dictionary/tag.ts";
import { resolveUn } from "../../core/read/resolve_un.ts";
import { fail, type Failure, ok, type Result } from "../../core/result.ts";

/** The keyword of any sequence. A functional group is named by its sequence. */
export type SequenceKeyword = { [K in Keyword]: Attributes[K] extends readonly Dataset[] ? K : never }[Keyword];

/** The item that holds the groups of all frames; empty if there is none. */
export function sharedItem(dataset: Dataset): Dataset {
  return get(dataset, "SharedFunctionalGroupsSequence")?.[0] ?? EMPTY_DATASET;
}

/** The items that hold each frame's own groups. */
export function perFrameItems(dataset: Dataset): readonly Dataset[] {
  return get(dataset, "PerFrameFunctionalGroupsSequence") ?? [];
}

/** Whether a functional group is shared, or in any frame. */
export function hasGroup(dataset: Dataset, group: SequenceKeyword): boolean {
  return [sharedItem(dataset), ...perFrameItems(dataset)].some((holder) => has(holder, group));
}

/** Refuses a frame that the object does not have. */
export function checkFrameIndex(dataset: Dataset, frame: number): Failure | undefined {
  const refusal = checkDataset(dataset) ?? checkNumber(frame, "A frame's number");
  if (refusal) return refusal;
  const count = get(dataset, "NumberOfFrames") ?? Math.max(1, perFrameItems(dataset).length);
  if (Number.isInteger(frame) && frame >= 0 && frame < count) return undefined;
  return fail("not-found", `There is no frame ${frame}: frames count from 0, and the object has ${count}`);
}

/** Copies a holder's groups into another that lacks them. A private group keeps its creator, in whichever block. */
function addMissingGroups(target: Dataset, source: Dataset): Result<Dataset> {
  const added: Element[] = [];
  // Blocks are reserved in a dataset of one private group, as each reservation copies it.
  let blocks = EMPTY_DATASET, lastGroup = -1, lastBlock: Tag | undefined;
  for (const element of source.elements) {
    if (isPrivateCreator(element.tag)) continue;
    const { tag } = element, group = tag >>> 16, creator = creatorOf(source, tag);
    if (group !== lastGroup) blocks = { elements: elementsBetween(target, makeTag(group, 0), makeTag(group, 0xffff)) };
    if (creator === undefined) {
      // Elements that have lost their creator still occupy their block.
      if (creatorTagOf(tag) !== lastBlock) blocks = putElement(blocks, element);
      added.push(element);
    } else {
      const reserved = reservePrivate(blocks, { group, creator, element: tag & 0xff });
      if (!reserved.ok) return reserved;
      blocks = reserved.value.dataset;
      added.push(getElement(blocks, creatorTagOf(reserved.value.tag) as Tag) as Element, {
        ...element,
        tag: reserved.value.tag,
      });
    }
    lastGroup = group;
    lastBlock = creatorTagOf(tag);
  }
  return ok(added.length === 0 ? target : fromElements([...added.reverse(), ...target.elements]));
}

/**
 * Reads the sequences that are stored as UN, except inside per-frame items. Call it before going through all frames:
 * `get` reads such a sequence anew each time.
 */
export function resolveGroups(dataset: Dataset): Dataset {
  return resolveTo(DEEPEST_READ, dataset);
}

/** The reader nests no deeper. What a program has put below that is left for `get` to read. */
const DEEPEST_READ = 256;

function resolveTo(depth: number, dataset: Dataset): Dataset {
  if (depth === 0) return dataset;
  return mapElements(dataset, (element) => {
    const known = element.vr === "UN" ? resolveUn(element, dataset) : ok(element);
    if (!known.ok || known.value.kind !== "sequence") return element;
    return element.tag === tagOf("PerFrameFunctionalGroupsSequence")
      ? known.value
      : mapItems(known.value, (item) => resolveTo(depth - 1, item));
  });
}

/**
 * All the functional groups that apply to a frame, counted from 0, as one dataset of sequences. Private and unknown
 * groups are among them. Of a group that is both shared and per-frame, the frame's own is given.
 *
 * @example
 * ```ts
 * import { createDataset, get, getFrameGroups, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({
 *   SharedFunctionalGroupsSequence: [{ PixelMeasuresSequence: [{ SliceThickness: 2 }] }],
 *   PerFrameFunctionalGroupsSequence: [{ PlanePositionSequence: [{ ImagePositionPatient: [0, 0, 5] }] }],
 * }));
 * get(unwrap(getFrameGroups(dataset, 0)), "PixelMeasuresSequence")?.length; // 1
 * ```
 */
export function getFrameGroups(dataset: Dataset, frame: number): Result<Dataset> {
  return checkFrameIndex(dataset, frame) ??
    addMissingGroups(perFrameItems(dataset)[frame] ?? EMPTY_DATASET, sharedItem(dataset));
}

/**
 * The items of one functional group of a frame, counted from 0: its own if it has the group, otherwise the shared
 * ones. Gives `undefined` when neither is there, or there is no such frame.
 *
 * @example
 * ```ts
 * import { createDataset, getGroupItems, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({
 *   SharedFunctionalGroupsSequence: [{ RealWorldValueMappingSequence: [{ LUTLabel: "T1" }, { LUTLabel: "R1" }] }],
 * }));
 * getGroupItems(dataset, 0, "RealWorldValueMappingSequence")?.length; // 2
 * ```
 */
export function getGroupItems(dataset: Dataset, frame: number, group: SequenceKeyword): readonly Dataset[] | undefined {
  // A slider's value and the key of a `for...in` are strings.
  if (typeof frame === "string" && /^\d+$/.test(frame)) frame = Number(frame);
  demand(checkDataset(dataset) ?? checkNumber(frame, "A frame's number"));
  const own = perFrameItems(dataset)[frame];
  if (own && getElement(own, group)) return get(own, group);
  return own || !checkFrameIndex(dataset, frame) ? get(sharedItem(dataset), group) : undefined;
}

/**
 * As {@link getGroupItems}, for the many groups that have a single item.
 *
 * @example
 * ```ts
 * import { createDataset, getGroup, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({
 *   SharedFunctionalGroupsSequence: [{ PixelMeasuresSequence: [{ SliceThickness: 2 }] }],
 * }));
 * const measures = getGroup(dataset, 0, "PixelMeasuresSequence");
 * ```
 */
export function getGroup(dataset: Dataset, frame: number, group: SequenceKeyword): Dataset | undefined {
  return getGroupItems(dataset, frame, group)?.[0];
}

/**
 * Reads an attribute of a frame, counted from 0, from its functional group. Where the frame has no such group it reads
 * the top level, so one call serves enhanced and classic images.
 *
 * @example
 * ```ts
 * import { createDataset, getFrameValue, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({
 *   PerFrameFunctionalGroupsSequence: [{ PlanePositionSequence: [{ ImagePositionPatient: [0, 0, 5] }] }],
 * }));
 * getFrameValue(dataset, 0, "PlanePositionSequence", "ImagePositionPatient"); // [0, 0, 5]
 * ```
 */
export function getFrameValue<K extends Keyword>(
  dataset: Dataset,
  frame: number,
  group: SequenceKeyword,
  keyword: K,
): Attributes[K] | undefined {
  const item = getGroup(dataset, frame, group);
  if (item) return get(item, keyword);
  return checkFrameIndex(dataset, frame) ? undefined : get(dataset, keyword);
}
