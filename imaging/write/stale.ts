// Attributes that new pixels make untrue, and that cannot be worked out again. PS3.6 names a family alike in every
// module, so each is a pattern over keywords.
import { has } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset, Element } from "../../core/dataset/types.ts";
import { transformWithin } from "../../core/dataset/walk.ts";
import { nameOf } from "../../core/dictionary/dictionary.ts";
import { isPrivate } from "../../core/dictionary/tag.ts";
import { rawElement, sequenceElement } from "../../core/values/raw.ts";

const ORIGINAL_ATTRIBUTES = 0x04000561;

/** Subtraction names its frames by number, and shifts them by pixels. */
const MASKS = /^(MaskSubtraction|FramePixelShift|RecommendedViewing)/;
const FRAME_NUMBERS = /^(RWave|Representative|FrameDisplaySeq)|Frame.*OfInterest|Trim$/;
const COORDINATES =
  /UltrasoundRegions|DisplayShutter|^Collimator(Shape|.*Edge)|(ar|al)Collimator|SensingRegions|^FieldOfView(Or|Ro|Ho|Se)|^PixelDataArea|BiopsyTarget|CenterPointCoord|FrameLocation|Anatomic.*ReferencePoint|ToLocalizer/;
const SHUTTERS = /Shutter(?!Speed)/;
const AXES = /^(InPlanePhaseEncodingDirection|AcquisitionMatrix)$/;
const STORED_VALUES =
  /RealWorldValueMapping|StoredValueColor|PaletteColor|^Pixel(Component|ValueMapping)|RelationshipLUT|ZeroVelocity|^TableOf|Table(Break|Entries)/;

/** What has happened to the pixels. */
export interface Changes {
  /** Frames were left out, repeated or reordered. */
  readonly selected: boolean;
  readonly moved: boolean;
  /** Rows became columns. */
  readonly turned: boolean;
  /** A stored value no longer means what it did. */
  readonly revalued: boolean;
}

/** A text that changes when the meaning of a dataset's stored values does. */
export function meaningOfValues(dataset: Dataset): string {
  const slope = get(dataset, "RescaleSlope") ?? 1;
  return [
    // A decoder undoes the colour transforms of JPEG 2000, so its stored values are RGB.
    get(dataset, "PhotometricInterpretation")?.replace("CHROME1", "CHROME2").replace(/YBR_.CT/, "RGB"),
    has(dataset, "ModalityLUTSequence"),
    // A rescale with a slope of 0 is ignored.
    slope || 1,
    slope && (get(dataset, "RescaleIntercept") ?? 0),
  ].join();
}

/** The record of earlier values stays true, and only its maker knows what a private sequence describes. */
function describesPixels({ tag }: Element): boolean {
  return !isPrivate(tag) && tag !== ORIGINAL_ATTRIBUTES;
}

/** Removes, at every depth, what the changes have made untrue, and adds its keywords to `dropped`. */
export function dropStale(
  dataset: Dataset,
  { selected, moved, turned, revalued }: Changes,
  dropped: Set<string>,
): Dataset {
  const patterns = [
    (selected || moved) && MASKS,
    selected && FRAME_NUMBERS,
    moved && COORDINATES,
    // A bitmap shutter moves with its overlay.
    moved && !get(dataset, "ShutterShape")?.includes("BITMAP") && SHUTTERS,
    turned && AXES,
    revalued && STORED_VALUES,
  ];
  return transformWithin(dataset, describesPixels, (element, parent) => {
    const keyword = nameOf(element.tag);
    if (moved && keyword === "SpatialLocationsPreserved") return rawElement(element.tag, "CS", "NO");
    // A source's orientation is allowed only beside REORIENTED_ONLY.
    const ofSource = moved && keyword === "PatientOrientation" && has(parent, "SpatialLocationsPreserved");
    if (!ofSource && !patterns.some((pattern) => pattern && pattern.test(keyword))) return element;
    dropped.add(keyword);
    // A slide's centre point is of type 2.
    return keyword.includes("CenterPoint") ? sequenceElement(element.tag, []) : undefined;
  });
}
