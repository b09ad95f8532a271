// Moves one dataset's pixel data to another transfer syntax, and brings the attributes that describe it up to date.

import { pickOptions } from "../../../core/arguments.ts";
import type { Bytes } from "../../../core/byte_source.ts";
import { concatBytes } from "../../../core/bytes.ts";
import { JPEG_XL, needsWholeFrames, SHIFTED_SIGN } from "../../../core/codecs/syntaxes.ts";
import { get } from "../../../core/dataset/get.ts";
import { setAll, store as storeElement } from "../../../core/dataset/set.ts";
import type { Dataset } from "../../../core/dataset/types.ts";
import { PIXEL_DATA } from "../../../core/dictionary/tag.ts";
import { syntaxTraits } from "../../../core/dictionary/transfer_syntax.ts";
import { nativeSize, sampleCount } from "../../../core/pixels/cells.ts";
import { encapsulate, ENCAPSULATE_OPTIONS } from "../../../core/pixels/encapsulate.ts";
import { attempt, attemptAsync, fail, ok, type Result } from "../../../core/result.ts";
import { deferredElement, rawElement } from "../../../core/values/raw.ts";
import { recordLoss } from "./lossy.ts";
import { chain, readOnce } from "./native_writer.ts";
import { type FrameRecoder, openRecoder, type RecodedFrame, type Recoding, type StreamState } from "./recode_frames.ts";

const DEFAULT_MAX_OUTPUT_BYTES = 2 ** 31;

/** All the frames in their new form. */
interface Recoded extends Omit<RecodedFrame, "bytes"> {
  /** If they are compressed, one for each frame. */
  readonly pieces: readonly Bytes[];
}

function tellProgress({ options }: Recoding, done: number, { frameCount }: FrameRecoder): Result<void> {
  return attempt("codec", "Transcoding stopped", () => options.onProgress?.(done, frameCount));
}

/** Makes every frame, and keeps it in memory or in the store. */
async function gatherFrames(recoder: FrameRecoder, job: Recoding): Promise<Result<Recoded>> {
  const { store, maxOutputBytes = DEFAULT_MAX_OUTPUT_BYTES } = job.options, pieces: Bytes[] = [];
  let lossyMethod: string | undefined, wasLossy = false;
  for (;;) {
    const frame = await recoder.next();
    if (!frame.ok) return frame;
    const { bytes, layout } = frame.value;
    lossyMethod ??= frame.value.lossyMethod;
    wasLossy ||= frame.value.wasLossy;
    if (!store && !(Math.max(job.held.bytes += bytes.length, recoder.uncompressed) <= maxOutputBytes)) {
      return fail("limit", `The new pixel data takes more than the ${maxOutputBytes} bytes of maxOutputBytes`);
    }
    const stored = await attemptAsync("codec", "Transcoding stopped", () => store ? store(bytes) : ok<Bytes>(bytes));
    const kept = stored.ok ? stored.value : stored;
    if (!kept.ok) return kept;
    const told = tellProgress(job, pieces.push(kept.value), recoder);
    if (!told.ok) return told;
    if (pieces.length >= recoder.frameCount) return ok({ pieces, layout, lossyMethod, wasLossy });
  }
}

/** Makes the first of several uncompressed frames, and leaves each of the others until its bytes are read. */
async function streamFrames(
  recoder: FrameRecoder,
  dataset: Dataset,
  job: Recoding,
  state: StreamState,
): Promise<Result<Recoded>> {
  let done = 0;
  const nextTold = async (): Promise<Result<RecodedFrame>> => {
    const frame = await recoder.next(), told = frame.ok ? tellProgress(job, ++done, recoder) : frame;
    return told.ok ? frame : told;
  };
  const first = await nextTold();
  if (!first.ok) return first;
  const { bytes, layout, wasLossy } = first.value;
  const saysLossy = wasLossy || get(dataset, "LossyImageCompression") === "01";
  const frameBits = layout.bitsAllocated === 1 ? sampleCount(layout) : 8 * bytes.length;
  const next = async (): Promise<Result<Uint8Array>> => {
    const frame = await nextTold();
    if (!frame.ok) return state.failure = frame;
    if (saysLossy || !frame.value.wasLossy) return ok(frame.value.bytes);
    state.outdated = true;
    return state.failure = fail("invalid-object", "A frame was coded with loss, and the first was not");
  };
  return ok({ pieces: [readOnce(2 * Math.ceil(frameBits * recoder.frameCount / 16), bytes, next)], layout, wasLossy });
}

function putNative(dataset: Dataset, { pieces, layout }: Recoded): Dataset {
  const vr = layout.bitsAllocated > 8 ? "OW" : "OB";
  const element = pieces.some((piece) => "source" in piece)
    ? deferredElement(PIXEL_DATA, vr, chain(pieces))
    : rawElement(PIXEL_DATA, vr, concatBytes(pieces as readonly Uint8Array[]));
  return storeElement(dataset, element);
}

/** Writes every attribute that a reader needs for the new pixels, also those that were only assumed of the old. */
function describePixels(dataset: Dataset, { layout, wasLossy }: Recoded, frameCount: number): Result<Dataset> {
  const declared = get(dataset, "NumberOfFrames") || 1;
  // Frames that the functional groups do not describe are kept, and stay undeclared.
  const counts = frameCount !== declared && get(dataset, "PerFrameFunctionalGroupsSequence")?.length !== declared;
  const sign = layout.sampleFormat === "signed" ? 1 : 0;
  const values = {
    Rows: layout.rows,
    Columns: layout.columns,
    SamplesPerPixel: layout.samplesPerPixel,
    PhotometricInterpretation: layout.photometricInterpretation,
    BitsAllocated: layout.bitsAllocated,
    BitsStored: layout.bitsStored,
    HighBit: layout.highBit,
    ...(get(dataset, "PixelRepresentation") === sign ? {} : { PixelRepresentation: sign }),
    ...(layout.samplesPerPixel > 1 || get(dataset, "PlanarConfiguration") ? { PlanarConfiguration: 0 } : {}),
    ...(counts || get(dataset, "NumberOfFrames") === 0 ? { NumberOfFrames: frameCount } : {}),
  };
  return setAll(dataset, wasLossy ? { ...values, LossyImageCompression: "01" } : values);
}

/** Recodes the Pixel Data of one dataset or item. */
export async function recodePixels(dataset: Dataset, job: Recoding): Promise<Result<Dataset>> {
  const { to, options } = job;
  if (options.fragmentSize !== undefined && needsWholeFrames(to)) {
    return fail(
      "invalid-argument",
      "This transfer syntax has one fragment for each frame, so a fragment size cannot be given",
    );
  }
  const recoder = await openRecoder(dataset, job);
  if (!recoder.ok) return recoder;
  const { frameCount } = recoder.value, { encapsulated } = syntaxTraits(to);
  const recoded = job.stream && !job.nested && !encapsulated && frameCount > 1
    ? await streamFrames(recoder.value, dataset, job, job.stream)
    : await gatherFrames(recoder.value, job);
  if (!recoded.ok) return recoded;
  const { pieces, layout, lossyMethod, wasLossy } = recoded.value;
  if (to === JPEG_XL && layout.sampleFormat === "signed") job.warnings.add(SHIFTED_SIGN);
  const filled = encapsulated
    ? encapsulate(dataset, pieces, pickOptions(options, ENCAPSULATE_OPTIONS))
    : ok(putNative(dataset, recoded.value));
  if (!filled.ok) return filled;
  const described = describePixels(filled.value, { ...recoded.value, wasLossy: wasLossy && !job.nested }, frameCount);
  if (!described.ok || !lossyMethod || !options.newUid) return described;
  const ratio = nativeSize(layout, false) * frameCount / pieces.reduce((sum, { length }) => sum + length, 0);
  const uid = attempt("codec", "Transcoding stopped", options.newUid);
  return uid.ok ? recordLoss(described.value, { method: lossyMethod, ratio }, uid.value) : uid;
}
