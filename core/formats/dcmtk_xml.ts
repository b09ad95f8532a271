// The XML that DCMTK's dcm2xml writes by default, as described by its dcm2xml.dtd.
import { checkChoice, checkFile, type OptionNames } from "../arguments.ts";
import type { Bytes } from "../byte_source.ts";
import { swapBytes, toBase64 } from "../bytes.ts";
import type { Dataset, DicomFile, Element } from "../dataset/types.ts";
import { formatPath } from "../dataset/path.ts";
import { walk } from "../dataset/walk.ts";
import { checkDictionary, type DictionaryOptions } from "../dictionary/dictionary.ts";
import { ITEM, SPECIFIC_CHARACTER_SET } from "../dictionary/tag.ts";
import { syntaxOfLayout } from "../dictionary/transfer_syntax.ts";
import { isTextual, VRS } from "../dictionary/vr.ts";
import { attempt, type Result } from "../result.ts";
import { UTF_8 } from "../text/terms.ts";
import { multiplicity, textOf, valueBytes } from "../values/decode.ts";
import { deferredElement, rawElement } from "../values/raw.ts";
import { allListedWords, listedName, listedSyntax, listedTag, sequenceMeasurer } from "./listing.ts";
import { warnOfUnlisted } from "./losses.ts";
import { escapeXml, fitsXml, XML_DECLARATION, xmlAttributes } from "./markup.ts";
import { reporting, type Warn, type WarningOptions } from "./report.ts";

/** Options of `toDcmtkXml`. */
export interface DcmtkXmlOptions extends DictionaryOptions, WarningOptions {
  /** How OB, OW and UN values are written. As in DCMTK, Base64 holds big-endian words. Default: `hidden`. */
  readonly binary?: "hidden" | "hex" | "base64";
}

const OPTIONS: OptionNames<DcmtkXmlOptions> = { dictionary: true, binary: true, onWarning: true };

type Attributes = Parameters<typeof xmlAttributes>[0];

function leaf(name: string, attributes: Attributes, element: Element, { binary = "hidden" }: DcmtkXmlOptions): string {
  const { vr } = element;
  const opaque = vr === "OB" || vr === "OW" || vr === "UN";
  let content = "";
  if (element.kind === "value" && !(opaque && binary === "hidden")) {
    if (isTextual(vr)) content = escapeXml(textOf(element));
    else if (opaque && binary === "base64") content = toBase64(swapBytes(valueBytes(element), VRS[vr].wordSize));
    else for (const piece of allListedWords(element)) content += piece;
  }
  const more = {
    loaded: element.kind === "value" ? undefined : "no",
    binary: !opaque ? undefined : binary === "hex" ? "yes" : binary,
  };
  return `<${name}${xmlAttributes({ ...attributes, ...more })}>${content}</${name}>`;
}

function* lines(
  dataset: Dataset,
  options: DcmtkXmlOptions,
  measure: ReturnType<typeof sequenceMeasurer>,
): Generator<string, void> {
  for (const stored of dataset.elements) {
    // The document is UTF-8, and xml2dcm stores its text in the character set that this names.
    const element = stored.tag === SPECIFIC_CHARACTER_SET ? rawElement(stored.tag, "CS", UTF_8) : stored;
    const tag = listedTag(element.tag), name = listedName(element, dataset, options.dictionary), { vr } = element;
    if (element.kind === "sequence") {
      const { items, total } = measure(element);
      yield `<sequence${
        xmlAttributes({ tag, vr, card: items.length, len: element.undefinedLength ? undefined : total, name })
      }>`;
      for (const [index, item] of element.items.entries()) {
        yield `<item${
          xmlAttributes({ card: item.elements.length, len: item.undefinedLength ? undefined : items[index] })
        }>`;
        yield* lines(item, options, measure);
        yield "</item>";
      }
      yield "</sequence>";
    } else if (element.kind === "encapsulated") {
      const asElement = (bytes: Bytes): Element =>
        "source" in bytes ? deferredElement(ITEM, "OB", bytes) : rawElement(ITEM, "OB", bytes);
      yield `<sequence${xmlAttributes({ tag, vr: "OB", card: element.fragments.length + 1, name })}>`;
      for (const bytes of [element.offsetTable, ...element.fragments]) {
        yield leaf("pixel-item", { len: bytes.length }, asElement(bytes), options);
      }
      yield "</sequence>";
    } else yield leaf("element", { tag, vr, vm: multiplicity(element), len: element.length, name }, element, options);
  }
}

function warnOfLosses(dataset: Dataset, warn: Warn): void {
  warnOfUnlisted(dataset, "", warn);
  for (const { element, itemPath } of walk(dataset)) {
    if (element.kind !== "value" || !isTextual(element.vr) || fitsXml(textOf(element))) continue;
    warn(
      "The text has characters that XML cannot hold, which are spelled out",
      formatPath([...itemPath, { key: element.tag }]),
    );
  }
}

function write(file: DicomFile, options: DcmtkXmlOptions): Result<string> {
  const part = (name: string, dataset: Dataset, xfer: string): string =>
    [
      `<${name}${xmlAttributes({ xfer, name: listedSyntax(xfer) })}>`,
      ...lines(dataset, options, sequenceMeasurer()),
      `</${name}>`,
    ].join("\n");
  return attempt("limit", "The XML cannot be made one string", () => {
    const body = part("data-set", file.dataset, file.transferSyntax);
    if (!file.meta) return `${XML_DECLARATION}\n${body}\n`;
    const meta = part("meta-header", file.meta, syntaxOfLayout(file.origin?.metaLayout ?? "explicit-little"));
    return `${XML_DECLARATION}\n<file-format>\n${meta}\n${body}\n</file-format>\n`;
  });
}

/**
 * Writes a file in dcm2xml's own XML, for tools that expect it. It cannot be read back; `toXml` can.
 *
 * @example
 * ```ts
 * import { createFile, EMPTY_DATASET, toDcmtkXml, unwrap } from "@dcmkit/dcmkit";
 * console.log(unwrap(toDcmtkXml(createFile(EMPTY_DATASET))));
 * ```
 */
export function toDcmtkXml(file: DicomFile, options: DcmtkXmlOptions = {}): Result<string> {
  return checkFile(file) ?? reporting("toDcmtkXml", options, OPTIONS, (warn) => {
    const refusal = checkChoice("binary", options.binary, ["hidden", "hex", "base64"]) ??
      checkDictionary(options.dictionary);
    if (refusal) return refusal;
    if (options.onWarning) {
      for (const part of file.meta ? [file.meta, file.dataset] : [file.dataset]) warnOfLosses(part, warn);
    }
    return write(file, options);
  });
}
