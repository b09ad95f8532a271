// The DICOM JSON model (PS3.18 F), written.
import type { Dataset, Element, ValueElement } from "../dataset/types.ts";
import { nameOf } from "../dictionary/dictionary.ts";
import { tagHex } from "../dictionary/tag.ts";
import { type Vr, VRS } from "../dictionary/vr.ts";
import { attempt, mapAll, ok, type Result } from "../result.ts";
import { parseDecimal } from "../values/decimal.ts";
import { splitAtMost } from "../values/person_name.ts";
import {
  bulkDataUriOf,
  checkModelInput,
  inlineBinary,
  isBinary,
  modelElements,
  type ModelOptions,
  valueTexts,
} from "./model.ts";

/** A person's name in the JSON model. */
export interface JsonPersonName {
  /** The alphabetic group. */
  readonly Alphabetic?: string;
  /** The ideographic group. */
  readonly Ideographic?: string;
  /** The phonetic group. */
  readonly Phonetic?: string;
}

/** An attribute in the JSON model. An empty one has only its VR. */
export interface JsonAttribute {
  /** Its value representation. */
  readonly vr: Vr;
  /** Its values or items. A number that JSON cannot hold exactly, or that is not one, is a string. */
  readonly Value?: readonly (string | number | null | JsonPersonName | DicomJson)[];
  /** Its little-endian bytes, as Base64. */
  readonly InlineBinary?: string;
  /** Where its bytes can be had. */
  readonly BulkDataURI?: string;
}

/** A dataset in the JSON model. */
export interface DicomJson {
  /** Attributes by their tag, as eight upper-case hex digits. */
  readonly [tag: string]: JsonAttribute;
}

/** The names of a PN value's groups, in both models. */
export const NAME_GROUPS = ["Alphabetic", "Ideographic", "Phonetic"] as const;

function jsonValue(vr: Vr, text: string): string | number | null | JsonPersonName {
  if (text === "") return null;
  if (vr === "PN") {
    return Object.fromEntries(
      splitAtMost(text, "=", 3).map((group, i) => [NAME_GROUPS[i], group]).filter(([, group]) => group),
    );
  }
  if (VRS[vr].form === "text" || vr === "AT" || (vr === "IS" && text.includes(","))) return text;
  const number = parseDecimal(text);
  if (number === undefined) return text;
  return vr !== "FL" && vr !== "FD" && /^[+-]?\d+$/.test(text) && !Number.isSafeInteger(number) ? text : number;
}

function attribute(element: Element, prefix: string, options: ModelOptions): Result<JsonAttribute | undefined> {
  const { vr } = element;
  let Value: JsonAttribute["Value"] & object;
  if (element.kind === "sequence") {
    const items = mapAll(
      element.items,
      (item, index) => convert(item, `${prefix}${nameOf(element.tag)}[${index}].`, options),
    );
    if (!items.ok) return items;
    Value = items.value;
  } else if (isBinary(element)) {
    const path = prefix + nameOf(element.tag);
    const uri = bulkDataUriOf(element, path, options);
    if (!uri.ok) return uri;
    if (uri.value !== undefined) return ok({ vr, BulkDataURI: uri.value });
    if (options.binary === "omit") return ok(undefined);
    const base64 = inlineBinary(element, path);
    return base64.ok ? ok({ vr, InlineBinary: base64.value }) : base64;
  } else Value = valueTexts(element as ValueElement).map((text) => jsonValue(vr, text));
  return ok(Value.length > 0 ? { vr, Value } : { vr });
}

function convert(dataset: Dataset, prefix: string, options: ModelOptions): Result<DicomJson> {
  const json: Record<string, JsonAttribute> = {};
  for (const element of modelElements(dataset)) {
    const converted = attribute(element, prefix, options);
    if (!converted.ok) return converted;
    if (converted.value) json[tagHex(element.tag)] = converted.value;
  }
  return ok(json);
}

/**
 * Converts a dataset to the DICOM JSON model. Group lengths are left out, and Specific Character Set becomes UTF-8.
 * A value that is still in its source must be loaded, given an address, or omitted.
 *
 * @example
 * ```ts
 * import { createDataset, toJson, unwrap } from "@dcmkit/dcmkit";
 * unwrap(toJson(unwrap(createDataset({ Rows: 512 })))); // { "00280010": { vr: "US", Value: [512] } }
 * ```
 */
export function toJson(dataset: Dataset, options: ModelOptions = {}): Result<DicomJson> {
  return checkModelInput(dataset, options) ?? convert(dataset, "", options);
}

function stringify(value: unknown, newline: string, step: string): string {
  if (typeof value !== "object" || value === null) return Object.is(value, -0) ? "-0.0" : JSON.stringify(value);
  const inner = newline + step;
  const colon = step ? ": " : ":";
  const keys = Array.isArray(value) ? undefined : Object.keys(value);
  if (keys && !("vr" in value)) keys.sort();
  const members = keys?.map((key) => JSON.stringify(key) + colon + stringify((value as DicomJson)[key], inner, step)) ??
    (value as unknown[]).map((member) => stringify(member, inner, step));
  const [open, close] = keys ? "{}" : "[]";
  return members.length === 0 ? open + close : open + inner + members.join("," + inner) + newline + close;
}

/**
 * Writes the JSON model as text, with the tags in the ascending order that PS3.18 asks for. `JSON.stringify` does not
 * keep it: JavaScript moves keys that look like array indices, such as "30040002", to the front.
 *
 * @example
 * ```ts
 * import { createDataset, stringifyJson, toJson, unwrap } from "@dcmkit/dcmkit";
 * const json = unwrap(toJson(unwrap(createDataset({ Rows: 512 }))));
 * console.log(unwrap(stringifyJson(json, 2)));
 * ```
 */
export function stringifyJson(json: DicomJson | readonly DicomJson[], indent = 0): Result<string> {
  return attempt("limit", "The JSON cannot be made one string", () =>
    // These are legal in JSON, but a terminal or an enclosing HTML page would act on them.
    stringify(json, indent > 0 ? "\n" : "", " ".repeat(indent)).replace(
      /[<\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
      (character) => "\\u" + character.charCodeAt(0).toString(16).padStart(4, "0"),
    ));
}
