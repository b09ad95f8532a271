// The public ways from a series to its volumes.
import { checkArray, checkChoice, checkLimit, checkObject, checkOptions } from "../../core/arguments.ts";
import { checkDecodeOptions, DECODE_OPTIONS } from "../../core/codecs/checks.ts";
import type { StoredValues } from "../../core/pixels/stored_values.ts";
import { SOURCE_OPTIONS } from "../../core/read/options.ts";
import { fail, guardedAsync, ok, type Result } from "../../core/result.ts";
import type { Stack } from "../../iod/series/stacks.ts";
import type { Series } from "../../iod/series/types.ts";
import { ALLOWANCES, chooseStacks } from "./choose_stacks.ts";
import { type OpenSeriesVolume, openStack, type SeriesFacts, type VolumeOptions } from "./stack_volume.ts";
import { loadVolume, type Volume } from "./volume.ts";

/** A volume from a series, in memory. */
export interface SeriesVolume extends Omit<Volume<StoredValues>, "affine" | "warnings">, SeriesFacts {}

function stacksOf(series: Series, options: VolumeOptions): Result<Stack[]> {
  const names = { ...SOURCE_OPTIONS, ...DECODE_OPTIONS, values: true, dtype: true, allow: true, maxBytes: true };
  return checkObject(series, "A series from listSeries", "instances", "stacks", "problems") ??
    checkOptions(options, names) ?? checkDecodeOptions(options) ?? checkLimit("maxBytes", options.maxBytes) ??
    checkChoice("values", options.values, ["real", "stored"]) ??
    checkChoice("dtype", options.dtype, ["float32", "float64"]) ??
    checkArray(options.allow ?? [], "A list of what to allow", (one) => checkChoice("allow", one, ALLOWANCES)) ??
    chooseStacks(series, options.allow ?? []);
}

/**
 * Opens all the volumes of a series, the largest first. There are several where its images differ in size, spacing or
 * place, and with `allow: ["mixed-orientations"]` in orientation.
 *
 * @example
 * ```ts
 * import { unwrap } from "@dcmkit/dcmkit";
 * import { openVolumes, type Series } from "@dcmkit/dcmkit/series";
 *
 * async function shapes(series: Series) {
 *   return unwrap(await openVolumes(series, { allow: ["mixed-orientations"] })).map(({ shape }) => shape);
 * }
 * ```
 */
export function openVolumes(series: Series, options: VolumeOptions = {}): Promise<Result<OpenSeriesVolume[]>> {
  return openStacks(series, options, false);
}

/** As {@link openVolumes}. `reuse` is as for `openStack`, and suits a caller that writes each slice before it reads on. */
export function openStacks(
  series: Series,
  options: VolumeOptions,
  reuse: boolean,
): Promise<Result<OpenSeriesVolume[]>> {
  return guardedAsync("openVolumes", async () => {
    const stacks = stacksOf(series, options), volumes: OpenSeriesVolume[] = [];
    if (!stacks.ok) return stacks;
    for (const stack of stacks.value) {
      const volume = await openStack(series, stack, options, reuse);
      if (!volume.ok) return volume;
      volumes.push(volume.value);
    }
    return ok(volumes);
  });
}

/**
 * Opens a series as one volume, whose slices are read when they are asked for. A gap, uneven spacing, a duplicate or
 * mixed orientations is an error that names the slices, unless `allow` lists it.
 *
 * @example
 * ```ts
 * import { unwrap } from "@dcmkit/dcmkit";
 * import { openVolume, type Series } from "@dcmkit/dcmkit/series";
 *
 * async function middleSlice(series: Series) {
 *   const volume = unwrap(await openVolume(series));
 *   return unwrap(await volume.read(volume.shape[0] >> 1));
 * }
 * ```
 */
export function openVolume(series: Series, options: VolumeOptions = {}): Promise<Result<OpenSeriesVolume>> {
  return guardedAsync("openVolume", () => {
    const stacks = stacksOf(series, options);
    if (!stacks.ok) return stacks;
    if (stacks.value.length === 1) return openStack(series, stacks.value[0], options);
    return fail(
      "invalid-object",
      `The series holds ${stacks.value.length} volumes of different geometry: use openVolumes`,
    );
  });
}

/**
 * As {@link openVolume}, but reads all the slices into one typed array.
 *
 * @example
 * ```ts
 * import { unwrap } from "@dcmkit/dcmkit";
 * import { readVolume, type Series } from "@dcmkit/dcmkit/series";
 *
 * async function boneMask(ct: Series) {
 *   const { values, shape, affine } = unwrap(await readVolume(ct));
 *   return { shape, affine, values: Uint8Array.from(values, (hounsfield) => hounsfield > 300 ? 1 : 0) };
 * }
 * ```
 */
export async function readVolume(series: Series, options: VolumeOptions = {}): Promise<Result<SeriesVolume>> {
  const opened = await openVolume(series, options);
  if (!opened.ok) return opened;
  const { affine, stack, rescales, warnings } = opened.value;
  const loaded = await loadVolume(opened.value, { maxBytes: options.maxBytes });
  return loaded.ok ? ok({ ...loaded.value, affine, stack, rescales, warnings }) : loaded;
}
