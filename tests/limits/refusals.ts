// Input that is past a limit, with the limit at its default.
import * as dcm from "../../mod.ts";
import { defaultCodecs } from "../../adapters/codecs/default_codecs.ts";
import { readWholeFile } from "../../adapters/files/read.ts";
import { npyHeader } from "../../imaging/volume/files/npy.ts";
import { openVolumeFile } from "../../imaging/volume/files/open.ts";
import { readPrivateKey } from "../../adapters/signing/credentials.ts";
import * as signing from "../../adapters/signing/mod.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { readJpeg2000 } from "../../core/codecs/jpeg_2000_codestream.ts";
import { derInteger, derOctets, derOid, derSequence } from "../../sign/asn1/der_write.ts";
import { encodeEncryptedKey } from "../../sign/keys/encryption.ts";
import { encodePublicKey } from "../../sign/keys/public_key.ts";
import { parseToken } from "../../sign/timestamp/token.ts";
import * as pki from "../fuzz/seeds/pki.ts";
import { signingKit } from "../fuzz/targets/signing.ts";
import { layoutOf } from "../imaging/codecs/frames.ts";
import { imageFile } from "../imaging/support.ts";
import { multiFrame } from "../iod/concatenation/fixtures.ts";
import { inTemporaryFolder } from "../support/peers.ts";
import * as wire from "../support/wire.ts";
import { bomb, type Case, handled, join, many, MiB, refused, repeat, sequence, withElements } from "./inputs.ts";

const { unwrap, TransferSyntax: Syntax } = dcm;

const OPEN_SEQUENCE = wire.explicit(0x0040a730, "SQ", "", wire.UNDEFINED);
const LEVEL = join(OPEN_SEQUENCE, wire.implicit(0xfffee000, "", wire.UNDEFINED));
const nested = (depth: number) =>
  join(wire.explicitFile(), repeat(LEVEL, depth), repeat(join(wire.ITEM_END, wire.SEQUENCE_END), depth));
const pixelBomb = () => bomb(wire.explicit(0x7fe00010, "OB", "", 2 ** 31), new Uint8Array(MiB), 2048);
const longText = (tag: number) => join(wire.implicitFile(wire.implicit(tag, "", 17 * MiB)), repeat("1\\", 8.5 * MiB));

const READING: Record<string, Case> = {
  "nesting at the limit": handled(() => dcm.parse(nested(64))),
  "nesting": refused("limit", /64 deep.*maxDepth/, () => dcm.parse(nested(100_000))),
  "nesting, whatever maxDepth says": refused(
    "limit",
    /256 deep/,
    () => dcm.parse(nested(100_000), { maxDepth: Infinity }),
  ),
  "nesting inside UN": refused("invalid-value", /not a sequence/, () => {
    const level = join(wire.implicit(0xfffee000, "", wire.UNDEFINED), wire.implicit(0x0040a730, "", wire.UNDEFINED));
    return dcm.tryGet({ elements: [dcm.rawElement(0x0040a730, "UN", repeat(level, 100_000))] }, "ContentSequence");
  }),
  "nesting in JSON": refused(
    "limit",
    /maxDepth/,
    () => dcm.fromJson('{"0040A730":{"vr":"SQ","Value":['.repeat(50_000) + "]}}".repeat(50_000)),
  ),
  "nesting in XML": refused("limit", /maxDepth/, () => dcm.fromXml("<NativeDicomModel>" + "<a>".repeat(1_000_000))),
  "nesting of a dataset that holds itself": refused("limit", /nested/, () => {
    const input: dcm.DatasetInput = {};
    return dcm.createDataset(Object.assign(input, { ContentSequence: [input] }));
  }),
  "nesting of a path": refused(
    "invalid-argument",
    /not a path/,
    () => dcm.parsePath("ContentSequence[0].".repeat(100_000) + "Rows"),
  ),
  "entities in XML": refused("malformed", /entity/, () => {
    const entities = many(30, (level) => `<!ENTITY e${level} "${`&e${level + 1};`.repeat(10)}">`).join("");
    return dcm.fromXml(`<!DOCTYPE a [${entities}]><NativeDicomModel>&e0;</NativeDicomModel>`);
  }),
  "inflated size": refused("limit", /1073741824 bytes.*maxInflatedBytes/, () => {
    // The pixels are passed through, as keeping a gibibyte of them is within the limit but not within this test's cap.
    const reader = dcm.createReader({ onPixels() {} });
    reader.push(pixelBomb());
    return reader.end();
  }),
  "inflated size, lowered": refused(
    "limit",
    /maxInflatedBytes/,
    () => dcm.parse(pixelBomb(), { maxInflatedBytes: 16 * MiB }),
  ),
  "element count": refused("limit", /10000000 elements.*maxElements/, () => {
    // Fragments that are passed through count too. Ten million elements that are kept take a gigabyte.
    const reader = dcm.createReader({ onPixels() {} });
    reader.push(bomb(wire.explicit(0x7fe00010, "OB", "", wire.UNDEFINED), repeat(wire.item(), 100_000), 1000));
    return reader.end();
  }),
  "element count, lowered": refused(
    "limit",
    /maxElements/,
    () => dcm.parse(bomb(OPEN_SEQUENCE, repeat(wire.item(), 100_000), 1000), { maxElements: 500_000 }),
  ),
  "element count of the meta group": refused(
    "limit",
    /4096 elements/,
    () => dcm.parse(join(wire.PREFIX, repeat(wire.explicit(0x00020013, "SH", ""), 5000))),
  ),
  "warning count": handled(() => {
    const { warnings } = unwrap(
      dcm.parse(join(wire.explicitFile(), repeat(wire.explicit(0x00100020, "LO", "x"), 100_000))),
    );
    return warnings.length <= 101 ? dcm.ok(0) : dcm.fail("limit", `${warnings.length} warnings`);
  }),
  "declared length of a value": refused(
    "truncated",
    /4294967294/,
    () => dcm.parse(wire.explicitFile(wire.explicit(0x7fe00010, "OB", "ab", 0xfffffffe))),
  ),
  "declared length in a stream": refused(
    "truncated",
    /4294967294/,
    () => dcm.parseStream([wire.explicitFile(wire.explicit(0x7fe00010, "OB", "ab", 0xfffffffe))]),
  ),
  "declared length in a source": refused("truncated", /8388608/, () => {
    const head = wire.explicitFile(wire.explicit(0x0040a160, "UT", "", 8 * MiB)),
      whole = dcm.memorySource(join(head, new Uint8Array(4 * MiB)));
    // The size of the source shows that the value is not all there, so none of it need be read.
    return dcm.parseSource({
      ...whole,
      read: (start, length) => start > 0 ? Promise.resolve(dcm.fail("io", "Read on")) : whole.read(start, length),
    });
  }),
  "declared length of a fragment": refused("truncated", /4294967280/, () => {
    const pixels = wire.explicit(
      0x7fe00010,
      "OB",
      join(wire.item(), wire.implicit(0xfffee000, "", 0xfffffff0)),
      wire.UNDEFINED,
    );
    return dcm.parse(wire.part10(Syntax.RLELossless, pixels));
  }),
  "length of text": refused(
    "limit",
    /maxValueBytes/,
    () => dcm.parse(bomb(wire.explicit(0x0040a160, "UT", "", 600 * MiB), repeat("<", MiB), 600)),
  ),
  "length of a list of numbers": refused("limit", /maxValueBytes/, () => dcm.parse(longText(0x30060050))),
  "length of text, raised": handled(() => dcm.parse(longText(0x30060050), { maxValueBytes: 32 * MiB })),
  "length of text stored as UN": refused(
    "limit",
    /too long/,
    () => dcm.tryGet({ elements: [dcm.rawElement("ImageType", "UN", repeat("\\", 200 * MiB))] }, "ImageType"),
  ),
  "length of numbers stored as OW": refused(
    "limit",
    /too long/,
    () => dcm.tryGet({ elements: [dcm.rawElement("Rows", "OW", new Uint8Array(200 * MiB))] }, "Rows"),
  ),
  "length of a private creator stored as OB": handled(() => {
    const elements = [
      dcm.rawElement(0x00090010, "OB", repeat([0xe4], 200 * MiB)),
      dcm.rawElement(0x00091001, "LO", "ab"),
    ];
    return dcm.toXml({ elements }, { binary: "omit" });
  }),
  "size of a small file": refused("limit", /larger than 67108864/, () =>
    inTemporaryFolder((folder) => {
      Deno.writeFileSync(`${folder}/key`, new Uint8Array(0));
      Deno.truncateSync(`${folder}/key`, 65 * MiB);
      return readWholeFile(`${folder}/key`);
    })),
};

const tiny = (attributes: object) =>
  imageFile(new Uint8Array(4), { Rows: 2, Columns: 2, ...attributes }) as dcm.DicomFile;
const decode = (bytes: Uint8Array, transferSyntax: string, given = {}) =>
  dcm.decompressFrame(bytes, { transferSyntax, layout: layoutOf({ rows: 20_000, columns: 20_000, ...given }) }, {
    codecs: defaultCodecs,
  });
const jpegHead = (process: number) =>
  wire.bytes([0xff, 0xd8, 0xff, process, 0, 11, 8, 0x4e, 0x20, 0x4e, 0x20, 1, 1, 0x11, 0, 0xff, 0xda, 0, 2]);
const BILLIONS = dcm.rawElement("NumberOfFrames", "IS", "2000000000");
const endless = () => withElements(multiFrame(2, { PerFrameFunctionalGroupsSequence: undefined }), BILLIONS);
const endlessRle = async () =>
  withElements(
    unwrap(await dcm.transcode(multiFrame(2, { PerFrameFunctionalGroupsSequence: undefined }), Syntax.RLELossless)),
    BILLIONS,
  );

const PIXELS: Record<string, Case> = {
  "frame size": refused("limit", /maxFrameBytes/, () => dcm.decodeFrame(tiny({ Rows: 65535, Columns: 65535 }), 0)),
  "pixel count": refused("limit", /maxPixels/, () => dcm.renderPicture(tiny({ Rows: 20_000, Columns: 20_000 }))),
  "pixel count after scaling": refused(
    "limit",
    /maxPixels/,
    () => dcm.renderPicture(tiny({}), { scale: { width: 60_000 } }),
  ),
  "pixel count after clipping": refused(
    "limit",
    /maxPixels/,
    () => dcm.renderPicture(tiny({}), { clip: { left: 0, top: 0, width: 2 ** 20, height: 2 ** 20 } }),
  ),
  "pixel count by the aspect ratio": refused(
    "limit",
    /limit/,
    () => dcm.renderPicture(tiny({ PixelAspectRatio: [2_000_000_000, 1] }), { scale: { xFactor: 1, aspect: true } }),
  ),
  "native pixels that are not there": refused(
    "truncated",
    /4 bytes/,
    () => dcm.renderPicture(tiny({ Rows: 16_000, Columns: 16_000 })),
  ),
  "RLE pixels that are not there": refused(
    "truncated",
    /too short/,
    () => decode(wire.bytes(wire.u32(1), wire.u32(64), new Uint8Array(99)), Syntax.RLELossless),
  ),
  "JPEG pixels that are not there": refused(
    "truncated",
    /ends before/,
    () => decode(jpegHead(0xc0), Syntax.JPEGBaseline8Bit),
  ),
  "lossless JPEG pixels that are not there": refused(
    "truncated",
    /ends before/,
    () => decode(jpegHead(0xc3), Syntax.JPEGLossless),
  ),
  "deflated pixels that are not there": refused(
    "truncated",
    /too short/,
    () => decode(new Uint8Array(99), Syntax.DeflatedImageFrameCompression),
  ),
  "JPEG segment count": refused(
    "limit",
    /segments/,
    () => decode(join(wire.bytes([0xff, 0xd8]), repeat([0xff, 0xe1, 0, 2], MiB)), Syntax.JPEGBaseline8Bit),
  ),
  "JPEG 2000 segment count": refused(
    "limit",
    /segments/,
    () => readJpeg2000(join(wire.bytes([0xff, 0x4f, 0xff, 0x51, 0, 2]), repeat([0xff, 0x64, 0, 2], MiB))),
  ),
  "JPEG 2000 tile-part count": refused("limit", /tile-parts/, () => {
    return readJpeg2000(
      join(wire.bytes([0xff, 0x4f, 0xff, 0x51, 0, 2]), repeat([0xff, 0x90, 0, 10, 0, 0, 0, 0, 0, 12, 0, 0], 8 * MiB)),
    );
  }),
  "length of an offset table": handled(async () => {
    const file = unwrap(await dcm.transcode(tiny({}), Syntax.RLELossless));
    return await dcm.decodeFrame(
      withElements(
        file,
        { ...dcm.getElement(file.dataset, "PixelData")!, offsetTable: new Uint8Array(250 * MiB) } as dcm.Element,
      ),
      0,
    );
  }),
  "frame count, transcoded": refused("truncated", /frame 3/, () => dcm.transcode(endless(), Syntax.RLELossless)),
  "frame count, decompressed": refused(
    "limit",
    /4 GiB/,
    async () => dcm.transcode(await endlessRle(), Syntax.ExplicitVRLittleEndian),
  ),
  "frame count, decoded": refused(
    "truncated",
    /2 fragments/,
    async () => dcm.decodeFrame(await endlessRle(), 1_999_999_999),
  ),
  "frame count, split": refused(
    "truncated",
    /2000000000 frames/,
    () => dcm.splitConcatenation(endless(), { maxFrames: 1 }, dcm.systemEffects),
  ),
  "frame count, given groups": refused(
    "invalid-object",
    /2000000000/,
    () => dcm.setPerFrameGroups(endless().dataset, "FrameContentSequence", () => ({ StackID: "1" })),
  ),
  "frame count, read to the end": refused(
    "truncated",
    /frame 3/,
    async () => (await Array.fromAsync(dcm.readImages(endless()))).at(-1)!,
  ),
  "part count": refused("limit", /65535 parts/, () => {
    const file = multiFrame(1, {
      Rows: 1,
      Columns: 1,
      NumberOfFrames: 70_000,
      PerFrameFunctionalGroupsSequence: undefined,
      PixelData: new Uint8Array(70_000),
    });
    return dcm.splitConcatenation(file, { maxFrames: 1 }, { randomBytes: (length) => new Uint8Array(length) });
  }),
  "output of transcoding, over many icons": refused("limit", /maxOutputBytes/, async () => {
    const icon = unwrap(
      await dcm.transcode(imageFile(new Uint8Array(MiB), { Rows: 1024 }), Syntax.DeflatedImageFrameCompression),
    );
    return dcm.transcode(
      withElements(icon, sequence("IconImageSequence", 5000, icon.dataset)),
      Syntax.ExplicitVRLittleEndian,
      { maxOutputBytes: 8 * MiB },
    );
  }),
  "window count": handled(async () => {
    const list = repeat("0\\", 2 * MiB);
    const file = withElements(
      tiny({}),
      dcm.rawElement("WindowCenter", "DS", list),
      dcm.rawElement("WindowWidth", "DS", list),
    );
    const { warnings } = unwrap(await dcm.renderPicture(file));
    return warnings.length <= 101 ? dcm.ok(0) : dcm.fail("limit", `${warnings.length} warnings`);
  }),
  ".npy header length": refused(
    "limit",
    /header/,
    () => openVolumeFile(dcm.memorySource(wire.bytes("\x93NUMPY", [2, 0], wire.u32(2 ** 31)))),
  ),
  ".npy values that are not there": refused(
    "truncated",
    /shape/,
    () => openVolumeFile(dcm.memorySource(npyHeader("float64", [2e9, 2e9, 2e9]))),
  ),
  ".npy slices of nothing": refused(
    "invalid-value",
    /no values/,
    async () => await openVolumeFile(npyHeader("uint16", [2e9, 0, 0])),
  ),
};

const BLOCK = new Uint8Array(16);

async function certificateWith(n: bigint, e: bigint): Promise<dcm.Result<unknown>> {
  const root = await pki.party("Root");
  return signing.parseCertificates(
    await pki.certify({ ...root, publicKey: encodePublicKey({ type: "RSA", n, e }) }, root, []),
  );
}

/** Verifies a file whose signer is `length` certificates from the root, both included. */
async function verifyChain(length: number): Promise<dcm.Result<unknown>> {
  const { root, signer, options } = await signingKit(), key = await pki.party("Signer");
  const issuers = [root, ...many(length - 2, (index) => ({ ...root, name: pki.nameOf(`CA ${index}`) }))];
  const intermediates = await Promise.all(issuers.slice(1).map((ca, index) => pki.certify(ca, issuers[index], pki.CA)));
  const [certificate] = unwrap(signing.parseCertificates(await pki.certify(key, issuers.at(-1)!, [])));
  const { file } = unwrap(await signing.sign(tiny({}), { ...signer, certificate }, options));
  const { verified, message } = unwrap(await signing.verify(file, { ...options, intermediates }));
  return verified ? dcm.ok(message) : dcm.fail("certificate", message);
}

const signatures = (count: number): dcm.Dataset => ({
  elements: [sequence("DigitalSignaturesSequence", count, dcm.EMPTY_DATASET)],
});

const crowdedAndSigned = () =>
  dcm.createFile({
    elements: [...many(200_000, (at) => dcm.rawElement(0x10010000 + at, "UN", BLOCK)), ...signatures(64).elements],
  });

const SIGNING: Record<string, Case> = {
  "password iterations": refused(
    "limit",
    /2000000 password iterations/,
    () => readPrivateKey(encodeEncryptedKey(BLOCK, 2 ** 31, BLOCK, BLOCK), "x"),
  ),
  "scrypt work": refused("limit", /scrypt/, () => {
    const scrypt = derSequence(
      derOid("1.3.6.1.4.1.11591.4.11"),
      derSequence(derOctets(BLOCK), ...[2n ** 30n, 8n, 1n].map(derInteger)),
    );
    const scheme = derSequence(scrypt, derSequence(derOid("2.16.840.1.101.3.4.1.2"), derOctets(BLOCK)));
    return readPrivateKey(derSequence(derSequence(derOid("1.2.840.113549.1.5.13"), scheme), derOctets(BLOCK)), "x");
  }),
  "key size at the limit": handled(() => certificateWith(2n ** 16383n + 1n, 65537n)),
  "key size": refused("certificate", /16384 bits/, () => certificateWith(2n ** 1_000_000n + 1n, 65537n)),
  "RSA exponent size": refused("certificate", /64 bits/, () => certificateWith(2n ** 2047n + 1n, 2n ** 2000n + 1n)),
  "DSA key size": refused(
    "key",
    /out of range/,
    () => readPrivateKey(derSequence(...[0n, 2n ** 16000n + 1n, 2n ** 255n, 2n, 2n, 2n].map(derInteger)), undefined),
  ),
  "chain length at the limit": handled(() => verifyChain(10)),
  "chain length": refused("certificate", /within 10 certificates/, () => verifyChain(11)),
  "chains that all lead to each other": refused("certificate", /No chain|not among/, async () => {
    const { root, signer, options } = await signingKit();
    const intermediates = await Promise.all(
      many(40, (index) => pki.certify(root, root, [...pki.CA, derSequence(derOid(`1.2.${index}`), derOctets(BLOCK))])),
    );
    const { file } = unwrap(await signing.sign(tiny({}), signer, options));
    return dcm.fail(
      "certificate",
      unwrap(await signing.verify(file, { ...options, trusted: [], intermediates })).message,
    );
  }),
  "certificates in a timestamp": refused("timestamp", /32 certificates/, async () => {
    const root = await pki.party("Root");
    return parseToken(await pki.timestampToken(BLOCK, root, repeat(await pki.certify(root, root, pki.TSA), 33), root));
  }),
  "signatures in one dataset": refused("limit", /64 signatures/, () => signing.verify(dcm.createFile(signatures(65)))),
  "attributes that signatures list": refused("limit", /to list/, () => signing.listSignatures(crowdedAndSigned())),
  "attributes that a report lists": refused("limit", /to list/, () => signing.verify(crowdedAndSigned())),
  "signatures in one file": refused(
    "limit",
    /maxSignatures/,
    () =>
      signing.verify(
        dcm.createFile({ elements: [sequenceElement("ContentSequence", many(1001, () => signatures(1)))] }),
      ),
  ),
};

export const REFUSALS = { ...READING, ...PIXELS, ...SIGNING };
