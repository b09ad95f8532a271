// Finding a block for a new private element.
import { creatorTagOf, formatTag, makeTag, type Tag } from "../dictionary/tag.ts";
import { fail, ok, type Result } from "../result.ts";
import { valueElement } from "../values/make.ts";
import { elementsBetween, putElement } from "./elements.ts";
import { type PrivateKey, privateTag } from "./private.ts";
import type { Dataset } from "./types.ts";

/** Gives the creator a block, unless it has one, and returns the element's tag in it. */
export function reservePrivate(dataset: Dataset, key: PrivateKey): Result<{ dataset: Dataset; tag: Tag }> {
  const { group, creator, element } = key;
  if (group % 2 !== 1 || group < 9 || group >= 0xffff || element !== (element & 0xff) || creator.trim() === "") {
    return fail("invalid-argument", "A private element needs an odd group from 0009, a creator, and a number up to FF");
  }
  const tag = privateTag(dataset, key);
  if (tag !== undefined) return ok({ dataset, tag });
  // Elements that have lost their creator still occupy their block.
  const taken = new Set(
    elementsBetween(dataset, makeTag(group, 0), makeTag(group, 0xffff)).map((one) => creatorTagOf(one.tag) ?? one.tag),
  );
  for (let block = 0x10; block <= 0xff; block++) {
    if (taken.has(makeTag(group, block))) continue;
    const owner = valueElement(makeTag(group, block), "LO", creator);
    if (!owner.ok) return owner;
    return ok({ dataset: putElement(dataset, owner.value), tag: makeTag(group, block << 8 | element) });
  }
  return fail("limit", `Every private block from ${formatTag(makeTag(group, 0x10))} on is taken`);
}
