import { latin1 } from "../bytes.ts";
import { attempt, fail, ok, type Result } from "../result.ts";
import { decodeUnicode } from "../text/text_file.ts";

/** The text of an XML file, in the encoding that it declares. */
export function decodeXml(bytes: Uint8Array): Result<string> {
  const label = /^\s*<\?xml[^>]*encoding=["']([\w.:-]+)/.exec(latin1(bytes.subarray(0, 200)))?.[1];
  if (label && !/^utf/i.test(label)) {
    return attempt(
      "character-set",
      `The XML cannot be read as ${label}`,
      () => new TextDecoder(label, { fatal: true }).decode(bytes),
    );
  }
  const text = decodeUnicode(bytes);
  return text === undefined
    ? fail("character-set", "The XML is not Unicode, and declares no other encoding")
    : ok(text);
}
