// Complete data with a faulty ending or label is read. Data that is cut short or damaged is not.
import assert from "node:assert/strict";
import { deflateSync } from "fflate";
import * as dcm from "../../core/mod.ts";
import { encodeWarnings } from "../../core/write/encode.ts";
import { fileAmbiguity, lastingAmbiguity } from "../../sign/mac/ambiguity.ts";
import { spell } from "../fuzz/targets/reading.ts";
import { assertFails } from "../support/results.ts";
import { big, bytes, encapsulated, explicit, explicitFile, implicit, implicitFile, item } from "../support/wire.ts";
import { ITEM_END, openItem, part10, PREFIX, SEQUENCE_END, u16, u32, UNDEFINED } from "../support/wire.ts";

const { encode, get, getAt, getElement, parse, TransferSyntax: TS, unwrap } = dcm;
const MODALITY = explicit(0x00080060, "CS", "CT"), ROWS = explicit(0x00280010, "US", u16(7));
const JPEG = "\xff\xd8\xff\xc0\0\x04ab-scan-\xff\xd9";
const RLE = bytes(u32(1), u32(64), new Uint8Array(58));

const frames = (count) => explicit(0x00280008, "IS", `${count} `);
const pixels = (...items) => explicit(0x7fe00010, "OB", bytes(...items), UNDEFINED);
const jpegFile = (...dataset) => part10(TS.JPEGBaseline8Bit, ...dataset);
const fragmentsOf = (file) => getElement(file.dataset, "PixelData").fragments.map((one) => String.fromCharCode(...one));

/** The outcome of reading whole, byte by byte and from a source, which must all be the same. */
async function readEveryWay(input, options = {}) {
  const summary = (read) =>
    read.ok ? [spell(read.value.dataset), read.value.transferSyntax, read.value.warnings] : read;
  const whole = parse(input, options);
  assert.deepEqual(summary(await dcm.parseStream([...input].map((b) => Uint8Array.of(b)), options)), summary(whole));
  const lazy = await dcm.parseSource(dcm.memorySource(input), { ...options, deferAbove: 0 });
  const loaded = lazy.ok ? dcm.ok({ ...lazy.value, dataset: unwrap(await dcm.load(lazy.value.dataset)) }) : lazy;
  assert.deepEqual(summary(loaded), summary(whole));
  return whole;
}

/** Reads a faulty file, which must warn, come back byte for byte, survive an edit, and never verify. */
async function tolerated(input, warning, ambiguous = true) {
  const file = unwrap(await readEveryWay(input));
  assert.match(file.warnings.map(({ message }) => message).join("\n"), warning);
  assert.deepEqual(unwrap(encode(file)), input);
  assert.equal(fileAmbiguity(file) !== undefined, ambiguous);
  const dataset = unwrap(dcm.set(file.dataset, "DataSetTrailingPadding", new Uint8Array(2)));
  assert.deepEqual(dcm.compare(unwrap(parse(unwrap(encode({ ...file, dataset })))).dataset, dataset), []);
  return file;
}

function assertPutRight(file) {
  const again = unwrap(parse(unwrap(encode(file, { transferSyntax: file.transferSyntax, format: "file" }))));
  assert.deepEqual([again.warnings, dcm.compare(again.dataset, file.dataset)], [[], []]);
}

Deno.test("whole frames need no proper delimiter", async () => {
  const padding = explicit(0xfffcfffc, "OB", "\0\0");
  const swapped = [0xff, 0xfe, 0xe0, 0xdd, 0, 0, 0, 0];
  const endings = ["", SEQUENCE_END.subarray(0, 4), ITEM_END, swapped, new Uint8Array(3), new Uint8Array(20), padding];
  for (const ending of endings) {
    const parts = [JPEG.slice(0, 6), JPEG.slice(6), JPEG + "\0\0"];
    const input = jpegFile(frames(2), pixels(item(), ...parts.map((part) => item(part))), ending);
    const file = await tolerated(input, /No proper delimiter/);
    assert.deepEqual(fragmentsOf(file), parts);
    assertPutRight(file);
  }
  await tolerated(part10(TS.RLELossless, frames(2), pixels(item(), item(RLE), item(RLE))), /No proper delimiter/);
  for (const wrap of [item, openItem]) {
    const icon = explicit(0x00880200, "SQ", wrap(pixels(item(), item(JPEG))));
    assertPutRight(await tolerated(jpegFile(icon, encapsulated([], JPEG)), /delimiter.*IconImageSequence/));
  }
});

Deno.test("fragments that are cut short or damaged stay an error, wherever the cut is", async () => {
  const head = jpegFile(frames(2)).length;
  const whole = jpegFile(frames(2), pixels(item(), item(JPEG), item(JPEG.slice(0, 6)), item(JPEG.slice(6))));
  for (let end = head + 1; end < whole.length; end++) assertFails(await readEveryWay(whole.slice(0, end)), "truncated");
  assertFails(await readEveryWay(bytes(whole, "\xfe\xff\0\xe0")), "truncated");
  assertFails(await readEveryWay(bytes(whole, "some other data")), "malformed", /damaged/);
  assertFails(parse(jpegFile(pixels(item(u32(0), u32(24)), item(JPEG)))), "truncated", /compressed data/);
  assertFails(parse(part10(TS.RLELossless, frames(2), pixels(item(), item(RLE)))), "truncated");
  assertFails(
    parse(jpegFile(explicit(0x00880200, "SQ", openItem(pixels(item(), item(JPEG))), UNDEFINED).slice(0, -8))),
    "truncated",
  );
});

Deno.test("a frame in the place of the offset table is a frame", async () => {
  for (const frame of [JPEG, "\xff\x4f\xff\x51 etc", "\0\0\0\x0cjP  ", String.fromCharCode(...RLE)]) {
    const input = jpegFile(pixels(item(frame), item("rest"), SEQUENCE_END));
    // Signatures cover the items as they are stored, so this fault does not stand in their way.
    const file = await tolerated(input, /not an offset table/, false);
    assert.deepEqual(fragmentsOf(file), [frame, "rest"]);
    assertPutRight(file);
    const lengths = [];
    const reader = dcm.createReader({ onPixels: (event) => event.kind === "fragment" && lengths.push(event.length) });
    reader.push(input);
    assert.deepEqual([reader.end().ok, lengths], [true, [0, frame.length, 4]]);
  }
  await tolerated(jpegFile(pixels(item(JPEG))), /not an offset table.*\n.*No proper delimiter/);
});

Deno.test("where no transfer syntax names the codec, the first frame does", async () => {
  const jpeg = (marker, choice) => `\xff\xd8\xff\xe0\0\x04ab\xff${marker}\0\x02\xff\xda\0\x08\x01\x01\0${choice}\0\0`;
  const j2k = (capabilities, wavelet) =>
    `\xff\x4f\xff\x51\0\x04${capabilities}\0\xff\x52\0\x0c${"\0".repeat(9)}${wavelet}`;
  const cases = [
    [jpeg("\xc0", "\0"), TS.JPEGBaseline8Bit],
    [jpeg("\xc1", "\0"), TS.JPEGExtended12Bit],
    [jpeg("\xc3", "\x01"), TS.JPEGLosslessSV1],
    [jpeg("\xc3", "\x06"), TS.JPEGLossless],
    [jpeg("\xf7", "\0"), TS.JPEGLSLossless],
    [jpeg("\xf7", "\x02"), TS.JPEGLSNearLossless],
    [j2k("\0", "\x01"), TS.JPEG2000Lossless],
    [j2k("\0", "\0"), TS.JPEG2000],
    [j2k("\x40", "\x01"), TS.HTJ2KLossless],
    [RLE, TS.RLELossless],
  ];
  for (const [frame, syntax] of cases) {
    const bare = await tolerated(bytes(MODALITY, encapsulated([], frame)), /first frame shows/, false);
    const mislabelled = await tolerated(explicitFile(encapsulated([], frame)), /against the declared/);
    assert.deepEqual([bare.transferSyntax, mislabelled.transferSyntax], [syntax, syntax]);
    assertPutRight(bare);
    assertPutRight(mislabelled);
  }
  const input = bytes(
    implicit(0x00080060, "CT"),
    implicit(0x7fe00010, bytes(item(), item(JPEG), SEQUENCE_END), UNDEFINED),
  );
  const file = await tolerated(input, /first frame shows/, false);
  assert.deepEqual(unwrap(parse(unwrap(encode(file, { format: "file" })))).warnings, []);
  const forced = unwrap(parse(input, { transferSyntax: TS.ImplicitVRLittleEndian }));
  assert.equal(forced.transferSyntax, TS.ImplicitVRLittleEndian);
});

Deno.test("the items of a UN may be in explicit VR", async () => {
  const code = bytes(explicit(0x00080100, "SH", "A1"), explicit(0x00091001, "FL", u32(0)));
  const items = bytes(openItem(), item(code), openItem(code), SEQUENCE_END);
  for (
    const input of [
      explicitFile(explicit(0x00191010, "UN", items, UNDEFINED), ROWS),
      implicitFile(implicit(0x00191010, items, UNDEFINED)),
    ]
  ) {
    const file = await tolerated(input, /items of a UN are in explicit VR/);
    assert.equal(getAt(file.dataset, "(0019,1010)[2].CodeValue"), "A1");
    assertPutRight(file);
  }
  const defined = explicitFile(explicit(0x00081140, "UN", item(code)));
  assert.equal(getAt(unwrap(parse(defined)).dataset, "ReferencedImageSequence[0].CodeValue"), "A1");
  assert.match(unwrap(parse(defined, { convertUn: true })).warnings[0].message, /explicit VR.*ReferencedImageSequence/);
  // This implicit length spells "LT".
  const long = bytes(item(implicit(0x0040a160, new Uint8Array(0x544c))), SEQUENCE_END);
  assert.deepEqual(unwrap(parse(explicitFile(explicit(0x00191010, "UN", long, UNDEFINED)))).warnings, []);
});

Deno.test("in implicit VR, text under a sequence's tag is kept as UN", async () => {
  for (const text of ["PLAIN TEXT", "NO"]) {
    const file = await tolerated(
      implicitFile(implicit(0x0040a170, text), implicit(0x0040a730, item())),
      /holds no items/,
    );
    assert.deepEqual(dcm.valueBytes(getElement(file.dataset, 0x0040a170)), bytes(text));
    assert.equal(get(file.dataset, "ContentSequence").length, 1);
    assertFails(dcm.tryGet(file.dataset, "PurposeOfReferenceCodeSequence"), "invalid-value", /not a sequence/);
    assert.match(lastingAmbiguity(file), /PurposeOfReferenceCodeSequence is no sequence/);
    assert.equal(lastingAmbiguity({ ...file, transferSyntax: TS.ExplicitVRLittleEndian }), undefined);
  }
  for (const damaged of [item("12345678").with(0, 0x41), bytes("text", u32(0))]) {
    assertFails(await readEveryWay(implicitFile(implicit(0x0040a170, damaged))), "malformed", /an item must begin/);
  }
});

Deno.test("a blank VR may have a 16-bit length", async () => {
  for (const blank of ["  ", "\0\0", "??"]) {
    const input = explicitFile(MODALITY, explicit(0x00100020, blank, "P1"), explicit(0x00191001, "  ", "1 "), ROWS);
    const file = await tolerated(input, /VR is blank, and was read as LO.*\n.*read as UN/);
    assert.deepEqual([get(file.dataset, "PatientID"), get(file.dataset, "Rows")], ["P1", 7]);
    assertPutRight(file);
  }
  await tolerated(explicitFile(MODALITY, explicit(0x00100020, "  ", ""), ROWS), /VR is blank/);
  await tolerated(explicitFile(MODALITY, explicit(0x00081140, "SQ", item(explicit(0x00100020, "  ", "P1")))), /blank/);
  const last = part10(TS.ExplicitVRBigEndian, big(0x00080060, "CS", "CT"), big(0x00280010, "  ", [1, 2]));
  assert.equal(get((await tolerated(last, /VR is blank/)).dataset, "Rows"), 258);
  assertFails(
    await readEveryWay(explicitFile(MODALITY, explicit(0x00100020, "  ", "P1", 4))),
    "truncated",
    /irregular/,
  );
  // The lengths of these implicit elements begin with two blanks, and with two zeros.
  for (const length of [0x2020, 0x10000]) {
    const file = unwrap(parse(explicitFile(MODALITY, implicit(0x00191001, new Uint8Array(length).fill(7)), ROWS)));
    assert.equal(getElement(file.dataset, 0x00191001).length, length);
  }
});

Deno.test("DICM at byte 128 of a bare dataset is part of a value", async () => {
  for (const text of ["x".repeat(120) + "DICM Street ", "x".repeat(120) + "DICM"]) {
    const file = await tolerated(bytes(implicit(0x00080081, text), implicit(0x00280010, u16(7))), /part of a value/);
    assert.deepEqual([get(file.dataset, "InstitutionAddress"), get(file.dataset, "Rows")], [text.trim(), 7]);
  }
  const preamble = explicitFile(ROWS);
  preamble.set(MODALITY);
  assert.deepEqual(unwrap(parse(preamble)).warnings, []);
  assert.equal(unwrap(parse(bytes(PREFIX, MODALITY))).preamble.length, 128);
});

Deno.test("an attribute that occurs twice is named wherever it stands, and again when writing drops it", () => {
  const id = (text) => explicit(0x00100020, "LO", text);
  const file = unwrap(parse(explicitFile(explicit(0x00081140, "SQ", item(id("P1"), ROWS, MODALITY, id("P2"))))));
  assert.match(file.warnings[1].message, /occurs twice.*\[0\].PatientID/);
  assert.deepEqual(unwrap(encodeWarnings(file)), []);
  const dropped = unwrap(encodeWarnings(file, { transferSyntax: TS.ImplicitVRLittleEndian }));
  assert.deepEqual(dropped.map(({ path }) => path), ["ReferencedImageSequence[0].PatientID"]);
});

Deno.test("input of another format is called by its name", () => {
  const cases = [["PK\x03\x04", /ZIP/], ["\x1f\x8b\x08", /gzip/], ['[{"00100010"', /JSON/], [
    "<!DOCTYPE html>",
    /web page/,
  ]];
  for (const [start, name] of cases) assertFails(parse(bytes(start, " ".repeat(200))), "malformed", name);
});

Deno.test("a length that cannot fit maxInflatedBytes is refused before its value is inflated", async () => {
  const zeros = new Uint8Array(100_000), options = { maxInflatedBytes: 200_000 };
  const heads = [
    explicit(0x7fe00010, "OB", "", 0xfffffff0),
    explicit(0x0040a730, "SQ", "", 300_000),
    explicit(0x0040a730, "SQ", implicit(0xfffee000, "", 300_000), UNDEFINED),
    pixels(item(), implicit(0xfffee000, "", 300_000)),
  ];
  for (const head of heads) {
    const input = part10(TS.DeflatedExplicitVRLittleEndian, deflateSync(bytes(MODALITY, head, zeros)));
    assertFails(await readEveryWay(input, options), "limit", /A length of \d+ bytes.*maxInflatedBytes/);
    const partial = unwrap(await readEveryWay(input, { ...options, allowPartial: true }));
    assert.deepEqual([partial.partial, get(partial.dataset, "Modality")], [true, "CT"]);
    assertFails(parse(input, { maxInflatedBytes: 50_000, allowPartial: true }), "limit");
  }
  const exact = bytes(MODALITY, explicit(0x7fe00010, "OB", zeros));
  assert.ok(
    parse(part10(TS.DeflatedExplicitVRLittleEndian, deflateSync(exact)), { maxInflatedBytes: exact.length }).ok,
  );
});

Deno.test("a deflated dataset keeps no more bytes than it inflates to", () => {
  const values = Array.from(
    { length: 12 },
    (_, i) => dcm.rawElement(0x00091000 + i, "OB", new Uint8Array(i % 2 ? 2 : 3e6).fill(i)),
  );
  const input = unwrap(
    encode(dcm.createFile(dcm.fromElements(values), TS.DeflatedExplicitVRLittleEndian), { compressionLevel: 1 }),
  );
  const { dataset } = unwrap(parse(input));
  assert.deepEqual(dcm.compare(dataset, dcm.fromElements(values)), []);
  const kept = [...new Set(dataset.elements.map(({ buffer }) => buffer.buffer))].reduce(
    (sum, one) => sum + one.byteLength,
    0,
  );
  assert.ok(kept < 18.1e6, `${kept}`);
});

Deno.test("text that is padded with the wrong byte is a problem", () => {
  const problems = (vr, text) =>
    dcm.checkElement(dcm.rawElement(0x00091001, vr, text)).map(({ message }) => message).join();
  for (const [vr, text] of [["LO", "ABC\0"], ["CS", "A\0\\B"], ["DS", "1\0"], ["UT", "AB\0 "], ["SH", "\0\0"]]) {
    assert.match(problems(vr, text), /padded with NUL/);
  }
  assert.match(problems("UI", "1.2 "), /padded with a space/);
  for (const [vr, text] of [["LO", "A B "], ["UI", "1.2\0"], ["UT", "A \\ "]]) assert.equal(problems(vr, text), "");
});
