import {
  checkFile,
  checkFunction,
  checkOptions,
  checkString,
  type OptionNames,
  unknownOptions,
} from "../../core/arguments.ts";
import type { DicomFile } from "../../core/dataset/types.ts";
import type { SourceOptions } from "../../core/read/options.ts";
import {
  attemptAsync,
  type DicomError,
  fail,
  type Failure,
  guardedAsync,
  ok,
  type Result,
  type Warning,
} from "../../core/result.ts";
import type { WriteOptions } from "../../core/write/options.ts";
import { admitFile, type BatchFile, type BatchOptions, checkVacant, planBatch } from "./batch.ts";
import { checkPaths } from "./find.ts";
import { readDicomFile } from "./read.ts";
import { writeFile } from "./write.ts";
import { writeDicomFile } from "./write_dicom.ts";

/** Options of `rewriteFiles`. One of `outDir` and `inPlace` is needed. */
export interface RewriteOptions extends BatchOptions {
  /** How each file is read. Default: as `readDicomFile` does. */
  readonly reading?: SourceOptions;
  /** How each DICOM file is written. Default: as `writeDicomFile` does. */
  readonly writing?: WriteOptions;
  /** Called after each file. Default: none. */
  readonly onProgress?: (outcome: FileOutcome, done: number, count: number) => void;
}

/** What became of one file. */
export interface FileOutcome {
  /** The input. */
  readonly path: string;
  /** Whether it was written, passed over, or failed. */
  readonly status: "written" | "skipped" | "failed";
  /** Where it was written. */
  readonly output?: string;
  /** Why it failed. */
  readonly error?: DicomError;
  /** What was tolerated in it, or why it was passed over. */
  readonly warnings: readonly Warning[];
}

/** Makes one file's output: a DICOM file, or any bytes, such as a picture's. `undefined` passes the file over. */
export type FileChange = (
  file: DicomFile,
  path: string,
) => Result<DicomFile | Uint8Array | undefined> | Promise<Result<DicomFile | Uint8Array | undefined>>;

const NAMES: OptionNames<RewriteOptions> = {
  ...{ outDir: true, inPlace: true, overwrite: true, rename: true, pattern: true, recursive: true },
  ...{ reading: true, writing: true, onProgress: true },
};

async function rewriteOne(entry: BatchFile, change: FileChange, options: RewriteOptions): Promise<FileOutcome> {
  const { path, output = path } = entry, { reading = {}, writing, inPlace, overwrite } = options;
  let warnings: readonly Warning[] = [];
  const failed = ({ error }: { error: DicomError }): FileOutcome => ({ path, status: "failed", error, warnings });
  const obstacle = await admitFile(entry, reading);
  if (obstacle && "error" in obstacle) return failed(obstacle);
  if (obstacle) return { path, status: "skipped", warnings: [{ message: `Skipped, as ${obstacle.skipped}` }] };
  const vacant = inPlace || overwrite ? ok(undefined) : checkVacant(output);
  const file = vacant.ok ? await readDicomFile(path, reading) : vacant;
  if (!file.ok) return failed(file);
  warnings = file.value.warnings;
  const called = await attemptAsync("invalid-argument", "The change failed", () => change(file.value, path));
  const made = called.ok ? called.value : called;
  if (typeof made?.ok !== "boolean") {
    return failed(fail("invalid-argument", "The change must return a Result, such as ok(file)"));
  }
  if (!made.ok) return failed(made);
  if (made.value === undefined) return { path, status: "skipped", warnings };
  const written = made.value instanceof Uint8Array
    ? await writeFile(output, made.value)
    : checkFile(made.value) ?? await writeDicomFile(output, made.value, writing);
  if ("warnings" in Object(made.value)) warnings = (made.value as DicomFile).warnings;
  return written.ok ? { path, status: "written", output, warnings } : failed(written);
}

function checkDestination(options: RewriteOptions | undefined): Failure | undefined {
  if (!options?.inPlace) return checkString(options?.outDir, "The option outDir, or else inPlace,");
  return options.rename && fail("invalid-argument", "rename needs outDir: with inPlace, each file keeps its name");
}

/**
 * Reads each DICOM file among files and folders, changes it, and writes it into `outDir` or in place. Memory holds one
 * file at a time. A file that fails stops no other, so look at each outcome. Stray files in folders are passed over. No
 * output replaces an input or another output, and only `overwrite` lets it replace any other file.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { createDataset, createFile, ok, remove, unwrap } from "@dcmkit/dcmkit";
 * import { rewriteFiles, writeDicomFile } from "@dcmkit/dcmkit/files";
 *
 * const study = Deno.makeTempDirSync(), outDir = Deno.makeTempDirSync();
 * unwrap(await writeDicomFile(`${study}/1.dcm`, createFile(unwrap(createDataset({ PatientID: "P1", Rows: 1 })))));
 * const outcomes = unwrap(
 *   await rewriteFiles(study, (file) => ok({ ...file, dataset: remove(file.dataset, "PatientID") }), { outDir }),
 * );
 * assert.deepEqual(outcomes.map(({ output }) => output), [`${outDir}/1.dcm`]);
 * ```
 */
export function rewriteFiles(
  paths: string | readonly string[],
  change: FileChange,
  options: RewriteOptions,
): Promise<Result<FileOutcome[]>> {
  return guardedAsync("rewriteFiles", async () => {
    const misuse = checkPaths(paths) ?? checkFunction(change, "A function that changes a file") ??
      checkOptions(options, NAMES) ??
      checkDestination(options);
    const files = misuse ?? planBatch([paths].flat(), options);
    if (!files.ok) return files;
    const outcomes: FileOutcome[] = [], unknown = unknownOptions(options, NAMES);
    for (const entry of files.value) {
      const outcome = await rewriteOne(entry, change, options);
      outcomes.push(unknown.length > 0 ? { ...outcome, warnings: [...unknown, ...outcome.warnings] } : outcome);
      options.onProgress?.(outcomes[outcomes.length - 1], outcomes.length, files.value.length);
    }
    return ok(outcomes);
  });
}
