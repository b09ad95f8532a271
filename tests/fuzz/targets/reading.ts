// The reader: whole, in chunks, from a source and deflated.
import { deflateSync } from "fflate";
import * as dcm from "../../../core/mod.ts";
import { concatBytes, equalBytes, latin1 } from "../../../core/bytes.ts";
import { storedBytes } from "../../../core/values/decode.ts";
import { fileAmbiguity } from "../../../sign/mac/ambiguity.ts";
import { part10 } from "../../support/wire.ts";
import { cut, mutateBytes } from "../mutators/bytes.ts";
import { donorsOf } from "../mutators/dataset.ts";
import { mutateFile, mutateWire, type Seed } from "../mutators/wire.ts";
import { demand, demandSame, must, type Target } from "../oracles.ts";
import type { Random } from "../random.ts";
import { corpusSeeds, LAYOUTS, structureSeeds } from "../seeds/dicom.ts";

const DICTIONARY = '(0009,"PHANTOM LAB",01) SQ Rods 1\n(0009,"PHANTOM LAB",02) xs Level 1';

/** Makes cases from seeds. One in `wireOdds` has its bytes changed, and the others their tree. */
export function generator(seeds: Seed[], wireOdds: number): Target["generate"] {
  const donors = donorsOf(seeds.map(({ file }) => file));
  return (random) => ({ bytes: mutateFile(random.pick(seeds), random, donors, wireOdds) });
}

/** All that a loaded dataset says, in the order in which it was read. */
export function spell({ elements, asRead = elements, undefinedLength }: dcm.Dataset): string {
  return `{${undefinedLength}` + asRead.map((element) => {
    const { tag, vr, encoding: { layout, characterSet } } = element;
    const value = element.kind === "sequence"
      ? element.undefinedLength + element.items.map(spell).join()
      : element.kind === "encapsulated"
      ? [element.offsetTable, ...element.fragments as Uint8Array[]].map((bytes) => latin1(bytes)).join("|")
      : latin1(storedBytes(element as dcm.ValueElement));
    return ` ${tag.toString(16)} ${vr} ${layout} ${characterSet} [${value}]`;
  }).join("") + "}";
}

function outcome(result: dcm.Result<dcm.DicomFile>): string {
  if (!result.ok) return JSON.stringify(result.error);
  const { meta, dataset, transferSyntax, warnings, partial } = result.value;
  return [JSON.stringify(warnings), partial, transferSyntax, meta && spell(meta), spell(dataset)].join();
}

function anyOptions(random: Random): dcm.ReadOptions {
  return random.oneIn(2) ? {} : random.pick([
    () => ({ allowPartial: true }),
    () => ({ transferSyntax: random.pick([...LAYOUTS, "detect"]) }),
    () => ({ format: random.pick(["file", "dataset"] as const) }),
    () => ({ stopAt: 0x00280000 }),
    () => ({ maxDepth: random.below(3), maxElements: 5 + random.below(40) }),
    () => ({ maxValueBytes: random.below(40), allowPartial: true }),
    () => ({ convertUn: true, dictionary: dcm.unwrap(dcm.parseDictionary(DICTIONARY)) }),
    () => ({ assumeCharacterSet: "ISO_IR 144" }),
  ])();
}

/** Faults that the encoder repeats in an unedited file. */
const REPEATED =
  /No proper delimiter|not an offset table|first frame shows|items of a UN|holds no items|VR is blank|part of a value|no meta group/;
/** Those that leave no doubt about what a file says. */
const HARMLESS = /not an offset table|first frame shows the transfer syntax [\d.]+ \(|no meta group/;

/** A file with no faults but those is written as the same bytes, and any other as the same attributes. */
export function demandFaithful(file: dcm.DicomFile, bytes: Uint8Array, encode = dcm.encode): void {
  const written = encode(file);
  if (file.warnings.every(({ message }) => REPEATED.test(message)) && !dcm.syntaxTraits(file.transferSyntax).deflated) {
    const again = must(written, "A file that must round-trip cannot be written");
    if (!equalBytes(again, bytes)) demandSame(latin1(bytes), latin1(again), "A file that must round-trip changed");
  } else if (written.ok) {
    const again = must(dcm.parse(written.value), "What was written cannot be read");
    // The links of a DICOMDIR follow its records when mending the file moves them.
    const differences = dcm.compare(file.dataset, again.dataset).filter(({ path }) => !/OffsetOf\w+$/.test(path));
    demand(differences.length === 0, `Writing changed the attributes\n${JSON.stringify(differences)}`);
  }
}

/** A file that was read by a guess never verifies, and once it is put right it needs no guess. */
function demandGuessesKnown(file: dcm.DicomFile): void {
  const guess = file.warnings.find(({ message }) => REPEATED.test(message) && !HARMLESS.test(message));
  if (!guess) return;
  demand(fileAmbiguity(file), `A file could verify despite this: ${guess.message}`);
  const written = dcm.encode(file, { transferSyntax: file.transferSyntax, format: "file", removeInvalidGroups: true });
  if (!written.ok) return;
  const again = must(dcm.parse(written.value), "What was put right cannot be read");
  const left = again.warnings.find(({ message }) => /No proper delimiter|items of a UN|VR is blank/.test(message));
  demand(!left, `A fault was not put right: ${left?.message}`);
}

/** Fragments that were cut short are never taken for fragments that only lack their delimiter. */
function demandCutsRefused(file: dcm.DicomFile, bytes: Uint8Array): void {
  const pixels = dcm.getElement(file.dataset, "PixelData");
  if (pixels?.kind !== "encapsulated" || dcm.syntaxTraits(file.transferSyntax).deflated) return;
  const frames = Math.max(1, dcm.get(file.dataset, "NumberOfFrames") ?? 1);
  for (const [kept, fragment] of (pixels.fragments as Uint8Array[]).slice(0, Math.min(frames, 4)).entries()) {
    if (file.dataset.asRead) return;
    const short = dcm.parse(bytes.subarray(0, fragment.byteOffset - bytes.byteOffset - 8));
    demand(!short.ok, `${kept} fragments were taken for ${frames} frames`);
  }
}

/** However the bytes arrive, the file or the error is the same. */
export async function demandOneReading(
  bytes: Uint8Array,
  random: Random,
  options: dcm.ReadOptions,
  parseStream = dcm.parseStream,
): Promise<boolean> {
  const whole = dcm.parse(bytes, options), expected = outcome(whole);
  demandSame(expected, outcome(await parseStream(cut(bytes, random), options)), "Chunks are read otherwise");
  // A UN that stays in its source cannot be converted.
  const deferAbove = options.convertUn ? Infinity : random.pick([0, 3, 100]);
  const lazy = await dcm.parseSource(dcm.memorySource(bytes), { ...options, deferAbove });
  const loaded = lazy.ok
    ? dcm.ok({ ...lazy.value, dataset: must(await dcm.load(lazy.value.dataset), "Loading failed") })
    : lazy;
  demandSame(expected, outcome(loaded), "A source is read otherwise");
  return whole.ok;
}

export async function read({ corpus = false }): Promise<Target> {
  return {
    generate: generator([...await structureSeeds(), ...corpusSeeds(corpus)], 2),
    check({ bytes }) {
      const file = dcm.parse(bytes);
      if (!file.ok) return false;
      demandFaithful(file.value, bytes);
      demandGuessesKnown(file.value);
      demandCutsRefused(file.value, bytes);
      return true;
    },
  };
}

export async function chunks({ corpus = false }): Promise<Target> {
  return {
    generate: generator([...await structureSeeds(), ...corpusSeeds(corpus)], 2),
    check: ({ bytes }, random) => demandOneReading(bytes, random, anyOptions(random)),
  };
}

export async function deflated(): Promise<Target> {
  const head = part10(dcm.TransferSyntax.DeflatedExplicitVRLittleEndian);
  const bodies = (await structureSeeds()).filter(({ file }) => file.transferSyntax === LAYOUTS[0]).map((seed) => {
    const bytes = dcm.encode(seed.file, { format: "dataset" });
    return { ...seed, bytes: bytes.ok ? bytes.value : seed.bytes };
  });
  const packed = bodies.flatMap(({ bytes }) => ([0, 9] as const).map((level) => deflateSync(bytes, { level })));
  return {
    generate(random) {
      const body = random.pick(bodies);
      const stream = random.oneIn(4)
        ? deflateSync(mutateWire(body.bytes, body, random), { level: 1, mem: 0 })
        : random.repeat<Uint8Array>(random.pick(packed), (bytes) => mutateBytes(bytes, random));
      return { bytes: concatBytes([head, random.oneIn(10) ? Uint8Array.of(0x78, 0x9c) : new Uint8Array(0), stream]) };
    },
    check: ({ bytes }, random) =>
      demandOneReading(bytes, random, random.oneIn(4) ? { maxInflatedBytes: random.below(400) } : anyOptions(random)),
  };
}
