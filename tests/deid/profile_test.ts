// The actions of the Basic Profile and of its options.
import assert from "node:assert/strict";
import { PROFILE_OPTIONS } from "../../adapters/deidentify.ts";
import { latin1 } from "../../core/bytes.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { headPhantom } from "../../examples/phantom.ts";
import * as dcm from "../../mod.ts";
import { implicit, item } from "../support/wire.ts";
import { after, codesOf, deidentified, errorsOf, fileWith, outcomeOf } from "./support.ts";

Deno.test("X/Z/D follows the attribute's type in the object's own IOD", async () => {
  const input = {
    DeviceSerialNumber: "SN-7731",
    ContentDate: "20240229",
    StudyDate: "20240229",
    SeriesDate: "20240229",
  };
  const values = (dataset: dcm.Dataset) =>
    Object.keys(input).map((key) =>
      dcm.has(dataset, key as dcm.Keyword) && (dcm.get(dataset, key as "StudyDate") ?? "")
    );
  assert.deepEqual(values(await after(input)), [false, "", "", false]);
  const phantom = headPhantom({ size: 8, frames: 2 });
  const enhanced = await deidentified({ ...phantom, dataset: dcm.unwrap(dcm.setAll(phantom.dataset, input)) });
  assert.deepEqual(values(enhanced.dataset), ["REMOVED", "19000101", "", false]);
  assert.deepEqual([...errorsOf(enhanced.read)], []);
});

Deno.test("each option keeps what is its own and no more, and is recorded", async () => {
  const input = {
    StationName: "CT-NORTH-2",
    InstitutionName: "La Mancha General",
    PatientWeight: 61,
    SeriesDate: "20240229",
    SeriesDescription: "Head axial",
    FrameOfReferenceUID: "1.2.3.4.9",
    PatientBirthDate: "19470929",
  };
  const expected: Record<string, [string, string?]> = {
    retainUids: ["113110", "FrameOfReferenceUID"],
    retainDeviceIdentity: ["113109", "StationName"],
    retainInstitutionIdentity: ["113112", "InstitutionName"],
    retainPatientCharacteristics: ["113108", "PatientWeight"],
    retainFullDates: ["113106", "SeriesDate"],
    retainModifiedDates: ["113107"],
    retainSafePrivate: ["113111"],
    cleanDescriptors: ["113105", "SeriesDescription"],
    cleanStructuredContent: ["113104"],
    cleanGraphics: ["113103"],
  };
  for (const name of PROFILE_OPTIONS) {
    const dataset = await after(input, { [name]: true }), [recorded, ...kept] = expected[name];
    assert.deepEqual(
      Object.entries(input).filter(([key, value]) => dcm.get(dataset, key as "StationName") === value).map(([key]) =>
        key
      ),
      kept,
    );
    assert.deepEqual(codesOf(dataset), ["113100", recorded]);
    const dates = { retainFullDates: "UNMODIFIED", retainModifiedDates: "MODIFIED" }[name as string] ?? "REMOVED";
    assert.equal(dcm.get(dataset, "LongitudinalTemporalInformationModified"), dates);
    assert.equal(dcm.get(dataset, "PatientIdentityRemoved"), "YES");
  }
});

Deno.test("UIDs that the standard assigned, and those of kinds, stay", async () => {
  const dataset = await after({
    FrameOfReferenceUID: "1.2.840.10008.1.4.1.1",
    SourceImageSequence: [{ ReferencedSOPClassUID: "1.3.12.2.1107.5.9.1", ReferencedSOPInstanceUID: "1.2.3.4.3" }],
  });
  assert.equal(dcm.get(dataset, "FrameOfReferenceUID"), "1.2.840.10008.1.4.1.1");
  assert.equal(dcm.getAt(dataset, "SourceImageSequence[0].ReferencedSOPClassUID"), "1.3.12.2.1107.5.9.1");
  assert.equal(
    dcm.getAt(dataset, "SourceImageSequence[0].ReferencedSOPInstanceUID"),
    dcm.get(dataset, "SOPInstanceUID"),
  );
});

Deno.test("a class UID that is stored as other text stays", async () => {
  const uid = "2.25.192486705420057388397689754201758049050",
    file = fileWith({}, dcm.rawElement("SOPClassUID", "LO", uid));
  assert.equal(dcm.get((await deidentified(file, { allow: ["unknown-class"] })).dataset, "SOPClassUID"), uid);
});

Deno.test("safe private attributes stay with their creators, in any block, and in implicit VR", async () => {
  const file = fileWith(
    {},
    dcm.rawElement(0x70530010, "LO", "Quixote Clinic"),
    dcm.rawElement(0x70530011, "LO", "Philips PET Private Group "),
    dcm.rawElement(0x70531000, "DS", "11"),
    dcm.rawElement(0x70531100, "DS", "0.25"),
    dcm.rawElement(0x70531101, "LO", "Sancho"),
    dcm.rawElement(0x70531109, "UN", "Sancho"),
    dcm.rawElement(0x70531102, "UN", item(implicit(0x00100030, "19470929"), implicit(0x00180081, "12"))),
  );
  for (const transferSyntax of [dcm.TransferSyntax.ExplicitVRBigEndian, dcm.TransferSyntax.ImplicitVRLittleEndian]) {
    const read = dcm.unwrap(dcm.parse(dcm.unwrap(dcm.encode(file, { transferSyntax }))));
    const { file: { dataset }, bytes } = await deidentified(read, { retainSafePrivate: true });
    assert.deepEqual(dataset.elements.map(({ tag }) => tag).filter((tag) => tag >>> 16 === 0x7053), [
      0x70530011,
      0x70531100,
      0x70531102,
    ]);
    assert.deepEqual(dcm.unwrap(dcm.valuesOf(dcm.getElement(dataset, 0x70531100)!)), [0.25]);
    assert.doesNotMatch(latin1(bytes), /Sancho|Quixote|19470929/);
  }
});

Deno.test("a path is made of well-formed UIDs alone", async () => {
  const file = fileWith(
    { SeriesInstanceUID: null },
    dcm.rawElement("StudyInstanceUID", "UI", "../../Quixote "),
    dcm.rawElement("SOPInstanceUID", "UI", ".."),
  );
  assert.match((await deidentified(file, { retainUids: true })).path, /^2\.25\.\d+\/no-series\/2\.25\.\d+\.dcm$/);
  const nameless = async (KVP: number) => (await deidentified(fileWith({ SOPInstanceUID: null, KVP }))).path;
  assert.notEqual(await nameless(80), await nameless(120));
});

Deno.test("a file that was not wholly read is refused, and no error quotes a value", async () => {
  const partial = await outcomeOf({ ...fileWith(), partial: true });
  assert.equal(!partial.ok && partial.error.kind, "truncated");
  const pixels = { Rows: 1, Columns: 2, BitsAllocated: 8, PixelData: new Uint8Array(2) };
  const odd = await outcomeOf(fileWith(pixels, dcm.rawElement("NumberOfFrames", "IS", "Sancho")));
  assert.ok(!odd.ok && odd.error.path === "NumberOfFrames" && odd.error.cause === undefined);
  assert.doesNotMatch(JSON.stringify(odd), /Sancho/);
});

Deno.test("a value that is stored as the wrong kind of thing goes", async () => {
  const { bytes } = await deidentified(
    fileWith(
      {},
      dcm.rawElement("KVP", "DS", "Sancho"),
      dcm.rawElement("Manufacturer", "OB", "Sancho"),
      dcm.rawElement("AcquisitionMatrix", "US", "Sancho, squire to Don Quixote "),
      dcm.rawElement("PixelPaddingValue", "LO", "Sancho"),
      dcm.rawElement("ReferencedSeriesSequence", "UN", "Sancho"),
      dcm.rawElement("FilterType", "SH", "A \x10\0\x10\0Sancho"),
      sequenceElement("ConvolutionKernel", [dcm.unwrap(dcm.createDataset({ CodeMeaning: "Sancho" }))]),
    ),
  );
  assert.doesNotMatch(latin1(bytes), /Sancho/);
});
