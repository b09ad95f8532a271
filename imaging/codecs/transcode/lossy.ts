// What a dataset must say once its pixels have been through lossy coding (PS3.3 C.7.6.1.1.5).

import { has, remove } from "../../../core/dataset/elements.ts";
import { get } from "../../../core/dataset/get.ts";
import { type DatasetInput, set, setAll } from "../../../core/dataset/set.ts";
import type { Dataset } from "../../../core/dataset/types.ts";
import { transform } from "../../../core/dataset/walk.ts";
import { tagOf } from "../../../core/dictionary/dictionary.ts";
import { hasBeenLossy } from "../../../core/dictionary/transfer_syntax.ts";
import { fail, ok, type Result } from "../../../core/result.ts";
import { textOf, valuesOf } from "../../../core/values/decode.ts";
import { padded, rawElement } from "../../../core/values/raw.ts";
import { latin1Bytes } from "../../../core/bytes.ts";

/** One round of lossy coding. */
export interface Loss {
  /** The term for Lossy Image Compression Method. */
  readonly method: string;
  readonly ratio: number;
}

/** Whether a plane is declared to lie in the spare bits of the pixels. */
export function hasEmbeddedOverlay(dataset: Dataset): boolean {
  return dataset.elements.some((element) => {
    const isBitsAllocated = (element.tag & 0xffe1ffff) === 0x60000100;
    if (!isBitsAllocated || element.kind !== "value" || has(dataset, element.tag - 0x0100 + 0x3000)) return false;
    const bits = valuesOf(element);
    return bits.ok && Number(bits.value[0]) > 1;
  });
}

/** Refuses images whose pixels carry more than a picture. */
export function checkMayLose(dataset: Dataset): Result<void> {
  const content = hasEmbeddedOverlay(dataset)
    ? "the overlay in the pixels' spare bits"
    : get(dataset, "SegmentationType") === "LABELMAP"
    ? "the segment numbers"
    : get(dataset, "SamplesPerPixel") === 1 && /^(COLOR|MIXED)$/.test(get(dataset, "PixelPresentation") ?? "")
    ? "the indexes into the supplemental palette"
    : undefined;
  return content
    ? fail("unsupported", `Lossy coding would ruin ${content}: choose a lossless transfer syntax`)
    : ok(undefined);
}

/** Makes the first value of Image Type, and of every frame's Frame Type, say DERIVED. */
export function markDerived(dataset: Dataset): Dataset {
  const imageType = tagOf("ImageType"), frameType = tagOf("FrameType");
  return transform(dataset, (element, parent) => {
    const applies = element.tag === frameType || element.tag === imageType && parent === dataset;
    if (!applies || element.kind !== "value" || element.length === 0) return element;
    return rawElement(element.tag, "CS", padded(latin1Bytes(textOf(element).replace(/^[^\\]*/, "DERIVED")), "CS"));
  });
}

function code(CodeValue: string, CodeMeaning: string): DatasetInput {
  return { CodeValue, CodingSchemeDesignator: "DCM", CodeMeaning };
}

/** Points back to the predecessor. Objects with functional groups have no place for that at the top level. */
function referToPredecessor(dataset: Dataset): Dataset {
  const ReferencedSOPClassUID = get(dataset, "SOPClassUID"), ReferencedSOPInstanceUID = get(dataset, "SOPInstanceUID");
  const enhanced = has(dataset, "SharedFunctionalGroupsSequence") || has(dataset, "PerFrameFunctionalGroupsSequence");
  if (enhanced || !ReferencedSOPClassUID || !ReferencedSOPInstanceUID) return dataset;
  const purpose = get(dataset, "LossyImageCompression") === "01"
    ? code("121330", "Lossy compressed predecessor")
    : code("121320", "Uncompressed predecessor");
  const referring = setAll(dataset, {
    DerivationCodeSequence: [...get(dataset, "DerivationCodeSequence") ?? [], code("113040", "Lossy Compression")],
    SourceImageSequence: [
      ...get(dataset, "SourceImageSequence") ?? [],
      { ReferencedSOPClassUID, ReferencedSOPInstanceUID, PurposeOfReferenceCodeSequence: [purpose] },
    ],
  });
  // The reference is optional, so a predecessor with a malformed UID goes without one.
  return referring.ok ? referring.value : dataset;
}

/** What names exact stored values, and is untrue once they may have changed. */
const EXACT_VALUES = [
  "SmallestImagePixelValue",
  "LargestImagePixelValue",
  "SmallestPixelValueInSeries",
  "LargestPixelValueInSeries",
  "PixelPaddingValue",
  "PixelPaddingRangeLimit",
] as const;

/** Makes the dataset a new, derived instance, and adds this round to its history of lossy coding. */
export function recordLoss(dataset: Dataset, { method, ratio }: Loss, uid: string): Result<Dataset> {
  const referring = referToPredecessor(markDerived(dataset));
  return setAll(remove(referring, ...EXACT_VALUES), {
    SOPInstanceUID: uid,
    LossyImageCompression: "01",
    LossyImageCompressionRatio: [...get(dataset, "LossyImageCompressionRatio") ?? [], Number(ratio.toPrecision(4))],
    LossyImageCompressionMethod: [...get(dataset, "LossyImageCompressionMethod") ?? [], method],
  });
}

/** Keeps the fact of earlier loss, which only the old transfer syntax may have told. */
export function rememberLoss(dataset: Dataset, oldSyntax: string): Result<Dataset> {
  const flag = get(dataset, "LossyImageCompression");
  return flag !== "01" && hasBeenLossy(oldSyntax, flag) ? set(dataset, "LossyImageCompression", "01") : ok(dataset);
}
