// Reading a stream so that everything but its pixel data is kept, and hashing that as it goes by.
import { type OptionNames, pickOptions } from "../../core/arguments.ts";
import { READ_OPTIONS } from "../../core/read/options.ts";
import type { ByteSource } from "../../core/byte_source.ts";
import { concatBytes, NO_BYTES, swapBytes } from "../../core/bytes.ts";
import type { DicomFile, Element } from "../../core/dataset/types.ts";
import { nameOf } from "../../core/dictionary/dictionary.ts";
import { ITEM, SEQUENCE_DELIMITER, type Tag } from "../../core/dictionary/tag.ts";
import { syntaxTraits } from "../../core/dictionary/transfer_syntax.ts";
import { type Vr, VRS } from "../../core/dictionary/vr.ts";
import { describeThrown, fail, type Failure, ok, type Result } from "../../core/result.ts";
import type { PixelEvent, ReadOptions } from "../../core/read/options.ts";
import { type Chunks, createReader, eachChunk } from "../../core/read/parse.ts";
import { NO_LENGTH } from "../../core/write/emitter.ts";
import { Sink } from "../../core/write/sink.ts";
import { macEmitter, type MacFormat } from "../mac/mac_stream.ts";

/** How a stream is read. */
export interface StreamReadOptions extends Omit<ReadOptions, "stopAt" | "allowPartial"> {
  /**
   * How many bytes other than top-level pixel data may be held in memory. For a deflated file, `maxInflatedBytes` is
   * the bound instead. Default: 256 MiB.
   */
  readonly maxBufferedBytes?: number;
}

/** The start of the pixel data. */
export type PixelStart = Extract<PixelEvent, { kind: "start" }>;

/** What a stream gives: its pixel data, if it has any, and last the rest of the file. */
export type StreamEvent = PixelEvent | { readonly kind: "done"; readonly file: DicomFile };

const { stopAt: _stopAt, allowPartial: _allowPartial, ...WHOLE_FILE_OPTIONS } = READ_OPTIONS;

/** The names of the options of reading a stream. */
export const STREAM_OPTIONS: OptionNames<StreamReadOptions> = { ...WHOLE_FILE_OPTIONS, maxBufferedBytes: true };

/** Deflated input can grow a thousandfold, so it is fed in slices this small. */
const CAUTIOUS_SLICE = 16_384;

/** The failure for a file whose layout needs a second look at data that has gone by. */
export function notInOnePass(why: string): Failure {
  return fail("unsupported", `This file cannot be handled in one pass, so open it as a file instead: ${why}`);
}

/**
 * Reads a stream. A failure is the last thing yielded; leaving early cancels the stream. What is kept of a chunk is
 * copied, so the input may reuse its array; the bytes of an event are then good until the next event is asked for.
 */
export async function* readEvents(
  input: Chunks,
  options: StreamReadOptions,
): AsyncGenerator<Result<StreamEvent>, void> {
  const { maxBufferedBytes = 268_435_456 } = options;
  const events: PixelEvent[] = [];
  const reader = createReader({
    ...pickOptions(options, WHOLE_FILE_OPTIONS),
    stopAt: undefined,
    allowPartial: false,
    // A MAC is of the items that are stored.
    onPixels(event): void {
      if (event.kind !== "fragment" || !event.assumed) events.push(event);
    },
  });
  let start: PixelStart | undefined;
  let before = 0;
  let buffered = 0;
  /** How many bytes of the pixel data or its fragment are still to come, and whether a fragment's header follows. */
  let passing = 0, inFragments = false;
  const countUpTo = ({ dataset }: DicomFile, tag: Tag): number =>
    dataset.elements.filter((one) => one.tag <= tag).length;

  function* drain(): Generator<Result<StreamEvent>, boolean> {
    for (const event of events.splice(0)) {
      if (event.kind === "bytes") buffered -= event.bytes.length;
      if (event.kind === "fragment") buffered -= 8;
      passing = event.kind === "bytes" ? passing - event.bytes.length : event.kind === "end" ? 0 : event.length ?? 0;
      inFragments = event.kind === "start" ? event.length === undefined : inFragments && event.kind !== "end";
      if (event.kind === "start") {
        before = countUpTo(event.file, event.tag - 1);
        if (start || before < event.file.dataset.elements.length) {
          yield notInOnePass(start ? "it has pixel data twice" : `${nameOf(event.tag)} is out of order`);
          return false;
        }
        start = event;
      }
      yield ok(event);
    }
    return true;
  }

  try {
    reading: for await (const chunk of eachChunk(input)) {
      if (!(chunk instanceof Uint8Array)) {
        return yield fail("invalid-argument", "A stream's chunks must be Uint8Arrays");
      }
      for (let at = 0; at < chunk.length;) {
        const plain = start && !syntaxTraits(start.file.transferSyntax).deflated;
        const slice = plain && passing > 0
          ? chunk.subarray(at, at + passing)
          : new Uint8Array(chunk.subarray(at, at + (plain && inFragments ? 8 : CAUTIOUS_SLICE)));
        at += slice.length;
        buffered += slice.length;
        const more = reader.push(slice);
        if (!(yield* drain())) return;
        if (buffered > maxBufferedBytes) {
          return yield fail(
            "limit",
            `More than ${maxBufferedBytes} bytes are not pixel data, the limit maxBufferedBytes`,
            { option: "maxBufferedBytes" },
          );
        }
        if (!more) break reading;
      }
    }
  } catch (thrown) {
    return yield fail("io", `The input stream failed: ${describeThrown(thrown)}`, undefined, thrown);
  }
  const file = reader.end();
  if (!file.ok) return yield file;
  if (!(yield* drain())) return;
  if (start && countUpTo(file.value, start.tag) > before) {
    return yield notInOnePass(`attributes that belong before ${nameOf(start.tag)} come after it`);
  }
  yield ok({ kind: "done", file: file.value });
}

/**
 * Stands in for pixel data that is not kept. Reading it fails, so it can never be hashed as if it were empty.
 * `itemLengths` are those of its offset table and fragments, where they matter.
 */
export function placeholder({ tag, vr, encoding, length }: PixelStart, itemLengths: readonly number[] = []): Element {
  const source: ByteSource = {
    size: Infinity,
    read: () => Promise.resolve(notInOnePass("its pixel data has gone by")),
  };
  if (length !== undefined) return { kind: "deferred", tag, vr, encoding, source, start: 0, length };
  // Never without a byte to read, whatever the lengths.
  const [table, ...lengths] = itemLengths.slice(1).some(Boolean) ? itemLengths : [0, 2];
  const fragments = lengths.map((length) => ({ source, start: 0, length }));
  return { kind: "encapsulated", tag, vr, encoding, offsetTable: new Uint8Array(table), fragments };
}

/** Makes the function that turns each event of the pixel data into MAC bytes. `form` is its placeholder's MAC form. */
export function pixelMac(form: Element, format: MacFormat): (event: PixelEvent) => Uint8Array[] {
  const sink = new Sink();
  const emitter = macEmitter(sink, format);
  const header = (tag: Tag, vr: Vr | undefined, length: number): Uint8Array[] => {
    emitter.header(tag, vr, length);
    return sink.take() as Uint8Array[];
  };
  const encapsulated = form.kind === "encapsulated";
  const swapped = !encapsulated && (format.layout === "explicit-big") !== (form.encoding.layout === "explicit-big");
  const width = swapped ? VRS[form.vr].wordSize : 1;
  let partWord = NO_BYTES;
  let pad = NO_BYTES;
  const evenLength = (length: number): number => {
    pad = new Uint8Array(length % 2);
    return length + pad.length;
  };

  return (event) => {
    if (event.kind === "bytes") {
      if (width === 1) return [event.bytes];
      const bytes = concatBytes([partWord, event.bytes]);
      const whole = bytes.length - bytes.length % width;
      partWord = Uint8Array.from(bytes.subarray(whole));
      return [swapBytes(bytes.subarray(0, whole), width)];
    }
    if (event.kind === "start") {
      return event.length === undefined
        ? header(form.tag, "OB", NO_LENGTH)
        : header(form.tag, form.vr, evenLength(event.length));
    }
    const rest = [partWord, pad];
    if (event.kind === "end") {
      return encapsulated ? [...rest, ...header(SEQUENCE_DELIMITER, undefined, NO_LENGTH)] : rest;
    }
    const length = evenLength(event.length);
    return [...rest, ...header(ITEM, undefined, format.oldFormat ? length : NO_LENGTH)];
  };
}
