import { resolvePath } from "../../../adapters/files/batch.ts";
import { fitPixels, type VolumePixels } from "../../../imaging/volume/fit_pixels.ts";
import { layInWords } from "../../../imaging/volume/lay.ts";
import { systemEffects } from "../../../adapters/system_effects.ts";
import { get } from "../../../core/dataset/get.ts";
import { type DicomError, unwrap } from "../../../core/result.ts";
import { codeItem } from "../../../iod/parametric_map/codes.ts";
import type { ParametricMapGroups } from "../../../iod/parametric_map/create.ts";
import { deriveParametricMap } from "../../../iod/parametric_map/derive.ts";
import { describeSlice } from "../../../iod/series/evident_order.ts";
import { namer } from "../../../iod/series/source_slices.ts";
import { isInteger } from "../../../iod/parametric_map/value_range.ts";
import { type Command, EXIT } from "../../framework/command.ts";
import type { Context } from "../../framework/context.ts";
import { FOLDER_OPTIONS, READ_OPTIONS, readOptions } from "../../framework/inputs.ts";
import type { Arguments } from "../../framework/options.ts";
import { writeDicomOutput } from "../../framework/dicom_outputs.ts";
import { askedMaxBytes, openArray, ORDER_FLAGS } from "../series/volume_files.ts";
import { overruled, refuse } from "../../framework/building.ts";
import { CREATE_OPTIONS, createPlan } from "./create_options.ts";
import { occupantOf } from "./open.ts";
import { readSources } from "./sources.ts";

function explainFit(error: DicomError): DicomError | string {
  return error.kind === "invalid-value" ? `${error.message}: choose another --type, or allow it with --round` : error;
}

/** Floats are mapped over the range that they have, as they would be if the builder could see them all. */
function bounds({ type, extent: { all } }: VolumePixels): { first?: number; last?: number } {
  return isInteger(type) || !all ? {} : { first: all[0], last: all[1] };
}

async function run(args: Arguments, context: Context): Promise<number> {
  const paths = args.positionals.slice(0, -2), [arrayPath, output] = args.positionals.slice(-2);
  const plan = createPlan(args), options = readOptions(args, context), maxBytes = askedMaxBytes(args);
  if (!maxBytes.ok) return context.fail(EXIT.usage, maxBytes.error);
  if (!plan.ok) return context.fail(EXIT.usage, plan.error);
  if (!options.ok) return context.fail(EXIT.usage, options.error);
  if (paths.includes("-")) return context.fail(EXIT.usage, "The source images must be files");
  const { mapping, anatomy, attributes, axes, type } = plan.value;
  const codeFor = ({ kind }: DicomError, otherwise: number): number =>
    kind === "invalid-argument" ? EXIT.usage : otherwise;

  const volume = await openArray(arrayPath, context, maxBytes.value);
  if (!volume.ok) return context.fail(EXIT.cannotRead, volume.error, arrayPath);
  const found = await readSources(paths, args, options.value, context);
  if (!found.ok) return context.fail(codeFor(found.error, EXIT.cannotRead), found.error);
  const { sources, names } = found.value;
  const occupant = await occupantOf(output);
  if (
    output !== "-" && resolvePath(output) === resolvePath(arrayPath) ||
    occupant && sources.some(({ dataset }) => get(dataset, "SOPInstanceUID") === occupant)
  ) {
    return context.fail(EXIT.usage, `${output} is one of the inputs: name another file for the map`);
  }
  const asked = { order: plan.value.order, reverse: args.has("--reverse"), axes, names, maxBytes: maxBytes.value };
  const laid = layInWords(volume.value, sources, asked, ORDER_FLAGS);
  // Scripts know 20 as the answer to an array with a fourth axis.
  const misfit = volume.value.shape.length > 3 ? EXIT.cannotRead : EXIT.failed;
  if (!laid.ok) return context.fail(codeFor(laid.error, misfit), laid.error);
  const { slices, order, reverse } = laid.value;
  const datasets = sources.map(({ dataset }) => dataset);
  slices.forEach((slice, index) =>
    context.log.info(`Slice ${index} is ${describeSlice(slice, datasets, namer(names))}`)
  );

  const pixels = await fitPixels(laid.value, { type, round: args.has("--round") });
  if (!pixels.ok) return context.fail(EXIT.failed, explainFit(pixels.error), arrayPath);
  if (pixels.value.rounded > 0) context.log.warn(`${pixels.value.rounded} values are rounded to ${pixels.value.type}`);
  const FrameAnatomySequence = anatomy &&
    { AnatomicRegionSequence: codeItem(anatomy.region), FrameLaterality: anatomy.side };
  const file = deriveParametricMap({
    ...{ order, reverse, names },
    sources,
    attributes,
    shared: { FrameAnatomySequence } as ParametricMapGroups,
    mapping: { ...mapping, ...bounds(pixels.value) },
    displayRange: pixels.value.extent.finite ?? [0, 1],
    pixelType: pixels.value.type,
    pixels: async (slice) => unwrap(await pixels.value.read(slice)),
  }, systemEffects);
  if (!file.ok) return refuse(file.error, context, "The map");
  const fixed = overruled(attributes, file.value);
  if (fixed.length > 0) return context.fail(EXIT.usage, `--set cannot change ${fixed.join(", ")} in a Parametric Map`);
  for (const { message } of file.value.warnings) context.log.warn(message);
  const written = await writeDicomOutput(output, file.value, {}, context);
  return written.ok ? EXIT.ok : context.fail(EXIT.cannotWrite, written.error);
}

export const command: Command = {
  usage: "SOURCE... ARRAY OUT",
  description:
    "Makes a Parametric Map from an array and the images that it was computed from, given as files or folders. A NIfTI " +
    "or NRRD array is laid on the images by its geometry. A NumPy array (.npy, .npz) has the shape (slices, rows, " +
    "columns). The map joins the images' study. With --verbose it lists which slice meets which image.",
  positionals: [3, Infinity],
  sections: [...CREATE_OPTIONS, FOLDER_OPTIONS, READ_OPTIONS],
  examples: [
    ["--label T1 --units ms --quantity DCM:113063:T1 series t1.npy t1.dcm", "make a T1 map"],
    ["--label FA --units 1 dti fa.nii.gz fa.dcm", "a NIfTI volume, however it is flipped"],
    ["--label ADC --units mm2/s --slope 1e-6 --order position dwi adc.npy adc.dcm", "the array counts in millionths"],
    ["--label CBF --units ml/min --order given ct.dcm cbf.npy cbf.dcm", "one slice per frame of an enhanced image"],
  ],
  run,
};
