// RLE has no comments, but bytes can lie unread in its header and after the last run of each segment.
import { concatBytes, uint32, viewOf } from "../../core/bytes.ts";
import type { FrameLayout } from "../../core/codecs/codec.ts";
import { isPadding } from "../../core/codecs/endings.ts";
import { ok, type Result } from "../../core/result.ts";
import { padded } from "../../core/values/raw.ts";
import { damaged, type Stripped } from "./stripped.ts";

const HEADER = 64;

/** How many bytes of a segment it takes to give `count`. */
function usedLength(segment: Uint8Array, count: number): number {
  let at = 0;
  for (let made = 0; made < count && at < segment.length;) {
    const code = segment[at];
    made += code < 128 ? code + 1 : code > 128 ? 257 - code : 0;
    at += code < 128 ? code + 2 : code > 128 ? 2 : 1;
  }
  return Math.min(at, segment.length);
}

/** Leaves each segment with only the runs that a decoder reads. */
export function stripRle(bytes: Uint8Array, { rows, columns }: FrameLayout): Result<Stripped> {
  const count = uint32(bytes, 0, true), header = new Uint8Array(HEADER), parts: Uint8Array[] = [header];
  let removed = bytes.subarray(4 + 4 * count, HEADER).some(Boolean), offset = HEADER;
  viewOf(header).setUint32(0, count, true);
  for (let index = 1; index <= count; index++) {
    const start = uint32(bytes, 4 * index, true),
      end = index < count ? uint32(bytes, 4 * index + 4, true) : bytes.length;
    if (start < HEADER || end < start || end > bytes.length) return damaged("RLE");
    const used = start + usedLength(bytes.subarray(start, end), rows * columns);
    const segment = padded(bytes.subarray(start, used), "OB");
    removed ||= !isPadding(bytes.subarray(used, end));
    viewOf(header).setUint32(4 * index, offset, true);
    parts.push(segment);
    offset += segment.length;
  }
  return ok({ bytes: concatBytes(parts), removed });
}
