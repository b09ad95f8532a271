// Arrays that are used again. Fresh memory for each frame costs more than reading the frame does.
import { type ByteSource, readBytesUsing } from "../byte_source.ts";
import { getElement, putElement } from "../dataset/elements.ts";
import type { Dataset } from "../dataset/types.ts";
import { PIXEL_DATA } from "../dictionary/tag.ts";

/** Gives an array of some length, which may hold anything. */
export type Lend = (length: number) => Uint8Array<ArrayBuffer>;

/**
 * Lends three arrays in turn: one for the frame that is being made, one for that being written, and one to spare. Each
 * is good until the third one after it is asked for.
 */
export function arraysInTurn(): Lend {
  const arrays: Uint8Array<ArrayBuffer>[] = [];
  let turn = 0;
  return (length) => {
    turn = (turn + 1) % 3;
    if (arrays[turn]?.length !== length) arrays[turn] = new Uint8Array(length);
    return arrays[turn];
  };
}

/** A larger array is not worth its memory while it waits. */
const LARGEST_SPARE = 16_777_216;

/** Runs `body` with arrays that are its own until it ends. They come from `spare`, and go back there. */
export async function borrowing<T>(spare: Uint8Array<ArrayBuffer>[], body: (lend: Lend) => Promise<T>): Promise<T> {
  const lent: Uint8Array<ArrayBuffer>[] = [];
  const result = await body((length) => {
    const last = spare.pop(), array = last?.length === length ? last : new Uint8Array(length);
    lent.push(array);
    return array;
  });
  spare.push(...lent.filter(({ length }) => length <= LARGEST_SPARE));
  return result;
}

/**
 * The dataset, with uncompressed pixels that are still in their source read into lent arrays from now on. Unlike what
 * other sources give, those cannot be kept, so the dataset must not reach a user.
 */
export function readingPixelsInto(dataset: Dataset, lend: Lend): Dataset {
  const element = getElement(dataset, PIXEL_DATA);
  if (element?.kind !== "deferred" || !element.source.readInto) return dataset;
  const { source } = element;
  const read: ByteSource["read"] = (start, length) => readBytesUsing({ source, start, length }, lend(length));
  return putElement(dataset, { ...element, source: { size: source.size, read } });
}
