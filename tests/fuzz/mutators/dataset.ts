// Changes to a dataset's tree. The encoder then makes the lengths fit, so that what reads the values is reached.
import * as dcm from "../../../core/mod.ts";
import { bytesOf, latin1, latin1Bytes, NO_BYTES } from "../../../core/bytes.ts";
import { inFileOrder } from "../../../core/dataset/elements.ts";
import { isTextual, VRS } from "../../../core/dictionary/vr.ts";
import { padded, sequenceElement } from "../../../core/values/raw.ts";
import type { Random } from "../random.ts";
import { changeNumber, mutateBytes, mutateList } from "./bytes.ts";
import { anyWord, mutateText, VR_NAMES } from "./text.ts";

/** Values that steer what reads a dataset. They stand in for the ones of other seeds, and are mutated in turn. */
const STEERING: [dcm.Keyword, string][] = [
  ["SpecificCharacterSet", "ISO_IR 192|ISO_IR 13|\\ISO 2022 IR 87|GB18030|ISO 2022 IR 149|ISO_IR 6|LATIN1"],
  ["NumberOfFrames", "0|2|3|-1|2000000000|1.5|1A"],
  ["PhotometricInterpretation", "MONOCHROME1|PALETTE COLOR|RGB|YBR_FULL_422|YBR_PARTIAL_420|HSV|CMYK|ARGB|YBR_ICT"],
  ["VOILUTFunction", "SIGMOID|LINEAR_EXACT"],
  ["PresentationLUTShape", "INVERSE|LIN OD"],
  ["PixelPresentation", "COLOR|MIXED"],
  ["DimensionOrganizationType", "TILED_FULL|3D"],
  ["PixelAspectRatio", "1\\2|1\\2000000000|0\\0"],
  ["RescaleSlope", "0|-1|1e308|1e-320"],
];

/** Elements to graft into other datasets: every one that the seeds hold, at any depth. */
export function donorsOf(files: readonly dcm.DicomFile[]): dcm.Element[] {
  const all = files.flatMap(({ dataset }) => [...dcm.walk(dataset)].map(({ element }) => element));
  return [...new Map(all.map((element) => [element.tag, element])).values()];
}

function withBytes(element: dcm.Element, vr: dcm.Vr, bytes: Uint8Array): dcm.Element {
  return {
    kind: "value",
    tag: element.tag,
    vr,
    encoding: element.encoding,
    buffer: bytes,
    start: 0,
    length: bytes.length,
  };
}

/** The element as a system without its dictionary would pass it on. */
export function asUnknown(element: dcm.Element): dcm.Element {
  const options = {
    format: "dataset",
    transferSyntax: dcm.TransferSyntax.ImplicitVRLittleEndian,
    lengths: "explicit",
  } as const;
  const bytes = dcm.encode(dcm.createFile({ elements: [element] }), options);
  return bytes.ok ? dcm.rawElement(element.tag, "UN", bytes.value.subarray(8)) : element;
}

function mutateValue(element: dcm.ValueElement, random: Random): dcm.Element {
  const { vr, buffer, start, length } = element, bytes = buffer.subarray(start, start + length);
  if (random.oneIn(8)) {
    return withBytes(
      element,
      random.pick(VR_NAMES.filter((name) => name !== "SQ")) as dcm.Vr,
      bytes,
    );
  }
  if (random.oneIn(10)) return withBytes(element, vr, NO_BYTES);
  const size = Math.min(4, VRS[vr].size);
  const changed = random.oneIn(5)
    ? mutateBytes(bytes, random)
    : isTextual(vr)
    ? latin1Bytes(random.oneIn(3) ? anyWord(random) : mutateText(latin1(bytes), random))
    : changeNumber(bytes, size * random.below(length / size), size, true, random);
  return withBytes(element, vr, random.oneIn(10) ? changed : padded(changed, vr));
}

function mutateFragments(element: dcm.EncapsulatedElement, random: Random): dcm.Element {
  const fragments = element.fragments as Uint8Array[], at = random.below(fragments.length);
  const changed = random.pick([
    () => ({ offsetTable: mutateBytes(element.offsetTable, random) }),
    () => ({ offsetTable: bytesOf(Uint32Array.from(fragments, (_, index) => index * random.below(64))) }),
    () => ({ fragments: mutateList(fragments, random, () => random.bytes(2 * random.below(8))) }),
    () => ({ fragments: fragments.toSpliced(at, 1, mutateBytes(fragments[at] ?? NO_BYTES, random)) }),
  ])();
  return { ...element, ...changed };
}

function mutateElement(element: dcm.Element, random: Random, donors: dcm.Element[]): dcm.Element {
  if (random.oneIn(25)) return asUnknown(element);
  if (random.oneIn(25)) return { ...random.pick(donors), tag: element.tag };
  if (random.oneIn(50)) return sequenceElement(element.tag, [{ elements: [element] }]);
  if (element.kind === "encapsulated") return mutateFragments(element, random);
  if (element.kind !== "sequence") return mutateValue(element as dcm.ValueElement, random);
  const { items } = element, at = random.below(items.length);
  if (items.length > 0 && !random.oneIn(5)) {
    return { ...element, items: items.with(at, mutateDataset(items[at], random, donors)) };
  }
  const other = (): dcm.Dataset => ({ elements: random.oneIn(2) ? [] : [random.pick(donors)] });
  return { ...element, items: mutateList(items, random, other), undefinedLength: random.oneIn(2) };
}

export function mutateDataset(dataset: dcm.Dataset, random: Random, donors: dcm.Element[]): dcm.Dataset {
  const elements = dataset.asRead ?? dataset.elements, open = dataset.undefinedLength ?? false;
  if (elements.length === 0 || random.oneIn(10)) return dcm.putElement(dataset, random.pick(donors));
  if (random.oneIn(12)) {
    const [keyword, choices] = random.pick(STEERING), vr = dcm.lookUpKeyword(keyword)!.vr as "CS";
    return dcm.putElement(
      dataset,
      dcm.rawElement(keyword, vr, padded(latin1Bytes(random.pick(choices.split("|"))), vr)),
    );
  }
  if (random.oneIn(10)) return inFileOrder(mutateList(elements, random, () => random.pick(donors)), open);
  // Sequences get a second chance, as most of a dataset lies inside them.
  let at = random.below(elements.length);
  if (elements[at].kind === "value") at = random.below(elements.length);
  return inFileOrder(elements.with(at, mutateElement(elements[at], random, donors)), open);
}
