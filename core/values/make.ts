// From values to an element's bytes.
import { detachedFailure } from "../byte_source.ts";
import { bytesOf, isDetached, latin1Bytes, NO_BYTES, viewOf } from "../bytes.ts";
import type { ValueElement } from "../dataset/types.ts";
import type { Tag } from "../dictionary/tag.ts";
import { traitsOf, type Vr } from "../dictionary/vr.ts";
import { fail, ok, type Result } from "../result.ts";
import { quote } from "../text/printable.ts";
import { checkText } from "./check.ts";
import { formatDecimal } from "./decimal.ts";
import { bareElement, padded } from "./raw.ts";

function describe(value: unknown): string {
  return typeof value === "string" ? quote(value) : typeof value === "object" && value ? "An object" : String(value);
}

function joinText(vr: Vr, values: readonly unknown[], checked: boolean): Result<string> {
  const { form, single } = traitsOf(vr);
  if (single && values.length > 1) {
    return fail("invalid-value", `A ${vr} element holds one value, not ${values.length}`);
  }
  let joined = "";
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    let text = value === null ? "" : value;
    if (form === "decimal" && typeof value === "number") {
      // Among several values NaN is an empty position, which is how one is read.
      text = Number.isNaN(value) && values.length > 1 ? "" : formatDecimal(value);
    }
    if (typeof text !== "string" || /\p{Surrogate}/u.test(text)) {
      return fail("invalid-value", `${describe(value)} cannot be stored as ${vr}`);
    }
    if (!single && text.includes("\\")) {
      return fail(
        "invalid-value",
        `${quote(text)} contains a backslash, which separates values: pass an array instead`,
      );
    }
    const problem = checked ? checkText(vr, text) : undefined;
    if (problem) return fail("invalid-value", problem);
    joined = i === 0 ? text : joined + "\\" + text;
  }
  return ok(joined);
}

/** Writes one number, and says whether it fitted. */
function writeWord(view: DataView, at: number, vr: Vr, value: unknown): boolean {
  if (traitsOf(vr).size === 8 && vr !== "FD" && vr !== "OD") {
    if (typeof value !== "bigint" && !Number.isSafeInteger(value)) return false;
    const big = BigInt(value as number | bigint);
    view.setBigUint64(at, big, true);
    return big === (vr === "SV" ? view.getBigInt64(at, true) : view.getBigUint64(at, true));
  }
  if (typeof value !== "number") return false;
  switch (vr) {
    case "FD":
    case "OD":
      view.setFloat64(at, value, true);
      return true;
    case "FL":
    case "OF":
      view.setFloat32(at, value, true);
      return Number.isFinite(Math.fround(value)) || !Number.isFinite(value);
    case "AT":
      view.setUint32(at, value << 16 | value >>> 16, true);
      return value === value >>> 0;
    case "UL":
    case "OL":
    case "SL":
      view.setUint32(at, value, true);
      return value === (vr === "SL" ? value | 0 : value >>> 0);
    case "US":
    case "OW":
    case "SS":
      view.setUint16(at, value, true);
      return value === (vr === "SS" ? value << 16 >> 16 : value & 0xffff);
    default:
      view.setUint8(at, value);
      return value === (value & 0xff);
  }
}

function packWords(vr: Vr, values: ArrayLike<unknown>): Result<Uint8Array> {
  const { size } = traitsOf(vr);
  const scratch = new Uint8Array(values.length * size);
  const view = viewOf(scratch);
  for (let i = 0; i < values.length; i++) {
    if (!writeWord(view, i * size, vr, values[i])) {
      return fail("invalid-value", `${describe(values[i])} cannot be stored as ${vr}`);
    }
  }
  return ok(scratch);
}

/** A typed array is taken as it is where its words are the VR's, or are bytes. Anything else would change meaning. */
function bulkBytes(vr: Vr, view: ArrayBufferView): Result<Uint8Array> {
  const float = view instanceof Float32Array ? "OF" : view instanceof Float64Array ? "OD" : undefined;
  const { size } = traitsOf(vr);
  const wordSize = (view as { BYTES_PER_ELEMENT?: number }).BYTES_PER_ELEMENT ?? 1;
  const integers = vr !== "OF" && vr !== "OD" && (wordSize === size || vr === "OW" || vr === "UN");
  if (wordSize > 1 && !(float ? vr === float || vr === "UN" : integers)) {
    return fail("invalid-value", `A ${view.constructor.name} cannot be stored as ${vr}`);
  }
  if (size > 2 && view.byteLength % size !== 0) {
    return fail("invalid-value", `A ${vr} value cannot be ${view.byteLength} bytes long`);
  }
  return ok(bytesOf(view));
}

/**
 * Makes an element from one value, an array of them, or `null` for none. Numbers must always fit the VR; text is held
 * to the VR's form and length only when `checked`.
 */
export function valueElement(tag: Tag, vr: Exclude<Vr, "SQ">, value: unknown, checked = true): Result<ValueElement> {
  if (value === null) return ok(bareElement(tag, vr, NO_BYTES));
  const { form, localized } = traitsOf(vr);
  if (value instanceof DataView && form !== "bulk") {
    return fail("invalid-value", `A DataView cannot be stored as ${vr}`);
  }
  const typed = ArrayBuffer.isView(value);
  if (typed && isDetached(value)) return detachedFailure();
  const values = typed || Array.isArray(value) ? value as ArrayLike<unknown> : [value];
  if (form === "text" || form === "decimal") {
    const text = joinText(vr, Array.isArray(values) ? values : Array.from(values), checked);
    if (!text.ok) return text;
    // No character set applies to codes, numbers and dates. Stray bytes in them are read, and so written, as Latin-1.
    const stray = !checked && !localized && /[^\0-\x7f]/.test(text.value);
    if (stray && /[^\0-\xff]/.test(text.value)) {
      return fail("invalid-value", `${quote(text.value)} cannot be stored as ${vr}`);
    }
    const element = bareElement(tag, vr, stray ? latin1Bytes(text.value) : text.value);
    return ok(element.length % 2 ? bareElement(tag, vr, padded(element.buffer, vr)) : element);
  }
  const bytes = typed && form === "bulk" ? bulkBytes(vr, value) : packWords(vr, values);
  return bytes.ok ? ok(bareElement(tag, vr, padded(bytes.value, vr))) : bytes;
}
