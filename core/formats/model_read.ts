// What reading the JSON model and the Native XML model share: the options, binary values, and the last touches.
import { checkBytes, checkChoice, checkLimit, checkObject, type OptionNames } from "../arguments.ts";
import type { Bytes } from "../byte_source.ts";
import { NO_BYTES, viewOf } from "../bytes.ts";
import { EMPTY_DATASET } from "../dataset/elements.ts";
import type { Dataset, Element } from "../dataset/types.ts";
import { checkDictionary } from "../dictionary/dictionary.ts";
import { ITEM_WORD, PIXEL_DATA, SEQUENCE_DELIMITER_WORD, type Tag } from "../dictionary/tag.ts";
import type { Vr } from "../dictionary/vr.ts";
import { convertUn } from "../read/envelope.ts";
import { resolveUn } from "../read/resolve_un.ts";
import { attempt, fail, type Failure, ok, reasonOf, type Result, type Warning } from "../result.ts";
import { quote } from "../text/printable.ts";
import { deferredElement, IN_MEMORY, padded, rawElement } from "../values/raw.ts";
import type { FromModelOptions } from "./model.ts";
import { inContext } from "./model_context.ts";
import { checkCallback, type Warn } from "./report.ts";

/** The options and the warnings of one call. */
export interface Reading<Options extends FromModelOptions = FromModelOptions> {
  readonly options: Options;
  readonly warn: Warn;
}

/** The names of the options that both readers take. */
export const FROM_MODEL_OPTIONS: OptionNames<FromModelOptions> = {
  bulkData: true,
  missingBulkData: true,
  convertUn: true,
  dictionary: true,
  maxDepth: true,
  onWarning: true,
};

/** Refuses options that a reader would have to guess at. */
export function checkFromModelOptions(options: FromModelOptions): Failure | undefined {
  return checkLimit("maxDepth", options.maxDepth) ?? checkCallback("bulkData", options.bulkData) ??
    checkChoice("missingBulkData", options.missingBulkData, ["error", "omit"]) ?? checkDictionary(options.dictionary);
}

/** The nesting limit that options ask for. */
export function depthLimit({ maxDepth = 64 }: FromModelOptions): number {
  return Math.min(maxDepth, 256);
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

/** Makes compressed pixel data from its items, of which the first is the offset table. */
function elementFromFragments(
  tag: Tag,
  [offsetTable = NO_BYTES, ...fragments]: readonly Bytes[],
): Result<Element> {
  if (tag !== PIXEL_DATA) return fail("unsupported", "Only Pixel Data can be held in fragments");
  if ("source" in offsetTable) return fail("not-loaded", "bulkData must give the offset table as a Uint8Array");
  return ok({ kind: "encapsulated", tag, vr: "OB", encoding: IN_MEMORY, offsetTable, fragments });
}

/** Makes an element from a model's little-endian bytes. Those of a sequence must be items in implicit VR. */
export function elementFromBytes(tag: Tag, vr: Vr, bytes: Bytes): Result<Element> {
  if (vr === "SQ") {
    if ("source" in bytes) return fail("not-loaded", "bulkData must give a sequence as a Uint8Array");
    const read = resolveUn(rawElement(tag, "UN", bytes), EMPTY_DATASET, undefined, "SQ");
    const isSequence = read.ok && read.value.kind === "sequence";
    return isSequence ? read : fail("malformed", "The bytes of the sequence are not items in implicit VR");
  }
  if ("source" in bytes) return ok(deferredElement(tag, vr, bytes));
  const items = tag === PIXEL_DATA ? splitItems(bytes) : undefined;
  return items ? elementFromFragments(tag, items) : ok(rawElement(tag, vr, padded(bytes, vr)));
}

/** The bytes that the caller has for a bulk data address, if any. */
export function suppliedBytes(uri: string, { bulkData }: FromModelOptions): Result<Bytes | undefined> {
  const given = attempt("invalid-argument", "bulkData failed", () => bulkData?.(uri) ?? undefined);
  if (!given.ok || given.value === undefined || !checkBytes(given.value)) return given;
  return checkObject(given.value, "From bulkData, a Uint8Array or a ByteRange", "source", "start", "length") ?? given;
}

/** The bytes at a bulk data address. `undefined` means that the attribute is to be left out. */
export function bytesAt(uri: string, path: string, { options, warn }: Reading): Result<Bytes | undefined> {
  const bytes = suppliedBytes(uri, options), absent = `The value is not included, but at ${quote(uri)}`;
  if (!bytes.ok || bytes.value) return bytes;
  if (options.missingBulkData !== "omit") {
    return fail("not-loaded", `${absent}. Supply it with bulkData, or go on without it with missingBulkData: "omit"`);
  }
  warn(`${absent}, so the attribute was left out`, path);
  return bytes;
}

/** Makes compressed pixel data from a model's list of fragments, unless one of them is to be left out. */
export function readFragments<T>(
  tag: Tag,
  entries: readonly T[],
  read: (entry: T) => Result<Bytes | undefined>,
): Result<Element | undefined> {
  const items: Bytes[] = [];
  for (const entry of entries) {
    const bytes = read(entry);
    if (!bytes.ok) return bytes;
    if (!bytes.value) return ok(undefined);
    items.push(bytes.value);
  }
  return elementFromFragments(tag, items);
}

/** Gives a whole dataset what depends on more than one attribute. */
export function finishDataset(read: Dataset, { options, warn }: Reading): Dataset {
  const dataset = inContext(read), warnings: Warning[] = [];
  if (!options.convertUn) return dataset;
  const converted = convertUn(dataset, options.dictionary, warnings);
  for (const one of warnings) warn(reasonOf(one), one.path);
  return converted;
}
