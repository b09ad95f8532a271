// What a dictionary holds, be it the standard's or one from a file.
import type { Tag } from "./tag.ts";
import type { DictionaryVr } from "./vr.ts";

/** What a dictionary knows of an attribute. */
export interface DictionaryEntry {
  /** Its tag; for a repeating group or a private element, the first that it can have. */
  readonly tag: Tag;
  /** Its keyword. */
  readonly keyword: string;
  /** Its value representation. */
  readonly vr: DictionaryVr;
  /** Its value multiplicity, such as `1`, `1-3` or `2-2n`. */
  readonly vm: string;
  /** Whether the standard has retired it. */
  readonly retired: boolean;
  /** The private creator that it belongs to. */
  readonly creator?: string;
}

/** Numbers from `first` to `last`, `step` apart. */
export type NumberRange = readonly [first: number, last: number, step: number];

/**
 * An entry that covers many tags.
 *
 * @internal
 */
export interface RangeEntry {
  /** The groups that it covers. */
  readonly groups: NumberRange;
  /** The element numbers that it covers. */
  readonly elements: NumberRange;
  /** What those tags are. */
  readonly entry: DictionaryEntry;
}
