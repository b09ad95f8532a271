// What writing the JSON model and the Native XML model share: which elements they hold, and in what form.
import { checkChoice, checkDataset, type OptionNames } from "../arguments.ts";
import { toBase64 } from "../bytes.ts";
import type { Dataset, Element, ValueElement } from "../dataset/types.ts";
import { isLutDescriptor, lookUpTag, nameOf } from "../dictionary/dictionary.ts";
import { SPECIFIC_CHARACTER_SET, type Tag, tagHex } from "../dictionary/tag.ts";
import { isTextual, VRS } from "../dictionary/vr.ts";
import { resolveUn } from "../read/resolve_un.ts";
import { attempt, ok, type Result } from "../result.ts";
import { inUtf8 } from "../text/recode.ts";
import { UTF_8 } from "../text/terms.ts";
import { notLoaded, stringsOf, valueBytes, wordsOf } from "../values/decode.ts";
import { rawElement } from "../values/raw.ts";
import { Emitter } from "../write/emitter.ts";
import { joinParts } from "../write/pump.ts";
import { Sink } from "../write/sink.ts";
import { warnOfRepeats, warnOfUndecodable } from "./losses.ts";
import type { ModelOptions } from "./model.ts";
import { checkCallback, reporting, type Warn } from "./report.ts";

/** The options and the warnings of one call. */
export interface Writing {
  readonly options: ModelOptions;
  readonly warn: Warn;
}

/** An element as a model holds it, and the address that stands for its value, if one does. */
export interface ModelEntry {
  readonly element: Element;
  readonly uri?: string;
}

const OPTIONS: OptionNames<ModelOptions> = { binary: true, bulkDataUri: true, onWarning: true };

/** UN sequences are read one by one, so the reader's limit does not bound how deep they lie in each other. */
const DEEPEST = 256;

/** Runs the body of the public function `name`, once its arguments have been checked. */
export function writeModel<T>(
  name: string,
  dataset: Dataset,
  options: ModelOptions,
  body: (writing: Writing) => Result<T>,
): Result<T> {
  return checkDataset(dataset) ??
    reporting(
      name,
      options,
      OPTIONS,
      (warn) =>
        checkChoice("binary", options.binary, ["inline", "omit"]) ??
          checkCallback("bulkDataUri", options.bulkDataUri) ??
          body({ options, warn }),
    );
}

/** Whether the dictionary makes an element text, numbers or items, even if it is stored as UN. */
export function hasReadableVr({ tag, vr }: Element): boolean {
  const real = vr === "UN" ? lookUpTag(tag)?.vr ?? vr : vr;
  return !/UN|O[BDFLVW]/.test(real);
}

/** What `binary: "omit"` leaves of an element that is stored as bytes: its values, if it is a standard one in UN. */
function withoutBytes(element: Element, parent: Dataset, path: string, warn: Warn): Element | undefined {
  if (!hasReadableVr(element)) return undefined;
  const resolved = path.split(".", DEEPEST).length < DEEPEST ? resolveUn(element, parent) : ok(element);
  if (resolved.ok && !isBinary(resolved.value)) return resolved.value;
  const why = element.kind === "deferred" ? "is still in its source" : "does not fit its VR";
  warn(`The value ${why}, so it was left out with the binary values`, path);
}

/** The elements that the models hold. They have no group lengths, and their text is always Unicode. */
export function modelEntries(dataset: Dataset, prefix: string, { options, warn }: Writing): Result<ModelEntry[]> {
  warnOfRepeats(dataset, prefix, warn);
  const entries: ModelEntry[] = [];
  for (const stored of dataset.elements) {
    const { tag, vr } = stored;
    if ((tag & 0xffff) === 0) continue;
    let element: Element | undefined = tag === SPECIFIC_CHARACTER_SET
      ? rawElement(tag, "CS", UTF_8)
      : vr === "UN"
      ? inUtf8(stored, dataset)
      : stored;
    let uri: string | undefined;
    if (isBinary(element)) {
      const binary: Element = element, path = prefix + nameOf(tag);
      const given = attempt(
        "invalid-argument",
        `bulkDataUri failed for ${path}`,
        () => options.bulkDataUri?.(path, binary),
      );
      if (!given.ok) return given;
      uri = given.value;
      if (uri === undefined && options.binary === "omit") element = withoutBytes(binary, dataset, path, warn);
    }
    if (!element) continue;
    warnOfUndecodable(element, prefix, warn);
    entries.push({ element, uri });
  }
  return ok(entries);
}

/** Whether an element is written as binary: bulk data, and values whose bytes would be lost as text or numbers. */
export function isBinary(element: Element): boolean {
  if (element.kind !== "value") return element.kind !== "sequence";
  const { form, size } = VRS[element.vr];
  return element.length > 0 && (form === "bulk" || element.length % size !== 0);
}

/** A binary value as Base64. Encapsulated data keeps its item headers, as in a file. */
export function inlineBinary(element: Element, path: string): Result<string> {
  let bytes: Uint8Array;
  if (element.kind === "value") bytes = valueBytes(element);
  else {
    const sink = new Sink();
    const emitter = new Emitter(sink, { layout: "explicit-little" });
    emitter.element(element);
    const joined = emitter.failure ?? joinParts(sink.take());
    if (!joined.ok) return joined.error.kind === "not-loaded" ? notLoaded(path) : joined;
    bytes = joined.value.subarray(12, -8);
  }
  return attempt("limit", `${path} is too long for Base64`, () => toBase64(bytes));
}

/** The values of a text or number element, each as text. Numbers are spelled so that they read back exactly. */
export function valueTexts(element: ValueElement): string[] {
  if (isTextual(element.vr)) return stringsOf(element);
  const words = wordsOf(element);
  if (!words.ok) return [];
  const entry = element.vr === "SS" ? lookUpTag(element.tag) : undefined;
  if (entry && isLutDescriptor(entry)) return words.value.map((word, i) => String(i ? word : Number(word) & 0xffff));
  return words.value.map((word) =>
    element.vr === "AT" ? tagHex(word as Tag) : Object.is(word, -0) ? "-0" : String(word)
  );
}
