// What the frames' CT Image Frame Type groups add up to (PS3.3 C.8.16.1 and C.8.16.2).
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import { getGroup, perFrameItems, resolveGroups } from "./view.ts";

/**
 * The attributes that sum up, for the whole image, what each frame's CT Image Frame Type group says.
 *
 * @internal
 */
export type CtSummaryKeyword =
  | "ImageType"
  | "PixelPresentation"
  | "VolumetricProperties"
  | "VolumeBasedCalculationTechnique";

/** In each position, the value that all frames have, or MIXED. Nothing if no frame has the attribute. */
export function summaryOf(dataset: Dataset, keyword: CtSummaryKeyword): string[] | undefined {
  const summary: string[] = [];
  dataset = resolveGroups(dataset);
  const items = new Set(perFrameItems(dataset).map((_, frame) => getGroup(dataset, frame, "CTImageFrameTypeSequence")));
  for (const item of items) {
    [item && get(item, keyword === "ImageType" ? "FrameType" : keyword) || []].flat().forEach((value, i) => {
      // Values 2 and 3 may not be MIXED.
      summary[i] = !summary[i] ? value : summary[i] === value || i === 1 || i === 2 ? summary[i] : "MIXED";
    });
  }
  return summary.length > 0 ? summary : undefined;
}
