// What the JSON model (PS3.18 F) and the Native XML model (PS3.19 A.1) share: values as text, and binary as Base64.
import { checkChoice, checkDataset } from "../arguments.ts";
import type { Bytes } from "../byte_source.ts";
import { toBase64, viewOf } from "../bytes.ts";
import type { Dataset, Element, ValueElement } from "../dataset/types.ts";
import {
  ITEM_WORD,
  parseNumericTag,
  PIXEL_DATA,
  SEQUENCE_DELIMITER_WORD,
  SPECIFIC_CHARACTER_SET,
  type Tag,
  tagHex,
} from "../dictionary/tag.ts";
import { isTextual, type Vr, VRS } from "../dictionary/vr.ts";
import { attempt, fail, type Failure, mapAll, ok, type Result } from "../result.ts";
import { quote } from "../text/printable.ts";
import { inUtf8 } from "../text/recode.ts";
import { UTF_8 } from "../text/terms.ts";
import { parseDecimal } from "../values/decimal.ts";
import { notLoaded, stringsOf, valueBytes, wordsOf } from "../values/decode.ts";
import { deferredElement, IN_MEMORY, padded, rawElement, valueElement } from "../values/make.ts";
import { Emitter } from "../write/emitter.ts";
import { joinParts } from "../write/pump.ts";
import { Sink } from "../write/sink.ts";

/** Options of `toJson` and `toXml`. */
export interface ModelOptions {
  /** Whether binary values are written as Base64, or their attributes left out. Default: `inline`. */
  readonly binary?: "inline" | "omit";
  /** Gives the address of a binary value, to be written in its place; `undefined` leaves it to `binary`. */
  readonly bulkDataUri?: (path: string, element: Element) => string | undefined;
}

/** Options of `fromJson` and `fromXml`. */
export interface FromModelOptions {
  /** Gives the little-endian bytes at a bulk data address. Default: none, so such an address is an error. */
  readonly bulkData?: (uri: string) => Bytes | undefined;
  /** How deep sequences may be nested, at most 256. Default: 64. */
  readonly maxDepth?: number;
}

/** Refuses what cannot be written in a model. */
export function checkModelInput(dataset: Dataset, { binary }: ModelOptions): Failure | undefined {
  return checkDataset(dataset) ?? checkChoice("binary", binary, ["inline", "omit"]);
}

/** The address that the caller gives a binary value, if any. */
export function bulkDataUriOf(element: Element, path: string, options: ModelOptions): Result<string | undefined> {
  return attempt("invalid-argument", `bulkDataUri failed for ${path}`, () => options.bulkDataUri?.(path, element));
}

/** The nesting limit that options ask for. */
export function depthLimit({ maxDepth = 64 }: FromModelOptions): number {
  return Math.min(maxDepth, 256);
}

/** The elements that the models hold. They have no group lengths, and their text is always Unicode. */
export function modelElements(dataset: Dataset): Element[] {
  return dataset.elements.filter(({ tag }) => (tag & 0xffff) !== 0).map((element) => {
    if (element.tag === SPECIFIC_CHARACTER_SET) return rawElement(element.tag, "CS", UTF_8);
    return element.vr === "UN" ? inUtf8(element, dataset) : element;
  });
}

/** Whether an element is written as binary: bulk data, and values whose bytes would be lost as text or numbers. */
export function isBinary(element: Element): boolean {
  if (element.kind !== "value") return element.kind !== "sequence";
  const { form, size } = VRS[element.vr];
  return element.length > 0 && (form === "bulk" || element.length % size !== 0);
}

/** A binary value as Base64. Encapsulated data keeps its item headers, as in a file. */
export function inlineBinary(element: Element, path: string): Result<string> {
  let bytes: Uint8Array;
  if (element.kind === "value") bytes = valueBytes(element);
  else {
    const sink = new Sink();
    const emitter = new Emitter(sink, { layout: "explicit-little" });
    emitter.element(element);
    const joined = emitter.failure ?? joinParts(sink.take());
    if (!joined.ok) return joined.error.kind === "not-loaded" ? notLoaded(path) : joined;
    bytes = joined.value.subarray(12, -8);
  }
  return attempt("limit", `${path} is too long for Base64`, () => toBase64(bytes));
}

/** The values of a text or number element, each as text. Numbers are spelled so that they read back exactly. */
export function valueTexts(element: ValueElement): string[] {
  if (isTextual(element.vr)) return stringsOf(element);
  const words = wordsOf(element);
  if (!words.ok) return [];
  return words.value.map((word) =>
    element.vr === "AT" ? tagHex(word as Tag) : Object.is(word, -0) ? "-0" : String(word)
  );
}

function parseWord(vr: Vr, text: string): number | bigint | undefined {
  const trimmed = text.trim();
  if (vr === "AT") return parseNumericTag(trimmed);
  if (VRS[vr].size === 8 && vr !== "FD" && vr !== "OD") {
    return /^[+-]?\d{1,30}$/.test(trimmed) ? BigInt(trimmed) : undefined;
  }
  if (/^nan$/i.test(trimmed)) return NaN;
  if (/^[+-]?inf(?:inity)?$/i.test(trimmed)) return trimmed[0] === "-" ? -Infinity : Infinity;
  return trimmed.includes(",") ? undefined : parseDecimal(trimmed);
}

/** Turns values that are spelled as text into the numbers that a binary VR takes. Other values are left as they are. */
export function parseValues(vr: Vr, values: readonly unknown[]): Result<unknown[]> {
  return mapAll(values, (value) => {
    if (typeof value !== "string" || isTextual(vr)) return ok(value);
    const word = parseWord(vr, value);
    return word === undefined ? fail("invalid-value", `${quote(value)} cannot be stored as ${vr}`) : ok(word);
  });
}

/** Makes an element from a model's values. They are kept as spelled, right or wrong: checking is `validate`'s job. */
export function elementFromValues(tag: Tag, vr: Exclude<Vr, "SQ">, values: readonly unknown[]): Result<Element> {
  const parsed = parseValues(vr, values.length === 1 && values[0] === null ? [] : values);
  return parsed.ok ? valueElement(tag, vr, parsed.value, false) : parsed;
}

/** The items in bytes that consist of nothing else. */
function splitItems(bytes: Uint8Array): Uint8Array[] | undefined {
  const view = viewOf(bytes), items: Uint8Array[] = [];
  let at = 0;
  while (at + 8 <= bytes.length && view.getUint32(at, true) === ITEM_WORD) {
    const end = at + 8 + view.getUint32(at + 4, true);
    items.push(bytes.subarray(at + 8, end));
    at = end;
  }
  if (at + 8 === bytes.length && view.getUint32(at, true) === SEQUENCE_DELIMITER_WORD) at += 8;
  return at === bytes.length && items.length > 1 ? items : undefined;
}

/** Makes an element from a model's little-endian bytes. */
export function elementFromBytes(tag: Tag, vr: Exclude<Vr, "SQ">, bytes: Bytes): Element {
  if ("source" in bytes) return deferredElement(tag, vr, bytes);
  const items = tag === PIXEL_DATA ? splitItems(bytes) : undefined;
  if (!items) return rawElement(tag, vr, padded(bytes, vr));
  return { kind: "encapsulated", tag, vr: "OB", encoding: IN_MEMORY, offsetTable: items[0], fragments: items.slice(1) };
}

/** Makes an element from a bulk data address. */
export function elementFromUri(
  tag: Tag,
  vr: Exclude<Vr, "SQ">,
  uri: string,
  options: FromModelOptions,
): Result<Element> {
  const bytes = attempt("invalid-argument", "bulkData failed", () => options.bulkData?.(uri));
  if (!bytes.ok) return bytes;
  return bytes.value
    ? ok(elementFromBytes(tag, vr, bytes.value))
    : fail("not-loaded", `The value is not included, but at ${quote(uri)}`);
}

/** Reads the eight hex digits that name an attribute. */
export function parseModelTag(text: string | undefined): Result<Tag> {
  if (text !== undefined && /^(?!fffe)[\da-f]{8}$/i.test(text)) return ok(parseInt(text, 16));
  return fail("malformed", `${quote(text ?? "")} is not an attribute's tag of eight hex digits`);
}
