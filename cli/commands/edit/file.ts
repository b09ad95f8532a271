// Editing one file.
import { discardFile } from "../../../adapters/files/write.ts";
import { compare } from "../../../core/dataset/compare.ts";
import { relabelText } from "../../../core/dataset/relabel.ts";
import type { Dataset, DicomFile } from "../../../core/dataset/types.ts";
import { SPECIFIC_CHARACTER_SET } from "../../../core/dictionary/tag.ts";
import { during, fail, ok, type Result } from "../../../core/result.ts";
import { declaredCharacterSet, fitCharacterSet } from "../../../core/text/recode.ts";
import type { FileJob, FileResult, FileTask } from "../../framework/batch_options.ts";
import { EXIT } from "../../framework/command.ts";
import type { Context } from "../../framework/context.ts";
import { type InputOptions, readInput } from "../../framework/inputs.ts";
import { writeRewritten } from "../../framework/dicom_outputs.ts";
import { applyEdit, type Edit, mayFindNothing, NEW_UIDS } from "./edits.ts";
import { reserveBeside } from "./together.ts";
import { type NewUids, uidFor, withNewReferences } from "./uids.ts";

/** What a command line asks for, as plain data. */
export interface EditPlan {
  readonly edits: readonly Edit[];
  readonly reading: InputOptions;
  readonly checked: boolean;
  readonly ignoreMissing: boolean;
  readonly relabel: boolean;
  /** Whether to keep a copy of another instance that the output holds. */
  readonly backUp: boolean;
  readonly uids?: NewUids;
  /** Whether each new version waits beside its file, for all to be replaced together. */
  readonly together?: boolean;
}

function applyEdits(original: DicomFile, path: string, plan: EditPlan): Result<DicomFile> {
  const { edits, uids, checked, reading: { dictionary } } = plan;
  const dataset = uids ? withNewReferences(original.dataset, uids) : ok(original.dataset);
  if (!dataset.ok) return dataset;
  // Only an option can have stopped the reading early, so writing just that part is what was asked for.
  let file: DicomFile = { ...original, dataset: dataset.value, partial: false };
  for (const asked of edits) {
    const keyword = NEW_UIDS[asked.long];
    const edit = keyword ? { ...asked, text: uidFor(keyword, original.dataset, path, uids) } : asked;
    const edited = applyEdit(file, edit, { dictionary, checked });
    if (edited.ok) file = edited.value;
    else if (edited.error.kind !== "not-found" || !mayFindNothing(edit)) return during(edit.option, edited);
    else if (!plan.ignoreMissing) {
      return fail("not-found", `${during(edit.option, edited).error.message}. With -imt that is no error`);
    }
  }
  return ok(file);
}

function settleCharacterSet(edited: Dataset, { edits, relabel }: EditPlan, context: Context): Result<Dataset> {
  let dataset = edited;
  if (edits.some(({ steps }) => steps.at(-1)?.key === SPECIFIC_CHARACTER_SET)) {
    if (relabel) dataset = relabelText(edited);
    else if (compare(edited, relabelText(edited)).length > 0) {
      context.log.warn("The text was converted to the new character set. If only the label was wrong, use --relabel");
    }
  }
  const fitted = fitCharacterSet(dataset);
  if (fitted.ok && declaredCharacterSet(fitted.value) !== declaredCharacterSet(dataset)) {
    context.log.warn("The character set cannot hold the text, so the whole dataset is now UTF-8");
  }
  return fitted;
}

/** Reads, edits and writes one file, and returns the exit code. */
export async function editFile({ input, output }: FileJob, plan: EditPlan, context: Context): Promise<number> {
  const read = await readInput(input, plan.reading, context);
  if (!read.ok) return context.fail(EXIT.cannotRead, read.error, input);
  const before = read.value, edited = applyEdits(before, input, plan);
  if (!edited.ok) return context.fail(EXIT.failed, edited.error);
  const dataset = settleCharacterSet(edited.value.dataset, plan, context);
  if (!dataset.ok) return context.fail(EXIT.failed, dataset.error, input);
  const backUp = { unreadRest: before.partial, otherInstance: plan.backUp };
  const after = { ...edited.value, dataset: dataset.value };
  const written = await writeRewritten(output, { input, before, after }, context, backUp);
  if (written.ok) return EXIT.ok;
  return context.fail(written.error.kind === "io" ? EXIT.cannotWrite : EXIT.failed, written.error, input);
}

/** Edits one file into a new one beside it, whose path is the result's value. */
async function editBeside({ input }: FileJob, plan: EditPlan, context: Context): Promise<FileResult<string>> {
  const output = reserveBeside(input);
  if (!output.ok) return { code: context.fail(EXIT.cannotWrite, output.error) };
  let code: number = EXIT.failed;
  try {
    code = await editFile({ input, output: output.value }, plan, context);
    return code === EXIT.ok ? { value: output.value } : { code };
  } finally {
    if (code !== EXIT.ok) discardFile(output.value);
  }
}

/** Edits each of many files. */
export const EDIT: FileTask<EditPlan, string> = {
  name: "edit",
  open: (plan) => (job, context) => (plan.together ? editBeside : editFile)(job, plan, context),
};
