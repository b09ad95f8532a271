// Writing DICOM files. It stands apart, so that writing a picture or a volume does not load the encoder.
import type { DicomFile } from "../../core/dataset/types.ts";
import { guarded, ok, type Result } from "../../core/result.ts";
import type { WriteOptions } from "../../core/write/options.ts";
import { planFile } from "../../core/write/plan.ts";
import { pump } from "../../core/write/pump.ts";
import { checkPath } from "./host.ts";
import { type Content, writeFile } from "./write.ts";

/** A DICOM file as content for the writers here, which are done with a chunk in time for its array to be reused. */
export function dicomContent(file: DicomFile, options?: WriteOptions, arrays: Uint8Array[] = []): Result<Content> {
  const plan = guarded("Writing a file", () => planFile(file, options));
  return plan.ok ? ok(pump(plan.value, arrays)) : plan;
}

/**
 * Encodes a DICOM file to disk, whole or not at all. The path may be the one that it was read from.
 *
 * @example
 * ```ts
 * import { createFile, EMPTY_DATASET } from "@dcmkit/dcmkit";
 * import { writeDicomFile } from "@dcmkit/dcmkit/files";
 * await writeDicomFile(`${Deno.makeTempDirSync()}/empty.dcm`, createFile(EMPTY_DATASET));
 * ```
 */
export async function writeDicomFile(path: string, file: DicomFile, options?: WriteOptions): Promise<Result<void>> {
  const chunks = checkPath(path) ?? dicomContent(file, options);
  return chunks.ok ? await writeFile(path, chunks.value) : chunks;
}
