// Attributes of the slices that would make an enhanced object invalid or misread, even among its unassigned ones. They
// are kept in Original Attributes Sequence (PS3.3 C.12.1.1.9), which is for values that a conversion removed.
import { EMPTY_DATASET, putElement, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import type { Keyword } from "../../core/dictionary/dictionary.ts";
import { formatDateTime } from "../../core/values/date_time.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { commonTo, derived, merge, pick } from "./attributes.ts";

const SYSTEM = "dcmkit series join";

function isOurs(item: Dataset): boolean {
  return get(item, "ModifyingSystem") === SYSTEM;
}

/** Moves attributes from slices to the top level: one item if all have the same, and otherwise one for each slice. */
export function setAside(
  top: Dataset,
  slices: readonly Dataset[],
  keywords: readonly Keyword[],
  now: Date,
): { top: Dataset; slices: readonly Dataset[] } {
  if (keywords.length === 0) return { top, slices };
  const taken = slices.map((slice) => pick(slice, ...keywords)), common = commonTo(taken);
  const alike = taken.every(({ elements }) => elements.length === common.elements.length);
  const lists = alike ? [common] : taken.map((own, index) => merge(own, pick(slices[index], "SOPInstanceUID")));
  const record = derived({
    SourceOfPreviousValues: null,
    AttributeModificationDateTime: formatDateTime(now),
    ModifyingSystem: SYSTEM,
    ReasonForTheAttributeModification: "CONVERT",
  });
  const items = lists.map((list) => putElement(record, sequenceElement("ModifiedAttributesSequence", [list])));
  const all = [...get(top, "OriginalAttributesSequence") ?? [], ...items];
  return {
    top: putElement(top, sequenceElement("OriginalAttributesSequence", all)),
    slices: slices.map((slice, index) => remove(slice, ...taken[index].elements.map(({ tag }) => tag))),
  };
}

/** A top level without the items that {@link setAside} added. */
export function withoutSetAside(top: Dataset): Dataset {
  const items = get(top, "OriginalAttributesSequence") ?? [], others = items.filter((item) => !isOurs(item));
  if (others.length === items.length) return top;
  const bare = remove(top, "OriginalAttributesSequence");
  return others.length > 0 ? putElement(bare, sequenceElement("OriginalAttributesSequence", others)) : bare;
}

/**
 * Returns a function that gives what was set aside of the slice with a SOP Instance UID. If the UIDs have been
 * replaced since, it goes by the frame's place.
 */
export function findSetAside(top: Dataset): (uid: string | undefined, frame: number) => Dataset {
  const lists = (get(top, "OriginalAttributesSequence") ?? []).filter(isOurs)
    .flatMap((item) => get(item, "ModifiedAttributesSequence") ?? []);
  const byUid = new Map(lists.map((list) => [get(list, "SOPInstanceUID"), remove(list, "SOPInstanceUID")]));
  const byPlace = lists.length === get(top, "NumberOfFrames") ? lists : [];
  return (uid, frame) =>
    byUid.get(uid) ?? byUid.get(undefined) ?? remove(byPlace[frame] ?? EMPTY_DATASET, "SOPInstanceUID");
}
