// Typed writing: values in, checked elements out.
import { checkDataset, checkOptions, type OptionNames, wrongType } from "../arguments.ts";
import { describeValue, isDataset, isObject, isResult } from "../describe_value.ts";
import {
  checkDictionary,
  type Dictionary,
  type DictionaryEntry,
  isLutDescriptor,
  type Keyword,
  lookUpKeyword,
  lookUpTag,
  nameOf,
} from "../dictionary/dictionary.ts";
import type { Attributes } from "../dictionary/generated/attributes.ts";
import { FRAGMENT_TABLE_TAGS, isPrivate, PIXEL_DATA, type Tag } from "../dictionary/tag.ts";
import { isVr, type Vr } from "../dictionary/vr.ts";
import { fail, type Failure, guarded, ok, type Result, under } from "../result.ts";
import { checkElement, fitsMultiplicity } from "../values/check.ts";
import { valueElement } from "../values/make.ts";
import { sequenceElement } from "../values/raw.ts";
import { EMPTY_DATASET, fromElements, getElement, putElement, remove } from "./elements.ts";
import { get } from "./get.ts";
import { checkKey, unknownKeyword } from "./keys.ts";
import { creatorOf } from "./private.ts";
import type { Dataset, Element } from "./types.ts";

/** What may be given for an attribute that reads as `T`. `null` makes it present and empty. */
export type Input<T> =
  | null
  | (T extends readonly Dataset[] ? readonly (Dataset | DatasetInput)[] | Dataset | DatasetInput
    : T extends Uint8Array ? ArrayBufferView
    : T extends Uint16Array ? Uint16Array | Int16Array | Uint8Array | readonly number[]
    : T extends readonly (infer One)[] ? T | One
    : T);

/** A dataset as an object literal. Properties that are `undefined` are left out. */
export type DatasetInput = { readonly [K in Keyword]?: Input<Attributes[K]> };

/** What may be given for an attribute that is named by its tag. */
export type AnyInput =
  | null
  | string
  | number
  | bigint
  | ArrayBufferView
  | readonly (string | number | bigint | null)[]
  | readonly (Dataset | DatasetInput)[]
  | Dataset
  | DatasetInput;

/** Options of `set`. */
export interface SetOptions {
  /** The VR to store the value as. Default: the dictionary's; for an unknown tag, that of the element replaced. */
  readonly vr?: Vr;
  /** Entries beyond the standard's. Default: none. */
  readonly dictionary?: Dictionary;
  /** Whether to hold text to its VR's form and length, and the number of values to the VM. Default: true. */
  readonly checked?: boolean;
}

/** The names of the options of `set`. */
export const SET_OPTIONS: OptionNames<SetOptions> = { vr: true, dictionary: true, checked: true };

/** Takes a fault, with its path, and the keyword that it is under. That is empty for an item that is faulty as a whole. */
export type NoteFault = (failure: Failure, keyword: string) => void;

/** What the enclosing datasets say about the VRs that PS3.6 leaves open. */
interface Context {
  readonly signed?: boolean;
  readonly wide?: boolean;
  readonly wideWaveform?: boolean;
  readonly checked: boolean;
  readonly depth: number;
  /** Takes each fault, where building is to go on past it. */
  readonly note?: NoteFault;
}

const MAX_DEPTH = 128;

function chooseVr(entry: DictionaryEntry, value: unknown, { signed, wide, wideWaveform }: Context): Vr {
  if (entry.vr === "US or OW") return "OW";
  if (entry.vr === "US or SS") {
    const values = Array.isArray(value) ? value : [value];
    return values.some((one) => typeof one === "number" && one < 0) ||
        (signed && values.every((one) => !(typeof one === "number" && one >= 0x8000)))
      ? "SS"
      : "US";
  }
  if (entry.vr !== "OB or OW") return entry.vr;
  const words = ArrayBuffer.isView(value) && (value as Uint8Array).BYTES_PER_ELEMENT > 1;
  return words || (entry.tag === PIXEL_DATA ? wide : entry.tag >>> 16 === 0x5400 && wideWaveform) ? "OW" : "OB";
}

/** Whether an input keeps its contents in properties. A promise or a `Map` would pass for an empty item. */
function isRecord(input: unknown): input is DatasetInput {
  if (!isObject(input) || Array.isArray(input) || ArrayBuffer.isView(input)) return false;
  return Object.prototype.toString.call(input) === "[object Object]" || Object.keys(input).length > 0;
}

/** An item that is faulty as a whole is empty, if faults are noted. */
function buildItem(input: unknown, context: Context): Result<Dataset> {
  const item = isDataset(input) ? ok(input as Dataset) : build(input, context);
  if (item.ok || !context.note) return item;
  context.note(item, "");
  return ok(EMPTY_DATASET);
}

function buildSequence(tag: Tag, value: unknown, context: Context): Result<Element> {
  const { note } = context, items: Dataset[] = [];
  if (typeof value !== "object" && !note) {
    return fail("invalid-value", "A sequence takes an array of items, or one item", { path: nameOf(tag) });
  }
  const within = (failure: Failure): Failure => under(`${nameOf(tag)}[${items.length}]`, failure);
  const inner: Context = note ? { ...context, note: (failure, keyword) => note(within(failure), keyword) } : context;
  for (const input of value === null ? [] : Array.isArray(value) ? value : [value]) {
    const item = buildItem(input, inner);
    if (!item.ok) return within(item);
    items.push(item.value);
  }
  return ok(sequenceElement(tag, items));
}

/** A descriptor's count of entries is unsigned, even as SS. */
function withSignedCount(entry: DictionaryEntry, value: unknown): unknown {
  const wraps = isLutDescriptor(entry) && Array.isArray(value) && value[0] >= 0x8000 && value[0] <= 0xffff;
  return wraps ? value.with(0, value[0] - 0x10000) : value;
}

function buildElement(
  tag: Tag,
  vr: Vr,
  entry: DictionaryEntry | undefined,
  value: unknown,
  context: Context,
): Result<Element> {
  if (vr === "SQ") return buildSequence(tag, value, context);
  const element = valueElement(tag, vr, vr === "SS" && entry ? withSignedCount(entry, value) : value, context.checked);
  if (!element.ok) return under(nameOf(tag), element);
  const count = Array.isArray(value) || ArrayBuffer.isView(value) ? (value as unknown[]).length : 1;
  if (entry && context.checked && !fitsMultiplicity(count, entry.vm)) {
    const problem = checkElement(element.value, entry).find(({ rule }) => rule === "vm");
    if (problem) return fail("invalid-value", problem.message, { path: nameOf(tag) });
  }
  return element;
}

function build(input: unknown, outer: Context): Result<Dataset> {
  if (!isRecord(input)) {
    const what = outer.depth > 0 ? "An item" : "A dataset";
    return fail(
      "invalid-value",
      `${what} is given as an object with keywords for keys, but got ${describeValue(input)}`,
    );
  }
  if (outer.depth > MAX_DEPTH) return fail("limit", `Items are nested more than ${MAX_DEPTH} deep`);
  const { PixelRepresentation: representation, BitsAllocated: bits } = input;
  const context: Context = {
    signed: typeof representation === "number" ? representation === 1 : outer.signed,
    wide: typeof bits === "number" && bits > 8,
    wideWaveform: input.WaveformBitsAllocated ? input.WaveformBitsAllocated > 8 : outer.wideWaveform,
    checked: outer.checked,
    depth: outer.depth + 1,
    note: outer.note,
  };
  const elements: Element[] = [];
  for (const keyword of Object.keys(input)) {
    const value: unknown = input[keyword as Keyword];
    if (value === undefined) continue;
    const entry = lookUpKeyword(keyword);
    const element = entry
      ? buildElement(entry.tag, chooseVr(entry, value, context), entry, value, context)
      : unknownKeyword(keyword, context.note && { path: keyword });
    if (element.ok) elements.push(element.value);
    else if (context.note) context.note(element, keyword);
    else return element;
  }
  return ok(fromElements(elements));
}

/**
 * As {@link createDataset}, but it leaves out what is faulty and tells `note`, so that a builder can report every
 * fault. `signed` is the Pixel Representation of the enclosing datasets.
 */
export function buildPastFaults(input: unknown, signed: boolean, note: NoteFault): Dataset {
  const built = buildItem(input, { signed, checked: true, depth: 0, note });
  return built.ok ? built.value : EMPTY_DATASET;
}

/** Refuses what is given by mistake for an object literal, and would be blamed on the names of its fields. */
function checkLiteral(input: unknown): Failure | undefined {
  const mistaken = isDataset(input) || isResult(input) || (isObject(input) && isDataset(input.dataset));
  return mistaken ? wrongType("An object with keywords for keys", input) : undefined;
}

/**
 * Builds a dataset from an object literal, checking each value against its VR and VM. Typed arrays are not copied.
 *
 * @example
 * ```ts
 * import { createDataset } from "@dcmkit/dcmkit";
 * const dataset = createDataset({
 *   PatientName: "Phantom^Head",
 *   PatientBirthDate: null,
 *   AnatomicRegionSequence: [{ CodeValue: "69536005", CodingSchemeDesignator: "SCT", CodeMeaning: "Head" }],
 * });
 * ```
 */
export function createDataset(input: DatasetInput): Result<Dataset> {
  return guarded("createDataset", () => checkLiteral(input) ?? build(input, { checked: true, depth: 0 }));
}

/** The element that `set` would store. `signed` is the Pixel Representation of the enclosing datasets. */
export function elementFor(
  dataset: Dataset,
  key: string | Tag,
  value: unknown,
  options: SetOptions = {},
  signed = false,
): Result<Element> {
  const { dictionary, checked = true } = options;
  const byTag = typeof key === "number";
  const entry = byTag ? lookUpTag(key, dictionary, creatorOf(dataset, key)) : lookUpKeyword(key);
  const tag = byTag ? key : entry?.tag;
  if (tag === undefined) return unknownKeyword(key as string);
  if (tag !== tag >>> 0 || tag >>> 16 === 0xfffe) return fail("invalid-argument", `${key} is not an attribute's tag`);
  // Only values with a choice of VR, and items that may hold some, need to know about the pixels.
  const open = entry === undefined || entry.vr.length > 2 || entry.vr === "SQ";
  const representation = open ? get(dataset, "PixelRepresentation") : undefined;
  const existing = getElement(dataset, tag);
  const context: Context = {
    signed: representation === undefined ? signed : representation === 1,
    wide: open && (get(dataset, "BitsAllocated") ?? 0) > 8,
    wideWaveform: open && (get(dataset, "WaveformBitsAllocated") ?? (existing?.vr === "OW" ? 16 : 0)) > 8,
    checked,
    depth: 0,
  };
  const vr = options.vr ?? (entry ? chooseVr(entry, value, context) : existing?.vr);
  if (!isVr(vr)) {
    const what = isPrivate(tag) ? "This private attribute" : "This attribute";
    return fail("invalid-argument", `${what} is in no dictionary, so its VR must be given`, { path: nameOf(tag) });
  }
  const built = buildElement(tag, vr, entry, value, context);
  if (!built.ok || built.value.kind !== "sequence" || existing?.kind !== "sequence") return built;
  return ok({ ...existing, items: built.value.items });
}

/** Stores a new value. The tables that describe the fragments of Pixel Data go when those do. */
export function store(dataset: Dataset, element: Element): Dataset {
  return putElement(element.tag === PIXEL_DATA ? remove(dataset, ...FRAGMENT_TABLE_TAGS) : dataset, element);
}

/**
 * Returns a dataset in which an attribute has this value. Text is fitted to the character set when the dataset is
 * encoded; if that cannot hold it, the whole dataset moves to UTF-8. Setting Pixel Data removes the Extended Offset
 * Table that described its fragments.
 *
 * @example
 * ```ts
 * import { EMPTY_DATASET, set } from "@dcmkit/dcmkit";
 * set(EMPTY_DATASET, "PixelSpacing", [0.5, 0.5]);
 * set(EMPTY_DATASET, 0x60020010, 512); // Overlay Rows of the second plane
 * ```
 */
export function set<K extends Keyword | Tag>(
  dataset: Dataset,
  key: K,
  value: K extends Keyword ? Input<Attributes[K]> : AnyInput,
  options?: SetOptions,
): Result<Dataset> {
  return guarded("set", () => {
    const element = checkDataset(dataset) ?? checkKey(key) ?? checkOptions(options, SET_OPTIONS) ??
      checkDictionary(options?.dictionary) ??
      elementFor(dataset, key, value, options);
    return element.ok ? ok(store(dataset, element.value)) : element;
  });
}

/**
 * Sets several attributes at once: all of them, or none.
 *
 * @example
 * ```ts
 * import { EMPTY_DATASET, setAll } from "@dcmkit/dcmkit";
 * setAll(EMPTY_DATASET, { Rows: 512, Columns: 512 });
 * ```
 */
export function setAll(dataset: Dataset, input: DatasetInput): Result<Dataset> {
  return guarded("setAll", () => checkDataset(dataset) ?? checkLiteral(input) ?? merge(dataset, input));
}

function merge(dataset: Dataset, input: DatasetInput): Result<Dataset> {
  const added = build(input, {
    signed: get(dataset, "PixelRepresentation") === 1,
    wideWaveform: (get(dataset, "WaveformBitsAllocated") ?? 0) > 8,
    checked: true,
    depth: 0,
  });
  if (!added.ok) return added;
  const merged = added.value.elements.reduce(store, dataset);
  // Its VR depends on Bits Allocated, which may be on either side.
  return input.PixelData ? set(merged, "PixelData", input.PixelData) : ok(merged);
}
