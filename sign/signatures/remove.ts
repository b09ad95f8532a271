import { checkFile, checkString, demand } from "../../core/arguments.ts";
import { updateAt } from "../../core/dataset/at_path.ts";
import { getElement, mapElements, putElement, remove } from "../../core/dataset/elements.ts";
import type { Dataset, DicomFile } from "../../core/dataset/types.ts";
import { mapItems } from "../../core/dataset/walk.ts";
import type { Tag } from "../../core/dictionary/tag.ts";
import { ok, type Result } from "../../core/result.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { findSignature, itemsOf, macIdOf } from "./find.ts";
import { MAC_PARAMETERS, ORIGINAL_ATTRIBUTES, SIGNATURES } from "./tags.ts";

/** Gives a sequence these items, and removes it if there are none. */
export function withItems(dataset: Dataset, tag: Tag, items: readonly Dataset[]): Dataset {
  if (items.length === 0) return remove(dataset, tag);
  const existing = getElement(dataset, tag);
  return putElement(dataset, existing?.kind === "sequence" ? { ...existing, items } : sequenceElement(tag, items));
}

/**
 * Removes the signature with a UID, and its MAC parameters unless another signature shares them.
 *
 * @example
 * ```ts
 * import { createDataset, createFile, unwrap } from "@dcmkit/dcmkit";
 * import { generateIdentity, removeSignature, sign } from "@dcmkit/dcmkit/sign";
 *
 * const file = createFile(unwrap(createDataset({ PatientID: "P1" })));
 * const { signer } = unwrap(await generateIdentity({ keyType: "P-256" }));
 * const signed = unwrap(await sign(file, signer));
 * const unsigned = unwrap(removeSignature(signed.file, signed.uid));
 * ```
 */
export function removeSignature(file: DicomFile, uid: string): Result<DicomFile> {
  const found = checkFile(file) ?? checkString(uid, "A signature's UID") ?? findSignature(file.dataset, uid);
  if (!found.ok) return found;
  const { item, path, index, signatureItem } = found.value;
  const id = macIdOf(signatureItem);
  const signatures = itemsOf(item, SIGNATURES).toSpliced(index, 1);
  const shared = signatures.some((other) => macIdOf(other) === id);
  const parameters = itemsOf(item, MAC_PARAMETERS).filter((other) => shared || macIdOf(other) !== id);
  const changed = withItems(withItems(item, SIGNATURES, signatures), MAC_PARAMETERS, parameters);
  const dataset = updateAt(file.dataset, path, () => changed);
  return dataset.ok ? ok({ ...file, dataset: dataset.value }) : dataset;
}

function withoutSignatures(dataset: Dataset): Dataset {
  return mapElements(dataset, (element) => {
    if (element.tag === SIGNATURES || element.tag === MAC_PARAMETERS) return undefined;
    const descend = element.kind === "sequence" && element.tag !== ORIGINAL_ATTRIBUTES;
    return descend ? mapItems(element, withoutSignatures) : element;
  });
}

/**
 * Removes every signature and all MAC parameters, at every depth. The record in Original Attributes Sequence stays.
 *
 * @example
 * ```ts
 * import { createDataset, createFile, unwrap } from "@dcmkit/dcmkit";
 * import { removeAllSignatures } from "@dcmkit/dcmkit/sign";
 *
 * const file = createFile(unwrap(createDataset({ PatientID: "P1" })));
 * const unsigned = removeAllSignatures(file);
 * ```
 */
export function removeAllSignatures(file: DicomFile): DicomFile {
  demand(checkFile(file));
  return { ...file, dataset: withoutSignatures(file.dataset) };
}
