// The DICOM JSON model (PS3.18 F), read.
import { checkLimit } from "../arguments.ts";
import { fromBase64 } from "../bytes.ts";
import { fromElements } from "../dataset/elements.ts";
import type { Dataset, Element } from "../dataset/types.ts";
import { nameOf } from "../dictionary/dictionary.ts";
import type { Tag } from "../dictionary/tag.ts";
import { isVr, type Vr } from "../dictionary/vr.ts";
import { attempt, fail, mapAll, ok, type Result, under } from "../result.ts";
import { quote } from "../text/printable.ts";
import { sequenceElement } from "../values/make.ts";
import { type DicomJson, NAME_GROUPS } from "./json.ts";
import {
  depthLimit,
  elementFromBytes,
  elementFromUri,
  elementFromValues,
  type FromModelOptions,
  parseModelTag,
} from "./model.ts";

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A name's groups as one value. What is not a name is passed on, to be refused with the other bad values. */
function joinName(value: unknown): unknown {
  const isName = isObject(value) &&
    Object.entries(value).every(([key, group]) =>
      NAME_GROUPS.includes(key as "Phonetic") && typeof (group ?? "") === "string"
    );
  if (!isName) return value;
  const groups = NAME_GROUPS.map((key) => value[key] ?? "");
  return groups.slice(0, groups.findLastIndex((group) => group !== "") + 1).join("=");
}

function readLeaf(
  tag: Tag,
  vr: Exclude<Vr, "SQ">,
  attribute: Record<string, unknown>,
  options: FromModelOptions,
): Result<Element> {
  // Some writers wrap these two in an array.
  const [[inline], [uri]] = [[attribute.InlineBinary].flat(), [attribute.BulkDataURI].flat()];
  if (uri !== undefined) {
    return typeof uri === "string"
      ? elementFromUri(tag, vr, uri, options)
      : fail("malformed", "BulkDataURI is not a string");
  }
  if (inline !== undefined) {
    const bytes = typeof inline === "string" ? fromBase64(inline) : undefined;
    return bytes ? ok(elementFromBytes(tag, vr, bytes)) : fail("malformed", "InlineBinary is not Base64");
  }
  const values = (attribute.Value ?? []) as unknown[];
  return elementFromValues(tag, vr, vr === "PN" ? values.map(joinName) : values);
}

function readAttribute(tag: Tag, attribute: unknown, depth: number, options: FromModelOptions): Result<Element> {
  const path = nameOf(tag);
  if (!isObject(attribute) || !isVr(attribute.vr)) {
    return fail("malformed", 'The attribute has no valid "vr"', { path });
  }
  const { vr } = attribute, values = attribute.Value ?? [];
  if (!Array.isArray(values)) return fail("malformed", '"Value" must be an array', { path });
  // A misspelled "value" would otherwise make an empty attribute.
  const misplaced = Object.keys(attribute).find((key) =>
    /^(?:values?|inlinebinary|bulkdataur[il])$/i.test(key) && key !== "Value" &&
    (vr === "SQ" || (key !== "InlineBinary" && key !== "BulkDataURI"))
  );
  if (misplaced) return fail("malformed", `A ${vr} attribute cannot have ${quote(misplaced)}`, { path });
  if (vr !== "SQ") {
    const element = readLeaf(tag, vr, attribute, options);
    return element.ok ? element : under(path, element);
  }
  if (depth >= depthLimit(options)) {
    return fail("limit", `Sequences are nested more than ${depth} deep, the limit maxDepth`, { path });
  }
  const items = mapAll(values, (value, index) => {
    const item = readDataset(value ?? {}, depth + 1, options);
    return item.ok ? item : under(`${path}[${index}]`, item);
  });
  return items.ok ? ok(sequenceElement(tag, items.value)) : items;
}

function readDataset(json: unknown, depth: number, options: FromModelOptions): Result<Dataset> {
  if (!isObject(json)) return fail("malformed", "A dataset in DICOM JSON is an object with tags for keys");
  const elements = mapAll(Object.entries(json), ([key, attribute]) => {
    const tag = parseModelTag(key);
    return tag.ok ? readAttribute(tag.value, attribute, depth, options) : tag;
  });
  return elements.ok ? ok(fromElements(elements.value)) : elements;
}

/**
 * Reads the DICOM JSON model, as text or as parsed data: one dataset, or an array that holds one.
 *
 * @example
 * ```ts
 * import { fromJson, get, unwrap } from "@dcmkit/dcmkit";
 * get(unwrap(fromJson('{"00280010": {"vr": "US", "Value": [512]}}')), "Rows"); // 512
 * ```
 */
export function fromJson(
  json: string | DicomJson | readonly DicomJson[],
  options: FromModelOptions = {},
): Result<Dataset> {
  const refusal = checkLimit("maxDepth", options.maxDepth);
  if (refusal) return refusal;
  const parsed = typeof json === "string"
    ? attempt<unknown>("malformed", "The text is not JSON", () => JSON.parse(json.replace(/^\ufeff/, "")))
    : ok(json);
  if (!parsed.ok) return parsed;
  if (!Array.isArray(parsed.value)) return readDataset(parsed.value, 0, options);
  if (parsed.value.length === 1) return readDataset(parsed.value[0], 0, options);
  return fail("invalid-argument", `The JSON holds ${parsed.value.length} datasets: pass them one at a time`);
}
