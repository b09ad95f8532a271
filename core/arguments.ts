// Refusals of arguments that types would catch, for callers in JavaScript and options that come from a settings file.
import type { Dataset, DicomFile } from "./dataset/types.ts";
import { fail, type Failure } from "./result.ts";
import { quote } from "./text/printable.ts";
import { isUid } from "./values/uid.ts";

/** Refuses an option that is given, and is none of its choices. */
export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): Failure | undefined {
  if (value === undefined || choices.includes(value)) return;
  return fail("invalid-argument", `${name} must be one of ${choices.join(", ")}, not ${value}`);
}

/** Refuses a limit that is given, and is no number from 0. Nothing is ever above NaN, so that would lift the limit. */
export function checkLimit(name: string, value: number | undefined): Failure | undefined {
  if (value === undefined || value >= 0) return;
  return fail("invalid-argument", `${name} must be a number from 0, not ${value}`);
}

/** Refuses a transfer syntax that is given, and is no UID. */
export function checkTransferSyntax(uid: string | undefined): Failure | undefined {
  if (uid === undefined || isUid(uid)) return;
  return fail("invalid-argument", `The transfer syntax ${quote(uid)} is not a UID`);
}

/** Refuses what is not a dataset. */
export function checkDataset(dataset: Dataset | undefined): Failure | undefined {
  if (Array.isArray(dataset?.elements)) return;
  return fail("invalid-argument", "A dataset is needed: of a file, pass its dataset");
}

/** Refuses what is not a file. */
export function checkFile(file: Pick<DicomFile, "dataset"> | undefined): Failure | undefined {
  return checkDataset(file?.dataset) && fail("invalid-argument", "A file is needed: wrap a dataset with createFile");
}
