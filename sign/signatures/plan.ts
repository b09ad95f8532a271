// All of making a signature that comes before hashing.
import { itemAt, updateAt } from "../../core/dataset/at_path.ts";
import { fromElements, getElement, has } from "../../core/dataset/elements.ts";
import { parsePath, type Path, type PathStep } from "../../core/dataset/path.ts";
import { createDataset } from "../../core/dataset/set.ts";
import type { Dataset, DicomFile, Element } from "../../core/dataset/types.ts";
import { type Dictionary, type DictionaryOptions, type Keyword, nameOf } from "../../core/dictionary/dictionary.ts";
import type { Tag } from "../../core/dictionary/tag.ts";
import { syntaxTraits, TransferSyntax } from "../../core/dictionary/transfer_syntax.ts";
import { fail, ok, type Result, type Warning } from "../../core/result.ts";
import { fitCharacterSet } from "../../core/text/recode.ts";
import { formatDateTime } from "../../core/values/date_time.ts";
import { padded, rawElement } from "../../core/values/raw.ts";
import { generateUid } from "../../core/values/uid.ts";
import { HASHES, type HashFunction, hashWeakness, isHashFunction } from "../algorithms.ts";
import type { Effects } from "../effects.ts";
import { keyWeakness } from "../keys/public_key.ts";
import { lastingAmbiguity } from "../mac/ambiguity.ts";
import { aboutBlockers } from "../mac/blockers.ts";
import { isBookkeeping, select, type VrRule } from "../mac/coverage.ts";
import { DCMTK_WILL_REJECT, findGaps, type Gap, GAP_MARK, gapWarning } from "../mac/dcmtk_gaps.ts";
import { settle } from "../mac/settle.ts";
import { vrOnReading } from "../mac/vr_rules.ts";
import { isVerifiedReport, profileFault, requiredTags, type SignatureProfile } from "../profiles/profiles.ts";
import { unknownProfile } from "../profiles/profiles.ts";
import { PURPOSE_SCHEME, SIGNATURE_PURPOSES, VERIFICATION_PURPOSE } from "../profiles/purposes.ts";
import { type Certificate, purposeFault, readCertificate, signerFault, validityFault } from "../x509/certificate.ts";
import { itemsOf, macIdsIn, MAX_SIGNATURES } from "./find.ts";
import { someOf } from "./messages.ts";
import { withItems } from "./remove.ts";
import { resolveTags } from "./tag_list.ts";
import { CERTIFICATE, MAC_PARAMETERS, ORIGINAL_ATTRIBUTES, SIGNATURES, X509_CERTIFICATE } from "./tags.ts";

/** What to sign, and how. */
export interface SignatureOptions extends DictionaryOptions {
  /** The hash function. A profile allows only a `MacAlgorithm`. Default: `SHA256`. */
  readonly mac?: HashFunction;
  /** The attributes to cover, besides those that the profile requires. Default: all that can be signed. */
  readonly tags?: readonly (Keyword | Tag)[];
  /** The item to sign, such as `ContentSequence[2]`. Default: the main dataset. */
  readonly location?: Path;
  /** A profile to enforce. Default: none. */
  readonly profile?: SignatureProfile;
  /** A code of `SIGNATURE_PURPOSES`, from 1 to 18. The `sr-verification` profile makes it 5. Default: none. */
  readonly purpose?: number;
  /** Whether to hash compressed pixel data as DCMTK did before 3.5.4, against the standard. Default: false. */
  readonly oldFormat?: boolean;
  /**
   * Whether to leave out of the MAC what DCMTK leaves out by mistake: parts of nested sequences, in a dataset
   * with more than 16 KiB. Only then does dcmsign accept such a signature, and the standard does not. Default: false.
   */
  readonly dcmtkGaps?: boolean;
  /** Is given the bytes that are hashed, in order. A chunk is only valid until the call settles. Default: none. */
  readonly onMacBytes?: (chunk: Uint8Array) => unknown;
}

/** What planning cannot find out by itself. */
export interface PlanHints {
  /** Whether sequences will be written with undefined lengths. By default each stays as it is. */
  readonly undefinedLengths?: boolean;
  /** Tags to list whose elements have not been read yet. */
  readonly promised?: readonly Tag[];
  /** From `vendorsFor`, to tell whether it would let a sequence be signed. */
  readonly vendors?: Dictionary;
}

/** A signature that lacks only its value. */
export interface Plan {
  /** The whole dataset, settled, and with the new MAC parameters in their place. */
  readonly dataset: Dataset;
  readonly path: readonly PathStep[];
  /** What is to be covered, in MAC form. */
  readonly elements: readonly Element[];
  /** What is to be left out of their bytes. */
  readonly gaps: readonly Gap[];
  readonly rule: VrRule;
  readonly signatureItem: Dataset;
  readonly uid: string;
  readonly mac: HashFunction;
  readonly warnings: readonly Warning[];
}

function optionFault({ mac, purpose, profile, tags }: SignatureOptions): string | undefined {
  if (mac !== undefined && !isHashFunction(mac)) {
    return `The MAC algorithm must be one of ${Object.keys(HASHES).join(", ")}`;
  }
  if (purpose !== undefined && !Object.hasOwn(SIGNATURE_PURPOSES, purpose)) return "The purpose must be from 1 to 18";
  return tags === undefined || Array.isArray(tags) ? unknownProfile(profile) : "The tags must be an array";
}

const WHY_UNSIGNABLE = "the standard excludes some tags, and whatever has or holds a VR that a verifier cannot know";

/** Picks the elements to cover, of which those in `demanded` may not be left out. */
export function chooseElements(
  item: Dataset,
  demanded: readonly Tag[],
  everything: boolean,
  rule: VrRule,
  vendors?: Dictionary,
): Result<{ elements: readonly Element[]; warning?: string }> {
  const absent = demanded.filter((tag) => !has(item, tag)).map(nameOf);
  if (absent.length > 0) return fail("signature", `${someOf(absent)} should be signed, but is not in the dataset`);
  const { elements, unsignable } = select(item, everything ? undefined : demanded, rule);
  const refused = unsignable.filter(({ tag }) => demanded.includes(tag));
  const leftOut = refused.length > 0 ? refused : unsignable.filter((element) => !isBookkeeping(element));
  if (leftOut.length === 0) return ok({ elements });
  const names = someOf(leftOut.map(({ tag }) => nameOf(tag))),
    why = WHY_UNSIGNABLE + aboutBlockers(leftOut, rule, vendors);
  if (refused.length > 0) return fail("signature", `${names} cannot be signed: ${why}`);
  return ok({ elements, warning: `The signature does not cover ${names}: ${why}` });
}

function freeMacId(item: Dataset, whole: Dataset): Result<number> {
  const [parameters, signatures] = [itemsOf(item, MAC_PARAMETERS), itemsOf(item, SIGNATURES)];
  const damaged = [MAC_PARAMETERS, SIGNATURES].find((tag) =>
    (getElement(item, tag)?.kind ?? "sequence") !== "sequence"
  );
  if (damaged) return fail("signature", `${nameOf(damaged)} is present, but is not a sequence`);
  if (Math.max(parameters.length, signatures.length) >= MAX_SIGNATURES) {
    return fail("limit", `There are already ${MAX_SIGNATURES} signatures here, which is the limit`);
  }
  const used = macIdsIn(whole);
  let id = 0;
  while (used.has(id)) id++;
  return ok(id);
}

function profileAdvice({ profile, purpose }: SignatureOptions, item: Dataset): string | undefined {
  if (profile === "sr-verification" && purpose !== undefined && purpose !== VERIFICATION_PURPOSE) {
    return `The sr-verification profile requires purpose ${VERIFICATION_PURPOSE}, so purpose ${purpose} is ignored`;
  }
  if (profile !== "sr") return undefined;
  if (isVerifiedReport(item)) {
    return "The report is VERIFIED, so it also needs a signature of the sr-verification profile";
  }
  return purpose === undefined ? "The sr profile expects every signature to state a purpose" : undefined;
}

/** The transfer syntax in which a file's MAC is computed: its own, if that is explicit VR little endian. */
function macSyntaxFor(transferSyntax: string): string {
  const fit = syntaxTraits(transferSyntax).layout === "explicit-little";
  return fit ? transferSyntax : TransferSyntax.ExplicitVRLittleEndian;
}

function locate(dataset: Dataset, options: SignatureOptions): Result<{ path: readonly PathStep[]; item: Dataset }> {
  const path = parsePath(options.location || [], options.dictionary);
  if (!path.ok) return path;
  if (path.value.some(({ key }) => key === ORIGINAL_ATTRIBUTES || key === SIGNATURES || key === MAC_PARAMETERS)) {
    return fail("invalid-argument", "Items that record signatures or original attributes cannot be signed");
  }
  const item = itemAt(dataset, path.value, options);
  return item.ok ? ok({ path: path.value, item: item.value }) : item;
}

/** Checks a request, decides what is covered, and builds the two items that describe the signature. */
export function planSignature(
  file: DicomFile,
  certificate: Certificate,
  options: SignatureOptions,
  effects: Effects,
  { undefinedLengths, promised = [], vendors }: PlanHints = {},
): Result<Plan> {
  const { mac = "SHA256", profile, dictionary } = options;
  const invalid = optionFault(options);
  if (invalid) return fail("invalid-argument", invalid);
  if (file.partial) return fail("truncated", "The file was not read to its end, so it cannot be signed");
  const ambiguity = lastingAmbiguity(file);
  if (ambiguity) return fail("signature", `A signature of this file could never verify: ${ambiguity}`);
  const asked = resolveTags(options.tags ?? [], options);
  if (!asked.ok) return asked;
  const fitted = fitCharacterSet(file.dataset);
  if (!fitted.ok) return fitted;
  const settled = settle(fitted.value);
  const located = locate(settled.dataset, options);
  if (!located.ok) return located;
  const { path, item } = located.value;

  const macTransferSyntax = macSyntaxFor(file.transferSyntax);
  const full = readCertificate(certificate.der), { key } = full;
  const unfit = profile &&
    profileFault(profile, { item, isMainDataset: path.length === 0, key, macTransferSyntax, mac });
  if (unfit) return fail("signature", unfit);
  const implicit = syntaxTraits(file.transferSyntax).layout === "implicit-little";
  const rule = vrOnReading({ implicit, dictionary, undefinedLengths });
  const demanded = [
    ...asked.value.filter((tag) => !promised.includes(tag)),
    ...profile ? requiredTags(profile, item, "standard") : [],
  ];
  const chosen = chooseElements(item, [...new Set(demanded)], options.tags === undefined, rule, vendors);
  if (!chosen.ok) return chosen;
  const { elements } = chosen.value;
  const tags = [...elements.map(({ tag }) => tag), ...promised];
  if (tags.length === 0) return fail("signature", "There is nothing to sign");
  if (tags.length > 0x3fff) return fail("limit", "One signature cannot list more than 16383 attributes");

  const id = freeMacId(item, settled.dataset);
  if (!id.ok) return id;
  const parameters = createDataset({
    MACIDNumber: id.value,
    MACCalculationTransferSyntaxUID: macTransferSyntax,
    MACAlgorithm: mac,
    DataElementsSigned: tags,
  });
  if (!parameters.ok) return parameters;
  const now = effects.now();
  const pitfalls = findGaps(elements, options.oldFormat ?? false);
  const gaps = options.dcmtkGaps ? pitfalls : [];
  const uid = generateUid(effects.randomBytes) + (gaps.length > 0 ? GAP_MARK : "");
  const purpose = profile === "sr-verification" ? VERIFICATION_PURPOSE : options.purpose;
  const code = purpose &&
    { CodeValue: String(purpose), CodingSchemeDesignator: PURPOSE_SCHEME, CodeMeaning: SIGNATURE_PURPOSES[purpose] };
  const own = createDataset({
    MACIDNumber: id.value,
    DigitalSignatureUID: uid,
    DigitalSignatureDateTime: formatDateTime(now) ?? String(now),
    CertificateType: X509_CERTIFICATE,
    DigitalSignaturePurposeCodeSequence: code ? [code] : undefined,
  });
  if (!own.ok) return own;
  const withParameters = withItems(item, MAC_PARAMETERS, [...itemsOf(item, MAC_PARAMETERS), parameters.value]);
  const dataset = updateAt(settled.dataset, path, () => withParameters, options);
  if (!dataset.ok) return dataset;

  const misfit = purposeFault(full);
  const unusable = validityFault(certificate, now) ?? signerFault(full) ?? (misfit?.binding && misfit.message);
  const warnings = [
    settled.duplicates.length > 0 && `Only the first of each repeated tag was kept: ${someOf(settled.duplicates)}`,
    chosen.value.warning,
    gaps.length > 0 ? gapWarning(gaps.map(({ path }) => path)) : pitfalls.length > 0 && DCMTK_WILL_REJECT,
    hashWeakness(mac, "The signature"),
    keyWeakness(key, certificate.subject.text),
    unusable && `${unusable}, so the signature will not verify`,
    profileAdvice(options, item),
  ].flatMap((message) => message ? [{ message }] : []);
  const signatureItem = fromElements([
    ...own.value.elements,
    rawElement(CERTIFICATE, "OB", padded(certificate.der, "OB")),
  ]);
  return ok({ dataset: dataset.value, path, elements, gaps, rule, signatureItem, uid, mac, warnings });
}
