// The dimensions that organize an object's frames (PS3.3 C.7.6.17).
import { checkArray, checkDataset, checkString } from "../../core/arguments.ts";
import { EMPTY_DATASET, getElement, has } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import { setAll } from "../../core/dataset/set.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import { type Keyword, nameOf, tagOf } from "../../core/dictionary/dictionary.ts";
import { resolveOrKeep } from "../../core/read/resolve_un.ts";
import { fail, guarded, mapAll, ok, type Result } from "../../core/result.ts";
import type { RuleValue } from "../rules/model.ts";
import { findElement, itemsOf, PER_FRAME, ruleValues } from "../rules/scope.ts";
import { compareLists } from "./compare_lists.ts";
import { coordinateReader, type Dimension, findNested } from "./coordinates.ts";
import { withItems } from "./edit.ts";
import { dot, planeOf } from "./geometry.ts";
import { getGroup, perFrameItems, type SequenceKeyword, sharedItem } from "./view.ts";

export { type Dimension, getDimensions } from "./coordinates.ts";

/** A dimension to set: a keyword, whose functional group is then looked for, or its details. */
export type DimensionInput = Keyword | {
  /** The attribute. */
  readonly attribute: Keyword;
  /** The functional group that holds it. Default: the first that does. */
  readonly group?: SequenceKeyword;
  /** What to call it. Default: nothing. */
  readonly label?: string;
};

/**
 * A frame's index in each dimension. Frames count from 0, and indices from 1.
 *
 * @example
 * ```ts
 * import { createDataset, getDimensionIndices, unwrap } from "@dcmkit/dcmkit";
 * const frame = { FrameContentSequence: [{ DimensionIndexValues: [1, 7] }] };
 * getDimensionIndices(unwrap(createDataset({ PerFrameFunctionalGroupsSequence: [frame] })), 0); // [1, 7]
 * ```
 */
export function getDimensionIndices(dataset: Dataset, frame: number): readonly number[] | undefined {
  return get(getGroup(dataset, frame, "FrameContentSequence") ?? EMPTY_DATASET, "DimensionIndexValues");
}

/** Each frame's index: numbers and times ascend, positions follow the normal, and the rest keep their order. */
function rankFrames(dataset: Dataset, dimension: Dimension): Result<number[]> {
  const coordinates = perFrameItems(dataset).map(coordinateReader(dataset, dimension));
  if (!coordinates.some(({ element }) => element)) {
    return fail("not-found", `No frame has ${nameOf(dimension.attribute)}, so it cannot be a dimension`);
  }
  const plane = dimension.attribute === tagOf("ImagePositionPatient") ? planeOf(dataset, 0) : undefined;
  const order = new Map<string, readonly RuleValue[]>();
  coordinates.forEach(({ element, key }, frame) => {
    if (order.has(key)) return;
    const values = element?.kind === "value" ? ruleValues(element) : [];
    const ordered = typeof values[0] === "number" || values.length > 0 && /DA|TM|DT/.test(element?.vr ?? "");
    const distance = plane?.ok ? [dot(plane.value.normal, values as number[])] : [];
    order.set(key, ordered ? [0, ...distance, ...values] : [1, frame]);
  });
  const ranks = new Map([...order].sort((a, b) => compareLists(a[1], b[1])).map(([key], index) => [key, index + 1]));
  return ok(coordinates.map(({ key }) => ranks.get(key) ?? 0));
}

function locate(dataset: Dataset, input: DimensionInput): Result<Dimension> {
  const { attribute: keyword, group, label } = typeof input === "string" ? { attribute: input } : input ?? {};
  const attribute = tagOf(keyword);
  if (Number.isNaN(attribute)) return fail("invalid-argument", `No attribute has the keyword "${keyword}"`);
  if (group !== undefined) return ok({ attribute, group: tagOf(group), label });
  for (const holder of [...perFrameItems(dataset), sharedItem(dataset)]) {
    if (has(holder, attribute)) break;
    const found = holder.elements.find((element) =>
      findNested(itemsOf(resolveOrKeep(element, holder)), attribute, undefined)
    );
    if (found) return ok({ attribute, group: found.tag, label });
  }
  return ok({ attribute, label });
}

/** Sets attributes in each frame's Frame Content group, which is added where it is missing. */
export function setFrameContent(
  dataset: Dataset,
  contentOf: (frame: number) => Parameters<typeof setAll>[1],
): Result<Dataset> {
  const tag = tagOf("FrameContentSequence");
  const frames = mapAll(perFrameItems(dataset), (item, frame) => {
    const [first = EMPTY_DATASET, ...surplus] = itemsOf(findElement(item, tag));
    const content = setAll(first, contentOf(frame));
    return content.ok ? ok(withItems(item, tag, [content.value, ...surplus])) : content;
  });
  return frames.ok ? ok(withItems(dataset, PER_FRAME, frames.value)) : frames;
}

/**
 * Replaces an object's dimensions, and works out every frame's indices from its values. Numbers, dates and times are
 * indexed in ascending order, positions along the first frame's normal, and other values as they first appear.
 *
 * @example
 * ```ts
 * import { createDataset, getDimensionIndices, setDimensions, unwrap } from "@dcmkit/dcmkit";
 * const frames = [4.5, 1.5].map((time) => ({ TemporalPositionSequence: [{ TemporalPositionTimeOffset: time }] }));
 * const dataset = unwrap(createDataset({ PerFrameFunctionalGroupsSequence: frames }));
 * getDimensionIndices(unwrap(setDimensions(dataset, ["TemporalPositionTimeOffset"], "2.25.1")), 0); // [2]
 * ```
 */
export function setDimensions(
  dataset: Dataset,
  dimensions: readonly DimensionInput[],
  organizationUid: string,
): Result<Dataset> {
  return guarded("setDimensions", () =>
    checkDataset(dataset) ?? checkArray(dimensions, "An array of dimensions") ??
      checkString(organizationUid, "A Dimension Organization UID") ?? indexBy(dataset, dimensions, organizationUid));
}

function indexBy(dataset: Dataset, dimensions: readonly DimensionInput[], organizationUid: string): Result<Dataset> {
  if (dimensions.length === 0) {
    return fail("invalid-argument", "At least one dimension is needed");
  }
  if (!getElement(dataset, PER_FRAME)) return fail("not-found", "The object has no per-frame functional groups");
  const located = mapAll(dimensions, (input) => locate(dataset, input));
  if (!located.ok) return located;
  const ranks = mapAll(located.value, (dimension) => rankFrames(dataset, dimension));
  if (!ranks.ok) return ranks;
  const indexed = setFrameContent(
    dataset,
    (frame) => ({ DimensionIndexValues: ranks.value.map((rank) => rank[frame]) }),
  );
  if (!indexed.ok) return indexed;
  return setAll(indexed.value, {
    DimensionOrganizationSequence: [{ DimensionOrganizationUID: organizationUid }],
    DimensionIndexSequence: located.value.map(({ attribute, group, label }) => ({
      DimensionOrganizationUID: organizationUid,
      DimensionIndexPointer: attribute,
      FunctionalGroupPointer: group,
      DimensionDescriptionLabel: label,
    })),
  });
}
