// The one way to work through many files: on threads once that pays, with progress, a summary and one exit code.
import { type BatchFile, type BatchOptions, planBatch } from "../../adapters/files/batch.ts";
import { walkFiles } from "../../adapters/files/find.ts";
import { isTemporary } from "../../adapters/files/write.ts";
import type { SourceOptions } from "../../core/read/options.ts";
import { mapAll, ok, type Result } from "../../core/result.ts";
import { printable } from "../../core/text/printable.ts";
import { batchPlan, checkBatch, type FileResult, type FileTask } from "./batch_options.ts";
import { type BatchSetup, type FileReport, recorded } from "./batch_task.ts";
import { EXIT, isBatch } from "./command.ts";
import type { Context } from "./context.ts";
import { askedThreads, mapInputs } from "./inputs.ts";
import { LEVELS } from "./logging/log.ts";
import type { Arguments } from "./options.ts";
import { collectIfDue } from "./spent_frames.ts";

/**
 * With more files than this, the list is so large that V8 lets too much garbage pile up beside it. Asking for
 * collections also discards optimized code, and so slows a job by up to a third.
 */
const LONG_LIST = 50_000;

/** What a command brings to {@link runBatch}. */
export interface BatchRun<Setup, Value> {
  readonly task: FileTask<Setup, Value>;
  /** The task's setup, or a step that makes it from the list of files, for work that must first see them all. */
  readonly setup: Setup | ((files: readonly BatchFile[]) => Promise<Setup>);
  /** How files are read. It decides which are strays. */
  readonly reading: SourceOptions;
  /** What the summary calls a file that went well, such as "converted". Without it there is no summary. */
  readonly done?: string;
  readonly rename?: BatchOptions["rename"];
  /** Takes each file's value, in the order of the files, on the first thread. */
  readonly onValue?: (value: Value, file: BatchFile) => void;
  /** Takes how each file ended, whatever the end, in the order of the files, on the first thread. */
  readonly onResult?: (result: FileResult<Value>, file: BatchFile) => Promise<void>;
  /** Whether the task names its outputs itself. It gets none, and `--out-dir` is not searched for inputs. */
  readonly namesOutputs?: boolean;
  /** Exit codes that win over others, the gravest first. Default: the first failure's code wins. */
  readonly gravest?: readonly number[];
  /** The milliseconds that a thread takes to get up to speed: see `repaysThreads`. Default: 300. */
  readonly warmUp?: number;
}

function listInputs(args: Arguments): Result<BatchFile[]> {
  const found = walkFiles(args.positionals, batchPlan(args), args.value("--out-dir"));
  const files = Array.from(found, ({ path, error, given }) => ({ path, error, named: path === given }));
  return checkBatch(args) ?? ok(files.filter(({ path, named }) => named || !isTemporary(path)));
}

function listFiles(args: Arguments, rename: BatchOptions["rename"]): Result<BatchFile[]> {
  const options = { ...batchPlan(args), rename }, { positionals } = args;
  if (isBatch(args) || !positionals.includes("-")) return checkBatch(args) ?? planBatch(positionals, options);
  const lists = mapAll(positionals, (path) => path === "-" ? ok([{ path, named: true }]) : planBatch([path], options));
  return lists.ok ? ok(lists.value.flat()) : lists;
}

/** Shows what the work on a file said. Among many files, each warning and error must name its own. */
function replay({ said, skipped }: FileReport<unknown>, file: BatchFile, context: Context): void {
  const path = printable(file.path);
  for (const [where, what] of said) {
    if (where === "stdout") context.write(what);
    else if (where === "stderr") {
      context.progress();
      context.writeError(new TextDecoder().decode(what));
    } else {
      const message = String(what),
        bare = path !== "-" && !message.includes(path) && (where === "warn" || where === "error");
      context.log[where](bare ? `${path}: ${message}` : message);
    }
  }
  if (skipped) context.log.warn(`${file.path}: skipped, as ${skipped}`);
}

/**
 * Runs a task on each file that the positionals stand for, and returns the exit code. With `--out-dir` or `--in-place`
 * each file gets an output; without them the files are only read. A file that fails stops no other.
 */
export async function runBatch<Setup, Value>(
  run: BatchRun<Setup, Value>,
  args: Arguments,
  context: Context,
): Promise<number> {
  const threads = askedThreads(args);
  if (!threads.ok) return context.fail(EXIT.usage, threads.error);
  context.progress("Listing files");
  const listed = run.namesOutputs ? listInputs(args) : listFiles(args, run.rename);
  if (!listed.ok) return context.fail(listed.error.kind === "io" ? EXIT.cannotWrite : EXIT.usage, listed.error);
  const files = listed.value, task = recorded(run.task, context.io);
  const setup: BatchSetup<Setup> = {
    setup: run.setup instanceof Function ? await run.setup(files) : run.setup,
    reading: run.reading,
    level: LEVELS.findLast((level) => context.log.enabled(level)) ?? "off",
    offered: context.offered,
    mayReplace: !args.has("--out-dir") || args.has("--overwrite"),
    shared: files.length > 1,
  };
  const here = task.open(setup), codes = new Set<number>(), counts = { done: 0, skipped: 0, failed: 0 };
  const { warmUp = 300 } = run;
  const work = { here, task: { name: task.name, open: () => here }, setup, threads: threads.value, warmUp };
  let index = 0;
  for await (const report of mapInputs<BatchSetup<Setup>, BatchFile, FileReport<Value>>(files, work)) {
    const file = files[index++], { code = EXIT.ok, skipped, value } = report;
    replay(report, file, context);
    if (value !== undefined) run.onValue?.(value, file);
    await run.onResult?.(report, file);
    counts[code !== EXIT.ok ? "failed" : skipped ? "skipped" : "done"]++;
    if (code !== EXIT.ok) codes.add(code);
    context.progress(`${index}/${files.length} ${file.path}`);
    if (files.length > LONG_LIST) collectIfDue();
    // Stopping a thread in the middle of a file would leave its temporary file behind.
    if (context.outputFailure && !isBatch(args)) break;
  }
  context.progress();
  if (counts.done + counts.failed === 0) return context.fail(EXIT.noInput, "No DICOM file was found to work on");
  if (run.done && context.log.enabled("warn")) {
    context.writeError(`${counts.done} ${run.done}, ${counts.skipped} skipped, ${counts.failed} failed\n`);
  }
  return run.gravest?.find((code) => codes.has(code)) ?? [...codes][0] ?? EXIT.ok;
}
