import { filterElements, has, putElement, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import { createDataset, setAll } from "../../core/dataset/set.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import { makeTag } from "../../core/dictionary/tag.ts";
import { fail, ok, type Result } from "../../core/result.ts";
import { rawElement } from "../../core/values/raw.ts";
import { packBits } from "../../core/pixels/bits.ts";
import type { DicomImage } from "../image.ts";
import { activePlanes, isOverlayGroup } from "../overlays/plane.ts";
import type { OverlayPlane } from "../overlays/types.ts";

/** Writes one group. `frames` has the plane of each image, where it has one. */
function putPlane(dataset: Dataset, frames: readonly (OverlayPlane | undefined)[]): Result<Dataset> {
  const first = frames.findIndex(Boolean), run = frames.slice(first, frames.findLastIndex(Boolean) + 1);
  const { group, columns, rows, left, top, type, label, description, mode, pValue } = run[0]!;
  if (
    run.some((plane) =>
      plane && (plane.columns !== columns || plane.rows !== rows || plane.left !== left || plane.top !== top)
    )
  ) {
    return fail(
      "invalid-argument",
      `The overlay in group ${group.toString(16)} must have one size and place in all frames`,
    );
  }
  const attributes = createDataset({
    ...{ OverlayRows: rows, OverlayColumns: columns, OverlayOrigin: [top + 1, left + 1], OverlayType: type },
    ...{ OverlayBitsAllocated: 1, OverlayBitPosition: 0, OverlayLabel: label, OverlayDescription: description },
    ...(frames.length > 1 ? { NumberOfFramesInOverlay: run.length, ImageFrameOrigin: first + 1 } : {}),
  });
  if (!attributes.ok) return attributes;
  const blank = new Uint8Array(columns * rows);
  const data = rawElement("OverlayData", "OW", packBits(run.map((plane) => plane?.samples ?? blank), 2));
  const written = [...attributes.value.elements, data]
    .map((element) => ({ ...element, tag: makeTag(group, element.tag & 0xffff) }))
    .reduce(putElement, dataset);
  if (mode !== "shutter" || has(written, "ShutterShape")) return ok(written);
  return setAll(written, { ShutterShape: "BITMAP", ShutterOverlayGroup: group, ShutterPresentationValue: pValue });
}

/** Replaces a dataset's overlays by those of the images, each as separate Overlay Data. */
export function putOverlays(dataset: Dataset, images: readonly DicomImage[]): Result<Dataset> {
  const planes = images.map((image) => activePlanes(image).filter(({ samples }) => samples.length > 0));
  const bare = filterElements(dataset, ({ tag }) => !isOverlayGroup(tag >>> 16));
  const bitmapShutter = get(bare, "ShutterShape")?.includes("BITMAP");
  let result: Result<Dataset> = ok(
    bitmapShutter ? remove(bare, "ShutterShape", "ShutterOverlayGroup", "ShutterPresentationValue") : bare,
  );
  for (const group of new Set(planes.flat().map((plane) => plane.group))) {
    if (result.ok) result = putPlane(result.value, planes.map((list) => list.find((plane) => plane.group === group)));
  }
  return result;
}
