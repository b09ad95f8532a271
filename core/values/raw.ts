// Elements made from bytes, items or a source as they are. `make.ts` makes them from values.
import { checkBytes, demand, wrongType } from "../arguments.ts";
import { type ByteRange, checkRange } from "../byte_source.ts";
import { concatBytes, latin1Bytes } from "../bytes.ts";
import { checkKey } from "../dataset/keys.ts";
import type { Dataset, DeferredElement, Encoding, SequenceElement, ValueElement } from "../dataset/types.ts";
import { type Keyword, tagOf } from "../dictionary/dictionary.ts";
import type { Tag } from "../dictionary/tag.ts";
import { isVr, traitsOf, type Vr } from "../dictionary/vr.ts";
import { deepFreeze } from "../freeze.ts";
import type { Failure } from "../result.ts";
import { UTF_8 } from "../text/terms.ts";

/** The encoding of elements made in memory. The encoder fits their text to the dataset's character set. */
export const IN_MEMORY: Encoding = /* @__PURE__ */ deepFreeze({ layout: "explicit-little", characterSet: UTF_8 });

function checkLabel(key: unknown, vr: unknown): Failure | undefined {
  return checkKey(key) ?? (isVr(vr) ? undefined : wrongType("A VR", vr));
}

/** Pads a value to an even length, as its VR asks. */
export function padded(bytes: Uint8Array, vr: Vr): Uint8Array {
  return bytes.length % 2 ? concatBytes([bytes, Uint8Array.of(traitsOf(vr).padding)]) : bytes;
}

/**
 * Makes an element from text or little-endian bytes, with no checks and no padding: for values that must be spelled
 * one exact way, right or wrong. `set` is the everyday way. Bytes of text are taken as UTF-8, and fitted to the
 * dataset's character set; those that are not UTF-8, or have escape sequences, are written as they are.
 *
 * @example
 * ```ts
 * import { EMPTY_DATASET, putElement, rawElement } from "@dcmkit/dcmkit";
 * putElement(EMPTY_DATASET, rawElement("SliceThickness", "DS", "1.0000"));
 * ```
 */
export function rawElement(key: Keyword | Tag, vr: Exclude<Vr, "SQ">, value: string | Uint8Array): ValueElement {
  demand(checkLabel(key, vr) ?? (typeof value === "string" ? undefined : checkBytes(value, "Text or a Uint8Array")));
  return bareElement(tagOf(key), vr, value);
}

/** As {@link rawElement}, for arguments that are known to be right. */
export function bareElement(tag: Tag, vr: Vr, value: string | Uint8Array): ValueElement {
  const buffer = typeof value !== "string"
    ? value
    : /[^\0-\x7f]/.test(value)
    ? new TextEncoder().encode(value)
    : latin1Bytes(value);
  return { kind: "value", tag, vr, encoding: IN_MEMORY, buffer, start: 0, length: buffer.length };
}

/** Makes a sequence of explicit length. */
export function sequenceElement(key: Keyword | Tag, items: readonly Dataset[]): SequenceElement {
  return { kind: "sequence", tag: tagOf(key), vr: "SQ", encoding: IN_MEMORY, items, undefinedLength: false };
}

/**
 * Makes a bulk element whose little-endian bytes are read from a source only when they are needed.
 *
 * @example
 * ```ts
 * import { deferredElement, memorySource } from "@dcmkit/dcmkit";
 * deferredElement("PixelData", "OW", { source: memorySource(new Uint8Array(8)), start: 0, length: 8 });
 * ```
 */
export function deferredElement(key: Keyword | Tag, vr: Vr, range: ByteRange): DeferredElement {
  demand(checkLabel(key, vr) ?? checkRange(range));
  const { source, start, length } = range;
  return { kind: "deferred", tag: tagOf(key), vr, encoding: IN_MEMORY, source, start, length };
}
