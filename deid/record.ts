// What a de-identified object says about itself (PS3.15 E.1.1, and CID 7050).
import { fromElements } from "../core/dataset/elements.ts";
import { createDataset } from "../core/dataset/set.ts";
import type { Dataset } from "../core/dataset/types.ts";
import { unwrap } from "../core/result.ts";
import { itemsAt } from "./attributes/content.ts";
import { type Job, note, TOP } from "./attributes/job.ts";
import { PROFILE_OPTIONS } from "./plan.ts";
import { EDITION } from "./tables/generated/annex_e.ts";
import { textAt } from "./text/identifiers.ts";
import type { DeidentificationReport, ProfileOptions } from "./types.ts";

type Applied = DeidentificationReport["options"];

const CODES: Readonly<Record<Applied[number] | "basic", readonly [code: string, meaning: string]>> = {
  basic: ["113100", "Basic Application Confidentiality Profile"],
  cleanPixelData: ["113101", "Clean Pixel Data Option"],
  cleanGraphics: ["113103", "Clean Graphics Option"],
  cleanStructuredContent: ["113104", "Clean Structured Content Option"],
  cleanDescriptors: ["113105", "Clean Descriptors Option"],
  retainFullDates: ["113106", "Retain Longitudinal Temporal Information Full Dates Option"],
  retainModifiedDates: ["113107", "Retain Longitudinal Temporal Information Modified Dates Option"],
  retainPatientCharacteristics: ["113108", "Retain Patient Characteristics Option"],
  retainDeviceIdentity: ["113109", "Retain Device Identity Option"],
  retainUids: ["113110", "Retain UIDs Option"],
  retainSafePrivate: ["113111", "Retain Safe Private Option"],
  retainInstitutionIdentity: ["113112", "Retain Institution Identity Option"],
};

/** The options that hold for the result. Dates that an earlier de-identifier moved or removed do not come back. */
export function appliedOptions(original: Dataset, options: ProfileOptions, blackedOut: boolean): Applied {
  const earlier = textAt(original, "LongitudinalTemporalInformationModified");
  const keepsDates = (options.retainFullDates || options.retainModifiedDates) && earlier !== "REMOVED";
  const moved = options.retainModifiedDates || earlier === "MODIFIED";
  const holding = { ...options, retainFullDates: keepsDates && !moved, retainModifiedDates: keepsDates && moved };
  const wasClean = textAt(original, "BurnedInAnnotation") === "NO" &&
    itemsAt(original, "DeidentificationMethodCodeSequence").some((code) => textAt(code, "CodeValue") === "113101");
  return [
    ...PROFILE_OPTIONS.filter((name) => holding[name]),
    ...blackedOut || wasClean ? ["cleanPixelData" as const] : [],
  ];
}

/** Whether the result is known still to say who the patient is. */
function keepsIdentity(dataset: Dataset, { changes }: Job): boolean {
  const identity = /^(?:PatientName|PatientID|EncapsulatedDocument)$/;
  return /^Y/i.test(textAt(dataset, "BurnedInAnnotation")) ||
    [...changes.values()].some(({ path, action }) => action === "kept" && identity.test(path));
}

/** The attributes that record the method. They are alike for most files of a run. */
function recordOf(applied: Applied, overridden: boolean, identified: boolean): Dataset {
  const codes = (["basic", ...applied] as const).map((name) => CODES[name]).sort();
  return unwrap(createDataset({
    PatientIdentityRemoved: identified ? "NO" : "YES",
    DeidentificationMethod: [
      `dcmkit, by DICOM PS3.15 ${EDITION} Annex E`,
      ...codes.map(([, meaning]) => meaning),
      ...overridden ? ["Some attributes were kept by the user's own rules"] : [],
    ],
    DeidentificationMethodCodeSequence: codes.map(([CodeValue, CodeMeaning]) => ({
      CodeValue,
      CodingSchemeDesignator: "DCM",
      CodeMeaning,
    })),
    LongitudinalTemporalInformationModified: applied.includes("retainFullDates")
      ? "UNMODIFIED"
      : applied.includes("retainModifiedDates")
      ? "MODIFIED"
      : "REMOVED",
  }));
}

/** Adds the record of the method to a de-identified dataset. */
export function recordMethod(dataset: Dataset, applied: Applied, job: Job): Dataset {
  const overridden = [...job.changes.values()].some(({ action, by }) => action === "kept" && by === "rule");
  const identified = keepsIdentity(dataset, job);
  if (identified) job.notes.add("The patient's identity is known to remain, so Patient Identity Removed says NO");
  const { records } = job.plan, key = [applied, overridden, identified].join();
  const record = records.get(key) ?? records.set(key, recordOf(applied, overridden, identified)).get(key)!;
  for (const { tag } of record.elements) note(job, TOP, tag, "added", "profile");
  return fromElements([...dataset.elements, ...record.elements]);
}
