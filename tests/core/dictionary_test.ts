import assert from "node:assert/strict";
import { PACKED_UIDS } from "../../core/dictionary/generated/packed_uids.ts";
import { standardEntries } from "../../core/dictionary/standard.ts";
import { lookUpUid } from "../../core/mod.ts";

Deno.test("every typed keyword is found, whichever part of the dictionary is unpacked first", async () => {
  const types = Deno.readTextFileSync(new URL("../../core/dictionary/generated/attributes.ts", import.meta.url));
  const declared = [...types.matchAll(/\((\w{4}),(\w{4})\) (.+) ([\dn-]+)(, retired)? \*\/\n +(\w+):/g)];
  assert.ok(declared.length > 5000);
  const fresh = await import("../../core/dictionary/standard.ts?unused");
  for (const [, group, element, vr, vm, retired, keyword] of declared.reverse()) {
    const tag = parseInt((group + element).replaceAll("x", "0"), 16);
    assert.deepEqual(fresh.standardKeyword(keyword), { tag, keyword, vr, vm, retired: Boolean(retired) });
  }
  assert.deepEqual(fresh.standardEntries(), standardEntries());
});

Deno.test("every registered UID is found by itself and by its keyword", () => {
  const uids = PACKED_UIDS.match(/^\S+/gm)!.map((uid) => uid.replace(/^\./, "1.2.840.10008."));
  assert.ok(uids.length > 450);
  for (const uid of uids) {
    const { keyword } = lookUpUid(uid)!;
    assert.match(keyword, /^\w+$/);
    assert.equal(lookUpUid(keyword.toUpperCase())?.uid, uid);
  }
});
