// The pixel data of the result: the declared frames, and nothing that travels with them.
import { NO_BYTES } from "../../core/bytes.ts";
import { filterElements, getElement, putElement, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset, DicomFile, Element, EncapsulatedElement, ValueElement } from "../../core/dataset/types.ts";
import { FRAGMENT_TABLE_TAGS, isPixelData, PIXEL_DATA } from "../../core/dictionary/tag.ts";
import { syntaxTraits, TransferSyntax } from "../../core/dictionary/transfer_syntax.ts";
import { lookUpUid } from "../../core/dictionary/uids.ts";
import { type StoredFrames, storedFrames, surplusBytes } from "../../core/pixels/frames.ts";
import { readLayout } from "../../core/pixels/layout.ts";
import { fail, ok, type Result } from "../../core/result.ts";
import { valueBytes } from "../../core/values/decode.ts";
import { IN_MEMORY, padded, rawElement } from "../../core/values/raw.ts";
import { isUid } from "../../core/values/uid.ts";
import { type Job, note, TOP } from "../attributes/job.ts";
import { ruleFor } from "../attributes/rules.ts";
import { canStrip } from "../hold.ts";
import type { DeidentifyOptions, Rectangle } from "../types.ts";
import type { SpareBits } from "./compressed.ts";
import { withoutSpareBits } from "./spare_bits.ts";

/** A dataset whose pixel data is ready for the result. Its other attributes are still to be protected. */
export interface CleanPixels {
  readonly dataset: Dataset;
  readonly transferSyntax: string;
  readonly blackedOut: boolean;
  /** Whether a frame turned out to hold something that can be neither checked nor removed. */
  readonly unchecked: boolean;
}

/** What comes of cleaning without a change to the coded pixels. Only compressed frames leave more to do. */
interface Cleaned {
  readonly dataset: Dataset;
  readonly unchecked?: boolean;
  readonly spareBits?: SpareBits;
}

const SURPLUS = "Data beyond the last frame was removed";

/** The rectangles that are meant for this image and touch it. */
export function rectanglesFor(dataset: Dataset, { rectangles = [] }: DeidentifyOptions): Rectangle[] {
  if (rectangles.length === 0 || !dataset.elements.some(({ tag }) => isPixelData(tag))) return [];
  const width = get(dataset, "Columns") ?? 0, height = get(dataset, "Rows") ?? 0;
  return rectangles.filter(({ x, y, columns = width, rows = height }) =>
    columns === width && rows === height && x < width && y < height
  );
}

/** Reports a change to the pixel data. */
function changed(job: Job, { element }: StoredFrames, sentence: string): void {
  if (job.notes.has(sentence)) return;
  job.notes.add(sentence);
  note(job, TOP, element.tag, "cleaned", "precaution");
}

function cleanNative(dataset: Dataset, stored: StoredFrames, element: ValueElement, job: Job): Result<Cleaned> {
  const bits = stored.frameCount * stored.frameBits, length = Math.ceil(bits / 8);
  if (element.length < length) return fail("truncated", "The pixel data is too short", { path: "PixelData" });
  if (surplusBytes(stored, stored.frameCount) > 0) changed(job, stored, SURPLUS);
  const { layout, packed } = readLayout(dataset, stored);
  let bytes = valueBytes(element).subarray(0, length);
  if (bits % 8 > 0) bytes = bytes.with(length - 1, bytes[length - 1] & (1 << bits % 8) - 1);
  const cleared = packed ? undefined : withoutSpareBits(bytes, layout);
  if (cleared) changed(job, stored, "The pixels' spare bits held something, such as an overlay, and were cleared");
  const fallback = stored.bitsAllocated > 8 ? "OW" : "OB";
  const vr = element.vr === "OB" || element.vr === "OW" || element.vr === "OF" || element.vr === "OD"
    ? element.vr
    : fallback;
  const pixels = rawElement(element.tag, vr, padded(cleared ?? bytes, vr));
  return ok({ dataset: putElement(remove(dataset, ...FRAGMENT_TABLE_TAGS), pixels) });
}

/** The fragments as they are, for a stream that has no frames to go by. */
function copyFragments(dataset: Dataset, { tag, fragments }: EncapsulatedElement): Dataset {
  const offsetTable = NO_BYTES;
  const pixels: EncapsulatedElement = {
    kind: "encapsulated",
    tag,
    vr: "OB",
    encoding: IN_MEMORY,
    offsetTable,
    fragments,
  };
  return putElement(remove(dataset, "ExtendedOffsetTable", "ExtendedOffsetTableLengths"), pixels);
}

async function cleanFrames(file: DicomFile, stored: StoredFrames, job: Job): Promise<Result<Cleaned>> {
  const stripped = await (await import("./compressed.ts")).stripFrames(file, stored, job.plan.options);
  if (!stripped.ok) return stripped;
  const { surplus, removed } = stripped.value;
  if (surplus) changed(job, stored, SURPLUS);
  if (removed) changed(job, stored, "Comments, metadata or trailing bytes were removed from the compressed frames");
  return stripped;
}

async function cleanStored(file: DicomFile, job: Job): Promise<Result<Cleaned>> {
  const { dataset, transferSyntax } = file, pixels = getElement(dataset, PIXEL_DATA);
  if (pixels?.kind === "encapsulated" && !canStrip(transferSyntax)) {
    return ok({ dataset: copyFragments(dataset, pixels) });
  }
  const stored = storedFrames(dataset);
  if (!stored.ok) return stored;
  const { element } = stored.value;
  return element.kind === "value"
    ? cleanNative(dataset, stored.value, element, job)
    : await cleanFrames(file, stored.value, job);
}

/** Leaves one pixel data element: the one that readers take, unless a rule removes it. */
function onePixelElement(dataset: Dataset, job: Job): Dataset {
  const first = getElement(dataset, PIXEL_DATA) ?? dataset.elements.find(({ tag }) => isPixelData(tag));
  const byRule = first !== undefined && ruleFor(job.plan.rules, first.tag, dataset) !== undefined;
  return filterElements(dataset, (element) => {
    const stays = FRAGMENT_TABLE_TAGS.includes(element.tag)
      ? first?.kind === "encapsulated" && !byRule
      : !isPixelData(element.tag) || element === first && !byRule;
    if (!stays) note(job, TOP, element.tag, "removed", byRule ? "rule" : "precaution");
    return stays;
  });
}

/** The transfer syntax for the result. The input's may be any text, or may contradict its pixel data. */
function trueSyntax(declared: string, pixels: Element | undefined): Result<string> {
  const { encapsulated } = syntaxTraits(declared);
  if (pixels?.kind === "encapsulated") {
    return encapsulated && isUid(declared) ? ok(declared) : fail("invalid-object", "The compression is not named");
  }
  const fits = !encapsulated || !pixels && isUid(declared) && lookUpUid(declared)?.type === "transfer-syntax";
  return ok(fits ? declared : TransferSyntax.ExplicitVRLittleEndian);
}

/** Blacks out the rectangles, and removes all from the pixel data that is not the picture. */
export async function cleanPixels(input: DicomFile, job: Job): Promise<Result<CleanPixels>> {
  const dataset = onePixelElement(input.dataset, job), element = dataset.elements.find(({ tag }) => isPixelData(tag));
  const syntax = trueSyntax(input.transferSyntax, element);
  if (!syntax.ok) return syntax;
  const transferSyntax = syntax.value;
  if (!element || element.kind === "value" && element.length === 0) {
    const emptied = element ? putElement(dataset, rawElement(element.tag, "OW", "")) : dataset;
    return ok({ dataset: emptied, transferSyntax, blackedOut: false, unchecked: false });
  }
  // This comes first, since decompressing would make declared frames of any others.
  const cleaned = await cleanStored({ ...input, dataset, transferSyntax }, job);
  if (!cleaned.ok) return cleaned;
  const { spareBits, unchecked = false } = cleaned.value, doubted = spareBits === "unchecked";
  const kept = { dataset: cleaned.value.dataset, transferSyntax };
  const rectangles = rectanglesFor(dataset, job.plan.options), blackedOut = rectangles.length > 0;
  if (!blackedOut && spareBits !== "used") return ok({ ...kept, blackedOut, unchecked: unchecked || doubted });
  const redrawn = await (await import("./redraw.ts")).redraw({ ...input, ...kept }, rectangles, job);
  if (!redrawn.ok) return redrawn;
  const native = await cleanStored(redrawn.value, job);
  if (!native.ok) return native;
  return ok({ ...native.value, transferSyntax: redrawn.value.transferSyntax, blackedOut, unchecked: doubted });
}
