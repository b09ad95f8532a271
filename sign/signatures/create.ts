import { updateAt } from "../../core/dataset/at_path.ts";
import { putElement } from "../../core/dataset/elements.ts";
import type { Dataset, DicomFile } from "../../core/dataset/types.ts";
import { ok, type Result, type Warning } from "../../core/result.ts";
import { padded, rawElement } from "../../core/values/raw.ts";
import type { Effects, Hasher } from "../effects.ts";
import { type VendorLoader, vendorsFor } from "../mac/blockers.ts";
import { selectOwn } from "../mac/coverage.ts";
import { skipping } from "../mac/dcmtk_gaps.ts";
import { bulkLength, feedMac, type MacFormat } from "../mac/mac_stream.ts";
import { signChecked, type Signer } from "../signer.ts";
import { itemsOf } from "./find.ts";
import { type Plan, type PlanHints, planSignature, type SignatureOptions } from "./plan.ts";
import { withItems } from "./remove.ts";
import { SIGNATURE, SIGNATURES } from "./tags.ts";

/** What is known of a signature that has just been made. */
export interface NewSignature {
  /** Its Digital Signature UID, by which it can be timestamped or removed. */
  readonly uid: string;
  /** What the signer should know: attributes that could not be covered, a weak hash or key, an expired certificate. */
  readonly warnings: readonly Warning[];
}

/** A file with one more signature. */
export interface SignedFile extends NewSignature {
  /** The file. Write it in the transfer syntax that it has. */
  readonly file: DicomFile;
}

/** The format of a new signature's MAC. */
export function formatFor({ oldFormat = false }: SignatureOptions): MacFormat {
  return { layout: "explicit-little", oldFormat };
}

/** Makes the function that takes each chunk of a new signature's MAC. */
export function macSink(hasher: Hasher, { onMacBytes }: SignatureOptions): (chunk: Uint8Array) => unknown {
  return (chunk) => {
    hasher.update(chunk);
    return onMacBytes?.(chunk);
  };
}

/** Ends a MAC that has taken all covered elements, has it signed, and adds the signature to `dataset`. */
export async function completeSignature(
  dataset: Dataset,
  plan: Plan,
  hasher: Hasher,
  signer: Signer,
  options: SignatureOptions,
  effects: Effects,
): Promise<Result<Dataset>> {
  const fed = await feedMac(selectOwn(plan.signatureItem).elements, formatFor(options), macSink(hasher, options));
  if (!fed.ok) return fed;
  const value = await signChecked(signer, hasher.digest(), plan.mac, effects);
  if (!value.ok) return value;
  const signature = putElement(plan.signatureItem, rawElement(SIGNATURE, "OB", padded(value.value, "OB")));
  const append = (item: Dataset): Dataset => withItems(item, SIGNATURES, [...itemsOf(item, SIGNATURES), signature]);
  return updateAt(dataset, plan.path, append, options);
}

/** Adds a signature to a file. */
export async function createSignature(
  file: DicomFile,
  signer: Signer,
  options: SignatureOptions,
  effects: Effects,
  hints?: PlanHints & { readonly loadVendors?: VendorLoader },
): Promise<Result<SignedFile>> {
  const vendors = await vendorsFor(file.dataset, hints?.loadVendors);
  const planned = planSignature(file, signer.certificate, options, effects, { ...hints, vendors });
  if (!planned.ok) return planned;
  const plan = planned.value;
  const hasher = await effects.createHash(plan.mac, bulkLength(plan.elements));
  const fed = await feedMac(plan.elements, formatFor(options), skipping(plan.gaps, macSink(hasher, options)));
  if (!fed.ok) return fed;
  const dataset = await completeSignature(plan.dataset, plan, hasher, signer, options, effects);
  if (!dataset.ok) return dataset;
  // Without its origin, the encoder does not repeat irregular headers that a verifier could read in another way.
  return ok({ file: { ...file, dataset: dataset.value, origin: undefined }, uid: plan.uid, warnings: plan.warnings });
}
