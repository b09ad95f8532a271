// A dataset as a sorted list of elements.
import { checkDataset, checkFunction, demand, wrongType } from "../arguments.ts";
import { type Keyword, tagOf } from "../dictionary/dictionary.ts";
import type { Tag } from "../dictionary/tag.ts";
import { deepFreeze } from "../freeze.ts";
import { fail, type Failure, ok, type Result } from "../result.ts";
import { checkIsElement, checkKey, unknownKeyword } from "./keys.ts";
import type { Dataset, Element } from "./types.ts";

/** The dataset with no elements. */
export const EMPTY_DATASET: Dataset = /* @__PURE__ */ deepFreeze({ elements: [], undefinedLength: false });

/** The elements whose tags are from `first` to `last`. */
export function elementsBetween({ elements }: Dataset, first: Tag, last: Tag): Element[] {
  return elements.slice(lowerBound(elements, first), lowerBound(elements, last + 1));
}

/** The index of the first element whose tag is not below `tag`. */
function lowerBound(elements: readonly Element[], tag: Tag): number {
  let low = 0, high = elements.length;
  while (low < high) {
    const middle = low + high >>> 1;
    if (elements[middle].tag < tag) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Finds an element, without decoding it.
 *
 * @example
 * ```ts
 * import { createDataset, getElement, unwrap } from "@dcmkit/dcmkit";
 * getElement(unwrap(createDataset({ Rows: 512 })), 0x00280010)?.vr; // "US"
 * ```
 */
export function getElement(dataset: Dataset, key: Keyword | Tag): Element | undefined {
  demand(checkDataset(dataset));
  if (key === undefined) return undefined;
  const tag = tagOf(key);
  const { elements } = dataset;
  const index = lowerBound(elements, tag);
  return index < elements.length && elements[index].tag === tag ? elements[index] : undefined;
}

/**
 * Whether an attribute is present, with or without a value.
 *
 * @example
 * ```ts
 * import { createDataset, has, unwrap } from "@dcmkit/dcmkit";
 * has(unwrap(createDataset({ PatientName: null })), "PatientName"); // true
 * ```
 */
export function has(dataset: Dataset, key: Keyword | Tag): boolean {
  return getElement(dataset, key) !== undefined;
}

function putInFileOrder(asRead: readonly Element[], element: Element): Element[] {
  const existing = asRead.findIndex(({ tag }) => tag === element.tag);
  const index = existing >= 0 ? existing : asRead.findLastIndex(({ tag }) => tag < element.tag) + 1;
  return [...asRead.slice(0, index), element, ...asRead.slice(index).filter(({ tag }) => tag !== element.tag)];
}

/**
 * Adds an element, or replaces the one with its tag. It may come from any other dataset.
 *
 * @example
 * ```ts
 * import { createDataset, EMPTY_DATASET, putElement, unwrap } from "@dcmkit/dcmkit";
 * const [name] = unwrap(createDataset({ PatientName: "Phantom^Head" })).elements;
 * putElement(EMPTY_DATASET, name);
 * ```
 */
export function putElement(dataset: Dataset, element: Element): Dataset {
  demand(checkDataset(dataset) ?? checkIsElement(element));
  const index = lowerBound(dataset.elements, element.tag);
  const elements = dataset.elements.toSpliced(index, dataset.elements[index]?.tag === element.tag ? 1 : 0, element);
  const undefinedLength = dataset.undefinedLength ?? false;
  if (!dataset.asRead) return { elements, undefinedLength };
  return { elements, undefinedLength, asRead: putInFileOrder(dataset.asRead, element) };
}

/**
 * Keeps the elements that pass a test. It does not look inside items.
 *
 * @example
 * ```ts
 * import { createDataset, filterElements, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({ PatientID: "P1", Rows: 512 }));
 * filterElements(dataset, ({ tag }) => tag >>> 16 !== 0x0010);
 * ```
 */
export function filterElements(dataset: Dataset, keep: (element: Element) => boolean): Dataset {
  demand(checkDataset(dataset) ?? checkFunction(keep));
  return mapElements(dataset, (element) => keep(element) ? element : undefined);
}

/** Replaces each element by one with the same tag, or drops it. Returns the same dataset when nothing changed. */
export function mapElements(dataset: Dataset, change: (element: Element) => Element | undefined): Dataset {
  const source = dataset.asRead ?? dataset.elements;
  let changed: Element[] | undefined;
  for (let i = 0; i < source.length; i++) {
    const element = change(source[i]);
    if (element !== source[i]) changed ??= source.slice(0, i);
    if (element) changed?.push(element);
  }
  if (!changed) return dataset;
  const undefinedLength = dataset.undefinedLength ?? false;
  return dataset.asRead ? inFileOrder(changed, undefinedLength) : { elements: changed, undefinedLength };
}

/** Makes a dataset that remembers the order it came in. Of two elements with one tag the first counts, as in DCMTK. */
export function inFileOrder(asRead: readonly Element[], undefinedLength: boolean): Dataset {
  const sorted = asRead.toSorted((a, b) => a.tag - b.tag);
  const elements = sorted.filter((element, i) => i === 0 || sorted[i - 1].tag !== element.tag);
  const regular = asRead.every((element, i) => element === elements[i]);
  return regular ? { elements, undefinedLength } : { elements, undefinedLength, asRead };
}

/**
 * Removes attributes. Those that are not there are ignored, and so is a misspelled keyword: {@link tryRemove} refuses
 * one.
 *
 * @example
 * ```ts
 * import { createDataset, remove, unwrap } from "@dcmkit/dcmkit";
 * remove(unwrap(createDataset({ PatientID: "P1", Rows: 512 })), "PatientID", "PatientName");
 * ```
 */
export function remove(dataset: Dataset, ...keys: readonly (Keyword | Tag)[]): Dataset {
  demand(checkDataset(dataset));
  // A caller in JavaScript may write `wanted && "PatientID"`.
  const tags = new Set(keys.filter((key) => key || key === 0).map(tagOf));
  return filterElements(dataset, ({ tag }) => !tags.has(tag));
}

function checkNamesAttribute(key: Keyword | Tag): Failure | undefined {
  if (typeof key === "string") return Number.isNaN(tagOf(key)) ? unknownKeyword(key) : undefined;
  return checkKey(key) ??
    (key === key >>> 0 ? undefined : fail("invalid-argument", `${key} is not an attribute's tag`));
}

/**
 * As {@link remove}, but a key that names no attribute is an error, and then nothing is removed. Use it where keys
 * come from a user or a settings file: a slip must not leave a patient's name in place.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { createDataset, type Keyword, tryRemove, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({ PatientName: "Phantom^Head" }));
 * assert.equal(tryRemove(dataset, "PatientsName" as Keyword).ok, false);
 * assert.deepEqual(unwrap(tryRemove(dataset, "PatientName", "PatientID")).elements, []);
 * ```
 */
export function tryRemove(dataset: Dataset, ...keys: readonly (Keyword | Tag)[]): Result<Dataset> {
  return checkDataset(dataset) ?? keys.map(checkNamesAttribute).find(Boolean) ?? ok(remove(dataset, ...keys));
}

/**
 * Makes a dataset from elements in any order. Of two with one tag the later counts, so this also merges datasets.
 *
 * @example
 * ```ts
 * import { createDataset, fromElements, unwrap } from "@dcmkit/dcmkit";
 * const [a, b] = [unwrap(createDataset({ Rows: 1 })), unwrap(createDataset({ Columns: 2 }))];
 * fromElements([...a.elements, ...b.elements]);
 * ```
 */
export function fromElements(elements: Iterable<Element>): Dataset {
  if (typeof elements?.[Symbol.iterator] !== "function") demand(wrongType("A list of elements", elements));
  const sorted = [...elements];
  for (const element of sorted) demand(checkIsElement(element));
  sorted.sort((a, b) => a.tag - b.tag);
  return { elements: sorted.filter((element, i) => sorted[i + 1]?.tag !== element.tag), undefinedLength: false };
}
