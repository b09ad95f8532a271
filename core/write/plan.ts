// From a file and options to the parts of its encoding. No value is read here.
import { checkFile } from "../arguments.ts";
import { filterElements, getElement, putElement } from "../dataset/elements.ts";
import type { DicomFile } from "../dataset/types.ts";
import { someElement } from "../dataset/walk.ts";
import { DIGITAL_SIGNATURES, DIRECTORY_RECORDS, PIXEL_DATA } from "../dictionary/tag.ts";
import { GE_BIG_ENDIAN_PIXELS, syntaxTraits } from "../dictionary/transfer_syntax.ts";
import { describeUid } from "../dictionary/uids.ts";
import { fail, type Failure, ok, reasonOf, type Result, type Warning, warning } from "../result.ts";
import { fitCharacterSet } from "../text/recode.ts";
import { checkAttached } from "../values/decode.ts";
import { IN_MEMORY } from "../values/raw.ts";
import { relinkDirectory } from "./directory.ts";
import { Emitter, type EmitterSettings } from "./emitter.ts";
import { changedSopUids, completeMeta } from "./meta.ts";
import { checkWriteOptions, WRITE_OPTIONS, type WriteOptions } from "./options.ts";
import { type Part, Sink } from "./sink.ts";

/** A file's encoding, as chunks and references to large values. */
export interface Plan {
  /** The preamble and the meta group. */
  readonly head: readonly Part[];
  /** The dataset, before any deflating. */
  readonly body: readonly Part[];
  /** The length of both. */
  readonly length: number;
  /** The level at which the body is to be deflated, if it is. */
  readonly deflateLevel?: number;
  /** How the body was written, for whoever writes more of it. */
  readonly settings: EmitterSettings;
  /** What is wrong with the links of a DICOMDIR, and whether they were mended. */
  readonly warnings?: readonly Warning[];
}

function checkPixels(file: DicomFile, target: string, verbatim: boolean): Failure | undefined {
  const pixels = getElement(file.dataset, PIXEL_DATA);
  if (!pixels) return undefined;
  const compressed = pixels.kind === "encapsulated";
  const wasRead = pixels.encoding !== IN_MEMORY && compressed === file.origin?.encapsulated;
  const own = pixels.encoding.transferSyntax ?? (wasRead ? file.origin.transferSyntax : file.transferSyntax);
  if (verbatim && wasRead && own === target) return undefined;
  const { encapsulated } = syntaxTraits(target);
  if (compressed ? encapsulated && target === own : !encapsulated) return undefined;
  const state = !compressed
    ? "is not compressed"
    : syntaxTraits(own).encapsulated
    ? `is in ${describeUid(own)}`
    : "is compressed";
  const message = `The pixel data ${state}, and must be transcoded to be written as ${describeUid(target)}`;
  return fail("unsupported", message, { option: "transferSyntax" });
}

function writeHead(
  sink: Sink,
  file: DicomFile,
  target: string,
  options: WriteOptions,
  verbatim: boolean,
): Failure | undefined {
  const asRead = verbatim && !options.newMeta &&
    (options.format === undefined || (file.meta && file.preamble?.length === 128));
  const kept = !options.newMeta && file.preamble?.length === 128 ? file.preamble : new Uint8Array(128);
  const preamble = asRead ? file.preamble : kept;
  if (preamble) {
    sink.copy(preamble, 0, preamble.length);
    sink.copy(Uint8Array.of(0x44, 0x49, 0x43, 0x4d), 0, 4);
  }
  const updated = file.meta && changedSopUids(file).reduce(putElement, file.meta);
  // A DICOMDIR has its instance UID nowhere but in the meta group.
  const isDirectory = getElement(file.dataset, DIRECTORY_RECORDS) !== undefined;
  const existing = updated && options.newMeta
    ? filterElements(updated, ({ tag }) => isDirectory && tag === 0x00020003)
    : updated;
  const meta = asRead ? existing : completeMeta(file.dataset, target, existing);
  const layout = asRead && file.origin ? file.origin.metaLayout : "explicit-little";
  const unedited = Boolean(asRead) && meta === file.origin?.irregular?.[0];
  const emitter = new Emitter(sink, { layout, verbatim: Boolean(asRead), unedited });
  if (meta) emitter.dataset(meta);
  return emitter.failure;
}

/** The emitter checks every element, but a few are looked at before it runs. */
function checkFirstAttached({ meta, dataset }: DicomFile): Failure | undefined {
  const first = meta?.elements[0] ?? dataset.elements[0];
  return first && checkAttached(first);
}

/** Whether the options leave the file as it was read. */
function asksNoChange(options: WriteOptions): boolean {
  return (Object.keys(WRITE_OPTIONS) as (keyof WriteOptions)[])
    .every((name) => options[name] === undefined || name === "mendLinks");
}

/** Lays a file out. With `countOnly`, the parts are left empty. */
export function planFile(file: DicomFile, options: WriteOptions = {}, countOnly = false): Result<Plan> {
  const refusal = checkFile(file) ?? checkWriteOptions(options) ?? checkFirstAttached(file);
  if (refusal) return refusal;
  const recordOffsets: number[] = [];
  const plan = layOut(file, options, countOnly, recordOffsets);
  if (!plan.ok || !getElement(file.dataset, DIRECTORY_RECORDS)) return plan;
  const [meta, dataset] = file.origin?.directory ?? [];
  const untouched = plan.value.settings.verbatim && meta === file.meta && dataset === file.dataset &&
    asksNoChange(options);
  const mend = options.mendLinks ?? !untouched;
  // No record has moved, so even a link that was wrong stays as it was read.
  if (untouched && !mend && file.warnings.length === 0) return plan;
  // A DICOMDIR takes a second pass, as its links can only be set once it is known where its records fall.
  const linked = relinkDirectory(file.dataset, recordOffsets, mend);
  if (!linked.ok) {
    return untouched ? ok({ ...plan.value, warnings: [warning(reasonOf(linked.error), linked.error)] }) : linked;
  }
  const second = layOut({ ...file, dataset: linked.value.dataset }, options, countOnly);
  return second.ok ? ok({ ...second.value, warnings: linked.value.warnings }) : second;
}

function layOut(file: DicomFile, options: WriteOptions, countOnly: boolean, recordOffsets?: number[]): Result<Plan> {
  const { origin } = file;
  const target = options.transferSyntax ?? file.transferSyntax;
  const traits = syntaxTraits(target);
  // A meta group of our own making must tell the truth about the layout.
  const declares = options.newMeta || (options.format === "file" && !file.meta);
  const verbatim = options.transferSyntax === undefined && target === origin?.transferSyntax &&
    !(declares && origin.layout !== traits.layout);
  const refusal = checkPixels(file, target, verbatim);
  if (refusal) return refusal;
  if (file.partial) {
    return fail(
      "invalid-argument",
      "The file was not read to its end. To write only that part, pass its dataset to createFile",
    );
  }
  const dataset = fitCharacterSet(file.dataset, options.utf8Fallback);
  if (!dataset.ok) return dataset;
  const sink = new Sink(countOnly);
  if ((options.format ?? (file.meta || file.preamble ? "file" : "dataset")) === "file") {
    const first = (dataset.value.asRead ?? dataset.value.elements)[0];
    if (first?.tag >>> 16 === 2 && !options.removeInvalidGroups) {
      return fail(
        "invalid-argument",
        "The dataset has attributes of group 0002, which belong in the file's meta group",
      );
    }
    const failure = writeHead(sink, file, target, options, verbatim);
    if (failure) return failure;
  }
  const head = sink.take();
  const settings: EmitterSettings = {
    layout: verbatim ? origin.layout : traits.layout,
    verbatim,
    unedited: verbatim && dataset.value === origin.irregular?.[1] && asksNoChange(options),
    isSigned: () => someElement(dataset.value, ({ tag }) => tag === DIGITAL_SIGNATURES),
    nativeOnly: !traits.encapsulated,
    bigEndianPixels: target === GE_BIG_ENDIAN_PIXELS,
    lengths: options.lengths,
    groupLengths: options.groupLengths,
    padding: options.padding,
    removeInvalidGroups: options.removeInvalidGroups,
  };
  const emitter = new Emitter(sink, { ...settings, recordOffsets });
  emitter.dataset(dataset.value);
  if (verbatim && (options.padding ?? "keep") === "keep") sink.zeros(origin.trailingZeros);
  const deflateLevel = traits.deflated ? options.compressionLevel ?? 6 : undefined;
  return emitter.failure ?? ok({ head, body: sink.take(), length: sink.length, deflateLevel, settings });
}
