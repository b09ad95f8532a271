// From the frames that a caller supplies to a pixel data element.
import type { ByteSource } from "../../core/byte_source.ts";
import { bytesOf, concatBytes } from "../../core/bytes.ts";
import type { Element } from "../../core/dataset/types.ts";
import { attempt, attemptAsync, fail, mapAll, ok, type Result } from "../../core/result.ts";
import { deferredElement, padded, rawElement } from "../../core/values/raw.ts";
import { evenSource, packFrames } from "./pack.ts";
import { STORED_TYPES, type StoredArray, type StoredType, storedTypeOf } from "./pixel_type.ts";

/**
 * The pixels of all frames. One array of them all is used without copying, and a list of frames is joined. A function
 * of the frame's number, from 0, or an iterator is asked for one frame at a time while the object is being written, so
 * the object is never held whole; it may fill the same array each time. An iterator serves only one writing.
 */
export type FrameSupply<T extends StoredArray> =
  | T
  | readonly T[]
  | ((frame: number) => T | Promise<T>)
  | Iterable<T>
  | AsyncIterable<T>;

/** What supplied frames must be like. */
export interface FrameShape {
  readonly type: StoredType;
  readonly rows: number;
  readonly columns: number;
  /** The samples of each pixel. */
  readonly samples: number;
  readonly frames: number;
  /** Integers must fit this many bits. */
  readonly bitsStored: number;
}

/** The type of the pixels, where they are at hand to look at. */
export function suppliedType(supply: unknown): StoredType | undefined {
  return storedTypeOf(Array.isArray(supply) ? supply[0] : supply);
}

function accept(pixels: unknown, shape: FrameShape, what: string, frames = 1): Result<Uint8Array> {
  const { type, rows, columns, samples, bitsStored } = shape;
  const { array } = STORED_TYPES[type], needed = frames * rows * columns * samples;
  if (storedTypeOf(pixels) !== (type === "bit" ? "uint8" : type)) {
    return fail("invalid-argument", `${what} must be of type ${array.name}`);
  }
  const values = pixels as StoredArray;
  if (values.length !== needed) {
    const [unit, each] = samples === 1 ? ["pixels", ""] : ["samples", ` with ${samples} samples each`];
    const size = `${frames === 1 ? "" : `${frames} frames of `}${rows} rows by ${columns} columns`;
    return fail("invalid-argument", `${what} has ${values.length} ${unit}, but ${size}${each} make ${needed}`);
  }
  if (bitsStored < values.BYTES_PER_ELEMENT * 8) {
    const least = type.startsWith("int") ? -(2 ** (bitsStored - 1)) : 0, most = least + 2 ** bitsStored - 1;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (value >= least && value <= most) continue;
      return fail(
        "invalid-value",
        `${what} has the value ${value}, but ${
          bitsStored === 1 ? "one stored bit holds" : `${bitsStored} stored bits hold`
        } ${least} to ${most}`,
      );
    }
  }
  return ok(bytesOf(values));
}

/** Serves an iterator as a function of the frame's number. Frames that are passed over are dropped. */
function inOrder(
  iterator: Iterator<unknown> | AsyncIterator<unknown>,
  frames: number,
): (frame: number) => Promise<unknown> {
  let taken = 0;
  return async (frame) => {
    if (frame < taken) {
      throw new Error("the iterator is past it. To read frames again or out of order, supply a function");
    }
    let pixels: unknown;
    while (taken <= frame) {
      const next = await iterator.next();
      if (next.done) throw new Error(`the iterator ended after ${taken} of ${frames} frames`);
      pixels = next.value;
      taken++;
    }
    if (taken < frames) return pixels;
    // Asking for more may let the iterator refill the array.
    const last = storedTypeOf(pixels) ? (pixels as StoredArray).slice() : pixels;
    if ((await iterator.next()).done) return last;
    await iterator.return?.();
    throw new Error(`the iterator has more than ${frames} frames`);
  };
}

function frameSource(produce: (frame: number) => unknown, shape: FrameShape): ByteSource {
  const frameLength = shape.rows * shape.columns * shape.samples * Math.ceil(STORED_TYPES[shape.type].bits / 8);
  let held: Uint8Array | undefined;
  let heldFrame = -1;
  let queue: Promise<unknown> = Promise.resolve();

  /** Copies a frame as soon as it is there, as the supplier may refill its array for another object. */
  async function take(frame: number): Promise<Result<Uint8Array>> {
    const pixels = produce(frame);
    const bytes = accept(storedTypeOf(pixels) ? pixels : await pixels, shape, `Frame ${frame}`);
    if (!bytes.ok) return bytes;
    (held ??= new Uint8Array(frameLength)).set(bytes.value);
    heldFrame = frame;
    return ok(held);
  }

  async function gather(start: number, into: Uint8Array): Promise<Result<Uint8Array>> {
    for (let at = 0; at < into.length;) {
      const frame = Math.floor((start + at) / frameLength);
      const taken = held && heldFrame === frame
        ? ok(ok(held))
        : await attemptAsync("io", `Frame ${frame} could not be supplied`, () => take(frame));
      const bytes = taken.ok ? taken.value : taken;
      if (!bytes.ok) return bytes;
      const from = (start + at) % frameLength;
      const part = bytes.value.subarray(from, from + into.length - at);
      into.set(part, at);
      at += part.length;
    }
    return ok(into);
  }

  function readInto(start: number, into: Uint8Array): Promise<Result<Uint8Array>> {
    // A writer may read ahead, but the supplier is asked for one frame at a time.
    const read = queue.then(() => gather(start, into));
    queue = read.then(() => undefined);
    return read;
  }

  return {
    size: frameLength * shape.frames,
    readInto,
    read(start, length): Promise<Result<Uint8Array>> {
      const into = attempt("limit", `${length} bytes of pixels cannot be held at once`, () => new Uint8Array(length));
      return into.ok ? readInto(start, into.value) : Promise.resolve(into);
    },
  };
}

/** Makes the pixel data element. Frames at hand are checked now, and the others when they are read. */
export function pixelElement(supply: FrameSupply<StoredArray>, shape: FrameShape): Result<Element> {
  const { keyword, vr } = STORED_TYPES[shape.type], packed = shape.type === "bit";
  if (ArrayBuffer.isView(supply)) {
    const bytes = accept(supply, shape, "The pixel array", shape.frames);
    return bytes.ok ? ok(rawElement(keyword, vr, packed ? packFrames([bytes.value]) : padded(bytes.value, vr))) : bytes;
  }
  if (Array.isArray(supply)) {
    if (supply.length !== shape.frames) {
      return fail(
        "invalid-argument",
        `There are pixels for ${supply.length} frames, but the object has ${shape.frames}`,
      );
    }
    const frames = mapAll(supply, (pixels, frame) => accept(pixels, shape, `Frame ${frame}`));
    if (!frames.ok) return frames;
    const advice = "The frames are too many to join: supply them through a function";
    return attempt(
      "limit",
      advice,
      () => rawElement(keyword, vr, packed ? packFrames(frames.value) : padded(concatBytes(frames.value), vr)),
    );
  }
  const produce = attempt(
    "invalid-argument",
    "Pixels must be a typed array, a list of them, a function or an iterator",
    () => {
      if (typeof supply === "function") return supply;
      return inOrder(
        Symbol.asyncIterator in supply ? supply[Symbol.asyncIterator]() : supply[Symbol.iterator](),
        shape.frames,
      );
    },
  );
  if (!produce.ok) return produce;
  const source = evenSource(frameSource(produce.value, shape), packed);
  return ok(deferredElement(keyword, vr, { source, start: 0, length: source.size }));
}
