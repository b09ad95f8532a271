import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { macStream, systemSigningEffects, verifyStream } from "../../adapters/signing/mod.ts";
import { concatBytes } from "../../core/bytes.ts";
import * as dcm from "../../core/mod.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { openVerifier, verifySignatures } from "../../sign/signatures/verify.ts";
import {
  bytesOf,
  compressed,
  edited,
  image,
  manyFrames,
  reread,
  signed,
  trust,
  verdict,
  withElement,
} from "./fixtures.ts";
import { without } from "./fixtures.ts";

const { unwrap } = dcm;
const SIGNATURE = "DigitalSignaturesSequence[0]";

/** For loops: the trusted certificate is read once. */
const verifier = unwrap(openVerifier(trust, systemSigningEffects));
const statusOf = async (file) => unwrap(await verifySignatures(reread(file), verifier)).status;

const VRS = ["LO", "US", "OB", "FL", "UT"];
const tag = fc.integer({ min: 0x1000, max: 0x100b }).map((element) => 0x00110000 + element);
const value = fc.record({
  tag,
  vr: fc.constantFrom(...VRS),
  words: fc.array(fc.constantFrom("ABCD", "wxyz"), { maxLength: 3 }),
})
  .map(({ tag, vr, words }) => dcm.rawElement(tag, vr, words.join("")));
function datasets(depth) {
  const sequence = depth && fc.tuple(tag, fc.array(datasets(depth - 1), { minLength: 1, maxLength: 3 }));
  const element = sequence ? fc.oneof(value, sequence.map((parts) => sequenceElement(...parts))) : value;
  return fc.array(element, { minLength: 1, maxLength: 4 }).map(dcm.fromElements);
}

/** Each gives the parent after one change to the element, or nothing if the change does not apply to it. */
const CHANGES = {
  remove: (parent, { tag }) => dcm.remove(parent, tag),
  retag: (parent, element) => dcm.putElement(dcm.remove(parent, element.tag), { ...element, tag: 0x00112000 }),
  flip(parent, element, n) {
    if (!element.length) return;
    const bytes = dcm.valueBytes(element).slice();
    bytes[n % bytes.length] ^= 1 << n % 8;
    return dcm.putElement(parent, dcm.rawElement(element.tag, element.vr, bytes));
  },
  grow: (parent, element) =>
    element.kind === "value" &&
    dcm.putElement(
      parent,
      dcm.rawElement(element.tag, element.vr, concatBytes([dcm.valueBytes(element), new Uint8Array(4)])),
    ),
  retype: (parent, element, n) =>
    element.kind === "value" &&
    dcm.putElement(parent, { ...element, vr: [...VRS, "UN"].filter((vr) => vr !== element.vr)[n % VRS.length] }),
  addItem: (parent, element, n) =>
    element.items &&
    dcm.putElement(parent, { ...element, items: element.items.toSpliced(n % 3, 0, dcm.EMPTY_DATASET) }),
  dropItem: (parent, element) => element.items && dcm.putElement(parent, { ...element, items: element.items.slice(1) }),
  addInside(parent, element, n) {
    if (!element.items) return;
    const added = dcm.rawElement([0x00100020, 0x00113000, 0x7fe10010][n % 3], n % 2 ? "LO" : "UN", n % 5 ? "AB" : "");
    const index = n % element.items.length;
    return dcm.putElement(parent, {
      ...element,
      items: element.items.with(index, dcm.putElement(element.items[index], added)),
    });
  },
};

Deno.test("no change to a signed value, and no element added to or removed from a signed item, verifies", async () => {
  const applied = new Set();
  const change = fc.constantFrom(...Object.keys(CHANGES));
  await fc.assert(
    fc.asyncProperty(datasets(3), change, fc.nat(), fc.nat(), async (dataset, name, pick, n) => {
      const visits = [...dcm.walk(dataset)];
      const { element, parent, itemPath } = visits[pick % visits.length];
      fc.pre(!!CHANGES[name](parent, element, n));
      const file = await signed(dcm.createFile(dataset));
      assert.equal(await statusOf(file), "verified");
      const changed = unwrap(dcm.updateAt(file.dataset, itemPath, (item) => CHANGES[name](item, element, n)));
      assert.equal(await statusOf({ ...file, dataset: changed }), "failed");
      applied.add(name);
    }),
    { seed: 3, numRuns: 400 },
  );
  assert.equal(applied.size, Object.keys(CHANGES).length);
});

Deno.test("whichever byte of a signed file changes, it fails or still says the same", async () => {
  const content = async ({ dataset }) => concatBytes(await Array.fromAsync(unwrap(macStream(dataset)).chunks, unwrap));
  for (const [index, file] of [await signed(image(), { purpose: 1 }), await signed(compressed())].entries()) {
    const bytes = bytesOf(file, { format: "dataset", lengths: "undefined" });
    const head = bytesOf(file).length - bytesOf(file, { format: "dataset" }).length;
    const whole = concatBytes([bytesOf(file).subarray(0, head), bytes]);
    const original = await content(file);
    let harmless = 0;
    const { der } = trust.trusted[0];
    const certificate = Buffer.from(whole).indexOf(der);
    for (let at = head; at < whole.length; at++) {
      // Both files hold the same certificate.
      if (index > 0 && at === certificate) at += der.length;
      const changed = whole.with(at, whole[at] ^ 1 << at % 8);
      const read = dcm.parse(changed);
      const report = read.ok ? await verifySignatures(read.value, verifier) : read;
      if (at % 5 === 0 && !report.value?.verified) {
        assert.ok(!(await verifyStream([changed], trust)).value?.verified, `${at}`);
      }
      if (!report.value?.verified) continue;
      assert.deepEqual(await content(read.value), original, `byte ${at}`);
      harmless++;
    }
    // What is left are reserved bytes, the lengths of delimiters, and the name of the MAC's transfer syntax.
    assert.ok(harmless < bytes.length / 20, `${harmless} of ${bytes.length}`);
  }
});

Deno.test("a second element with a signed tag never passes, wherever it stands", async () => {
  const file = reread(await signed(image()));
  const twice = (element) => (item) => ({ ...item, asRead: [...item.elements, element] });
  const name = dcm.rawElement("PatientName", "PN", "Other^Name");
  const uid = dcm.rawElement("SeriesInstanceUID", "UI", "2.25.9");
  const pixels = dcm.rawElement("PixelData", "OW", "ab");
  for (const [path, element] of [[[], name], [[], pixels], ["ReferencedSeriesSequence[1]", uid]]) {
    const bytes = bytesOf({ ...file, dataset: unwrap(dcm.updateAt(file.dataset, path, twice(element))) });
    const read = unwrap(dcm.parse(bytes));
    assert.match((await verdict(read)).message, /holds .* twice/);
    assert.ok(!(await verifyStream([bytes], trust)).value?.verified);
    assert.ok((await verdict(reread(await signed(read)))).verified, "signing drops the second");
  }
});

Deno.test("a signed element cannot be hidden in the signature's own item", async () => {
  const file = await signed(image({ PixelData: undefined }));
  const last = dcm.getElement(file.dataset, "PixelRepresentation");
  const moved = unwrap(
    dcm.updateAt(without(file, "PixelRepresentation").dataset, SIGNATURE, (item) => dcm.putElement(item, last)),
  );
  assert.match((await verdict({ ...file, dataset: moved })).message, /PixelRepresentation does not belong/);
});

Deno.test("the unsigned list of signed tags cannot make anything look covered", async () => {
  const file = await signed(image());
  const path = "MACParametersSequence[0].DataElementsSigned";
  for (
    const element of [
      dcm.rawElement("StudyID", "UN", "ab"),
      dcm.rawElement(0x00041130, "CS", "AB"),
      dcm.rawElement("StudyID", "SH", ""),
    ]
  ) {
    const listed = edited(withElement(file, element), path, [...dcm.getAt(file.dataset, path), element.tag]);
    assert.equal((await verdict(listed)).status, "failed");
  }
});

Deno.test("what the standard keeps out of a MAC is reported where it hides", async () => {
  const file = await signed(image());
  const hide = (path, element) => ({
    ...file,
    dataset: unwrap(dcm.updateAt(file.dataset, path, (item) => dcm.putElement(item, element))),
  });
  const inItem = hide("ReferencedSeriesSequence[0]", dcm.rawElement("FileSetID", "CS", "AB"));
  assert.deepEqual((await verdict(inItem)).uncovered, ["ReferencedSeriesSequence[0].FileSetID"]);
  assert.equal((await verdict(inItem, { requireCoverage: true })).verified, false);
  const asPadding = hide([], sequenceElement(0xfffcfffc, [image().dataset]));
  assert.deepEqual((await verdict(asPadding)).uncovered, ["DataSetTrailingPadding"]);
  const inParameters = hide("MACParametersSequence[0]", dcm.rawElement("PatientID", "LO", "P2"));
  assert.deepEqual((await verdict(inParameters)).uncovered, ["MACParametersSequence[0].PatientID"]);
});

Deno.test("only a signature that was made with gaps is read with gaps", async () => {
  const gapped = await signed(manyFrames(), { dcmtkGaps: true });
  const { verified, uncovered: [gap] } = await verdict(gapped);
  assert.ok(verified);
  assert.equal((await verdict(edited(gapped, "PatientID", "P2"))).verified, false);
  const whole = await signed(manyFrames());
  assert.deepEqual((await verdict(whole)).uncovered, []);
  assert.equal((await verdict(edited(whole, `${gap}[0].TextValue`, "Added"))).verified, false);
  assert.deepEqual((await verdict(await signed(gapped))).uncovered, []);
});
