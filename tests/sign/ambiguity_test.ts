// Changes that leave the hashed bytes as they were, but not what a reader sees.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { verifyStream } from "../../adapters/signing/mod.ts";
import { concatBytes } from "../../core/bytes.ts";
import * as dcm from "../../core/mod.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { feedMac } from "../../sign/mac/mac_stream.ts";
import { bytesOf, compressed, edited, image, reread, signed, trust, verdict, withElement } from "./fixtures.ts";
import { without } from "./fixtures.ts";

const { TransferSyntax, unwrap } = dcm;
const SIGNATURE = "DigitalSignaturesSequence[0]";

/** Replaces the first occurrence of some bytes, given as Latin-1. */
function patched(bytes, from, to) {
  const text = Buffer.from(bytes).toString("latin1");
  assert.ok(text.includes(from));
  return Uint8Array.from(Buffer.from(text.replace(from, () => to), "latin1"));
}

async function assertRefused(bytes, message, options = {}) {
  const report = await verdict(unwrap(dcm.parse(bytes, options)));
  assert.equal(report.status, "failed", `${message}`);
  assert.match(report.message, message);
  assert.ok(!(await verifyStream([bytes], { ...trust, ...options })).value?.verified);
  assert.ok(
    !(await verdict(unwrap(await dcm.parseSource(dcm.memorySource(bytes), { ...options, deferAbove: 0 })))).verified,
  );
}

const putAt = (file, path, element) => (
  { ...file, dataset: unwrap(dcm.updateAt(file.dataset, path, (item) => dcm.putElement(item, element))) }
);

Deno.test("a file whose structure readers understand in different ways never verifies", async () => {
  const bytes = bytesOf(await signed(image()), { lengths: "undefined" });
  const [itemEnd, sequenceEnd] = ["\xfe\xff\x0d\xe0\0\0\0\0", "\xfe\xff\xdd\xe0\0\0\0\0"];
  const rows = "\x28\0\x10\0US\x02\0\x08\0";
  const syntax = "\x02\0\x10\0UI\x14\x001.2.840.10008.1.2.1\0";
  const metaLength = `\x02\0\0\0UL\x04\0${String.fromCharCode(bytes[140])}`;
  const longerBy = (more) => metaLength.slice(0, -1) + String.fromCharCode(bytes[140] + more);
  const cases = [
    // pydicom ends the dataset at this delimiter.
    [patched(bytes, rows, itemEnd + rows), /delimiter that ends nothing/],
    [patched(bytes, itemEnd, "\xfe\xff\x0d\xe0\x08\0\0\0"), /delimiter's length/],
    [patched(bytes, itemEnd + sequenceEnd, sequenceEnd), /no delimiter of its own/],
    [patched(bytes, rows, "\x28\0\x10\0\x02\0\0\0\x08\0"), /has no VR/],
    // A reader that takes this VR to have a short header finds another attribute in the value.
    [patched(bytes, "\x28\0\x02\0US", "\x28\0\0\0ZZ\0\0\0\0\0\0\x28\0\x02\0US"), /unknown VR/],
    // A reader that stops at the pixel data never comes to this one.
    [concatBytes([patched(bytes, rows, ""), Buffer.from(rows, "latin1")]), /out of order/],
    [patched(bytes, syntax, syntax.replace("2.1\0", "2.2\0")), /declares the transfer syntax/],
    [patched(patched(bytes, syntax, syntax + syntax), metaLength, longerBy(28)), /occurs twice/],
    [patched(bytes, metaLength, longerBy(18)), /meta group's length/],
  ];
  for (const [changed, message] of cases) {
    await assertRefused(changed, message);
    const again = await signed(unwrap(dcm.parse(changed)));
    assert.ok((await verdict(reread(again))).verified, `signing writes a regular file: ${message}`);
  }
});

Deno.test("nor does one whose fault is inside a UN that is converted", async () => {
  const file = await signed(image());
  const series = dcm.getElement(file.dataset, "ReferencedSeriesSequence");
  const [first, second] = series.items;
  const asRead = [...second.elements, dcm.rawElement("SeriesInstanceUID", "UI", "2.25.9")];
  const alone = reread(dcm.createFile(dcm.fromElements([series]), TransferSyntax.ImplicitVRLittleEndian));
  const value = (items) => bytesOf(withElement(alone, { ...series, items }), { format: "dataset" }).subarray(8);
  const asUn = (bytes) => bytesOf(withElement(file, dcm.rawElement(series.tag, "UN", bytes)));
  const options = { convertUn: true };
  assert.ok((await verdict(unwrap(dcm.parse(asUn(value(series.items)), options)))).verified);
  await assertRefused(asUn(value([first, { ...second, asRead }])), /twice/, options);
  const stray = concatBytes([Buffer.from("feffdde000000000", "hex"), value(series.items)]);
  await assertRefused(asUn(stray), /ends nothing/, options);
});

Deno.test("a number cannot lose its last byte to the padding", async () => {
  const file = await signed(image({ PixelRepresentation: 1 }));
  const bytes = patched(bytesOf(file), "\x28\0\x03\x01US\x02\0\x01\0", "\x28\0\x03\x01US\x01\0\x01");
  assert.equal(dcm.get(unwrap(dcm.parse(bytes)).dataset, "PixelRepresentation"), undefined);
  await assertRefused(bytes, /PixelRepresentation has an odd length/);

  const again = await signed(unwrap(dcm.parse(bytes)));
  assert.ok((await verdict(reread(again))).verified);
  const odd = withElement(image(), dcm.rawElement("PixelRepresentation", "US", Uint8Array.of(1)));
  assert.ok((await verdict(await signed(odd))).verified, "signing pads it");
});

Deno.test("signed attributes cannot vanish into the fragments of an icon", async () => {
  const pixels = dcm.getElement(compressed().dataset, "PixelData");
  const shared = [{ PixelValueTransformationSequence: [{ RescaleIntercept: -1024 }] }];
  const withIcon = (file, icon) => withElement(file, sequenceElement("IconImageSequence", [dcm.fromElements([icon])]));
  const file = await signed(withIcon(edited(compressed(), "SharedFunctionalGroupsSequence", shared), pixels));
  assert.ok((await verdict(reread(file))).verified);

  const hashed = async (subject) => {
    const chunks = [];
    const elements = subject.dataset.elements.filter(({ tag }) => tag >= 0x00880200 && tag !== 0x4ffe0001);
    await feedMac(elements, { layout: "explicit-little" }, (chunk) => chunks.push(chunk.slice()));
    return Buffer.from(concatBytes(chunks));
  };
  const original = await hashed(file);
  const ends = Buffer.from("feffdde0feffdde0", "hex");
  const swallowed = original.subarray(original.indexOf(ends), original.indexOf(ends, original.indexOf(ends) + 8));
  const fragments = pixels.fragments.with(-1, concatBytes([pixels.fragments.at(-1), swallowed]));
  const forged = withIcon(without(file, "SharedFunctionalGroupsSequence"), { ...pixels, fragments });
  assert.deepEqual(await hashed(forged), original);
  await assertRefused(bytesOf(forged), /IconImageSequence\[0\].PixelData holds the bytes of a delimiter/);
});

Deno.test("nothing hides unreported in the items that describe signatures", async () => {
  const original = image({ OriginalAttributesSequence: [{ ModifyingSystem: "dcmkit" }] });
  const file = await signed(original, { purpose: 1 });
  assert.deepEqual((await verdict(file)).uncovered, []);
  const payload = [unwrap(dcm.createDataset({ RescaleSlope: 2 }))];
  const fragments = dcm.getElement(compressed().dataset, "PixelData");
  const [parameters] = dcm.get(file.dataset, "MACParametersSequence");
  const spare = dcm.fromElements([sequenceElement("MACAlgorithm", payload)]);
  for (
    const [path, element, expected] of [
      [SIGNATURE, sequenceElement("CertifiedTimestampType", payload), `${SIGNATURE}.CertifiedTimestampType`],
      [
        SIGNATURE,
        sequenceElement("MACParametersSequence", payload),
        `${SIGNATURE}.MACParametersSequence[0].RescaleSlope`,
      ],
      [
        `${SIGNATURE}.DigitalSignaturePurposeCodeSequence[0]`,
        dcm.rawElement("FileSetID", "CS", "AB"),
        `${SIGNATURE}.DigitalSignaturePurposeCodeSequence[0].FileSetID`,
      ],
      [[], sequenceElement("MACParametersSequence", [parameters, spare]), "MACParametersSequence[1].MACAlgorithm"],
      [
        "OriginalAttributesSequence[0]",
        sequenceElement("DigitalSignaturesSequence", payload),
        "OriginalAttributesSequence[0].DigitalSignaturesSequence",
      ],
      [[], { ...fragments, tag: 0xfffcfffc }, "DataSetTrailingPadding"],
    ]
  ) {
    const report = await verdict(putAt(file, path, element), { requireCoverage: true });
    assert.deepEqual([report.status, report.uncovered], ["not-covered", [expected]]);
    assert.deepEqual(report.signatures[0].uncovered, [expected]);
  }
});

Deno.test("a signed dataset that is wrapped in another file does not speak for that file", async () => {
  const { dataset } = await signed(image());
  const wrapper = withElement(image({ PatientID: "P2" }), sequenceElement("ReferencedStudySequence", [dataset]));
  const { message, uncovered } = await verdict(reread(wrapper));
  assert.match(message, /the main dataset is not signed/);
  assert.ok(uncovered.includes("PatientID") && uncovered.includes("PixelData"));
});

Deno.test("a faulty ending or label that the reader gets past does not get past verifying", async () => {
  const frame = Buffer.from("\xff\xd8\xff\xc0\0\x04ab-scan-\xff\xd9\0", "latin1");
  const source = compressed(), pixels = dcm.getElement(source.dataset, "PixelData");
  const jpeg = withElement(edited(source, "NumberOfFrames", 1), {
    ...pixels,
    offsetTable: new Uint8Array(0),
    fragments: [frame],
  });
  const file = await signed(jpeg), bytes = bytesOf(file);
  assert.ok((await verdict(reread(file))).verified);
  const cases = [
    [patched(bytes, "\xd9\0\xfe\xff\xdd\xe0\0\0\0\0", "\xd9\0"), /No proper delimiter/],
    [patched(bytes, "\x28\0\x10\0US", "\x28\0\x10\0  "), /VR is blank/],
  ];
  for (const [changed, message] of cases) {
    await assertRefused(changed, message);
    assert.ok((await verdict(reread(await signed(unwrap(dcm.parse(changed)))))).verified, `signed anew: ${message}`);
  }
});

Deno.test("a file that would stay irregular is not signed", async () => {
  const text = withElement(image(), dcm.rawElement("PurposeOfReferenceCodeSequence", "UN", "PLAIN TEXT"));
  assert.ok((await verdict(reread(await signed(text)))).verified);
  const implicit = unwrap(dcm.parse(bytesOf(text, { transferSyntax: TransferSyntax.ImplicitVRLittleEndian })));
  await assert.rejects(signed(implicit), /PurposeOfReferenceCodeSequence is no sequence/);
});
