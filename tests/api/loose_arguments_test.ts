// Ways of calling that types forbid, but that work in JavaScript with 0.1.0.
import assert from "node:assert/strict";
import { readConcatenation, readDicomFile, scanConcatenations, writeConcatenation } from "../../adapters/files/mod.ts";
import { attempt } from "../../core/result.ts";
import * as dcm from "../../mod.ts";
import { multiFrame, split } from "../iod/concatenation/fixtures.ts";
import { build, minimalInput } from "../iod/fixtures.ts";
import { inTemporaryFolder } from "../support/peers.ts";
import { assertFails } from "../support/results.ts";

const { unwrap } = dcm;
const file = build(minimalInput()), bytes = unwrap(dcm.encode(file));

Deno.test("a function can be given to map, which passes an index where the options are", async () => {
  const files = [bytes, bytes].map(dcm.parse).map(unwrap);
  assert.deepEqual(files.map(({ warnings }) => warnings), [[], []]);
  assert.deepEqual(files.map(dcm.encode).map(unwrap), [bytes, bytes]);
  assert.deepEqual(files.map(dcm.validate).map(({ valid }) => valid), [true, true]);
  const [first, second] = (await Promise.all(files.map(dcm.readImage))).map(unwrap);
  assert.deepEqual([second.samples, first.warnings], [first.samples, []]);
  assert.match(second.warnings[0].message, /The number 1 was ignored.*\{ frame: 1 \}/);
});

Deno.test("null and false stand for what is left out", () =>
  inTemporaryFolder(async (folder) => {
    Deno.writeFileSync(`${folder}/a.dcm`, bytes);
    assert.equal(dcm.get(unwrap(await readDicomFile(`${folder}/a.dcm`, null)).dataset, "Rows"), 4);
    assert.equal(dcm.get(unwrap(dcm.parse(bytes, false)).dataset, "Rows"), 4);
    const json = unwrap(dcm.toJson(file.dataset, { bulkDataUri: null }));
    assert.equal(dcm.get(unwrap(dcm.fromJson(json, { bulkData: null })), "Rows"), 4);
    unwrap(await unwrap(dcm.readEnhancedCt(file, { decodeFrame: null })).readFrame(0));
    const less = dcm.remove(file.dataset, false, "Rows", undefined, null);
    assert.deepEqual([dcm.has(less, "Rows"), less.elements.length], [false, file.dataset.elements.length - 1]);
  }));

Deno.test("a look-up finds nothing in a missing item, or under a missing key", () => {
  const dataset = unwrap(dcm.createDataset({ ContentSequence: [] }));
  const [item] = dcm.get(dataset, "ContentSequence"), pointer = dcm.get(dataset, "FrameIncrementPointer")?.[0];
  for (const find of [dcm.get, dcm.getAt, dcm.getElementAt]) assert.equal(find(item, "TextValue"), undefined);
  assert.deepEqual([dcm.getElement(dataset, pointer), dcm.has(dataset, pointer)], [undefined, false]);
  assert.deepEqual([dcm.lookUpTag(pointer), dcm.lookUpKeyword(undefined)], [undefined, undefined]);
  assert.throws(() => dcm.get(file, "Rows"), /pass its dataset/);
});

Deno.test("the options of a scan also serve to read what it found", () =>
  inTemporaryFolder(async (folder) => {
    unwrap(await writeConcatenation(folder, await split(multiFrame(4), 2)));
    const options = { pattern: "*.dcm", ignoreMissingSourceUid: false };
    const [found] = (await scanConcatenations(folder, options)).concatenations;
    assert.deepEqual(unwrap(await readConcatenation(found, options)).warnings, []);
  }));

Deno.test("a bug is not passed off as a lack of memory", () => {
  assertFails(attempt("limit", "Too large", () => new Uint8Array(2 ** 53)), "limit", /Too large/);
  assertFails(attempt("limit", "Too large", () => undefined.length), "internal", /a bug in dcmkit/);
});

Deno.test("bytes that the caller has transferred away are not passed off as a bug", () => {
  const own = bytes.slice(), read = unwrap(dcm.parse(own));
  structuredClone(own, { transfer: [own.buffer] });
  for (const result of [dcm.dump(read), dcm.toJson(read.dataset), dcm.toXml(read.dataset), dcm.encode(read)]) {
    assertFails(result, "invalid-argument", /^The bytes are gone/);
  }
});
