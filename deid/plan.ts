// Options, checked and prepared once for any number of files.
import {
  checkArray,
  checkChoice,
  checkLimit,
  checkObject,
  checkOptions,
  checkString,
  type OptionNames,
  unknownNames,
  wrongType,
} from "../core/arguments.ts";
import type { Dataset } from "../core/dataset/types.ts";
import type { Tag } from "../core/dictionary/tag.ts";
import { deepFreeze } from "../core/freeze.ts";
import { fail, type Failure, ok, type Result } from "../core/result.ts";
import { quote } from "../core/text/printable.ts";
import type { RandomBytes } from "../core/values/uid.ts";
import { attributeTypes } from "../iod/rules/attribute_type.ts";
import type { Iod } from "../iod/rules/model.ts";
import { type ActiveRule, compileRules } from "./attributes/rules.ts";
import { createDerivation, type Derivation, patientIdentity } from "./derive.ts";
import { HOLD_REASONS } from "./hold.ts";
import { checkKeyBytes, KEY_BYTES, parseDeidentificationKey } from "./key.ts";
import { checkPseudonym } from "./pseudonyms.ts";
import { createPolicies, type Policy } from "./tables/actions.ts";
import { type Cleaner, createCleaner } from "./text/clean.ts";
import type { DeidentifyOptions, ProfileOptions, Rectangle } from "./types.ts";

/** The names of the options of Annex E. */
export const PROFILE_OPTIONS: readonly (keyof ProfileOptions)[] = /* @__PURE__ */ deepFreeze([
  "retainUids",
  "retainDeviceIdentity",
  "retainInstitutionIdentity",
  "retainPatientCharacteristics",
  "retainFullDates",
  "retainModifiedDates",
  "retainSafePrivate",
  "cleanDescriptors",
  "cleanStructuredContent",
  "cleanGraphics",
]);

const OTHER_OPTIONS: OptionNames<Omit<DeidentifyOptions, keyof ProfileOptions>> = {
  key: true,
  rules: true,
  pseudonyms: true,
  rectangles: true,
  allow: true,
  safeWords: true,
  mapping: true,
  codecs: true,
  maxPixelBytes: true,
};

/** All that is the same for every file. */
export interface Plan {
  /** A copy, without the key. */
  readonly options: Omit<DeidentifyOptions, "key">;
  readonly rules: readonly ActiveRule[];
  readonly derive: Derivation;
  readonly clean: Cleaner;
  readonly policyOf: (tag: Tag) => Policy;
  readonly typesIn: (iod: Iod) => ReturnType<typeof attributeTypes>;
  /** The chosen pseudonym for a Patient ID, or else the derived one. */
  readonly pseudonymFor: (id: string) => string;
  /** The records of the method that were made so far, by what they say. */
  readonly records: Map<string, Dataset>;
}

/** An option that is ignored could leave in what it was meant to take out, so here every unknown name is an error. */
function checkNames(options: unknown, names: object): Failure | undefined {
  const refusal = checkOptions(options, names), [unknown] = refusal ? [] : unknownNames(options, names);
  return unknown === undefined ? refusal : fail("invalid-argument", `The option ${quote(unknown)} is unknown`);
}

function checkRectangle(value: unknown): Failure | undefined {
  const names = { x: true, y: true, width: true, height: true, columns: true, rows: true };
  const refusal = checkObject(value, "A rectangle with x, y, width and height", "x", "y", "width", "height") ??
    checkNames(value, names);
  if (refusal) return refusal;
  const { x, y, width, height, columns = 1, rows = 1 } = value as Rectangle, sizes = [width, height, columns, rows];
  if ([x, y, ...sizes].every((one) => Number.isInteger(one) && one >= 0) && !sizes.includes(0)) return;
  return fail("invalid-argument", "A rectangle needs whole numbers: x and y from 0, and sizes from 1");
}

function checkPseudonyms(pseudonyms: unknown, shiftsDates = false): Failure | undefined {
  if (!(pseudonyms instanceof Map)) return wrongType("A Map from Patient IDs to pseudonyms", pseudonyms);
  for (const [id, pseudonym] of pseudonyms) {
    const refusal = checkString(id, "A Patient ID, as text,") ?? checkString(pseudonym, "A pseudonym, as text,");
    const fault = refusal ? undefined : checkPseudonym(id, pseudonym);
    if (refusal || fault) return refusal ?? fail("invalid-argument", `A pseudonym ${fault}`);
  }
  if (shiftsDates && new Set([...pseudonyms.values()].map((name) => name.trim())).size < pseudonyms.size) {
    return fail(
      "invalid-argument",
      "Two Patient IDs share a pseudonym. Each ID has its own shift of dates, so the intervals between their studies " +
        "would be wrong: give the files one Patient ID first",
    );
  }
}

function checkValues(options: DeidentifyOptions): Failure | undefined {
  const { rectangles = [], allow = [], safeWords = [], pseudonyms = new Map(), codecs } = options;
  const allowable = HOLD_REASONS.filter((reason) => reason !== "directory");
  if (options.retainFullDates && options.retainModifiedDates) {
    return fail("invalid-argument", "Dates can be kept in full or modified, but not both");
  }
  return [...PROFILE_OPTIONS, "mapping" as const].map((name) =>
    typeof (options[name] ?? false) === "boolean" ? undefined : wrongType(`For ${name}, true or false`, options[name])
  ).find(Boolean) ??
    checkArray(rectangles, "A list of rectangles", checkRectangle) ??
    checkArray(
      allow,
      "A list of reasons to allow",
      (reason) => checkChoice("What to allow", reason ?? "", allowable),
    ) ??
    checkArray(safeWords, "A list of safe words", (word) => checkString(word, "A safe word")) ??
    checkPseudonyms(pseudonyms, options.retainModifiedDates) ?? checkLimit("maxPixelBytes", options.maxPixelBytes) ??
    (codecs === undefined ? undefined : checkObject(codecs, "A set of codecs", "decoders"));
}

function readKey(key: Uint8Array | string): Result<Uint8Array> {
  return typeof key === "string" ? parseDeidentificationKey(key) : checkKeyBytes(key) ?? ok(key);
}

/** Checks options, and copies them so that a later change to the caller's has no effect. */
export function createPlan(given: DeidentifyOptions, random: RandomBytes): Result<Plan> {
  const names = { ...OTHER_OPTIONS, ...Object.fromEntries(PROFILE_OPTIONS.map((name) => [name, true])) };
  const rules = checkNames(given, names) ?? checkValues(given) ?? compileRules(given.rules ?? []);
  if (!rules.ok) return rules;
  const { key: secret = random(KEY_BYTES), ...rest } = given, key = readKey(secret);
  if (!key.ok) return key;
  const pseudonyms = rest.pseudonyms && new Map([...rest.pseudonyms].map(([id, name]) => [id.trim(), name.trim()]));
  const rectangles = rest.rectangles?.map((one) => ({ ...one }));
  const options = { ...rest, pseudonyms, rectangles, allow: rest.allow?.slice() };
  const derive = createDerivation(key.value), types = new Map<Iod, ReturnType<typeof attributeTypes>>();
  return ok({
    options,
    rules: rules.value,
    derive,
    clean: createCleaner(options.safeWords ?? []),
    policyOf: createPolicies(options),
    typesIn: (iod) => types.get(iod) ?? types.set(iod, attributeTypes(iod)).get(iod)!,
    records: new Map(),
    pseudonymFor: (id) => pseudonyms?.get(id) ?? derive.pseudonym(patientIdentity(id)),
  });
}
