// Which fragments of encapsulated pixel data make which frame (PS3.5 A.4).
import { type ByteRange, type Bytes, readBytes, sliceBytes } from "../byte_source.ts";
import { viewOf } from "../bytes.ts";
import { getElement } from "../dataset/elements.ts";
import type { Dataset, EncapsulatedElement } from "../dataset/types.ts";
import { ITEM_WORD, SEQUENCE_DELIMITER_WORD } from "../dictionary/tag.ts";
import { fail, ok, type Result } from "../result.ts";
import { readValue } from "../values/decode.ts";
import { DEFAULT_READ_LIMITS } from "../read/options.ts";

const PLACE = { path: "PixelData" };

/** Lists fragments by their headers, from `from` to `to` or the delimiter. Both count from the start of the range. */
export async function listFragments({ source, start }: ByteRange, from = 0, to = Infinity): Promise<Result<Bytes[]>> {
  const fragments: Bytes[] = [];
  let at = from;
  while (at < to) {
    const header = await readBytes({ source, start: start + at, length: 8 });
    if (!header.ok) return header;
    const view = viewOf(header.value);
    const tag = view.getUint32(0, true), length = view.getUint32(4, true);
    if (tag === SEQUENCE_DELIMITER_WORD && to === Infinity) return ok(fragments);
    if (tag !== ITEM_WORD) break;
    if (fragments.length >= DEFAULT_READ_LIMITS.maxElements) {
      return fail("limit", "There are too many fragments", PLACE);
    }
    fragments.push({ source, start: start + at + 8, length });
    at += 8 + length;
  }
  return at === to
    ? ok(fragments)
    : fail("malformed", "No fragment begins where one must", { ...PLACE, offset: start + at });
}

/** Each frame's offset from the first fragment: from the extended table, the basic one, or none. */
async function frameOffsets(dataset: Dataset, element: EncapsulatedElement): Promise<Result<number[]>> {
  const extended = getElement(dataset, 0x7fe00001);
  const wide = (extended?.kind === "value" || extended?.kind === "deferred") && extended.length > 0;
  // A table cannot be right if it has more entries than there may be fragments.
  if ((wide ? extended.length / 8 : element.offsetTable.length / 4) > DEFAULT_READ_LIMITS.maxElements) return ok([]);
  const table = wide ? await readValue(extended) : ok(element.offsetTable);
  if (!table.ok) return table;
  const view = viewOf(table.value);
  const length = Math.floor(view.byteLength / (wide ? 8 : 4));
  const offsets = Array.from(
    { length },
    (_, i) => wide ? Number(view.getBigUint64(i * 8, true)) : view.getUint32(i * 4, true),
  );
  return ok(offsets.every((offset, i) => i === 0 ? offset === 0 : offset > offsets[i - 1]) ? offsets : []);
}

/** The index of each frame's first fragment, unless an offset points between fragments. */
function startsFromOffsets(fragments: readonly Bytes[], offsets: readonly number[]): number[] | undefined {
  const starts: number[] = [];
  let at = 0;
  fragments.forEach((fragment, index) => {
    if (at === offsets[starts.length]) starts.push(index);
    at += 8 + fragment.length;
  });
  return starts.length === offsets.length ? starts : undefined;
}

/** Whether a fragment begins as a JPEG, JPEG-LS or JPEG 2000 stream does, or as a JP2 or JPEG XL container. */
export function beginsCodestream(fragment: Uint8Array): boolean {
  const word = fragment.length < 4 ? 0 : viewOf(fragment).getUint32(0);
  return word >>> 8 === 0xffd8ff || word === 0xff4fff51 || word === 0x0000000c;
}

async function startsFromMarkers(fragments: readonly Bytes[]): Promise<Result<number[]>> {
  const starts: number[] = [];
  for (const [index, fragment] of fragments.entries()) {
    const head = await readBytes(sliceBytes(fragment, 0, 4));
    if (!head.ok) return head;
    if (beginsCodestream(head.value)) starts.push(index);
  }
  return ok(starts);
}

async function frameStarts(
  fragments: readonly Bytes[],
  offsets: readonly number[],
  frameCount: number,
): Promise<Result<number[]>> {
  const listed = offsets.length >= frameCount ? startsFromOffsets(fragments, offsets) : undefined;
  if (listed) return ok(listed);
  if (fragments.length === frameCount) return ok(fragments.map((_, index) => index));
  if (fragments.length < frameCount) {
    return fail("truncated", `There are ${fragments.length} fragments for ${frameCount} frames`, PLACE);
  }
  if (frameCount === 1) return ok([0]);
  const found = await startsFromMarkers(fragments);
  if (!found.ok || (found.value.length === frameCount && found.value[0] === 0)) return found;
  const message =
    `With no usable offset table, ${found.value.length} frames were found where there must be ${frameCount}`;
  return fail("malformed", message, PLACE);
}

/**
 * The offsets, if the last has a fragment at it. A table that skips a frame, or lists where frames end, is right about
 * boundaries and wrong about frames, and only its end gives it away.
 */
async function believed(offsets: number[], { source, start, length }: ByteRange): Promise<Result<number[]>> {
  const last = offsets.at(-1);
  if (!last || last + 8 > length) return ok(last ? [] : offsets);
  const header = await readBytes({ source, start: start + last, length: 8 });
  return header.ok ? ok(viewOf(header.value).getUint32(0, true) === ITEM_WORD ? offsets : []) : header;
}

/** Does some work once, or again after it has failed to read. */
function shared<Input extends unknown[], T>(work: (...input: Input) => Promise<Result<T>>): typeof work {
  let kept: Promise<Result<T>> | undefined;
  return async (...input) => {
    const result = await (kept ??= work(...input));
    if (!result.ok && result.error.kind === "io") kept = undefined;
    return result;
  };
}

/** Makes a function that finds a frame's fragments. The work that all frames share is done once. */
export function fragmentFinder(
  dataset: Dataset,
  element: EncapsulatedElement,
  frameCount: number,
): (index: number) => Promise<Result<readonly Bytes[]>> {
  const { unlisted } = element;
  const table = shared(async () => {
    const offsets = await frameOffsets(dataset, element);
    return offsets.ok && unlisted ? await believed(offsets.value, unlisted) : offsets;
  });
  const all = shared(async () => unlisted ? await listFragments(unlisted) : ok(element.fragments));
  const starts = shared(frameStarts);
  return async (index) => {
    const offsets = await table();
    if (!offsets.ok) return offsets;
    if (unlisted && offsets.value.length >= frameCount) {
      const direct = await listFragments(unlisted, offsets.value[index], offsets.value[index + 1]);
      if (direct.ok ? direct.value.length > 0 : direct.error.kind === "io") return direct;
    }
    const fragments = await all();
    if (!fragments.ok) return fragments;
    const first = await starts(fragments.value, offsets.value, frameCount);
    return first.ok ? ok(fragments.value.slice(first.value[index], first.value[index + 1])) : first;
  };
}
