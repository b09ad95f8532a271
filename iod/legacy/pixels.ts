// Pixel data for a converted object. It refers to the source's, and nothing is read until it is written.
import type { Bytes, ByteSource } from "../../core/byte_source.ts";
import { bytesOf } from "../../core/bytes.ts";
import type { DecodeFrameOptions, FrameLayout } from "../../core/codecs/codec.ts";
import { getElement, putElement, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset, DicomFile } from "../../core/dataset/types.ts";
import { FRAGMENT_TABLE_TAGS, PIXEL_DATA } from "../../core/dictionary/tag.ts";
import { TransferSyntax } from "../../core/dictionary/transfer_syntax.ts";
import { frameSize } from "../../core/pixels/cells.ts";
import { type OpenFrames, openFrames } from "../../core/pixels/decode_frame.ts";
import { encapsulate } from "../../core/pixels/encapsulate.ts";
import { type StoredFrames, storedFrames } from "../../core/pixels/frames.ts";
import { storedValues } from "../../core/pixels/stored_values.ts";
import { during, fail, ok, type Result } from "../../core/result.ts";
import { deferredElement, padded, rawElement, sequenceElement } from "../../core/values/raw.ts";
import { joinRuns, type PixelRun } from "../concatenation/pixel_runs.ts";
import { derived, merge } from "./attributes.ts";

/** A source's pixel data, opened. */
export interface Pixels {
  /** What messages call the source. */
  readonly name: string;
  readonly transferSyntax: string;
  readonly compressed: boolean;
  readonly stored: StoredFrames;
  readonly frames: OpenFrames;
}

/** One frame of a source. */
export interface FrameOf {
  readonly pixels: Pixels;
  readonly index: number;
}

/** Opens grey pixel data, and refuses what has more or fewer frames than it declares. */
export async function openPixels(file: DicomFile, name: string, options: DecodeFrameOptions): Promise<Result<Pixels>> {
  const stored = storedFrames(file.dataset), frames = openFrames(file, options);
  if (!stored.ok) return stored;
  if (!frames.ok) return frames;
  const { element, frameCount, frameBits, bitsAllocated } = stored.value, { layout } = frames.value;
  if (!/^MONOCHROME[12]$/.test(layout.photometricInterpretation) || layout.samplesPerPixel !== 1) {
    return fail("unsupported", "The pixels are in colour, and classic CT, MR and PET images are grey");
  }
  const compressed = element.kind === "encapsulated", bits = compressed ? layout.bitsAllocated : bitsAllocated;
  if (bits !== 8 && bits !== 16) return fail("unsupported", `The pixels take ${bits} bits each, and not 8 or 16`);
  if (!compressed && element.length * 8 < frameCount * frameBits) {
    const needed = frameCount * frameBits / 8;
    return fail("truncated", `The pixel data has ${element.length} bytes, but its dimensions need ${needed}`);
  }
  const held = await stored.value.countFrames();
  if (!held.ok) return held;
  if (held.value !== frameCount) {
    return fail("invalid-object", `The pixel data holds ${held.value} frames, but ${frameCount} are declared`);
  }
  return ok({ name, transferSyntax: file.transferSyntax, compressed, stored: stored.value, frames: frames.value });
}

/** Writes frames into datasets. It holds the latest decoded frame, and no other. */
export class PixelWriter {
  #latest?: { readonly frame: FrameOf; readonly bytes: Promise<Result<Uint8Array>> };

  /**
   * `transferSyntax` is the result's: compressed frames are copied if it is theirs, and otherwise decoded. `bitsStored`
   * is the result's too: a frame with fewer has its spare bits cleared, or filled with the sign.
   */
  constructor(readonly transferSyntax: string, readonly bitsStored: number) {}

  /** Gives a dataset these frames as its pixel data. */
  async put(dataset: Dataset, frames: readonly FrameOf[]): Promise<Result<Dataset>> {
    if (this.transferSyntax === TransferSyntax.ExplicitVRLittleEndian) {
      const vr = frames[0].pixels.frames.layout.bitsAllocated > 8 ? "OW" : "OB";
      return ok(putElement(dataset, { ...joinRuns(frames.map((frame) => this.#runOf(frame))), vr }));
    }
    const fragments: (readonly Bytes[])[] = [];
    for (const { pixels, index } of frames) {
      const found = await pixels.stored.fragments(index);
      if (!found.ok) return during(pixels.name, found);
      fragments.push(found.value);
    }
    return encapsulate(dataset, fragments);
  }

  #runOf(frame: FrameOf): PixelRun {
    const { stored: { element, frameBits }, frames: { layout } } = frame.pixels;
    if (element.kind !== "encapsulated" && layout.bitsStored === this.bitsStored) {
      return { element, start: frame.index * frameBits, length: frameBits };
    }
    const size = frameSize(layout);
    const read: ByteSource["read"] = async (start, length) => {
      if (this.#latest?.frame !== frame) this.#latest = { frame, bytes: this.#decode(frame) };
      const bytes = await this.#latest.bytes;
      return bytes.ok ? ok(bytes.value.subarray(start, start + length)) : bytes;
    };
    const decoded = deferredElement(PIXEL_DATA, "OB", { source: { size, read }, start: 0, length: size });
    return { element: decoded, start: 0, length: size * 8 };
  }

  async #decode({ pixels, index }: FrameOf): Promise<Result<Uint8Array>> {
    const frame = await pixels.frames.decode(index), { layout } = pixels.frames;
    if (!frame.ok) return during(pixels.name, frame);
    const shape = (one: FrameLayout): string =>
      `${one.columns} x ${one.rows} x ${one.samplesPerPixel} cells of ${one.bitsAllocated} bits`;
    if (shape(frame.value) !== shape(layout)) {
      return fail("invalid-object", `${pixels.name}: a frame decodes to ${shape(frame.value)}, not ${shape(layout)}`);
    }
    return ok(layout.bitsStored === this.bitsStored ? frame.value.bytes : bytesOf(storedValues(frame.value)));
  }
}

/** A dataset without its pixel data and the tables that locate its frames. */
export function withoutPixels(dataset: Dataset): Dataset {
  return remove(dataset, PIXEL_DATA, ...FRAGMENT_TABLE_TAGS);
}

/** Decodes a compressed icon, which an uncompressed object could not hold. */
export async function withPlainIcon(
  dataset: Dataset,
  transferSyntax: string,
  options: DecodeFrameOptions,
): Promise<Result<Dataset>> {
  const [icon] = get(dataset, "IconImageSequence") ?? [];
  if (!icon || getElement(icon, PIXEL_DATA)?.kind !== "encapsulated") return ok(dataset);
  const frames = openFrames({ dataset: icon, transferSyntax }, options);
  const frame = frames.ok ? await frames.value.decode(0) : frames;
  if (!frame.ok) return during("The icon", frame);
  const { bytes, photometricInterpretation, samplesPerPixel, bitsAllocated } = frame.value;
  const described = derived({
    PhotometricInterpretation: photometricInterpretation,
    PlanarConfiguration: samplesPerPixel > 1 ? 0 : undefined,
  });
  const pixels = rawElement(PIXEL_DATA, bitsAllocated > 8 ? "OW" : "OB", padded(bytes, "OB"));
  const plain = putElement(merge(withoutPixels(icon), described), pixels);
  return ok(putElement(dataset, sequenceElement("IconImageSequence", [plain])));
}
