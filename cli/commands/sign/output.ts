// Writing the DICOM file and the files that go with it: all of them, or none.
import { resolvePath } from "../../../adapters/files/batch.ts";
import { type Content, type StagedFile, stageFile, type WriteFileOptions } from "../../../adapters/files/write.ts";
import type { DicomFile } from "../../../core/dataset/types.ts";
import { TransferSyntax } from "../../../core/dictionary/transfer_syntax.ts";
import type { DicomError, Result } from "../../../core/result.ts";
import type { WriteOptions } from "../../../core/write/options.ts";
import { EXIT } from "../../framework/command.ts";
import type { Context } from "../../framework/context.ts";
import type { Arguments } from "../../framework/options.ts";
import { checkOutput, writeOutput } from "../../framework/outputs.ts";
import { writeOptions } from "../../framework/dicom_outputs.ts";

/** How dcmsign writes: always a Part 10 file, regular in form, and by default with explicit lengths. */
export function outputOptions(args: Arguments, file: DicomFile): WriteOptions & { transferSyntax: string } {
  const losesVrs = args.has("--vendor-vrs") && file.transferSyntax === TransferSyntax.ImplicitVRLittleEndian;
  const {
    transferSyntax = losesVrs ? TransferSyntax.ExplicitVRLittleEndian : file.transferSyntax,
    lengths = "explicit",
  } = writeOptions(args);
  return { format: "file", transferSyntax, lengths };
}

/** Whether two paths name one file, however they are spelled. */
export function isSameFile(one: string, other: string): boolean {
  return one === "-" || other === "-" ? one === other : resolvePath(one) === resolvePath(other);
}

/** Files that get their names together, once every one of them is complete. */
export class Outputs {
  private readonly staged: StagedFile[] = [];
  private readonly context: Context;

  constructor(context: Context) {
    this.context = context;
  }

  /** Writes a file under a temporary name, and returns what went wrong. Standard output cannot wait. */
  async add(path: string, content: Content, options?: WriteFileOptions): Promise<DicomError | undefined> {
    if (path === "-") return errorOf(await writeOutput(path, content, this.context));
    this.context.log.info(`Writing ${path}`);
    const vacant = checkOutput(path, this.context);
    if (!vacant.ok) return vacant.error;
    const staged = await stageFile(path, content, options);
    if (staged.ok) this.staged.push(staged.value);
    return errorOf(staged);
  }

  /** Names the files if `code` says that all went well, and deletes them otherwise. Returns the exit code. */
  finish(code: number): number {
    for (const file of this.staged.splice(0)) {
      if (code !== EXIT.ok) file.discard();
      const error = code === EXIT.ok ? errorOf(file.commit()) : undefined;
      if (error) code = this.context.fail(EXIT.cannotWrite, error);
    }
    return code;
  }
}

function errorOf(result: Result<unknown>): DicomError | undefined {
  return result.ok ? undefined : result.error;
}
