// Arrays that take turns. Fresh memory for each frame costs more than reading the frame does.
import { type ByteSource, readBytesUsing } from "../byte_source.ts";
import { getElement, putElement } from "../dataset/elements.ts";
import type { Dataset } from "../dataset/types.ts";
import { PIXEL_DATA } from "../dictionary/tag.ts";

/** Gives an array of some length, which may hold anything. It is good until the third one after it is asked for. */
export type Lend = (length: number) => Uint8Array<ArrayBuffer>;

/** Three arrays: one for the frame that is being made, one for that being written, and one to spare. */
export function arraysInTurn(): Lend {
  const arrays: Uint8Array<ArrayBuffer>[] = [];
  let turn = 0;
  return (length) => {
    turn = (turn + 1) % 3;
    if (arrays[turn]?.length !== length) arrays[turn] = new Uint8Array(length);
    return arrays[turn];
  };
}

/** The dataset, with uncompressed pixels that are still in their source read into lent arrays from now on. */
export function readingPixelsInto(dataset: Dataset, lend: Lend): Dataset {
  const element = getElement(dataset, PIXEL_DATA);
  if (element?.kind !== "deferred" || !element.source.readInto) return dataset;
  const { source } = element;
  const read: ByteSource["read"] = (start, length) => readBytesUsing({ source, start, length }, lend(length));
  return putElement(dataset, { ...element, source: { size: source.size, read } });
}
