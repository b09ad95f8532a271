// Which type holds the values of a series, and how each slice's values get there.
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import type { FrameLayout } from "../../core/codecs/codec.ts";
import type { Lend } from "../../core/pixels/lent_arrays.ts";
import type { StoredValues } from "../../core/pixels/stored_values.ts";
import { fail, ok, type Result, type Warning, warning } from "../../core/result.ts";
import { getGroup } from "../../iod/groups/view.ts";
import { withUnassigned } from "../../iod/series/contrast.ts";
import type { LookupTable, Rescale } from "../image.ts";
import { readModality } from "../read/modality.ts";
import { type Dtype, dtypeOf, itemSize, newValues } from "./volume.ts";

/** What turns a frame's stored values into real ones. */
export type Modality = Rescale | LookupTable;

/** How one slice's values are stored, and what is to be done to them. */
export interface SlicePlan {
  readonly layout: FrameLayout;
  readonly modality: Modality;
}

function isIdentity(modality: Modality): boolean {
  return "slope" in modality && modality.slope === 1 && modality.intercept === 0;
}

/** A frame's rescale or modality table. That of an RT Dose is its Dose Grid Scaling. */
export async function modalityOf(
  dataset: Dataset,
  frame: number,
  layout: FrameLayout,
  warnings: Warning[],
): Promise<Result<Modality>> {
  const slope = get(dataset, "DoseGridScaling");
  if (slope) return ok({ slope, intercept: 0 });
  const modality = await readModality(
    { dataset: withUnassigned(dataset, frame), frame, measureTableDepth: false, warnings },
    layout.sampleFormat === "signed",
  );
  const mapping = modality.ok && isIdentity(modality.value) &&
    getGroup(dataset, frame, "RealWorldValueMappingSequence");
  if (mapping && (get(mapping, "RealWorldValueSlope") !== 1 || get(mapping, "RealWorldValueIntercept") !== 0)) {
    warnings.push(warning("Its Real World Value Mapping is not applied"));
  }
  return modality;
}

/** The least and greatest values that a slice can have, if all are whole numbers. */
function wholeRange({ layout: { sampleFormat, bitsStored }, modality }: SlicePlan): number[] | undefined {
  if (!("slope" in modality)) return [0, 65_535];
  const { slope, intercept } = modality,
    least = sampleFormat === "signed" && bitsStored > 1 ? -(2 ** (bitsStored - 1)) : 0;
  if (sampleFormat === "float" || !Number.isInteger(slope) || !Number.isInteger(intercept)) return;
  return [least, least + 2 ** bitsStored - 1].map((value) => value * slope + intercept);
}

const INTEGER_TYPES: readonly (readonly [Dtype, least: number, most: number])[] = [
  ["uint8", 0, 255],
  ["int8", -128, 127],
  ["uint16", 0, 65_535],
  ["int16", -32_768, 32_767],
  ["uint32", 0, 2 ** 32 - 1],
  ["int32", -(2 ** 31), 2 ** 31 - 1],
];

/** The smallest type, no narrower than the files' own, that holds every value that the slices could have. */
export function typeFor(plans: readonly SlicePlan[]): Dtype {
  const ranges = plans.map(wholeRange),
    bits = plans.reduce((most, { layout }) => Math.max(most, layout.bitsAllocated), 8);
  if (ranges.includes(undefined)) {
    return plans.every(({ layout }) => layout.bitsAllocated <= (layout.sampleFormat === "float" ? 32 : 16))
      ? "float32"
      : "float64";
  }
  const ends = (ranges as number[][]).flat();
  const fitting = INTEGER_TYPES.find(([dtype, least, most]) =>
    itemSize(dtype) * 8 >= bits && ends.every((end) => end >= least && end <= most)
  );
  return fitting?.[0] ?? "float64";
}

/** Applies a rescale or a table. The values are not copied if there is nothing to do. */
export function convertValues(
  values: StoredValues,
  modality: Modality,
  dtype: Dtype,
  lend?: Lend,
): Result<StoredValues> {
  if (isIdentity(modality) && dtypeOf(values) === dtype) return ok(values);
  const real = newValues(dtype, values.length, lend) as StoredValues, whole = !dtype.startsWith("float");
  if (!("slope" in modality)) {
    const { first, entries } = modality, last = entries.length - 1;
    for (let i = 0; i < values.length; i++) {
      real[i] = entries[Math.min(last, Math.max(0, Math.round(values[i]) - first))];
    }
    return ok(real);
  }
  const { slope, intercept } = modality;
  for (let i = 0; i < values.length; i++) {
    const value = values[i] * slope + intercept;
    real[i] = value;
    // A codestream can hold more bits than its dataset says.
    if (whole && real[i] !== value) {
      return fail("invalid-value", `The stored value ${values[i]} does not fit its BitsStored`);
    }
  }
  return ok(real);
}
