import { checkChoice, checkLimit, checkString, checkTransferSyntax, type OptionNames } from "../arguments.ts";
import { checkKey, unknownKeyword } from "../dataset/keys.ts";
import type { DicomFile, Encoding } from "../dataset/types.ts";
import { checkDictionary, type DictionaryOptions, type Keyword, tagOf } from "../dictionary/dictionary.ts";
import type { Tag } from "../dictionary/tag.ts";
import type { Vr } from "../dictionary/vr.ts";
import { deepFreeze } from "../freeze.ts";
import type { Failure } from "../result.ts";

/** Bounds on what an input may make the reader do. Passing one gives an error of kind `limit`. */
export interface ReadLimits {
  /** How deep sequences may be nested, at most 256. Default: 64. */
  readonly maxDepth?: number;
  /** How many elements, items and fragments there may be in all. Default: 10,000,000. */
  readonly maxElements?: number;
  /** How many bytes a deflated dataset may grow to. Default: 1 GiB. */
  readonly maxInflatedBytes?: number;
  /** How many bytes one value of text or numbers may have. Bulk values, such as OB and OW, have no limit. Default: 16 MiB. */
  readonly maxValueBytes?: number;
}

/** The limits that apply when none are given. */
export const DEFAULT_READ_LIMITS: Required<ReadLimits> = /* @__PURE__ */ deepFreeze({
  maxDepth: 64,
  maxElements: 10_000_000,
  maxInflatedBytes: 1_073_741_824,
  maxValueBytes: 16_777_216,
});

/** Options of everything that reads DICOM bytes. */
export interface ReadOptions extends DictionaryOptions, ReadLimits {
  /** Whether the input must be a Part 10 `file`, is a bare `dataset`, or may be either. Default: `auto`. */
  readonly format?: "auto" | "file" | "dataset";
  /**
   * A UID to read the dataset as, whatever it declares or looks like; or `detect`, to go by its bytes alone.
   * Default: what the meta group declares, unless the bytes contradict it.
   */
  readonly transferSyntax?: string;
  /** Whether UN elements that a dictionary knows get their real VR. `get` understands them either way. Default: false. */
  readonly convertUn?: boolean;
  /** The character set of a dataset that declares none. Default: ASCII, with other bytes taken as Latin-1. */
  readonly assumeCharacterSet?: string;
  /** Stop before the first top-level attribute with this tag or a higher one. Default: read to the end. */
  readonly stopAt?: Keyword | Tag;
  /** On input that is cut short or damaged, return what came before, with a warning. Default: false. */
  readonly allowPartial?: boolean;
}

/** Options of reading from a `ByteSource`. */
export interface SourceOptions extends ReadOptions {
  /** Bulk values longer than this many bytes stay in the source, and so do fragments past it. Default: 256 KiB. */
  readonly deferAbove?: number;
  /**
   * Stop at the first fragment of compressed pixel data, and find frames through the offset table when they are asked
   * for. It saves a read per fragment, but the file is `partial`, and the table is only checked in part. Default: false.
   */
  readonly fragmentsOnDemand?: boolean;
}

/** The names of the options of `parse`. */
export const READ_OPTIONS: OptionNames<ReadOptions> = {
  dictionary: true,
  maxDepth: true,
  maxElements: true,
  maxInflatedBytes: true,
  maxValueBytes: true,
  format: true,
  transferSyntax: true,
  convertUn: true,
  assumeCharacterSet: true,
  stopAt: true,
  allowPartial: true,
};

/** The names of the options of `parseSource`. */
export const SOURCE_OPTIONS: OptionNames<SourceOptions> = {
  ...READ_OPTIONS,
  deferAbove: true,
  fragmentsOnDemand: true,
};

/** Refuses options that the reader would have to guess at. */
export function checkReadOptions(options: SourceOptions): Failure | undefined {
  const { stopAt = 0, transferSyntax } = options;
  return checkKey(stopAt) ?? (Number.isNaN(tagOf(stopAt)) ? unknownKeyword(String(stopAt)) : undefined) ??
    checkDictionary(options.dictionary) ??
    checkString(options.assumeCharacterSet ?? "", "The name of a character set") ??
    checkTransferSyntax(transferSyntax === "detect" ? undefined : transferSyntax) ??
    checkChoice("format", options.format, ["auto", "file", "dataset"]) ??
    checkLimit("maxDepth", options.maxDepth) ?? checkLimit("maxElements", options.maxElements) ??
    checkLimit("maxInflatedBytes", options.maxInflatedBytes) ?? checkLimit("maxValueBytes", options.maxValueBytes) ??
    checkLimit("deferAbove", options.deferAbove);
}

/** Top-level pixel data on its way through a reader, which does not keep it. */
export type PixelEvent =
  | {
    /** The pixel data begins. A damaged file may have several, or have it before lower tags. */
    readonly kind: "start";
    /** Everything that came before it. */
    readonly file: DicomFile;
    /** Pixel Data, Float Pixel Data or Double Float Pixel Data. */
    readonly tag: Tag;
    /** Its VR. */
    readonly vr: Vr;
    /** Tells the byte order of the bytes to come. */
    readonly encoding: Encoding;
    /** Its length in bytes, or `undefined` when it is encapsulated. */
    readonly length: number | undefined;
  }
  | {
    /** An item of encapsulated pixel data begins. The first is the Basic Offset Table. */
    readonly kind: "fragment";
    /** Its length in bytes. */
    readonly length: number;
    /** Set on an empty offset table that is not in the input, where a frame stands in its place. */
    readonly assumed?: boolean;
  }
  | {
    /** More of the value or fragment, split anywhere. */
    readonly kind: "bytes";
    /** The bytes, as stored. */
    readonly bytes: Uint8Array;
  }
  | {
    /** The pixel data is complete. */
    readonly kind: "end";
  };
