// Reading and editing inside sequences.
import { checkDataset, checkFunction, checkOptions, demand, type OptionNames, wrongType } from "../arguments.ts";
import { isDataset, isResult } from "../describe_value.ts";
import { type DictionaryOptions, type Keyword, lookUpTag } from "../dictionary/dictionary.ts";
import type { Attributes } from "../dictionary/generated/attributes.ts";
import type { Tag } from "../dictionary/tag.ts";
import type { Vr } from "../dictionary/vr.ts";
import { resolveOrKeep, resolveUn } from "../read/resolve_un.ts";
import { attempt, fail, type Failure, guarded, ok, type Result } from "../result.ts";
import { sequenceElement } from "../values/raw.ts";
import { EMPTY_DATASET, getElement, putElement, remove } from "./elements.ts";
import { get, typedValue } from "./get.ts";
import { formatPath, parsePath, type Path, type PathStep } from "./path.ts";
import { checkPrivateKey, creatorOf, getPrivateElement, type PrivateKey } from "./private.ts";
import { reservePrivate } from "./reserve_private.ts";
import { type AnyInput, elementFor, SET_OPTIONS, type SetOptions, store } from "./set.ts";
import type { Dataset, Element, SequenceElement } from "./types.ts";

/** The type of the value at the end of a path: that of its last keyword, where the path is a literal. */
export type ValueAt<P> = P extends `${string}].${infer Rest}` ? ValueAt<Rest>
  : P extends Keyword ? Attributes[P]
  : unknown;

const PATH_OPTIONS: OptionNames<DictionaryOptions> = { dictionary: true };
const GET_OPTIONS: OptionNames<GetAtOptions> = { dictionary: true, vr: true };
const UPDATE_OPTIONS: OptionNames<UpdateOptions> = { dictionary: true, create: true };

function checkCall(dataset: Dataset, path: Path, options: unknown, names: object): Failure | undefined {
  const isPath = typeof path === "string" || Array.isArray(path);
  return checkDataset(dataset) ?? (isPath ? checkOptions(options, names) : wrongType("A path", path));
}

function find(dataset: Dataset, key: PathStep["key"]): Element | undefined {
  return typeof key === "number" ? getElement(dataset, key) : getPrivateElement(dataset, key);
}

function findSequence(dataset: Dataset, key: PathStep["key"], options: DictionaryOptions): Element | undefined {
  const element = find(dataset, key);
  return element && resolveOrKeep(element, dataset, options.dictionary);
}

function reserve(dataset: Dataset, key: PathStep["key"]): Result<{ dataset: Dataset; tag: Tag }> {
  return typeof key === "number" ? ok({ dataset, tag: key }) : reservePrivate(dataset, key);
}

/**
 * Finds the item at a path whose every step has an index. The empty list of steps is the dataset itself.
 *
 * @example
 * ```ts
 * import { createDataset, itemAt, unwrap } from "@dcmkit/dcmkit";
 * itemAt(unwrap(createDataset({ ContentSequence: [{ TextValue: "Clear" }] })), "ContentSequence[0]");
 * ```
 */
export function itemAt(dataset: Dataset, path: Path, options: DictionaryOptions = {}): Result<Dataset> {
  return guarded("itemAt", () => checkCall(dataset, path, options, PATH_OPTIONS) ?? findItem(dataset, path, options));
}

function findItem(dataset: Dataset, path: Path, options: DictionaryOptions): Result<Dataset> {
  let found = dataset;
  const visited = update(dataset, path, (item) => found = item, options);
  return visited.ok ? ok(found) : visited;
}

/** Splits a path into the way to an item and the attribute in it. */
function split(path: Path, options: DictionaryOptions): Result<[readonly PathStep[], PathStep]> {
  const steps = parsePath(path, options.dictionary);
  if (!steps.ok) return steps;
  const last = steps.value.at(-1);
  return last ? ok([steps.value.slice(0, -1), last]) : fail("invalid-argument", "The path is empty");
}

function locate(dataset: Dataset, path: Path, options: DictionaryOptions): [Dataset, Element] | undefined {
  const parts = split(path, options);
  if (!parts.ok || parts.value[1].index !== undefined) return undefined;
  const item = findItem(dataset, parts.value[0], options);
  if (!item.ok) return undefined;
  const element = find(item.value, parts.value[1].key);
  return element && [item.value, element];
}

/**
 * Finds the element at a path, without decoding it.
 *
 * @example
 * ```ts
 * import { EMPTY_DATASET, getElementAt } from "@dcmkit/dcmkit";
 * getElementAt(EMPTY_DATASET, "ContentSequence[0].(0040,A160)")?.vr;
 * ```
 */
export function getElementAt(dataset: Dataset, path: Path, options: DictionaryOptions = {}): Element | undefined {
  if (dataset === undefined) return undefined;
  demand(checkCall(dataset, path, options, PATH_OPTIONS));
  return locate(dataset, path, options)?.[1];
}

/** Options of `getAt` and `getPrivate`. */
export interface GetAtOptions extends DictionaryOptions {
  /** The VR to read a UN element as, where no dictionary knows it. Default: none, so it gives its bytes. */
  readonly vr?: Vr;
}

/**
 * Reads the value at a path, as `get` does. An attribute in no dictionary is read by its own VR, and always as an array.
 *
 * @example
 * ```ts
 * import { createDataset, getAt, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({ ContentSequence: [{ TextValue: "Clear" }] }));
 * getAt(dataset, "ContentSequence[0].TextValue")?.toUpperCase(); // "CLEAR"
 * ```
 */
export function getAt<P extends Path>(
  dataset: Dataset,
  path: P,
  options: GetAtOptions = {},
): ValueAt<P> | undefined {
  if (dataset === undefined) return undefined;
  demand(checkCall(dataset, path, options, GET_OPTIONS));
  const found = locate(dataset, path, options);
  if (!found) return undefined;
  const resolved = resolveUn(found[1], found[0], options.dictionary, options.vr);
  if (!resolved.ok) return undefined;
  const element = resolved.value;
  const entry = lookUpTag(element.tag, options.dictionary, creatorOf(found[0], element.tag)) ??
    { tag: element.tag, keyword: "", vr: element.vr, vm: "1-n", retired: false };
  const value = typedValue(found[0], element, entry);
  return value.ok ? value.value as ValueAt<P> : undefined;
}

/**
 * Reads a private attribute by its creator, as `getAt` does. Implicit VR does not store its VR, so give that, or a
 * dictionary that has it: otherwise such a file gives its bytes.
 *
 * @example
 * ```ts
 * import { EMPTY_DATASET, getPrivate, setPrivate, unwrap } from "@dcmkit/dcmkit";
 * const key = { group: 0x0009, creator: "PHANTOM LAB", element: 0x01 };
 * getPrivate(unwrap(setPrivate(EMPTY_DATASET, key, 12.5, { vr: "FD" })), key, { vr: "FD" }); // [12.5]
 * ```
 */
export function getPrivate(dataset: Dataset, key: PrivateKey, options?: GetAtOptions): unknown {
  demand(checkDataset(dataset) ?? checkPrivateKey(key));
  return getAt(dataset, [{ key }], options);
}

/** Options of `updateAt`. */
export interface UpdateOptions extends DictionaryOptions {
  /** Whether to create a missing sequence, and the item just past the last. Default: false. */
  readonly create?: boolean;
}

function descend(
  dataset: Dataset,
  steps: readonly PathStep[],
  depth: number,
  change: (item: Dataset) => Dataset | Result<Dataset>,
  options: UpdateOptions,
): Result<Dataset> {
  if (depth === steps.length) {
    const changed = attempt("invalid-argument", "The change failed", () => change(dataset));
    if (!changed.ok) return changed;
    if (isDataset(changed.value)) return ok(changed.value as Dataset);
    return isResult(changed.value)
      ? changed.value as Result<Dataset>
      : wrongType("A dataset from the change", changed.value);
  }
  const { key, index } = steps[depth];
  const place = (): { path: string } => ({ path: formatPath(steps.slice(0, depth + 1)) });
  if (index === undefined) return fail("invalid-argument", "The path must name an item, such as [0]", place());
  const element = findSequence(dataset, key, options);
  if (!element && !options.create) return fail("not-found", "There is no such sequence", place());
  const vr = element?.vr ?? (typeof key === "number" ? lookUpTag(key, options.dictionary)?.vr : undefined) ?? "SQ";
  if (vr !== "SQ") return fail("invalid-argument", `The attribute is ${vr}, not a sequence`, place());
  const items = (element as SequenceElement | undefined)?.items ?? [];
  const item = items[index] ?? (options.create && index === items.length ? EMPTY_DATASET : undefined);
  if (!item) return fail("not-found", `There is no such item: the sequence has ${items.length}`, place());
  const changed = descend(item, steps, depth + 1, change, options);
  if (!changed.ok) return changed;
  if (changed.value === items[index]) return ok(dataset);
  const reserved = reserve(dataset, key);
  if (!reserved.ok) return reserved;
  const sequence = element as SequenceElement | undefined ?? sequenceElement(reserved.value.tag, []);
  return ok(putElement(reserved.value.dataset, { ...sequence, items: items.toSpliced(index, 1, changed.value) }));
}

/**
 * Replaces the item at a path by what `change` makes of it. Everything off the path is shared with the original.
 *
 * @example
 * ```ts
 * import { createDataset, remove, unwrap, updateAt } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({ ContentSequence: [{ TextValue: "Clear" }] }));
 * updateAt(dataset, "ContentSequence[0]", (item) => remove(item, "TextValue"));
 * ```
 */
export function updateAt(
  dataset: Dataset,
  path: Path,
  change: (item: Dataset) => Dataset | Result<Dataset>,
  options: UpdateOptions = {},
): Result<Dataset> {
  const refusal = checkCall(dataset, path, options, UPDATE_OPTIONS) ?? checkFunction(change);
  return refusal ?? guarded("updateAt", () => update(dataset, path, change, options));
}

function update(
  dataset: Dataset,
  path: Path,
  change: (item: Dataset) => Dataset | Result<Dataset>,
  options: UpdateOptions,
): Result<Dataset> {
  const steps = parsePath(path, options.dictionary);
  return steps.ok ? descend(dataset, steps.value, 0, change, options) : steps;
}

/** Whether the nearest Pixel Representation on the way to an item says signed. */
function signedAlong(dataset: Dataset, steps: readonly PathStep[], options: DictionaryOptions): boolean {
  for (let depth = steps.length; depth >= 0; depth--) {
    const item = findItem(dataset, steps.slice(0, depth), options);
    const representation = item.ok ? get(item.value, "PixelRepresentation") : undefined;
    if (representation !== undefined) return representation === 1;
  }
  return false;
}

/**
 * Sets the attribute at a path. Missing sequences and private creators are created, and so is an item just past the last.
 *
 * @example
 * ```ts
 * import { EMPTY_DATASET, setAt } from "@dcmkit/dcmkit";
 * setAt(EMPTY_DATASET, "ContentSequence[0].TextValue", "Clear");
 * ```
 */
export function setAt(dataset: Dataset, path: Path, value: AnyInput, options: SetOptions = {}): Result<Dataset> {
  const parts = checkCall(dataset, path, options, SET_OPTIONS) ?? split(path, options);
  if (!parts.ok) return parts;
  const [way, { key, index }] = parts.value;
  if (index !== undefined) return fail("invalid-argument", "The path names an item, but must end with an attribute");
  return update(dataset, way, (item) => {
    const reserved = reserve(item, key);
    if (!reserved.ok) return reserved;
    const { dataset: target, tag } = reserved.value;
    const element = elementFor(target, tag, value, options, signedAlong(dataset, way, options));
    return element.ok ? ok(store(target, element.value)) : element;
  }, { dictionary: options.dictionary, create: true });
}

/**
 * Sets a private element, and reserves a block for its creator if need be. Give its VR, or a dictionary that has it.
 *
 * @example
 * ```ts
 * import { EMPTY_DATASET, setPrivate } from "@dcmkit/dcmkit";
 * setPrivate(EMPTY_DATASET, { group: 0x0009, creator: "PHANTOM LAB", element: 0x01 }, 12.5, { vr: "FD" });
 * ```
 */
export function setPrivate(dataset: Dataset, key: PrivateKey, value: AnyInput, options?: SetOptions): Result<Dataset> {
  return checkDataset(dataset) ?? checkPrivateKey(key) ?? setAt(dataset, [{ key }], value, options);
}

/**
 * Removes the attribute or the item at a path. One that is not there gives a `not-found` error.
 *
 * @example
 * ```ts
 * import { createDataset, removeAt, unwrap } from "@dcmkit/dcmkit";
 * removeAt(unwrap(createDataset({ ContentSequence: [{}, {}] })), "ContentSequence[1]");
 * ```
 */
export function removeAt(dataset: Dataset, path: Path, options: DictionaryOptions = {}): Result<Dataset> {
  const parts = checkCall(dataset, path, options, PATH_OPTIONS) ?? split(path, options);
  if (!parts.ok) return parts;
  const [way, last] = parts.value;
  return update(dataset, way, (item) => {
    const element = findSequence(item, last.key, options);
    if (element && last.index === undefined) return remove(item, element.tag);
    if (element?.kind === "sequence" && last.index !== undefined && element.items[last.index]) {
      return putElement(item, { ...element, items: element.items.toSpliced(last.index, 1) });
    }
    return fail("not-found", "There is nothing to remove", { path: formatPath([...way, last]) });
  }, options);
}
