import { checkDataset, wrongType } from "../arguments.ts";
import { resolveOrKeep } from "../read/resolve_un.ts";
import { fail, type Failure, guarded, ok, type Result } from "../result.ts";
import { stringsOf } from "../values/decode.ts";
import { padded, rawElement } from "../values/raw.ts";
import { isUid } from "../values/uid.ts";
import type { Dataset } from "./types.ts";
import { transformWithin } from "./walk.ts";

const ORIGINAL_ATTRIBUTES = 0x04000561;

/**
 * Replaces UIDs wherever they stand, at any depth. Give every file of a study the same map, and the references between
 * them stay true. Original Attributes Sequence keeps its record. A private attribute whose VR is unknown is not looked at.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { createDataset, getAt, replaceUids, unwrap } from "@dcmkit/dcmkit";
 * const dataset = unwrap(createDataset({ SourceImageSequence: [{ ReferencedSOPInstanceUID: "2.25.1" }] }));
 * const renamed = unwrap(replaceUids(dataset, new Map([["2.25.1", "2.25.2"]])));
 * assert.equal(getAt(renamed, "SourceImageSequence[0].ReferencedSOPInstanceUID"), "2.25.2");
 * ```
 */
export function replaceUids(dataset: Dataset, replacements: ReadonlyMap<string, string>): Result<Dataset> {
  return guarded("replaceUids", () => {
    let failure: Failure | undefined = checkDataset(dataset) ??
      (replacements instanceof Map ? undefined : wrongType("A Map from old UIDs to new ones", replacements));
    if (failure) return failure;
    const replaced = transformWithin(dataset, ({ tag }) => tag !== ORIGINAL_ATTRIBUTES, (element, parent) => {
      const known = resolveOrKeep(element, parent);
      const uids = known.kind === "value" && known.vr === "UI" ? stringsOf(known) : [];
      const changing = uids.filter((uid) => replacements.has(uid));
      if (changing.length === 0) return element;
      const bad = changing.find((uid) => !isUid(String(replacements.get(uid))));
      if (bad !== undefined) failure ??= fail("invalid-value", `The replacement for ${bad} is not a UID`);
      const text = uids.map((uid) => replacements.get(uid) ?? uid).join("\\");
      return rawElement(element.tag, "UI", padded(new TextEncoder().encode(text), "UI"));
    });
    return failure ?? ok(replaced);
  });
}
