// Converting one file.
import { getElement } from "../../../core/dataset/elements.ts";
import type { Dataset, DicomFile } from "../../../core/dataset/types.ts";
import { someElement } from "../../../core/dataset/walk.ts";
import { nameOf } from "../../../core/dictionary/dictionary.ts";
import { PIXEL_DATA } from "../../../core/dictionary/tag.ts";
import { syntaxTraits } from "../../../core/dictionary/transfer_syntax.ts";
import { countNative, shapeOf } from "../../../core/pixels/shape.ts";
import { ok, type Result, type Warning, warning } from "../../../core/result.ts";
import { convertCharacterSet } from "../../../core/text/recode.ts";
import type { WriteOptions } from "../../../core/write/options.ts";
import type { FileJob, FileTask } from "../../framework/batch_options.ts";
import { EXIT } from "../../framework/command.ts";
import type { Context } from "../../framework/context.ts";
import { writeRewritten } from "../../framework/dicom_outputs.ts";
import { type ConvertInputOptions, readConvertInput } from "./input.ts";
import type { TranscodePlan } from "./transcode_plan.ts";

/** What a command line asks for, as plain data. */
export interface ConvertPlan {
  readonly reading: ConvertInputOptions;
  readonly writing: WriteOptions;
  readonly characterSet?: string;
  readonly transcode?: TranscodePlan;
}

async function countCompressed(dataset: Dataset): Promise<Result<number>> {
  const stored = (await import("../../../core/pixels/frames.ts")).storedFrames(dataset);
  return stored.ok ? await stored.value.countFrames() : stored;
}

/** Says when pixel data that is copied as it is does not have the size that its attributes give it. */
async function misfitPixels(dataset: Dataset): Promise<Warning[]> {
  const shape = shapeOf(dataset);
  if (!shape.ok) return [];
  const { element, frameCount, frameBits } = shape.value;
  const held = element.kind === "encapsulated" ? await countCompressed(dataset) : ok(countNative(shape.value, element));
  const copied = (
    fault: string,
  ): Warning[] => [warning(`${fault}. It is copied as it is`, { path: nameOf(element.tag) })];
  if (held.ok && held.value > frameCount) {
    return copied(`The pixel data holds ${held.value} frames, but the dataset declares ${frameCount}`);
  }
  const needed = Math.ceil(frameCount * frameBits / 8);
  if (element.kind === "encapsulated" || element.length === needed || element.length === needed + needed % 2) return [];
  return copied(`The pixel data has ${element.length} bytes, but its attributes call for ${needed}`);
}

/** A compressed thumbnail must not keep an uncompressed image from another uncompressed syntax. Transcoding settles it. */
function thumbnailPlan(
  file: DicomFile,
  { transferSyntax = file.transferSyntax }: WriteOptions,
): TranscodePlan | undefined {
  const compressed = syntaxTraits(transferSyntax).encapsulated ||
    getElement(file.dataset, PIXEL_DATA)?.kind === "encapsulated";
  return compressed || !someElement(file.dataset, ({ kind }) => kind === "encapsulated")
    ? undefined
    : { syntax: transferSyntax, options: {}, threads: 1, tuned: false };
}

/** Reads, converts and writes one file, and returns the exit code. */
export async function convertFile(job: FileJob, plan: ConvertPlan, context: Context): Promise<number> {
  const { input, output } = job, { characterSet } = plan;
  const read = await readConvertInput(input, plan.reading, context);
  if (!read.ok) return context.fail(EXIT.cannotRead, read.error, input);
  // Only an option can have stopped the reading early, so writing just that part is what was asked for.
  const before: DicomFile = { ...read.value, partial: false }, unreadRest = read.value.partial;

  async function write(after: DicomFile): Promise<Result<void>> {
    // Transcoding has looked at the pixels itself if it changed them.
    if (getElement(after.dataset, PIXEL_DATA) === getElement(before.dataset, PIXEL_DATA)) {
      context.warn(await misfitPixels(after.dataset), input);
    }
    const writing = { ...plan.writing, transferSyntax: plan.writing.transferSyntax ?? after.transferSyntax };
    return await writeRewritten(output, { input, before, after, writing }, context, { unreadRest });
  }

  async function convert(): Promise<Result<Result<void>>> {
    const dataset = characterSet === undefined ? ok(before.dataset) : convertCharacterSet(before.dataset, characterSet);
    if (!dataset.ok) return dataset;
    const file = { ...before, dataset: dataset.value },
      transcode = plan.transcode ?? thumbnailPlan(before, plan.writing);
    if (!transcode) return ok(await write(file));
    return await (await import("./transcode.ts")).writeTranscoded(file, transcode, job, context, write);
  }

  const converted = await convert();
  if (!converted.ok) {
    return context.fail(converted.error.kind === "invalid-argument" ? EXIT.usage : EXIT.failed, converted.error, input);
  }
  const written = converted.value;
  if (written.ok) return EXIT.ok;
  return context.fail(written.error.kind === "io" ? EXIT.cannotWrite : EXIT.failed, written.error, input);
}

/** Converts each of many files. */
export const CONVERT: FileTask<ConvertPlan> = {
  name: "convert",
  open: (plan) => (job, context) => convertFile(job, plan, context),
};
