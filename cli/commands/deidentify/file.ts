// De-identifying one file, on any thread. It is written under a temporary name, and place.ts gives it its own.
import { splitPath } from "../../../adapters/files/batch.ts";
import { joinPath } from "../../../adapters/files/find.ts";
import { readOneOfMany } from "../../../adapters/files/read.ts";
import { makeDirectory, writeTemporary } from "../../../adapters/files/write.ts";
import { dicomContent } from "../../../adapters/files/write_dicom.ts";
import { randomBytes } from "../../../adapters/random.ts";
import type { Codecs } from "../../../core/codecs/codec.ts";
import { syntaxTraits } from "../../../core/dictionary/transfer_syntax.ts";
import { once } from "../../../core/once.ts";
import { borrowing, type Lend, readingPixelsInto } from "../../../core/pixels/lent_arrays.ts";
import { type DicomError, unwrap } from "../../../core/result.ts";
import { createDeidentifier } from "../../../deid/deidentify.ts";
import { withoutValues } from "../../../deid/errors.ts";
import type { Deidentified, Deidentifier, DeidentifyOptions, HeldBack } from "../../../deid/types.ts";
import type { FileResult, FileTask } from "../../framework/batch_options.ts";
import { EXIT } from "../../framework/command.ts";
import type { Context } from "../../framework/context.ts";
import { type InputOptions, readerOptions } from "../../framework/inputs.ts";

/** What a command line asks for, as plain data. */
export interface Setup {
  /** With the key, so that every thread has the same. */
  readonly options: DeidentifyOptions;
  readonly reading: InputOptions;
  /** Absent in a dry run. */
  readonly outDir?: string;
}

/** A file that waits for its name. */
export interface Staged extends Omit<Deidentified, "file"> {
  readonly temporary?: string;
}

/** A file that was left out. The message quotes nothing from it, and does not name it. */
export interface Failed {
  readonly status: "failed";
  readonly message: string;
}

/** How the work on a file ended. */
export type Outcome = Staged | HeldBack | Failed;

async function work(
  input: string,
  deidentifier: Deidentifier,
  setup: Setup,
  context: Context,
  lend: Lend,
): Promise<FileResult<Outcome>> {
  const leftOut = (code: number, error: DicomError, safe: DicomError = error): FileResult<Outcome> => ({
    code: context.fail(code, error.kind === "io" ? error : safe, input),
    value: { status: "failed", message: safe.message },
  });
  context.log.info(`Reading ${input}`);
  // The reader's warnings can quote values, and are not logged.
  const read = await readOneOfMany(input, readerOptions(setup.reading));
  if (!read.ok) return leftOut(EXIT.cannotRead, read.error, withoutValues(read.error).error);
  const result = await deidentifier.deidentify({ ...read.value, dataset: readingPixelsInto(read.value.dataset, lend) });
  if (!result.ok) return leftOut(EXIT.failed, result.error);
  if (result.value.status === "held-back") return { value: result.value };
  const { file, ...value } = result.value, content = dicomContent(file), { outDir } = setup;
  const unwritten = (code: number, error: DicomError): FileResult<Outcome> =>
    leftOut(code, error, withoutValues(error, "The file cannot be written").error);
  if (!content.ok) return unwritten(EXIT.failed, content.error);
  if (outDir === undefined) return { value };
  const target = joinPath(outDir, value.path), made = makeDirectory(splitPath(target)[0]);
  const written = made.ok ? await writeTemporary(target, content.value) : made;
  return written.ok ? { value: { ...value, temporary: written.value } } : unwritten(EXIT.cannotWrite, written.error);
}

/** Loading the codecs takes a twentieth of a small job, and only compressed files can need them. */
function withCodecsOnDemand(options: DeidentifyOptions): Deidentifier {
  // Each result is encoded and dropped, so it needs no buffers of its own.
  const create = (codecs?: Codecs): Deidentifier =>
    unwrap(createDeidentifier({ ...options, codecs }, randomBytes, false));
  const plain = once(() => create());
  const decoding = once(async () => create((await import("../../../adapters/codecs/default_codecs.ts")).defaultCodecs));
  return {
    deidentify: async (file) =>
      (syntaxTraits(file.transferSyntax).encapsulated ? await decoding() : plain()).deidentify(file),
  };
}

/** De-identifies each of many files. */
export const DEIDENTIFY: FileTask<Setup, Outcome> = {
  name: "deidentify",
  open(setup) {
    const deidentifier = withCodecsOnDemand(setup.options), spare: Uint8Array<ArrayBuffer>[] = [];
    return ({ input }, context) => borrowing(spare, (lend) => work(input, deidentifier, setup, context, lend));
  },
};
