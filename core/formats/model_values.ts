// From the VR and the values that a model gives, right or nearly right, to an element.
import type { Element } from "../dataset/types.ts";
import { isLutDescriptor, lookUpTag } from "../dictionary/dictionary.ts";
import type { Tag } from "../dictionary/tag.ts";
import { type DictionaryVr, isTextual, isVr, type Vr, VRS } from "../dictionary/vr.ts";
import { fail, ok, type Result } from "../result.ts";
import { quote } from "../text/printable.ts";
import { formatDecimal } from "../values/decimal.ts";
import { valueElement } from "../values/make.ts";
import { sequenceElement } from "../values/raw.ts";
import { parseValues } from "./model.ts";

/** Notes a warning about the attribute that is being read. */
export type Note = (reason: string) => void;

/** What libraries write for a VR that they never settled, such as pydicom's `US or SS` and DCMTK's `ox`. */
const UNSETTLED = /^(?:\s*|\?\?|xs|ox|px|lt|up|\w\w(?:(?: or |[/|_])\w\w)+)$/;

/** The VR for a value of this form where only the dictionary, or nothing, says what it is. */
function impliedVr(known: DictionaryVr | undefined, form: "values" | "bytes" | "items"): Vr {
  if (form === "items") return "SQ";
  // As UN, the bytes of a "US or SS" follow Pixel Representation.
  if (known === "US or SS") return form === "bytes" ? "UN" : "US";
  return known === undefined ? "UN" : isVr(known) ? known : "OW";
}

/** The VR of an attribute: the one given, or where that is missing or says nothing of the values, the dictionary's. */
export function settleVr(tag: Tag, given: unknown, form: "values" | "bytes" | "items", note: Note): Result<Vr> {
  const spelled = given ?? "";
  if (typeof spelled !== "string") return fail("malformed", "The VR is not a string");
  const stated = UNSETTLED.test(spelled) ? undefined : spelled.toUpperCase();
  if (stated !== undefined && !isVr(stated)) return fail("malformed", `${quote(spelled)} is not a VR`);
  const usable = stated === "UN" && form !== "bytes" ? undefined : stated;
  if (usable && form === "items" && usable !== "SQ") {
    return fail("invalid-value", `Items cannot be stored as ${usable}`);
  }
  const vr = usable ?? impliedVr(lookUpTag(tag)?.vr, form);
  if (vr !== spelled) note(`The VR ${spelled ? `is given as ${quote(spelled)}` : "is missing"}, and ${vr} was taken`);
  return ok(vr);
}

/** Text values as the VR separates them, whichever way the writer did. */
function textValues(vr: Vr, given: readonly unknown[], note: Note): readonly unknown[] {
  const { form, single } = VRS[vr];
  let values = given;
  if (form === "text" && values.some(Number.isSafeInteger)) {
    note(`A number stands for ${vr} text, so any zeros before it are lost`);
    values = values.map((value) => Number.isSafeInteger(value) ? String(value) : value);
  }
  if (single && values.length > 1 && values.every((value) => typeof (value ?? "") === "string")) {
    note(`${vr} holds one value, so the ${values.length} given were joined with backslashes`);
    return [values.join("\\")];
  }
  const rounded = form === "decimal" && values.find(isTooPrecise);
  if (rounded) note(`${rounded} was rounded to ${formatDecimal(rounded)}, as DS holds 16 characters`);
  return values;
}

function isTooPrecise(value: unknown): value is number {
  return Number.isFinite(value) && String(value).length > 16 && Number(formatDecimal(value as number)) !== value;
}

/** Takes apart values that a writer left joined, as they are in a file. */
function splitJoined(vr: Vr, values: readonly unknown[], note: Note): readonly unknown[] {
  if (VRS[vr].single || !values.some((value) => typeof value === "string" && value.includes("\\"))) return values;
  note("A value holds backslashes, and was read as several");
  return values.flatMap((value) => typeof value === "string" ? value.split("\\") : [value]);
}

/** An attribute that may be US or SS, under the one that its numbers fit. */
function shortElement(tag: Tag, vr: "US" | "SS", given: readonly unknown[], note: Note): Result<Element> {
  const asGiven = valueElement(tag, vr, given, false), entry = asGiven.ok ? undefined : lookUpTag(tag);
  if (entry?.vr !== "US or SS") return asGiven;
  const [first] = given, other = vr === "US" ? "SS" : "US";
  const isCount = isLutDescriptor(entry) && typeof first === "number" && first === (first & 0xffff);
  for (const choice of [vr, other] as const) {
    const element = valueElement(
      tag,
      choice,
      isCount && choice === "SS" ? given.with(0, first << 16 >> 16) : given,
      false,
    );
    if (!element.ok) continue;
    note(
      choice === vr
        ? `${first} does not fit SS, and was read as the unsigned count of a table's entries`
        : `The numbers do not fit ${vr}, and ${choice} was taken`,
    );
    return element;
  }
  return asGiven;
}

/** Text under a VR that nobody knows is stored as a file would hold it. Numbers could have any width. */
function unknownElement(tag: Tag, values: readonly unknown[], note: Note): Result<Element> {
  if (values.some((value) => typeof (value ?? "") !== "string")) {
    return fail("malformed", 'The attribute has no VR, and the dictionary has none for it: give its "vr"');
  }
  const text = valueElement(tag, "UT", values.join("\\"), false);
  if (text.ok) note("The values of an unknown VR were stored as text in UN");
  return text.ok ? ok({ ...text.value, vr: "UN" }) : text;
}

/**
 * Makes an element from a model's values. Text is kept as it is spelled, right or wrong: checking is `validate`'s job.
 * `joinName` turns the model's form of a person's name into text.
 */
export function elementFromValues(
  tag: Tag,
  givenVr: unknown,
  given: readonly unknown[],
  note: Note,
  joinName: (value: unknown) => unknown = (value) => value,
): Result<Element> {
  const empty = given.length === 0 || (given.length === 1 && (given[0] ?? "") === "");
  // UN is a run of bytes, and an array of numbers is one way to write those.
  const asBytes = givenVr === "UN" && (empty || given.every((value) => value === (Number(value) & 0xff)));
  const settled = settleVr(tag, givenVr, asBytes ? "bytes" : "values", note);
  if (!settled.ok) return settled;
  const vr = settled.value;
  if (vr === "SQ") {
    const blank = (value: unknown): boolean => joinName(value ?? "") === "";
    if (!given.every(blank)) return fail("malformed", "A sequence holds items, not values");
    return ok(sequenceElement(tag, empty ? [] : given.map(() => ({ elements: [], undefinedLength: false }))));
  }
  if (empty) return valueElement(tag, vr, null);
  if (vr === "UN" && !asBytes) return unknownElement(tag, given, note);
  if (vr !== givenVr && lookUpTag(tag)?.vr === "OB or OW" && !/^o[bw]$/i.test(String(givenVr))) {
    return fail("malformed", "The values may be bytes or words: give the VR, OB or OW");
  }
  const values = splitJoined(vr, vr === "PN" ? given.map(joinName) : given, note);
  if (isTextual(vr)) return valueElement(tag, vr, textValues(vr, values, note), false);
  const numbers = parseValues(vr, values);
  if (!numbers.ok) return numbers;
  return vr === "US" || vr === "SS"
    ? shortElement(tag, vr, numbers.value, note)
    : valueElement(tag, vr, numbers.value, false);
}
