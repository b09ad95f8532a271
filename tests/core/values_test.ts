import assert from "node:assert/strict";
import * as fc from "fast-check";
import * as dcm from "../../mod.ts";
import { parsePlainDecimals } from "../../core/values/decimal.ts";
import { assertFails } from "../support/results.ts";
import { bytes } from "../support/wire.ts";

Deno.test("a DS has at most 16 characters, and as much precision as fits", () => {
  const cases = [
    [0.000071945578383, "7.1945578383e-5"],
    [1 / 3, "0.33333333333333"],
    [-123456789.12345679, "-123456789.12346"],
    [1e21, "1e+21"],
    [0.1 + 0.2, "0.3"],
  ] as const;
  for (const [value, text] of cases) assert.equal(dcm.formatDecimal(value), text);
  assert.equal(dcm.formatDecimal(Infinity), undefined);
  fc.assert(
    fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
      const text = dcm.formatDecimal(value)!;
      assert.ok(text.length <= 16 && Math.abs(dcm.parseDecimal(text)! - value) <= Math.abs(value) * 1e-8, text);
    }),
    { seed: 1, numRuns: 2000, examples: [[Number.MAX_VALUE], [-Number.MAX_VALUE]] },
  );
});

Deno.test("the quick route through decimals gives what Number does", () => {
  fc.assert(
    fc.property(fc.array(fc.stringMatching(/^-?\d{1,7}(\.\d{0,8})?$/), { minLength: 1 }), (texts) => {
      const input = bytes("-", texts.join("\\"), "9");
      assert.deepEqual(parsePlainDecimals(input, 1, input.length - 1), texts.map(Number));
    }),
    { seed: 2, numRuns: 1000 },
  );
});

Deno.test("dates and times are read in both spellings, and impossible ones are not", () => {
  for (const text of ["19970424", "1997.04.24"]) {
    assert.deepEqual(dcm.parseDate(text), { year: 1997, month: 4, day: 24 });
  }
  for (const text of ["140438", "14:04:38"]) assert.deepEqual(dcm.parseTime(text), { hour: 14, minute: 4, second: 38 });
  assert.deepEqual(dcm.parseTime("000060.05 "), { hour: 0, minute: 0, second: 60, microsecond: 50_000 });
  for (const text of ["19000229", "20240431", "1997.0424", "970424", ""]) {
    assert.equal(dcm.parseDate(text), undefined, text);
  }
  for (const text of ["2400", "1260", "1", "1404.5"]) assert.equal(dcm.parseTime(text), undefined, text);
  for (const text of ["202413", "2024+1500", "202402301200", "20240229250000"]) {
    assert.equal(dcm.parseDateTime(text), undefined, text);
  }
  for (const text of ["2024", "202402-0330", "2024022923", "20240229235959.000001+1400"]) {
    assert.equal(dcm.formatDateTime(dcm.parseDateTime(text)!), text);
  }
  assert.equal(
    dcm.toInstant(dcm.parseDateTime("00990301003000.25+0100")!, 600).toISOString(),
    "0099-02-28T23:30:00.250Z",
  );
  const never = new Date(NaN), day = { year: 2020, month: 1, day: 1 };
  assert.deepEqual(
    [
      ...[never, { ...day, month: 13 }, { ...day, year: 20201, month: 1.5 }].map((parts) => dcm.formatDate(parts)),
      ...[never, { hour: 25 }, { hour: 1234 }, { hour: 1, microsecond: -1 }].map((parts) => dcm.formatTime(parts)),
      ...[never, { year: 202001 }, { ...day, hour: 24 }, { ...day, offsetMinutes: 900 }].map((parts) =>
        dcm.formatDateTime(parts)
      ),
      ...[dcm.parseDate, dcm.parseTime, dcm.parseDateTime].map((parse) => parse(undefined)),
    ].filter((text) => text !== undefined),
    [],
  );
  assert.deepEqual(dcm.parsePersonName(undefined), {});
  const date = new Date("2024-02-29T01:02:03.004Z");
  assert.deepEqual([dcm.formatDate(date), dcm.formatTime(date), dcm.formatTime({ hour: 1, second: 2 })], [
    "20240229",
    "010203.004000",
    "010002",
  ]);
});

Deno.test("person names come apart and go together", () => {
  const name = { family: "Phantom", prefix: "Test", phonetic: { given: "あ" } };
  assert.equal(dcm.unwrap(dcm.formatPersonName(name)), "Phantom^^^Test==^あ");
  assert.deepEqual(dcm.parsePersonName("Phantom^^^Test==^あ"), name);
  assertFails(dcm.formatPersonName({ family: "a^b" }), "invalid-value");
});

Deno.test("UIDs are version 4 UUIDs under 2.25", () => {
  assert.equal(dcm.generateUid((length) => new Uint8Array(length)), `2.25.${0x00000000000040008000000000000000n}`);
  assert.ok(dcm.isUid(dcm.newUid()) && dcm.newUid() !== dcm.newUid());
});

Deno.test("the dictionary has repeating groups, and only where they repeat", () => {
  const keywords = [0x601e3000, 0x60013000, 0x60203000, 0x002031ab, 0x00280410, 0x10001230, 0x00090010, 0x00080000].map(
    (tag) => dcm.lookUpTag(tag)?.keyword,
  );
  assert.deepEqual(keywords, [
    "OverlayData",
    undefined,
    undefined,
    "SourceImageIDs",
    "RowsForNthOrderCoefficients",
    "EscapeTriplet",
    "PrivateCreator",
    "GenericGroupLength",
  ]);
  assert.deepEqual(["(10,20)", "0010,0020", "00100020", "PatientID", "Nope"].map((text) => dcm.parseTag(text)), [
    0x00100020,
    0x00100020,
    0x00100020,
    0x00100020,
    undefined,
  ]);
  const verification = { uid: "1.2.840.10008.1.1", keyword: "Verification", type: "sop-class", retired: false };
  assert.deepEqual(["1.2.840.10008.1.1", "VERIFICATION"].map(dcm.lookUpUid), [verification, verification]);
  for (const text of [".1.1", "1.1", "1.2.840.10008.1", "c", "Storag", "c Verification", ""]) {
    assert.equal(dcm.lookUpUid(text), undefined, text);
  }
  for (const text of ["", "Row", "Rows Columns"]) assert.equal(dcm.lookUpKeyword(text), undefined, text);
  for (const [keyword, uid] of Object.entries(dcm.TransferSyntax)) assert.equal(dcm.lookUpUid(uid)?.keyword, keyword);
});

Deno.test("configuration files work as people save them", () => {
  const text =
    "top = 1\r\n# note\r\n[[ Level 2 ]] \r\n\r\n  [one]\r\n  Key A = x = y # kept \r\n  list =\r\n\t\t\ta\r\n   # note\r\n   b\r\n  KEYA = later\r\n[two]\r\n";
  const utf16 = new Uint8Array(Uint16Array.from("\ufeff" + text, (character) => character.charCodeAt(0)).buffer);
  for (
    const input of [
      bytes(text),
      bytes([0xef, 0xbb, 0xbf], text),
      utf16,
      utf16.subarray(2),
      utf16.map((_, i) => utf16[i ^ 1]),
    ]
  ) {
    const config = dcm.unwrap(dcm.parseConfig(dcm.decodeTextFile(input)));
    assert.deepEqual(config.groups.map(({ name, sections }) => [name, ...sections.map((one) => one.name)]), [["", ""], [
      "LEVEL2",
      "ONE",
      "TWO",
    ]]);
    assert.deepEqual(["keya", "LIST", "none"].map((key) => dcm.configValue(config, "level2", "One", key)), [
      "x = y # kept",
      "a\nb",
      undefined,
    ]);
  }
  assert.deepEqual(["Yes", "OFF", "1", "maybe", undefined].map(dcm.configBoolean), [
    true,
    false,
    true,
    undefined,
    undefined,
  ]);
  assertFails(dcm.parseConfig("[a]\n[b\n"), "malformed", /Line 2/);
  assert.equal(dcm.decodeTextFile(bytes("Sch\xe4del")), "Schädel");
});
