// The file meta information (PS3.10 7.1).
import { checkDataset, checkString, demand } from "../arguments.ts";
import { bytesOf } from "../bytes.ts";
import { filterElements, fromElements, getElement, putElement } from "../dataset/elements.ts";
import type { Dataset, DicomFile, Element, Encoding } from "../dataset/types.ts";
import { DIRECTORY_RECORDS, PIXEL_DATA, SOP_CLASS_UID, SOP_INSTANCE_UID, type Tag } from "../dictionary/tag.ts";
import { TransferSyntax } from "../dictionary/transfer_syntax.ts";
import type { Vr } from "../dictionary/vr.ts";
import { deepFreeze } from "../freeze.ts";
import { UTF_8 } from "../text/terms.ts";
import { textOf } from "../values/decode.ts";
import { padded, rawElement } from "../values/raw.ts";
import { VERSION } from "../version.ts";
import { Emitter } from "./emitter.ts";
import { Sink } from "./sink.ts";

/** Identifies dcmkit as the writer of a file. */
const IMPLEMENTATION_CLASS_UID = "2.25.245104261368729779416532881251166032365";

const DIRECTORY_STORAGE = "1.2.840.10008.1.3.10";

function textElement(tag: Tag, vr: Exclude<Vr, "SQ">, text: string): Element {
  return rawElement(tag, vr, padded(rawElement(tag, vr, text).buffer, vr));
}

function uidText(element: Element | undefined): string {
  return element?.kind === "value" ? textOf(element) : "";
}

/** Marks a meta element that was copied from the dataset. A file with no `origin` has no other record of that. */
const COPIED: Encoding = /* @__PURE__ */ deepFreeze({ layout: "explicit-little", characterSet: UTF_8 });

/** The meta elements that repeat the dataset's SOP UIDs, where those are not the ones that were read. */
export function changedSopUids({ dataset, meta, origin }: Pick<DicomFile, "dataset" | "meta" | "origin">): Element[] {
  const pairs = [[0x00020002, SOP_CLASS_UID, origin?.sopClass], [
    0x00020003,
    SOP_INSTANCE_UID,
    origin?.sopInstance,
  ]] as const;
  return pairs.flatMap(([metaTag, tag, asRead]) => {
    const uid = uidText(getElement(dataset, tag));
    // A UID that was removed, perhaps to de-identify, must not live on in the meta group.
    // A DICOMDIR has its UIDs nowhere but in the meta group.
    const copied = meta && getElement(meta, metaTag)?.encoding === COPIED && !getElement(dataset, DIRECTORY_RECORDS);
    return uid === uidText(asRead) && !copied ? [] : [{ ...textElement(metaTag, "UI", uid), encoding: COPIED }];
  });
}

/** A complete meta group for a dataset, keeping what `existing` has beyond the syntax and the SOP UIDs. */
export function completeMeta(dataset: Dataset, transferSyntax: string, existing?: Dataset): Dataset {
  const named = existing && getElement(existing, 0x00020012);
  const meta = fromElements([
    rawElement(0x00020001, "OB", Uint8Array.of(0, 1)),
    textElement(0x00020002, "UI", getElement(dataset, DIRECTORY_RECORDS) ? DIRECTORY_STORAGE : ""),
    textElement(0x00020003, "UI", ""),
    textElement(0x00020012, "UI", IMPLEMENTATION_CLASS_UID),
    ...named ? [] : [textElement(0x00020013, "SH", `DCMKIT_${VERSION}`)],
    ...existing?.elements ?? [],
    ...changedSopUids({ dataset, meta: existing }),
    textElement(0x00020010, "UI", transferSyntax),
  ]);
  const sink = new Sink(true);
  new Emitter(sink, { layout: "explicit-little", groupLengths: "remove" }).dataset(meta);
  return putElement(meta, rawElement(0x00020000, "UL", bytesOf(Uint32Array.of(sink.length))));
}

function defaultSyntax(dataset: Dataset): string {
  const pixels = getElement(dataset, PIXEL_DATA);
  const own = pixels?.kind === "encapsulated" &&
    (pixels.encoding.transferSyntax ?? uidText(getElement(dataset, 0x00020010)));
  return own || TransferSyntax.ExplicitVRLittleEndian;
}

/**
 * Wraps a dataset as a Part 10 file. Elements of group 0002 move from the dataset to the meta group.
 * Unless a transfer syntax is given, it is that of compressed pixel data which was read from a file or which the
 * dataset's own Transfer Syntax UID describes, and otherwise explicit VR little endian.
 *
 * @example
 * ```ts
 * import { createDataset, createFile, encode, unwrap } from "@dcmkit/dcmkit";
 * const bytes = encode(createFile(unwrap(createDataset({ PatientID: "P1" }))));
 * ```
 */
export function createFile(
  dataset: Dataset,
  transferSyntax?: string,
): DicomFile {
  demand(checkDataset(dataset) ?? checkString(transferSyntax ?? "", "The UID of a transfer syntax"));
  transferSyntax ??= defaultSyntax(dataset);
  const body = filterElements(dataset, ({ tag }) => tag >>> 16 !== 2);
  const meta = completeMeta(body, transferSyntax, filterElements(dataset, ({ tag }) => tag >>> 16 === 2));
  return { preamble: new Uint8Array(128), meta, dataset: body, transferSyntax, warnings: [] };
}
