// A marker goes into every attribute of Table E.1-1 and every other hiding place. None may come out.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { defaultCodecs as codecs } from "../../adapters/codecs/mod.ts";
import { latin1, latin1Bytes } from "../../core/bytes.ts";
import { implicitVr } from "../../core/dictionary/dictionary.ts";
import { VRS } from "../../core/dictionary/vr.ts";
import { padded, sequenceElement } from "../../core/values/raw.ts";
import { ATTRIBUTE_ACTIONS } from "../../deid/tables/generated/annex_e.ts";
import * as dcm from "../../mod.ts";
import { SHARED, testWith } from "../support/peers.ts";
import { TEXT_SAMPLES } from "../support/samples.ts";
import { bytes, explicit, implicit, item } from "../support/wire.ts";
import { plantIn } from "./codestreams.ts";
import { ALLOW_ALL, CLEANING, CT, deidentified, fileWith, image, searchable } from "./support.ts";

const WORD = "QZXMARKQ", DIGITS = "9753197531", DATE = "19310727", TIME = "031707";
/** The word also as it is after swapping two, four or eight bytes. */
const FOUND = new RegExp([WORD, "ZQMXRAQK", "MXZQQKRA", "QKRAMXZQ", DIGITS, DATE, TIME, "117Y"].join("|"), "i");
const TABLE = Object.values(ATTRIBUTE_ACTIONS).join().split(",").map((hex) => parseInt(hex, 16));
const SYNTAXES = Object.values(dcm.TransferSyntax).filter((uid) => uid !== dcm.TransferSyntax.JPEGExtended12Bit);
/** Plain objects, and those in which many of the attributes are required and so get dummies. */
const CLASSES = [CT, `${CT}.1`, "1.2.840.10008.5.1.4.1.1.88.33", "1.2.840.10008.5.1.4.1.1.481.10", "1.2.3.99"];
/** Sequences that stay, that are cleaned, that get dummies, and that go. */
const WRAPPERS = [0x00081115, 0x52009229, 0x00082112, 0x0040a730, 0x0040a073, 0x00400275, 0x00700001, 0x00091010];

const raw = (tag: number, vr: dcm.Vr, value: string | Uint8Array) =>
  dcm.rawElement(tag, vr as "LO", padded(typeof value === "string" ? new TextEncoder().encode(value) : value, vr));

function marked(tag: number, text: string): dcm.Element {
  const vr = implicitVr(dcm.lookUpTag(tag));
  if (vr === "SQ") {
    return sequenceElement(tag, [
      dcm.fromElements([raw(0x00100010, "PN", text), raw(0x00081155, "UI", `1.2.${DIGITS}`)]),
    ]);
  }
  const special =
    { UI: `1.2.${DIGITS}`, DS: DIGITS, IS: DIGITS, DA: DATE, DT: DATE + TIME, TM: TIME, AS: "117Y" }[vr as string];
  return raw(tag, vr, special ?? (VRS[vr].localized ? text : WORD));
}

/** The table's attributes, and what it does not list. */
function payload(text: string): dcm.Element[] {
  const code = dcm.fromElements([raw(0x00080100, "SH", WORD), raw(0x00080102, "SH", "L"), raw(0x00080104, "LO", text)]);
  const icon = dcm.fromElements([raw(0x7fe00010, "OB", WORD)]);
  return [
    ...TABLE.filter((tag) => tag >>> 16 >= 8 && tag !== 0xfffcfffc).map((tag) => marked(tag, text)),
    ...[0x00401101, 0x00080082, 0x00081084].map((tag) => sequenceElement(tag, [code])),
    sequenceElement(0x00880200, [icon]),
    sequenceElement(0x04000500, [dcm.fromElements([raw(0x04000520, "OB", WORD)])]),
    sequenceElement(0x4ffe0001, [dcm.fromElements([raw(0x04000015, "CS", WORD)])]),
    raw(0x00041500, "CS", WORD),
    ...[raw(0x00110010, "LO", text), raw(0x00111001, "OB", WORD), raw(0x00132001, "LO", text)],
    ...[raw(0x50003000, "OB", WORD), raw(0x50020022, "LO", text)],
    ...[raw(0x60003000, "OW", WORD), raw(0x601e4000, "LT", text), raw(0x60021500, "LO", text)],
    // Newer than the dictionary, and in it but not in the table.
    ...[raw(0x00109f01, "LO", text), raw(0x00109f02, "UN", WORD), sequenceElement(0x00109f03, [code])],
    ...[0x0040a067, 0x00080404, 0x00081167, 0x00081190, 0x00620006, 0x00100033].map((tag) => marked(tag, text)),
  ];
}

function nest(elements: dcm.Element[], wrappers: number[], asUn: boolean, terms: string): dcm.Element[] {
  return wrappers.reduce((inner, tag, level) => {
    const dataset = dcm.fromElements(inner);
    if (!asUn || level > 0) return [sequenceElement(tag, [dataset])];
    const own = dcm.unwrap(dcm.set(dataset, "SpecificCharacterSet", terms.split("\\")));
    const file = { dataset: own, transferSyntax: dcm.TransferSyntax.ImplicitVRLittleEndian, warnings: [] };
    return [raw(tag, "UN", item(dcm.unwrap(dcm.encode(file, { format: "dataset" }))))];
  }, elements);
}

const PIXELS = Uint8Array.from({ length: 2 * 32 * 32 }, (_, at) => at * 7 % 251);
const images = new Map<string, dcm.DicomFile>();

/** Two frames with markers in them, and a third that is not declared. */
async function markedImage(syntax: string): Promise<dcm.DicomFile> {
  const plain = fileWith(image(32, 32, { NumberOfFrames: 2, PixelData: PIXELS }));
  if (!dcm.syntaxTraits(syntax).encapsulated) {
    return {
      ...plain,
      transferSyntax: syntax,
      dataset: dcm.putElement(plain.dataset, raw(0x7fe00010, "OB", bytes(PIXELS, WORD))),
    };
  }
  const coded = dcm.unwrap(await dcm.transcode(plain, syntax, { codecs, newUid: () => "1.2.3" }));
  const stored = dcm.unwrap(dcm.storedFrames(coded.dataset)), frames = [];
  for (const index of [0, 1, 1]) frames.push(plantIn(dcm.unwrap(await stored.read(index)), WORD, index === 1));
  return { ...coded, dataset: dcm.unwrap(dcm.encapsulate(coded.dataset, frames)) };
}

async function check(
  syntax: string,
  [terms, sample]: string[],
  sopClass: string,
  wrappers: number[],
  asUn: boolean,
  clean: boolean,
) {
  const base = images.get(syntax) ?? images.set(syntax, await markedImage(syntax)).get(syntax)!;
  const text = `${WORD} ${sample}`,
    own = dcm.createDataset({ SpecificCharacterSet: terms.split("\\"), SOPClassUID: sopClass });
  const elements = [
    ...base.dataset.elements,
    ...nest(payload(text), wrappers, asUn, terms),
    ...dcm.unwrap(own).elements,
  ];
  const meta = [raw(0x00020016, "AE", WORD), raw(0x00020013, "SH", WORD), raw(0x00020102, "OB", WORD)];
  const file = {
    ...dcm.createFile(dcm.fromElements([...meta, ...elements]), syntax),
    preamble: latin1Bytes(WORD.repeat(16)),
  };
  const { layout, deflated } = dcm.syntaxTraits(syntax);
  // A tag out of order, a repeated one that would be kept, and padding.
  const tail = [[0x00101040, "LO"], [0x00280004, "CS"], [0xfffcfffc, "OB"]] as const;
  const more = deflated || layout === "explicit-big"
    ? []
    : tail.map(([tag, vr]) => layout === "implicit-little" ? implicit(tag, WORD) : explicit(tag, vr, WORD));
  const input = bytes(dcm.unwrap(dcm.encode(file)), ...more), read = dcm.unwrap(dcm.parse(input));
  assert.ok(searchable(input, syntax).split(WORD).length > 250);

  const result = await deidentified(read, { allow: ALLOW_ALL, ...clean && CLEANING });
  const said = searchable(result.bytes, syntax) + result.path + JSON.stringify(result.report);
  assert.equal(FOUND.exec(said)?.[0], undefined);
  assert.ok(!dcm.unwrap(dcm.dump(result.read)).includes(sample));
  assert.equal(result.read.transferSyntax, syntax);
  // What the new file holds on to, beyond what it writes.
  assert.doesNotMatch(
    JSON.stringify(result.file, (_, value) => value instanceof Uint8Array ? held(value) : value),
    FOUND,
  );
  return result;
}

const seen = new WeakSet<ArrayBufferLike>();
const held = ({ buffer }: Uint8Array) => seen.has(buffer) ? "" : (seen.add(buffer), latin1(new Uint8Array(buffer)));

Deno.test("no marker survives in any transfer syntax, and the pixels do", async () => {
  for (const [at, syntax] of SYNTAXES.entries()) {
    const { read } = await check(syntax, TEXT_SAMPLES[at], CLASSES[at % CLASSES.length], [], false, at % 2 === 0);
    const plain = fileWith(image(32, 32, { NumberOfFrames: 2, PixelData: PIXELS }));
    const expected = dcm.unwrap(await dcm.transcode(plain, syntax, { codecs, newUid: () => "1.2.3" }));
    const values = async (file: dcm.DicomFile, index: number) =>
      dcm.unwrap(await dcm.readPixels(file, index, { codecs })).values;
    for (const index of [0, 1]) assert.deepEqual(await values(read, index), await values(expected, index), syntax);
    assert.equal(dcm.unwrap(await dcm.unwrap(dcm.storedFrames(read.dataset)).countFrames()), 2);
  }
});

Deno.test("no marker survives at any depth, in any character set", async () => {
  for (const [at, sample] of TEXT_SAMPLES.entries()) {
    const wrappers = fc.array(fc.constantFrom(...WRAPPERS), { maxLength: 4 });
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...SYNTAXES),
        fc.constantFrom(...CLASSES),
        wrappers,
        fc.boolean(),
        fc.boolean(),
        async (syntax, ...rest) => {
          await check(syntax, sample, ...rest);
        },
      ),
      { seed: at, numRuns: 2 },
    );
  }
});

testWith(["standard"], "the generated table has every row of Table E.1-1, with its action", () => {
  const { rows } = JSON.parse(Deno.readTextFileSync(`${SHARED}standard/ps3.15-2026c/table_E.1-1.json`));
  const single = (rows as string[][]).filter(([, tag]) => !/x|g/.test(tag));
  assert.equal(rows.length - single.length, 4);
  assert.equal(TABLE.length, single.length);
  for (const [name, tag, , , basic] of single) {
    const row = Object.keys(ATTRIBUTE_ACTIONS).find((key) =>
      ATTRIBUTE_ACTIONS[key].includes(tag.replace(/\W/g, "").toUpperCase())
    );
    assert.equal(row?.split(" ")[0], basic, name);
  }
});
