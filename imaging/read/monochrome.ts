import { has } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import { ok, type Result } from "../../core/result.ts";
import { isUsableWindow } from "../grey/curves.ts";
import { hasWholeValues, possibleRange } from "../grey/window.ts";
import type { ColorPalette, ImageBase, MonochromeImage, Samples, VoiWindow } from "../image.ts";
import { isSigned } from "../samples.ts";
import { groupItem, optional, type ReadContext, warn } from "./context.ts";
import { firstChoices, readModality, readTables, tolerate } from "./modality.ts";
import { readPalette } from "./tables.ts";

function readWindows(context: ReadContext, item: Dataset, wholeValues: boolean): VoiWindow[] {
  const centers = firstChoices(context, "WindowCenter", optional(context, item, "WindowCenter")),
    widths = optional(context, item, "WindowWidth") ?? [];
  const explanations = get(item, "WindowCenterWidthExplanation") ?? [];
  const named = get(item, "VOILUTFunction") ?? "LINEAR";
  const curve = named === "SIGMOID" || named === "LINEAR_EXACT" ? named : "LINEAR";
  if (curve !== named) warn(context, "The VOI function is unknown, and is taken as LINEAR", "VOILUTFunction");
  if (widths.length > centers.length && centers.length < 64) {
    warn(context, "A window has a width but no centre, and is ignored", "WindowCenter");
  }
  return centers.flatMap((center, index) => {
    const width = widths[index];
    // LINEAR is made for whole numbers. On fractions, a width of 1 would show nothing but black and white.
    const narrow = curve === "LINEAR" && width > 0 && (width < 1 || (width === 1 && !wholeValues));
    if (narrow) warn(context, `A LINEAR window of width ${width} is taken as LINEAR_EXACT`, "WindowWidth");
    const explanation = explanations[index] ? { explanation: explanations[index] } : {};
    const window: VoiWindow = { center, width, function: narrow ? "LINEAR_EXACT" : curve, ...explanation };
    if (isUsableWindow(window)) return [window];
    warn(context, `The window with centre ${center} and width ${width ?? "missing"} is ignored`, "WindowWidth");
    return [];
  });
}

async function readPresentation(context: ReadContext, model: string): Promise<Result<MonochromeImage["presentation"]>> {
  const expected = model === "MONOCHROME1" ? "INVERSE" : "IDENTITY";
  const shape = get(context.dataset, "PresentationLUTShape");
  if (/^(IDENTITY|INVERSE|LIN OD)$/.test(shape ?? "") && get(context.dataset, "PresentationLUTSequence")?.length) {
    warn(
      context,
      "The file has both a presentation shape and a table, and the shape is used",
      "PresentationLUTSequence",
    );
  }
  if (shape === "IDENTITY" || shape === "INVERSE") {
    if (shape !== expected) warn(context, `${shape} disagrees with ${model}, and is followed`, "PresentationLUTShape");
    return ok(shape);
  }
  if (shape === "LIN OD") return ok(shape);
  if (shape) warn(context, "The presentation shape is unknown, and is ignored", "PresentationLUTShape");
  const tables = await readTables(context, context.dataset, "Presentation", () => false);
  return tables.ok ? ok(tables.value[0] ?? expected) : tables;
}

function readPadding(context: ReadContext, samples: Samples): MonochromeImage["padding"] {
  // A segmentation's padding value is its background label, and its lowest real label must not become black.
  if (has(context.dataset, "SegmentationType")) return undefined;
  const prefix = samples instanceof Float32Array ? "Float" : samples instanceof Float64Array ? "DoubleFloat" : "";
  const value = optional(context, context.dataset, `${prefix}PixelPaddingValue`);
  if (value === undefined) return undefined;
  const limit = optional(context, context.dataset, `${prefix}PixelPaddingRangeLimit`) ?? value;
  // The sign follows the pixels, whichever of US and SS the file used.
  const ends = [value, limit].map((end) => prefix ? end : isSigned(samples) ? end << 16 >> 16 : end & 0xffff);
  return ends.some(Number.isNaN) ? undefined : [Math.min(...ends), Math.max(...ends)];
}

async function readSupplementalPalette(
  context: ReadContext,
  samples: Samples,
): Promise<Result<ColorPalette | undefined>> {
  const { dataset, frame } = context;
  let presentation = get(dataset, "PixelPresentation");
  if (presentation === "MIXED") {
    const items = (["CTImageFrameTypeSequence", "MRImageFrameTypeSequence"] as const).map((group) =>
      groupItem(dataset, frame, group)
    );
    presentation = get(items.find((item) => item !== dataset) ?? dataset, "PixelPresentation");
  }
  if (presentation !== "COLOR") return ok(undefined);
  return tolerate(context, "supplemental palette", await readPalette(context, isSigned(samples)));
}

/** Gathers what the dataset and its functional groups say about showing a grey frame. */
export async function readMonochrome(
  context: ReadContext,
  base: ImageBase,
  model: MonochromeImage["model"],
  samples: Samples,
): Promise<Result<MonochromeImage>> {
  const modality = await readModality(context, isSigned(samples));
  if (!modality.ok) return modality;
  const values = { samples, bits: base.bits, modality: modality.value };
  const voi = groupItem(context.dataset, context.frame, "FrameVOILUTSequence");
  const windows = readWindows(context, voi, hasWholeValues(values));
  // The sign is that of the modality values (PS3.3 C.11.2.1.1). An SS may be the guess of an earlier reader, so it
  // counts only if the table then reaches those values.
  const signed = (table: Dataset): boolean => {
    const [count, first] = get(table, "LUTDescriptor") ?? [];
    return possibleRange(values)[0] < 0 || first < 0 && first + (count || 65536) > 0;
  };
  const voiTables = await readTables(context, voi, "VOI", signed);
  if (!voiTables.ok) return voiTables;
  const presentation = await readPresentation(context, model);
  if (!presentation.ok) return presentation;
  const palette = await readSupplementalPalette(context, samples);
  if (!palette.ok) return palette;
  const padding = readPadding(context, samples);
  return ok({
    ...{ ...base, ...values, model, windows, voiTables: voiTables.value, presentation: presentation.value },
    ...(padding ? { padding } : {}),
    ...(palette.value ? { supplementalPalette: palette.value } : {}),
  });
}
