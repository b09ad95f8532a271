// Concatenations on disk.
import {
  checkArray,
  checkFile,
  checkOptions,
  checkString,
  demand,
  type OptionNames,
  pickOptions,
  wrongType,
} from "../../core/arguments.ts";
import { get } from "../../core/dataset/get.ts";
import type { DicomFile } from "../../core/dataset/types.ts";
import { FLOAT_PIXEL_DATA } from "../../core/dictionary/tag.ts";
import { SOURCE_OPTIONS, type SourceOptions } from "../../core/read/options.ts";
import { fail, guardedAsync, ok, type Result } from "../../core/result.ts";
import { WRITE_OPTIONS, type WriteOptions } from "../../core/write/options.ts";
import { sharingWith } from "../../iod/concatenation/consistency.ts";
import { findConcatenations } from "../../iod/concatenation/find.ts";
import { about, checkWhole, mergeNamed } from "../../iod/concatenation/merge.ts";
import type {
  Concatenation,
  ConcatenationOptions,
  ConcatenationScan,
  NamedFile,
  RejectedFile,
} from "../../iod/concatenation/types.ts";
import { newUid } from "../random.ts";
import { findFiles, type FindOptions, joinPath } from "./find.ts";
import { fileInfo, readOneOfMany } from "./read.ts";
import { makeDirectory, type StagedFile, stageFile } from "./write.ts";
import { dicomContent } from "./write_dicom.ts";

/** Options of {@link scanConcatenations}: which files to look at, how to read them, and what to waive. */
export interface ScanConcatenationsOptions extends FindOptions, SourceOptions, ConcatenationOptions {}

/** Options of {@link writeConcatenation}. */
export interface WriteConcatenationOptions extends WriteOptions {
  /** How the files' names begin. The part's number and `.dcm` follow. Default: `part`. */
  readonly prefix?: string;
  /** Whether files that already have those names may be replaced. Default: false. */
  readonly overwrite?: boolean;
}

const FIND_OPTIONS: OptionNames<FindOptions> = { pattern: true, recursive: true };
const SCAN_OPTIONS: OptionNames<ScanConcatenationsOptions> = {
  ...FIND_OPTIONS,
  ...SOURCE_OPTIONS,
  ignoreMissingSourceUid: true,
};
const PARTS_OPTIONS: OptionNames<WriteConcatenationOptions> = { ...WRITE_OPTIONS, prefix: true, overwrite: true };

/** A thousand small parts should not fill memory with their pixels. */
const DEFER_ABOVE = 4096;

/**
 * Looks through files and folders for concatenations, reading each file only up to its pixel data. Files that cannot be
 * read, or are part of none, are listed with the reason.
 *
 * @example
 * ```ts
 * import { scanConcatenations } from "@dcmkit/dcmkit/files";
 * const { concatenations, failed } = await scanConcatenations(["scans"], { pattern: "*.dcm" });
 * for (const { uid, parts, problems } of concatenations) console.log(uid, parts.length, problems);
 * for (const { path, error } of failed) console.log(path, error.message);
 * ```
 */
export async function scanConcatenations(
  paths: string | readonly string[],
  options: ScanConcatenationsOptions = {},
): Promise<ConcatenationScan> {
  demand(checkOptions(options, SCAN_OPTIONS));
  const reading = { ...pickOptions(options, SOURCE_OPTIONS), stopAt: FLOAT_PIXEL_DATA };
  const headers: NamedFile[] = [], failed: RejectedFile[] = [];
  const firstByUid = new Map<string, DicomFile>(), seen = new Set<string>();
  for (const { path, error } of findFiles(paths, pickOptions(options, FIND_OPTIONS))) {
    // A file that is named beside its folder is still one part.
    if (seen.has(path)) continue;
    seen.add(path);
    const file = error ? { ok: false as const, error } : await readOneOfMany(path, reading);
    const uid = file.ok && get(file.value.dataset, "ConcatenationUID");
    if (!file.ok) failed.push({ path, error: file.error });
    // Turned down at once, so that an archive's other headers are not all kept.
    else if (!uid) failed.push(...findConcatenations([{ path, file: file.value }]).failed);
    else {
      headers.push({ path, file: sharingWith(firstByUid.get(uid), file.value) });
      if (!firstByUid.has(uid)) firstByUid.set(uid, file.value);
    }
  }
  const scan = findConcatenations(headers, { ignoreMissingSourceUid: options.ignoreMissingSourceUid });
  return { ...scan, failed: [...failed, ...scan.failed] };
}

/**
 * Merges a concatenation that {@link scanConcatenations} found. Its pixels stay in the parts' files until they are
 * asked for. Where the scan waived the source UID and no part has one, the result gets a new SOP Instance UID.
 *
 * @example
 * ```ts
 * import { unwrap } from "@dcmkit/dcmkit";
 * import { readConcatenation, scanConcatenations, writeDicomFile } from "@dcmkit/dcmkit/files";
 * for (const [index, found] of (await scanConcatenations("scans")).concatenations.entries()) {
 *   unwrap(await writeDicomFile(`merged-${index}.dcm`, unwrap(await readConcatenation(found))));
 * }
 * ```
 */
export async function readConcatenation(
  concatenation: Concatenation,
  options: SourceOptions = {},
): Promise<Result<DicomFile>> {
  if (!Array.isArray(concatenation?.parts) || !Array.isArray(concatenation.problems)) {
    const { message } = wrongType("One that scanConcatenations found", concatenation).error;
    return fail("not-found", `There is no concatenation to read. ${message}`);
  }
  const refusal = checkOptions(options, SOURCE_OPTIONS);
  return refusal ??
    await guardedAsync("readConcatenation", () => readParts(concatenation, pickOptions(options, SOURCE_OPTIONS)));
}

async function readParts(concatenation: Concatenation, options: SourceOptions): Promise<Result<DicomFile>> {
  const refusal = checkWhole(concatenation);
  if (refusal) return refusal;
  const parts: NamedFile[] = [];
  for (const { path } of concatenation.parts) {
    const file = await readOneOfMany(path, parts.length === 0 ? options : { deferAbove: DEFER_ABOVE, ...options });
    if (!file.ok) return file.error.kind === "io" ? file : about(path, file.error);
    parts.push({ path, file: sharingWith(parts[0]?.file, file.value) });
  }
  return await mergeNamed(parts, { ignoreMissingSourceUid: true, newUid });
}

/**
 * Writes the parts of a concatenation into a folder, which is made if need be, as `part-0001.dcm` and so on. No part
 * gets its name until all are on disk. Returns the paths.
 *
 * @example
 * ```ts
 * import { type DicomFile, splitConcatenation, systemEffects, unwrap } from "@dcmkit/dcmkit";
 * import { writeConcatenation } from "@dcmkit/dcmkit/files";
 * async function forUpload(file: DicomFile): Promise<string[]> {
 *   const parts = unwrap(await splitConcatenation(file, { maxBytes: 100_000_000 }, systemEffects));
 *   return unwrap(await writeConcatenation("upload", parts));
 * }
 * ```
 */
export async function writeConcatenation(
  folder: string,
  parts: readonly DicomFile[],
  options: WriteConcatenationOptions = {},
): Promise<Result<string[]>> {
  const refusal = checkString(folder, "The path of a folder") ?? checkArray(parts, "An array of files", checkFile) ??
    checkOptions(options, PARTS_OPTIONS) ??
    checkString(options.prefix === undefined ? "" : options.prefix, "A string for prefix");
  return refusal ?? await writeParts(folder, parts, options);
}

async function writeParts(
  folder: string,
  parts: readonly DicomFile[],
  { prefix = "part", overwrite = false, ...options }: WriteConcatenationOptions,
): Promise<Result<string[]>> {
  if (/[/\\]/.test(prefix)) {
    return fail("invalid-argument", "The prefix is part of a file's name, and cannot hold a slash");
  }
  const digits = Math.max(4, String(parts.length).length);
  const paths = parts.map((_, index) => joinPath(folder, `${prefix}-${String(index + 1).padStart(digits, "0")}.dcm`));
  const taken = overwrite ? undefined : paths.find((path) => fileInfo(path).ok);
  if (taken) {
    return fail("io", `${taken} exists already: choose another folder or prefix, or allow overwriting`, {
      option: "overwrite",
    });
  }
  const made = makeDirectory(folder);
  if (!made.ok) return made;

  const staged: StagedFile[] = [], arrays: Uint8Array[] = [];
  let outcome: Result<unknown> = made;
  for (let index = 0; outcome.ok && index < parts.length; index++) {
    const chunks = dicomContent(parts[index], options, arrays);
    const file = outcome = chunks.ok ? await stageFile(paths[index], chunks.value) : chunks;
    if (file.ok) staged.push(file.value);
  }
  for (const file of staged) {
    if (outcome.ok) outcome = file.commit();
    else file.discard();
  }
  return outcome.ok ? ok(paths) : outcome;
}
