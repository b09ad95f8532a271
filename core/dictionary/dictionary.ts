import { checkNumber, checkObject, checkString, demand } from "../arguments.ts";
import type { Failure } from "../result.ts";
import type { DictionaryEntry, NumberRange, RangeEntry } from "./entry.ts";
import type { Attributes } from "./generated/attributes.ts";
import { standardEntry, standardKeyword, standardRanges } from "./standard.ts";
import { formatTag, isPrivate, isPrivateCreator, parseNumericTag, type Tag } from "./tag.ts";
import type { Vr } from "./vr.ts";

export type { DictionaryEntry, NumberRange, RangeEntry } from "./entry.ts";
export type { DictionaryVr } from "./vr.ts";

/** The keyword of any attribute in PS3.6. */
export type Keyword = keyof Attributes;

/** Entries that add to the standard's, or override them. Make one with `parseDictionary`. */
export interface Dictionary {
  /** Public entries by tag. */
  readonly byTag: ReadonlyMap<Tag, DictionaryEntry>;
  /** Private entries by creator, then by tag. The block number is zero unless the entry fixes it. */
  readonly byCreator: ReadonlyMap<string, ReadonlyMap<Tag, DictionaryEntry>>;
  /** All entries by keyword. */
  readonly byKeyword: ReadonlyMap<string, DictionaryEntry>;
  /** Repeating groups and elements; the first match wins. */
  readonly ranges: readonly RangeEntry[];
}

/** Options of functions that look attributes up. */
export interface DictionaryOptions {
  /** Entries beyond the standard's. Default: none. */
  readonly dictionary?: Dictionary;
}

/** Refuses a dictionary that is given, and is not one. */
export function checkDictionary(value: unknown): Failure | undefined {
  if (value === undefined || value === null) return;
  return checkObject(value, "A dictionary from parseDictionary", "byTag", "byCreator", "byKeyword", "ranges");
}

function covers([first, last, step]: NumberRange, value: number): boolean {
  return value >= first && value <= last && (value - first) % step === 0;
}

function findRange(ranges: readonly RangeEntry[], tag: Tag, creator?: string): DictionaryEntry | undefined {
  const element = creator === undefined ? tag & 0xffff : tag & 0xff;
  return ranges.find((range) =>
    range.entry.creator === creator && covers(range.groups, tag >>> 16) && covers(range.elements, element)
  )?.entry;
}

/**
 * Looks a tag up. A private element is found only together with its creator.
 *
 * @example
 * ```ts
 * import { lookUpTag } from "@dcmkit/dcmkit";
 * lookUpTag(0x60020010)?.keyword; // "OverlayRows"
 * ```
 */
export function lookUpTag(tag: Tag, dictionary?: Dictionary, creator?: string): DictionaryEntry | undefined {
  // The reader calls this for every implicit element, so the checks are made only of what looks wrong.
  if (typeof tag !== "number" || (dictionary && !dictionary.byCreator)) {
    if (tag === undefined) return undefined;
    demand(checkNumber(tag, "A tag, as a number,") ?? checkDictionary(dictionary));
  }
  if (dictionary && creator !== undefined) {
    const entries = dictionary.byCreator.get(creator);
    const found = entries?.get(tag) ?? entries?.get((tag & 0xffff00ff) >>> 0) ??
      findRange(dictionary.ranges, tag, creator);
    if (found) return found;
  }
  const exact = dictionary?.byTag.get(tag) ?? standardEntry(tag);
  if (exact) return exact;
  if ((tag & 0xffff) === 0) {
    const keyword = isPrivate(tag) ? "PrivateGroupLength" : "GenericGroupLength";
    return { tag, keyword, vr: "UL", vm: "1", retired: true };
  }
  if (isPrivateCreator(tag)) return { tag, keyword: "PrivateCreator", vr: "LO", vm: "1", retired: false };
  return (dictionary && findRange(dictionary.ranges, tag)) ??
    (isPrivate(tag) ? undefined : findRange(standardRanges(), tag));
}

/**
 * Looks a keyword up. DCMTK's `RETIRED_` prefix is understood.
 *
 * @example
 * ```ts
 * import { lookUpKeyword } from "@dcmkit/dcmkit";
 * lookUpKeyword("PixelSpacing")?.vm; // "2"
 * ```
 */
export function lookUpKeyword(keyword: string, dictionary?: Dictionary): DictionaryEntry | undefined {
  if (keyword === undefined) return undefined;
  demand(checkString(keyword, "A keyword") ?? checkDictionary(dictionary));
  return standardKeyword(keyword) ?? dictionary?.byKeyword.get(keyword) ??
    (/^RETIRED_/.test(keyword) ? standardKeyword(keyword.slice(8)) : undefined);
}

/**
 * The tag of a keyword. A tag is returned as it is; a keyword that does not exist gives NaN, which matches nothing.
 *
 * @example
 * ```ts
 * import { tagOf } from "@dcmkit/dcmkit";
 * tagOf("PatientID"); // 0x00100020
 * ```
 */
export function tagOf(key: Keyword | Tag): Tag {
  if (typeof key === "number") return key;
  demand(checkString(key, "A keyword or a tag"));
  return lookUpKeyword(key)?.tag ?? NaN;
}

/**
 * Reads a tag as a user writes it: a keyword, `(gggg,eeee)`, `gggg,eeee` or `ggggeeee`.
 *
 * @example
 * ```ts
 * import { parseTag } from "@dcmkit/dcmkit";
 * parseTag("(0010,0020)") === parseTag("PatientID"); // true
 * ```
 */
export function parseTag(text: string, dictionary?: Dictionary): Tag | undefined {
  demand(checkString(text, "A tag or a keyword, as a string,") ?? checkDictionary(dictionary));
  return parseNumericTag(text) ?? lookUpKeyword(text.trim(), dictionary)?.tag;
}

/** A tag's keyword where that names this tag alone, otherwise `(gggg,eeee)`. Either can stand in a path. */
export function nameOf(tag: Tag): string {
  return standardEntry(tag)?.keyword ?? formatTag(tag);
}

/** Whether an entry describes a lookup table. Of its values only the second can be signed (PS3.3 C.11.1.1.1). */
export function isLutDescriptor({ vr, vm }: DictionaryEntry): boolean {
  return vr === "US or SS" && vm === "3";
}

/** The VR that implicit encoding gives an entry (PS3.5 A.1). */
export function implicitVr(entry: DictionaryEntry | undefined, signedPixels = false): Vr {
  if (!entry) return "UN";
  if (entry.vr.length === 2) return entry.vr as Vr;
  return entry.vr !== "US or SS" ? "OW" : signedPixels ? "SS" : "US";
}
