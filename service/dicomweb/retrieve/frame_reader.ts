// Reading frames, as they are stored or in another transfer syntax. Each costs range reads, never the whole object.
import { NO_BYTES } from "../../../core/bytes.ts";
import { filterElements, putElement } from "../../../core/dataset/elements.ts";
import { get } from "../../../core/dataset/get.ts";
import type { Dataset, DicomFile } from "../../../core/dataset/types.ts";
import { syntaxTraits } from "../../../core/dictionary/transfer_syntax.ts";
import { type StoredFrames, storedFrames } from "../../../core/pixels/frames.ts";
import { fail, type Failure, ok, type Result } from "../../../core/result.ts";
import { IN_MEMORY, padded, rawElement } from "../../../core/values/raw.ts";
import { frameRange, readFrame } from "../index/frame_table.ts";
import type { IndexedInstance } from "../index/types.ts";
import { openFile } from "../objects.ts";
import type { Archive } from "../options.ts";
import { convert, EXPLICIT_LITTLE } from "./syntaxes.ts";

/** A frame's bytes, and the headers that say where they differ from what the metadata describes. */
interface Frame {
  readonly bytes: Uint8Array;
  readonly headers?: Record<string, string>;
}

/** Reads a frame, counted from 0. */
export type FrameReader = (index: number) => Promise<Result<Frame>>;

/** The transfer syntax of an instance's frames. Uncompressed ones are always sent little endian. */
export function storedSyntax({ transferSyntax }: IndexedInstance): string {
  return syntaxTraits(transferSyntax).encapsulated ? transferSyntax : EXPLICIT_LITTLE;
}

function checkFrameSize(size: number, { limits: { maxBufferedBytes } }: Archive): Failure | undefined {
  if (size > maxBufferedBytes) {
    return fail("limit", `The frame has more than ${maxBufferedBytes} bytes, the limit maxBufferedBytes`);
  }
}

async function readUnlisted(frames: StoredFrames, index: number, archive: Archive): Promise<Result<Uint8Array>> {
  const fragments = frames.element.kind === "encapsulated"
    ? await frames.fragments(index)
    : ok([{ length: frames.frameBits / 8 }]);
  if (!fragments.ok) return fragments;
  return checkFrameSize([...fragments.value].reduce((sum, { length }) => sum + length, 0), archive) ??
    await frames.read(index);
}

/** An image of one frame, with only the attributes that describe its pixels. */
function imageOf(
  { dataset }: DicomFile,
  { element: { kind, tag, vr } }: StoredFrames,
  bytes: Uint8Array,
  transferSyntax: string,
): DicomFile {
  const described = filterElements(dataset, ({ tag }) => tag >>> 16 === 0x0028 && tag !== 0x00280008);
  const pixels = kind === "encapsulated"
    ? { kind, tag, vr, encoding: IN_MEMORY, offsetTable: NO_BYTES, fragments: [bytes] }
    : rawElement(tag, vr as "OW", padded(bytes, vr));
  return { dataset: putElement(described, pixels), transferSyntax, warnings: [] };
}

/** Codecs give colour interleaved, and often as RGB, while the metadata still describes what is stored. */
function changesOf(before: Dataset, after: Dataset): Record<string, string> {
  const model = get(after, "PhotometricInterpretation") ?? "", planar = get(after, "PlanarConfiguration") ?? 0;
  return {
    ...model !== get(before, "PhotometricInterpretation") && /^\w+$/.test(model) &&
      { "Dcmkit-Photometric-Interpretation": model },
    ...planar !== (get(before, "PlanarConfiguration") ?? 0) && { "Dcmkit-Planar-Configuration": String(planar) },
  };
}

async function recode(image: DicomFile, syntax: string, archive: Archive): Promise<Result<Frame>> {
  const made = await convert(image, syntax, archive);
  if (!made.ok) return made;
  const frames = storedFrames(made.value.dataset), bytes = frames.ok ? await frames.value.read(0) : frames;
  return bytes.ok ? ok({ bytes: bytes.value, headers: changesOf(image.dataset, made.value.dataset) }) : bytes;
}

function asFrame(read: Result<Uint8Array>): Result<Frame> {
  return read.ok ? ok({ bytes: read.value }) : read;
}

/** Opens an instance's frames. Where the index knows their places, and they go as stored, nothing else is read. */
export async function openFrameReader(
  instance: IndexedInstance,
  syntax: string,
  archive: Archive,
): Promise<Result<FrameReader>> {
  const source = archive.store.source(instance), stored = storedSyntax(instance), table = instance.frames;
  const readListed = table &&
    (async (index: number): Promise<Result<Uint8Array>> =>
      checkFrameSize(frameRange(table, index).length, archive) ?? await readFrame(source, table, index));
  if (readListed && syntax === stored) return ok(async (index) => asFrame(await readListed(index)));
  const file = await openFile(source, archive.limits, { fragmentsOnDemand: true });
  if (!file.ok) return file;
  const frames = storedFrames(file.value.dataset);
  if (!frames.ok) return frames;
  return ok(async (index) => {
    const read = await (readListed?.(index) ?? readUnlisted(frames.value, index, archive));
    if (!read.ok || syntax === stored) return asFrame(read);
    return await recode(imageOf(file.value, frames.value, read.value, stored), syntax, archive);
  });
}
