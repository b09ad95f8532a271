// Writes the packed dictionaries and the keyword types in core/dictionary/. Run `deno task dictionary`.
// Debian's python3-pydicom is the more exact source, npm's dcmjs the more recent: the first wins where both have a tag.
import dcmjsDictionary from "dcmjs/dictionary";
import { DIGITS, packList, SHORT_CODES, toCodes, wordsOf } from "../core/dictionary/word_codes.ts";
import { LATER_ATTRIBUTES, LATER_UIDS } from "./dictionary_amendments.ts";

interface Row {
  vr: string;
  vm: string;
  keyword: string;
  retired: boolean;
}

type PythonRow = [string, string, string, string, string];

function fromPydicom(expression: string): Record<string, PythonRow> {
  const script = `import json
from pydicom._dicom_dict import DicomDictionary, RepeatersDictionary
from pydicom._uid_dict import UID_dictionary
print(json.dumps(${expression}))`;
  const output = new Deno.Command("/usr/bin/python3", { args: ["-c", script], stderr: "inherit" }).outputSync();
  if (!output.success) throw new Error("Install Debian's python3-pydicom first");
  return JSON.parse(new TextDecoder().decode(output.stdout));
}

const VR_ALIASES: Record<string, string> = {
  "US or SS": "xs",
  "OB or OW": "ox",
  "US or OW": "lt",
  "US or SS or OW": "lt",
};

function collectAttributes(): [string, Row][] {
  const rows = new Map<string, Row>();
  const recent = dcmjsDictionary as Record<string, { vr: string; vm: string; name: string; version?: string }>;
  const exact = fromPydicom("{**{'%08X' % k: v for k, v in DicomDictionary.items()}, **RepeatersDictionary}");
  const exactKeywords = new Set(Object.values(exact).map((row) => row[4]));
  for (const [key, { vr, vm, name, version }] of Object.entries(recent)) {
    if (!/^\([0-9A-F]{4},[0-9A-F]{4}\)$/.test(key)) continue;
    const keyword = name.replace("RETIRED_", "");
    if (exactKeywords.has(keyword)) continue;
    rows.set(key.replace(/\W/g, ""), { vr, vm, keyword, retired: /retired/i.test(name + version) });
  }
  for (const [tag, [vr, vm, , retired, keyword]] of Object.entries(exact)) {
    rows.set(tag, { vr: VR_ALIASES[vr] ?? vr, vm, keyword, retired: retired !== "" });
  }
  for (const [tag, change] of Object.entries(LATER_ATTRIBUTES)) rows.set(tag, { ...rows.get(tag), ...change } as Row);
  return [...rows].filter(([tag, row]) => row.keyword && !tag.startsWith("FFFE")).sort(([a], [b]) => a < b ? -1 : 1);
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
    const vr = Object.keys(VR_ALIASES).find((name) => VR_ALIASES[name] === row.vr) ?? row.vr;
    const facts = `(${tag.slice(0, 4)},${tag.slice(4)}) ${vr} ${row.vm}${row.retired ? ", retired" : ""}`;
    return `  /** ${facts} */\n  ${row.keyword}: ${typeOf(row)};`;
  });
  return `import type { Dataset } from "../../dataset/types.ts";

/** Every keyword of PS3.6, with the type that \`get\` returns for it. */
export interface Attributes {
${members.join("\n")}
}
`;
}

type UidRow = readonly [uid: string, type: string, keyword: string, retired: boolean];

function collectUids(): UidRow[] {
  const known = Object.entries(fromPydicom("UID_dictionary"))
    .map(([uid, [, type, , retired, keyword]]) => [uid, type, keyword, retired !== ""] as const);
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

const attributes = collectAttributes(), uids = collectUids();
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
