// The one way from stored pixel data to frames. Images, the typed readers and transcoding all go through it.
import { checkFile, checkOptions, unknownOptions } from "../arguments.ts";
import { bytesOf, swapBytes } from "../bytes.ts";
import { checkDecodeOptions, checkLayout, DECODE_OPTIONS } from "../codecs/checks.ts";
import type { DecodeFrameOptions, FrameLayout, StoredFrame } from "../codecs/codec.ts";
import { type Decompression, loadDecompression } from "../codecs/on_demand.ts";
import { isVideo, refuseVideo } from "../codecs/syntaxes.ts";
import { getElement } from "../dataset/elements.ts";
import { get } from "../dataset/get.ts";
import type { Dataset, DicomFile } from "../dataset/types.ts";
import { PIXEL_DATA } from "../dictionary/tag.ts";
import {
  attemptAsync,
  during,
  type Failure,
  guarded,
  guardedAsync,
  ok,
  type Result,
  type Warning,
  warning,
} from "../result.ts";
import { swapWidth } from "../values/decode.ts";
import { unpackTwelveBits } from "./bits.ts";
import { cellSize, fromNative, sampleCount, withWarnings } from "./cells.ts";
import { type StoredFrames, storedFrames, surplusBytes } from "./frames.ts";
import { readLayout, type StatedLayout } from "./layout.ts";
import { type FramePixels, pixelsOf } from "./stored_values.ts";

/** A dataset's pixel data, ready to be decoded frame by frame. */
export interface OpenFrames {
  /** Number of Frames, or 1. */
  readonly frameCount: number;
  /** The frames as the dataset describes them. A decoded frame has its own, true layout. */
  readonly layout: FrameLayout;
  /** Reads and decodes one frame, counted from 0, and no other. */
  decode(index: number): Promise<Result<StoredFrame>>;
  /** As `decode`, but gives the stored values as numbers in a typed array. */
  readPixels(index: number): Promise<Result<FramePixels>>;
  /** How many frames can be asked for: `frameCount`, or more if the pixel data holds more than it declares. */
  countFrames(): Promise<Result<number>>;
}

/** Whether pixel data is held in swapped words that are smaller than its cells, and is to be read as swapped cells. */
export function needsCellSwap(dataset: Dataset, { wholeCellByteOrder }: DecodeFrameOptions): boolean {
  const element = getElement(dataset, PIXEL_DATA);
  return Boolean(
    wholeCellByteOrder && element && swapWidth(element) === 2 && (get(dataset, "BitsAllocated") ?? 0) > 16,
  );
}

/** Says which frame a failure is about. */
export function inFrame(failure: Failure, index: number): Failure {
  const framed = during(`Frame ${index + 1}`, failure);
  Object.assign(framed.error, { path: framed.error.path ?? "PixelData" });
  return framed;
}

/** Says what the pixel data holds beyond its declared frames. */
function surplusWarnings(stored: StoredFrames, held: number): Warning[] {
  const { frameCount } = stored, spare = surplusBytes(stored, held), warnings: Warning[] = [];
  if (held > frameCount) {
    const message = `The pixel data holds ${held} frames, but the dataset declares ${frameCount}`;
    warnings.push(warning(message, { path: "NumberOfFrames" }));
  }
  if (spare > 0) {
    warnings.push(warning(`${spare} bytes of pixel data after the last frame are left out`, { path: "PixelData" }));
  }
  return warnings;
}

function unpackNative(bytes: Uint8Array, stored: StoredFrames, stated: StatedLayout): Result<StoredFrame> {
  const { layout, planar, packed } = stated, samples = stored.frameBits / stored.bitsAllocated;
  const cells = packed ? bytesOf(unpackTwelveBits(bytes, samples)) : bytes;
  return fromNative(cells, layout, planar, samples < sampleCount(layout));
}

function open(
  { dataset, transferSyntax }: Pick<DicomFile, "dataset" | "transferSyntax">,
  options: DecodeFrameOptions,
  prefersRgb: boolean,
): Result<OpenFrames> {
  const opened = storedFrames(dataset);
  if (!opened.ok) return opened;
  const stored = opened.value, compressed = stored.element.kind === "encapsulated";
  const hasCodec = options.codecs?.decoders.some(({ transferSyntaxes }) => transferSyntaxes.includes(transferSyntax));
  if (compressed && isVideo(transferSyntax) && !hasCodec) return refuseVideo(transferSyntax);
  const stated = readLayout(dataset, stored), { layout, planar } = stated;
  const impossible = checkLayout(layout, options.maxFrameBytes);
  if (impossible) return impossible;
  const swapCells = needsCellSwap(dataset, options);
  const warnings = [...unknownOptions(options, DECODE_OPTIONS), ...stated.warnings];

  async function unpack(read: Uint8Array, decoder?: Decompression): Promise<Result<StoredFrame>> {
    const frame = decoder
      ? await decoder.decodeCodestream(read, { transferSyntax, layout, planar, prefersRgb }, options)
      : unpackNative(swapCells ? swapBytes(swapBytes(read, 2), cellSize(layout)) : read, stored, stated);
    return frame.ok && options.copy ? ok({ ...frame.value, bytes: new Uint8Array(frame.value.bytes) }) : frame;
  }

  async function decode(index: number): Promise<Result<StoredFrame>> {
    const read = await stored.read(index);
    if (!read.ok) return read;
    const decoder = compressed
      ? await attemptAsync("io", "The decoders cannot be loaded", loadDecompression)
      : undefined;
    if (decoder && !decoder.ok) return decoder;
    const ran = await attemptAsync(
      "limit",
      "The frame does not fit in memory",
      () => unpack(read.value, decoder?.value),
    );
    const frame = ran.ok ? ran.value : ran;
    if (!frame.ok) return inFrame(frame, index);
    const held = await stored.countFrames();
    return held.ok ? ok(withWarnings(frame.value, [...warnings, ...surplusWarnings(stored, held.value)])) : held;
  }

  async function readPixels(index: number): Promise<Result<FramePixels>> {
    const frame = await decode(index);
    if (!frame.ok) return frame;
    const pixels = pixelsOf(frame.value);
    return pixels.ok ? pixels : inFrame(pixels, index);
  }

  return ok({
    frameCount: stored.frameCount,
    layout,
    decode: (index) => guardedAsync("decodeFrame", () => decode(index)),
    readPixels: (index) => guardedAsync("readPixels", () => readPixels(index)),
    countFrames: stored.countFrames,
  });
}

/**
 * Opens a file's pixel data for decoding. Use it to go through many frames: they are located only once.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { createDataset, createFile, openFrames, unwrap } from "@dcmkit/dcmkit";
 *
 * const PixelData = Uint8Array.of(1, 2, 3, 4);
 * const file = createFile(unwrap(createDataset({ Rows: 1, Columns: 2, BitsAllocated: 8, NumberOfFrames: 2, PixelData })));
 * const frames = unwrap(openFrames(file));
 * assert.equal(frames.frameCount, 2);
 * assert.deepEqual(unwrap(await frames.readPixels(1)).values, Uint8Array.of(3, 4));
 * ```
 */
export function openFrames(
  file: Pick<DicomFile, "dataset" | "transferSyntax">,
  options: DecodeFrameOptions = {},
): Result<OpenFrames> {
  return openFramesFor("stored", file, options);
}

/** As {@link openFrames}. A caller that will make the YCbCr of lossy JPEG into `"rgb"` may find that done already. */
export function openFramesFor(
  color: "stored" | "rgb",
  file: Pick<DicomFile, "dataset" | "transferSyntax">,
  options: DecodeFrameOptions,
): Result<OpenFrames> {
  return guarded(
    "openFrames",
    () =>
      checkFile(file) ?? checkOptions(options, DECODE_OPTIONS) ?? checkDecodeOptions(options) ??
        open(file, options, color === "rgb"),
  );
}

/**
 * Reads one frame, counted from 0, as uncompressed cells. For numbers use `readPixels`, and for a picture `readImage`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { createDataset, createFile, decodeFrame, unwrap } from "@dcmkit/dcmkit";
 *
 * const PixelData = Uint8Array.of(1, 2, 3, 4);
 * const file = createFile(unwrap(createDataset({ Rows: 1, Columns: 2, BitsAllocated: 8, NumberOfFrames: 2, PixelData })));
 * assert.deepEqual(unwrap(await decodeFrame(file, 1)).bytes, Uint8Array.of(3, 4));
 * ```
 */
export async function decodeFrame(
  file: Pick<DicomFile, "dataset" | "transferSyntax">,
  index: number,
  options: DecodeFrameOptions = {},
): Promise<Result<StoredFrame>> {
  const frames = openFrames(file, options);
  return frames.ok ? await frames.value.decode(index) : frames;
}

/**
 * Reads the stored values of one frame, counted from 0, into a typed array. It works for every depth and transfer
 * syntax, and applies no rescale.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { createDataset, createFile, readPixels, unwrap } from "@dcmkit/dcmkit";
 *
 * const file = createFile(unwrap(createDataset({
 *   ...{ Rows: 1, Columns: 2, SamplesPerPixel: 1, PhotometricInterpretation: "MONOCHROME2" },
 *   ...{ BitsAllocated: 16, BitsStored: 12, HighBit: 11, PixelRepresentation: 1, PixelData: Uint16Array.of(0xfff, 7) },
 * })));
 * assert.deepEqual(unwrap(await readPixels(file, 0)).values, Int16Array.of(-1, 7));
 * ```
 */
export async function readPixels(
  file: Pick<DicomFile, "dataset" | "transferSyntax">,
  index: number,
  options: DecodeFrameOptions = {},
): Promise<Result<FramePixels>> {
  const frames = openFrames(file, options);
  return frames.ok ? await frames.value.readPixels(index) : frames;
}
