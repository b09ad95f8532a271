import { checkDataset, demand } from "../arguments.ts";
import { declaredCharacterSet } from "../text/recode.ts";
import { IN_MEMORY } from "../values/raw.ts";
import { mapElements } from "./elements.ts";
import type { Dataset } from "./types.ts";
import { mapItems } from "./walk.ts";

function relabel(dataset: Dataset, inherited: string): Dataset {
  const characterSet = declaredCharacterSet(dataset) ?? inherited;
  return mapElements(dataset, (element) => {
    if (element.kind === "sequence") return mapItems(element, (item) => relabel(item, characterSet));
    return element.encoding === IN_MEMORY ? element : { ...element, encoding: { ...element.encoding, characterSet } };
  });
}

/**
 * Takes the text that was read from a file to be in the character set that its dataset declares now. Call it after
 * correcting a wrong Specific Character Set: the bytes then stay, where they would otherwise be converted. Text that
 * you have set is left alone, unless the dataset has since been through `structuredClone`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { createDataset, createFile, encode, get, parse, relabelText, set, unwrap } from "@dcmkit/dcmkit";
 * const mislabelled = createFile(unwrap(createDataset({ SpecificCharacterSet: "ISO_IR 100", PatientID: "Ã©" })));
 * const { dataset } = unwrap(parse(unwrap(encode(mislabelled))));
 * assert.equal(get(relabelText(unwrap(set(dataset, "SpecificCharacterSet", "ISO_IR 192"))), "PatientID"), "é");
 * ```
 */
export function relabelText(dataset: Dataset): Dataset {
  demand(checkDataset(dataset));
  return relabel(dataset, "");
}
