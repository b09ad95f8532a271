// Bytes in a model depend on the attributes around them, as they do in a file: on the character set if they are text,
// and on Pixel Representation if they are a UN that may be signed.
import { mapElements } from "../dataset/elements.ts";
import { get } from "../dataset/get.ts";
import type { Dataset, Element } from "../dataset/types.ts";
import { mapItems } from "../dataset/walk.ts";
import { lookUpTag } from "../dictionary/dictionary.ts";
import { PIXEL_REPRESENTATION } from "../dictionary/tag.ts";
import { traitsOf } from "../dictionary/vr.ts";
import { Tree } from "../read/tree.ts";
import { isInvariant, isUtf8 } from "../text/decode_text.ts";
import { declaredCharacterSet } from "../text/recode.ts";
import { UTF_8 } from "../text/terms.ts";
import { storedBytes } from "../values/decode.ts";
import { IN_MEMORY } from "../values/raw.ts";

/** Whether an element's bytes came as they were in a file, and cannot be the UTF-8 that a model's text is. */
function isLegacyText(element: Element): boolean {
  if (element.kind !== "value" || !(element.vr === "UN" || traitsOf(element.vr).localized)) return false;
  if (isInvariant(element.buffer, element.start, element.start + element.length, false)) return false;
  const bytes = storedBytes(element);
  // The lengths in a sequence's items can be any bytes, so they say nothing of its text.
  const isSequence = element.vr === "UN" && lookUpTag(element.tag)?.vr === "SQ";
  return isSequence || bytes.includes(0x1b) || !isUtf8(bytes);
}

function withCharacterSets(dataset: Dataset, inherited: string): Dataset {
  const characterSet = declaredCharacterSet(dataset) ?? inherited;
  return mapElements(dataset, (element) => {
    if (element.kind === "sequence") return mapItems(element, (item) => withCharacterSets(item, characterSet));
    const applies = characterSet !== UTF_8 && isLegacyText(element);
    return applies ? { ...element, encoding: { ...element.encoding, characterSet } } : element;
  });
}

function followsSign({ tag, vr }: Element): boolean {
  const known = vr === "UN" && lookUpTag(tag)?.vr;
  return known === "US or SS" || known === "SQ";
}

function needsSigns({ elements }: Dataset): boolean {
  return elements.some((element) =>
    element.kind === "sequence" ? element.items.some(needsSigns) : followsSign(element)
  );
}

/** Passes a dataset through the reader's tree, which holds the rules for signs. */
function addTo(tree: Tree, dataset: Dataset): void {
  for (const element of dataset.elements) {
    if (element.kind === "sequence") {
      Object.assign(tree.open("sequence", 0, element.encoding), { tag: element.tag, vr: "SQ", own: element.encoding });
      for (const item of element.items) {
        tree.open("dataset", 0, element.encoding);
        addTo(tree, item);
        tree.close(0);
      }
      tree.close(0);
      continue;
    }
    const own = { ...element };
    tree.add(own);
    if (followsSign(own)) tree.awaitSign(own);
    if (own.tag === PIXEL_REPRESENTATION) tree.level.signed = get(dataset, "PixelRepresentation") === 1;
  }
}

/** Makes the bytes in a dataset from a model mean what they would after `parse`. */
export function inContext(read: Dataset): Dataset {
  const dataset = withCharacterSets(read, UTF_8);
  if (!needsSigns(dataset)) return dataset;
  const tree = new Tree(IN_MEMORY);
  addTo(tree, dataset);
  return tree.dataset();
}
