// The options of a command that takes many files, and the shape of its work. batch.ts runs it.
import type { BatchOptions } from "../../adapters/files/batch.ts";
import { type DicomError, fail, type Failure } from "../../core/result.ts";
import { isBatch } from "./command.ts";
import type { Context } from "./context.ts";
import { FOLDER_OPTIONS, folderOptions, THREADS_OPTION } from "./inputs.ts";
import type { Arguments, Option, OptionSection } from "./options.ts";

/** One file's input and output. */
export interface FileJob {
  readonly input: string;
  /** Empty for a command that writes no files. */
  readonly output: string;
  /** Whether it was found in a folder. Such a file may be passed over for what it holds. */
  readonly found?: boolean;
  /** Whether other files share the run, and so the threads. */
  readonly shared?: boolean;
  /** Why the input could not be looked at. Only a task that `takesAll` sees this. */
  readonly error?: DicomError;
}

/** How the work on one file ended. A number alone is its exit code. */
export interface FileResult<Value> {
  readonly code?: number;
  /** Why the file was passed over, to follow "skipped, as". */
  readonly skipped?: string;
  /** Plain data for `BatchRun.onValue`. */
  readonly value?: Value;
}

/** Works on one file, and logs and prints through its context. */
export type FileWork<Value> = (job: FileJob, context: Context) => Promise<number | FileResult<Value>>;

/** A command's work on each of many files. List it in cli/thread.ts. */
export interface FileTask<Setup, Value = never> {
  /** Its key in cli/thread.ts. */
  readonly name: string;
  /** Whether the work also gets strays, and paths that could not be looked at. The task must name its own outputs. */
  readonly takesAll?: boolean;
  /** Called once on each thread. The setup is plain data, made from a command line that has been checked. */
  open(setup: Setup): FileWork<Value> | Promise<FileWork<Value>>;
}

const IN_PLACE: Option = ["", "--in-place", "take every argument as an input, and replace each file"];

/** The options for many files and folders. */
export function batchOptions({ inPlace }: { inPlace: boolean }): OptionSection {
  return {
    title: "Many files and folders",
    options: [
      ["", "--out-dir DIR", "take every argument as an input, and write into DIR, keeping the tree of folders"],
      ...inPlace ? [IN_PLACE] : [],
      ["", "--overwrite", "replace files that are in DIR already, unless they are inputs"],
      ...FOLDER_OPTIONS.options.filter(([, long]) => long !== "--scan-directories"),
      THREADS_OPTION,
    ],
  };
}

/** What {@link batchOptions} ask for. */
export function batchPlan(args: Arguments): BatchOptions {
  const outDir = args.value("--out-dir");
  return { ...folderOptions(args), outDir, inPlace: args.has("--in-place"), overwrite: args.has("--overwrite") };
}

/** Refuses what does not go with writing many files. */
export function checkBatch(args: Arguments): Failure | undefined {
  if (isBatch(args) && args.positionals.includes("-")) {
    return fail("invalid-argument", "Standard input has no name to write it under: give IN and OUT instead");
  }
  const partial = args.last("--stop-after-elem") ?? args.last("--ignore-parse-errors", "--handle-parse-errors");
  if (args.has("--in-place") && partial && partial.long !== "--handle-parse-errors") {
    return fail("invalid-argument", `With ${partial.long}, --in-place would lose the rest of each file: use --out-dir`);
  }
}
