// The steps for one file, in order.
import { checkFile } from "../core/arguments.ts";
import { detach } from "../core/dataset/detach.ts";
import { load } from "../core/dataset/load.ts";
import type { Dataset, DicomFile } from "../core/dataset/types.ts";
import { fail, guarded, guardedAsync, ok, type Result } from "../core/result.ts";
import type { RandomBytes } from "../core/values/uid.ts";
import type { Iod } from "../iod/rules/model.ts";
import { loadIod } from "../iod/tables/load_iod.ts";
import type { Job } from "./attributes/job.ts";
import { openDataset } from "./attributes/open.ts";
import { protectAttributes } from "./attributes/top_level.ts";
import { patientIdentity } from "./derive.ts";
import { sopClassOf, wrapResult } from "./envelope.ts";
import { withoutValues } from "./errors.ts";
import { explain, heldBack, reasonsToHold, TEXT_IN_PIXELS } from "./hold.ts";
import { cleanPixels, rectanglesFor } from "./pixels/pixels.ts";
import { createPlan, type Plan } from "./plan.ts";
import { appliedOptions, recordMethod } from "./record.ts";
import { findIdentifiers, textAt } from "./text/identifiers.ts";
import type { Deidentified, Deidentifier, DeidentifyOptions, HeldBack, HoldReason, MappedIdentity } from "./types.ts";

function identityOf(dataset: Dataset): MappedIdentity {
  return {
    patientId: textAt(dataset, "PatientID"),
    patientName: textAt(dataset, "PatientName"),
    studyUid: textAt(dataset, "StudyInstanceUID"),
    seriesUid: textAt(dataset, "SeriesInstanceUID"),
    instanceUid: textAt(dataset, "SOPInstanceUID"),
  };
}

function startJob(dataset: Dataset, iod: Iod | undefined, plan: Plan): Job {
  const { patientId, patientName, studyUid } = identityOf(dataset), { options, derive } = plan;
  const patient = patientIdentity(patientId, patientName, textAt(dataset, "PatientBirthDate"), studyUid);
  return {
    plan,
    patient,
    pseudonym: options.pseudonyms?.get(patientId) ?? derive.pseudonym(patient),
    dayShift: options.retainModifiedDates ? derive.dayShift(patient) : 0,
    identifiers: findIdentifiers(dataset, options),
    iod,
    typeOf: iod && plan.typesIn(iod),
    changes: new Map(),
    notes: new Set(),
    failures: [],
  };
}

/** The reasons that stand against a file, whether they are allowed or not. */
function objections(file: DicomFile, { options }: Plan): HoldReason[] {
  const reasons = reasonsToHold(file), covered = rectanglesFor(file.dataset, options).length > 0;
  const unlisted = options.pseudonyms?.has(textAt(file.dataset, "PatientID")) === false &&
    !reasons.includes("directory");
  return [
    ...reasons.filter((reason) => !(covered && TEXT_IN_PIXELS.includes(reason))),
    ...unlisted ? ["unlisted-patient" as const] : [],
  ];
}

async function deidentifyFile(input: DicomFile, plan: Plan, copies: boolean): Promise<Result<Deidentified | HeldBack>> {
  if (input.partial) return fail("truncated", "Only part of the file was read, so it cannot be de-identified");
  const loaded = await load(input.dataset), { options } = plan;
  if (!loaded.ok) return withoutValues(loaded.error);
  const original = openDataset(loaded.value), opened = { ...input, dataset: original };
  const isHeld = (reason: HoldReason): boolean => !options.allow?.some((allowed) => allowed === reason);
  const reasons = objections(opened, plan);
  if (reasons.some(isHeld)) return ok(heldBack(reasons.filter(isHeld)));

  const iod = await loadIod(sopClassOf(opened)), job = startJob(original, iod, plan);
  const pixels = await cleanPixels(opened, job);
  if (!pixels.ok) return withoutValues(pixels.error, "The pixel data cannot be cleaned");
  if (pixels.value.unchecked) reasons.push("unchecked-codestream");
  if (reasons.some(isHeld)) return ok(heldBack(reasons.filter(isHeld)));
  for (const reason of reasons) job.notes.add(`It was let through, although ${explain(reason)}`);

  const attributes = protectAttributes(pixels.value.dataset, iod, job);
  if (!attributes.ok) return attributes;
  const applied = appliedOptions(original, options, pixels.value.blackedOut);
  const recorded = recordMethod(attributes.value, applied, job);
  const dataset = copies ? await detach(recorded) : ok(recorded);
  if (!dataset.ok) return withoutValues(dataset.error);
  const wrapped = wrapResult(dataset.value, pixels.value.transferSyntax, opened, plan);
  if (!wrapped.ok) return wrapped;
  const { file, path } = wrapped.value;
  const report = { version: 1, options: applied, changes: [...job.changes.values()], notes: [...job.notes] } as const;
  const mapping = options.mapping &&
    { mapping: { original: identityOf(original), replacement: identityOf(file.dataset), dayShift: job.dayShift } };
  return ok({ status: "deidentified", file, path, report, ...mapping });
}

/**
 * Checks the options and prepares the key. `random` makes a key when none is given. Without `copies`, the values that
 * are kept still lie in the input's buffers, beside those that are not: such a result must only be encoded.
 */
export function createDeidentifier(
  options: DeidentifyOptions,
  random: RandomBytes,
  copies = true,
): Result<Deidentifier> {
  const plan = guarded("createDeidentifier", () => createPlan(options, random));
  if (!plan.ok) return plan;
  const deidentify: Deidentifier["deidentify"] = async (file) => {
    const result = checkFile(file) ?? await guardedAsync("deidentify", () => deidentifyFile(file, plan.value, copies));
    // What was thrown may quote anything.
    return !result.ok && result.error.kind === "internal"
      ? withoutValues(result.error, "The file was left out")
      : result;
  };
  return ok({ deidentify });
}
