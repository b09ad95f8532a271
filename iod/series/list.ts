// Patients, studies and series, from the headers of any number of files.
import { checkChoice, checkLimit, checkObject, checkOptions, pickOptions, wrongType } from "../../core/arguments.ts";
import { has } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset, DicomFile } from "../../core/dataset/types.ts";
import { isObject } from "../../core/describe_value.ts";
import { tagOf } from "../../core/dictionary/dictionary.ts";
import { checkReadOptions, SOURCE_OPTIONS, type SourceOptions } from "../../core/read/options.ts";
import { during, fail, type Failure, guardedAsync, ok, type Result } from "../../core/result.ts";
import { printable } from "../../core/text/printable.ts";
import { factOf, type Facts, noFacts, noteFacts, SERIES_FACTS, STUDY_FACTS } from "./facts.ts";
import { groupBy } from "./group_by.ts";
import { looksLikeDicom, readInput, readInputs, type SeriesInput } from "./input.ts";
import { markLostSlices } from "./lost_slices.ts";
import { findStacks } from "./stacks.ts";
import { sharer, summarize } from "./summary.ts";
import type { Instance, Listing, Patient, Series, Stray, Study } from "./types.ts";

/** Options of `listSeries`, with those of the reader. */
export interface ListOptions extends SourceOptions {
  /**
   * Whether to keep the first headers, up to about 48 MB, so that `readInstance` and volumes need not read them again.
   * Default: true.
   */
  readonly keepHeaders?: boolean;
  /** How many headers are read at once, which hides the delay of a remote store. Default: 6. */
  readonly concurrency?: number;
}

const KEPT_BYTES = 48_000_000;

interface OpenSeries {
  readonly facts: Facts<typeof SERIES_FACTS[number]>;
  readonly instances: Instance[];
}

interface OpenStudy {
  readonly facts: Facts<typeof STUDY_FACTS[number]>;
  readonly series: Map<string, OpenSeries>;
}

function entry<T>(map: Map<string, T>, key: string, make: () => T): T {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as T;
}

/** Roughly the memory that a parsed file takes. One that was read whole, as a deflated file is, holds its pixels too. */
function weigh({ dataset: { elements } }: DicomFile, frames: number): number {
  const held = elements.reduce((most, one) => Math.max(most, one.kind === "value" ? one.buffer.length : 0), 0);
  return 16_384 + held + elements.length * 120 + frames * 8192;
}

function compareTexts(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

function closeSeries([uid, { facts, instances }]: [string, OpenSeries]): Series {
  const { stacks, problems } = findStacks(instances), number = factOf(facts, "SeriesNumber");
  return {
    uid,
    studyUid: factOf(facts, "StudyInstanceUID"),
    number: number ? Number(number) : undefined,
    modality: factOf(facts, "Modality"),
    description: factOf(facts, "SeriesDescription"),
    instances,
    stacks,
    problems: [...facts.problems.values(), ...problems, ...stacks.flatMap((stack) => stack.problems)],
  };
}

function closeStudy([uid, { facts, series }]: [string, OpenStudy]): Study {
  return {
    uid,
    date: factOf(facts, "StudyDate"),
    description: factOf(facts, "StudyDescription"),
    accessionNumber: factOf(facts, "AccessionNumber"),
    series: [...series].map(closeSeries).sort((a, b) =>
      (a.number ?? 0) - (b.number ?? 0) || compareTexts(a.uid, b.uid)
    ),
    problems: [...facts.problems.values()],
  };
}

function patientsOf(studies: Map<string, OpenStudy>): Patient[] {
  const texts = ([, { facts }]: [string, OpenStudy], ...keywords: typeof STUDY_FACTS[number][]): string =>
    keywords.map((keyword) => factOf(facts, keyword)).join("\0");
  const who = (study: [string, OpenStudy]): string => texts(study, "PatientID", "IssuerOfPatientID", "PatientName");
  const key = (study: [string, OpenStudy]): string =>
    [who(study), texts(study, "StudyDate", "StudyTime"), study[0]].join("\0");
  return groupBy([...studies].sort((a, b) => compareTexts(key(a), key(b))), who).map((own) => ({
    id: texts(own[0], "PatientID"),
    name: texts(own[0], "PatientName"),
    studies: own.map(closeStudy),
  }));
}

/**
 * A file that was cut short between two elements still parses, but ends before the place of the series' UID. An image
 * with a position may be a slice that has lost that UID.
 */
function withoutSeries(name: string, dataset: Dataset): Stray {
  const stray = (why: string, damaged: boolean): Stray => ({ name, error: fail("invalid-object", why).error, damaged });
  if (has(dataset, "DirectoryRecordSequence")) return stray("It is a DICOMDIR", false);
  const cut = dataset.elements.every(({ tag }) => tag < tagOf("SeriesInstanceUID"));
  if (cut) return stray("It ends before its SeriesInstanceUID", true);
  return stray("It has no SeriesInstanceUID", has(dataset, "Rows") && has(dataset, "ImagePositionPatient"));
}

async function list(
  inputs: Iterable<SeriesInput> | AsyncIterable<SeriesInput>,
  options: ListOptions,
): Promise<Result<Listing>> {
  const studies = new Map<string, OpenStudy>(), strays: Stray[] = [], share = sharer();
  const readOptions = pickOptions(options, SOURCE_OPTIONS);
  let room = options.keepHeaders === false ? 0 : KEPT_BYTES;
  for await (const read of readInputs(inputs, readOptions, options.concurrency ?? 6)) {
    if (!read.ok) return read;
    const { input, file } = read.value, { name } = input;
    if (!file.ok) {
      strays.push({ name, error: file.error, damaged: file.error.kind === "io" || await looksLikeDicom(input) });
      continue;
    }
    const { dataset } = file.value, uid = get(dataset, "SeriesInstanceUID");
    if (!uid) {
      strays.push(withoutSeries(name, dataset));
      continue;
    }
    const study = entry(
      studies,
      get(dataset, "StudyInstanceUID") ?? "",
      (): OpenStudy => ({ facts: noFacts(), series: new Map() }),
    );
    const series = entry(study.series, uid, (): OpenSeries => ({ facts: noFacts(), instances: [] }));
    noteFacts(study.facts, STUDY_FACTS, dataset, name);
    noteFacts(series.facts, SERIES_FACTS, dataset, name);
    const { sopInstanceUid, instanceNumber, format, frames } = summarize(file.value, name, share);
    if (room > 0) room -= weigh(file.value, frames.length);
    const kept = room > 0 ? { name, file: file.value } : input;
    series.instances.push({ name, sopInstanceUid, instanceNumber, format, frames, input: kept });
  }
  const patients = patientsOf(studies);
  const series = patients.flatMap((one) => one.studies).flatMap((study) => study.series);
  return ok({ patients, series, strays: markLostSlices(strays, series) });
}

function checkInputs(inputs: unknown): Failure | undefined {
  if (Array.isArray(inputs)) return;
  const iterable = isObject(inputs) && (Symbol.iterator in inputs || Symbol.asyncIterator in inputs);
  return iterable ? undefined : wrongType("A list of files", inputs);
}

/**
 * Groups files into patients, studies and series, orders each series' slices, and finds what is wrong with them. It
 * reads only headers. A file that cannot be read is a stray, and stops no other.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { createDataset, createFile, memorySource, unwrap } from "@dcmkit/dcmkit";
 * import { listSeries } from "@dcmkit/dcmkit/series";
 *
 * const file = createFile(unwrap(createDataset({ SeriesInstanceUID: "1.2.3", Modality: "CT" })));
 * const { series, strays } = unwrap(await listSeries([file, { name: "notes", source: memorySource(Uint8Array.of(1)) }]));
 * assert.equal(series[0].modality, "CT");
 * assert.equal(strays[0].name, "notes");
 * ```
 */
export function listSeries(
  inputs: Iterable<SeriesInput> | AsyncIterable<SeriesInput>,
  options: ListOptions = {},
): Promise<Result<Listing>> {
  return guardedAsync(
    "listSeries",
    () =>
      checkInputs(inputs) ?? checkOptions(options, { ...SOURCE_OPTIONS, keepHeaders: true, concurrency: true }) ??
        checkLimit("concurrency", options.concurrency) ??
        checkReadOptions(options) ?? checkChoice("keepHeaders", options.keepHeaders, [true, false]) ??
        list(inputs, options),
  );
}

/**
 * Gives the file of one of a series' instances. Its pixels stay in their source until they are asked for. `options` are
 * used if the header has to be read again.
 *
 * @example
 * ```ts
 * import type { DicomFile } from "@dcmkit/dcmkit";
 * import { unwrap } from "@dcmkit/dcmkit";
 * import { readInstance, type Series } from "@dcmkit/dcmkit/series";
 *
 * async function lowestSlice({ stacks, instances }: Series): Promise<DicomFile> {
 *   return unwrap(await readInstance(instances[stacks[0].slices[0].frames[0].source]));
 * }
 * ```
 */
export function readInstance(instance: Instance, options: SourceOptions = {}): Promise<Result<DicomFile>> {
  return guardedAsync("readInstance", async () => {
    const refusal = checkObject(instance, "An instance of a series", "input", "sopInstanceUid") ??
      checkOptions(options, SOURCE_OPTIONS);
    if (refusal) return refusal;
    const file = await readInput(instance.input, options), name = printable(instance.name);
    if (!file.ok) return during(name, file);
    const same = (get(file.value.dataset, "SOPInstanceUID") ?? "") === instance.sopInstanceUid;
    return same ? file : fail("io", `${name} has been replaced since it was listed`);
  });
}
