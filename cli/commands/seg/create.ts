import { systemEffects } from "../../../adapters/system_effects.ts";
import { syntaxTraits } from "../../../core/dictionary/transfer_syntax.ts";
import { createSegmentation } from "../../../imaging/segmentation/create.ts";
import type { SegmentationInput } from "../../../imaging/segmentation/input.ts";
import { type Command, EXIT } from "../../framework/command.ts";
import type { Context } from "../../framework/context.ts";
import { FOLDER_OPTIONS, folderOptions, READ_OPTIONS, readerOptions, readOptions } from "../../framework/inputs.ts";
import type { Arguments } from "../../framework/options.ts";
import { writeDicomOutput } from "../../framework/dicom_outputs.ts";
import { checkReplacing } from "../../framework/overwrite.ts";
import { overruled, refuse } from "../../framework/building.ts";
import { occupantOf } from "../pmap/open.ts";
import { chooseSeries, exitCodeOfChoice } from "../series/choose.ts";
import { ORDER_FLAGS } from "../series/volume_files.ts";
import { CREATE_OPTIONS, type CreatePlan, createPlan } from "./create_options.ts";
import { ARRAY_EXTENSION, askedNamings, isFolder, masksAndSegments, readMetadata } from "./masks.ts";

async function write(input: SegmentationInput, plan: CreatePlan, output: string, context: Context): Promise<number> {
  const compressed = syntaxTraits(plan.transferSyntax).encapsulated;
  const codecs = compressed ? (await import("../../../adapters/codecs/default_codecs.ts")).defaultCodecs : undefined;
  const file = await createSegmentation({ ...input, codecs }, systemEffects, ORDER_FLAGS);
  if (!file.ok && ["io", "truncated", "malformed"].includes(file.error.kind)) {
    return context.fail(EXIT.cannotRead, file.error);
  }
  if (!file.ok) return refuse(file.error, context, "The segmentation");
  const fixed = overruled(plan.attributes, file.value);
  if (fixed.length > 0) return context.fail(EXIT.usage, `--set cannot change ${fixed.join(", ")} in a Segmentation`);
  for (const { message } of file.value.warnings) context.log.warn(message);
  const written = await writeDicomOutput(output, file.value, {}, context);
  return written.ok ? EXIT.ok : context.fail(EXIT.cannotWrite, written.error);
}

async function run(args: Arguments, context: Context): Promise<number> {
  const paths = args.positionals.slice(0, -2), [maskPath, output] = args.positionals.slice(-2);
  const plan = createPlan(args), reading = readOptions(args, context), namings = askedNamings(args, isFolder(maskPath));
  if (!plan.ok) return context.fail(EXIT.usage, plan.error);
  if (!reading.ok) return context.fail(EXIT.usage, reading.error);
  if (!namings.ok) return context.fail(EXIT.usage, namings.error);
  const json = args.value("--segments");
  if (ARRAY_EXTENSION.test(output) || output !== "-" && (output === maskPath || output === json)) {
    return context.fail(
      EXIT.usage,
      `${output} is no name for the segmentation: end with the mask, and then a DICOM file`,
    );
  }
  const metadata = json === undefined ? undefined : await readMetadata(json, context);
  if (metadata?.ok === false) return context.fail(EXIT.cannotRead, metadata.error, json);
  const asked = { namings: namings.value, metadata: metadata?.value, maxBytes: plan.value.maxBytes };
  const masks = masksAndSegments(maskPath, asked, context);
  if (!masks.ok) return context.fail(EXIT.cannotRead, masks.error);
  const search = { find: folderOptions(args), read: readerOptions(reading.value) };
  const series = await chooseSeries(context, paths, args.value("--series"), search);
  if (!series.ok) return context.fail(exitCodeOfChoice(series.error), series.error);
  const occupant = await occupantOf(output);
  if (occupant && series.value.instances.some(({ sopInstanceUid }) => sopInstanceUid === occupant)) {
    return context.fail(EXIT.usage, `${output} is one of the inputs: name another file for the segmentation`);
  }
  const taken = checkReplacing([output], args);
  if (taken) return context.fail(EXIT.cannotWrite, taken.error);
  const attributes = { ...metadata?.value.attributes, ...plan.value.attributes };
  return await write({ ...plan.value, ...masks.value, attributes, sources: series.value }, plan.value, output, context);
}

/** `dcmkit seg create`. */
export const command: Command = {
  usage: "SOURCE... MASK OUT",
  description:
    "Makes a Segmentation from a mask and the images that it lies on, given as files or folders. MASK is a " +
    ".nii, .nii.gz, .nrrd, .npy or .npz file of labels, or a folder with one such mask for each segment. NIfTI and " +
    "NRRD are laid on the images by their geometry. The segmentation joins the images' study.",
  positionals: [3, Infinity],
  sections: [...CREATE_OPTIONS, FOLDER_OPTIONS, READ_OPTIONS],
  examples: [
    ["--segment 1=Liver --segment 2=Tumour ct/ labels.nii.gz seg.dcm", "two segments from one label volume"],
    ["--type labelmap --drop-empty-segments ct/ masks/ seg.dcm", "a segment for each mask, named as its file is"],
    ["--type fractional --segment 1=Lesion mr.dcm p.npy seg.dcm", "probabilities from 0 to 1"],
    ["--segments organs.json ct/ labels.nrrd seg.dcm", "with the codes and colours of dcmqi's JSON"],
  ],
  run,
};
