// Keeps the attributes that say what grey values mean true for the samples that are written.
import { has, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import { type DatasetInput, setAll } from "../../core/dataset/set.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import { fail, ok, type Result } from "../../core/result.ts";
import { type DicomImage, isMonochrome, type LookupTable, type MonochromeImage, type Rescale } from "../image.ts";
import { groupItem } from "../read/context.ts";
import { showsStoredValues } from "../read/modality.ts";
import { isFloat } from "../samples.ts";

const RESCALE = ["RescaleSlope", "RescaleIntercept", "RescaleType"] as const;
const VOI = [
  "WindowCenter",
  "WindowWidth",
  "WindowCenterWidthExplanation",
  "VOILUTFunction",
  "VOILUTSequence",
] as const;
const PRESENTATION = ["PresentationLUTShape", "PresentationLUTSequence"] as const;
const PADDING = ["PixelPaddingValue", "PixelPaddingRangeLimit"] as const;

function tableItem({ first, bits, entries, explanation }: LookupTable): DatasetInput {
  // With a negative first value the descriptor is SS, and then a large count must be spelled as SS too.
  const count = first < 0 ? entries.length << 16 >> 16 : entries.length & 0xffff;
  return { LUTDescriptor: [count, first, bits], LUTExplanation: explanation, LUTData: entries };
}

function statedRescale(item: Dataset): Rescale {
  return { slope: get(item, "RescaleSlope") ?? 1, intercept: get(item, "RescaleIntercept") ?? 0 };
}

function isSameRescale(one: Rescale | LookupTable, other: Rescale | LookupTable): boolean {
  if ("entries" in one || "entries" in other) return "entries" in one && "entries" in other;
  return one.slope === other.slope && one.intercept === other.intercept;
}

function putModality(dataset: Dataset, images: readonly MonochromeImage[]): Result<Dataset> {
  if (showsStoredValues(dataset)) return ok(dataset);
  const { modality } = images[0];
  const items = images.map(({ frame }) => groupItem(dataset, frame, "PixelValueTransformationSequence"));
  const fits = ({ modality: own }: MonochromeImage, index: number): boolean =>
    items[index] !== dataset && has(items[index], "ModalityLUTSequence")
      ? "entries" in own
      : isSameRescale(own, items[index] === dataset ? modality : statedRescale(items[index]));
  if (!images.every(fits)) {
    return fail(
      "invalid-argument",
      "Each image must have the rescale of its functional groups, or else all the same one",
    );
  }
  if (items[0] !== dataset) return ok(dataset);
  const [tableBefore] = get(dataset, "ModalityLUTSequence") ?? [];
  const unit = (tableBefore ? get(tableBefore, "ModalityLUTType") : get(dataset, "RescaleType")) ?? "US";
  if ("entries" in modality) {
    return setAll(remove(dataset, ...RESCALE), {
      ModalityLUTSequence: [{ ...tableItem(modality), ModalityLUTType: unit }],
    });
  }
  if (!tableBefore && isSameRescale(modality, statedRescale(dataset))) return ok(dataset);
  return setAll(remove(dataset, "ModalityLUTSequence"), {
    ...{ RescaleSlope: modality.slope, RescaleIntercept: modality.intercept },
    RescaleType: tableBefore || !has(dataset, "RescaleSlope") ? unit : undefined,
  });
}

function putVoi(dataset: Dataset, { windows, voiTables, frame }: MonochromeImage): Result<Dataset> {
  if (groupItem(dataset, frame, "FrameVOILUTSequence") !== dataset) return ok(dataset);
  // The file has one function for all its windows.
  const curve = windows[0]?.function ?? "LINEAR";
  const kept = windows.filter((window) => (window.function ?? "LINEAR") === curve);
  const explanations = kept.map(({ explanation }) => explanation ?? "");
  return setAll(remove(dataset, ...VOI), {
    WindowCenter: kept.length > 0 ? kept.map(({ center }) => center) : undefined,
    WindowWidth: kept.length > 0 ? kept.map(({ width }) => width) : undefined,
    WindowCenterWidthExplanation: explanations.some(Boolean) ? explanations : undefined,
    VOILUTFunction: curve === "LINEAR" ? undefined : curve,
    VOILUTSequence: voiTables.length > 0 ? voiTables.map(tableItem) : undefined,
  });
}

/** Writes the images' modality step, windows, polarity and padding, or removes them all for colour. */
export function putDisplay(dataset: Dataset, images: readonly DicomImage[]): Result<Dataset> {
  const greys = images.filter(isMonochrome), [image] = greys;
  if (!image) return ok(remove(dataset, ...RESCALE, ...VOI, ...PADDING, ...PRESENTATION, "ModalityLUTSequence"));
  let result = putModality(remove(dataset, "ICCProfile", "ColorSpace", ...PRESENTATION), greys);
  if (result.ok) result = putVoi(result.value, image);
  if (!result.ok) return result;
  const { presentation, padding, model, samples } = image;
  const usual = presentation === (model === "MONOCHROME1" ? "INVERSE" : "IDENTITY") &&
    !has(dataset, "PresentationLUTShape");
  const padded = padding && !isFloat(samples);
  return setAll(has(dataset, "SegmentationType") ? result.value : remove(result.value, ...PADDING), {
    PresentationLUTSequence: typeof presentation === "string" ? undefined : [tableItem(presentation)],
    PresentationLUTShape: typeof presentation === "string" && !usual ? presentation : undefined,
    // Of a range, the padding value is the end that lies nearest to black.
    PixelPaddingValue: padded ? padding[model === "MONOCHROME1" ? 1 : 0] : undefined,
    PixelPaddingRangeLimit: padded && padding[0] < padding[1] ? padding[model === "MONOCHROME1" ? 0 : 1] : undefined,
  });
}
