// Typed reading: an attribute's value as the type that its keyword promises.
import { checkDataset, demand } from "../arguments.ts";
import { typedView } from "../bytes.ts";
import { type DictionaryEntry, isLutDescriptor, type Keyword, lookUpKeyword } from "../dictionary/dictionary.ts";
import type { Attributes } from "../dictionary/generated/attributes.ts";
import { isTextual, traitsOf, type Vr } from "../dictionary/vr.ts";
import { resolveUn } from "../read/resolve_un.ts";
import { fail, type Failure, ok, type Result } from "../result.ts";
import { checkAttached, decimalsOf, notLoaded, stringsOf, valueBytes, wordsOf } from "../values/decode.ts";
import { getElement } from "./elements.ts";
import { checkKey, unknownKeyword } from "./keys.ts";
import type { Dataset, Element, ValueElement } from "./types.ts";

const NOTHING = /* @__PURE__ */ ok(undefined);

function mismatch({ vr }: Element, entry: DictionaryEntry): Failure {
  return fail("invalid-value", `The value is stored as ${vr}, and cannot be read as ${entry.vr}`, {
    path: entry.keyword,
  });
}

function bulkValue(element: ValueElement, entry: DictionaryEntry): Result<unknown> {
  const bytes = valueBytes(element);
  if (entry.vr === "OB" || entry.vr === "UN" || entry.vr === "OB or OW") return ok(bytes);
  const wanted = entry.vr === "US or OW" ? "OW" : entry.vr as Vr;
  const sameWords = { OW: "US SS OB", OL: "UL", OF: "FL", OD: "FD", OV: "UV" }[wanted as string] ?? "";
  if (element.vr !== wanted && !sameWords.includes(element.vr)) return mismatch(element, entry);
  if (bytes.length % traitsOf(wanted).size !== 0) {
    return fail("invalid-value", `A ${wanted} value cannot be ${bytes.length} bytes long`, { path: entry.keyword });
  }
  if (wanted === "OW") return ok(typedView(Uint16Array, bytes));
  if (wanted === "OL") return ok(typedView(Uint32Array, bytes));
  if (wanted === "OF") return ok(typedView(Float32Array, bytes));
  return ok(wanted === "OD" ? typedView(Float64Array, bytes) : typedView(BigUint64Array, bytes));
}

function numericValue(element: ValueElement, entry: DictionaryEntry): Result<unknown> {
  // The bytes of OB say nothing of the numbers in them.
  if (element.vr === "OB") return mismatch(element, entry);
  // A few numbers never take a kibibyte, and such a value may be read again for every frame.
  const { length, vr } = element;
  if (length > 1024 && (!entry.vm.endsWith("n") || length > 2 ** 24 && traitsOf(vr).form === "bulk")) {
    return fail("limit", `A value of ${length} bytes is too long for the VM ${entry.vm}`, { path: entry.keyword });
  }
  const read = isTextual(element.vr) ? decimalsOf(element) : wordsOf(element);
  if (!read.ok) return read;
  let values: readonly (number | bigint)[] = read.value;
  if (values.length === 0) return NOTHING;
  const wantsBigint = entry.vr === "SV" || entry.vr === "UV";
  if (wantsBigint !== (typeof values[0] === "bigint")) {
    if (!values.every((value) => Number.isSafeInteger(Number(value)))) return mismatch(element, entry);
    values = values.map((value) => wantsBigint ? BigInt(value) : Number(value));
  }
  if (element.vr === "SS" && isLutDescriptor(entry)) return ok(values.with(0, Number(values[0]) & 0xffff));
  if (entry.vm !== "1") return ok(values);
  return isTextual(element.vr) && Number.isNaN(values[0]) ? NOTHING : ok(values[0]);
}

/** Decodes an element as the type that its dictionary entry stands for, whatever VR the file gave it. */
export function typedValue(dataset: Dataset, stored: Element, entry: DictionaryEntry): Result<unknown> {
  const lost = checkAttached(stored);
  if (lost) return lost;
  const resolved = stored.vr === "UN" ? resolveUn(stored, dataset) : undefined;
  if (resolved && !resolved.ok) return resolved;
  const element = resolved?.value ?? stored;
  if (element.kind === "sequence") return entry.vr === "SQ" ? ok(element.items) : mismatch(element, entry);
  if (element.kind === "deferred") return notLoaded(entry.keyword);
  if (element.kind === "encapsulated") {
    return fail("unsupported", "The pixel data is compressed: read it frame by frame", { path: entry.keyword });
  }
  if (element.length === 0) return NOTHING;
  const form = entry.vr.length === 2 ? traitsOf(entry.vr as Vr).form : entry.vr === "US or SS" ? "binary" : "bulk";
  if (form === "bulk") return bulkValue(element, entry);
  if (form === "binary" || form === "decimal") return numericValue(element, entry);
  if (form === "sequence" || !isTextual(element.vr)) return mismatch(element, entry);
  const values = stringsOf(element);
  if (values.length === 0) return NOTHING;
  // A stray backslash in a single value is most likely part of the text, so nothing is cut off.
  return ok(entry.vm !== "1" ? values : values.length === 1 ? values[0] : values.join("\\"));
}

/**
 * As {@link get}, but says why a value that is there cannot be read. Absent and empty attributes give `undefined`.
 *
 * @example
 * ```ts
 * import { fromElements, rawElement, tryGet } from "@dcmkit/dcmkit";
 * const slope = tryGet(fromElements([rawElement("RescaleSlope", "DS", "n/a ")]), "RescaleSlope");
 * if (!slope.ok) console.log(slope.error.message); // "n/a" is not a number (at RescaleSlope)
 * ```
 */
export function tryGet<K extends Keyword>(dataset: Dataset, keyword: K): Result<Attributes[K] | undefined> {
  const refusal = checkDataset(dataset) ?? checkKey(keyword);
  if (refusal) return refusal;
  const entry = typeof keyword === "string" ? lookUpKeyword(keyword) : undefined;
  if (!entry) return unknownKeyword(String(keyword));
  const element = getElement(dataset, entry.tag);
  return element ? typedValue(dataset, element, entry) as Result<Attributes[K] | undefined> : NOTHING;
}

/**
 * Reads an attribute: one value where the standard allows only one, otherwise an array. Gives `undefined` when it is
 * absent, empty, unreadable or not in memory; use {@link tryGet} before falling back on a default. An empty sequence
 * is `[]`, and an empty position among numbers is NaN.
 *
 * @example
 * ```ts
 * import { createDataset, get, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({ Rows: 512, PixelSpacing: [0.5, 0.5] }));
 * get(dataset, "Rows"); // 512
 * get(dataset, "PixelSpacing"); // [0.5, 0.5]
 * ```
 */
export function get<K extends Keyword>(dataset: Dataset, keyword: K): Attributes[K] | undefined {
  const result = tryGet(dataset, keyword);
  if (result.ok) return result.value;
  // Types allow `get(items[0], ...)` for a sequence that has no items.
  if (dataset !== undefined) demand(checkDataset(dataset));
  return undefined;
}
