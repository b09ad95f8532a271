// Changing what the pixels show. Compressed frames are decoded for that and stay so, which loses nothing more.
import { concatBytes, viewOf } from "../../core/bytes.ts";
import type { FrameLayout, StoredFrame } from "../../core/codecs/codec.ts";
import { getElement, has, putElement, remove } from "../../core/dataset/elements.ts";
import { setAll } from "../../core/dataset/set.ts";
import type { Dataset, DicomFile } from "../../core/dataset/types.ts";
import { tagOf } from "../../core/dictionary/dictionary.ts";
import { isPixelData, PIXEL_DATA } from "../../core/dictionary/tag.ts";
import { TransferSyntax } from "../../core/dictionary/transfer_syntax.ts";
import { packBits } from "../../core/pixels/bits.ts";
import { cellSize, toNative } from "../../core/pixels/cells.ts";
import { openFrames } from "../../core/pixels/decode_frame.ts";
import { ok, type Result } from "../../core/result.ts";
import { rawElement } from "../../core/values/raw.ts";
import { transcode } from "../../imaging/codecs/transcode/transcode.ts";
import { readPalette } from "../../imaging/read/tables.ts";
import { type Job, note, TOP } from "../attributes/job.ts";
import type { Rectangle } from "../types.ts";

/** The stored values of a black pixel. */
function blackOf(
  { photometricInterpretation: model, bitsStored, sampleFormat }: FrameLayout,
  darkest: number,
): number[] {
  if (sampleFormat === "float") return [0];
  const half = 2 ** (bitsStored - 1), least = sampleFormat === "signed" ? -half : 0, most = least + 2 * half - 1;
  if (model.startsWith("YBR")) return [model.includes("PARTIAL") ? half / 8 : 0, half, half];
  return [model === "MONOCHROME1" || model === "CMYK" ? most : model === "PALETTE COLOR" ? darkest : least];
}

/** One black pixel as it lies in a frame. */
function blackCells(layout: FrameLayout, darkest: number): Uint8Array {
  const values = blackOf(layout, darkest), shift = BigInt(layout.highBit + 1 - layout.bitsStored);
  return concatBytes(Array.from({ length: layout.samplesPerPixel }, (_, sample) => {
    const cell = new Uint8Array(8);
    viewOf(cell).setBigInt64(0, BigInt(Math.trunc(values[sample] ?? values[0])) << shift, true);
    return cell.subarray(0, cellSize(layout));
  }));
}

/** The stored value with the darkest colour in a palette. Any value hides the text, so 0 will do where none is found. */
async function darkestEntry(dataset: Dataset, layout: FrameLayout): Promise<number> {
  if (layout.photometricInterpretation !== "PALETTE COLOR") return 0;
  const context = { dataset, frame: 0, measureTableDepth: false, warnings: [] };
  const palette = await readPalette(context, layout.sampleFormat === "signed");
  if (!palette.ok) return 0;
  const [{ first, entries }] = palette.value;
  const light = (at: number): number => palette.value.reduce((sum, table) => sum + table.entries[at], 0);
  const reachable = entries.subarray(0, 2 ** layout.bitsStored - Math.max(0, first));
  return first + reachable.reduce((darkest, _, at) => light(at) < light(darkest) ? at : darkest, 0);
}

function paint(frame: StoredFrame, rectangles: readonly Rectangle[], darkest: number): void {
  const black = blackCells(frame, darkest), { bytes, columns, rows } = frame;
  for (const { x, y, width, height } of rectangles) {
    const length = Math.max(0, Math.min(width, columns - x)) * black.length;
    const line = new Uint8Array(length).map((_, at) => black[at % black.length]);
    for (let row = y; row < Math.min(rows, y + height); row++) bytes.set(line, (row * columns + x) * black.length);
  }
}

/** Makes the attributes true of the new pixels, which are colour-by-pixel and in whole cells. */
function describe(dataset: Dataset, layout: FrameLayout, job: Job): Result<Dataset> {
  const stale = ([
    "SmallestImagePixelValue",
    "LargestImagePixelValue",
    "SmallestPixelValueInSeries",
    "LargestPixelValueInSeries",
  ] as const)
    .map(tagOf).filter((tag) => has(dataset, tag));
  for (const tag of stale) note(job, TOP, tag, "removed", "precaution");
  note(job, TOP, tagOf("BurnedInAnnotation"), "added", "profile");
  return setAll(remove(dataset, ...stale), {
    BurnedInAnnotation: "NO",
    BitsAllocated: layout.bitsAllocated,
    ...layout.samplesPerPixel > 1 &&
      { PlanarConfiguration: 0, PhotometricInterpretation: layout.photometricInterpretation },
  });
}

async function blackOut(file: DicomFile, rectangles: readonly Rectangle[], job: Job): Promise<Result<DicomFile>> {
  const opened = openFrames(file, { copy: true, maxFrameBytes: job.plan.options.maxPixelBytes });
  if (!opened.ok) return opened;
  const { layout, frameCount } = opened.value,
    darkest = await darkestEntry(file.dataset, layout),
    frames: Uint8Array[] = [];
  for (let index = 0; index < frameCount; index++) {
    const frame = await opened.value.decode(index);
    if (!frame.ok) return frame;
    paint(frame.value, rectangles, darkest);
    frames.push(layout.bitsAllocated === 1 ? frame.value.bytes : toNative({ ...layout, bytes: frame.value.bytes }));
  }
  const { tag, vr } = file.dataset.elements.find(({ tag }) => isPixelData(tag))!;
  const bytes = layout.bitsAllocated === 1 ? packBits(frames) : concatBytes(frames);
  const pixels = rawElement(tag, vr === "OF" || vr === "OD" ? vr : layout.bitsAllocated > 8 ? "OW" : "OB", bytes);
  const dataset = describe(putElement(file.dataset, pixels), layout, job);
  note(job, TOP, tag, "cleaned", "profile");
  job.notes.add(
    `${
      rectangles.length === 1 ? "A rectangle was" : `${rectangles.length} rectangles were`
    } blacked out in every frame`,
  );
  return dataset.ok ? ok({ ...file, dataset: dataset.value }) : dataset;
}

/** The file with uncompressed pixels, in which the rectangles are black. */
export async function redraw(file: DicomFile, rectangles: readonly Rectangle[], job: Job): Promise<Result<DicomFile>> {
  if (getElement(file.dataset, PIXEL_DATA)?.kind === "encapsulated") {
    const { codecs, maxPixelBytes } = job.plan.options;
    // The icon is about to go, and need not be decodable.
    const bare = { ...file, dataset: remove(file.dataset, "IconImageSequence") };
    const limits = { maxOutputBytes: maxPixelBytes, maxFrameBytes: maxPixelBytes };
    const decoded = await transcode(bare, TransferSyntax.ExplicitVRLittleEndian, { codecs, ...limits });
    if (!decoded.ok) return decoded;
    job.notes.add("The pixels were decompressed, since they had to be changed");
    const icon = getElement(file.dataset, "IconImageSequence");
    file = icon ? { ...decoded.value, dataset: putElement(decoded.value.dataset, icon) } : decoded.value;
  }
  return rectangles.length > 0 ? await blackOut(file, rectangles, job) : ok(file);
}
