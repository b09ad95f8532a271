// A dataset as text, in the line format of DCMTK's dcmdump.
import { checkArray, checkFileOrDataset, checkObject, type OptionNames } from "../arguments.ts";
import type { Bytes } from "../byte_source.ts";
import { formatPath, type PathStep } from "../dataset/path.ts";
import { creatorOf, type PrivateKey } from "../dataset/private.ts";
import type { Dataset, DicomFile, Element, SequenceElement, ValueElement } from "../dataset/types.ts";
import type { Visit } from "../dataset/walk.ts";
import { checkDictionary, type DictionaryOptions, type Keyword, tagOf } from "../dictionary/dictionary.ts";
import { ITEM, ITEM_DELIMITER, SEQUENCE_DELIMITER, type Tag } from "../dictionary/tag.ts";
import { syntaxOfLayout } from "../dictionary/transfer_syntax.ts";
import { lookUpUid } from "../dictionary/uids.ts";
import { isTextual } from "../dictionary/vr.ts";
import { resolveOrKeep } from "../read/resolve_un.ts";
import { attempt, fail, type Failure, type Result } from "../result.ts";
import { printable, quote } from "../text/printable.ts";
import { isEmpty, multiplicity, textOf } from "../values/decode.ts";
import { rawElement } from "../values/raw.ts";
import { allListedWords, listedName, listedSyntax, listedTag, listedWords, sequenceMeasurer } from "./listing.ts";
import { warnOfUnlisted, warnOfUnlistedValue } from "./losses.ts";
import { reporting, type Warn, type WarningOptions } from "./report.ts";

/** Options of `dump`. */
export interface DumpOptions extends DictionaryOptions, WarningOptions {
  /** Whether long values are printed whole, rather than cut at 70 characters. Default: false. */
  readonly full?: boolean;
  /** Whether a registered UID is printed as `=Keyword`. Default: true. */
  readonly uidNames?: boolean;
  /** Print only the attributes with these keywords, tags or private keys, at any depth. Default: print all. */
  readonly search?: readonly (Keyword | Tag | PrivateKey)[];
  /** With `search`: print only the first of each. Default: false. */
  readonly firstOnly?: boolean;
  /** With `search`: put the tags of the enclosing sequences before each. Default: false. */
  readonly prependPath?: boolean;
}

const OPTIONS: OptionNames<DumpOptions> = {
  dictionary: true,
  full: true,
  uidNames: true,
  search: true,
  firstOnly: true,
  prependPath: true,
  onWarning: true,
};

type Text = Generator<string, void>;

const LONGEST = 70;
const NO_VALUE = "(no value available)";

class Dumper {
  private readonly measure = sequenceMeasurer();
  private readonly options: DumpOptions;

  constructor(options: DumpOptions) {
    this.options = options;
  }

  private tail(valueLength: number, length: number | undefined, count: number, name: string): string {
    const size = length === undefined ? "u/l" : String(length).padStart(3);
    return `${" ".repeat(Math.max(0, 40 - valueLength))} # ${size},${String(count).padStart(2)} ${printable(name)}\n`;
  }

  private line(
    indent: string,
    tag: Tag,
    vr: string,
    value: string,
    length: number | undefined,
    count: number,
    name: string,
  ): string {
    return `${indent}(${listedTag(tag)}) ${vr} ${value}${this.tail(value.length, length, count, name)}`;
  }

  /** A whole value can be longer than a string may be, so it comes in pieces. */
  private *words(element: ValueElement): Text {
    if (this.options.full) return yield* allListedWords(element);
    const text = listedWords(element, 0, LONGEST).join("\\");
    yield text.length <= LONGEST ? text : text.slice(0, text.lastIndexOf("\\", LONGEST - 3)) + "...";
  }

  private text(element: ValueElement): string {
    const text = textOf(element);
    const known = element.vr === "UI" && this.options.uidNames !== false ? lookUpUid(text) : undefined;
    if (known?.uid === text) return `=${known.keyword}`;
    const shown = `[${printable(text)}]`;
    return this.options.full || shown.length <= LONGEST ? shown : shown.slice(0, LONGEST - 3) + "...";
  }

  private *value(indent: string, element: Element & { length: number }, vr: string, count: number, name: string): Text {
    yield `${indent}(${listedTag(element.tag)}) ${vr} `;
    let pieces: Iterable<string>;
    if (element.kind !== "value") pieces = ["(not loaded)"];
    else if (isEmpty(element)) pieces = [element.length > 0 && !isTextual(element.vr) ? "(invalid value)" : NO_VALUE];
    else pieces = isTextual(element.vr) ? [this.text(element)] : this.words(element);
    let length = 0;
    for (const piece of pieces) {
      length += piece.length;
      yield piece;
    }
    yield this.tail(length, element.length, count, name);
  }

  private *fragment(indent: string, bytes: Bytes): Text {
    if ("source" in bytes) yield this.line(indent, ITEM, "pi", "(not loaded)", bytes.length, 1, "Item");
    else yield* this.value(indent, rawElement(ITEM, "OB", bytes), "pi", 1, "Item");
  }

  private *sequence(indent: string, element: SequenceElement, name: string): Text {
    const { items, undefinedLength } = element;
    const explicit = !undefinedLength || items.some((item) => !item.undefinedLength);
    const lengths = explicit ? this.measure(element) : undefined;
    const about = (what: string, delimited: boolean | undefined, count: number): string =>
      `(${what} with ${delimited ? "undefined" : "explicit"} length #=${count})`;
    yield this.line(
      indent,
      element.tag,
      "SQ",
      about("Sequence", undefinedLength, items.length),
      undefinedLength ? undefined : lengths?.total,
      1,
      name,
    );
    const inner = " ".repeat(indent.search(/\S|$/) + 2);
    for (const [index, item] of items.entries()) {
      const length = item.undefinedLength ? undefined : lengths?.items[index];
      yield this.line(inner, ITEM, "na", about("Item", item.undefinedLength, item.elements.length), length, 1, "Item");
      yield* this.dataset(item, inner + "  ");
      const end = `(ItemDelimitationItem${item.undefinedLength ? "" : " for re-encoding"})`;
      yield this.line(inner, ITEM_DELIMITER, "na", end, 0, 0, "ItemDelimitationItem");
    }
    yield this.sequenceEnd(inner.slice(2), undefinedLength);
  }

  private sequenceEnd(indent: string, real: boolean): string {
    const end = `(SequenceDelimitationItem${real ? "" : " for re-encod."})`;
    return this.line(indent, SEQUENCE_DELIMITER, "na", end, 0, 0, "SequenceDelimitationItem");
  }

  *element(element: Element, parent: Dataset, indent: string): Text {
    const name = listedName(element, parent, this.options.dictionary);
    if (element.kind === "sequence") return yield* this.sequence(indent, element, name);
    if (element.kind !== "encapsulated") {
      const unknown = element.vr === "UN" && element.encoding.layout === "implicit-little";
      return yield* this.value(indent, element, unknown ? "??" : element.vr, multiplicity(element), name);
    }
    yield this.line(indent, element.tag, "OB", `(PixelSequence #=${element.fragments.length + 1})`, undefined, 1, name);
    const blank = " ".repeat(indent.search(/\S|$/));
    for (const bytes of [element.offsetTable, ...element.fragments]) yield* this.fragment(blank + "  ", bytes);
    yield this.sequenceEnd(blank, true);
  }

  *dataset(dataset: Dataset, indent = ""): Text {
    for (const element of dataset.elements) yield* this.element(element, dataset, indent);
  }
}

/** Whether a tag in a dataset is the attribute that is searched for. */
export function isMatch(key: Tag | PrivateKey, tag: Tag, parent: Dataset): boolean {
  if (typeof key === "number") return tag === key;
  return tag >>> 16 === key.group && (tag & 0xff) === key.element && creatorOf(parent, tag) === key.creator.trim();
}

/** Adds to `found` the visits of `walk` that match. It makes none for the other elements, which are nearly all. */
function matches(parent: Dataset, key: Tag | PrivateKey, itemPath: readonly PathStep[], found: Visit[]): Visit[] {
  const { elements } = parent;
  for (let at = 0; at < elements.length; at++) {
    const element = elements[at];
    if (isMatch(key, element.tag, parent)) found.push({ element, parent, itemPath });
    const known = element.vr === "UN" ? resolveOrKeep(element, parent) : element;
    if (known.kind !== "sequence") continue;
    known.items.forEach((item, index) => matches(item, key, [...itemPath, { key: element.tag, index }], found));
  }
  return found;
}

/** The text of {@link dump}, in pieces. Warnings go to `warn`. */
export function* dumpPieces(input: DicomFile | Dataset, options: DumpOptions = {}, warn?: Warn): Text {
  const dumper = new Dumper(options);
  const { meta, dataset } = "dataset" in input ? input : { meta: undefined, dataset: input };
  for (const wanted of options.search ?? []) {
    const key = typeof wanted === "object" ? wanted : tagOf(wanted);
    const inMeta = meta && typeof key === "number" && key >>> 16 === 2;
    for (const { element, parent, itemPath } of matches(inMeta ? meta : dataset, key, [], [])) {
      const prefix = options.prependPath ? itemPath.map(({ key }) => `(${listedTag(key as Tag)}).`).join("") : "";
      if (warn) warnOfUnlistedValue(element, itemPath.length > 0 ? `${formatPath(itemPath)}.` : "", warn);
      yield* dumper.element(element, parent, prefix);
      if (options.firstOnly) break;
    }
  }
  if (options.search) return;
  if (warn) { for (const part of meta ? [meta, dataset] : [dataset]) warnOfUnlisted(part, "", warn); }
  if ("dataset" in input) {
    const heading = (title: string, uid: string): string =>
      `\n# ${title}\n# Used TransferSyntax: ${printable(listedSyntax(uid))}\n`;
    yield "\n# Dicom-File-Format\n";
    if (meta) {
      yield heading("Dicom-Meta-Information-Header", syntaxOfLayout(input.origin?.metaLayout ?? "explicit-little"));
      yield* dumper.dataset(meta);
    }
    yield heading("Dicom-Data-Set", input.transferSyntax);
  }
  yield* dumper.dataset(dataset);
}

function checkSearchKey(key: unknown): Failure | undefined {
  if (typeof key === "number") return;
  if (typeof key !== "string") {
    return checkObject(key, "In search, a keyword, tag or private key", "group", "creator", "element");
  }
  if (Number.isNaN(tagOf(key as Keyword))) {
    return fail("invalid-argument", `No attribute has the keyword ${quote(key)}`);
  }
}

/**
 * Lists a file or a dataset in dcmdump's line format. Text is decoded, and control characters are spelled out, so the
 * result is safe to print.
 *
 * @example
 * ```ts
 * import { createDataset, dump, unwrap } from "@dcmkit/dcmkit";
 * console.log(unwrap(dump(unwrap(createDataset({ PatientName: "Phantom^Head" })))));
 * ```
 */
export function dump(input: DicomFile | Dataset, options?: DumpOptions): Result<string> {
  const given = options === undefined ? {} : options;
  return checkFileOrDataset(input) ?? reporting("dump", given, OPTIONS, (warn) => {
    const refusal = checkDictionary(given.dictionary) ??
      checkArray(given.search ?? [], "For search, an array", checkSearchKey);
    if (refusal) return refusal;
    const pieces = [...dumpPieces(input, given, given.onWarning && warn)];
    return attempt("limit", "The dump cannot be made one string", () => pieces.join(""));
  });
}
