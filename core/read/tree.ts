// The dataset under construction: what is open, and what has been read into it.
import type { Bytes } from "../byte_source.ts";
import { NO_BYTES } from "../bytes.ts";
import { getElement, inFileOrder } from "../dataset/elements.ts";
import { formatPath, type PathStep } from "../dataset/path.ts";
import type { Dataset, Element, Encoding } from "../dataset/types.ts";
import { SPECIFIC_CHARACTER_SET, type Tag } from "../dictionary/tag.ts";
import type { Vr } from "../dictionary/vr.ts";
import { isEmpty, valuesOf } from "../values/decode.ts";

const BITS_STORED = 0x00280101, RESCALE_INTERCEPT = 0x00281052, RESCALE_SLOPE = 0x00281053;
const MODALITY_LUT = 0x00283000, VOI_LUT = 0x00283010, PIXEL_VALUE_TRANSFORMATION = 0x00289145;

/** Elements are finished in place while they are still the reader's own. */
type Draft = { -readonly [K in keyof Element]: Element[K] };

/**
 * V8 stores a field as a small integer until it meets a larger number, and then has to migrate every object of that
 * shape, one by one. Tags from group 4000 on are such numbers, and come last in a file: the migration doubled the time
 * of a conversion. These two elements, whose fields hold no number, make V8 choose the general form from the start.
 */
const SHAPES = [
  { kind: "value", tag: null, vr: null, encoding: null, buffer: null, start: null, length: null },
  { kind: "sequence", tag: null, vr: null, encoding: null, items: null, undefinedLength: null },
] as unknown as readonly Element[];

/** An open dataset or item (`dataset`), sequence (`sequence`) or encapsulated value (`fragments`). */
export class Level {
  kind: "dataset" | "sequence" | "fragments" = "dataset";
  /** The offset at which it ends; infinite when a delimiter ends it. */
  end = Infinity;
  /** The nearest end that it must not run past, its own or an ancestor's. */
  limit = Infinity;
  /** Where its children start on the stack. */
  first = 0;
  /** The encoding of its children. */
  encoding: Encoding;
  /** For a sequence or fragments: the element's own encoding, tag and VR. */
  own: Encoding;
  tag: Tag = 0;
  vr: Vr = "SQ";
  /** For fragments: their bytes so far. */
  size = 0;
  /** For a sequence that was stored as UN: whether its items have yet to show their layout. */
  mayBeExplicit = false;
  /** For a dataset: its Number of Frames. */
  frameCount: Element | undefined = undefined;
  /** For a dataset that is out of order: the tags of its first `listed` elements. */
  tags: Set<Tag> | undefined = undefined;
  listed = 0;
  /** For a dataset: the highest tag so far, and whether a lower one followed it. */
  lastTag = -1;
  disordered = false;
  declaresCharacterSet = false;
  /** Where its elements start in the list of those that wait for a Pixel Representation, and its own. */
  firstWaiting = 0;
  signed: boolean | undefined = undefined;
  /** The group length element being measured, its stated value, and where its group's bytes start. */
  groupLength: Element | undefined = undefined;
  groupStated = 0;
  groupStart = 0;
  /** Private creators, kept only when there is a dictionary to look them up in. */
  creators: Map<Tag, string> | undefined = undefined;

  constructor(encoding: Encoding) {
    this.encoding = this.own = encoding;
  }
}

/** Gives elements that were read before their dataset's Specific Character Set the set that applies to them. */
function restamp(element: Element, characterSet: string): void {
  (element as Draft).encoding = { ...element.encoding, characterSet };
  if (element.kind !== "sequence") return;
  for (const { elements, asRead = elements } of element.items) {
    if (!elements.some(({ tag }) => tag === SPECIFIC_CHARACTER_SET)) {
      asRead.forEach((one) => restamp(one, characterSet));
    }
  }
}

/** Many items can ask for the same attribute, so one too long to be a single number is not decoded. */
function numberOf(element: Element | undefined, otherwise: number): number {
  const values = element?.kind === "value" && element.length <= 64 && valuesOf(element);
  return Number((values && values.ok ? values.value[0] : undefined) ?? otherwise);
}

function numberIn(dataset: Dataset, tag: Tag, otherwise: number): number {
  return numberOf(getElement(dataset, tag), otherwise);
}

/** Whether a table's first input is the same as US and as SS. It then stays US, which is what a signature hashes. */
function startsLow(descriptor: Element): boolean {
  return descriptor.kind === "value" && descriptor.buffer[descriptor.start + 3] < 0x80;
}

/** Whether an image's modality step, which `step` holds, can give a value below 0. */
function hasSignedOutput(image: Dataset, step: Dataset, signedPixels: boolean): boolean {
  const count = 2 ** numberIn(image, BITS_STORED, 16), lowest = signedPixels ? -count / 2 : 0;
  const slope = numberIn(step, RESCALE_SLOPE, 1);
  return !getElement(step, MODALITY_LUT) &&
    slope * (slope < 0 ? lowest + count - 1 : lowest) + numberIn(step, RESCALE_INTERCEPT, 0) < 0;
}

/**
 * The children of all open levels share one stack, and each level's are cut off it at their exact size when it closes.
 * Levels are reused. So the only objects made are those of the result, which is what makes reading fast.
 */
export class Tree {
  readonly levels: Level[];
  level: Level;
  depth = 0;
  /** What it starts with is overwritten. It is there so that bundlers keep {@link SHAPES}. */
  private readonly stack: (Element | Dataset | Bytes)[] = SHAPES.slice();
  private top = 0;
  private readonly waiting: Element[] = [];
  /** Those that describe a VOI table. Their sign is that of the modality step's output (PS3.3 C.11.2.1.1). */
  private readonly ofVoi = new Set<Element>();
  /** The first modality step in a functional group. */
  private step: Dataset | undefined = undefined;

  constructor(encoding: Encoding) {
    this.level = new Level(encoding);
    this.levels = [this.level];
  }

  /** How many frames the innermost dataset declares. No number of them is enough for a count that cannot be read. */
  frameCount(): number {
    const stored = this.level.frameCount, element = stored?.vr === "UN" ? { ...stored, vr: "IS" as const } : stored;
    const count = element === undefined || isEmpty(element) ? 1 : numberOf(element, NaN);
    return Number.isNaN(count) ? Infinity : Math.max(1, count);
  }

  /** Whether the innermost dataset has a tag already. */
  holds(tag: Tag): boolean {
    const { level } = this;
    if (!level.tags) [level.tags, level.listed] = [new Set(), 0];
    while (level.first + level.listed < this.top) {
      level.tags.add((this.stack[level.first + level.listed++] as Element).tag);
    }
    return level.tags.has(tag);
  }

  add(child: Element | Dataset | Bytes): void {
    this.stack[this.top++] = child;
  }

  /** Forgets the last child, whose bytes turned out not to be there. */
  dropLast(): void {
    this.top--;
  }

  /** Notes an element whose VR follows a Pixel Representation that may be yet to come, here or further out. */
  awaitSign(element: Element): void {
    this.waiting.push(element);
  }

  setCharacterSet(characterSet: string): void {
    const { level } = this;
    level.encoding = { layout: level.encoding.layout, characterSet };
    for (let i = level.first; i < this.top; i++) restamp(this.stack[i] as Element, characterSet);
  }

  open(kind: Level["kind"], end: number, encoding: Encoding): Level {
    const limit = end < this.level.limit ? end : this.level.limit;
    if (++this.depth === this.levels.length) this.levels.push(new Level(encoding));
    const level = this.level = this.levels[this.depth];
    level.kind = kind;
    level.end = end;
    level.limit = limit;
    level.first = this.top;
    level.encoding = encoding;
    level.lastTag = -1;
    level.disordered = level.declaresCharacterSet = false;
    level.firstWaiting = this.waiting.length;
    level.signed =
      level.groupLength =
      level.creators =
      level.frameCount =
      level.tags =
        undefined;
    return level;
  }

  /** Ends the group being measured. The encoder repeats a wrong length only while the group keeps its size. */
  endGroup(offset: number): void {
    const { level } = this;
    const measuredGroupLength = offset - level.groupStart;
    if (level.groupLength && measuredGroupLength !== level.groupStated) {
      (level.groupLength as Draft).encoding = { ...level.groupLength.encoding, measuredGroupLength };
    }
    level.groupLength = undefined;
  }

  private children<T>(): T[] {
    const { first } = this.level;
    return (this.top - first === 1 ? [this.stack[first]] : this.stack.slice(first, this.top)) as T[];
  }

  /** The innermost dataset as it stands. */
  dataset(): Dataset {
    const { level } = this;
    const undefinedLength = level.end === Infinity && this.depth > 0;
    const elements = this.children<Element>();
    const dataset = level.disordered ? inFileOrder(elements, undefinedLength) : { elements, undefinedLength };
    if (level.signed !== undefined) {
      let signedOutput: boolean | undefined;
      for (const element of this.waiting.splice(level.firstWaiting)) {
        const signed = this.ofVoi.delete(element)
          ? !startsLow(element) && (signedOutput ??= hasSignedOutput(dataset, this.step ?? dataset, level.signed))
          : level.signed;
        if (signed && element.vr === "US") (element as Draft).vr = "SS";
        else if (signed) (element as Draft).encoding = { ...element.encoding, signedPixels: true };
      }
    }
    return dataset;
  }

  /** Closes the innermost level, and adds it to its parent unless told not to. */
  close(offset: number, keep = true): void {
    const { level } = this;
    const { tag, vr, own: encoding } = level;
    let child: Element | Dataset;
    if (level.kind === "dataset") {
      if (level.groupLength) this.endGroup(offset);
      child = this.dataset();
    } else if (level.kind === "sequence") {
      child = { kind: "sequence", tag, vr, encoding, items: this.children(), undefinedLength: level.end === Infinity };
      if (tag === VOI_LUT) this.waiting.slice(level.firstWaiting).forEach((element) => this.ofVoi.add(element));
      if (tag === PIXEL_VALUE_TRANSFORMATION) this.step ??= child.items[0];
    } else {
      const [offsetTable = NO_BYTES, ...fragments] = this.children<Uint8Array>();
      child = { kind: "encapsulated", tag, vr, encoding, offsetTable, fragments };
    }
    this.top = level.first;
    this.level = this.levels[--this.depth];
    if (keep) this.stack[this.top++] = child;
  }

  /** The path of what is open, followed by `tag` if one is given. */
  path(tag?: Tag): string {
    const steps: PathStep[] = [];
    for (let depth = 1; depth <= this.depth; depth += 2) {
      const { tag: key, first } = this.levels[depth];
      steps.push(depth < this.depth ? { key, index: this.levels[depth + 1].first - first } : { key });
    }
    return formatPath(tag === undefined ? steps : [...steps, { key: tag }]);
  }
}
