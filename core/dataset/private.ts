// Private elements are named by their creator, because their block number differs from file to file.
import { checkDataset, demand, wrongType } from "../arguments.ts";
import { isObject } from "../describe_value.ts";
import { creatorTagOf, isPrivateCreator, makeTag, type Tag } from "../dictionary/tag.ts";
import type { Failure } from "../result.ts";
import { textOf } from "../values/decode.ts";
import { elementsBetween, getElement } from "./elements.ts";
import type { Dataset, Element } from "./types.ts";

/** Names a private element, whichever block its creator has in a dataset. */
export interface PrivateKey {
  /** The odd group number. */
  readonly group: number;
  /** The private creator. */
  readonly creator: string;
  /** The element's place in the block, 0x00 to 0xFF. */
  readonly element: number;
}

/** Refuses what is not a {@link PrivateKey}. */
export function checkPrivateKey(key: unknown): Failure | undefined {
  const fits = isObject(key) && typeof key.group === "number" && typeof key.creator === "string" &&
    typeof key.element === "number";
  return fits ? undefined : wrongType("An object with a group, a creator and an element", key);
}

/** The text of a private creator element, also when it is stored as UN. No creator's 64 characters take over 256 bytes. */
export function creatorText(element: Element | undefined): string | undefined {
  if (element?.kind !== "value" || element.length > 256) return undefined;
  return textOf(element.vr === "LO" ? element : { ...element, vr: "LO" }).trim();
}

/**
 * The creator that a private tag belongs to in this dataset.
 *
 * @example
 * ```ts
 * import { creatorOf, fromElements, rawElement } from "@dcmkit/dcmkit";
 * creatorOf(fromElements([rawElement(0x00090010, "LO", "PHANTOM LAB ")]), 0x00091001); // "PHANTOM LAB"
 * ```
 */
export function creatorOf(dataset: Dataset, tag: Tag): string | undefined {
  demand(checkDataset(dataset));
  const creatorTag = creatorTagOf(tag);
  return creatorTag === undefined ? undefined : creatorText(getElement(dataset, creatorTag));
}

/** The tag that a private element has in this dataset, if its creator has a block there. */
export function privateTag(dataset: Dataset, { group, creator, element }: PrivateKey): Tag | undefined {
  const owner = elementsBetween(dataset, makeTag(group, 0x10), makeTag(group, 0xff))
    .find((one) => creatorText(one) === creator.trim());
  return owner && makeTag(group, (owner.tag & 0xff) << 8 | element & 0xff);
}

/**
 * Finds a private element by its creator, without decoding it.
 *
 * @example
 * ```ts
 * import { EMPTY_DATASET, getPrivateElement } from "@dcmkit/dcmkit";
 * getPrivateElement(EMPTY_DATASET, { group: 0x0009, creator: "PHANTOM LAB", element: 0x01 });
 * ```
 */
export function getPrivateElement(dataset: Dataset, key: PrivateKey): Element | undefined {
  demand(checkDataset(dataset) ?? checkPrivateKey(key));
  const tag = privateTag(dataset, key);
  return tag === undefined ? undefined : getElement(dataset, tag);
}

/** The private creators of a dataset, at any depth. */
export function creatorsIn(dataset: Dataset, creators: Set<string> = new Set()): Set<string> {
  for (const element of dataset.elements) {
    if (element.kind === "sequence") element.items.forEach((item) => creatorsIn(item, creators));
    else if (isPrivateCreator(element.tag)) creators.add(creatorText(element) ?? "");
  }
  return creators;
}
