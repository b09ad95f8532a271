import { checkString } from "../arguments.ts";
import { fail, guarded, ok, type Result } from "../result.ts";
import { checkDictionary, type Dictionary } from "./dictionary.ts";
import type { DictionaryEntry, NumberRange, RangeEntry } from "./entry.ts";
import { makeTag } from "./tag.ts";
import { isVr, VR_CHOICES } from "./vr.ts";

const LINE =
  /^\(\s*([\w-]+)\s*,\s*(?:"(.*)"\s*,\s*)?([\w-]+)\s*\)\s+(\w\w)\s+(\S(?:[^\t]*?\S)??)\s+(\d+(?:-\d*n?)?|n)(?:\s+(.*))?$/;

/** Reads `hhhh`, or a range of even numbers `hhhh-hhhh`; `-o-` makes them odd and `-u-` takes all. */
function parseRange(text: string): NumberRange | undefined {
  const match = /^([\da-f]{1,4})(?:-(?:([oeu])-)?([\da-f]{1,4}))?$/i.exec(text);
  if (!match) return undefined;
  const first = parseInt(match[1], 16);
  if (!match[3]) return [first, first, 1];
  const last = parseInt(match[3], 16);
  const parity = match[2]?.toLowerCase();
  if (parity === "u") return [first, last, 1];
  return [first % 2 === (parity === "o" ? 1 : 0) ? first : first + 1, last, 2];
}

function readLines(text: string, base?: Dictionary): Result<Dictionary> {
  const byTag = new Map(base?.byTag);
  const byKeyword = new Map(base?.byKeyword);
  const byCreator = new Map([...base?.byCreator ?? []].map(([creator, entries]) => [creator, new Map(entries)]));
  const ranges: RangeEntry[] = [];
  for (const [index, raw] of text.split(/\r\n?|\n/).entries()) {
    // Entries that were pasted from the standard have no-break spaces, and zero-width ones between their words.
    const line = raw.replace(/[\u00ad\u200b\u2060]/g, "").replace(/[\u00a0\u2007\u202f]/g, " ").trim();
    if (line === "" || line.startsWith("#")) continue;
    const match = line.length < 1000 ? LINE.exec(line) : null;
    const groups = match && parseRange(match[1]);
    const elements = match && parseRange(match[3]);
    if (!match || !groups || !elements) {
      return fail("malformed", `Line ${index + 1} of the dictionary is not "(gggg,eeee) VR Name VM Version"`);
    }
    const [, , creator, , code, name, vm, version = ""] = match;
    if (code === "na") continue;
    const vr = isVr(code) ? code : code === "up" ? "UL" : VR_CHOICES[code === "px" ? "ox" : code];
    if (!vr) return fail("malformed", `Line ${index + 1} of the dictionary has the unknown VR "${code}"`);
    const tag = makeTag(groups[0], elements[0]);
    const entry: DictionaryEntry = {
      tag: creator !== undefined && elements[0] < 0x100 ? tag + 0x1000 : tag,
      keyword: name.replace(/^RETIRED_|\s/g, ""),
      vr,
      vm,
      retired: /retired/i.test(version),
      ...(creator === undefined ? {} : { creator: creator.trim() }),
    };
    byKeyword.set(entry.keyword, entry);
    if (groups[0] !== groups[1] || elements[0] !== elements[1]) ranges.push({ groups, elements, entry });
    else if (entry.creator === undefined) byTag.set(tag, entry);
    else byCreator.set(entry.creator, (byCreator.get(entry.creator) ?? new Map()).set(tag, entry));
  }
  return ok({ byTag, byCreator, byKeyword, ranges: [...ranges.reverse(), ...base?.ranges ?? []] });
}

/**
 * Reads a dictionary in the format of DCMTK's `dicom.dic` and `private.dic`. Its entries override those of `base`.
 *
 * @example
 * ```ts
 * import { parseDictionary } from "@dcmkit/dcmkit";
 * const dictionary = parseDictionary('(0009,"PHANTOM LAB",01)\tFD\tRodDiameter\t1\tPrivateTag');
 * ```
 */
export function parseDictionary(text: string, base?: Dictionary): Result<Dictionary> {
  return checkString(text, "The text of a dictionary") ?? checkDictionary(base) ??
    guarded("parseDictionary", () => readLines(text, base));
}
