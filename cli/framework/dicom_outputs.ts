// Writing the DICOM files that a command makes, and the options for it.
import { dicomContent } from "../../adapters/files/write_dicom.ts";
import { has } from "../../core/dataset/elements.ts";
import type { DicomFile } from "../../core/dataset/types.ts";
import { TransferSyntax } from "../../core/dictionary/transfer_syntax.ts";
import { ok, type Result } from "../../core/result.ts";
import type { WriteOptions } from "../../core/write/options.ts";
import type { Context } from "./context.ts";
import type { Arguments, Option } from "./options.ts";
import { writeOutput } from "./outputs.ts";
import { type Rewrite, warnOfBrokenSignatures } from "./signatures.ts";

/** The output transfer syntaxes that all of DCMTK's writing tools offer. */
export const SYNTAX_OPTIONS: readonly Option[] = [
  ["+t=", "--write-xfer-same", "write in the input's transfer syntax (default)"],
  ["+te", "--write-xfer-little", "write explicit VR little endian"],
  ["+tb", "--write-xfer-big", "write explicit VR big endian"],
  ["+ti", "--write-xfer-implicit", "write implicit VR little endian"],
];

/** The two length encodings. */
export const LENGTH_OPTIONS: readonly Option[] = [
  ["+e", "--length-explicit", "give sequences and items explicit lengths"],
  ["-e", "--length-undefined", "end sequences and items with delimiters"],
];

/** The transfer syntax that each option stands for. */
export const OUTPUT_SYNTAXES: Readonly<Record<string, string | undefined>> = {
  "--write-xfer-same": undefined,
  "--write-xfer-little": TransferSyntax.ExplicitVRLittleEndian,
  "--write-xfer-big": TransferSyntax.ExplicitVRBigEndian,
  "--write-xfer-implicit": TransferSyntax.ImplicitVRLittleEndian,
  "--write-xfer-deflated": TransferSyntax.DeflatedExplicitVRLittleEndian,
};

/** What {@link SYNTAX_OPTIONS} and {@link LENGTH_OPTIONS} ask for. */
export function writeOptions(args: Arguments): WriteOptions {
  return {
    transferSyntax: args.choice(OUTPUT_SYNTAXES),
    lengths: args.choice({ "--length-explicit": "explicit", "--length-undefined": "undefined" }),
  };
}

/** Encodes a DICOM file to a path or `-`. */
export async function writeDicomOutput(
  path: string,
  file: DicomFile,
  options: WriteOptions,
  context: Context,
): Promise<Result<void>> {
  const chunks = dicomContent(file, options);
  return chunks.ok ? await writeOutput(path, chunks.value, context) : chunks;
}

/**
 * Encodes a changed file to a path or `-`, and warns of what this drops or mends, and of each signature that it breaks.
 * `backUp` says what must be kept of the file that it replaces.
 */
export async function writeRewritten(
  path: string,
  rewrite: Rewrite,
  context: Context,
  backUp: { readonly unreadRest?: boolean; readonly otherInstance?: boolean } = {},
): Promise<Result<void>> {
  const chunks = dicomContent(rewrite.after, rewrite.writing);
  if (!chunks.ok) return chunks;
  const { input, after, writing } = rewrite;
  // This lays the file out once more, and only these files can have anything to report.
  if (after.warnings.length > 0 || has(after.dataset, "DirectoryRecordSequence")) {
    const mended = (await import("../../core/write/encode.ts")).encodeWarnings(after, writing);
    if (mended.ok) context.warn(mended.value, input);
  }
  await warnOfBrokenSignatures(rewrite, context);
  const keep = async (): Promise<Result<void>> => {
    const { keepOtherInstance, keepUnreadRest } = await import("./backup.ts");
    const kept = backUp.unreadRest ? await keepUnreadRest(input, path, context) : ok(undefined);
    return kept.ok && backUp.otherInstance ? await keepOtherInstance(input, path, rewrite.before, context) : kept;
  };
  return await writeOutput(path, chunks.value, context, backUp.unreadRest || backUp.otherInstance ? keep : undefined);
}
