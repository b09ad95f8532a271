// From a frame's cells to the numbers in them.
import { type TypedArrayType, typedView } from "../bytes.ts";
import type { FrameLayout, StoredFrame } from "../codecs/codec.ts";
import { fail, ok, type Result, type Warning } from "../result.ts";

/** An array of stored values, of any type that DICOM stores. */
export type StoredValues =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | Float32Array
  | Float64Array;

/** One frame's stored values, as numbers. No rescale, palette or colour conversion has been applied. */
export interface FramePixels extends Omit<FrameLayout, "highBit"> {
  /**
   * `rows * columns * samplesPerPixel` values, pixel by pixel, with their signs and without spare bits. A 1-bit sample
   * takes a byte, and 64-bit integers come in a `Float64Array`. Without the option `copy`, the array may be a view of
   * the file's bytes: do not change it.
   */
  readonly values: StoredValues;
  /** What was wrong with the frame but tolerated. */
  readonly warnings: readonly Warning[];
}

function cellType({ sampleFormat, bitsAllocated }: FrameLayout): TypedArrayType<StoredValues> {
  if (sampleFormat === "float") return bitsAllocated === 32 ? Float32Array : Float64Array;
  if (sampleFormat === "signed" && bitsAllocated > 1) {
    return bitsAllocated === 8 ? Int8Array : bitsAllocated === 16 ? Int16Array : Int32Array;
  }
  return bitsAllocated <= 8 ? Uint8Array : bitsAllocated === 16 ? Uint16Array : Uint32Array;
}

/** A frame's cells, spare bits and all, without a copy. Integers must have at most 32 bits. */
export function cellsOfFrame(frame: StoredFrame): StoredValues {
  return typedView(cellType(frame), frame.bytes);
}

/**
 * A frame's stored values: shifted down, without spare bits, and with their signs. It copies only if there are spare
 * bits. Integers must have at most 32 bits.
 */
export function storedValues(frame: StoredFrame): StoredValues {
  const cells = cellsOfFrame(frame);
  if (frame.sampleFormat === "float" || frame.bitsStored === frame.bitsAllocated) return cells;
  const values = typedView(cellType(frame), new Uint8Array(cells.byteLength));
  const up = 31 - frame.highBit, down = 32 - frame.bitsStored;
  if (frame.sampleFormat === "signed") {
    for (let index = 0; index < cells.length; index++) values[index] = cells[index] << up >> down;
  } else {
    for (let index = 0; index < cells.length; index++) values[index] = cells[index] << up >>> down;
  }
  return values;
}

/** How many bytes are looked at in one step. A multiple of 16. */
const PIECE = 32_768;

/** The bits that are set in any word. The words come in fours, since the loop itself would be half of the time. */
function setBits(words: Int32Array): number {
  let bits = 0;
  for (let at = 0; at < words.length; at += 4) bits |= words[at] | words[at + 1] | words[at + 2] | words[at + 3];
  return bits;
}

/** The bits that differ from the bit below, in any word. A signed cell's spare bits never do. */
function changingBits(words: Int32Array): number {
  let bits = 0;
  for (let at = 0; at < words.length; at += 2) bits |= words[at] ^ words[at] << 1 | words[at + 1] ^ words[at + 1] << 1;
  return bits;
}

/**
 * Whether integer cells of 8, 16 or 32 bits are their values as they stand: the spare bits lie above, and hold zeros or
 * the sign. Nearly all frames are so, and looking at a word at a time is several times quicker than unpacking.
 */
export function cellsAreValues(bytes: Uint8Array, layout: FrameLayout): boolean {
  const { bitsAllocated, bitsStored, highBit, sampleFormat } = layout;
  if (highBit + 1 !== bitsStored || bitsAllocated < 8) return false;
  const bitsIn = sampleFormat === "signed" ? changingBits : setBits;
  const whole = bytes.length - bytes.length % 16, rest = new Uint8Array(16);
  rest.set(bytes.subarray(whole));
  let used = bitsIn(typedView(Int32Array, rest));
  // Bytes that are not aligned are copied, so they are taken a piece at a time.
  for (let at = 0; at < whole; at += PIECE) {
    used |= bitsIn(typedView(Int32Array, bytes.subarray(at, Math.min(at + PIECE, whole))));
  }
  for (let shift = bitsAllocated; shift < 32; shift += bitsAllocated) used |= used >>> shift;
  return (used & 2 ** bitsAllocated - 2 ** bitsStored) === 0;
}

/** The values in integer cells of 64 bits, if a number holds each of them exactly. */
function wideValues({ bytes, bitsStored, highBit, sampleFormat }: StoredFrame): Result<Float64Array> {
  const cells = typedView(BigUint64Array, bytes), values = new Float64Array(cells.length);
  const below = BigInt(highBit + 1 - bitsStored), narrow = sampleFormat === "signed" ? BigInt.asIntN : BigInt.asUintN;
  for (let index = 0; index < cells.length; index++) {
    const value = narrow(bitsStored, cells[index] >> below);
    values[index] = Number(value);
    if (!Number.isSafeInteger(values[index])) {
      return fail("unsupported", `The stored value ${value} is too large for a number: decodeFrame gives its bytes`);
    }
  }
  return ok(values);
}

/** A decoded frame as numbers. */
export function pixelsOf(frame: StoredFrame): Result<FramePixels> {
  const { bytes: _bytes, highBit: _highBit, lossy: _lossy, warnings = [], ...layout } = frame;
  const wide = frame.sampleFormat !== "float" && frame.bitsAllocated > 32;
  const plain = !wide && frame.bitsStored < frame.bitsAllocated && cellsAreValues(frame.bytes, frame);
  const values = wide ? wideValues(frame) : ok(plain ? cellsOfFrame(frame) : storedValues(frame));
  return values.ok ? ok({ ...layout, values: values.value, warnings }) : values;
}
