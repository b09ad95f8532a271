// A frame can stand where the offset table must. Release 0.1.0 took it for the table, and signed it so.
import assert from "node:assert/strict";
import { verifyStream } from "../../adapters/signing/mod.ts";
import { createDataset, getElement, parse, putElement, storedFrames, unwrap } from "../../core/mod.ts";
import { bytesOf, compressed, edited, reread, signed, trust, verdict, withElement } from "./fixtures.ts";

const frame = Uint8Array.of(0xff, 0xd8, 0xff, 0xc3, 0, 0, 0, 0, 0xff, 0xd9);
const base = edited(compressed(), "NumberOfFrames", 1);
const tableless = withElement(base, { ...getElement(base.dataset, "PixelData"), offsetTable: frame, fragments: [] });

Deno.test("a file that was signed without an offset table verifies, and gives its frame", async () => {
  const file = reread(await signed(tableless));
  assert.match(file.warnings[0].message, /not an offset table/);
  assert.deepEqual(unwrap(await unwrap(storedFrames(file.dataset)).read(0)), frame);
  assert.equal((await verdict(file)).status, "verified");
  assert.equal(unwrap(await verifyStream([bytesOf(file)], trust)).status, "verified");
});

Deno.test("writing it with other options leaves the table out, and the signature whole", async () => {
  const file = reread(await signed(tableless));
  assert.equal((await verdict(unwrap(parse(bytesOf(file, { lengths: "undefined" }))))).status, "verified");
});

Deno.test("signing it again breaks neither signature", async () => {
  const twice = await verdict(reread(await signed(reread(await signed(tableless)))));
  assert.deepEqual([twice.status, twice.signatures.length], ["verified", 2]);
});

Deno.test("a file whose icon was signed without an offset table verifies", async () => {
  const icon = getElement(unwrap(createDataset({ IconImageSequence: [{}] })), "IconImageSequence");
  const items = [putElement(icon.items[0], getElement(tableless.dataset, "PixelData"))];
  assert.equal((await verdict(reread(await signed(withElement(base, { ...icon, items }))))).status, "verified");
});

Deno.test("signing puts a missing offset table in, and taking it out again breaks the signature", async () => {
  const file = reread(await signed(reread(tableless)));
  assert.deepEqual([file.warnings, getElement(file.dataset, "PixelData").fragments], [[], [frame]]);
  assert.equal((await verdict(file)).status, "verified");
  const stripped = reread(withElement(file, getElement(tableless.dataset, "PixelData")));
  assert.equal((await verdict(stripped)).status, "failed");
  assert.equal(unwrap(await verifyStream([bytesOf(stripped)], trust)).status, "failed");
});
