// The DICOM JSON model (PS3.18 F), read.
import type { Bytes } from "../byte_source.ts";
import { fromBase64, NO_BYTES } from "../bytes.ts";
import { fromElements } from "../dataset/elements.ts";
import type { Dataset, Element } from "../dataset/types.ts";
import { nameOf } from "../dictionary/dictionary.ts";
import type { Tag } from "../dictionary/tag.ts";
import { fail, type Failure, mapAll, ok, type Result, under } from "../result.ts";
import { quote } from "../text/printable.ts";
import { sequenceElement } from "../values/raw.ts";
import { checkJsonObject, type DicomJson, NAME_GROUPS } from "./json.ts";
import { parseJsonText } from "./json_text.ts";
import { type FromModelOptions, parseModelTag } from "./model.ts";
import {
  bytesAt,
  checkFromModelOptions,
  depthLimit,
  elementFromBytes,
  finishDataset,
  FROM_MODEL_OPTIONS,
  readFragments,
  type Reading,
  suppliedBytes,
} from "./model_read.ts";
import { elementFromValues, type Note, settleVr } from "./model_values.ts";
import { reporting } from "./report.ts";

/** The members that can hold an attribute's value. Where several do, the first of these counts. */
const FORMS = ["BulkDataURI", "DataFragment", "InlineBinary", "Value"] as const;
const MEMBERS: readonly string[] = ["vr", ...FORMS];

/** Members that some writers add, and that say nothing of the value. */
const LABELS = /^(?:keyword|name|tag|vm|privatecreator|_rawvalue)$/i;

/** An attribute's VR as it is given, and its value in the one form that counts. */
interface Content {
  readonly vr: unknown;
  readonly form?: typeof FORMS[number];
  readonly value?: unknown;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isBlank(value: unknown): boolean {
  return value === undefined || value === null || value === "" || (Array.isArray(value) && value.length === 0);
}

function isName(value: unknown): value is Record<string, unknown> {
  return isRecord(value) &&
    Object.entries(value).every(([key, group]) =>
      NAME_GROUPS.includes(key as "Phonetic") && typeof (group ?? "") === "string"
    );
}

/** A name's groups as one value. What is not a name is passed on, to be refused with the other bad values. */
function joinName(value: unknown): unknown {
  if (!isName(value)) return value;
  const groups = NAME_GROUPS.map((key) => value[key] ?? "");
  return groups.slice(0, groups.findLastIndex((group) => group !== "") + 1).join("=");
}

/** The members that are given under their right names. A caller's class may have them as getters, which are no keys. */
function namedMembers(attribute: Record<string, unknown>): Record<string, unknown> {
  const members: Record<string, unknown> = {};
  for (const name of MEMBERS) if (!isBlank(attribute[name])) members[name] = attribute[name];
  return members;
}

/** Finds the value of an attribute or a fragment. A member that may hold it, and cannot be read, is an error. */
function contentOf(attribute: unknown, note: Note): Result<Content> {
  if (attribute === null) return ok({ vr: undefined });
  if (!isRecord(attribute)) return fail("malformed", 'An attribute is an object with "vr" and "Value"');
  const members = namedMembers(attribute), unknown: string[] = [];
  for (const key of Object.keys(attribute)) {
    if (MEMBERS.includes(key) || isBlank(attribute[key])) continue;
    const name = MEMBERS.find((one) => one.toLowerCase() === key.toLowerCase());
    if (name === undefined || name in members) {
      if (!LABELS.test(key)) unknown.push(key);
      continue;
    }
    note(`${quote(key)} was read as "${name}"`);
    members[name] = attribute[key];
  }
  const [form, ...others] = FORMS.filter((name) => name in members);
  if (!form && unknown.length > 0) {
    return fail("unsupported", `A value in the form ${quote(unknown[0])} cannot be read`);
  }
  for (const key of unknown) note(`The member ${quote(key)} is unknown, and was left out`);
  for (const name of others) note(`The attribute has both "${form}" and "${name}", and "${name}" was left out`);
  return ok({ vr: members.vr, form, value: members[form] });
}

/** Some servers give a value together with its address. The value then serves, unless the caller has the bytes. */
function withoutIdleAddress(attribute: unknown, { options }: Reading): unknown {
  if (!isRecord(attribute) || typeof attribute.BulkDataURI !== "string") return attribute;
  if (FORMS.slice(1).every((name) => isBlank(attribute[name]))) return attribute;
  const bytes = suppliedBytes(attribute.BulkDataURI, options);
  return bytes.ok && !bytes.value ? { ...attribute, ...namedMembers(attribute), BulkDataURI: undefined } : attribute;
}

/** The bytes of an `InlineBinary` or a `BulkDataURI`. `undefined` means that the attribute is to be left out. */
function readBinary({ form, value }: Content, path: string, reading: Reading): Result<Bytes | undefined> {
  // Some writers wrap these two in an array.
  const text = Array.isArray(value) && value.length === 1 ? value[0] : value;
  if (typeof text !== "string") return fail("malformed", `${form} is not one string`);
  if (form === "BulkDataURI") return bytesAt(text, path, reading);
  const bytes = fromBase64(text);
  return bytes ? ok(bytes) : fail("malformed", "InlineBinary is not Base64");
}

/** dcm4che's form for compressed pixel data: the offset table and then the fragments, with `null` or `{}` if empty. */
function readDataFragments(tag: Tag, list: unknown, path: string, reading: Reading): Result<Element | undefined> {
  if (!Array.isArray(list)) return fail("malformed", "DataFragment is not an array");
  return readFragments(tag, list, (fragment) => {
    const content = contentOf(fragment, (reason) => reading.warn(reason, path));
    if (!content.ok) return content;
    const { form } = content.value;
    if (form === "InlineBinary" || form === "BulkDataURI") return readBinary(content.value, path, reading);
    return form ? fail("malformed", "A fragment needs InlineBinary or BulkDataURI") : ok(NO_BYTES);
  });
}

/** Whether values are items: by their VR if that is a real one, and otherwise by their looks. */
function areItems(vr: unknown, values: readonly unknown[]): boolean {
  if (vr === "SQ") return true;
  return vr !== "PN" && values.some((value) => isRecord(value) && !isName(value));
}

/** An element, the items that are yet to be read for it, or `undefined` if it is to be left out. */
type Read = Element | readonly unknown[] | undefined;

function readContent(tag: Tag, attribute: unknown, path: string, reading: Reading): Result<Read> {
  const note: Note = (reason) => reading.warn(reason, path);
  const content = contentOf(withoutIdleAddress(attribute, reading), note);
  if (!content.ok) return content;
  const { vr: given, form, value = [] } = content.value;
  if (form === "DataFragment") return readDataFragments(tag, value, path, reading);
  if (form === "InlineBinary" || form === "BulkDataURI") {
    const vr = settleVr(tag, given, "bytes", note);
    if (!vr.ok) return vr;
    const bytes = readBinary(content.value, path, reading);
    return bytes.ok ? bytes.value ? elementFromBytes(tag, vr.value, bytes.value) : ok(undefined) : bytes;
  }
  if (!Array.isArray(value)) note('"Value" is not an array, and was read as one value');
  const values = Array.isArray(value) ? value : [value];
  if (!areItems(given, values)) return elementFromValues(tag, given, values, note, joinName);
  const vr = settleVr(tag, given, "items", note);
  return vr.ok ? ok(values) : vr;
}

function readAttribute(
  tag: Tag,
  attribute: unknown,
  path: string,
  depth: number,
  reading: Reading,
): Result<Element | undefined> {
  const read = readContent(tag, attribute, path, reading);
  if (!read.ok) return under(path, read);
  if (!Array.isArray(read.value)) return read as Result<Element | undefined>;
  if (depth >= depthLimit(reading.options)) {
    return fail("limit", `Sequences are nested more than ${depth} deep, the limit maxDepth`, {
      path,
      option: "maxDepth",
    });
  }
  const items = mapAll(read.value, (item, index) => readDataset(item ?? {}, `${path}[${index}]`, depth + 1, reading));
  return items.ok ? ok(sequenceElement(tag, items.value)) : items;
}

function readDataset(json: unknown, itemPath: string, depth: number, reading: Reading): Result<Dataset> {
  const here = (failure: Failure): Failure => itemPath ? under(itemPath, failure) : failure;
  if (checkJsonObject(json)) return here(fail("malformed", "A dataset in DICOM JSON is an object with tags for keys"));
  const elements = new Map<Tag, Element>();
  for (const [key, attribute] of Object.entries(json as object)) {
    const tag = parseModelTag(key);
    if (!tag.ok) return here(tag);
    const path = itemPath ? `${itemPath}.${nameOf(tag.value)}` : nameOf(tag.value);
    const element = readAttribute(tag.value, attribute, path, depth, reading);
    if (!element.ok) return element;
    if (!element.value) continue;
    if (elements.has(tag.value)) reading.warn("The attribute occurs twice, and only the last was read", path);
    elements.set(tag.value, element.value);
  }
  return ok(fromElements(elements.values()));
}

function readDocument(json: unknown, reading: Reading): Result<Dataset> {
  const isText = typeof json === "string";
  const parsed = isText ? parseJsonText(json, reading.options.onWarning && reading.warn) : ok(json);
  if (!parsed.ok) return parsed;
  const all: readonly unknown[] = Array.isArray(parsed.value) ? parsed.value : [parsed.value];
  if (all.length !== 1) {
    return fail("invalid-argument", `The JSON holds ${all.length} datasets: pass them one at a time`);
  }
  const dataset = (isText ? undefined : checkJsonObject(all[0])) ?? readDataset(all[0], "", 0, reading);
  return dataset.ok ? ok(finishDataset(dataset.value, reading)) : dataset;
}

/**
 * Reads the DICOM JSON model, as text or as parsed data: one dataset, or an array that holds one. It also reads
 * the ways in which servers depart from the model, and tells `onWarning` of each.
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
  return reporting(
    "fromJson",
    options,
    FROM_MODEL_OPTIONS,
    (warn) => checkFromModelOptions(options) ?? readDocument(json, { options, warn }),
  );
}
