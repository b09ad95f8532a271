// The pixels of one stack, as a volume that reads its slices on demand.
import { pickOptions } from "../../core/arguments.ts";
import { DECODE_OPTIONS } from "../../core/codecs/checks.ts";
import type { DecodeFrameOptions } from "../../core/codecs/codec.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset, DicomFile } from "../../core/dataset/types.ts";
import { type OpenFrames, openFrames } from "../../core/pixels/decode_frame.ts";
import { arraysInTurn, type Lend, readingPixelsInto } from "../../core/pixels/lent_arrays.ts";
import type { StoredValues } from "../../core/pixels/stored_values.ts";
import { SOURCE_OPTIONS, type SourceOptions } from "../../core/read/options.ts";
import { during, fail, guardedAsync, ok, reasonOf, type Result, type Warning, warning } from "../../core/result.ts";
import { printable } from "../../core/text/printable.ts";
import { getFrameValue, resolveGroups } from "../../iod/groups/view.ts";
import { withUnassigned } from "../../iod/series/contrast.ts";
import type { Affine } from "../../iod/series/grid.ts";
import { readInstance } from "../../iod/series/list.ts";
import type { SourceFrame } from "../../iod/series/planes.ts";
import type { Stack } from "../../iod/series/stacks.ts";
import type { Series } from "../../iod/series/types.ts";
import { NO_RESCALE, type Rescale } from "../image.ts";
import { type Allowance, stackWarnings } from "./choose_stacks.ts";
import { convertValues, modalityOf, type SlicePlan, typeFor } from "./value_plan.ts";
import { checkSize, checkSliceIndex, type Dtype, dtypeOf, itemSize, newValues, sliceLength } from "./volume.ts";
import type { OpenVolume, VolumeLimits } from "./volume.ts";

/** How a series becomes a volume. The reader's options are used for headers that have to be read again. */
export interface VolumeOptions extends VolumeLimits, DecodeFrameOptions, SourceOptions {
  /** `real` applies each slice's own rescale or modality table, which gives Hounsfield units in CT. Default: `real`. */
  readonly values?: "real" | "stored";
  /** The type of grey values. Default: the smallest that is exact for whole numbers, and `f4` for most fractions. */
  readonly dtype?: "float32" | "float64";
  /** The problems that are to be warnings instead of errors. Default: none. */
  readonly allow?: readonly Allowance[];
}

/** What a volume from a series knows beyond its values. */
export interface SeriesFacts {
  /** Where the voxels lie. */
  readonly affine: Affine;
  /** The stack that it was made from. */
  readonly stack: Stack;
  /**
   * Each slice's rescale, through the fourth axis too. Real values have had it applied. There is none for a slice that
   * fills a gap, is in colour, or has a modality table.
   */
  readonly rescales: readonly (Rescale | undefined)[];
  /** What was wrong but tolerated. Reading slices may add to it. */
  readonly warnings: readonly Warning[];
}

/** A volume from a series, whose slices are read when they are asked for. */
export interface OpenSeriesVolume extends Omit<OpenVolume<StoredValues>, "affine" | "warnings">, SeriesFacts {
  /** The same volume with its stored values, to which `rescales` have not been applied. Colour stays colour. */
  stored(): OpenSeriesVolume;
}

interface OpenImage {
  readonly file: DicomFile;
  readonly frames: OpenFrames;
}

/** What the steps below share. */
interface Job {
  readonly options: VolumeOptions;
  /** Where converted values go, if slices take turns in a few arrays. */
  readonly lend?: Lend;
  open(source: number): Promise<Result<OpenImage>>;
  nameOf(source: number): string;
  /** Passes on each distinct warning once. */
  note(source: number, warnings: readonly Warning[]): void;
}

/** How many multi-frame images are kept open, for a volume whose slices alternate between them. */
const KEPT_OPEN = 32;
const MOST_WARNINGS = 100;

function startJob({ instances }: Series, options: VolumeOptions, warnings: Warning[], reuse: boolean): Job {
  const kept = new Map<number, Promise<Result<OpenImage>>>(), noted = new Set<string>();
  const reading = pickOptions(options, SOURCE_OPTIONS), decoding = pickOptions(options, DECODE_OPTIONS);
  const nameOf = (source: number): string => printable(instances[source].name);
  const forReading = reuse ? arraysInTurn() : undefined;
  const load = async (source: number): Promise<Result<OpenImage>> => {
    const read = await readInstance(instances[source], reading);
    if (!read.ok) return read;
    const file = { ...read.value, dataset: resolveGroups(read.value.dataset) };
    const dataset = forReading ? readingPixelsInto(file.dataset, forReading) : file.dataset;
    const frames = openFrames({ ...file, dataset }, decoding);
    return frames.ok ? ok({ file, frames: frames.value }) : during(nameOf(source), frames);
  };
  return {
    options,
    lend: reuse ? arraysInTurn() : undefined,
    nameOf,
    open(source): Promise<Result<OpenImage>> {
      const image = kept.get(source) ?? load(source);
      if (instances[source].frames.length > 1) kept.set(source, image);
      if (kept.size > KEPT_OPEN) kept.delete(kept.keys().next().value as number);
      return image;
    },
    note(source, found): void {
      for (const one of found) {
        if (noted.has(reasonOf(one)) || noted.size >= MOST_WARNINGS) continue;
        noted.add(reasonOf(one));
        warnings.push(warning(`${nameOf(source)}: ${reasonOf(one)}`, one));
      }
    },
  };
}

interface PlannedSlice extends SlicePlan, SourceFrame {}

async function planSlice(job: Job, { source, frame }: SourceFrame): Promise<Result<PlannedSlice>> {
  const image = await job.open(source), warnings: Warning[] = [];
  if (!image.ok) return image;
  const { file, frames: { layout } } = image.value, modality = await modalityOf(file.dataset, frame, layout, warnings);
  if (!modality.ok) return during(job.nameOf(source), modality);
  job.note(source, [...file.warnings, ...job.options.values === "stored" ? [] : warnings]);
  return ok({ source, frame, layout, modality: modality.value });
}

function isColour({ layout }: SlicePlan, { values }: VolumeOptions): boolean {
  return layout.samplesPerPixel > 1 || layout.photometricInterpretation === "PALETTE COLOR" && values !== "stored";
}

async function readColour(job: Job, { source, frame }: SourceFrame): Promise<Result<StoredValues>> {
  const opened = await job.open(source), { readImage } = await import("../read/read_image.ts");
  if (!opened.ok) return opened;
  const image = await readImage(opened.value.file, { ...pickOptions(job.options, DECODE_OPTIONS), frame });
  if (!image.ok) return during(job.nameOf(source), image);
  job.note(source, image.value.warnings);
  return ok(image.value.samples);
}

async function readGrey(
  job: Job,
  { source, frame, modality }: PlannedSlice,
  dtype: Dtype,
): Promise<Result<StoredValues>> {
  const image = await job.open(source);
  if (!image.ok) return image;
  const pixels = await image.value.frames.readPixels(frame);
  if (pixels.ok) job.note(source, pixels.value.warnings);
  const values = pixels.ok ? convertValues(pixels.value.values, modality, dtype, job.lend) : pixels;
  return values.ok ? values : during(job.nameOf(source), values);
}

/** The repetition time of an echo-planar series is the time from one volume to the next. */
function timeStepOf(dataset: Dataset, { contrasts }: Stack): number | undefined {
  const planar = get(dataset, "ScanningSequence")?.includes("EP") || get(dataset, "EchoPlanarPulseSequence") === "YES";
  const kinds = new Set(contrasts.map(({ component, echoTime, bValue = 0 }) => [component, echoTime, bValue].join()));
  const repetition = getFrameValue(dataset, 0, "MRTimingAndRelatedParametersSequence", "RepetitionTime") ?? 0;
  return planar && contrasts.length > 1 && kinds.size === 1 && repetition > 0 ? repetition / 1000 : undefined;
}

function filledLike(values: StoredValues): StoredValues {
  let lowest = Infinity;
  for (const value of values) if (value < lowest) lowest = value;
  return (newValues(dtypeOf(values) as Dtype, values.length) as StoredValues).fill(lowest);
}

/** The slices in the volume's order. Where a gap is filled, there is none. */
async function planSlices(
  job: Job,
  { slices, indices, contrasts }: Stack,
  depth: number,
): Promise<Result<(PlannedSlice | undefined)[]>> {
  const plans = new Array<PlannedSlice | undefined>(contrasts.length * depth).fill(undefined);
  for (const volume of contrasts.keys()) {
    for (const [slice, { frames }] of slices.entries()) {
      const plan = await planSlice(job, frames[volume]);
      if (!plan.ok) return plan;
      plans[volume * depth + indices[slice]] = plan.value;
    }
  }
  return ok(plans);
}

function readerOf(
  job: Job,
  plans: readonly (PlannedSlice | undefined)[],
  dtype: Dtype,
  length: number,
): OpenSeriesVolume["read"] {
  async function read(plan: PlannedSlice | undefined): Promise<Result<StoredValues>> {
    const from = plan ?? plans[0] as PlannedSlice;
    const values = await (isColour(from, job.options) ? readColour(job, from) : readGrey(job, from, dtype));
    if (!values.ok) return values;
    if (values.value.length === length && dtypeOf(values.value) === dtype) {
      return plan ? values : ok(filledLike(values.value));
    }
    return fail(
      "invalid-object",
      `The pixels of ${job.nameOf(from.source)} differ from the series' in size, depth or colour`,
    );
  }
  return (slice) => guardedAsync("read", () => checkSliceIndex(slice, plans.length) ?? read(plans[slice]));
}

/** A gap may be filled up to this many slices, which is as many as NIfTI holds. */
const MOST_FILLED = 32_767;

/**
 * Opens a stack whose problems are all allowed. It reads every header, and of colour images the first slice. With
 * `reuse`, slices are to be read one at a time, and each is good only until the third one after it is read.
 */
export async function openStack(
  series: Series,
  stack: Stack,
  options: VolumeOptions,
  reuse = false,
): Promise<Result<OpenSeriesVolume>> {
  const { rows, columns, indices, contrasts, affine } = stack, depth = indices[indices.length - 1] + 1;
  if (depth - indices.length > MOST_FILLED) {
    return fail("limit", `The gaps would take ${depth - indices.length} slices to fill`);
  }
  const warnings = stackWarnings(series, stack), job = startJob(series, options, warnings, reuse);
  const planned = await planSlices(job, stack, depth);
  if (!planned.ok) return planned;
  const first = planned.value[0] as PlannedSlice, colour = isColour(first, options);
  const sample = colour ? await readColour(job, first) : ok(undefined), image = await job.open(first.source);
  if (!sample.ok) return sample;
  if (!image.ok) return image;
  const timeStep = timeStepOf(withUnassigned(image.value.file.dataset, first.frame), stack);
  const facts = {
    shape: [...contrasts.length > 1 ? [contrasts.length] : [], depth, rows, columns],
    ...{ affine, stack, warnings, ...colour && { samples: 3 }, ...timeStep && { timeStep } },
    rescales: planned.value.map((plan) => plan && !colour && "slope" in plan.modality ? plan.modality : undefined),
  };
  const view = (stored: boolean): OpenSeriesVolume => {
    const plans = planned.value.map((plan) => plan && stored ? { ...plan, modality: NO_RESCALE } : plan);
    const dtype = dtypeOf(sample.value) ?? options.dtype ?? typeFor(plans.filter((plan) => plan !== undefined));
    return { ...facts, dtype, read: readerOf(job, plans, dtype, sliceLength(facts)), stored: () => view(true) };
  };
  const volume = view(options.values === "stored");
  return checkSize(sliceLength(volume) * itemSize(volume.dtype), options.maxBytes, "A slice") ?? ok(volume);
}
