import type { ByteRange, Bytes } from "../byte_source.ts";
import type { Tag } from "../dictionary/tag.ts";
import type { Layout } from "../dictionary/transfer_syntax.ts";
import type { Vr } from "../dictionary/vr.ts";
import type { Warning } from "../result.ts";

/** A set of attributes: the body of a file, or an item of a sequence. Never changed; edits return a new one. */
export interface Dataset {
  /** The elements, in ascending tag order, each tag once. */
  readonly elements: readonly Element[];
  /** Whether, as an item, it ends with a delimiter instead of starting with its length. */
  readonly undefinedLength?: boolean;
  /** The elements in file order. Only there when a file had tags out of order or twice. */
  readonly asRead?: readonly Element[];
}

/** How an element's bytes are to be understood. Elements that were read together share one of these. */
export interface Encoding {
  /** The layout it was read in. Values are little endian unless this is `explicit-big`. */
  readonly layout: Layout;
  /** The terms of its character set, joined by backslashes; empty for the default repertoire. */
  readonly characterSet: string;
  /** The bytes between tag and length, where they were not what the VR and layout call for. */
  readonly vrField?: Uint8Array;
  /** On a UN element: whether the Pixel Representation that applies to it says signed. */
  readonly signedPixels?: boolean;
  /** On a group length that was wrong: the length that the group really had. */
  readonly measuredGroupLength?: number;
  /** On compressed pixel data that was read: the transfer syntax of its fragments. */
  readonly transferSyntax?: string;
  /** On compressed pixel data: whether it was stored without an item for the offset table. */
  readonly noOffsetTable?: boolean;
  /** On compressed pixel data that had no proper delimiter: the bytes that stood in its place, if any. */
  readonly ending?: Uint8Array;
  /** On a sequence that was stored as UN: whether its items were in explicit VR, against the standard. */
  readonly explicitItems?: boolean;
  /** In a record of a DICOMDIR: the offset at which that record was read, which is how the others link to it. */
  readonly recordOffset?: number;
}

/** What every element has. */
export interface ElementBase {
  /** The attribute's tag. */
  readonly tag: Tag;
  /** The value representation: from the file if explicit, otherwise from the dictionary. */
  readonly vr: Vr;
  /** How its bytes are to be understood. It travels with the element, also into another dataset. */
  readonly encoding: Encoding;
}

/** An element whose bytes are in memory. Read them with `valueBytes`, `valuesOf` or `get`. */
export interface ValueElement extends ElementBase {
  /** Tells the kinds of element apart. */
  readonly kind: "value";
  /** An array that holds the value somewhere, usually the whole file. */
  readonly buffer: Uint8Array;
  /** Where the value starts in `buffer`. */
  readonly start: number;
  /** The value's length in bytes. */
  readonly length: number;
}

/** A bulk value that stayed behind in its source. Fetch it with `readValue` or `load`. */
export interface DeferredElement extends ElementBase, ByteRange {
  /** Tells the kinds of element apart. */
  readonly kind: "deferred";
}

/** A sequence of items. Its VR is `SQ`, also when the file said `UN` with undefined length. */
export interface SequenceElement extends ElementBase {
  /** Tells the kinds of element apart. */
  readonly kind: "sequence";
  /** The items, in order. */
  readonly items: readonly Dataset[];
  /** Whether it ends with a delimiter instead of starting with its length. */
  readonly undefinedLength: boolean;
}

/** Compressed pixel data. */
export interface EncapsulatedElement extends ElementBase {
  /** Tells the kinds of element apart. */
  readonly kind: "encapsulated";
  /** The Basic Offset Table, which may be empty. */
  readonly offsetTable: Uint8Array;
  /** The fragments after it. */
  readonly fragments: readonly Bytes[];
  /** With the read option `fragmentsOnDemand`: the source from the first fragment on. `fragments` is then empty. */
  readonly unlisted?: ByteRange;
}

/** One attribute of a dataset. */
export type Element = ValueElement | DeferredElement | SequenceElement | EncapsulatedElement;

/**
 * How a file was stored: for the encoder, to change only what an edit requires, and for verifying signatures.
 *
 * @internal
 */
export interface Origin {
  /** The transfer syntax it was read as. */
  readonly transferSyntax: string;
  /** The layout its dataset really had. */
  readonly layout: Layout;
  /** The layout of its meta group. */
  readonly metaLayout: Layout;
  /** The dataset's SOP Class UID element, as read. */
  readonly sopClass?: Element;
  /** The dataset's SOP Instance UID element, as read. */
  readonly sopInstance?: Element;
  /** Whether its Pixel Data was encapsulated, if it had any. */
  readonly encapsulated?: boolean;
  /** For a DICOMDIR: the meta group and the dataset as read. Broken links are tolerated while they are unchanged. */
  readonly directory?: readonly [meta: Dataset | undefined, dataset: Dataset];
  /** How many zero bytes followed the dataset. */
  readonly trailingZeros: number;
  /** The first fault in its structure that readers may understand in different ways. Such a file never verifies. */
  readonly ambiguity?: string;
  /** With any warning: the meta group and the dataset as read. The worst faults are only repeated in these. */
  readonly irregular?: readonly [meta: Dataset | undefined, dataset: Dataset];
}

/** A Part 10 file, or a bare dataset with its transfer syntax. To edit one, write `{ ...file, dataset }`. */
export interface DicomFile {
  /** The bytes before `DICM`, normally 128. Absent when the input had no `DICM`. */
  readonly preamble?: Uint8Array;
  /** The file meta information, group 0002. Absent for a bare dataset. */
  readonly meta?: Dataset;
  /** The attributes. */
  readonly dataset: Dataset;
  /** The UID of the transfer syntax that the dataset is really in, whatever the meta group claims. */
  readonly transferSyntax: string;
  /** What was wrong with the input, but tolerated. */
  readonly warnings: readonly Warning[];
  /** Whether reading stopped before the end. The encoder refuses such a file, as writing it would lose the rest. */
  readonly partial?: boolean;
  /** Set by the reader, for the encoder and for verifying. Pass it on as it is. */
  readonly origin?: Origin;
}
