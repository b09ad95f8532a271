// Rendering one file.
import { hasDicomPrefix } from "../../../adapters/files/batch.ts";
import { fileInfo } from "../../../adapters/files/read.ts";
import { has } from "../../../core/dataset/elements.ts";
import type { DicomFile } from "../../../core/dataset/types.ts";
import { syntaxTraits } from "../../../core/dictionary/transfer_syntax.ts";
import { once } from "../../../core/once.ts";
import { fail, type Failure, ok, type Result, type Warning } from "../../../core/result.ts";
import { printable } from "../../../core/text/printable.ts";
import { chooseWindow, hiddenPadding, isMeasured, joinWindows } from "../../../imaging/grey/window.ts";
import { type DicomImage, isMonochrome, type VoiWindow } from "../../../imaging/image.ts";
import { encodePictureWith } from "../../../imaging/output/encode_picture.ts";
import { getOverlay } from "../../../imaging/overlays/plane.ts";
import { openImageFrames, readImages } from "../../../imaging/read/read_image.ts";
import { readForView, type RenderPictureOptions } from "../../../imaging/render.ts";
import { imageToMeasure, type ImageView, viewImage } from "../../../imaging/view.ts";
import type { FileJob, FileResult, FileTask } from "../../framework/batch_options.ts";
import { EXIT } from "../../framework/command.ts";
import type { Context } from "../../framework/context.ts";
import { type InputOptions, readInput } from "../../framework/inputs.ts";
import { writeOutput } from "../../framework/outputs.ts";
import { releaseSpentFrames } from "../../framework/spent_frames.ts";
import { PICTURE_EXTENSION, type RenderPlan } from "./options.ts";
import type { Painter } from "./segmentation.ts";

async function* framesOf(file: DicomFile, { first, count, options }: RenderPlan): AsyncIterable<Result<DicomImage>> {
  for await (const image of readImages(file, { ...options, first, count })) {
    yield image;
    if (count !== 1) releaseSpentFrames(file.dataset);
  }
}

/** One measured window for all the frames, so that their brightness can be compared. It costs a first pass over them. */
async function sharedWindow(
  file: DicomFile,
  plan: RenderPlan,
  context: Context,
): Promise<Result<VoiWindow | undefined>> {
  let shared: VoiWindow | undefined;
  for await (const read of framesOf(file, plan)) {
    const image = read.ok ? imageToMeasure(read.value, plan.options) : read;
    if (!image.ok) return image;
    if (!isMonochrome(image.value) || !isMeasured(image.value, plan.options.window)) return ok(undefined);
    context.progress(`Measuring frame ${image.value.frame + 1}`);
    const window = chooseWindow(image.value, plan.options);
    if (!window.ok) return window;
    if ("center" in window.value) shared = shared ? joinWindows(shared, window.value) : window.value;
  }
  return ok(shared);
}

function withWindow(options: RenderPictureOptions, image: DicomImage, window?: VoiWindow): RenderPictureOptions {
  if (!window) return options;
  return { ...options, window, hidePadding: isMonochrome(image) && hiddenPadding(image, options) !== undefined };
}

/** `scan.png` becomes `scan.0.png`; a name with no picture extension gets its format's. */
function numberedName(output: string, label: string, { format }: RenderPictureOptions, { model }: ImageView): string {
  const pnm = model === "MONOCHROME2" ? "pgm" : "ppm";
  const usual = format === "png" || format === "bmp" ? format : format === "jpeg" ? "jpg" : pnm;
  return `${output.replace(PICTURE_EXTENSION, "")}.${label}.${PICTURE_EXTENSION.exec(output)?.[1] ?? usual}`;
}

/** From this ratio of a pixel's sides on, a picture is seen to be stretched. */
const VISIBLY_OBLONG = 1.1;

function stretchOf({ pixelAspect }: ImageView, { aspectSettled, options }: RenderPlan): string[] {
  const ratio = Math.max(pixelAspect, 1 / pixelAspect);
  if (ratio <= VISIBLY_OBLONG + 1e-9 || aspectSettled || options.scale) return [];
  const shape = `${Number(ratio.toPrecision(3))} times as ${pixelAspect > 1 ? "tall as wide" : "wide as tall"}`;
  return [`The pixels are ${shape}, so the picture is stretched. +Sxf 1 makes them square`];
}

function remarksOn(image: DicomImage, plan: RenderPlan, view: ImageView): Warning[] {
  const { overlays, window } = plan.options;
  const missing = Array.isArray(overlays) ? overlays.filter((plane) => !getOverlay(image, plane).ok) : [];
  const own = [
    ...stretchOf(view, plan),
    ...missing.map((plane) => `There is no overlay ${plane + 1} to show`),
    ...(typeof window === "object" && !view.window ? ["A colour image takes no window, unless +G makes it grey"] : []),
  ];
  return [...view.warnings, ...own.map((message) => ({ message }))];
}

function pathFor(output: string, { frame }: DicomImage, view: ImageView, plan: RenderPlan): string {
  if (!plan.numbered || output === "-") return output;
  return numberedName(output, plan.byNumber ? `f${frame + 1}` : `${frame - plan.first}`, plan.options, view);
}

/** Refuses to write a picture over a DICOM file. */
export async function checkPicturePath(input: string, output: string): Promise<Failure | undefined> {
  const [from, to] = [input, output].map(fileInfo);
  const same = from.ok && to.ok && from.value.kind === "file" && from.value.version === to.value.version;
  if (!same && !(to.ok && (/\.dcm$/i.test(output) || await hasDicomPrefix(output)))) return;
  return fail("io", `${output} is a DICOM file, which a picture must not replace`);
}

/** The runtime's zlib is many times as fast as the library's, but takes as long to load as that does on so many bytes. */
const REPAYS_ZLIB = 1_048_576;

const loadZlib = once(() => import("node:zlib"));

async function writePicture(
  view: ImageView,
  { input, output, shared }: FileJob,
  plan: RenderPlan,
  context: Context,
): Promise<number> {
  const long = shared || plan.count !== 1 || view.samples.byteLength >= REPAYS_ZLIB;
  const zlib = long && (plan.options.format ?? "png") === "png" ? await loadZlib() : undefined;
  const picture = encodePictureWith(view, plan.options, zlib?.deflateSync);
  if (!picture.ok) return context.fail(EXIT.failed, picture.error, input);
  const refusal = output === "-" ? undefined : await checkPicturePath(input, output);
  const written = refusal ?? await writeOutput(output, picture.value.bytes, context);
  return written.ok ? EXIT.ok : context.fail(EXIT.cannotWrite, written.error);
}

/** The images to render, and the options that are still to be applied to them. */
async function openPlan(
  file: DicomFile,
  plan: RenderPlan,
): Promise<
  Result<{ images: AsyncIterable<Result<DicomImage>> | Result<DicomImage>[]; options: RenderPictureOptions }>
> {
  const frames = openImageFrames(file, plan.options);
  if (!frames.ok) return frames;
  const last = plan.first + (plan.count ?? 1), held = await frames.value.countFrames();
  if (!held.ok) return held;
  if (last > held.value) return fail("not-found", `There is no frame ${last}: the image has ${held.value}`);
  if (plan.count !== 1 || plan.info) return ok({ images: framesOf(file, plan), options: plan.options });
  const single = await readForView(file, { ...plan.options, frame: plan.first });
  return single.ok ? ok({ images: [ok(single.value.image)], options: single.value.options }) : single;
}

async function renderFrames(
  file: DicomFile,
  job: FileJob,
  plan: RenderPlan,
  context: Context,
  paint?: Painter,
): Promise<number> {
  const { input, output } = job;
  const opened = await openPlan(file, plan);
  if (!opened.ok) return context.fail(EXIT.failed, opened.error, input);
  const shared = plan.count === 1 ? ok(undefined) : await sharedWindow(file, plan, context);
  if (!shared.ok) return context.fail(EXIT.failed, shared.error, input);
  const said = new Set<string>();
  for await (const read of opened.value.images) {
    if (!read.ok) return context.fail(EXIT.failed, read.error, input);
    const image = read.value;
    if (plan.count !== 1) context.progress(`Rendering frame ${image.frame + 1}`);
    const plain = viewImage(image, withWindow(opened.value.options, image, shared.value));
    const view = plain.ok && paint ? await paint(plain.value, file, image.frame) : plain;
    if (!view.ok) return context.fail(EXIT.failed, view.error, input);
    for (const remark of remarksOn(image, plan, view.value)) {
      if (!said.has(remark.message)) context.warn([remark], input);
      said.add(remark.message);
    }
    if (image.frame === plan.first && plan.info) {
      context.writeError(
        (job.shared ? `${printable(input)}\n` : "") + (await import("./info.ts")).imageInfo(file, image, view.value),
      );
    }
    if (plan.noOutput) continue;
    const code = await writePicture(
      view.value,
      { ...job, output: pathFor(output, image, view.value, plan) },
      plan,
      context,
    );
    if (code !== EXIT.ok) return code;
  }
  return EXIT.ok;
}

/** How each file is read and rendered, as plain data. */
export interface RenderSetup {
  readonly reading: InputOptions;
  readonly plan: RenderPlan;
}

/** Opens the segmentation that is to be drawn, if there is one. */
export async function painterFor(
  { reading, plan }: RenderSetup,
  context: Context,
): Promise<Result<Painter | undefined>> {
  if (!plan.segmentation) return ok(undefined);
  return await (await import("./segmentation.ts")).openPainter(plan.segmentation, reading, context);
}

/** Reads one file and writes its pictures. A file in a folder that is no image, such as a report, is passed over. */
export async function renderFile(
  job: FileJob,
  { reading, plan }: RenderSetup,
  context: Context,
  paint?: Painter,
): Promise<FileResult<never>> {
  const file = await readInput(job.input, { ...reading, needsPixels: true }, context);
  if (!file.ok) return { code: context.fail(EXIT.cannotRead, file.error, job.input) };
  const { dataset, transferSyntax, partial } = file.value;
  const imageLike = partial || has(dataset, "Rows") && !has(dataset, "SpectroscopyData") ||
    dataset.elements.some(({ tag }) => tag >>> 16 === 0x7fe0);
  if (job.found && !imageLike) return { skipped: "it holds no image" };
  if (job.found && paint && has(dataset, "SegmentationType")) return { skipped: "it is a segmentation" };
  const compressed = syntaxTraits(transferSyntax).encapsulated;
  const codecs = compressed ? (await import("../../../adapters/codecs/default_codecs.ts")).defaultCodecs : undefined;
  const code = await renderFrames(file.value, job, { ...plan, options: { ...plan.options, codecs } }, context, paint);
  if (job.shared) releaseSpentFrames(dataset);
  return { code };
}

/** Renders each of many files. */
export const RENDER: FileTask<RenderSetup> = {
  name: "render",
  open(setup) {
    let opening: ReturnType<typeof painterFor> | undefined;
    return async (job, context) => {
      const painter = await (opening ??= painterFor(setup, context));
      if (!painter.ok) return { code: context.fail(EXIT.cannotRead, painter.error) };
      return await renderFile(job, setup, context, painter.value);
    };
  },
};
