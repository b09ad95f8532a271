// The dictionary that `dcmkit dump` names a file's attributes by.
import type { PathStep } from "../../../core/dataset/path.ts";
import { creatorsIn } from "../../../core/dataset/private.ts";
import type { Dataset } from "../../../core/dataset/types.ts";
import { someElement } from "../../../core/dataset/walk.ts";
import { type Dictionary, lookUpTag } from "../../../core/dictionary/dictionary.ts";
import { isPrivate } from "../../../core/dictionary/tag.ts";

/** Both dictionaries in one, in which `own` overrides. */
function over(vendors: Dictionary, own: Dictionary | undefined): Dictionary {
  if (!own) return vendors;
  const byCreator = new Map(vendors.byCreator);
  for (const [creator, entries] of own.byCreator) {
    byCreator.set(creator, new Map([...byCreator.get(creator) ?? [], ...entries]));
  }
  return { byTag: own.byTag, byKeyword: own.byKeyword, byCreator, ranges: [...own.ranges, ...vendors.ranges] };
}

/** The user's dictionary, over all the vendors' attributes. */
export async function withAllVendors(own: Dictionary | undefined): Promise<Dictionary> {
  return over((await import("../../../core/vendors/mod.ts")).vendorDictionary(), own);
}

/** Whether what a search for this key prints can be or hold a private attribute. */
function mayShowPrivate(key: PathStep["key"]): boolean {
  return typeof key !== "number" || isPrivate(key) || (lookUpTag(key)?.vr ?? "SQ") === "SQ";
}

/** Makes a function that gives the user's dictionary, over the attributes of the vendors that a dataset names. */
export function vendorNames(
  own: Dictionary | undefined,
  search?: readonly PathStep["key"][],
): (dataset: Dataset) => Promise<Dictionary | undefined> {
  // The files of a folder mostly have the same creators.
  let last: { creators: string; dictionary: Dictionary } | undefined;
  const needed = search?.some(mayShowPrivate) ?? true;
  return async (dataset) => {
    if (!needed || !someElement(dataset, ({ tag }) => isPrivate(tag))) return own;
    const creators = JSON.stringify([...creatorsIn(dataset)]);
    if (last?.creators !== creators) {
      const { vendorDictionary } = await import("../../../core/vendors/mod.ts");
      last = { creators, dictionary: over(vendorDictionary(dataset), own) };
    }
    return last.dictionary;
  };
}
