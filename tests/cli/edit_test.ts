import assert from "node:assert/strict";
import { createFile, encode, getElementAt, parse, setAt, unwrap } from "../../core/mod.ts";
import { storedBytes } from "../../core/values/decode.ts";
import { imageFile } from "../imaging/support.ts";
import { cli } from "../support/cli.ts";
import { inTemporaryFolder, runOk, testWith } from "../support/peers.ts";

const TABLE = "ModalityLUTSequence[0].LUTData";

/** A path, the VR that it has, the text for it, and the bytes that this stands for. */
const CASES = [
  [TABLE, "US", "0\\10\\20\\40", [0, 0, 10, 0, 20, 0, 40, 0]],
  [TABLE, "OW", "0\\10\\20\\40", [0, 0, 16, 0, 32, 0, 64, 0]],
  ["PixelData", "OB", "01\\02\\03\\10", [1, 2, 3, 16]],
  ["PixelData", "OW", "0201\\1003", [1, 2, 3, 16]],
  ["ICCProfile", "OW", "0201\\1003", [1, 2, 3, 16]],
  ["PixelPaddingValue", "SS", "-2", [254, 255]],
] as const;

function fileWith(path: string, vr: (typeof CASES)[number][1]): Uint8Array {
  return unwrap(encode(createFile(unwrap(setAt(imageFile(new Uint8Array(4)).dataset, path, null, { vr })))));
}

function stored(bytes: Uint8Array, path: string) {
  const element = getElementAt(unwrap(parse(bytes)).dataset, path);
  assert.ok(element?.kind === "value");
  return [element.vr, [...storedBytes(element)]];
}

Deno.test("edit keeps the VR that is there, and reads hex only for OB and OW", async () => {
  for (const [path, vr, text, expected] of CASES) {
    const { bytes } = await cli(["edit", "-", "-", "-m", `${path}=${text}`], { stdin: fileWith(path, vr) });
    assert.deepEqual(stored(bytes, path), [vr, expected]);
  }
});

testWith(["dcmodify"], "dcmodify reads those edits alike", () =>
  inTemporaryFolder((folder) => {
    for (const [path, vr, text, expected] of CASES) {
      Deno.writeFileSync(`${folder}/a.dcm`, fileWith(path, vr));
      runOk("dcmodify", ["-nb", "-m", `${path}=${text}`, `${folder}/a.dcm`]);
      assert.deepEqual(stored(Deno.readFileSync(`${folder}/a.dcm`), path), [vr, expected]);
    }
  }));
