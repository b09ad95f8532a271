// The Native DICOM Model (PS3.19 A.1), read.
import { checkBytes, checkChoice, type OptionNames } from "../arguments.ts";
import type { Bytes } from "../byte_source.ts";
import { fromBase64, NO_BYTES, swapBytes } from "../bytes.ts";
import { fromElements } from "../dataset/elements.ts";
import { reservePrivate } from "../dataset/reserve_private.ts";
import type { Dataset, Element } from "../dataset/types.ts";
import { nameOf } from "../dictionary/dictionary.ts";
import { creatorTagOf, isPrivate, type Tag } from "../dictionary/tag.ts";
import { type Vr, VRS } from "../dictionary/vr.ts";
import { fail, mapAll, ok, type Result, under } from "../result.ts";
import { quote } from "../text/printable.ts";
import { valueElement } from "../values/make.ts";
import { sequenceElement } from "../values/raw.ts";
import { NAME_GROUPS } from "./json.ts";
import { type FromModelOptions, parseModelTag } from "./model.ts";
import {
  bytesAt,
  checkFromModelOptions,
  depthLimit,
  elementFromBytes,
  finishDataset,
  FROM_MODEL_OPTIONS,
  readFragments,
  type Reading,
} from "./model_read.ts";
import { elementFromValues, settleVr } from "./model_values.ts";
import { reporting } from "./report.ts";
import { NAME_PARTS, NATIVE_NAMESPACE } from "./xml.ts";
import { decodeXml } from "./xml_encoding.ts";
import { parseXml, type XmlNode } from "./xml_parser.ts";

/** Options of `fromXml`. */
export interface FromXmlOptions extends FromModelOptions {
  /**
   * The byte order of words in `InlineBinary`. The standard's is `little`, but DCMTK's dcm2xml writes `big`, and leaves
   * the namespace out. Default: `little` in a document with the namespace; without it, such values are an error.
   */
  readonly byteOrder?: "little" | "big";
}

const OPTIONS: OptionNames<FromXmlOptions> = { ...FROM_MODEL_OPTIONS, byteOrder: true };

type XmlReading = Reading<FromXmlOptions>;

/** Children in the order of their `number`. Gaps are `undefined`, and only a few are believed. */
function numbered(node: XmlNode, name: string): Result<(XmlNode | undefined)[]> {
  const list: (XmlNode | undefined)[] = [];
  for (const child of node.children) {
    if (child.name !== name) return fail("malformed", `Found ${quote(child.name)} where only ${name} may stand`);
    const index = child.attributes.number === undefined ? list.length : Number(child.attributes.number) - 1;
    if (!Number.isInteger(index) || index < 0 || index > node.children.length + 16 || list[index]) {
      return fail("malformed", `A ${name} cannot have the number ${quote(child.attributes.number ?? "")}`);
    }
    list[index] = child;
  }
  return ok(Array.from(list));
}

/** Joins the texts of named children. Anything else in the node, or a child that comes twice, gives `undefined`. */
function joinChildren(
  node: XmlNode,
  names: readonly string[],
  separator: string,
  text: (child: XmlNode) => string | undefined,
): string | undefined {
  if (node.text.trim() !== "" || node.children.some(({ name }) => !names.includes(name))) return undefined;
  if (new Set(node.children.map(({ name }) => name)).size < node.children.length) return undefined;
  const texts = names.map((name) => node.children.find((child) => child.name === name)).map((child) =>
    child ? text(child) : ""
  );
  return texts.includes(undefined) ? undefined : texts.slice(0, texts.findLastIndex(Boolean) + 1).join(separator);
}

function personName(node: XmlNode): string | undefined {
  const part = ({ text, children }: XmlNode): string | undefined => children.length > 0 ? undefined : text;
  return joinChildren(node, NAME_GROUPS, "=", (group) => joinChildren(group, NAME_PARTS, "^", part));
}

const NO_PLACE = "A value holds elements or text that the model has no place for";

/** The bytes of an `InlineBinary` or a `BulkData`. `undefined` means that the attribute is to be left out. */
function readBinary(node: XmlNode, vr: Vr, path: string, reading: XmlReading): Result<Bytes | undefined> {
  const { name, attributes, children, text } = node, { byteOrder } = reading.options, { wordSize } = VRS[vr];
  if (children.length > 0 || (name === "BulkData" ? text.trim() !== "" : name !== "InlineBinary")) {
    return fail("malformed", NO_PLACE);
  }
  if (name === "BulkData") return bytesAt(attributes.uri ?? attributes.URI ?? attributes.uuid ?? "", path, reading);
  const bytes = fromBase64(text);
  if (!bytes) return fail("malformed", "InlineBinary is not Base64");
  if (wordSize > 1 && bytes.length > 0 && !byteOrder) {
    return fail(
      "invalid-argument",
      "The XML has no namespace, so byteOrder must give the byte order of its binary values: big if DCMTK wrote it",
      { option: "byteOrder" },
    );
  }
  return ok(byteOrder === "big" && wordSize > 1 ? swapBytes(bytes, wordSize) : bytes);
}

/** dcm4che's form for compressed pixel data. It leaves an empty offset table out, and numbers the others from 2. */
function readDataFragments(tag: Tag, node: XmlNode, path: string, reading: XmlReading): Result<Element | undefined> {
  const nodes = numbered(node, "DataFragment");
  if (!nodes.ok) return nodes;
  if (nodes.value.includes(undefined, 1)) return fail("malformed", "The numbers of the fragments have a gap");
  return readFragments(tag, nodes.value, (fragment) => {
    if (fragment && (fragment.children.length > 1 || fragment.text.trim() !== "")) return fail("malformed", NO_PLACE);
    return fragment?.children[0] ? readBinary(fragment.children[0], "OB", path, reading) : ok(NO_BYTES);
  });
}

function readValues(node: XmlNode): Result<(string | null)[]> {
  const isName = node.children[0]?.name === "PersonName";
  const nodes = numbered(node, isName ? "PersonName" : "Value");
  if (!nodes.ok) return nodes;
  return mapAll(nodes.value, (value) => {
    const text = !value ? null : isName ? personName(value) : value.children.length > 0 ? undefined : value.text;
    return text === undefined ? fail("malformed", NO_PLACE) : ok(text);
  });
}

function readLeaf(tag: Tag, node: XmlNode, path: string, reading: XmlReading): Result<Element | undefined> {
  const [first] = node.children, note = (reason: string): void => reading.warn(reason, path);
  if (first?.name === "DataFragment") return readDataFragments(tag, node, path, reading);
  if (node.children.length === 1 && (first.name === "BulkData" || first.name === "InlineBinary")) {
    const vr = settleVr(tag, node.attributes.vr, "bytes", note);
    if (!vr.ok) return vr;
    const bytes = readBinary(first, vr.value, path, reading);
    return bytes.ok ? bytes.value ? elementFromBytes(tag, vr.value, bytes.value) : ok(undefined) : bytes;
  }
  const values = readValues(node);
  return values.ok ? elementFromValues(tag, node.attributes.vr, values.value, note) : values;
}

function readAttribute(node: XmlNode, prefix: string, reading: XmlReading): Result<Element | undefined> {
  const within = <T>(result: Result<T>, path: string): Result<T> => result.ok || !path ? result : under(path, result);
  const tag = node.name === "DicomAttribute"
    ? parseModelTag(node.attributes.tag)
    : fail("malformed", `Found ${quote(node.name)} where only DicomAttribute may stand`);
  if (!tag.ok) return within<undefined>(tag, prefix.slice(0, -1));
  const path = prefix + nameOf(tag.value);
  if (node.text.trim() !== "") return fail("malformed", "Text must stand inside a Value", { path });
  if (node.children[0]?.name !== "Item") return within(readLeaf(tag.value, node, path, reading), path);
  const vr = settleVr(tag.value, node.attributes.vr, "items", (reason) => reading.warn(reason, path));
  const nodes = vr.ok ? numbered(node, "Item") : vr;
  if (!nodes.ok) return under(path, nodes);
  const items = mapAll(nodes.value, (child, index) => readDataset(child, `${path}[${index}].`, reading));
  return items.ok ? ok(sequenceElement(tag.value, items.value)) : items;
}

/** An element, and the private creator that its start tag names. */
type Named = readonly [element: Element, creator: string | undefined];

/** The creators that elements with a whole tag name, where the XML has no element for them. */
function impliedCreators(named: readonly Named[]): Result<Element[]> {
  const present = new Set(named.map(([{ tag }]) => tag)), implied = new Map<Tag, string>();
  for (const [{ tag }, creator] of named) {
    const creatorTag = creatorTagOf(tag);
    if (creator && creatorTag !== undefined && !present.has(creatorTag)) implied.set(creatorTag, creator);
  }
  return mapAll([...implied], ([tag, creator]) => valueElement(tag, "LO", creator, false));
}

/** Gives each private element that has no block number the block of its creator. */
function placePrivate(named: readonly Named[]): Result<Dataset> {
  const lacksBlock = ([{ tag }, creator]: Named): boolean => Boolean(creator) && isPrivate(tag) && (tag & 0xff00) === 0;
  const implied = impliedCreators(named);
  if (!implied.ok) return implied;
  const placed = [...implied.value, ...named.filter((one) => !lacksBlock(one)).map(([element]) => element)];
  // Only the creators' elements are kept here, so that finding a block stays cheap.
  let owners = fromElements(placed.filter(({ tag }) => isPrivate(tag) && (tag & 0xff00) === 0));
  const blocks = new Map<string, Tag>();
  for (const [element, creator = ""] of named.filter(lacksBlock)) {
    const group = element.tag >>> 16;
    if (!blocks.has(`${group} ${creator}`)) {
      if (blocks.size >= 1024) return fail("limit", "A dataset has more than 1024 private creators");
      const reserved = reservePrivate(owners, { group, creator, element: 0 });
      if (!reserved.ok) return reserved;
      owners = reserved.value.dataset;
      blocks.set(`${group} ${creator}`, reserved.value.tag);
    }
    placed.push({ ...element, tag: blocks.get(`${group} ${creator}`) as Tag + (element.tag & 0xff) });
  }
  const dataset = fromElements(placed);
  if (dataset.elements.length < placed.length) return fail("malformed", "An attribute occurs twice in one dataset");
  return ok(blocks.size > 0 ? fromElements([...owners.elements, ...placed]) : dataset);
}

function readDataset(node: XmlNode | undefined, prefix: string, reading: XmlReading): Result<Dataset> {
  const named: Named[] = [];
  for (const child of node?.children ?? []) {
    const element = readAttribute(child, prefix, reading);
    if (!element.ok) return element;
    if (element.value) named.push([element.value, child.attributes.privateCreator]);
  }
  const dataset = node?.text.trim() ? fail("malformed", "Text must stand inside a Value") : placePrivate(named);
  return dataset.ok || !prefix ? dataset : under(prefix.slice(0, -1), dataset);
}

function readDocument(xml: string | Uint8Array, { options, warn }: XmlReading): Result<Dataset> {
  const text = typeof xml === "string" ? ok(xml) : decodeXml(xml);
  if (!text.ok) return text;
  // Two elements per level of sequences, and five for the root, an attribute and the parts of a name.
  const root = parseXml(text.value, 2 * depthLimit(options) + 5);
  if (!root.ok) return root;
  const { name, attributes } = root.value;
  if (name !== "NativeDicomModel") {
    return fail("unsupported", `The XML's root is ${quote(name)}; only NativeDicomModel can be read`);
  }
  const byteOrder = options.byteOrder ?? (Object.values(attributes).includes(NATIVE_NAMESPACE) ? "little" : undefined);
  const reading = { options: { ...options, byteOrder }, warn };
  const dataset = readDataset(root.value, "", reading);
  return dataset.ok ? ok(finishDataset(dataset.value, reading)) : dataset;
}

/**
 * Reads XML in the Native DICOM Model. Bytes are decoded as the document declares.
 *
 * @example
 * ```ts
 * import { createDataset, fromXml, get, toXml, unwrap } from "@dcmkit/dcmkit";
 * const xml = unwrap(toXml(unwrap(createDataset({ Rows: 512 }))));
 * get(unwrap(fromXml(xml)), "Rows"); // 512
 * ```
 */
export function fromXml(xml: string | Uint8Array, options: FromXmlOptions = {}): Result<Dataset> {
  const refusal = typeof xml === "string" ? undefined : checkBytes(xml, "XML, as a string or a Uint8Array,");
  return refusal ??
    reporting(
      "fromXml",
      options,
      OPTIONS,
      (warn) =>
        checkFromModelOptions(options) ?? checkChoice("byteOrder", options.byteOrder, ["little", "big"]) ??
          readDocument(xml, { options, warn }),
    );
}
