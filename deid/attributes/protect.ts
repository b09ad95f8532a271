// The walk through a dataset. It builds a new one, so nothing reaches the result that was not decided on here.
import { fromElements } from "../../core/dataset/elements.ts";
import type { Dataset, Element, SequenceElement, ValueElement } from "../../core/dataset/types.ts";
import { type DictionaryEntry, implicitVr, nameOf } from "../../core/dictionary/dictionary.ts";
import { isPrivate, isPrivateCreator, type Tag } from "../../core/dictionary/tag.ts";
import { isTextual, traitsOf } from "../../core/dictionary/vr.ts";
import { during, fail } from "../../core/result.ts";
import { isEmpty, stringsOf, textOf } from "../../core/values/decode.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { type Action, actionForVr, type Policy } from "../tables/actions.ts";
import { ALWAYS_REMOVED, ANNOTATIONS, TYPED_CODES } from "../tables/precautions.ts";
import { textAt } from "../text/identifiers.ts";
import type { AttributeChange, ChangeAction } from "../types.ts";
import { withoutTypedValues } from "./code_strings.ts";
import { actionOfItem, CONTENT_SEQUENCE, isUnwanted, VALUE_TAGS } from "./content.ts";
import { type Job, type Mode, note, type Place } from "./job.ts";
import { asSafePrivate, creatorsFor, openPrivate } from "./private.ts";
import { type ActiveRule, leadsThrough, replacement, ruleFor, rulesWithin, TAKES_PSEUDONYM } from "./rules.ts";
import {
  cleanedOf,
  copyOf,
  dummyOf,
  emptyElement,
  isSuspect,
  isTemporal,
  properVr,
  textElement,
  withNewUids,
} from "./values.ts";

const PATIENT_NAME = 0x00100010, PATIENT_ID = 0x00100020, CODING_SCHEME = 0x00080102, TEXT_VALUE = 0x0040a160;

/** The text that makes up a code. */
const CODE_PART = /Code(?:Value|Meaning)$|^CodingScheme|^MappingResourceName$/;

/** For a value that no table names, but that cannot be trusted. */
const DOUBTED: Action = { basic: "X", descriptor: false, by: "precaution" };

/** One element at its place. */
interface Step {
  readonly element: Element;
  readonly entry?: DictionaryEntry;
  readonly place: Place;
  readonly job: Job;
}

/** Reports what was done, and returns the result. */
function done<T>({ job, place, element }: Step, action: ChangeAction, by: AttributeChange["by"], result: T): T {
  note(job, place, element.tag, action, by);
  return result;
}

/** A code of a public scheme says nothing about a person. A local one may. */
function isPublicCode(item: Dataset): boolean {
  return /^(?:DCM|SCT|SRT|SNM3|99SDM|LN|UCUM|NCIt|UMLS|RADLEX|FMA|MDC|SCPECG|I9C?|I10\w*|C4|IBSI|RFC\d+|ISO\w+)$/
    .test(textAt(item, CODING_SCHEME));
}

function protectItems(step: Step, sequence: SequenceElement, mode: Mode): SequenceElement {
  const { place, job } = step, { tag } = sequence, { options } = job.plan;
  const tags = [...place.tags, tag], prefix = `${place.prefix}${nameOf(tag)}[*].`;
  const items = sequence.items.flatMap((item, index) => {
    if (isUnwanted(item, options)) return done(step, "cleaned", "profile", []);
    return protectDataset({
      item,
      tags,
      prefix,
      mode,
      rules: rulesWithin(place.rules, tag, place.item, index),
      valueAction: actionOfItem(item, options),
    }, job);
  });
  return sequenceElement(tag, items);
}

/** The mildest of X, Z and D that the table allows and that leaves the object valid. */
function chooseLetter({ element, place, job }: Step, basic: string): string {
  // Without an IOD, the last choice is the one that suits every type.
  if (!job.typeOf) return basic.at(-1)!;
  const type = job.typeOf([...place.tags, element.tag]);
  if (type === 1 || type === "1C") return "D";
  return basic[0] === "X" && (type === 2 || type === "2C") ? (basic === "X/D" ? "D" : "Z") : basic[0];
}

/** Removes, empties or replaces. */
function applyBasic(step: Step, { basic, by }: Action): Element | undefined {
  const { element, entry, place, job } = step, { tag } = element, vr = properVr(element, entry);
  if (basic === "U" && element.kind === "value") {
    return isEmpty(element) ? emptyElement(tag, "UI") : done(step, "new-uid", by, withNewUids(element, job));
  }
  if (basic.endsWith("U*") && element.kind === "sequence") return protectItems(step, element, place.mode);
  const letter = ANNOTATIONS.has(entry?.keyword ?? "") ? "X" : chooseLetter(step, basic);
  if (element.kind === "sequence" && letter !== "D" && leadsThrough(place.rules, tag, place.item)) {
    return done(step, "cleaned", "rule", protectItems(step, element, "bare"));
  }
  if (letter === "X") return done(step, "removed", by, undefined);
  if (isEmpty(element)) return emptyElement(tag, vr);
  if (letter === "Z") return done(step, "emptied", by, emptyElement(tag, vr));
  if (element.kind === "sequence" && vr === "SQ") {
    return done(step, "replaced", by, protectItems(step, element, "dummy"));
  }
  const isLabel = tag === TEXT_VALUE && place.valueAction !== undefined && !place.valueAction.descriptor;
  return done(step, vr === "UI" ? "new-uid" : "replaced", by, dummyOf(element, entry, job, isLabel));
}

/** Whether a value is a code string that the object or its pixels need. One that swallowed other elements is none. */
function isNeededCode(step: Step, element: ValueElement): boolean {
  return element.vr === "CS" && !TYPED_CODES.has(step.entry?.keyword ?? "") && !/\p{Cc}/u.test(textOf(element)) &&
    (element.tag >>> 16 === 0x28 || chooseLetter(step, "X") === "D");
}

/** Keeps a value, unless it holds what it should not. */
function keepValue(step: Step, element: ValueElement): Element | undefined {
  const { place, job } = step;
  if (element.tag === CODING_SCHEME && isPublicCode(place.item) || !isSuspect(element, job)) return copyOf(element);
  if (!isNeededCode(step, element)) return applyBasic(step, DOUBTED);
  const values = withoutTypedValues(element, job);
  return values ? done(step, "replaced", "precaution", textElement(element.tag, "CS", values)) : copyOf(element);
}

function clean(step: Step, action: Action): Element | undefined {
  const { element, job } = step;
  if (element.kind === "sequence") return done(step, "cleaned", action.by, protectItems(step, element, "clean"));
  const cleaned = element.kind === "value" ? cleanedOf(element, job) : undefined;
  if (!cleaned) return applyBasic(step, action);
  const what = !isTemporal(element) ? "cleaned" : element.vr === "DA" || element.vr === "DT" ? "shifted" : "kept";
  return done(step, what, action.by, cleaned);
}

function applyAction(step: Step, action: Action): Element | undefined {
  const { element, place, job } = step;
  if (action.option === "K" && element.kind === "sequence") return protectItems(step, element, "profile");
  if (action.option === "K" && element.kind === "value") {
    // What an option keeps can have the patient's name typed into it like anything else.
    return isSuspect(element, job) ? applyBasic(step, DOUBTED) : done(step, "kept", action.by, copyOf(element));
  }
  const cleans = action.option === "C" || action.descriptor && place.mode === "clean";
  return cleans ? clean(step, action) : applyBasic(step, action);
}

/** An attribute that no table names. What becomes of it depends on the sequence around it. */
function protectUnlisted(step: Step): Element | undefined {
  const { element, entry, place, job } = step;
  if (place.mode === "bare") return applyBasic(step, DOUBTED);
  if (element.kind === "sequence") return protectItems(step, element, place.mode);
  if (element.kind !== "value") return applyBasic(step, DOUBTED);
  if (place.mode === "profile" || isEmpty(element)) return keepValue(step, element);
  if (!traitsOf(element.vr).localized && element.vr !== "UR") return keepValue(step, element);
  if (place.mode === "dummy") return done(step, "replaced", "profile", dummyOf(element, entry, job));
  if (CODE_PART.test(entry?.keyword ?? "") && isPublicCode(place.item)) return keepValue(step, element);
  // Part of a local code is another code, so the value is replaced whole. Equal codes stay equal.
  const isCode = /CodeValue$|^CodingScheme/.test(entry?.keyword ?? "");
  if (isCode) return done(step, "replaced", "profile", dummyOf(element, entry, job, true));
  return clean(step, { ...DOUBTED, by: "profile" });
}

/** Whether an element is stored as another kind of thing than the dictionary says, so that nothing is known of it. */
function isDisguised({ element: { vr }, entry }: Step): boolean {
  if (!entry || entry.vr.includes(vr)) return false;
  const stored = traitsOf(vr).form, proper = traitsOf(implicitVr(entry)).form;
  if (vr === "UN" || stored === "sequence" || proper === "sequence") return true;
  return stored === "bulk"
    ? proper === "text" || proper === "decimal"
    : stored === "text" && vr !== "CS" && proper !== "text";
}

function patientPseudonym(step: Step, element: ValueElement): Element {
  const { job, place } = step, id = textAt(place.item, PATIENT_ID);
  // A nested ID may be that of another patient, as in a group of animals.
  const text = place.tags.length > 0 && id ? job.plan.pseudonymFor(id) : job.pseudonym;
  return done(step, "pseudonym", "profile", textElement(element.tag, element.tag === PATIENT_ID ? "LO" : "PN", [text]));
}

function applyRule(step: Step, { action, value = "" }: ActiveRule): Element | undefined {
  const { place, job, entry } = step, { tag } = step.element, path = place.prefix + nameOf(tag);
  const element = isPrivate(tag)
    ? openPrivate(step.element, place.item, action === "keep" ? undefined : "LO")
    : step.element;
  if (action === "remove" || element.kind === "encapsulated") return done(step, "removed", "rule", undefined);
  if (action === "keep") {
    const kept = element.kind === "sequence" ? protectItems(step, element, "profile") : copyOf(element as ValueElement);
    return done(step, "kept", "rule", kept);
  }
  const vr = properVr(element, entry);
  if (action !== "pseudonym") {
    const made = replacement(tag, vr, value);
    if (made.ok) return done(step, "replaced", "rule", made.value);
    return void job.failures.push(during(`The rule's value does not fit ${path}`, made, "invalid-argument"));
  }
  if (element.kind !== "value" || !TAKES_PSEUDONYM.test(vr) || !isTextual(element.vr)) {
    return void job.failures.push(fail("invalid-argument", `A pseudonym does not fit the VR ${vr}`, { path }));
  }
  if (vr === "UI") return done(step, "new-uid", "rule", withNewUids(element, job));
  if (tag === PATIENT_ID || tag === PATIENT_NAME) return patientPseudonym(step, element);
  const tokens = stringsOf(element).map((text) => text && job.plan.derive.token(text.trim()));
  return done(step, "pseudonym", "rule", textElement(tag, vr, tokens));
}

function protectPrivate(step: Step): Element | undefined {
  const { place, job } = step, { tag } = step.element;
  const safe = job.plan.options.retainSafePrivate ? asSafePrivate(step.element, place.item) : undefined;
  const element = safe ??
    (leadsThrough(place.rules, tag, place.item) ? openPrivate(step.element, place.item) : undefined);
  if (element?.kind === "sequence") {
    const sequence = protectItems(step, element, safe ? "clean" : "bare");
    if (sequence.items.some((item) => item.elements.length > 0)) return done(step, "cleaned", "profile", sequence);
  } else if (safe?.kind === "value") {
    const action = safe.vr === "LT" || safe.vr === "ST" ? undefined : actionForVr(safe.vr, job.plan.options);
    if (action && safe.vr !== "UN") return applyAction({ ...step, element: safe }, action);
    if (!isSuspect(safe, job)) return done(step, "kept", "profile", copyOf(safe));
  }
  return done(step, "removed", "profile", undefined);
}

/** Whether a tag belongs to a curve, or to an overlay whose bitmap no rule keeps. */
function isGraphic(tag: Tag, { rules, item }: Place): boolean {
  const range = tag >>> 24, data = (tag & 0xffff0000 | 0x3000) >>> 0;
  return (range === 0x50 || range === 0x60) && ruleFor(rules, data, item)?.action !== "keep";
}

/** A UID that is stored as other text is a UID all the same. */
function withUidVr(element: Element, entry: DictionaryEntry | undefined): Element {
  const isMislabelled = entry?.vr === "UI" && element.vr !== "UI" && traitsOf(element.vr).form === "text";
  return isMislabelled ? { ...element, vr: "UI" } : element;
}

function protectElement(stored: Element, place: Place, job: Job): Element | undefined {
  const { tag } = stored, { entry, action }: Policy = isPrivate(tag) ? {} : job.plan.policyOf(tag);
  const element = withUidVr(stored, entry), step: Step = { element, entry, place, job };
  if (tag >>> 16 < 8 || (tag & 0xffff) === 0) return done(step, "removed", "profile", undefined);
  const rule = ruleFor(place.rules, tag, place.item);
  if (rule) return applyRule(step, rule);
  if (isPrivate(tag)) return protectPrivate(step);
  if (isGraphic(tag, place) || ALWAYS_REMOVED.has(entry?.keyword ?? "")) {
    return done(step, "removed", action?.by === "profile" || tag >>> 28 >= 5 ? "profile" : "precaution", undefined);
  }
  if ((tag === PATIENT_ID || tag === PATIENT_NAME) && element.kind === "value") return patientPseudonym(step, element);
  if (isDisguised(step)) {
    return applyBasic(step, action ? { ...action, basic: action.basic.replace("U*", "D") } : DOUBTED);
  }
  if (place.valueAction && VALUE_TAGS.includes(tag)) {
    return applyAction(step, { ...place.valueAction, descriptor: false, basic: "D" });
  }
  // The tree that is here by now is either the dummy or one to clean. Whatever is left of it is judged item by item.
  if (tag === CONTENT_SEQUENCE && element.kind === "sequence" && (place.tags.length === 0 || place.mode === "clean")) {
    const content = protectItems(step, element, "clean");
    return content.items.length > 0 ? content : undefined;
  }
  const chosen = action ?? (entry?.vr === element.vr ? undefined : actionForVr(element.vr, job.plan.options));
  return chosen ? applyAction(step, chosen) : protectUnlisted(step);
}

/** The de-identified form of the dataset at a place. It must have been through `openDataset`. */
export function protectDataset(place: Place, job: Job): Dataset {
  const kept: Element[] = [], creators: Tag[] = [];
  for (const element of place.item.elements) {
    if (isPrivateCreator(element.tag)) creators.push(element.tag);
    const result = isPrivateCreator(element.tag) ? undefined : protectElement(element, place, job);
    if (result) kept.push(result);
  }
  const needed = creators.length > 0 ? creatorsFor(kept, place.item) : [];
  for (const tag of creators) {
    if (!needed.some((creator) => creator.tag === tag)) note(job, place, tag, "removed", "profile");
  }
  return needed.length > 0 ? fromElements([...kept, ...needed]) : { elements: kept };
}
