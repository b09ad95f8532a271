// What comes from the key. This is a stored format: docs/deidentification_formats.md defines it, and it never changes.
import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { uint32 } from "../core/bytes.ts";

/** Crockford's base 32, which has no letters that look like digits. */
const ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

/** The values that one key gives. A `patient` is what {@link patientIdentity} returns. */
export interface Derivation {
  uid(original: string): string;
  pseudonym(patient: string): string;
  /** From -3652 to -366. */
  dayShift(patient: string): number;
  /** Stands in for a value, alike for every patient. */
  token(value: string): string;
  /** Stands in for a label of one patient, so that it cannot link two. */
  label(patient: string, value: string): string;
}

/** What tells one patient from another: the ID, or else the name and date of birth, or else the study. */
export function patientIdentity(id: string, name = "", birthDate = "", studyUid = ""): string {
  const bareName = name.replace(/[\^= ]+$/, "");
  return id ? `id\0${id}` : bareName ? `name\0${bareName}\0${birthDate}` : `study\0${studyUid}`;
}

function asUid(digest: Uint8Array): string {
  const uuid = digest.slice(0, 16);
  uuid[6] = uuid[6] & 0x0f | 0x80;
  uuid[8] = uuid[8] & 0x3f | 0x80;
  return `2.25.${BigInt(`0x${bytesToHex(uuid)}`)}`;
}

/** Sixteen characters, which fit every VR of text. The letter in front keeps spreadsheets from reading a number. */
function asText(letter: string, digest: Uint8Array): string {
  return letter + Array.from(digest.subarray(0, 15), (byte) => ALPHABET[byte & 31]).join("");
}

/** The files of a series share their patient and most of their UIDs. */
function remembering(derive: (original: string) => string): (original: string) => string {
  const recent = new Map<string, string>();
  return (original) => {
    if (recent.size >= 256) recent.clear();
    return recent.get(original) ?? recent.set(original, derive(original)).get(original)!;
  };
}

/** Prepares a key. The caller may clear its bytes afterwards. */
export function createDerivation(key: Uint8Array): Derivation {
  const keyed = hmac.create(sha256, Uint8Array.from(key)), encoder = new TextEncoder();
  const digest = (...parts: string[]): Uint8Array =>
    keyed.clone().update(encoder.encode(["dcmkit-deid-1", ...parts].join("\0"))).digest();
  return {
    uid: remembering((original) => asUid(digest("uid", original))),
    pseudonym: remembering((patient) => asText("P", digest("patient", patient))),
    dayShift: (patient) => -366 - uint32(digest("days", patient), 0, false) % 3287,
    token: (value) => asText("X", digest("token", value)),
    label: (patient, value) => asText("X", digest("label", patient, value)),
  };
}
