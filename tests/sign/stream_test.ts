import assert from "node:assert/strict";
import {
  removeAllSignatures,
  sign,
  signStream,
  systemSigningEffects,
  verifyStream,
} from "../../adapters/signing/mod.ts";
import { concatBytes } from "../../core/bytes.ts";
import * as dcm from "../../core/mod.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { readEvents } from "../../sign/stream/pixels.ts";
import { signInOnePass } from "../../sign/stream/sign_stream.ts";
import { assertFails } from "../support/results.ts";
import {
  bytesOf,
  compressed,
  edited,
  identity,
  image,
  manyFrames,
  report,
  signed,
  trust,
  verdict,
} from "./fixtures.ts";
import { withElement } from "./fixtures.ts";

const { TransferSyntax, unwrap } = dcm;
const { signer } = identity;
const effects = { now: () => identity.certificate.notBefore, randomBytes: (length) => new Uint8Array(length).fill(9) };

function source(bytes, size, { failAt = Infinity, onCancel = () => {} } = {}) {
  let at = 0;
  return new ReadableStream({
    pull(controller) {
      if (at >= failAt) controller.error(new Error("The connection was reset"));
      else if (at >= bytes.length) controller.close();
      else controller.enqueue(bytes.slice(at, at += size));
    },
    cancel: onCancel,
  }, { highWaterMark: 0 });
}

async function signedStream(bytes, options = {}, size = 64) {
  const { stream, done } = unwrap(await signStream(source(bytes, size), signer, options));
  const output = await new Response(stream).bytes().catch(() => undefined);
  return { output, outcome: await done };
}

const withTail = (vr) => edited(image(), '(7fe1,"PHANTOM",01)', Uint8Array.of(1, 2), { vr });

Deno.test("a stream is signed to the same bytes as a file, and verified to the same report, however it is cut", async () => {
  const floats = image({ PixelData: undefined, FloatPixelData: Float32Array.of(1.5, -2, 3) });
  const cases = [
    [image()],
    [image({}, TransferSyntax.ImplicitVRLittleEndian)],
    [image({}, TransferSyntax.ExplicitVRBigEndian)],
    [image({}, TransferSyntax.DeflatedExplicitVRLittleEndian)],
    [{ ...floats, transferSyntax: TransferSyntax.ExplicitVRBigEndian }],
    [image({ PixelData: null })],
    [compressed([40, 21, 0, 8])],
    [compressed([5, 6]), { oldFormat: true }],
    [report(), { profile: "sr", purpose: 1 }],
    [image(), { tags: ["PatientID"] }],
    [image(), { location: "ReferencedSeriesSequence[1]" }],
    [image(), { profile: "creator", tags: [], mac: "RIPEMD160" }],
    [withTail("OB"), { tags: ["PixelData", 0x7fe11001] }],
    [await signed(await signed(image(), { mac: "MD5" }))],
    [manyFrames(250), { dcmtkGaps: true }],
  ];
  for (const [index, [file, own = {}]] of cases.entries()) {
    const options = { ...own, effects };
    const input = bytesOf(file);
    const expected = unwrap(await sign(unwrap(dcm.parse(input)), signer, options));
    const plain = (bytes) => bytesOf({ ...unwrap(dcm.parse(bytes)), origin: undefined });
    for (const size of input.length > 9999 ? [999] : [3, 1000]) {
      const { output, outcome } = await signedStream(input, options, size);
      assert.deepEqual(unwrap(outcome), { uid: expected.uid, warnings: expected.warnings });
      assert.deepEqual(plain(output), bytesOf(expected.file), `case ${index}`);
      const streamed = unwrap(await verifyStream(source(output, size), { ...trust, oldFormat: own.oldFormat }));
      assert.ok(streamed.verified, `case ${index}: ${streamed.message}`);
      assert.deepEqual(streamed, await verdict(unwrap(dcm.parse(output)), { oldFormat: own.oldFormat }));
    }
  }
});

Deno.test("an input may reuse its array for every chunk", async () => {
  function* reusing(bytes, size) {
    const array = new Uint8Array(size);
    for (let at = 0; at < bytes.length; at += size) {
      const chunk = bytes.subarray(at, at + size);
      array.fill(0xee).set(chunk);
      yield array.subarray(0, chunk.length);
    }
  }
  const PixelData = Uint16Array.from({ length: 20_000 }, (_, index) => index);
  const { ExplicitVRBigEndian, DeflatedExplicitVRLittleEndian } = TransferSyntax;
  const syntaxes = [undefined, ExplicitVRBigEndian, DeflatedExplicitVRLittleEndian];
  for (const file of [...syntaxes.map((syntax) => image({ PixelData }, syntax)), compressed([30_000, 0, 21, 900])]) {
    for (const size of [333, 25_001]) {
      const chunks = [];
      const events = readEvents(reusing(bytesOf(file), size), {});
      for await (const chunk of unwrap(await signInOnePass(events, signer, {}, systemSigningEffects)).chunks) {
        chunks.push(unwrap(chunk).slice());
      }
      const output = concatBytes(chunks);
      assert.deepEqual(bytesOf(removeAllSignatures(unwrap(dcm.parse(output)))), bytesOf(file));
      assert.ok(unwrap(await verifyStream(reusing(output, size), trust)).verified);
    }
  }
});

Deno.test("DCMTK's gaps after the pixel data are found in a stream as in a file", async () => {
  const item = unwrap(dcm.createDataset({ ContentSequence: [{ TextValue: "x".repeat(20_000) }] }));
  for (const base of [image(), manyFrames(300), compressed([4000, 21, 900])]) {
    const file = withElement(base, sequenceElement(0x7fe11001, [item, item]));
    const output = bytesOf(await signed(file, { dcmtkGaps: true }));
    const expected = await verdict(unwrap(dcm.parse(output)));
    assert.ok(expected.verified && expected.uncovered.at(-1).startsWith("(7FE1,1001)["));
    assert.deepEqual(unwrap(await verifyStream([output], trust)), expected);
    const { outcome } = await signedStream(bytesOf(file), { dcmtkGaps: true, tags: [0x7fe11001] }, 9999);
    assertFails(outcome, "unsupported", /gaps were asked for/);
  }
});

Deno.test("changed pixel data does not verify in a stream", async () => {
  const bytes = bytesOf(edited(await signed(image()), "PixelData", new Uint16Array(64)));
  assert.equal(unwrap(await verifyStream([bytes], trust)).signatures[0].integrity.status, "altered");
});

Deno.test("signatures that share MAC parameters are each verified", async () => {
  const [a, b] = [await signed(image()), await signed(image())];
  const items = [a, b].flatMap(({ dataset }) => dcm.get(dataset, "DigitalSignaturesSequence"));
  const { message } = unwrap(await verifyStream([bytesOf(edited(a, "DigitalSignaturesSequence", items))], trust));
  assert.equal(message, "All 2 signatures are verified");
});

Deno.test("what one pass cannot serve is an error, never a weaker signature", async () => {
  const { output, outcome } = await signedStream(bytesOf(withTail("OB")));
  assert.equal(output, undefined);
  assertFails(outcome, "unsupported", /one pass.*\(7FE1,1001\) came after it/);
  assertFails(
    (await signedStream(bytesOf(image()), { tags: [0x7fe11001] })).outcome,
    "signature",
    /not in the dataset/,
  );
  const unknown = await signedStream(bytesOf(withElement(image(), dcm.rawElement(0x7fe11001, "UN", "ab"))));
  assert.match(unwrap(unknown.outcome).warnings[0].message, /does not cover \(7FE1,1001\)/);

  const file = unwrap(dcm.parse(bytesOf(await signed(image()))));
  const { elements } = file.dataset;
  const late = bytesOf({ ...file, dataset: { elements, asRead: [...elements.toSpliced(3, 1), elements[3]] } });
  assertFails(await verifyStream([late], trust), "unsupported", /belong before PixelData/);
  assertFails((await signedStream(late)).outcome, "unsupported", /belong before PixelData/);
  const early = bytesOf({ ...file, dataset: { elements, asRead: [elements.at(-1), ...elements.slice(0, -1)] } });
  assertFails(await verifyStream([early], trust), "unsupported", /out of order/);
  const both = bytesOf(image({ FloatPixelData: Float32Array.of(1) }));
  assertFails((await signedStream(both)).outcome, "unsupported", /pixel data twice/);
});

Deno.test("a stream that fails, stops short or is cancelled ends cleanly", async () => {
  const bytes = bytesOf(await signed(image({ PixelData: new Uint16Array(5000) })));
  assertFails(await verifyStream(source(bytes, 100, { failAt: 5000 }), trust), "io", /connection was reset/);
  assertFails(await verifyStream([bytes.subarray(0, 5000)], trust), "truncated");
  assertFails(await verifyStream(["text"], trust), "invalid-argument");
  assertFails((await signedStream(bytes.subarray(0, 5000))).outcome, "truncated");
  assertFails(await signStream([new Uint8Array(200).fill(65)], signer), "malformed");

  const broken = unwrap(await signStream(source(bytes, 100, { failAt: 5000 }), signer));
  await assert.rejects(new Response(broken.stream).bytes(), (error) => error.cause.kind === "io");
  for (const options of [{}, { tags: ["StudyID"] }]) {
    const { promise: cancelled, resolve: onCancel } = Promise.withResolvers();
    const signing = await signStream(source(bytes, 100, { onCancel }), signer, options);
    await signing.value?.stream.cancel();
    assertFails(signing.ok ? await signing.value.done : signing, options.tags ? "signature" : "io");
    await cancelled;
  }
});

Deno.test("output keeps pace with input, and only what is not pixel data counts against the limit", async () => {
  const bytes = bytesOf(image({ PixelData: new Uint16Array(2 ** 21) }));
  let read = 0;
  function* counted() {
    while (read < bytes.length) yield bytes.subarray(read, read += 65_536);
  }
  let written = 0;
  for await (const chunk of unwrap(await signStream(counted(), signer, { maxBufferedBytes: 4096 })).stream) {
    assert.ok(read - (written += chunk.length) <= 3 * 65_536);
  }
  assert.ok(written > bytes.length);
  const document = bytesOf(image({ EncapsulatedDocument: new Uint8Array(100_000) }));
  assertFails(await verifyStream([document], { maxBufferedBytes: 50_000 }), "limit", /maxBufferedBytes/);
});

Deno.test("streamed pixel data without any item is signed with an empty offset table, and verifies", async () => {
  const head = dcm.createFile(unwrap(dcm.createDataset({ PatientID: "P1" })), TransferSyntax.JPEGLosslessSV1);
  const start = [0xe0, 0x7f, 0x10, 0, 0x4f, 0x42, 0, 0, 0xff, 0xff, 0xff, 0xff],
    end = [0xfe, 0xff, 0xdd, 0xe0, 0, 0, 0, 0];
  const { stream } = unwrap(await signStream([bytesOf(head), Uint8Array.of(...start, ...end)], signer));
  assert.equal(unwrap(await verifyStream(stream, trust)).status, "verified");
});
