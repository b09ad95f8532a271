import assert from "node:assert/strict";
import { listSignatures } from "../../../adapters/signing/mod.ts";
import { standardEntries } from "../../../core/dictionary/standard.ts";
import * as dcm from "../../../core/mod.ts";
import { sequenceElement } from "../../../core/values/raw.ts";
import { overlapping, quickTools, tools } from "../../sign/both_tools.ts";
import { bytesOf, compressed, edited, image, manyFrames, report, withElement } from "../../sign/fixtures.ts";
import { CA, Pki } from "../../sign/pki.ts";
import { runOk, testWith } from "../../support/peers.ts";

const { TransferSyntax, unwrap } = dcm;
const NEEDS = ["dcmsign", "openssl"];
const SIGN = "+s ./RSA.key ./RSA.pem";
const TRUST = "+cf ./root.pem";

testWith(NEEDS, "signatures cross with dcmsign in both directions", async (t) => {
  using pki = new Pki();
  const { ours, theirs, expect, agree, dump, cross } = tools(pki);
  const kinds = ["RSA", "DSA", "P-256", "P-384", "P-521"];
  pki.issue("root", { extensions: CA });
  for (const kind of kinds) pki.issue(kind, { key: kind, issuer: "root" });
  const files = {
    image: image(),
    jpeg: compressed([40, 21, 8]),
    sr: report(),
    srv: report(true),
    frames: manyFrames(),
  };
  for (const [name, file] of Object.entries(files)) pki.write(name, bytesOf(file));
  const signaturesIn = (name) => unwrap(listSignatures(unwrap(dcm.parse(pki.read(name)))));

  await t.step("every MAC with every type of key", async () => {
    const macs = ["+mr", "+ms", "+mm", "+m2", "+m3", "+m5"];
    const lines = kinds.flatMap((kind) => macs.map((mac) => `+s ./${kind}.key ./${kind}.pem ${mac} ./image`));
    const quick = quickTools(pki);
    await overlapping(lines, (line, own) => quick.cross(line, TRUST, own));
  });

  await t.step("keys in DER, and encrypted", async () => {
    pki.openssl("pkey -in RSA.key -outform DER -out key.der");
    for (const name of ["RSA", "root"]) pki.openssl(`x509 -in ${name}.pem -outform DER -out ${name}.der`);
    await cross("-der +s ./key.der ./RSA.der ./image", "-der +cf ./root.der");
    pki.openssl("pkey -in RSA.key -des3 -passout pass:abcd -out locked.key");
    await cross("+s ./locked.key ./RSA.pem +pw abcd ./image", TRUST);
  });

  await t.step("every purpose", async () => {
    const listed = (outcome) => outcome.stdout.match(/^ +\d+: .*$/gm);
    assert.deepEqual(listed(await ours("+lp")), listed(await theirs("+lp")));
    for (const purpose of [1, 4, 18]) await cross(`${SIGN} +sp ${purpose} ./image`, TRUST);
  });

  await t.step("every profile", async () => {
    const cases = ["", "-t PatientID"].flatMap((tags) => [
      [`+pb ${tags} ./image`, ""],
      // dcmsign's list lacks this sequence, so it is named for the dumps to agree.
      [`+pc ${tags && `${tags} -t ReferencedSeriesSequence`} ./image`, "+rc"],
      [`+pa ${tags} ./image`, "+ru"],
      [`+pr +sp 1 ${tags} ./sr`, "+rs"],
      [`+pv +sp 1 ${tags} ./srv`, "+rs"],
    ]);
    await overlapping(cases, ([signing, required], own) => cross(`${SIGN} ${signing}`, `${TRUST} ${required}`, own));
  });

  await t.step("each profile covers what dcmsign's does, and what today's modules add", async () => {
    const known = new Set(Deno.readTextFileSync("/usr/share/libdcmtk17/dicom.dic").match(/\(\w{4},\w{4}\)/g));
    const elements = standardEntries()
      .filter(({ tag, keyword }) => tag >= 0x00080006 && tag < 0xfffa0000 && tag !== 0x4ffe0001 && keyword)
      .filter(({ tag, keyword, vr }) => known.has(dcm.formatTag(tag)) && !/URL/.test(keyword) && vr !== "UN")
      .map(({ tag, vr }) => vr === "SQ" ? sequenceElement(tag, []) : dcm.rawElement(tag, vr.slice(0, 2), ""));
    const extras = [dcm.rawElement("VerificationFlag", "CS", "VERIFIED"), dcm.rawElement(0x60000010, "US", "")];
    pki.write("all", bytesOf(dcm.createFile(dcm.fromElements([...elements, ...extras]))));
    for (const profile of ["+pc", "+pa", "+pr", "+pv"]) {
      const covered = [];
      for (const tool of [theirs, ours]) {
        await expect(tool, 0, `${SIGN} ${profile} -t PatientID ./all ./out`);
        covered.push(new Set(signaturesIn("out")[0].covered));
      }
      const more = ["+pc", "+pa"].includes(profile)
        ? ["SpectroscopyData", "FloatPixelData", "DoubleFloatPixelData"]
        : [];
      if (profile !== "+pa") more.push("ManufacturerDeviceClassUID");
      assert.deepEqual([...covered[0].difference(covered[1])], [], profile);
      assert.deepEqual(more.filter((keyword) => covered[0].has(keyword) || !covered[1].has(keyword)), [], profile);
      assert.equal(covered[1].has("SeriesDescription"), profile === "+pc", profile);
      assert.ok(!covered[1].has("PatientName"));
    }
  });

  await t.step("every transfer syntax, in and out", async () => {
    const { ImplicitVRLittleEndian, ExplicitVRBigEndian, DeflatedExplicitVRLittleEndian } = TransferSyntax;
    for (const transferSyntax of [ImplicitVRLittleEndian, ExplicitVRBigEndian, DeflatedExplicitVRLittleEndian]) {
      pki.write("in", bytesOf(files.image, { transferSyntax }));
      await overlapping(["+t=", "+te", "+tb -e", "+ti"], (output, own) => cross(`${SIGN} ${output} ./in`, TRUST, own));
    }
    await cross(`${SIGN} ./jpeg`, TRUST);
    await cross(`${SIGN} -fo ./jpeg`, `${TRUST} -fo`);
    await agree(101, `${TRUST} ./ours.dcm`);
    pki.write("bare", bytesOf(files.image, { format: "dataset", transferSyntax: ExplicitVRBigEndian }));
    await cross(`${SIGN} -f -tb ./bare`, TRUST);
  });

  await t.step("a signed file still verifies after dcmconv has rewritten it", async () => {
    await expect(ours, 0, `${SIGN} ./image ./signed`);
    for (const options of [["+tb", "-e"], ["+ti", "+g"], ["+td"], ["+p", "256", "16"]]) {
      runOk("dcmconv", [...options, pki.path("signed"), pki.path("out")]);
      const { stderr } = await agree(0, `+rg ${TRUST} ./out`);
      assert.doesNotMatch(stderr, /not signed/);
    }
  });

  await t.step("attributes whose VR the dictionary leaves open, in implicit VR", async () => {
    const open = standardEntries().filter(({ vr }) => vr.length > 2)
      .map(({ tag, vr }) => dcm.rawElement(tag, vr.slice(0, 2), "abcd"));
    for (const [signedPixels, bits] of [[0, 8], [1, 16]]) {
      const own = unwrap(dcm.createDataset({ PixelRepresentation: signedPixels, WaveformBitsAllocated: bits }));
      const nested = sequenceElement("IconImageSequence", [dcm.fromElements(open)]);
      const file = dcm.createFile(dcm.fromElements([...open, ...own.elements, nested]));
      pki.write("in", bytesOf(file, { transferSyntax: TransferSyntax.ImplicitVRLittleEndian }));
      await cross(`${SIGN} ./in`, TRUST);
    }
  });

  await t.step("padding, unknown VRs, and values too long for their VR", async () => {
    const odd = [
      dcm.rawElement("Modality", "CS", "CT    "),
      dcm.rawElement("InstitutionAddress", "ST", "  "),
      dcm.rawElement("FrameOfReferenceUID", "UI", "1.2 "),
      dcm.rawElement("StudyID", "UN", "ab"),
      dcm.rawElement(0x00080001, "UL", "abcd"),
      sequenceElement("ReferencedStudySequence", [dcm.fromElements([dcm.rawElement("StudyID", "UN", "ab")])]),
      dcm.rawElement("ContourData", "DS", "1.5\\".repeat(20_000) + "10"),
    ].reduce(withElement, files.image);
    for (const transferSyntax of [TransferSyntax.ExplicitVRLittleEndian, TransferSyntax.ImplicitVRLittleEndian]) {
      pki.write("in", bytesOf(odd, { transferSyntax }));
      await cross(`${SIGN} ./in`, TRUST);
    }
  });

  await t.step("writing implicit VR gives a signature that verifies, where dcmsign's own does not", async () => {
    const bytes = withElement(files.image, dcm.rawElement("PixelData", "OB", "abcd"));
    pki.write("in", bytesOf(edited(bytes, '(0009,"PHANTOM",01)', "text", { vr: "LO" })));
    await expect(theirs, 0, `${SIGN} +ti ./in ./out`);
    await agree(101, `${TRUST} ./out`);
    assert.match((await expect(ours, 0, `${SIGN} +ti ./in ./out`)).stderr, /does not cover \(0009,1001\)/);
    await agree(0, `+rg ${TRUST} ./out`);
  });

  await t.step("tags, items, several signatures, and removal", async () => {
    pki.write("tags", "PatientName\n(7fe0,0010)  ReferencedSeriesSequence\n");
    await cross(`${SIGN} -tf ./tags -t 0010,0020 -t Rows ./image`, TRUST);
    await cross("+si ./RSA.key ./RSA.pem (0008,1115)[0].ReferencedImageSequence[1] ./image", TRUST);
    await expect(theirs, 0, `${SIGN} +m2 ./ours.dcm ./two`);
    await expect(ours, 0, "+si ./DSA.key ./DSA.pem ReferencedSeriesSequence[1] +m2 ./two ./three");
    // The dumps would differ: dcmsign takes a MAC ID Number that an item has already.
    await expect(theirs, 0, "+s ./P-256.key ./P-256.pem +m3 ./three ./theirs.dcm");
    await expect(ours, 0, "+s ./P-256.key ./P-256.pem +m3 ./three ./ours.dcm");
    assert.match((await agree(0, `+rg ${TRUST} ./theirs.dcm`)).stderr, /MAC ID Number 1 is used elsewhere/);
    await agree(0, `+rg ${TRUST} ./ours.dcm`);
    const uids = (outcome) => outcome.stderr.match(/#\d UID=.*/g);
    assert.deepEqual(uids(await ours(`${TRUST} ./ours.dcm`)), uids(await theirs(`${TRUST} ./ours.dcm`)));
    const all = signaturesIn("ours.dcm");
    assert.equal(all.length, 4);
    const body = (name) => bytesOf(unwrap(dcm.parse(pki.read(name))), { format: "dataset" });
    for (const removal of [...all.map(({ uid }) => `+r ${uid}`), "+ra"]) {
      await expect(theirs, 0, `${removal} ./ours.dcm ./a`);
      await expect(ours, 0, `${removal} ./ours.dcm ./b`);
      assert.deepEqual(body("b"), body("a"), removal);
    }
    assert.deepEqual(body("b"), body("image"));
  });

  await t.step("the gaps that dcmsign leaves in large nested sequences", async () => {
    const { stderr } = await expect(ours, 0, `${SIGN} ./frames ./whole`);
    assert.match(stderr, /dcmsign will reject/);
    await expect(ours, 0, `--require-coverage ${TRUST} ./whole`);
    await expect(theirs, 101, `${TRUST} ./whole`);

    await expect(theirs, 0, `${SIGN} ./frames ./gapped +d ./theirs.dump`);
    const [gap] = JSON.parse((await expect(ours, 0, `${TRUST} --json ./gapped`)).stdout).uncovered;
    assert.match(gap, /^PerFrameFunctionalGroupsSequence\[\d+\]\.\w+Sequence$/);
    await expect(ours, 102, `--require-coverage ${TRUST} ./gapped`);
    assert.equal((await ours(`+rg ${TRUST} -`, { stdin: pki.read("gapped") })).code, 0);
    // What is reported as uncovered really is: dcmsign does not notice this either.
    pki.write("out", bytesOf(edited(unwrap(dcm.parse(pki.read("gapped"))), `${gap}[0].TextValue`, "Added")));
    await agree(0, `${TRUST} ./out`);

    await expect(ours, 0, `${SIGN} --format-dcmtk ./frames ./out +d ./ours.dump`);
    await agree(0, `+rg ${TRUST} ./out`);
    assert.ok(dump("ours.dump").equals(dump("theirs.dump")));
  });

  await t.step("gaps fall as dcmsign's do wherever its buffer ends", async () => {
    const inner = { CodeValue: "abcd", LongCodeValue: "efgh", ReferencedImageSequence: [{ CodeValue: "ij" }] };
    // Each item is about as long as a buffer, and their lengths vary, so buffers end at ever other places in them.
    const item = (index) => ({
      CodingSchemeExternalID: "x".repeat(1000),
      ImageComments: "x".repeat(7000),
      PatientComments: "x".repeat(8200 + 2 * (index % 50)),
      ReferencedStudySequence: [inner, {}, inner],
      IconImageSequence: index % 10 ? undefined : [{ EncapsulatedDocument: new Uint8Array(40_000) }],
    });
    const lengths = { ImageComments: "x".repeat(9000), PixelData: new Uint8Array(50_000) };
    for (let shift = 0; shift < 3; shift++) {
      const items = Array.from({ length: 400 }, (_, index) => item(index * (shift + 1)));
      pki.write("in", bytesOf(edited(image(lengths), "ContentSequence", items)));
      await expect(theirs, 0, `${SIGN} +m2 ./in ./out +d ./theirs.dump`);
      assert.match((await expect(ours, 0, `${SIGN} +m2 --format-dcmtk ./in ./out +d ./ours.dump`)).stderr, /\d\d more/);
      assert.ok(dump("ours.dump").equals(dump("theirs.dump")));
    }
  });
});
