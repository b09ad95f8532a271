// The functional groups that a classic slice's attributes go into (PS3.3 A.70, A.71 and A.72).
import { EMPTY_DATASET, fromElements, getElement, has } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import type { Keyword } from "../../core/dictionary/dictionary.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { frameAnatomy } from "./anatomy.ts";
import { derived, merge, pick } from "./attributes.ts";
import type { Kind } from "./kinds.ts";
import type { Order } from "./order.ts";
import { windowOf } from "./window.ts";

/** The one item of each of some groups. */
export type GroupItems = { readonly [K in Keyword]?: Dataset };

/** Functional groups from their items. A group whose item would be empty is left out. */
export function asGroups(items: GroupItems): Dataset {
  return fromElements(
    Object.entries(items).flatMap(([group, item]) =>
      item?.elements.length ? sequenceElement(group as Keyword, [item]) : []
    ),
  );
}

/** A date and a time as one value. The old forms with dots and colons are understood. */
export function dateTimeOf(date: string | undefined, time: string | undefined): string | undefined {
  return date && time ? date.replaceAll(".", "") + time.replaceAll(":", "") : undefined;
}

/** When a slice's acquisition began. */
export function acquiredAt(slice: Dataset): string | undefined {
  return get(slice, "AcquisitionDateTime") ?? dateTimeOf(get(slice, "AcquisitionDate"), get(slice, "AcquisitionTime"));
}

/** A slice's type and description in the terms of enhanced objects, whose value 2 is always PRIMARY (C.8.16.1). */
export function frameTypeItem(slice: Dataset, kind: Kind, origin?: "ORIGINAL" | "DERIVED"): Dataset {
  const type = get(slice, "ImageType") ?? [], original = type[0] === "ORIGINAL";
  const stated = kind.name === "PET" ? get(slice, "SeriesType")?.[0]?.replace(" ", "_") : type[2];
  const flavor = !stated || /^(AXIAL|MIXED)$/.test(stated) ? "VOLUME" : stated;
  const says = (pattern: RegExp): boolean => !original && type.some((value) => pattern.test(value));
  const technique = says(/^MIP\b/) ? "MAX_IP" : says(/^(MPR|REFORMATTED)\b/) ? "MPR" : "NONE";
  const projected = technique === "MAX_IP" || says(/^PROJECTION/) || get(slice, "SeriesType")?.[1] === "REPROJECTION";
  return derived({
    FrameType: [origin ?? (original ? "ORIGINAL" : "DERIVED"), "PRIMARY", flavor, "NONE"],
    PixelPresentation: "MONOCHROME",
    VolumetricProperties: kind.name === "CT" && flavor === "LOCALIZER" ? "DISTORTED" : projected ? "SAMPLED" : "VOLUME",
    VolumeBasedCalculationTechnique: technique,
  });
}

/** Without a Rescale Type, CT is in Hounsfield units (C.8.2.1), and the others' unit is unspecified. */
function rescaleItem(slice: Dataset, kind: Kind): Dataset {
  const hounsfield = kind.name === "CT" && get(slice, "ImageType")?.[2] !== "LOCALIZER";
  // An MR image without a rescale is not rescaled. CT and PET must state theirs.
  const identity = kind.name === "MR" ? { RescaleSlope: 1, RescaleIntercept: 0 } : {};
  const own = pick(slice, "RescaleSlope", "RescaleIntercept", "RescaleType");
  return merge(derived({ ...identity, RescaleType: hounsfield ? "HU" : "US" }), own);
}

/** A slice's Frame Content item, without its place among the other frames. */
export function contentItem(slice: Dataset): Dataset {
  const timing = derived({
    FrameAcquisitionNumber: get(slice, "AcquisitionNumber"),
    FrameAcquisitionDateTime: acquiredAt(slice),
    FrameAcquisitionDuration: get(slice, "ActualFrameDuration"),
  });
  return merge(timing, pick(slice, "FrameAcquisitionDateTime", "FrameReferenceDateTime", "FrameAcquisitionDuration"));
}

/** Groups that the object has only if every slice can fill them. */
function optionalGroups(slices: readonly Dataset[], kind: Kind): Dataset[] {
  const offered = slices.map((slice) => {
    const event = get(slice, "IrradiationEventUID")?.length === 1 && kind.name !== "MR";
    const items = asGroups({
      FrameAnatomySequence: frameAnatomy(slice),
      IrradiationEventIdentificationSequence: event ? pick(slice, "IrradiationEventUID") : undefined,
    });
    return merge(items, kind.name === "CT" ? EMPTY_DATASET : pick(slice, "RealWorldValueMappingSequence"));
  });
  const tags = offered[0].elements.map(({ tag }) => tag).filter((tag) => offered.every((groups) => has(groups, tag)));
  return offered.map((groups) => fromElements(tags.flatMap((tag) => getElement(groups, tag) ?? [])));
}

/** Software takes a multi-frame object's spacing from this item, so it states the one that the positions have. */
function measuresItem(slice: Dataset, spacing: number | undefined): Dataset {
  const own = pick(slice, "PixelSpacing", "SliceThickness", "SpacingBetweenSlices");
  const stated = get(own, "SpacingBetweenSlices") ?? NaN;
  if (spacing === undefined || Math.abs(stated - spacing) <= spacing / 10_000) return own;
  return merge(own, derived({ SpacingBetweenSlices: spacing }));
}

/** Each slice's groups, but for Frame Content and the conversion's own. `window` serves slices that have none. */
export function groupsOf(slices: readonly Dataset[], kind: Kind, order: Order, window: Dataset | undefined): Dataset[] {
  const rescaled = kind.name !== "MR" ||
    slices.some((slice) => pick(slice, "RescaleSlope", "RescaleIntercept").elements.length > 0);
  const optional = optionalGroups(slices, kind);
  return slices.map((slice, index) =>
    merge(
      optional[index],
      asGroups({
        PixelMeasuresSequence: measuresItem(slice, order.frames[index].spacing),
        PlanePositionSequence: pick(slice, "ImagePositionPatient"),
        PlaneOrientationSequence: pick(slice, "ImageOrientationPatient"),
        FrameVOILUTSequence: windowOf(slice) ?? window,
        PixelValueTransformationSequence: rescaled ? rescaleItem(slice, kind) : undefined,
        [kind.frameTypeGroup]: frameTypeItem(slice, kind),
      }),
    )
  );
}
