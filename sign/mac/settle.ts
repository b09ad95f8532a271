import { equalBytes } from "../../core/bytes.ts";
import { formatPath, type PathStep } from "../../core/dataset/path.ts";
import type { Dataset, Element, ValueElement } from "../../core/dataset/types.ts";
import { mapItems } from "../../core/dataset/walk.ts";
import { isTextual } from "../../core/dictionary/vr.ts";
import { storedBytes } from "../../core/values/decode.ts";
import { padded } from "../../core/values/raw.ts";
import { listedTags } from "../signatures/find.ts";
import { MAC_PARAMETERS, SIGNATURES } from "../signatures/tags.ts";
import { endsInMidWord } from "./ambiguity.ts";

const SPACE = 0x20;

/** The value with no more padding than its length needs, and a UID without blanks. */
function evenlyPadded(element: ValueElement): ValueElement {
  const { buffer, start, length, vr } = element;
  const pad = vr === "UI" ? 0 : SPACE;
  if (length === 0 || (vr !== "UI" && length % 2 === 0 && buffer[start + length - 2] !== pad)) return element;
  const stored = storedBytes(element);
  const text = vr === "UI" && stored.includes(SPACE) ? stored.filter((byte) => byte !== SPACE) : stored;
  const value = padded(text.subarray(0, text.findLastIndex((byte) => byte !== pad) + 1), vr);
  return equalBytes(value, stored) ? element : { ...element, buffer: value, start: 0, length: value.length };
}

/** A dataset that is ready to be signed, and the paths of the elements that were dropped from it. */
export interface Settled {
  readonly dataset: Dataset;
  readonly duplicates: readonly string[];
}

/**
 * Takes out what verifiers would disagree on. Some hash text as it is stored, while DCMTK first trims its padding;
 * some take the first of two elements with one tag, others the last. Afterwards tags are sorted and unique, padding is
 * minimal, and compressed data has an offset table, except that values under an earlier signature keep their bytes.
 */
export function settle(dataset: Dataset): Settled {
  const duplicates: string[] = [];
  const path: PathStep[] = [];

  function settleElement(element: Element, frozen: boolean): Element {
    if (element.kind === "value" && endsInMidWord(element)) {
      return { ...element, buffer: padded(storedBytes(element), element.vr), start: 0, length: element.length + 1 };
    }
    if (element.kind === "value") return !frozen && isTextual(element.vr) ? evenlyPadded(element) : element;
    if (element.kind === "encapsulated" && element.encoding.noOffsetTable && !frozen) {
      return { ...element, encoding: { ...element.encoding, noOffsetTable: false } };
    }
    if (element.kind !== "sequence") return element;
    return mapItems(element, (item, index) => {
      path.push({ key: element.tag, index });
      const settled = settleItem(item, frozen);
      path.pop();
      return settled;
    });
  }

  function settleItem(item: Dataset, frozen: boolean): Dataset {
    const signed = listedTags(item);
    const elements = item.elements.map((element) => {
      const { tag } = element;
      return settleElement(element, frozen || tag === SIGNATURES || tag === MAC_PARAMETERS || !!signed?.has(tag));
    });
    if (item.asRead) {
      const kept = new Set(item.elements);
      for (const { tag } of item.asRead.filter((one) => !kept.has(one))) {
        duplicates.push(formatPath([...path, { key: tag }]));
      }
    } else if (elements.every((element, index) => element === item.elements[index])) return item;
    return { elements, undefinedLength: item.undefinedLength };
  }

  return { dataset: settleItem(dataset, false), duplicates };
}
