/**
 * DCMTK, up to 3.7.0 at least, collects a MAC in a buffer of 16 KiB. If that fills up inside a sequence that is itself
 * within a sequence, DCMTK goes on at that inner sequence's delimiter, and what lies between is never hashed. This
 * module works out where those gaps fall, so that such signatures can be verified, and their gaps reported as not
 * covered.
 *
 * @module
 */
import { formatPath } from "../../core/dataset/path.ts";
import type { Element, SequenceElement } from "../../core/dataset/types.ts";
import { VRS } from "../../core/dictionary/vr.ts";
import { storedItems } from "../../core/write/emitter.ts";
import { someOf } from "../signatures/messages.ts";

const BUFFER = 16_384;
const DCMTK_ROOT = "1.2.276.0.7230010.3.";

/** Ends the UID of a signature that dcmkit was asked to make with gaps. */
export const GAP_MARK = ".367";

/**
 * Whether a signature may have been made with gaps. Its UID is signed, so nobody can have another signature read in
 * this way and then hide data in a gap.
 */
export function mayHaveGaps(uid: string): boolean {
  return uid.startsWith(DCMTK_ROOT) || /^2\.25\.\d+\.367$/.test(uid);
}

/** The warning about a correct signature that has no gaps where DCMTK makes them. */
export const DCMTK_WILL_REJECT = "dcmsign will reject this signature, as up to 3.7.0 at least it skips parts of " +
  "large nested sequences against the standard. To skip them too, sign with --format-dcmtk or the option dcmtkGaps";

/** The warning about a signature that has gaps. */
export function gapWarning(paths: readonly string[]): string {
  return `The signature has the gaps of DCMTK, and does not cover all of ${someOf(paths, 3)}`;
}

/** A stretch of the standard's byte stream that DCMTK leaves out. */
export interface Gap {
  readonly from: number;
  readonly to: number;
  /** The inner sequence that loses its end. */
  readonly path: string;
}

/** The gaps in the MAC of these elements. */
export function findGaps(elements: readonly Element[], oldFormat: boolean): Gap[] {
  const gaps: Gap[] = [];
  let position = 0;
  let room = BUFFER;
  let inner = false;
  /** Where the open gap began, or -1. */
  let from = -1;

  function flush(at: number): void {
    room = BUFFER;
    if (inner) from = at;
  }

  /** A header is written whole, and only if there is room for `needs` bytes. */
  function header(length: number, needs = length): void {
    if (from < 0 && room < needs) flush(position);
    if (from < 0) room -= length;
    position += length;
  }

  function value(odd: number): void {
    const length = odd + odd % 2;
    if (from < 0 && length <= room) room -= length;
    else if (from < 0) {
      const inLastBuffer = (length - room - 1) % BUFFER + 1;
      flush(position + room);
      if (!inner) room -= inLastBuffer;
    }
    position += length;
  }

  function visitItems({ items }: SequenceElement, within: (element: Element, index: number) => void): void {
    items.forEach((item, index) => {
      header(4);
      for (const element of item.elements) within(element, index);
    });
  }

  /** `parent` is given for the elements in the items of a top-level sequence. */
  function visit(element: Element, topLevel: boolean, parent?: { key: number; index: number }): void {
    if (element.kind === "value" || element.kind === "deferred") {
      header(VRS[element.vr].longHeader || element.length > 0xfffe ? 12 : 8);
      return value(element.length);
    }
    header(8, 12);
    if (element.kind === "encapsulated") {
      for (const { length } of storedItems(element)) {
        header(oldFormat ? 8 : 4);
        value(length);
      }
    } else if (parent) {
      inner = true;
      visitItems(element, (child) => visit(child, false));
      if (from >= 0) gaps.push({ from, to: position, path: formatPath([parent, { key: element.tag }]) });
      inner = false;
      from = -1;
    } else {
      visitItems(element, (child, index) => visit(child, false, topLevel ? { key: element.tag, index } : undefined));
    }
    header(4);
  }

  for (const element of elements) visit(element, true);
  return gaps;
}

/** Wraps the taker of a MAC's chunks so that it is not given the gaps. The first chunk stands at `position`. */
export function skipping(
  gaps: readonly Gap[],
  take: (chunk: Uint8Array) => unknown,
  position = 0,
): (chunk: Uint8Array) => unknown {
  let next = gaps.findIndex(({ from }) => from >= position);
  if (next < 0) return take;
  return async (chunk) => {
    const start = position;
    position += chunk.length;
    let at = start;
    for (; next < gaps.length && gaps[next].from < position; next++) {
      const { from, to } = gaps[next];
      if (from > at) await take(chunk.subarray(at - start, from - start));
      at = to;
      if (to > position) return;
    }
    await take(chunk.subarray(at - start));
  };
}
