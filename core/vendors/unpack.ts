// The generated tables are text, so that loading them is quick, and only the creators in a file are unpacked.
import type { Dictionary } from "../dictionary/dictionary.ts";
import type { DictionaryEntry, RangeEntry } from "../dictionary/entry.ts";
import { makeTag, type Tag } from "../dictionary/tag.ts";
import { type Vr, VR_CHOICES } from "../dictionary/vr.ts";

/** The keyword of an attribute whose VR is known, and whose meaning is not. */
export const UNKNOWN = "Unknown";

/** Adds a creator's entries. A line has the group or odd groups, the element, the VR, the keyword, and a VM unless 1. */
function addEntries(creator: string, lines: string, entries: Map<Tag, DictionaryEntry>, ranges: RangeEntry[]): void {
  for (const line of lines.split("\n")) {
    const fields = line.split(" "), group = parseInt(fields[0], 16), element = parseInt(fields[1], 16);
    const key = makeTag(group, element), tag = element < 0x100 ? key + 0x1000 : key;
    const vr = VR_CHOICES[fields[2]] ?? fields[2] as Vr;
    const entry = { tag, keyword: fields[3], vr, vm: fields[4] ?? "1", retired: false, creator };
    if (fields[0].length === 4) entries.set(key, entry);
    else {ranges.unshift({
        groups: [group, parseInt(fields[0].slice(-4), 16), 2],
        elements: [element, element, 1],
        entry,
      });}
  }
}

/** Vendors share keywords freely. One that stands for two attributes is left out, as it might find the wrong one. */
function uniqueKeywords(entries: readonly DictionaryEntry[]): Map<string, DictionaryEntry> {
  const byKeyword = new Map<string, DictionaryEntry>(), shared = new Set([UNKNOWN]);
  for (const entry of entries) {
    if (byKeyword.has(entry.keyword)) shared.add(entry.keyword);
    else byKeyword.set(entry.keyword, entry);
  }
  for (const keyword of shared) byKeyword.delete(keyword);
  return byKeyword;
}

/**
 * Makes a dictionary of tables, or of some of their creators. A table has a paragraph for each creator, whose first line
 * names it. A later entry overrides an earlier one.
 */
export function unpackVendors(tables: readonly string[], creators?: ReadonlySet<string>): Dictionary {
  const byCreator = new Map<string, Map<Tag, DictionaryEntry>>(), ranges: RangeEntry[] = [];
  for (const paragraph of tables.flatMap((table) => table.split("\n\n"))) {
    const end = paragraph.indexOf("\n"), creator = paragraph.slice(0, end);
    if (creators && !creators.has(creator)) continue;
    const entries = byCreator.get(creator) ?? new Map<Tag, DictionaryEntry>();
    addEntries(creator, paragraph.slice(end + 1), entries, ranges);
    byCreator.set(creator, entries);
  }
  const all = [...byCreator.values()].flatMap((entries) => [...entries.values()]);
  return {
    byTag: new Map(),
    byCreator,
    byKeyword: uniqueKeywords(all.concat(ranges.map(({ entry }) => entry))),
    ranges,
  };
}
