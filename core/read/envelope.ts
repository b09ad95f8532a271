// What surrounds a dataset: the preamble, the meta group, and what they say about its transfer syntax.
import { latin1, uint16 } from "../bytes.ts";
import { getElement, mapElements } from "../dataset/elements.ts";
import { get } from "../dataset/get.ts";
import type { Dataset, DicomFile, Element } from "../dataset/types.ts";
import { mapItems } from "../dataset/walk.ts";
import { type Dictionary, nameOf } from "../dictionary/dictionary.ts";
import { DIRECTORY_RECORDS, PIXEL_DATA, SOP_CLASS_UID, SOP_INSTANCE_UID } from "../dictionary/tag.ts";
import { GE_BIG_ENDIAN_PIXELS, type Layout, syntaxOfLayout, syntaxTraits } from "../dictionary/transfer_syntax.ts";
import { fail, ok, reasonOf, type Result, type Warning, warning } from "../result.ts";
import { quote } from "../text/printable.ts";
import { storedBytes } from "../values/decode.ts";
import { detectLayout, looksLikeDataset } from "./detect.ts";
import { whyNotDicom } from "./foreign.ts";
import type { ReadOptions } from "./options.ts";
import { resolveUn } from "./resolve_un.ts";

/** The length of the preamble and `DICM`. */
const PREFIX_LENGTH = 132;
/** How much of the input tells whether it has them: the header after them counts too. */
export const PREFIX_NEED = PREFIX_LENGTH + 8;

/** Resolves every UN that can be, at any depth. One that is not what the dictionary says stays, with a warning. */
export function convertUn(
  dataset: Dataset,
  dictionary?: Dictionary,
  warnings: Warning[] = [],
  onAmbiguity?: (message: string) => void,
): Dataset {
  // Each UN is read on its own, so the reader's limit on nesting does not bound how deep they lie in each other.
  const convert = (parent: Dataset, depth: number): Dataset =>
    mapElements(parent, (element) => {
      if (element.vr === "UN" && depth >= 256) return element;
      if (element.vr !== "UN" && element.kind !== "sequence") return element;
      let fault: string | undefined;
      const resolved = resolveUn(element, parent, dictionary, undefined, (message) => fault ??= message);
      if (fault) onAmbiguity?.(fault);
      const problem = resolved.ok ? fault : reasonOf(resolved.error);
      if (problem) warnings.push(warning(problem, { path: nameOf(element.tag) }));
      const known = resolved.ok ? resolved.value : element;
      return known.kind === "sequence" ? mapItems(known, (item) => convert(item, depth + 1)) : known;
    });
  return convert(dataset, 0);
}

function hasMagic(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0x44 && bytes[at + 1] === 0x49 && bytes[at + 2] === 0x43 && bytes[at + 3] === 0x4d;
}

/** Whether the `DICM` at byte 128 is part of a value: a dataset begins at byte 0, and no meta group follows. */
function isMagicByChance(start: Uint8Array): boolean {
  const next = start.subarray(PREFIX_LENGTH, PREFIX_NEED);
  const meta = next.length === 8 && (next[0] === 2 && next[1] === 0 || next[0] === 0 && next[1] === 2);
  return !(meta && looksLikeDataset(next)) && looksLikeDataset(start.subarray(0, 8));
}

/** The transfer syntax that a meta group names. */
export function declaredSyntax(meta: Dataset | undefined): string | undefined {
  const element = meta && getElement(meta, 0x00020010);
  if (element?.kind !== "value") return undefined;
  return latin1(storedBytes(element).subarray(0, 128)).replace(/[\0 ]/g, "") || undefined;
}

/** Is shown the start of each part of the input in turn. `head` is its first eight bytes, or all there are. */
export class Envelope {
  readonly warnings: Warning[] = [];
  /** Empty until the dataset begins. */
  transferSyntax = "";
  layout: Layout = "explicit-little";
  metaLayout: Layout = "explicit-little";
  /** What the Pixel Data was that went by without being kept. */
  passedPixels: Pick<Element, "kind" | "vr"> | undefined = undefined;
  /** The transfer syntax that its first frame showed. */
  passedCodec: string | undefined = undefined;
  private preamble: Uint8Array | undefined = undefined;
  private meta: Dataset | undefined = undefined;
  private declared: string | undefined;
  private deflated = false;
  private ambiguity: string | undefined = undefined;
  private readonly forced: boolean;
  private readonly options: ReadOptions;

  constructor(options: ReadOptions) {
    this.options = options;
    this.declared = options.transferSyntax === "detect" ? undefined : options.transferSyntax;
    this.forced = this.declared !== undefined;
  }

  warn(message: string, offset?: number): void {
    this.warnings.push(warning(message, { offset }));
  }

  readonly noteAmbiguity = (message: string): void => void (this.ambiguity ??= message);

  private guess(message: string, offset?: number): void {
    this.warn(message, offset);
    this.noteAmbiguity(message);
  }

  /** Returns how many bytes the preamble and `DICM` take. */
  readPrefix(start: Uint8Array): Result<number> {
    const { format } = this.options;
    if (format !== "dataset" && format !== "file" && hasMagic(start, 128) && isMagicByChance(start)) {
      this.guess('The "DICM" at byte 128 was taken for part of a value, as a dataset begins at byte 0');
      return ok(0);
    }
    const length = format === "dataset" ? 0 : hasMagic(start, 128) ? PREFIX_LENGTH : hasMagic(start, 0) ? 4 : 0;
    if (length > 0) {
      this.preamble = start.subarray(0, length - 4);
      if (length === 4) this.warn("The file has no preamble before DICM");
      return ok(length);
    }
    if (start.length === 0) return fail("truncated", "The input is empty", { offset: 0 });
    if (format === "file") return fail("malformed", 'The input is not a DICOM file: it has no "DICM"', { offset: 128 });
    if (this.forced || (start.length >= 8 && looksLikeDataset(start.subarray(0, 8)))) return ok(0);
    return fail("malformed", `The input is not DICOM: ${whyNotDicom(start)}`, { offset: 0 });
  }

  /** Returns whether a meta group begins here. */
  beginMeta(head: Uint8Array): boolean {
    const layout = head.length < 8 ? "explicit-little" : detectLayout(head, "explicit-little");
    const group = uint16(head, 0, layout !== "explicit-big");
    if (group !== 2 || this.options.format === "dataset") return false;
    if (!this.preamble) this.warn("The file has a meta group, but no preamble and no DICM");
    if (layout !== "explicit-little") this.warn(`The meta group is ${layout} endian, not explicit little`);
    this.metaLayout = layout;
    return true;
  }

  endMeta(meta: Dataset): void {
    this.meta = meta;
    this.declared ??= declaredSyntax(meta);
    const [first] = meta.elements, measured = first?.encoding.measuredGroupLength;
    if (first?.tag !== 0x00020000) this.warn("The meta group has no group length");
    else if (measured !== undefined) this.guess(`The meta group's length is wrong: it has ${measured} bytes`);
  }

  /** Returns whether a deflated stream begins here. */
  beginDeflated(head: Uint8Array): boolean {
    if (!this.declared || !syntaxTraits(this.declared).deflated || head.length === 0) return false;
    const plain = head.length === 8 && head[0] === 8 && head[1] === 0 && looksLikeDataset(head);
    return this.deflated = this.forced || !plain;
  }

  /** Settles the layout and the transfer syntax. */
  beginDataset(head: Uint8Array, offset: number): void {
    const { declared, deflated, options } = this;
    const traits = declared === undefined ? undefined : syntaxTraits(declared);
    const hint = options.transferSyntax === "detect" ? undefined : traits?.layout;
    const layout = this.layout = this.forced || head.length < 8
      ? traits?.layout ?? "explicit-little"
      : detectLayout(head, hint);
    const agrees = traits?.layout === layout && (traits.deflated === deflated || head.length === 0);
    // A compressed or deflated syntax says more than the layout does, so it stands even where the layout is another.
    this.transferSyntax = declared && (agrees || traits?.encapsulated || deflated) ? declared : syntaxOfLayout(layout);
    if (this.meta && head.length === 8 && uint16(head, 0, layout !== "explicit-big") === 2) {
      this.warn("The dataset begins with group 0002, which belongs in the meta group", offset);
    }
    if (agrees || options.format === "dataset" || options.transferSyntax === "detect") return;
    const absence = this.meta ? "The meta group names no transfer syntax" : "The input has no meta group";
    const claim = declared ? `The meta group declares the transfer syntax ${quote(declared)}` : absence;
    this[declared ? "guess" : "warn"](`${claim}; the dataset was read as ${layout} endian`, offset);
  }

  /** Whether fragments, if there are any, must name their own codec. */
  get lacksCodec(): boolean {
    const uid = this.transferSyntax;
    return !this.forced && !this.deflated && !syntaxTraits(uid).encapsulated && uid !== GE_BIG_ENDIAN_PIXELS;
  }

  /** The file around a dataset. */
  wrap(read: Dataset, partial: boolean, trailingZeros: number): DicomFile {
    const { preamble, meta, layout, metaLayout, options } = this;
    const warnings = this.warnings.slice();
    const dataset = options.convertUn ? convertUn(read, options.dictionary, warnings, this.noteAmbiguity) : read;
    const pixels = getElement(dataset, PIXEL_DATA);
    const seen = pixels ?? this.passedPixels;
    const codec = this.lacksCodec ? (pixels ? pixels.encoding.transferSyntax : this.passedCodec) : undefined;
    const transferSyntax = codec ?? this.transferSyntax;
    if (codec) {
      const message = `The pixel data is compressed, and its first frame shows the transfer syntax ${codec}`;
      const against = this.declared ? `, against the declared ${quote(this.declared)}` : "";
      warnings.push(warning(message + against, { path: "PixelData" }));
      if (this.declared) this.noteAmbiguity(message + against);
    }
    if (layout === "explicit-big" && seen?.vr === "OW" && (get(dataset, "BitsAllocated") ?? 0) > 16) {
      const doubt = "Toolkits disagree on big-endian OW with cells of over 16 bits";
      const details = { path: "PixelData", option: "wholeCellByteOrder" };
      warnings.push(warning(`${doubt}; it was read in 16-bit words, as PS3.5 says`, details));
    }
    if (seen && (seen.kind === "encapsulated") !== syntaxTraits(transferSyntax).encapsulated) {
      const state = seen.kind === "encapsulated" ? "in fragments" : "uncompressed";
      warnings.push(warning(`The pixel data was read as ${state}, against its transfer syntax`, { path: "PixelData" }));
    }
    const origin = {
      transferSyntax,
      layout,
      metaLayout,
      sopClass: getElement(dataset, SOP_CLASS_UID),
      sopInstance: getElement(dataset, SOP_INSTANCE_UID),
      encapsulated: pixels && pixels.kind === "encapsulated",
      directory: getElement(read, DIRECTORY_RECORDS) && [meta, read] as const,
      trailingZeros,
      ambiguity: this.ambiguity,
      irregular: this.ambiguity === undefined && warnings.length === 0 ? undefined : [meta, read] as const,
    };
    return { preamble, meta, dataset, transferSyntax, warnings, partial, origin };
  }
}
