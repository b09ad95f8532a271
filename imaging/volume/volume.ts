// Volumes, whole in memory or a slice at a time, and the way from each to the other.
import { checkLimit, checkObject, checkOptions, wrongType } from "../../core/arguments.ts";
import { bytesOf, type TypedArrayType, typedView } from "../../core/bytes.ts";
import type { Lend } from "../../core/pixels/lent_arrays.ts";
import { attempt, fail, type Failure, guardedAsync, ok, type Result, type Warning } from "../../core/result.ts";
import type { Affine } from "../../iod/series/grid.ts";

/** A type of number, by NumPy's name for it. */
export type Dtype =
  | "uint8"
  | "int8"
  | "uint16"
  | "int16"
  | "uint32"
  | "int32"
  | "uint64"
  | "int64"
  | "float32"
  | "float64";

/** The values of a volume, or of one slice. */
export type VolumeValues =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | BigUint64Array
  | BigInt64Array
  | Float32Array
  | Float64Array;

/** A volume's size and place. */
export interface VolumeLayout {
  /**
   * The length of each axis, the slowest first, as in NumPy: `[slices, rows, columns]`. Time points, echoes and b-values
   * make a fourth axis, which comes first: `[volumes, slices, rows, columns]`.
   */
  readonly shape: readonly number[];
  /** Where the voxels lie. An array that does not say, such as one from a .npy file, has none. */
  readonly affine?: Affine;
  /** How many values each voxel has, side by side: 3 for red, green and blue. Default: 1. */
  readonly samples?: number;
  /** The seconds from one volume to the next, where the fourth axis is time and the files say. */
  readonly timeStep?: number;
  /** What was wrong but tolerated. */
  readonly warnings?: readonly Warning[];
}

/** A volume in memory. To make your own, put other values of the same shape into one: `{ ...volume, values: mask }`. */
export interface Volume<Values extends VolumeValues = VolumeValues> extends VolumeLayout {
  /** The voxels: column by column, then row by row, then slice by slice. */
  readonly values: Values;
}

/** A volume whose slices are read when they are asked for. */
export interface OpenVolume<Values extends VolumeValues = VolumeValues> extends VolumeLayout {
  /** The type of the values. */
  readonly dtype: Dtype;
  /**
   * Reads one slice, row by row. Slices count from 0, and on through the fourth axis. The array may be a view of a
   * larger one: do not change it. A `read` of your own must not refill an array that it has given out.
   */
  read(slice: number): Promise<Result<Values>>;
}

/** What every function that takes a volume accepts. */
export type AnyVolume = Volume | OpenVolume;

/** A bound on the memory that a volume may take. */
export interface VolumeLimits {
  /** The most bytes of values that may be held in memory at once. Default: 2 GiB. */
  readonly maxBytes?: number;
}

export const DEFAULT_MAX_BYTES = 2 ** 31;

const ARRAYS: Readonly<Record<Dtype, TypedArrayType<VolumeValues> & { readonly name: string }>> = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  uint64: BigUint64Array,
  int64: BigInt64Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** How many bytes one value takes. */
export function itemSize(dtype: Dtype | "bool" | "float16"): number {
  return dtype === "bool" ? 1 : dtype === "float16" ? 2 : ARRAYS[dtype].BYTES_PER_ELEMENT;
}

/** The type of an array's values. It goes by the array's tag, so arrays from other realms are known too. */
export function dtypeOf(values: unknown): Dtype | undefined {
  const name = ArrayBuffer.isView(values) && (values as VolumeValues)[Symbol.toStringTag].replace?.("Clamped", "");
  return (Object.keys(ARRAYS) as Dtype[]).find((dtype) => ARRAYS[dtype].name === name);
}

/** Views little-endian bytes as values. */
export function valuesIn(bytes: Uint8Array, dtype: Dtype): VolumeValues {
  return typedView(ARRAYS[dtype], bytes);
}

/** Zeros, or with `lend` whatever the lent array holds. */
export function newValues(dtype: Dtype, length: number, lend: Lend = (bytes) => new Uint8Array(bytes)): VolumeValues {
  return valuesIn(lend(length * itemSize(dtype)), dtype);
}

export function product(lengths: readonly number[]): number {
  return lengths.reduce((total, length) => total * length, 1);
}

/** How many slices there are, through the fourth axis too. */
export function sliceCount({ shape }: VolumeLayout): number {
  return product(shape.slice(0, -2));
}

/** How many values one slice has. */
export function sliceLength({ shape, samples = 1 }: VolumeLayout): number {
  return product(shape.slice(-2)) * samples;
}

export function checkSliceIndex(slice: number, count: number): Failure | undefined {
  if (Number.isInteger(slice) && slice >= 0 && slice < count) return;
  return fail("not-found", `There is no slice ${String(slice)}: slices count from 0, and the array has ${count}`);
}

export function checkSize(bytes: number, maxBytes = DEFAULT_MAX_BYTES, what = "The volume"): Failure | undefined {
  if (bytes <= maxBytes) return;
  return fail("limit", `${what} takes ${bytes} bytes, which is more than the limit of ${maxBytes} (maxBytes)`, {
    option: "maxBytes",
  });
}

export function checkAffine(affine: unknown): Failure | undefined {
  const isRow = (row: unknown): boolean => Array.isArray(row) && row.length === 4 && row.every(Number.isFinite);
  if (affine === undefined || Array.isArray(affine) && affine.length === 4 && affine.every(isRow)) return;
  return wrongType("An affine of four rows of four finite numbers", affine);
}

/** Refuses what is not a volume, or has parts that disagree. */
export function checkVolume(volume: AnyVolume): Failure | undefined {
  const refusal = checkObject(volume, "A volume, with a shape and values,", "shape") ?? checkAffine(volume.affine);
  if (refusal) return refusal;
  const { shape, samples = 1 } = volume, isLength = (length: number): boolean => Number.isInteger(length) && length > 0;
  if (!Array.isArray(shape) || shape.length < 3 || shape.length > 4 || !shape.every(isLength) || !isLength(samples)) {
    return fail(
      "invalid-argument",
      "A volume's shape must be [slices, rows, columns], with or without a fourth axis first",
    );
  }
  if (!("values" in volume)) {
    const open = typeof volume.read === "function" && Object.hasOwn(ARRAYS, volume.dtype);
    return open ? undefined : wrongType("A volume with values, or with a dtype and a read function,", volume);
  }
  if (!dtypeOf(volume.values)) return wrongType("A typed array of values", volume.values);
  const needed = product(shape) * samples;
  if (volume.values.length === needed) return;
  return fail(
    "invalid-argument",
    `The volume has ${volume.values.length} values, but ${shape.join(" by ")} make ${needed}`,
  );
}

/** A volume's size and place alone. */
export function layoutOf({ shape, affine, samples, timeStep, warnings = [] }: VolumeLayout): VolumeLayout {
  return { shape, ...affine && { affine }, ...samples && { samples }, ...timeStep && { timeStep }, warnings };
}

/** Serves any volume slice by slice, without copying. What a caller's own `read` gives is checked. */
export function slicesOf(volume: AnyVolume): OpenVolume {
  const count = sliceCount(volume), length = sliceLength(volume);
  const dtype = "values" in volume ? dtypeOf(volume.values) as Dtype : volume.dtype;
  const read = async (slice: number): Promise<Result<VolumeValues>> => {
    if ("values" in volume) return ok(volume.values.subarray(slice * length, (slice + 1) * length));
    const values = await volume.read(slice);
    if (!values.ok || dtypeOf(values.value) === dtype && values.value.length === length) return values;
    return fail("invalid-argument", `Slice ${slice} must be ${length} values in a ${ARRAYS[dtype].name}`);
  };
  return {
    ...layoutOf(volume),
    dtype,
    read: (slice) => guardedAsync("read", () => checkSliceIndex(slice, count) ?? read(slice)),
  };
}

async function load(volume: AnyVolume, maxBytes: number | undefined): Promise<Result<Volume>> {
  if ("values" in volume) return ok(volume);
  const { dtype, read } = slicesOf(volume), count = sliceCount(volume), step = sliceLength(volume) * itemSize(dtype);
  const all = checkSize(count * step, maxBytes) ??
    attempt("limit", "The volume does not fit in memory", () => new Uint8Array(count * step));
  if (!all.ok) return all;
  for (let slice = 0; slice < count; slice++) {
    const values = await read(slice);
    if (!values.ok) return values;
    all.value.set(bytesOf(values.value), slice * step);
  }
  return ok({ ...layoutOf(volume), values: valuesIn(all.value, dtype) });
}

/**
 * Reads all the slices of a volume into one typed array.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ok, unwrap } from "@dcmkit/dcmkit";
 * import { loadVolume } from "@dcmkit/dcmkit/series";
 *
 * const read = (slice: number) => Promise.resolve(ok(Uint8Array.of(slice, 9)));
 * const volume = unwrap(await loadVolume({ shape: [2, 1, 2], dtype: "uint8", read }));
 * assert.deepEqual(volume.values, Uint8Array.of(0, 9, 1, 9));
 * ```
 */
export function loadVolume<Values extends VolumeValues>(
  volume: Volume<Values> | OpenVolume<Values>,
  options: VolumeLimits = {},
): Promise<Result<Volume<Values>>> {
  return guardedAsync(
    "loadVolume",
    () =>
      checkVolume(volume) ?? checkOptions(options, { maxBytes: true }) ?? checkLimit("maxBytes", options.maxBytes) ??
        load(volume, options.maxBytes) as Promise<Result<Volume<Values>>>,
  );
}
