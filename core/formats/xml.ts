// The Native DICOM Model (PS3.19 A.1), written.
import { creatorOf, privateTag } from "../dataset/private.ts";
import type { Dataset, Element, ValueElement } from "../dataset/types.ts";
import { lookUpTag, nameOf } from "../dictionary/dictionary.ts";
import { isPrivate, tagHex } from "../dictionary/tag.ts";
import { VRS } from "../dictionary/vr.ts";
import { attempt, type Failure, type Result } from "../result.ts";
import { rawElement } from "../values/raw.ts";
import { splitAtMost } from "../values/person_name.ts";
import { NAME_GROUPS } from "./json.ts";
import { escapeXml, fitsXml, XML_DECLARATION, xmlAttributes } from "./markup.ts";
import type { ModelOptions } from "./model.ts";
import { inlineBinary, isBinary, modelEntries, valueTexts, writeModel, type Writing } from "./model_write.ts";

/** The model's namespace. */
export const NATIVE_NAMESPACE = "http://dicom.nema.org/PS3.19/models/NativeDICOM";

/** The elements that hold the parts of a name. */
export const NAME_PARTS = ["FamilyName", "GivenName", "MiddleName", "NamePrefix", "NameSuffix"] as const;

function wrapEach(names: readonly string[], contents: readonly string[]): string {
  return contents.map((content, i) => content && `<${names[i]}>${content}</${names[i]}>`).join("");
}

function personName(text: string): string {
  return wrapEach(
    NAME_GROUPS,
    splitAtMost(text, "=", 3).map((group) => wrapEach(NAME_PARTS, splitAtMost(group, "^", 5).map(escapeXml))),
  );
}

function startTag({ tag, vr }: Element, parent: Dataset): string {
  const creator = creatorOf(parent, tag);
  // The model drops the block number. It stays where the creator alone would not lead back to it.
  const named = creator && fitsXml(creator) &&
    privateTag(parent, { group: tag >>> 16, creator, element: tag & 0xff }) === tag;
  const attributes = {
    tag: tagHex(named ? (tag & 0xffff00ff) >>> 0 : tag),
    vr,
    keyword: isPrivate(tag) ? undefined : lookUpTag(tag)?.keyword,
    privateCreator: named ? creator : undefined,
  };
  return `<DicomAttribute${xmlAttributes(attributes)}>`;
}

function writeDataset(dataset: Dataset, prefix: string, writing: Writing, lines: string[]): Failure | undefined {
  const entries = modelEntries(dataset, prefix, writing);
  if (!entries.ok) return entries;
  for (const { element, uri } of entries.value) {
    const path = prefix + nameOf(element.tag);
    const binary = isBinary(element);
    lines.push(startTag(element, dataset));
    const texts = binary || element.kind === "sequence" ? [] : valueTexts(element as ValueElement);
    if (element.kind === "sequence") {
      for (const [index, item] of element.items.entries()) {
        lines.push(`<Item number="${index + 1}">`);
        const failure = writeDataset(item, `${path}[${index}].`, writing, lines);
        if (failure) return failure;
        lines.push("</Item>");
      }
    } else if (uri !== undefined) lines.push(`<BulkData${xmlAttributes({ uri })}/>`);
    else if (binary || !texts.every(fitsXml)) {
      // XML 1.0 has no way to write a form feed, so text with one goes as its bytes, in UTF-8 if a set applies.
      const asStored = binary || !VRS[element.vr].localized;
      const base64 = inlineBinary(asStored ? element : rawElement(element.tag, "UT", texts.join("\\")), path);
      if (!base64.ok) return base64;
      lines.push(`<InlineBinary>${base64.value}</InlineBinary>`);
    } else {
      const [name, content] = element.vr === "PN" ? ["PersonName", personName] : ["Value", escapeXml];
      texts.forEach((text, index) => lines.push(`<${name} number="${index + 1}">${content(text)}</${name}>`));
    }
    lines.push("</DicomAttribute>");
  }
}

/**
 * Writes a dataset as XML in the Native DICOM Model. Binary values are little endian.
 *
 * @example
 * ```ts
 * import { createDataset, toXml, unwrap } from "@dcmkit/dcmkit";
 * console.log(unwrap(toXml(unwrap(createDataset({ PatientName: "Phantom^Head" })))));
 * ```
 */
export function toXml(dataset: Dataset, options: ModelOptions = {}): Result<string> {
  const lines = [XML_DECLARATION, `<NativeDicomModel xmlns="${NATIVE_NAMESPACE}" xml:space="preserve">`];
  return writeModel("toXml", dataset, options, (writing) =>
    writeDataset(dataset, "", writing, lines) ??
      attempt("limit", "The XML cannot be made one string", () => lines.join("\n") + "\n</NativeDicomModel>\n"));
}
