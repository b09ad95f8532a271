// The Native DICOM Model (PS3.19 A.1), read.
import { checkChoice, checkLimit } from "../arguments.ts";
import { fromBase64, swapBytes } from "../bytes.ts";
import { fromElements } from "../dataset/elements.ts";
import { reservePrivate } from "../dataset/private.ts";
import type { Dataset, Element } from "../dataset/types.ts";
import { implicitVr, lookUpTag, nameOf } from "../dictionary/dictionary.ts";
import { isPrivate, type Tag } from "../dictionary/tag.ts";
import { isVr, type Vr, VRS } from "../dictionary/vr.ts";
import { fail, mapAll, ok, type Result, under } from "../result.ts";
import { quote } from "../text/printable.ts";
import { sequenceElement } from "../values/make.ts";
import { NAME_GROUPS } from "./json.ts";
import {
  depthLimit,
  elementFromBytes,
  elementFromUri,
  elementFromValues,
  type FromModelOptions,
  parseModelTag,
} from "./model.ts";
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

/** Joins the texts of named children. Anything else in the node gives `undefined`, which no VR accepts. */
function joinChildren(
  node: XmlNode,
  names: readonly string[],
  separator: string,
  text: (child: XmlNode) => string | undefined,
): string | undefined {
  if (node.text.trim() !== "" || node.children.some(({ name }) => !names.includes(name))) return undefined;
  const texts = names.map((name) => node.children.find((child) => child.name === name)).map((child) =>
    child ? text(child) : ""
  );
  return texts.includes(undefined) ? undefined : texts.slice(0, texts.findLastIndex(Boolean) + 1).join(separator);
}

function personName(node: XmlNode): string | undefined {
  return joinChildren(node, NAME_GROUPS, "=", (group) => joinChildren(group, NAME_PARTS, "^", ({ text }) => text));
}

function readLeaf(tag: Tag, vr: Exclude<Vr, "SQ">, node: XmlNode, options: FromXmlOptions): Result<Element> {
  const only = node.children.length === 1 ? node.children[0] : undefined;
  if (only?.name === "BulkData") {
    return elementFromUri(tag, vr, only.attributes.uri ?? only.attributes.uuid ?? "", options);
  }
  if (only?.name === "InlineBinary") {
    const bytes = fromBase64(only.text), { wordSize } = VRS[vr];
    if (!bytes) return fail("malformed", "InlineBinary is not Base64");
    if (wordSize > 1 && bytes.length > 0 && !options.byteOrder) {
      return fail(
        "invalid-argument",
        "The XML has no namespace, so the byte order of its binary values must be given: big if DCMTK wrote it",
      );
    }
    return ok(
      elementFromBytes(tag, vr, options.byteOrder === "big" && wordSize > 1 ? swapBytes(bytes, wordSize) : bytes),
    );
  }
  const isName = vr === "PN" && node.children[0]?.name !== "Value";
  const values = numbered(node, isName ? "PersonName" : "Value");
  if (!values.ok) return values;
  if (values.value.some((value) => value && (isName ? personName(value) === undefined : value.children.length > 0))) {
    return fail("malformed", "A value holds elements or text that the model has no place for");
  }
  return elementFromValues(
    tag,
    vr,
    values.value.map((value) => !value ? null : isName ? personName(value) : value.text),
  );
}

function readAttribute(node: XmlNode, options: FromXmlOptions): Result<Element> {
  if (node.name !== "DicomAttribute") {
    return fail("malformed", `Found ${quote(node.name)} where only DicomAttribute may stand`);
  }
  const tag = parseModelTag(node.attributes.tag);
  if (!tag.ok) return tag;
  const path = nameOf(tag.value);
  const vr = node.attributes.vr ?? implicitVr(node.attributes.privateCreator ? undefined : lookUpTag(tag.value));
  if (!isVr(vr)) return fail("malformed", `${quote(vr)} is not a VR`, { path });
  if (node.text.trim() !== "") return fail("malformed", "Text must stand inside a Value", { path });
  if (vr !== "SQ") {
    const element = readLeaf(tag.value, vr, node, options);
    return element.ok ? element : under(path, element);
  }
  const nodes = numbered(node, "Item");
  if (!nodes.ok) return under(path, nodes);
  const items = mapAll(nodes.value, (child, index) => {
    const item = readDataset(child?.children ?? [], options);
    return item.ok ? item : under(`${path}[${index}]`, item);
  });
  return items.ok ? ok(sequenceElement(tag.value, items.value)) : items;
}

function readDataset(nodes: readonly XmlNode[], options: FromXmlOptions): Result<Dataset> {
  const read = mapAll(nodes, (node) => readAttribute(node, options));
  if (!read.ok) return read;
  const creators = read.value.map(({ tag }, i) =>
    isPrivate(tag) && (tag & 0xff00) === 0 ? nodes[i].attributes.privateCreator : undefined
  );
  const placed = read.value.filter((_, i) => !creators[i]);
  // Only the creators' elements are kept here, so that finding a block stays cheap.
  let owners = fromElements(placed.filter(({ tag }) => isPrivate(tag) && (tag & 0xff00) === 0));
  const blocks = new Map<string, Tag>();
  for (const [i, element] of read.value.entries()) {
    const creator = creators[i], group = element.tag >>> 16;
    if (!creator) continue;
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
  const refusal = checkLimit("maxDepth", options.maxDepth) ??
    checkChoice("byteOrder", options.byteOrder, ["little", "big"]);
  if (refusal) return refusal;
  const text = typeof xml === "string" ? ok(xml) : decodeXml(xml);
  if (!text.ok) return text;
  // Two elements per level of sequences, and five for the root, an attribute and the parts of a name.
  const root = parseXml(text.value, 2 * depthLimit(options) + 5);
  if (!root.ok) return root;
  const { name, attributes, children } = root.value;
  if (name !== "NativeDicomModel") {
    return fail("unsupported", `The XML's root is ${quote(name)}; only NativeDicomModel can be read`);
  }
  const byteOrder = options.byteOrder ?? (Object.values(attributes).includes(NATIVE_NAMESPACE) ? "little" : undefined);
  return readDataset(children, { ...options, byteOrder });
}
