import assert from "node:assert/strict";
import * as fc from "fast-check";
import { SaxesParser } from "saxes";
import { parseXml } from "../../core/formats/xml_parser.ts";
import { unwrap } from "../../core/result.ts";
import { assertFails } from "../support/results.ts";

function readBySaxes(text: string) {
  const open = [{ children: [], text: "" }], parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => {
    const node = { name: name.slice(name.indexOf(":") + 1), attributes, children: [], text: "" };
    open.at(-1).children.push(node);
    open.push(node);
  });
  parser.on("closetag", () => void open.pop());
  for (const event of ["text", "cdata"]) parser.on(event, (more) => void (open.at(-1).text += more));
  try {
    parser.write(text.replace(/^[^\S\f]+/, "")).close();
    return open[0].children[0];
  } catch {
    return undefined;
  }
}

const DOCUMENTS = [
  `<?xml version="1.0" encoding='UTF-8' standalone="yes"?>\r\n<!-- a -->\n<x:a b = 'c"&#9;\t\r\n' é="&lt;>"><b/></x:a >\n`,
  `<a>one&amp;&#x1F600;&#13;\r<![CDATA[<&]]]]><?p a?b?><b c="">\u{1F600}\x85</b>&apos;&quot;&gt;<!---->two</a><?q?>`,
  `<?xml version="1.1"?><a b="&#1;\x85">&#12;\r\x85\u2028</a>`,
  `<a __proto__="1" constructor="2"><\u{10000}-1.\xb7/></a>`,
];

const PIECES = [
  ..."<>/&;#x'\"=!?-[] \t\n\r:1a\0\x0c\xa0\ufffe\u{F0000}",
  ...[
    "<b>",
    "</b>",
    "<b/>",
    "</a>",
    ' b="1"',
    "]]>",
    "--",
    "<!--",
    "-->",
    "<![CDATA[",
    "<?xml ",
    "?>",
    "&#0;",
    "&#xD800;",
  ],
  ...["&#x110000;", "&#X41;", "&#065;", "&#1;", "&nbsp;", "&constructor;"],
];

Deno.test("XML is accepted, refused and read as saxes does it", () => {
  const edit = fc.tuple(fc.nat(200), fc.nat(2), fc.constantFrom("", ...PIECES));
  const outcomes = { accepted: 0, refused: 0 };
  const property = fc.property(fc.constantFrom(...DOCUMENTS), fc.array(edit, { maxLength: 3 }), (document, edits) => {
    const characters = [...document];
    for (const [at, count, piece] of edits) characters.splice(at % characters.length, count, piece);
    const text = characters.join(""), ours = parseXml(text, 100), theirs = readBySaxes(text);
    // Two liberties of saxes: no space after an instruction's name, and 1.1's rules for every version but 1.0.
    fc.pre(!/<\?[^\s?]+\?(?!>)|version="1\.(?![01]")/.test(text));
    outcomes[ours.ok ? "accepted" : "refused"]++;
    assert.deepEqual(ours.ok ? ours.value : undefined, theirs, JSON.stringify(text));
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
  assert.ok(outcomes.accepted > 1000 && outcomes.refused > 1000);
});

Deno.test("a document type is skipped, whatever its quoted text and comments hold", () => {
  const doctype = `<!DOCTYPE a SYSTEM "a>.dtd" [<!ENTITY e '<>>"'><!-- it's > --><?p > ?><!ATTLIST a b CDATA "c">]>`;
  assert.deepEqual(unwrap(parseXml(`${doctype}<a>b</a>`, 1)), readBySaxes(`${doctype}<a>b</a>`));
  assertFails(parseXml(`${doctype}<a>&e;</a>`, 1), "malformed", /"&e;" is no character or known entity/);
  for (const text of [`${doctype}${doctype}<a/>`, `<a/>${doctype}`, `${doctype.slice(0, -1)}<a/>`]) {
    assertFails(parseXml(text, 1), "malformed");
  }
});

Deno.test("a fault is named with its line, and depth is limited", () => {
  assertFails(parseXml("\n<a>\r\n<b>\n</a>", 9), "malformed", /end tag of "a" .* \(line 4\)/);
  assertFails(parseXml("<a>\n\x1b</a>", 9), "malformed", /cannot hold the character .* \(line 2\)/);
  assertFails(parseXml('<a b="1" b="2"/>', 9), "malformed", /"b" is repeated/);
  assert.ok(parseXml("<a><b/></a>", 2).ok);
  assertFails(parseXml("<a><b/></a>", 1), "limit");
});

Deno.test("text, names and values of many megabytes take no stack", () => {
  const long = "a\u{1F600}".repeat(4_000_000);
  const root = unwrap(parseXml(`<!DOCTYPE a "${long}"><${long} b="${long}"><!--${long}-->${long}</${long}>`, 1));
  assert.ok(root.name === long && root.attributes.b === long && root.text === long);
});
