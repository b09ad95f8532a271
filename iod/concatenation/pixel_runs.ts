// Uncompressed pixel data that is cut from, or joined out of, other pixel data. Nothing is read until it is asked for.
import { type ByteSource, readBytesUsing } from "../../core/byte_source.ts";
import type { DeferredElement, ValueElement } from "../../core/dataset/types.ts";
import { attempt, ok, type Result } from "../../core/result.ts";
import { readValue, swapWidth } from "../../core/values/decode.ts";
import { deferredElement } from "../../core/values/raw.ts";

/** A stretch of an element's value. It is measured in bits, as 1-bit frames need not end on a byte (PS3.5 8.1.1). */
export interface PixelRun {
  readonly element: ValueElement | DeferredElement;
  readonly start: number;
  readonly length: number;
}

/** Copies bits, which count from each byte's lowest, into a part of `target` that is still zero. */
function copyBits(source: Uint8Array, from: number, target: Uint8Array, to: number, length: number): void {
  if (from % 8 === 0 && to % 8 === 0) {
    const whole = Math.floor(length / 8);
    target.set(source.subarray(from / 8, from / 8 + whole), to / 8);
    from += whole * 8, to += whole * 8, length -= whole * 8;
  }
  while (length > 0) {
    const at = Math.floor(from / 8), taken = Math.min(length, 8 - to % 8);
    const word = source[at] | (at + 1 < source.length ? source[at + 1] << 8 : 0);
    target[Math.floor(to / 8)] |= (word >> from % 8 & (1 << taken) - 1) << to % 8;
    from += taken, to += taken, length -= taken;
  }
}

/** Puts a run into a part of `target` that is still zero, from bit `to` on: straight from its source, where it can. */
async function copyRun({ element, start, length }: PixelRun, target: Uint8Array, to: number): Promise<Result<unknown>> {
  const whole = start % 8 === 0 && length % 8 === 0 && to % 8 === 0;
  if (whole && element.kind === "deferred" && element.source.readInto && swapWidth(element) === 1) {
    const range = { source: element.source, start: element.start + start / 8, length: length / 8 };
    return await readBytesUsing(range, target.subarray(to / 8));
  }
  const bytes = await readValue(element, Math.floor(start / 8), Math.ceil((start % 8 + length) / 8));
  return bytes.ok ? ok(copyBits(bytes.value, start % 8, target, to, length)) : bytes;
}

/** The index of the first of some ascending numbers that is greater than `value`. */
function firstAbove(numbers: readonly number[], value: number): number {
  let low = 0, high = numbers.length;
  while (low < high) {
    const middle = low + high >>> 1;
    if (numbers[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** One element that holds the runs end to end, padded with zeros to an even length. It takes the first's tag and VR. */
export function joinRuns(runs: readonly PixelRun[]): DeferredElement {
  let total = 0;
  const ends = runs.map(({ length }) => total += length);

  /** The stretches that make up `length` bytes of the whole, from `start` on. */
  function stretches(start: number, length: number): PixelRun[] {
    const last = Math.min(total, (start + length) * 8), found: PixelRun[] = [];
    for (let at = start * 8, index = firstAbove(ends, at); at < last; at = ends[index++]) {
      const { element, start, length } = runs[index];
      found.push({ element, start: start + length - (ends[index] - at), length: Math.min(last, ends[index]) - at });
    }
    return found;
  }

  const readInto = async (start: number, into: Uint8Array): Promise<Result<Uint8Array>> => {
    let to = 0;
    into.fill(0);
    for (const run of stretches(start, into.length)) {
      const copied = await copyRun(run, into, to);
      if (!copied.ok) return copied;
      to += run.length;
    }
    return ok(into);
  };

  const read: ByteSource["read"] = async (start, length) => {
    const [run] = stretches(start, length);
    if (run?.start % 8 === 0 && run.length === length * 8) return await readValue(run.element, run.start / 8, length);
    const into = attempt("limit", `${length} bytes of pixels cannot be held at once`, () => new Uint8Array(length));
    return into.ok ? await readInto(start, into.value) : into;
  };

  const size = Math.ceil(total / 16) * 2;
  const { tag, vr } = runs[0].element;
  return deferredElement(tag, vr, { source: { size, read, readInto }, start: 0, length: size });
}
