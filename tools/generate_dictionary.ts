// Writes the standard's packed dictionaries and the keyword types in core/dictionary/generated/.
//
//   deno task dictionary DICOM_DIC UID_DICT
//
// DICOM_DIC is dcmdata/data/dicom.dic of https://github.com/DCMTK/dcmtk at d12e350e6, which holds PS3.6 2026b.
// UID_DICT is pydicom/_uid_dict.py of https://github.com/pydicom/pydicom at v2.3.1. The amendments add later UIDs.
import { parseDictionary } from "../core/dictionary/dic_file.ts";
import type { DictionaryEntry, NumberRange } from "../core/dictionary/entry.ts";
import { VR_CHOICES } from "../core/dictionary/vr.ts";
import { isPrivate, tagHex } from "../core/dictionary/tag.ts";
import { DIGITS, packList, SHORT_CODES, toCodes, wordsOf } from "../core/dictionary/word_codes.ts";
import { unwrap } from "../core/result.ts";
import { FORMER_KEYWORDS, LATER_UIDS, REPEATING_ELEMENTS } from "./dictionary_amendments.ts";

interface Row {
  vr: string;
  vm: string;
  keyword: string;
  retired: boolean;
}

function rowOf({ vr, vm, keyword, retired }: DictionaryEntry): Row {
  return { vr: Object.keys(VR_CHOICES).find((code) => VR_CHOICES[code] === vr) ?? vr, vm, keyword, retired };
}

/** A group or element number as PS3.6 writes it, such as `60xx`. */
function maskOf([first, last]: NumberRange): string {
  const hex = tagHex(first).slice(4);
  return first === last ? hex : `${hex.slice(0, 2)}xx`;
}

/** The attributes by their tags or masks. DCMTK's entries for any group length and any private creator are not among them. */
function collectAttributes(dicomDic: string): [string, Row][] {
  const { byTag, ranges } = unwrap(parseDictionary(dicomDic));
  const single = [...byTag.values()].map((entry): [string, Row] => [
    REPEATING_ELEMENTS[tagHex(entry.tag)] ?? tagHex(entry.tag),
    rowOf(entry),
  ]);
  const repeating = ranges.filter(({ entry }) => entry.tag !== 0 && !isPrivate(entry.tag))
    .map(({ groups, elements, entry }): [string, Row] => [maskOf(groups) + maskOf(elements), rowOf(entry)]);
  return [...single, ...repeating].sort(([a], [b]) => a < b ? -1 : 1);
}

/** A fifth of all keywords are sequences' that end in that word, which their type can say for them. */
function shortened(row: Row): Row {
  const stem = /^(.+)Sequence$/.exec(row.keyword)?.[1];
  return stem && row.vr === "SQ" && row.vm === "1" ? { ...row, vr: "sq", keyword: stem } : row;
}

function packType({ vr, vm, retired }: Row): string {
  return `${retired ? "-" : ""}${vr}${vm === "1" ? "" : vm}`;
}

/** The words that get short codes, and then the others in alphabetical order, which packs best. */
function vocabularyOf(uses: readonly string[]): string[] {
  const words = [...Map.groupBy(uses, (word) => word)].sort(([, a], [, b]) => b.length - a.length).map(([word]) =>
    word
  );
  const codes = SHORT_CODES + (DIGITS.length - SHORT_CODES) * DIGITS.length;
  if (words.length > codes) throw new Error(`${words.length} words need more codes: lower SHORT_CODES`);
  return [...words.slice(0, SHORT_CODES).sort(), ...words.slice(SHORT_CODES).sort()];
}

const BLOCK = 64;

/** By column, and with each tag as a step from the one before: both make it gzip smaller. */
function packAttributes(rows: [string, Row][], words: readonly string[]): string {
  const single = rows.filter(([tag]) => !tag.includes("x")).map(([tag, row]) => [tag, shortened(row)] as const);
  const repeating = rows.filter(([tag]) => tag.includes("x"));
  const tags = single.map(([tag]) => parseInt(tag, 16));
  const firsts = tags.filter((_, i) => i % BLOCK === 0);
  const types = vocabularyOf(single.map(([, row]) => packType(row)));
  const inBlocks = (cells: readonly string[], join: (block: string[]) => string): string =>
    firsts.map((_, block) => join(cells.slice(block * BLOCK, (block + 1) * BLOCK))).join("\n");
  const constant = (about: string, name: string, text: string): string =>
    `/** ${about} */\nexport const ${name}: string = \`${text}\`;\n`;
  return [
    constant(
      "Each block's first tag, as the step from the one before.",
      "BLOCK_STEPS",
      firsts.map((tag, i) => tag - (firsts[i - 1] ?? 0)).join(),
    ),
    constant(
      "A line per block: the steps from that tag on.",
      "TAG_STEPS",
      inBlocks(tags.map((tag, i) => String(i % BLOCK && tag - tags[i - 1])), (steps) => steps.join(" ")),
    ),
    constant("Every type: `-` if retired, the VR, and the VM unless that is 1.", "TYPES", types.join(" ")),
    constant(
      "A line per block: the code of each type.",
      "TYPE_CODES",
      inBlocks(single.map(([, row]) => toCodes([packType(row)], types)), (codes) => codes.join("")),
    ),
    constant(
      "A line per block: a packed list of the codes of each keyword.",
      "KEYWORDS",
      inBlocks(single.map(([, row]) => toCodes(wordsOf(row.keyword), words)), packList),
    ),
    constant("The words of all keywords, those of UIDs too.", "WORDS", packList(words)),
    constant(
      "Per line: a tag with x where it repeats, its type, the codes of its keyword.",
      "REPEATING",
      repeating.map(([tag, row]) => `${tag} ${packType(row)} ${toCodes(wordsOf(row.keyword), words)}`).join("\n"),
    ),
    constant(
      "Per line: a keyword of an earlier edition, and the present one.",
      "RENAMED",
      Object.entries(FORMER_KEYWORDS).map((pair) => pair.join(" ")).join("\n"),
    ),
  ].join("");
}

function typeOf({ vr, vm }: Row): string {
  const whole: Record<string, string> = {
    SQ: "readonly Dataset[]",
    OB: "Uint8Array",
    UN: "Uint8Array",
    ox: "Uint8Array",
    OW: "Uint16Array",
    lt: "Uint16Array",
    OL: "Uint32Array",
    OV: "BigUint64Array",
    OF: "Float32Array",
    OD: "Float64Array",
  };
  if (whole[vr]) return whole[vr];
  const one = /SV|UV/.test(vr) ? "bigint" : /DS|IS|US|SS|UL|SL|FL|FD|AT|xs/.test(vr) ? "number" : "string";
  return vm === "1" ? one : `readonly ${one}[]`;
}

function declareAttributes(rows: [string, Row][]): string {
  const members = rows.map(([tag, row]) => {
    const vr = VR_CHOICES[row.vr] ?? row.vr;
    const facts = `(${tag.slice(0, 4)},${tag.slice(4)}) ${vr} ${row.vm}${row.retired ? ", retired" : ""}`;
    const former = Object.keys(FORMER_KEYWORDS).filter((keyword) => FORMER_KEYWORDS[keyword] === row.keyword);
    return [
      `  /** ${facts} */\n  ${row.keyword}: ${typeOf(row)};`,
      ...former.map((keyword) => `  /** An earlier keyword of ${row.keyword}. */\n  ${keyword}: ${typeOf(row)};`),
    ].join("\n");
  });
  return `import type { Dataset } from "../../dataset/types.ts";

/** Every keyword of PS3.6, with the type that \`get\` returns for it. */
export interface Attributes {
${members.join("\n")}
}
`;
}

type UidRow = readonly [uid: string, type: string, keyword: string, retired: boolean];

/** A line of pydicom's table is `'UID': ('name', 'type', 'remark', 'Retired', 'keyword')`. */
function collectUids(uidDict: string): UidRow[] {
  const known = [...uidDict.matchAll(/^ +'([\d.]+)': \('.*', '(.*)', '.*', '(.*)', '(\w*)'\)/gm)]
    .map(([, uid, type, retired, keyword]) => [uid, type, keyword, retired !== ""] as const);
  if (known.length === 0) throw new Error("UID_DICT holds no UIDs in the form that pydicom 2.3.1 has");
  const later = LATER_UIDS.map(([uid, type, keyword]) => [uid, type, keyword, false] as const);
  return [...known, ...later].filter(([, , keyword]) => keyword)
    .sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
}

function packUids(rows: readonly UidRow[], words: readonly string[]): string {
  return rows.map(([uid, type, keyword, retired]) => {
    const letter = type === "Transfer Syntax"
      ? "t"
      : /SOP Class/.test(type)
      ? "c"
      : /SOP Instance/.test(type)
      ? "i"
      : "o";
    return `${uid.replace(/^1\.2\.840\.10008\./, ".")} ${retired ? "-" : ""}${letter} ${
      toCodes(wordsOf(keyword), words)
    }`;
  }).join("\n");
}

function write(name: string, body: string): void {
  const notice = "// deno-fmt-ignore-file\n// Generated by tools/generate_dictionary.ts. Do not edit.\n";
  Deno.writeTextFileSync(new URL(`../core/dictionary/generated/${name}`, import.meta.url), notice + body);
}

if (Deno.args.length !== 2) throw new Error("Usage: deno task dictionary DICOM_DIC UID_DICT");
const [dicomDic, uidDict] = Deno.args.map((path) => Deno.readTextFileSync(path));
const attributes = collectAttributes(dicomDic), uids = collectUids(uidDict);
const words = vocabularyOf(
  [...attributes.map(([, row]) => row.keyword), ...uids.map((row) => row[2])].flatMap(wordsOf),
);
write("attributes.ts", declareAttributes(attributes));
write("packed_attributes.ts", packAttributes(attributes, words));
write(
  "packed_uids.ts",
  `/** Per line: the UID (a leading dot stands for the DICOM root), \`-\` if retired, a letter for its type, the codes of its keyword. */
export const PACKED_UIDS: string = \`\n${packUids(uids, words)}\n\`;\n`,
);
console.log(`${attributes.length} attributes`);
