/**
 * Files and folders, in Deno and Node.
 *
 * `readDicomFile` leaves large values on disk, and `writeDicomFile` copies them across a piece at a time, so a file of
 * any size can be edited in little memory. A write goes to a temporary file first, and never loses the file it replaces.
 *
 * @example
 * ```ts
 * import { createDataset, createFile, get, unwrap } from "@dcmkit/dcmkit";
 * import { readDicomFile, writeDicomFile } from "@dcmkit/dcmkit/files";
 *
 * const path = `${Deno.makeTempDirSync()}/one.dcm`;
 * unwrap(await writeDicomFile(path, createFile(unwrap(createDataset({ PatientID: "P1" })))));
 * get(unwrap(await readDicomFile(path)).dataset, "PatientID"); // "P1"
 * ```
 *
 * @module
 */
export type { BatchOptions } from "./batch.ts";
export {
  readConcatenation,
  scanConcatenations,
  type ScanConcatenationsOptions,
  writeConcatenation,
  type WriteConcatenationOptions,
} from "./concatenations.ts";
export { findFiles, type FindOptions, type FoundFile } from "./find.ts";
export { fileSource, readDicomFile } from "./read.ts";
export { type FileChange, type FileOutcome, rewriteFiles, type RewriteOptions } from "./rewrite.ts";
export { type Content, writeFile, type WriteFileOptions } from "./write.ts";
export { writeDicomFile } from "./write_dicom.ts";
