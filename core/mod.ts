/**
 * Datasets, and the bytes and text that they are read from and written to.
 *
 * `parse` gives a {@link DicomFile}, whose {@link Dataset} is immutable data. Read it with `get`, make changed copies
 * with `set` and `remove`, and write it with `encode`. Whatever can fail returns a {@link Result}.
 *
 * @example
 * ```ts
 * import { createDataset, createFile, encode, get, parse, set, unwrap } from "@dcmkit/dcmkit/core";
 *
 * const bytes = unwrap(encode(createFile(unwrap(createDataset({ PatientID: "P1", Rows: 512 })))));
 * const file = unwrap(parse(bytes));
 * get(file.dataset, "Rows"); // 512
 * encode({ ...file, dataset: unwrap(set(file.dataset, "PatientID", "P2")) });
 * ```
 *
 * @module
 */
export { fail, ok, unwrap } from "./result.ts";
export { allResults, andThen, andThenAsync, mapResult, unwrapOr } from "./chain.ts";
export type { Details, DicomError, ErrorKind, Failure, Place, Result, Success, Warning } from "./result.ts";
export { type ByteRange, type Bytes, type ByteSource, memorySource, readBytes } from "./byte_source.ts";
export { VERSION } from "./version.ts";

export type * from "./dataset/types.ts";
export {
  EMPTY_DATASET,
  filterElements,
  fromElements,
  getElement,
  has,
  putElement,
  remove,
  tryRemove,
} from "./dataset/elements.ts";
export { get, tryGet } from "./dataset/get.ts";
export {
  type AnyInput,
  createDataset,
  type DatasetInput,
  type Input,
  set,
  setAll,
  type SetOptions,
} from "./dataset/set.ts";
export { formatPath, parsePath, type Path, type PathStep } from "./dataset/path.ts";
export { getAt, getElementAt, getPrivate, itemAt, removeAt, setAt, setPrivate, updateAt } from "./dataset/at_path.ts";
export type { GetAtOptions, UpdateOptions, ValueAt } from "./dataset/at_path.ts";
export { creatorOf, getPrivateElement, type PrivateKey } from "./dataset/private.ts";
export { transform, type Visit, walk } from "./dataset/walk.ts";
export { compare, type Difference } from "./dataset/compare.ts";
export { load } from "./dataset/load.ts";
export { detach } from "./dataset/detach.ts";
export { expandPath, setFromText, type SetFromTextOptions } from "./dataset/edit_text.ts";
export { relabelText } from "./dataset/relabel.ts";
export { replaceUids } from "./dataset/replace_uids.ts";

export type { Attributes } from "./dictionary/generated/attributes.ts";
export { lookUpKeyword, lookUpTag, parseTag, tagOf } from "./dictionary/dictionary.ts";
export type {
  Dictionary,
  DictionaryEntry,
  DictionaryOptions,
  DictionaryVr,
  Keyword,
  NumberRange,
  RangeEntry,
} from "./dictionary/dictionary.ts";
export { parseDictionary } from "./dictionary/dic_file.ts";
export { formatTag, type Tag } from "./dictionary/tag.ts";
export { type Layout, type SyntaxTraits, syntaxTraits, TransferSyntax } from "./dictionary/transfer_syntax.ts";
export { lookUpUid, type UidEntry } from "./dictionary/uids.ts";
export type { Vr } from "./dictionary/vr.ts";

export { readValue, valueBytes, type Values, valuesOf } from "./values/decode.ts";
export { deferredElement, rawElement } from "./values/raw.ts";
export { checkElement, type ValueProblem } from "./values/check.ts";
export { formatDecimal, parseDecimal } from "./values/decimal.ts";
export * from "./values/date_time.ts";
export { formatPersonName, type NameParts, parsePersonName, type PersonName } from "./values/person_name.ts";
export { generateUid, isUid, type RandomBytes } from "./values/uid.ts";
export { convertCharacterSet, fitCharacterSet } from "./text/recode.ts";
export { decodeTextFile } from "./text/text_file.ts";
export * from "./text/config.ts";

export { type Chunks, createReader, parse, parseStream } from "./read/parse.ts";
export { parseSource } from "./read/parse_source.ts";
export type { Reader, ReaderOptions } from "./read/reader.ts";
export type { PixelEvent, ReadLimits, ReadOptions, SourceOptions } from "./read/options.ts";
export { canEncode, encode, encodeChunks, encodedLength, encodeWarnings } from "./write/encode.ts";
export { createFile } from "./write/meta.ts";
export type { Padding, WriteOptions } from "./write/options.ts";

export { type StoredFrames, storedFrames } from "./pixels/frames.ts";
export { encapsulate, type EncapsulateOptions } from "./pixels/encapsulate.ts";

export { dump, type DumpOptions } from "./formats/dump.ts";
export { type DicomJson, type JsonAttribute, type JsonPersonName, stringifyJson, toJson } from "./formats/json.ts";
export { fromJson } from "./formats/from_json.ts";
export { toXml } from "./formats/xml.ts";
export { fromXml, type FromXmlOptions } from "./formats/from_xml.ts";
export { type DcmtkXmlOptions, toDcmtkXml } from "./formats/dcmtk_xml.ts";
export type { FromModelOptions, ModelOptions } from "./formats/model.ts";
export type { WarningOptions } from "./formats/report.ts";
