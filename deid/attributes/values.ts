// New values for elements that are not sequences.
import { latin1, NO_BYTES } from "../../core/bytes.ts";
import type { Element, ValueElement } from "../../core/dataset/types.ts";
import { type DictionaryEntry, implicitVr } from "../../core/dictionary/dictionary.ts";
import type { Tag } from "../../core/dictionary/tag.ts";
import { lookUpUid } from "../../core/dictionary/uids.ts";
import { isTextual, traitsOf, type Vr } from "../../core/dictionary/vr.ts";
import { storedBytes, stringsOf, textOf } from "../../core/values/decode.ts";
import { padded, rawElement, sequenceElement } from "../../core/values/raw.ts";
import { LABEL } from "../tables/precautions.ts";
import { shiftValue } from "./dates.ts";
import type { Job } from "./job.ts";

/** The dummy for text. */
export const REMOVED = "REMOVED";

const TIMEZONE = 0x00080201;

const DUMMIES: Readonly<Record<string, string | undefined>> = {
  AS: "000D",
  DA: "19000101",
  DS: "0",
  DT: "19000101000000",
  IS: "0",
  PN: `${REMOVED}^`,
  TM: "000000",
  UR: "about:blank",
};

/** Dummies for attributes whose text has a form of its own. */
const FORMAL_DUMMIES: Readonly<Record<string, string | undefined>> = {
  TimezoneOffsetFromUTC: "+0000",
  CodingSchemeDesignator: "99DCMKIT",
  URNCodeValue: "urn:removed:0",
};

/** What the VRs with a narrow alphabet may hold. */
const ALPHABETS: Readonly<Record<string, RegExp | undefined>> = {
  DS: /^[\d\s\0\\.,eE+-]*$/,
  IS: /^[\d\s\0\\.,eE+-]*$/,
  AS: /^\d{0,3}[DWMY]?$/,
  DA: /^[\d\s\0\\.-]*$/,
  DT: /^[\d\s\0\\.+-]*$/,
  TM: /^[\d\s\0\\.:]*$/,
  UI: /^[\d\s\0\\.]*$/,
};

/** A larger binary value is taken for the samples that it should be, and not searched for text. */
const LARGEST_SEARCHED = 65_536;

/** Nor is a short run of binary numbers, of which a file can have very many. */
const LONGEST_NUMBERS = 24;

/** An element of text, with its values joined. */
export function textElement(tag: Tag, vr: Vr, values: readonly string[]): ValueElement {
  return rawElement(tag, vr as Exclude<Vr, "SQ">, padded(new TextEncoder().encode(values.join("\\")), vr));
}

/** An element without a value. */
export function emptyElement(tag: Tag, vr: Vr): Element {
  return vr === "SQ" ? sequenceElement(tag, []) : rawElement(tag, vr, NO_BYTES);
}

/** The VR that a new value gets: the dictionary's, unless that leaves a choice. */
export function properVr({ vr }: Element, entry: DictionaryEntry | undefined): Vr {
  return !entry || entry.vr.includes(vr) ? vr : implicitVr(entry);
}

/** The element with its value, and without whatever else the reader remembered of its bytes. */
export function copyOf(element: ValueElement): ValueElement {
  const { layout, characterSet } = element.encoding;
  return { ...element, encoding: { layout, characterSet } };
}

/** Replaces each UID but those that the standard assigned, such as the frame of reference of an atlas. */
export function withNewUids(element: ValueElement, { plan }: Job): ValueElement {
  const isPublic = (uid: string): boolean => /^1\.2\.840\.10008\.[\d.]+$/.test(uid) && lookUpUid(uid) !== undefined;
  const uids = stringsOf({ ...element, vr: "UI" });
  return textElement(element.tag, "UI", uids.map((uid) => uid === "" || isPublic(uid) ? uid : plan.derive.uid(uid)));
}

/** A value that says nothing and fits the VR. */
export function dummyOf(element: Element, entry: DictionaryEntry | undefined, job: Job, isLabel = false): Element {
  const { tag } = element, vr = properVr(element, entry), keyword = entry?.keyword ?? "";
  if (vr === "SQ") return emptyElement(tag, vr);
  if (!isTextual(vr)) return rawElement(tag, vr, new Uint8Array(Math.max(2, traitsOf(vr).size)));
  if (element.kind === "value" && vr === "UI") return withNewUids(element, job);
  const text = element.kind === "value" && (isLabel || LABEL.test(keyword))
    ? job.plan.derive.label(job.patient, textOf(element).trim())
    : REMOVED;
  return textElement(tag, vr, [FORMAL_DUMMIES[keyword] ?? DUMMIES[vr] ?? text]);
}

/** Whether it is a date or a time, which cleaning shifts. */
export function isTemporal({ vr, tag }: Element): boolean {
  return vr === "DA" || vr === "DT" || vr === "TM" || tag === TIMEZONE;
}

function cleanValue({ vr, tag }: ValueElement, text: string, job: Job): string | undefined {
  if (tag === TIMEZONE) return /^[+-]\d{4}$/.test(text) ? text : undefined;
  if (vr === "DA" || vr === "DT" || vr === "TM") return shiftValue(vr, text, job.dayShift);
  if (vr === "AE") return text && job.plan.derive.token(text);
  return traitsOf(vr).localized && vr !== "PN" ? job.plan.clean(text, job.identifiers) : undefined;
}

/** The element after cleaning, or nothing if it cannot be cleaned or nothing is left of it. */
export function cleanedOf(element: ValueElement, job: Job): ValueElement | undefined {
  if (!isTextual(element.vr)) return undefined;
  const values = stringsOf(element).map((text) => cleanValue(element, text, job));
  if (values.includes(undefined) || !values.some(Boolean)) return undefined;
  return textElement(element.tag, element.vr, values as string[]);
}

/** Whether a value that would be kept holds one of the file's identifiers, or something that its VR has no place for. */
export function isSuspect(element: ValueElement, { identifiers }: Job): boolean {
  const { vr, length } = element;
  if (!isTextual(vr)) {
    const isSearched = length <= LARGEST_SEARCHED && (vr === "OB" || vr === "UN" || length > LONGEST_NUMBERS);
    return isSearched && identifiers.withinBytes(latin1(storedBytes(element)));
  }
  const text = textOf(element), alphabet = ALPHABETS[vr];
  // An ID can be typed into a number, and writers mix up the UIDs of class and instance.
  if ((vr === "IS" || vr === "UI") && text.trim().length >= 6 && identifiers.isOne(text.trim())) return true;
  if (alphabet) return !alphabet.test(text) && !alphabet.test(text.replace(/nan|inf(?:inity)?/gi, ""));
  // Control characters are the mark of a wrong length, by which a value has swallowed the elements after it.
  // deno-lint-ignore no-control-regex
  return /[\x01-\x08]|\0[^\0 \\]/.test(text) || identifiers.within(text);
}
