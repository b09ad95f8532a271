// Text inside XML.
import { printable } from "../text/printable.ts";

/** The first line of every XML document that dcmkit writes. */
export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';

/** A character that XML 1.0 cannot hold, even as a reference. */
export const NOT_XML: RegExp = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

/** Whether XML 1.0 can hold every character, if need be as a reference. */
export function fitsXml(text: string): boolean {
  return !NOT_XML.test(text);
}

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&apos;",
};

/** Makes text safe in an element or a quoted attribute. Characters that XML cannot hold are spelled out. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"'\p{Cc}\u2028-\u202e\u2066-\u2069\ufffe\uffff]/gu, (character) => {
    if (fitsXml(character)) return ENTITIES[character] ?? `&#${character.charCodeAt(0)};`;
    return character < " " ? printable(character) : "\ufffd";
  });
}

/** The attributes of a start tag, leaving out those that are `undefined`. */
export function xmlAttributes(attributes: Readonly<Record<string, string | number | undefined>>): string {
  return Object.entries(attributes).map(([name, value]) =>
    value === undefined ? "" : ` ${name}="${escapeXml(String(value))}"`
  ).join("");
}
