import type { Codecs } from "../../../core/codecs/codec.ts";
import { syntaxTraits } from "../../../core/dictionary/transfer_syntax.ts";
import { type DicomError, fail, ok, type Result } from "../../../core/result.ts";
import { NO_RESCALE, type Rescale } from "../../../imaging/image.ts";
import { type Allowance, ALLOWANCES, obstacles } from "../../../imaging/volume/choose_stacks.ts";
import { VOLUME_FORMATS, type VolumeFormat, volumeFormatOf } from "../../../imaging/volume/files/encode.ts";
import { openStacks } from "../../../imaging/volume/from_series.ts";
import type { OpenSeriesVolume, VolumeOptions } from "../../../imaging/volume/stack_volume.ts";
import type { Series } from "../../../iod/series/types.ts";
import { isSegmentation } from "../../../iod/series/stacks.ts";
import { type Command, EXIT } from "../../framework/command.ts";
import type { Context } from "../../framework/context.ts";
import { FOLDER_OPTIONS, folderOptions, READ_OPTIONS, readerOptions, readOptions } from "../../framework/inputs.ts";
import { MAX_FRAME_OPTION } from "../../framework/inputs.ts";
import type { Arguments } from "../../framework/options.ts";
import { checkReplacing, OVERWRITE_OPTION } from "../../framework/overwrite.ts";
import { chooseSeries, exitCodeOfChoice, SERIES_OPTION } from "./choose.ts";
import { unknownFormat, writeArray } from "./volume_files.ts";

/** What the options ask for. */
interface Plan {
  readonly output: string;
  readonly format: VolumeFormat;
  readonly compress: boolean;
  readonly allowDamaged: boolean;
  readonly options: VolumeOptions;
}

/** A volume, and what its readers are to apply to it. */
interface Output {
  readonly volume: OpenSeriesVolume;
  readonly rescale?: Rescale;
}

const ALLOWED: readonly string[] = [...ALLOWANCES, "damaged"];

function planOf(args: Arguments): Result<Plan> {
  const output = args.positionals[args.positionals.length - 1], compress = args.has("--compress");
  const asked = args.oneOf("--format", VOLUME_FORMATS), type = args.oneOf("--type", ["float32", "float64"]);
  const maxFrame = args.numbers("--max-frame", { min: 0, integer: true });
  if (!asked.ok) return asked;
  if (!type.ok) return type;
  if (!maxFrame.ok) return maxFrame;
  const format = asked.value ?? volumeFormatOf(output);
  if (!format) {
    return output === "-" ? fail("invalid-argument", "Standard output needs --format") : unknownFormat(output);
  }
  if (compress && (format === "nii" || format === "npy")) return fail("invalid-argument", "--compress is for .nrrd");
  const words = args.all("--allow").flatMap(({ values }) => values[0].split(","));
  const unknown = words.find((word) => !ALLOWED.includes(word));
  if (unknown !== undefined) return fail("invalid-argument", `--allow takes ${ALLOWED.join(", ")}, not "${unknown}"`);
  const options: VolumeOptions = {
    allow: words.filter((word) => word !== "damaged") as Allowance[],
    values: args.has("--stored-values") ? "stored" : "real",
    dtype: type.value,
    maxFrameBytes: maxFrame.value[0],
  };
  return ok({ output, format, compress, allowDamaged: words.includes("damaged"), options });
}

/** The codecs are loaded only if some file is compressed. */
async function codecsFor({ instances }: Series): Promise<Codecs | undefined> {
  if (!instances.some(({ format }) => syntaxTraits(format.transferSyntax).encapsulated)) return;
  return (await import("../../../adapters/codecs/default_codecs.ts")).defaultCodecs;
}

/** The rescale of all the slices, if they have just one and NIfTI's single precision holds it. */
function commonRescale({ rescales }: OpenSeriesVolume): Rescale | undefined {
  const { slope, intercept } = rescales[0] ?? NO_RESCALE;
  const common = rescales.every((one) => one?.slope === slope && one.intercept === intercept);
  return common && Math.fround(slope) === slope && Math.fround(intercept) === intercept ? rescales[0] : undefined;
}

/** NIfTI can leave a rescale to its readers, which keeps the file small and spares the arithmetic. */
async function outputsOf(
  series: Series,
  { format, compress }: Plan,
  options: VolumeOptions,
): Promise<Result<Output[]>> {
  // A compression stream may hold on to slices, so they cannot share arrays.
  const asked = await openStacks(series, options, !compress && format !== "nii.gz");
  if (!asked.ok) return asked;
  const rescales = asked.value.map(commonRescale);
  const leave = format.startsWith("nii") && options.values === "real" && !options.dtype && rescales.every(Boolean);
  if (!leave) return ok(asked.value.map((volume) => ({ volume })));
  return ok(asked.value.map((volume, index) => ({ volume: volume.stored(), rescale: rescales[index] })));
}

function withAllowAdvice(error: DicomError, series: Series, allow: readonly Allowance[]): DicomError | string {
  const kinds = [...new Set(obstacles(series, allow).map(({ kind }) => kind))];
  const helps = kinds.length > 0 && kinds.every((kind) => ALLOWED.includes(kind)) &&
    !series.instances.some(isSegmentation);
  return helps ? `${error.message}. To go on in spite of that, use --allow ${[...allow, ...kinds].join(",")}` : error;
}

/** `head.nii.gz` becomes `head_2.nii.gz`. */
function numbered(path: string, index: number): string {
  const format = volumeFormatOf(path), at = path.length - (format ? format.length + 1 : 0);
  return `${path.slice(0, at)}_${index + 1}${path.slice(at)}`;
}

async function writeOne(path: string, { volume, rescale }: Output, plan: Plan, context: Context): Promise<number> {
  let unreadable = false;
  const read: OpenSeriesVolume["read"] = async (slice) => {
    const values = await volume.read(slice);
    unreadable ||= !values.ok;
    return values;
  };
  const written = await writeArray(path, { ...volume, read }, context, {
    format: plan.format,
    compress: plan.compress,
    rescale,
  });
  if (!written.ok) {
    return context.fail(
      unreadable ? EXIT.cannotRead : written.error.kind === "io" ? EXIT.cannotWrite : EXIT.failed,
      written.error,
    );
  }
  for (const { message } of volume.warnings) context.log.warn(message);
  const { shape, stack: { spacing, contrasts } } = volume;
  context.log.info(`The shape is (${shape.join(", ")}), and a voxel measures ${spacing.join(" by ")} mm`);
  if (shape.length === 4) {
    contrasts.forEach((one, index) => context.log.info(`Volume ${index}: ${JSON.stringify(one)}`));
  }
  return EXIT.ok;
}

async function run(args: Arguments, context: Context): Promise<number> {
  const plan = planOf(args), reading = readOptions(args, context);
  if (!plan.ok) return context.fail(EXIT.usage, plan.error);
  if (!reading.ok) return context.fail(EXIT.usage, reading.error);
  const { output, allowDamaged, options } = plan.value, read = readerOptions(reading.value);
  const search = { find: folderOptions(args), read, allowDamaged };
  const series = await chooseSeries(context, args.positionals.slice(0, -1), args.value("--series"), search);
  if (!series.ok) return context.fail(exitCodeOfChoice(series.error), series.error);
  // With --format any name will do, so `series volume --format nii *.dcm` would write over the last slice.
  if (!volumeFormatOf(output) && await (await import("../pmap/open.ts")).occupantOf(output)) {
    return context.fail(EXIT.usage, `${output} is a DICOM file: name another for the volume`);
  }
  const outputs = await outputsOf(series.value, plan.value, {
    ...read,
    ...options,
    codecs: await codecsFor(series.value),
  });
  if (!outputs.ok) return context.fail(EXIT.failed, withAllowAdvice(outputs.error, series.value, options.allow ?? []));

  const count = outputs.value.length, several = `The series holds ${count} volumes of different geometry`;
  if (count > 1 && output === "-") return context.fail(EXIT.failed, `${several}, which need a file each`);
  const paths = count === 1 ? [output] : outputs.value.map((_, index) => numbered(output, index));
  const taken = checkReplacing(paths, args);
  if (taken) return context.fail(EXIT.cannotWrite, taken.error);
  if (count > 1) context.log.warn(`${several}, which go to ${paths[0]} and so on`);
  for (const [index, one] of outputs.value.entries()) {
    const code = await writeOne(paths[index], one, plan.value, context);
    if (code !== EXIT.ok) return code;
  }
  return EXIT.ok;
}

export const command: Command = {
  usage: "PATH... OUT",
  description:
    "Writes a series as a volume: NIfTI (.nii, .nii.gz), NRRD (.nrrd) or NumPy (.npy), by the name of OUT. " +
    "Slices are ordered by position, and have their own rescale applied. Time points, echoes and b-values make a fourth " +
    "axis. A gap, uneven spacing, a duplicate or mixed orientations is an error unless it is allowed.",
  positionals: [2, Infinity],
  sections: [
    {
      title: "Volume",
      options: [
        SERIES_OPTION,
        ["", "--allow KINDS", `go on in spite of these, separated by commas: ${ALLOWED.join(", ")}`],
        ["", "--stored-values", "write the stored values, with no rescale"],
        ["", "--type TYPE", "float32 or float64 (default: integers if they are exact, or else mostly float32)"],
        ["", "--format FORMAT", "nii, nii.gz, nrrd or npy (default: by the name of OUT)"],
        ["", "--compress", "gzip the values of a .nrrd file"],
        OVERWRITE_OPTION,
        MAX_FRAME_OPTION,
      ],
    },
    FOLDER_OPTIONS,
    READ_OPTIONS,
  ],
  examples: [
    ["ct ct.nii.gz", "a folder of slices as NIfTI"],
    ["--series 4 study t1.nrrd", "series number 4 of a study"],
    ["--allow gap,duplicate ct ct.npy", "fill gaps, and leave duplicates out"],
  ],
  run,
};
