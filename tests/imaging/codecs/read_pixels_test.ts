import assert from "node:assert/strict";
import * as fc from "fast-check";
import { defaultCodecs } from "../../../adapters/codecs/mod.ts";
import { bytesOf, equalBytes } from "../../../core/bytes.ts";
import { cellsAreValues, storedValues } from "../../../core/pixels/stored_values.ts";
import { openTypedFrames } from "../../../iod/frames/read.ts";
import * as dcm from "../../../mod.ts";
import { assertFails } from "../../support/results.ts";
import { packTwelve } from "./faulty_files.ts";
import { fileOf, reread } from "./files.ts";
import { anyFrame, layoutOf, phantom, valuesOf } from "./frames.ts";

const { TransferSyntax: TS, unwrap, readPixels } = dcm;

Deno.test("readPixels gives the same numbers for every depth, byte order and codec", async () => {
  const property = fc.asyncProperty(anyFrame([1, 8, 16, 32]), async (frame) => {
    const file = fileOf([frame, frame]);
    for (
      const form of [file, reread(file, TS.ExplicitVRBigEndian), unwrap(await dcm.transcode(file, TS.RLELossless))]
    ) {
      const { values, warnings } = unwrap(await readPixels(form, 1));
      assert.deepEqual([new Float64Array(values), warnings], [valuesOf(frame), []]);
    }
  });
  await fc.assert(property, { seed: 3, numRuns: 25 });
});

Deno.test("64-bit integers are numbers where that is exact, and otherwise an error", async () => {
  const layout = layoutOf({ rows: 1, columns: 2, bitsAllocated: 64, sampleFormat: "signed" });
  const read = (...values) => readPixels(fileOf([{ ...layout, bytes: bytesOf(BigInt64Array.from(values)) }]), 0);
  assert.deepEqual(unwrap(await read(-5n, 2n ** 40n)).values, Float64Array.of(-5, 2 ** 40));
  assertFails(await read(0n, 2n ** 53n + 1n), "unsupported", /9007199254740993 is too large/);
});

Deno.test("12-bit pixels are read whether they are packed or in words", async () => {
  const values = [0x123, 0xfff, 0, 0x800, 0xabc, 1],
    frame = phantom({ rows: 1, columns: 3, bitsAllocated: 16, bitsStored: 12 });
  assert.deepEqual([...packTwelve(values).subarray(0, 3)], [0x23, 0xf1, 0xff]);
  for (const PixelData of [new Uint16Array(packTwelve(values).buffer), Uint16Array.from(values)]) {
    const file = fileOf([frame, frame], { BitsAllocated: 12, PixelData });
    for (
      const form of [
        reread(file),
        reread(file, TS.ExplicitVRBigEndian),
        unwrap(await dcm.transcode(file, TS.RLELossless)),
      ]
    ) {
      assert.deepEqual(unwrap(await readPixels(form, 1)).values, Uint16Array.from(values.slice(3)));
    }
    const signed = unwrap(
      await readPixels(fileOf([frame, frame], { BitsAllocated: 12, PixelData, PixelRepresentation: 1 }), 0),
    );
    assert.deepEqual([signed.values, signed.warnings[0].path], [Int16Array.of(0x123, -1, 0), "BitsAllocated"]);
  }
});

Deno.test("the typed readers take codecs, with the default that images have", async () => {
  const frame = phantom({ bitsAllocated: 16, bitsStored: 12, sampleFormat: "signed" }),
    expected = Int16Array.from(valuesOf(frame));
  const read = async (syntax, options?) => {
    const file = unwrap(await dcm.transcode(fileOf([frame]), syntax, { codecs: defaultCodecs }));
    return await unwrap(openTypedFrames(file, options)).readFrame(0);
  };
  assert.deepEqual(unwrap(await read(TS.RLELossless)), expected);
  assert.deepEqual(unwrap(await read(TS.JPEGLSLossless, { codecs: defaultCodecs })), expected);
  assertFails(await read(TS.JPEGLSLossless), "unsupported", /pass defaultCodecs/);
});

Deno.test("with copy, a frame's buffer can be transferred and the file stays whole", async () => {
  const frame = phantom({ bitsAllocated: 16 }), native = fileOf([frame]);
  const wrapped = unwrap(await dcm.transcode(native, TS.EncapsulatedUncompressedExplicitVRLittleEndian));
  for (const file of [reread(native), reread(wrapped)]) {
    const views = [
      unwrap(await dcm.decodeFrame(file, 0, { copy: true })).bytes,
      unwrap(await readPixels(file, 0, { copy: true })).values,
      unwrap(await unwrap(openTypedFrames(file, { copy: true })).readFrame(0)),
    ];
    for (const { buffer } of views) {
      assert.equal(buffer.byteLength, frame.bytes.length);
      structuredClone(buffer, { transfer: [buffer] });
    }
    assert.deepEqual(unwrap(await dcm.decodeFrame(file, 0)), frame);
  }
});

Deno.test("wrong arguments and options are named, and the set of codecs is frozen", async () => {
  const file = fileOf([phantom()]);
  assertFails(await readPixels(file.dataset, 0), "invalid-argument", /A file is needed/);
  assertFails(await readPixels(file, { codecs: defaultCodecs }), "invalid-argument", /index is needed/);
  assertFails(await readPixels(file, 0, { codec: defaultCodecs }), "invalid-argument", /Did you mean codecs/);
  assertFails(await readPixels(file, 0, { codecs: dcm.pureCodecs.decoders }), "invalid-argument", /set of codecs/);
  assertFails(
    await dcm.transcode(file, "RLELossless", { newUid: "2.25.1" }),
    "invalid-argument",
    /function for newUid/,
  );
  assertFails(dcm.encapsulate(file.dataset, ["frame"]), "invalid-argument", /Uint8Array for each frame/);
  assert.match(unwrap(await readPixels(file, 0, { speed: 1 })).warnings[0].message, /"speed" is unknown/);
  assert.equal(unwrap(await dcm.transcode(file, "RLELossless", { speed: 1 })).warnings.length, 1);
  assert.throws(() => dcm.pureCodecs.decoders[0].transferSyntaxes.push("1.2"), TypeError);
});

Deno.test("cells count as values exactly when unpacking would change none of them", () => {
  for (const bitsAllocated of [8, 16, 32]) {
    for (const sampleFormat of ["unsigned", "signed"] as const) {
      for (const bitsStored of [1, 5, bitsAllocated - 1]) {
        const layout = layoutOf({ rows: 1, columns: 39, bitsAllocated, bitsStored, sampleFormat });
        const noise = Uint8Array.from({ length: 39 * bitsAllocated / 8 }, (_, at) => at * 151 + 77);
        const clean = bytesOf(storedValues({ ...layout, bytes: noise }));
        assert.ok(cellsAreValues(clean, layout));
        assert.ok(!cellsAreValues(clean, { ...layout, highBit: bitsStored }));
        for (let bit = 0; bit < clean.length * 8; bit++) {
          const bytes = clean.with(bit >> 3, clean[bit >> 3] ^ 1 << bit % 8);
          const unchanged = equalBytes(bytesOf(storedValues({ ...layout, bytes })), bytes);
          assert.equal(cellsAreValues(bytes, layout), unchanged, `bit ${bit} of ${JSON.stringify(layout)}`);
        }
      }
    }
  }
});

Deno.test("one spare bit is found anywhere in a large frame, however its bytes are aligned", () => {
  const layout = layoutOf({ rows: 1, columns: 50_003, bitsAllocated: 16, bitsStored: 12 });
  for (const offset of [0, 1, 2]) {
    const bytes = new Uint8Array(100_006 + offset).subarray(offset).fill(0x0f);
    assert.ok(cellsAreValues(bytes, layout));
    for (const at of [1, 32_767, 32_769, 98_305, 99_999, 100_001, 100_005]) {
      bytes[at] = 0x1f;
      assert.ok(!cellsAreValues(bytes, layout), `byte ${at}`);
      bytes[at] = 0x0f;
    }
  }
});
