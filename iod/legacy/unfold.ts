// One frame of a multi-frame object as a flat dataset. Joining uses this too: whatever of a slice it would not give
// back goes among the unassigned attributes, so nothing can be lost between the two.
import { EMPTY_DATASET, filterElements, fromElements, has, putElement, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset, Element } from "../../core/dataset/types.ts";
import { isPrivate, type Tag } from "../../core/dictionary/tag.ts";
import { resolveOrKeep } from "../../core/read/resolve_un.ts";
import { ok, type Result } from "../../core/result.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { ENHANCED_CT_IOD } from "../tables/ct.ts";
import { isSame, layOver, tagSet } from "./attributes.ts";
import { DCMKIT, joinerIndex } from "./provenance.ts";
import { withoutSetAside } from "./set_aside.ts";
import { MEASURED_WINDOW } from "./window.ts";

/** What arranges the frames of a multi-frame object, and means nothing for one of them. */
export const FRAME_STRUCTURE = tagSet(
  ...["NumberOfFrames", "SharedFunctionalGroupsSequence", "PerFrameFunctionalGroupsSequence"] as const,
  ...["DimensionOrganizationSequence", "DimensionOrganizationType", "DimensionIndexSequence"] as const,
  ...["DimensionIndexValues", "RepresentativeFrameNumber", "StereoPairsPresent", "FrameIncrementPointer"] as const,
  ...["ConcatenationUID", "ConcatenationFrameOffsetNumber", "SOPInstanceUIDOfConcatenationSource"] as const,
  ...["InConcatenationNumber", "InConcatenationTotalNumber", "FrameExtractionSequence"] as const,
);

/** What is true of the multi-frame instance, and not of one made from it. */
const OF_THE_INSTANCE = tagSet(
  ...["SOPClassUID", "SOPInstanceUID", "SeriesInstanceUID", "InstanceNumber", "IconImageSequence"] as const,
  ...["InstanceCreationDate", "InstanceCreationTime", "InstanceCreatorUID", "InstanceCoercionDateTime"] as const,
  ...["RelatedGeneralSOPClassUID", "OriginalSpecializedSOPClassUID", "ConversionSourceAttributesSequence"] as const,
  ...["SOPInstanceStatus", "SOPAuthorizationDateTime", "SOPAuthorizationComment", "QueryRetrieveView"] as const,
  ...["SmallestImagePixelValue", "LargestImagePixelValue"] as const,
);

/** What dcmkit works out when it joins. A slice that had one of these has it among its unassigned attributes. */
const WORKED_OUT = tagSet(
  ...["ImageType", "PixelPresentation", "VolumetricProperties", "VolumeBasedCalculationTechnique"] as const,
  ...["ContentDate", "ContentTime", "AcquisitionDateTime", "ContentQualification", "PresentationLUTShape"] as const,
  ...["LossyImageCompression", "LossyImageCompressionRatio", "LossyImageCompressionMethod", "RescaleType"] as const,
  ...["ReferencedImageEvidenceSequence", "SourceImageEvidenceSequence", "AcquisitionContextSequence"] as const,
  ...["SpacingBetweenSlices", "NumberOfSlices"] as const,
);

/** The groups that dcmkit fills with a slice's own elements. */
const COPIED_GROUPS = tagSet(
  ...["PixelMeasuresSequence", "PlanePositionSequence", "PlaneOrientationSequence", "FrameVOILUTSequence"] as const,
  ...["PixelValueTransformationSequence", "ReferencedImageSequence", "RealWorldValueMappingSequence"] as const,
  "DerivationImageSequence",
);

/** Groups that a classic image has as sequences too, or whose items would lose their meaning at the top level. */
const KEPT_WHOLE = tagSet(
  ...["ReferencedImageSequence", "RealWorldValueMappingSequence", "CTAdditionalXRaySourceSequence"] as const,
  ...["MultienergyCTProcessingSequence", "MultienergyCTCharacteristicsSequence", "ContrastBolusUsageSequence"] as const,
  ...["MRSpatialSaturationSequence", "MRVelocityEncodingSequence", "MRArterialSpinLabelingSequence"] as const,
);

/** The groups that record a conversion. */
const CONVERSION_GROUPS = tagSet(
  "UnassignedSharedConvertedAttributesSequence",
  "UnassignedPerFrameConvertedAttributesSequence",
  "ConversionSourceAttributesSequence",
);

/** What a multi-frame object has for each of its frames. */
export interface Unfolding {
  /** The top-level attributes that hold for a single frame. */
  readonly base: Dataset;
  /** Whether dcmkit joined the object, so that its unassigned attributes have all that the rest does not. */
  readonly joinedHere: boolean;
}

function asTheSlicesHadIt(top: Dataset, joiner: number, enhancedCt: boolean): Dataset {
  const others = (get(top, "ContributingEquipmentSequence") ?? []).toSpliced(joiner, 1);
  let base = filterElements(
    remove(withoutSetAside(top), "ContributingEquipmentSequence"),
    ({ tag }) => !WORKED_OUT.has(tag),
  );
  if (others.length > 0) base = putElement(base, sequenceElement("ContributingEquipmentSequence", others));
  if (!enhancedCt) return base;
  if (get(base, "BurnedInAnnotation") === "NO") base = remove(base, "BurnedInAnnotation");
  if (get(base, "Manufacturer") !== DCMKIT.Manufacturer) return base;
  return remove(base, "Manufacturer", "ManufacturerModelName", "DeviceSerialNumber", "SoftwareVersions");
}

/** Looks at an object's top level, which must have no pixel data. */
export function unfolding(dataset: Dataset): Unfolding {
  const top = filterElements(dataset, ({ tag }) => !FRAME_STRUCTURE.has(tag) && !OF_THE_INSTANCE.has(tag));
  const joiner = joinerIndex(dataset), enhancedCt = get(dataset, "SOPClassUID") === ENHANCED_CT_IOD.sopClassUid;
  return { base: joiner < 0 ? top : asTheSlicesHadIt(top, joiner, enhancedCt), joinedHere: joiner >= 0 };
}

/** The item of a group whose attributes can stand at the top level. */
function flatItem(group: Element): Dataset | undefined {
  const flat = group.kind === "sequence" && !isPrivate(group.tag) && !KEPT_WHOLE.has(group.tag);
  return flat && group.items.length <= 1 ? group.items[0] ?? EMPTY_DATASET : undefined;
}

/**
 * A frame's top-level attributes, with those of its `groups` laid over them. A group stays a sequence if it has several
 * items, or if another group has given one of its attributes a different value.
 */
export function unfoldFrame({ base, joinedHere }: Unfolding, groups: Dataset): Result<Dataset> {
  const flat = new Map<Tag, Element>(), withPrivate: Dataset[] = [];
  const wanted = ({ tag }: Element): boolean => !FRAME_STRUCTURE.has(tag) && !(joinedHere && WORKED_OUT.has(tag));
  for (const stored of groups.elements) {
    if (CONVERSION_GROUPS.has(stored.tag)) continue;
    if (joinedHere && !COPIED_GROUPS.has(stored.tag) && !isPrivate(stored.tag)) continue;
    const group = resolveOrKeep(stored, groups), item = flatItem(group);
    if (item && get(item, "WindowCenterWidthExplanation")?.[0] === MEASURED_WINDOW) continue;
    const clashes = item?.elements.some((one) => !isPrivate(one.tag) && !isSame(one, flat.get(one.tag) ?? one));
    if (!item || clashes || has(item, "SpecificCharacterSet")) flat.set(group.tag, group);
    else {
      for (const element of item.elements) {
        if (!isPrivate(element.tag) && wanted(element)) flat.set(element.tag, element);
      }
      if (item.elements.some(({ tag }) => isPrivate(tag))) {
        withPrivate.push(filterElements(item, ({ tag }) => isPrivate(tag)));
      }
    }
  }
  return layAll(base, fromElements(flat.values()), ...withPrivate);
}

/** Lays datasets over one another, the first at the bottom. */
export function layAll(base: Dataset, ...layers: readonly Dataset[]): Result<Dataset> {
  return layers.reduce<Result<Dataset>>((below, layer) => below.ok ? layOver(below.value, layer) : below, ok(base));
}
