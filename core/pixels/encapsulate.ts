// Building encapsulated pixel data (PS3.5 A.4).
import {
  checkArray,
  checkBytes,
  checkChoice,
  checkDataset,
  checkObject,
  checkOptions,
  type OptionNames,
} from "../arguments.ts";
import { type Bytes, readBytes, sliceBytes } from "../byte_source.ts";
import { bytesOf, concatBytes, NO_BYTES } from "../bytes.ts";
import { putElement, remove } from "../dataset/elements.ts";
import type { Dataset, EncapsulatedElement } from "../dataset/types.ts";
import { DOUBLE_FLOAT_PIXEL_DATA, FLOAT_PIXEL_DATA, FRAGMENT_TABLE_TAGS, PIXEL_DATA } from "../dictionary/tag.ts";
import { fail, type Failure, guarded, ok, type Result } from "../result.ts";
import { IN_MEMORY, rawElement } from "../values/raw.ts";

/** Options of `encapsulate`. */
export interface EncapsulateOptions {
  /** Which offset table to write. Default: `basic`, or past 4 GiB `extended` where each frame is one fragment. */
  readonly offsetTable?: "basic" | "extended" | "none";
  /** The most bytes in one fragment, an even number. RLE must not be split. Default: no limit. */
  readonly fragmentSize?: number;
}

/** The names of those options. */
export const ENCAPSULATE_OPTIONS: OptionNames<EncapsulateOptions> = /* @__PURE__ */ Object.freeze({
  offsetTable: true,
  fragmentSize: true,
});

function checkFrames(frames: readonly unknown[]): Failure | undefined {
  const checkPiece = (piece: unknown): Failure | undefined =>
    checkObject(piece, "", "source", "length") && checkBytes(piece, "A Uint8Array for each frame or fragment");
  return checkArray(frames, "A list of frames", (frame) => checkArray([frame].flat(), "", checkPiece));
}

function even(bytes: Bytes): Bytes {
  if (bytes.length % 2 === 0) return bytes;
  if (!("source" in bytes)) return concatBytes([bytes, new Uint8Array(1)]);
  const read = async (start: number, length: number): Promise<Result<Uint8Array>> => {
    const part = await readBytes(sliceBytes(bytes, start, length));
    return part.ok && part.value.length < length ? ok(concatBytes([part.value, new Uint8Array(1)])) : part;
  };
  return { source: { size: bytes.length + 1, read }, start: 0, length: bytes.length + 1 };
}

function cut(bytes: Bytes, size: number): Bytes[] {
  if (bytes.length <= size) return [even(bytes)];
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => even(sliceBytes(bytes, i * size, size)));
}

/** Refuses options that make no sense, whatever the frames. */
export function checkEncapsulateOptions({ fragmentSize = 2, offsetTable }: EncapsulateOptions): Failure | undefined {
  return fragmentSize >= 2 && fragmentSize % 2 === 0
    ? checkChoice("offsetTable", offsetTable, ["basic", "extended", "none"])
    : fail("invalid-argument", `The fragment size must be a positive even number, not ${fragmentSize}`);
}

/**
 * Replaces a dataset's pixel data by compressed frames, each a codestream or a list of fragments, in memory or not.
 * It writes the offset table; Number of Frames and the other pixel attributes are the caller's.
 *
 * @example
 * ```ts
 * import { EMPTY_DATASET, encapsulate } from "@dcmkit/dcmkit";
 * encapsulate(EMPTY_DATASET, [Uint8Array.of(0xff, 0xd8, 0xff, 0xd9)], { offsetTable: "extended" });
 * ```
 */
export function encapsulate(
  dataset: Dataset,
  frames: readonly (Bytes | readonly Bytes[])[],
  options: EncapsulateOptions = {},
): Result<Dataset> {
  return guarded(
    "encapsulate",
    () =>
      checkDataset(dataset) ?? checkFrames(frames) ?? checkOptions(options, ENCAPSULATE_OPTIONS) ??
        checkEncapsulateOptions(options) ?? putFrames(dataset, frames, options),
  );
}

function putFrames(
  dataset: Dataset,
  frames: readonly (Bytes | readonly Bytes[])[],
  options: EncapsulateOptions,
): Result<Dataset> {
  const { fragmentSize = 0xfffffffe } = options;
  const perFrame = frames.map((frame) => ([frame].flat() as Bytes[]).flatMap((bytes) => cut(bytes, fragmentSize)));
  let end = 0;
  const offsets = perFrame.map((fragments) => {
    const offset = end;
    for (const { length } of fragments) end += 8 + length;
    return offset;
  });
  const whole = perFrame.every((fragments) => fragments.length === 1);
  const far = (offsets.at(-1) ?? 0) > 0xffffffff;
  const table = options.offsetTable ?? (!far ? "basic" : whole ? "extended" : "none");
  if (table === "basic" && far) {
    return fail("limit", "A Basic Offset Table cannot point past 4 GiB: use the extended one");
  }
  if (table === "extended" && !whole) {
    return fail("invalid-argument", "An Extended Offset Table needs one fragment per frame");
  }
  const fragments = perFrame.flat();
  const offsetTable = table === "basic" ? bytesOf(Uint32Array.from(offsets)) : NO_BYTES;
  const element: EncapsulatedElement = {
    kind: "encapsulated",
    tag: PIXEL_DATA,
    vr: "OB",
    encoding: IN_MEMORY,
    offsetTable,
    fragments,
  };
  const result = putElement(
    remove(dataset, FLOAT_PIXEL_DATA, DOUBLE_FLOAT_PIXEL_DATA, ...FRAGMENT_TABLE_TAGS),
    element,
  );
  if (table !== "extended") return ok(result);
  const tables = [offsets, fragments.map(({ length }) => length)]
    .map((numbers, i) => rawElement(FRAGMENT_TABLE_TAGS[i], "OV", bytesOf(BigUint64Array.from(numbers, BigInt))));
  return ok(tables.reduce(putElement, result));
}
