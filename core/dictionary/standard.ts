// The dictionary of PS3.6. Unpacking all of its 5,000 entries would take 10 ms of every command, so it is packed in
// blocks, and an entry is unpacked when it is first needed. Nobody can tell that from a constant table.
import { once } from "../once.ts";
import type { DictionaryEntry, NumberRange, RangeEntry } from "./entry.ts";
import {
  BLOCK_STEPS,
  KEYWORDS,
  RENAMED,
  REPEATING,
  TAG_STEPS,
  TYPE_CODES,
  TYPES,
  WORDS,
} from "./generated/packed_attributes.ts";
import type { Tag } from "./tag.ts";
import { type Vr, VR_CHOICES } from "./vr.ts";
import { fromCodes, toCodes, unpackList, wordsOf } from "./word_codes.ts";

const vocabulary = /* @__PURE__ */ once(() => unpackList(WORDS));

/** A keyword as the packed tables hold it, spelled out. */
export function unpackKeyword(codes: string): string {
  return fromCodes(codes, vocabulary()).join("");
}

/** The type `sq` is for a sequence whose keyword is packed without its last word. */
function makeEntry(tag: Tag, type: string, keyword: string): DictionaryEntry {
  const retired = type[0] === "-";
  const code = type.slice(+retired, +retired + 2);
  // Every caller gets the same object.
  if (code === "sq") return Object.freeze({ tag, keyword: keyword + "Sequence", vr: "SQ", vm: "1", retired });
  const vm = type.slice(+retired + 2) || "1";
  return Object.freeze({ tag, keyword, vr: VR_CHOICES[code] ?? code as Vr, vm, retired });
}

/** Some entries with neighbouring tags. Each column is unpacked on its own, and each entry only when it is asked for. */
interface Block {
  readonly first: Tag;
  tags(): readonly Tag[];
  /** The keywords, still as codes. */
  names(): readonly string[];
  entry(index: number): DictionaryEntry;
}

const table = /* @__PURE__ */ once(() => {
  const byTag = new Map<Tag, DictionaryEntry>(), byKeyword = new Map<string, DictionaryEntry>();
  const [steps, types, keywords] = [TAG_STEPS, TYPE_CODES, KEYWORDS].map((column) => column.split("\n"));
  const allTypes = TYPES.split(" ");
  const blocks = runningSums(0, BLOCK_STEPS.split(",")).map((first, block): Block => {
    const tags = once(() => runningSums(first, steps[block].split(" ")));
    const names = once(() => unpackList(keywords[block])), kinds = once(() => fromCodes(types[block], allTypes));
    const entry = (index: number): DictionaryEntry => {
      const tag = tags()[index];
      const made = byTag.get(tag) ?? makeEntry(tag, kinds()[index], unpackKeyword(names()[index]));
      byTag.set(tag, made);
      byKeyword.set(made.keyword, made);
      return made;
    };
    return { first, tags, names, entry };
  });
  return { blocks, byTag, byKeyword };
});

function runningSums(sum: number, steps: readonly string[]): number[] {
  return steps.map((step) => sum += Number(step));
}

/** Every entry whose tag stands alone, in tag order. */
export function standardEntries(): DictionaryEntry[] {
  return table().blocks.flatMap(({ tags, entry }) => tags().map((_, index) => entry(index)));
}

/** The entry of a tag that stands alone. */
export function standardEntry(tag: Tag): DictionaryEntry | undefined {
  const { blocks, byTag } = table();
  const entry = byTag.get(tag);
  if (entry || tag & 0x10000) return entry;
  let block = blocks.length - 1;
  while (block > 0 && blocks[block].first > tag) block--;
  const index = blocks[block].tags().indexOf(tag);
  return index < 0 ? undefined : blocks[block].entry(index);
}

function maskRange(mask: string, isGroup: boolean): NumberRange {
  const first = parseInt(mask.replaceAll("x", "0"), 16);
  if (!mask.includes("x")) return [first, first, 1];
  // Repeating groups are even, and PS3.5 7.6 allows sixteen of each.
  if (isGroup) return [first, first + (first === 0x7f00 ? 0xde : 0x1e), 2];
  return [first, parseInt(mask.replaceAll("x", "f"), 16), 16 ** (3 - mask.lastIndexOf("x"))];
}

/** The repeating groups and elements. */
export const standardRanges: () => readonly RangeEntry[] = /* @__PURE__ */ once(() =>
  REPEATING.split("\n").map((line) => {
    const [mask, type, keyword] = line.split(" ");
    const entry = makeEntry(parseInt(mask.replaceAll("x", "0"), 16), type, unpackKeyword(keyword));
    return { groups: maskRange(mask.slice(0, 4), true), elements: maskRange(mask.slice(4), false), entry };
  })
);

/** The entry of a keyword, also of one that PS3.6 has since changed. */
export function standardKeyword(keyword: string): DictionaryEntry | undefined {
  const { byKeyword } = table();
  const known = byKeyword.get(keyword);
  if (known) return known;
  const entry = findInBlocks(keyword) ?? findRenamed(keyword) ??
    standardRanges().find(({ entry }) => entry.keyword === keyword)?.entry;
  if (entry) byKeyword.set(keyword, entry);
  return entry;
}

function findRenamed(keyword: string): DictionaryEntry | undefined {
  const renamed = RENAMED.split("\n").map((line) => line.split(" ")).find(([former]) => former === keyword);
  return renamed && standardKeyword(renamed[1]);
}

function findInBlocks(keyword: string): DictionaryEntry | undefined {
  const spellings = [...new Set([keyword.replace(/Sequence$/, ""), keyword])]
    .map((text) => toCodes(wordsOf(text), vocabulary()));
  for (const { names, entry } of table().blocks) {
    for (const codes of spellings) {
      // A sequence has the same codes as an attribute that is named like it, without that word.
      for (let at = names().indexOf(codes); at >= 0; at = names().indexOf(codes, at + 1)) {
        if (entry(at).keyword === keyword) return entry(at);
      }
    }
  }
}
