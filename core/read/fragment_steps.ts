// The steps of a scan inside encapsulated data (PS3.5 A.4).
import { NO_BYTES } from "../bytes.ts";
import * as tags from "../dictionary/tag.ts";
import { beginsFrame, syntaxOfFrame } from "./codestream.ts";
import type { FrameCount } from "./frame_count.ts";
import { faultyEnding } from "./irregular.ts";

import { HALT, type ScanState } from "./scan_state.ts";

/** How far into a frame its codec is looked for. Colour profiles and thumbnails can come first. */
const CODEC_HEADER = 262_144;

/** Ends fragments that are complete, but for their delimiter. Returns how many of the `next` bytes that took. */
export function endUndelimited(scan: ScanState, next: Uint8Array, offset: number): number | undefined {
  const { tree } = scan;
  const { level } = tree;
  if (level.kind !== "fragments" || !scan.frames?.isComplete(level.own.transferSyntax)) return undefined;
  const inOpenItem = tree.depth > 1 && tree.levels[tree.depth - 1].end === Infinity;
  const taken = faultyEnding(next, level.tag, level.encoding.layout, inOpenItem);
  if (taken === undefined) return undefined;
  scan.guess("No proper delimiter follows the fragments, but every frame is there", offset);
  level.own = { ...level.own, ending: next.slice(0, taken) };
  tree.close(offset, !scan.streaming);
  return taken;
}

/** Looks at the start of an item before the first fragment has gone by. It may be shown the same item again. */
function inspectItem(scan: ScanState, head: Uint8Array, frames: FrameCount, asksCodec: boolean, offset: number): void {
  const { tree } = scan;
  const { level } = tree;
  if (!frames.pastTable) {
    if (!beginsFrame(head)) return;
    scan.warn("Encapsulated data begins with a frame, not an offset table; an empty table was assumed", offset);
    level.own = { ...level.own, noOffsetTable: true };
    frames.pastTable = true;
    if (scan.streaming) scan.emit({ kind: "fragment", length: 0, assumed: true });
    else tree.add(NO_BYTES);
  }
  const transferSyntax = asksCodec ? syntaxOfFrame(head) : undefined;
  if (transferSyntax === undefined) return;
  level.own = { ...level.own, transferSyntax };
  scan.settings.onCodec?.(transferSyntax);
}

/** Takes an item: the offset table or a fragment. Returns the position reached. */
export function readFragment(
  scan: ScanState,
  length: number,
  buffer: Uint8Array,
  position: number,
  offset: number,
): number {
  const { tree, settings: { source } } = scan;
  const { level } = tree;
  if (length === tags.UNDEFINED_LENGTH) return scan.halt("malformed", "A fragment has undefined length", offset);
  const frames = scan.frames as FrameCount, isMain = tree.depth === 1 && level.tag === tags.PIXEL_DATA;
  scan.awaited = { offset, length, valueOffset: offset + 8 };
  if (scan.refusesLength(offset + 8, length, offset)) return HALT;
  const asksCodec = isMain && frames.fragments === 0 && scan.settings.onCodec !== undefined;
  if (asksCodec || !frames.pastTable) {
    const head = scan.peek(buffer, position, 8, Math.min(length, asksCodec ? CODEC_HEADER : 8));
    if (!head) return HALT;
    inspectItem(scan, head, frames, asksCodec, offset);
  }
  const isTable = !frames.pastTable;
  if (source && !isTable && scan.settings.fragmentsOnDemand && isMain) {
    scan.unlisted = { source, start: offset, length: source.size - offset };
    scan.stopped = true;
    return HALT;
  }
  const start = position + 8;
  const deferred = source !== undefined && !isTable && level.size + length > scan.deferAbove;
  const passes = scan.streaming || deferred;
  if (!passes && start + length > buffer.length) return scan.wait(8 + length);
  scan.count++;
  level.size += length;
  frames.pastTable = true;
  if (isTable) frames.expected = Math.max(frames.expected, length >>> 2);
  else frames.beginFragment();
  if (scan.streaming) scan.emit({ kind: "fragment", length });
  else if (deferred) tree.add({ source, start: offset + 8, length });
  else {
    tree.add(scan.store?.view(buffer, start, length) ?? buffer.subarray(start, start + length));
    frames.see(buffer, start, start + length);
    return start + length;
  }
  scan.passing = length;
  return start;
}
