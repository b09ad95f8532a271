// From slices and their groups to one dataset.
import { EMPTY_DATASET, filterElements, fromElements, getElement, has, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import type { Keyword } from "../../core/dictionary/dictionary.ts";
import { mapAll, ok, type Result } from "../../core/result.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { referenceTo } from "../parametric_map/inherit.ts";
import { type InventionEffects, inventMissing } from "../rules/invent.ts";
import type { Iod } from "../rules/model.ts";
import { besides, commonTo, derived, isSame, merge } from "./attributes.ts";
import { asGroups } from "./groups.ts";
import type { Kind } from "./kinds.ts";
import { imageDescription } from "./top_level.ts";
import { unfoldFrame, unfolding } from "./unfold.ts";

/** An object before its attributes are divided between shared and per-frame. The lists are in the frames' order. */
export interface Parts {
  readonly kind: Kind;
  readonly iod: Iod;
  readonly slices: readonly Dataset[];
  /** The top level, without the image's type. */
  readonly top: Dataset;
  /** The groups that may be shared. */
  readonly groups: readonly Dataset[];
  /** Those of them that stay with each frame, even if all frames have the same. */
  readonly unshared: readonly Keyword[];
  /** The Frame Content items. */
  readonly contents: readonly Dataset[];
}

function withGroups(top: Dataset, shared: Dataset, frames: readonly Dataset[]): Dataset {
  return fromElements([
    ...top.elements,
    sequenceElement("SharedFunctionalGroupsSequence", [shared]),
    sequenceElement("PerFrameFunctionalGroupsSequence", frames),
  ]);
}

/** The top level with its new identifiers, and with an empty value for what must be present and is not known. */
function completeTop({ kind, iod, top, groups }: Parts, effects: InventionEffects): Result<Dataset> {
  // The side is said once: by the frames if they can.
  const sided = has(groups[0], "FrameAnatomySequence");
  const counted = derived({ SOPClassUID: iod.sopClassUid, NumberOfFrames: groups.length });
  const described = merge(sided ? remove(top, "Laterality") : top, imageDescription(groups, kind), counted);
  const completed = inventMissing(withGroups(described, groups[0], [EMPTY_DATASET]), iod, effects);
  return completed.ok && sided ? ok(remove(completed.value, "Laterality")) : completed;
}

/** What the rest of the object would not give back of each slice. Its class and UID are in its Conversion Source. */
function unassigned({ slices, groups }: Parts, top: Dataset): Result<Dataset[]> {
  const object = unfolding(top);
  return mapAll(slices, (slice, index) => {
    const unfolded = unfoldFrame(object, groups[index]);
    if (!unfolded.ok) return unfolded;
    const rest = filterElements(slice, (element) => !isSame(element, getElement(unfolded.value, element.tag)));
    return ok(remove(rest, "SOPClassUID", "SOPInstanceUID"));
  });
}

/** Makes the dataset, without pixel data. */
export function assemble(parts: Parts, effects: InventionEffects): Result<Dataset> {
  const top = completeTop(parts, effects);
  if (!top.ok) return top;
  const rests = unassigned(parts, top.value);
  if (!rests.ok) return rests;
  const [sharedGroups, sharedRest] = [remove(commonTo(parts.groups), ...parts.unshared), commonTo(rests.value)];
  const ownRests = rests.value.map((rest) => besides(rest, sharedRest));
  const varies = ownRests.some(({ elements }) => elements.length > 0);
  const frames = parts.slices.map((slice, index) =>
    fromElements([
      ...besides(parts.groups[index], sharedGroups).elements,
      sequenceElement("FrameContentSequence", [parts.contents[index]]),
      sequenceElement("ConversionSourceAttributesSequence", [derived(referenceTo(slice))]),
      ...varies ? [sequenceElement("UnassignedPerFrameConvertedAttributesSequence", [ownRests[index]])] : [],
    ])
  );
  const shared = merge(sharedGroups, asGroups({ UnassignedSharedConvertedAttributesSequence: sharedRest }));
  return ok(withGroups(top.value, shared, frames));
}

/** The slices' common Contributing Equipment, and after it the converter. */
export function withConverter(top: Dataset, converter: Dataset): Dataset {
  const items = [...get(top, "ContributingEquipmentSequence") ?? [], converter];
  return merge(top, { elements: [sequenceElement("ContributingEquipmentSequence", items)] });
}
