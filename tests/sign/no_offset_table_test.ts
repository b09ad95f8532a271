// A frame can stand where the offset table must. Release 0.1.0 took it for the table, and signed it so.
import assert from "node:assert/strict";
import { verifyStream } from "../../adapters/signing/mod.ts";
import { createDataset, getElement, parse, putElement, unwrap } from "../../core/mod.ts";
import { bytesOf, compressed, reread, signed, trust, verdict, withElement } from "./fixtures.ts";

const frame = Uint8Array.of(0xff, 0xd8, 0xff, 0xc3, 0, 0, 0, 0, 0xff, 0xd9), base = compressed();
const tableless = withElement(base, { ...getElement(base.dataset, "PixelData"), offsetTable: frame, fragments: [] });

Deno.test("a file that was signed without an offset table verifies", async () => {
  const bytes = bytesOf(await signed(tableless));
  assert.equal((await verdict(unwrap(parse(bytes)))).status, "verified");
  assert.equal(unwrap(await verifyStream([bytes], trust)).status, "verified");
});

Deno.test("so does one whose icon has no offset table", async () => {
  const icon = getElement(unwrap(createDataset({ IconImageSequence: [{}] })), "IconImageSequence");
  const items = [putElement(icon.items[0], getElement(tableless.dataset, "PixelData"))];
  assert.equal((await verdict(reread(await signed(withElement(base, { ...icon, items }))))).status, "verified");
});

Deno.test("signing puts a missing offset table in, and taking it out again breaks the signature", async () => {
  const file = reread(await signed(reread(tableless)));
  assert.deepEqual(getElement(file.dataset, "PixelData").fragments, [frame]);
  assert.equal((await verdict(file)).status, "verified");
  const stripped = reread(withElement(file, getElement(tableless.dataset, "PixelData")));
  assert.equal((await verdict(stripped)).status, "failed");
});
