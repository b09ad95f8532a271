import { checkNumber, demand } from "../arguments.ts";

/** An attribute's tag as one number: (0010,0020) is `0x00100020`. */
export type Tag = number;

/** (FFFE,E000) */
export const ITEM: Tag = 0xfffee000;
/** (FFFE,E00D) */
export const ITEM_DELIMITER: Tag = 0xfffee00d;
/** (FFFE,E0DD) */
export const SEQUENCE_DELIMITER: Tag = 0xfffee0dd;
/** The first and the last of those, when their four bytes are read as one little-endian number. */
export const ITEM_WORD = 0xe000fffe, SEQUENCE_DELIMITER_WORD = 0xe0ddfffe;
/** (0004,1220) */
export const DIRECTORY_RECORDS: Tag = 0x00041220;
/** Digital Signatures Sequence. */
export const DIGITAL_SIGNATURES = 0xfffafffa;
/** (0008,0005) */
export const SPECIFIC_CHARACTER_SET: Tag = 0x00080005;
/** (0008,0016) */
export const SOP_CLASS_UID: Tag = 0x00080016;
/** (0008,0018) */
export const SOP_INSTANCE_UID: Tag = 0x00080018;
/** (0028,0103) */
export const PIXEL_REPRESENTATION: Tag = 0x00280103;
/** (7FE0,0008) */
export const FLOAT_PIXEL_DATA: Tag = 0x7fe00008;
/** (7FE0,0009) */
export const DOUBLE_FLOAT_PIXEL_DATA: Tag = 0x7fe00009;
/** (7FE0,0010) */
export const PIXEL_DATA: Tag = 0x7fe00010;
/** Extended Offset Table, its lengths, and Encapsulated Pixel Data Value Total Length: all describe the fragments. */
export const FRAGMENT_TABLE_TAGS: readonly Tag[] = [0x7fe00001, 0x7fe00002, 0x7fe00003];
/** (FFFC,FFFC) */
export const TRAILING_PADDING: Tag = 0xfffcfffc;
/** The length field of a value that ends with a delimiter. */
export const UNDEFINED_LENGTH = 0xffffffff;

/** Makes a tag from its group and element numbers. */
export function makeTag(group: number, element: number): Tag {
  return (group << 16 | element) >>> 0;
}

/** A tag as eight upper-case hex digits. */
export function tagHex(tag: Tag): string {
  return tag.toString(16).toUpperCase().padStart(8, "0");
}

/**
 * Writes a tag as the standard does.
 *
 * @example
 * ```ts
 * import { formatTag } from "@dcmkit/dcmkit";
 * formatTag(0x7fe00010); // "(7FE0,0010)"
 * ```
 */
export function formatTag(tag: Tag): string {
  demand(checkNumber(tag, "A tag, as a number,"));
  const hex = tagHex(tag);
  return `(${hex.slice(0, 4)},${hex.slice(4)})`;
}

/** Reads `(gggg,eeee)`, `gggg,eeee` or `ggggeeee`. */
export function parseNumericTag(text: string): Tag | undefined {
  const bare = /^\((.*)\)$/.exec(text.trim())?.[1] ?? text;
  const match = /^([\da-f]{1,4})\s*,\s*([\da-f]{1,4})$/i.exec(bare.trim()) ?? /^([\da-f]{4})([\da-f]{4})$/i.exec(bare);
  return match ? makeTag(parseInt(match[1], 16), parseInt(match[2], 16)) : undefined;
}

/** Whether a tag is in an odd group. */
export function isPrivate(tag: Tag): boolean {
  return (tag & 0x10000) !== 0;
}

/** Whether a tag reserves a block of private elements. */
export function isPrivateCreator(tag: Tag): boolean {
  return isPrivate(tag) && (tag & 0xffff) >= 0x10 && (tag & 0xffff) <= 0xff;
}

/** The tag that reserves this private element's block, if it lies in one. */
export function creatorTagOf(tag: Tag): Tag | undefined {
  return isPrivate(tag) && (tag & 0xffff) >= 0x1000 ? makeTag(tag >>> 16, tag >>> 8 & 0xff) : undefined;
}

/** Whether a tag is Pixel Data, Float Pixel Data or Double Float Pixel Data. */
export function isPixelData(tag: Tag): boolean {
  return tag === PIXEL_DATA || tag === FLOAT_PIXEL_DATA || tag === DOUBLE_FLOAT_PIXEL_DATA;
}

/** Whether a tag's group may not appear in a stored dataset. */
export function hasInvalidGroup(tag: Tag): boolean {
  const group = tag >>> 16;
  return group <= 3 || group === 5 || group === 7 || group === 0xffff;
}
