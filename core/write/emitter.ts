// The one encoder of elements (PS3.5 7). Files, lengths and the bytes that a signature covers all come from it.
import type { Bytes } from "../byte_source.ts";
import { viewOf } from "../bytes.ts";
import type {
  Dataset,
  DeferredElement,
  Element,
  EncapsulatedElement,
  SequenceElement,
  ValueElement,
} from "../dataset/types.ts";
import { nameOf } from "../dictionary/dictionary.ts";
import * as tags from "../dictionary/tag.ts";
import type { Tag } from "../dictionary/tag.ts";
import type { Layout } from "../dictionary/transfer_syntax.ts";
import { traitsOf, type Vr } from "../dictionary/vr.ts";
import { type ErrorKind, fail, type Failure, reasonOf } from "../result.ts";
import { checkAttached, storedBytes } from "../values/decode.ts";
import { IN_MEMORY } from "../values/raw.ts";
import { implicitConflict } from "./implicit_conflict.ts";
import type { WriteOptions } from "./options.ts";
import type { Sink } from "./sink.ts";

/** How elements are written for a MAC (PS3.3 C.12.1.1.3.1.1): no lengths on sequences, items and fragments. */
export interface MacFormat {
  /** Whether fragments keep their lengths, as they did in DCMTK before 3.5.4. */
  readonly legacy?: boolean;
}

/** The items of compressed data as they were stored, which is how a MAC covers them. */
export function storedItems({ encoding, offsetTable, fragments }: EncapsulatedElement): readonly Bytes[] {
  return encoding.noOffsetTable && offsetTable.length === 0 ? fragments : [offsetTable, ...fragments];
}

/** What an emitter is told. */
export interface EmitterSettings
  extends Pick<WriteOptions, "lengths" | "groupLengths" | "padding" | "removeInvalidGroups"> {
  readonly layout: Layout;
  /** Whether to repeat what was irregular in the input. */
  readonly verbatim?: boolean;
  /** Whether to repeat even the faults that an edit could make unreadable: nothing has changed since it was read. */
  readonly unedited?: boolean;
  /** Whether the file has a signature, which putting in a missing offset table could break. */
  readonly isSigned?: () => boolean;
  /** Whether the transfer syntax has no place for encapsulated Pixel Data. */
  readonly nativeOnly?: boolean;
  /** Whether top-level Pixel Data is big endian, whatever the layout. */
  readonly bigEndianPixels?: boolean;
  readonly mac?: MacFormat;
  /** Receives the offset of each record of a DICOMDIR. */
  readonly recordOffsets?: number[];
}

/** A 32-bit field that is filled in once the bytes after it are written. */
interface Slot {
  readonly chunk: Uint8Array;
  readonly at: number;
  readonly from: number;
}

const MAX_LENGTH = 0xfffffffe;
const MAX_DEPTH = 512;
/** In place of a length: write no length field at all. */
export const NO_LENGTH = -1;

function put32(chunk: Uint8Array, at: number, value: number, little: boolean): void {
  chunk[at] = little ? value : value >>> 24;
  chunk[at + 1] = little ? value >>> 8 : value >>> 16;
  chunk[at + 2] = little ? value >>> 16 : value >>> 8;
  chunk[at + 3] = little ? value >>> 24 : value;
}

/** Whether elements are written in the order in which they were read, repeated tags included. */
export function keepsFileOrder({ verbatim, groupLengths }: EmitterSettings): boolean {
  return verbatim === true && groupLengths !== "add";
}

/** Writes elements into a sink. After a failure it writes no more. */
export class Emitter {
  private problem: { kind: ErrorKind; message: string; path: string } | undefined = undefined;
  private layout: Layout;
  private depth = 0;
  /** The datasets being written, outermost first. */
  private readonly ancestors: Dataset[] = [];
  private readonly sink: Sink;
  private readonly settings: EmitterSettings;

  constructor(sink: Sink, settings: EmitterSettings) {
    this.sink = sink;
    this.settings = settings;
    this.layout = settings.layout;
  }

  /** Why the output is incomplete, if it is. */
  get failure(): Failure | undefined {
    return this.problem && fail(this.problem.kind, this.problem.message, { path: this.problem.path });
  }

  /** Writes a tag, its VR where there is one and the layout is explicit, and a length. */
  header(tag: Tag, vr: Vr | undefined, length: number, vrField?: Uint8Array): void {
    const { sink, layout } = this;
    sink.reserve(12);
    const { chunk } = sink;
    const little = layout !== "explicit-big";
    put32(chunk, sink.at, little ? tag << 16 | tag >>> 16 : tag, little);
    let at = sink.at + 4;
    if (vrField && vrField.length !== 2) {
      chunk.set(vrField, at);
      at += vrField.length;
    } else if (vr && layout !== "implicit-little") {
      const longHeader = !vrField && traitsOf(vr).longHeader;
      const short = longHeader ? 0 : length;
      chunk[at] = vrField ? vrField[0] : vr.charCodeAt(0);
      chunk[at + 1] = vrField ? vrField[1] : vr.charCodeAt(1);
      chunk[at + 2] = little ? short : short >>> 8;
      chunk[at + 3] = little ? short >>> 8 : short;
      at += 4;
      if (!longHeader) length = NO_LENGTH;
    }
    if (length !== NO_LENGTH) put32(chunk, at, length, little);
    sink.at = length === NO_LENGTH ? at : at + 4;
  }

  /** Writes a dataset's elements, with group lengths and padding as the settings ask. */
  dataset(dataset: Dataset): void {
    const { sink, settings: { groupLengths = "update", padding = "keep", verbatim, mac, removeInvalidGroups } } = this;
    const start = this.depth === 0 ? 0 : sink.length;
    const elements = dataset.asRead && keepsFileOrder(this.settings) ? dataset.asRead : dataset.elements;
    this.ancestors.push(dataset);
    let group = -1, slot: Slot | undefined, stated: Element | undefined;
    for (let i = 0; i < elements.length && !this.problem; i++) {
      const element = elements[i];
      const { tag } = element;
      if (removeInvalidGroups && tags.hasInvalidGroup(tag)) continue;
      if (padding !== "keep" && tag >>> 16 === 0xfffc && (tag === tags.TRAILING_PADDING || (tag & 0xffff) === 0)) {
        continue;
      }
      const isLength = (tag & 0xffff) === 0 && groupLengths !== "keep" && !mac;
      if (isLength || tag >>> 16 !== group) {
        if (slot) this.endGroup(slot, stated);
        group = tag >>> 16;
        slot = stated = undefined;
        if (isLength && groupLengths === "remove") continue;
        const wellFormed = element.kind === "value" && element.vr === "UL" && element.length === 4;
        if (isLength ? wellFormed || !verbatim || groupLengths !== "update" : groupLengths === "add") {
          this.header(tags.makeTag(group, 0), "UL", 4, isLength ? this.vrFieldOf(element) : undefined);
          sink.zeros(4);
          slot = this.slot();
          if (isLength && verbatim && groupLengths === "update") stated = element;
          if (isLength) continue;
        }
      }
      this.element(element);
    }
    if (slot) this.endGroup(slot, stated);
    this.ancestors.pop();
    if (typeof padding === "object") {
      this.pad(sink.length - start, (this.depth === 0 ? padding.file : padding.item) ?? 0);
    }
  }

  /** The four bytes just written. */
  private slot(): Slot {
    return { chunk: this.sink.chunk, at: this.sink.at - 4, from: this.sink.length };
  }

  private endGroup({ chunk, at, from }: Slot, stated: Element | undefined): void {
    let length = this.sink.length - from;
    if (stated?.kind === "value" && stated.encoding.measuredGroupLength === length) {
      length = viewOf(storedBytes(stated)).getUint32(0, stated.encoding.layout !== "explicit-big");
    }
    put32(chunk, at, Math.min(length, 0xffffffff), this.layout !== "explicit-big");
  }

  private pad(length: number, multiple: number): void {
    if (multiple === 0 || length % multiple === 0) return;
    const missing = (multiple - (length + (this.layout === "implicit-little" ? 8 : 12)) % multiple) % multiple;
    this.header(tags.TRAILING_PADDING, "OB", missing);
    this.sink.zeros(missing);
  }

  private vrFieldOf({ encoding }: Element): Uint8Array | undefined {
    const { verbatim, unedited } = this.settings;
    const fragile = encoding.explicitItems || encoding.vrField?.length === 2;
    return (fragile ? unedited : verbatim) && encoding.layout === this.layout ? encoding.vrField : undefined;
  }

  private refuse(kind: ErrorKind, message: string, tag: Tag): void {
    this.problem ??= { kind, message, path: nameOf(tag) };
  }

  private refusesDetached(element: Element): boolean {
    const lost = checkAttached(element);
    if (lost) this.refuse(lost.error.kind, reasonOf(lost.error), element.tag);
    return lost !== undefined;
  }

  /** Writes one element. */
  element(element: Element): void {
    if (this.layout === "implicit-little" && element.encoding.layout !== "implicit-little" && !this.settings.mac) {
      const conflict = implicitConflict(element, this.ancestors);
      if (conflict) return this.refuse("unsupported", conflict, element.tag);
    }
    if (element.kind === "sequence") this.sequence(element);
    else if (element.kind === "encapsulated") this.encapsulated(element);
    else this.value(element);
  }

  private value(element: ValueElement | DeferredElement): void {
    const { sink, settings } = this;
    const { tag, vr, length } = element;
    const traits = traitsOf(vr);
    if (element.kind === "value" && element.buffer.length < length && this.refusesDetached(element)) return;
    if (length > MAX_LENGTH) {
      return this.refuse("limit", `A value of ${length} bytes is past DICOM's limit of 4 GiB`, tag);
    }
    const vrField = element.encoding.vrField && this.vrFieldOf(element);
    const odd = settings.verbatim ? 0 : length & 1;
    const asUn = length + odd > 0xffff && !traits.longHeader && !vrField;
    this.header(tag, asUn ? "UN" : vr, length + odd, vrField);
    const bigPixels = settings.bigEndianPixels === true && tags.isPixelData(tag) && this.depth === 0;
    const big = bigPixels || (this.layout === "explicit-big" && !asUn);
    let width = big === (element.encoding.layout === "explicit-big") ? 1 : traits.wordSize;
    // Implicit VR makes OW of OB, so its bytes too are read back in pairs.
    if (bigPixels && traits.wordSize === 1) width = 2;
    if (bigPixels && odd) return this.refuse("unsupported", "Pixel data of odd length cannot be made big endian", tag);
    if (element.kind === "value") sink.copy(element.buffer, element.start, length, width);
    else sink.refer(storedBytes(element), width);
    if (odd) sink.copy(Uint8Array.of(traits.padding), 0, 1);
  }

  private isDelimited(asRead: boolean | undefined): boolean {
    const { lengths = "keep" } = this.settings;
    return lengths === "keep" ? asRead === true : lengths === "undefined";
  }

  /** Ends a sequence or item whose header was the last thing written when `chunk`, `at` and `from` were noted. */
  private fillLength(chunk: Uint8Array, at: number, from: number, tag: Tag): void {
    const length = this.sink.length - from;
    if (length > MAX_LENGTH) this.refuse("limit", "A sequence of over 4 GiB can only have undefined length", tag);
    put32(chunk, at - 4, length, this.layout !== "explicit-big");
  }

  private sequence(element: SequenceElement): void {
    const { sink, layout, settings: { mac } } = this;
    const { tag, items } = element;
    if (this.depth >= MAX_DEPTH) return this.refuse("limit", `Sequences are nested more than ${MAX_DEPTH} deep`, tag);
    const delimited = this.isDelimited(element.undefinedLength);
    // A UN with a defined length would no longer be read as a sequence.
    const vrField = element.encoding.vrField && delimited === element.undefinedLength
      ? this.vrFieldOf(element)
      : undefined;
    this.header(tag, "SQ", mac ? NO_LENGTH : tags.UNDEFINED_LENGTH, vrField);
    const { chunk, at, length: from } = sink;
    if (vrField && (vrField[0] !== 0x53 || vrField[1] !== 0x51)) this.layout = "implicit-little";
    if (this.settings.unedited && element.encoding.explicitItems) this.layout = "explicit-little";
    this.depth++;
    for (let index = 0; index < items.length && !this.problem; index++) {
      if (tag === tags.DIRECTORY_RECORDS && this.depth === 1) this.settings.recordOffsets?.push(sink.length);
      this.header(tags.ITEM, undefined, mac ? NO_LENGTH : tags.UNDEFINED_LENGTH);
      const { chunk, at, length: from } = sink;
      this.dataset(items[index]);
      const problem = this.problem as { path: string } | undefined;
      if (problem) problem.path = `${nameOf(tag)}[${index}].${problem.path}`;
      if (mac) continue;
      if (this.isDelimited(items[index].undefinedLength)) this.header(tags.ITEM_DELIMITER, undefined, 0);
      else this.fillLength(chunk, at, from, tag);
    }
    this.depth--;
    if (mac || delimited) this.header(tags.SEQUENCE_DELIMITER, undefined, mac ? NO_LENGTH : 0);
    this.layout = layout;
    if (!mac && !delimited) this.fillLength(chunk, at, from, tag);
  }

  private encapsulated(element: EncapsulatedElement): void {
    const { mac, nativeOnly, verbatim, unedited } = this.settings;
    const { tag } = element;
    if (this.refusesDetached(element)) return;
    if (element.unlisted) return this.refuse("not-loaded", "The fragments have not been listed: load them first", tag);
    if (nativeOnly && !(verbatim && element.encoding !== IN_MEMORY)) {
      return this.refuse(
        "unsupported",
        "Compressed data cannot be written in an uncompressed transfer syntax: transcode it",
        tag,
      );
    }
    this.header(tag, verbatim ? element.vr : "OB", mac ? NO_LENGTH : tags.UNDEFINED_LENGTH, this.vrFieldOf(element));
    // Padding an odd fragment would move the ones that an offset table points to, so only a MAC does it.
    const item = (bytes: Bytes): void => {
      if (bytes.length > MAX_LENGTH) return this.refuse("limit", "A fragment is past DICOM's limit of 4 GiB", tag);
      const odd = mac ? bytes.length & 1 : 0;
      this.header(tags.ITEM, undefined, mac && !mac.legacy ? NO_LENGTH : bytes.length + odd);
      if ("source" in bytes) this.sink.refer(bytes);
      else this.sink.copy(bytes, 0, bytes.length);
      if (odd) this.sink.zeros(1);
    };
    const { noOffsetTable, ending } = element.encoding;
    const mends = noOffsetTable && !mac && !unedited && !this.settings.isSigned?.();
    (mends ? [element.offsetTable, ...element.fragments] : storedItems(element)).forEach(item);
    if (unedited && ending) this.sink.copy(ending, 0, ending.length);
    else this.header(tags.SEQUENCE_DELIMITER, undefined, mac ? NO_LENGTH : 0);
  }
}
