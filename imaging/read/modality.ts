// What turns a frame's stored values into real ones, and the sequences of grey tables.
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import { ok, reasonOf, type Result } from "../../core/result.ts";
import { type LookupTable, NO_RESCALE, type Rescale } from "../image.ts";
import { groupItem, optional, type ReadContext, warn } from "./context.ts";
import { atOwnDepth, readLookupTable } from "./tables.ts";

/** In X-ray angiography and fluoroscopy the modality step serves subtraction, and windows apply to stored values. */
export function showsStoredValues(dataset: Dataset): boolean {
  return /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.12\.[123]$/.test(get(dataset, "SOPClassUID") ?? "");
}

/** A damaged table costs a warning, not the picture. A source that cannot be read is still an error. */
export function tolerate<T>(context: ReadContext, what: string, read: Result<T>): Result<T | undefined> {
  if (read.ok || read.error.kind === "io") return read;
  warn(context, `The ${what} is ignored: ${reasonOf(read.error)}`, read.error.path);
  return ok(undefined);
}

/** The windows or tables that are offered: far more than any image has, but not the millions that a value can hold. */
export function firstChoices<T>(context: ReadContext, path: string, all: readonly T[] = []): readonly T[] {
  if (all.length > 64) warn(context, `Only the first 64 of ${all.length} are read`, path);
  return all.slice(0, 64);
}

/** The modality, VOI or presentation tables of an item, without those that are damaged. */
export async function readTables(
  context: ReadContext,
  item: Dataset,
  kind: "Modality" | "VOI" | "Presentation",
  signed: (table: Dataset) => boolean,
): Promise<Result<LookupTable[]>> {
  const tables: LookupTable[] = [];
  for (const source of firstChoices(context, `${kind}LUTSequence`, optional(context, item, `${kind}LUTSequence`))) {
    const table = tolerate(context, `${kind} LUT`, await readLookupTable(context, source, signed(source)));
    if (!table.ok) return table;
    if (table.value) tables.push(kind === "Modality" ? table.value : atOwnDepth(context, table.value));
  }
  if (kind !== "VOI" && tables.length > 1) {
    warn(
      context,
      `There are ${tables.length} tables where one is allowed, and the first is used`,
      `${kind}LUTSequence`,
    );
  }
  return ok(tables);
}

/** The frame's rescale or modality table. `signed` tells whether its stored values are. */
export async function readModality(context: ReadContext, signed: boolean): Promise<Result<Rescale | LookupTable>> {
  if (showsStoredValues(context.dataset)) return ok(NO_RESCALE);
  const item = groupItem(context.dataset, context.frame, "PixelValueTransformationSequence");
  const tables = await readTables(context, item, "Modality", () => signed);
  if (!tables.ok) return tables;
  const slope = optional(context, item, "RescaleSlope") ?? 1,
    intercept = optional(context, item, "RescaleIntercept") ?? 0;
  if (tables.value.length > 0) {
    if (slope !== 1 || intercept !== 0) {
      warn(context, "The file has both a modality table and a rescale, and the table is used", "RescaleSlope");
    }
    return ok(tables.value[0]);
  }
  if (
    (get(context.dataset, "RescaleSlope") ?? slope) !== slope ||
    (get(context.dataset, "RescaleIntercept") ?? intercept) !== intercept
  ) {
    warn(context, "The rescale disagrees with that of the frame's functional groups, which is used", "RescaleSlope");
  }
  if (slope !== 0 && Number.isFinite(slope) && Number.isFinite(intercept)) return ok({ slope, intercept });
  warn(context, `A rescale with slope ${slope} and intercept ${intercept} is ignored`, "RescaleSlope");
  return ok(NO_RESCALE);
}
