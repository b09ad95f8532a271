// Attributes that new pixels make untrue, and that cannot be worked out again. PS3.6 names a family alike in every
// module, so each is a pattern over keywords.
import { has } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import { transform } from "../../core/dataset/walk.ts";
import { nameOf } from "../../core/dictionary/dictionary.ts";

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
  return [
    get(dataset, "PhotometricInterpretation")?.replace("CHROME1", "CHROME2"),
    has(dataset, "ModalityLUTSequence"),
    get(dataset, "RescaleSlope") ?? 1,
    get(dataset, "RescaleIntercept") ?? 0,
  ].join();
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
  return transform(dataset, (element) => {
    const keyword = nameOf(element.tag);
    return patterns.some((pattern) => pattern && pattern.test(keyword)) ? void dropped.add(keyword) : element;
  });
}
