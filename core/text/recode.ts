// Every element knows the character set of its bytes. Here they are brought into the set that their dataset declares.
import { checkDataset, checkString } from "../arguments.ts";
import { latin1 } from "../bytes.ts";
import { getElement, mapElements, putElement, remove } from "../dataset/elements.ts";
import type { Dataset, Element, ValueElement } from "../dataset/types.ts";
import { mapItems, transform } from "../dataset/walk.ts";
import { nameOf } from "../dictionary/dictionary.ts";
import { DIRECTORY_RECORDS, SPECIFIC_CHARACTER_SET } from "../dictionary/tag.ts";
import { VRS } from "../dictionary/vr.ts";
import { resolveUn } from "../read/resolve_un.ts";
import { fail, guarded, ok, type Result } from "../result.ts";
import { storedBytes, textOf } from "../values/decode.ts";
import { IN_MEMORY, padded, rawElement } from "../values/raw.ts";
import { isInvariant, isUtf8, REPLACEMENT } from "./decode_text.ts";
import { encodeText } from "./encode_text.ts";
import { quote } from "./printable.ts";
import { parseTerms, UTF_8 } from "./terms.ts";

/** The first text that could not be recoded. Its path is filled in on the way out. */
interface Obstacle {
  message?: string;
  path: string;
}

/** The character set that a dataset declares, if it does. */
export function declaredCharacterSet(dataset: Dataset): string | undefined {
  // Most items hold no tag this low, and they are many.
  if (!(dataset.elements[0]?.tag <= SPECIFIC_CHARACTER_SET)) return undefined;
  const element = getElement(dataset, SPECIFIC_CHARACTER_SET);
  return element?.kind === "value"
    ? parseTerms(latin1(storedBytes(element).subarray(0, 1024))).characterSet
    : undefined;
}

/** Bytes that a program stored and that cannot be UTF-8 text were spelled for the set of their dataset. */
function isSpelledOut(element: ValueElement): boolean {
  const bytes = storedBytes(element);
  return element.encoding === IN_MEMORY && (bytes.includes(0x1b) || !isUtf8(bytes));
}

function recodeElement(stored: Element, parent: Dataset, characterSet: string, obstacle: Obstacle): Element {
  if (obstacle.message) return stored;
  if (stored.kind === "sequence") {
    return mapItems(stored, (item, index) => {
      if (obstacle.message) return item;
      const recoded = recode(item, characterSet, obstacle);
      if (obstacle.message) obstacle.path = `${nameOf(stored.tag)}[${index}].${obstacle.path}`;
      return recoded;
    });
  }
  if (stored.kind !== "value" || stored.encoding.characterSet === characterSet) return stored;
  if (stored.vr === "UN") {
    const known = resolveUn(stored, parent);
    if (!known.ok || known.value === stored) return stored;
    if (VRS[known.value.vr].localized && isSpelledOut(stored)) return stored;
    const recoded = recodeElement(known.value, parent, characterSet, obstacle);
    return recoded === known.value ? stored : recoded;
  }
  const { vr, buffer, start, length, encoding } = stored;
  if (!VRS[vr].localized || isInvariant(buffer, start, start + length, VRS[vr].single)) return stored;
  const text = textOf(stored);
  const readable = !text.includes(REPLACEMENT) || (encoding.characterSet === UTF_8 && isUtf8(storedBytes(stored)));
  const bytes = readable ? encodeText(text, characterSet, vr) : undefined;
  if (bytes) {
    const value = padded(bytes, vr);
    return { ...stored, encoding: { ...encoding, characterSet }, buffer: value, start: 0, length: value.length };
  }
  if (isSpelledOut(stored)) return stored;
  obstacle.path = nameOf(stored.tag);
  obstacle.message = readable
    ? `The character set ${quote(characterSet || "ISO_IR 6")} cannot hold ${quote(text)}`
    : `The text has bytes that mean nothing in ${quote(encoding.characterSet)}, so it cannot be converted`;
  return stored;
}

function recode(dataset: Dataset, inherited: string, obstacle: Obstacle): Dataset {
  const characterSet = declaredCharacterSet(dataset) ?? inherited;
  return mapElements(dataset, (element) => recodeElement(element, dataset, characterSet, obstacle));
}

/** An element with its text in UTF-8. A UN gets its real VR if that changes its bytes. */
export function inUtf8(element: Element, parent: Dataset): Element {
  return recodeElement(element, parent, UTF_8, { path: "" });
}

function recodeAll(dataset: Dataset): Result<Dataset> {
  const obstacle: Obstacle = { path: "" };
  const recoded = recode(dataset, "", obstacle);
  return obstacle.message ? fail("character-set", obstacle.message, { path: obstacle.path }) : ok(recoded);
}

/**
 * Moves all text, at every depth, to one character set. Text that the set cannot hold is an error, never `?`.
 * `terms` is a value of Specific Character Set; the empty string is ASCII. Private text stored as UN is left alone.
 *
 * @example
 * ```ts
 * import { convertCharacterSet, createDataset, unwrap } from "@dcmkit/dcmkit";
 * convertCharacterSet(unwrap(createDataset({ StudyDescription: "Schädel" })), "ISO_IR 100");
 * ```
 */
export function convertCharacterSet(dataset: Dataset, terms: string): Result<Dataset> {
  return guarded("convertCharacterSet", () => {
    const refusal = checkDataset(dataset) ?? checkString(terms, "The name of a character set");
    if (refusal) return refusal;
    const { characterSet, problem, unknown } = parseTerms(terms);
    if (unknown && problem) return fail("character-set", problem);
    const bare = transform(dataset, (element, parent) => {
      return element.tag === SPECIFIC_CHARACTER_SET && parent !== dataset ? undefined : element;
    });
    if (characterSet === "") return recodeAll(remove(bare, SPECIFIC_CHARACTER_SET));
    const declaration = rawElement(SPECIFIC_CHARACTER_SET, "CS", characterSet + " ".repeat(characterSet.length % 2));
    const records = getElement(bare, DIRECTORY_RECORDS);
    // In a DICOMDIR each record declares its own set (PS3.3 F.5).
    const declared = records?.kind === "sequence" && mapItems(records, (record) => putElement(record, declaration));
    return recodeAll(putElement(bare, declared || declaration));
  });
}

/**
 * Brings new or moved text into the character set that its dataset declares. If that cannot hold it, the whole dataset
 * moves to UTF-8, or with `fallback` false there is an error. The encoder does this itself; call it to see the outcome
 * beforehand. A dataset that needs nothing is returned as it is.
 *
 * @example
 * ```ts
 * import { createDataset, fitCharacterSet, get, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({ SpecificCharacterSet: "ISO_IR 100", StudyDescription: "頭部" }));
 * get(unwrap(fitCharacterSet(dataset)), "SpecificCharacterSet"); // ["ISO_IR 192"]
 * ```
 */
export function fitCharacterSet(dataset: Dataset, fallback = true): Result<Dataset> {
  const fitted = checkDataset(dataset) ?? guarded("fitCharacterSet", () => recodeAll(dataset));
  return fitted.ok || !fallback || fitted.error.kind !== "character-set" ? fitted : convertCharacterSet(dataset, UTF_8);
}
