// A Segmentation object from segments whose pixels are known, slice by slice (PS3.3 A.51).
import { fromElements, has, putElement, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset, DicomFile } from "../../core/dataset/types.ts";
import type { Keyword } from "../../core/dictionary/dictionary.ts";
import { ok } from "../../core/result.ts";
import { deferredElement } from "../../core/values/raw.ts";
import { generateUid } from "../../core/values/uid.ts";
import { type BuildResult, type Draft, withInput, withWarnings } from "../build/draft.ts";
import { draftOf } from "../build/input.ts";
import { assembleMultiFrame } from "../build/multi_frame.ts";
import type { PixelsInput } from "../build/pixels.ts";
import type { DimensionInput } from "../groups/dimensions.ts";
import { resolveGroups } from "../groups/view.ts";
import { inheritedAttributes, inheritedContext, lossyHistory, sourceReferences } from "../parametric_map/inherit.ts";
import type { ItemInput } from "../rules/input.ts";
import type { InventionEffects } from "../rules/invent.ts";
import { datasetOf } from "../series/source_slices.ts";
import { LABEL_MAP_SEGMENTATION_IOD, SEGMENTATION_IOD } from "../tables/generated/enhanced.ts";
import { packedSource, paintPatch, type Patch, WHOLE } from "./patch.ts";
import { BACKGROUND, type FractionalType, type SegmentationType } from "./segment.ts";
import { type SegmentAlgorithm, type SegmentDescription, segmentItem } from "./segment.ts";
import { arePlaced, type MaskSlices, sourceGroups } from "./source_groups.ts";

/** A segment, and its pixels in each slice that has some. */
export interface ScannedSegment {
  readonly description: SegmentDescription;
  readonly number: number;
  readonly patches: ReadonlyMap<number, Patch>;
}

/** All that a segmentation is made from. */
export interface SegmentationPlan {
  readonly type: SegmentationType;
  readonly fractionalType: FractionalType;
  readonly sources: readonly (DicomFile | Dataset)[];
  readonly slices: MaskSlices;
  readonly rows: number;
  readonly columns: number;
  readonly segments: readonly ScannedSegment[];
  readonly overlap: boolean;
  readonly keepEmptyFrames: boolean;
  /** For the segments that name none. */
  readonly algorithm?: SegmentAlgorithm;
  readonly attributes?: ItemInput | Dataset;
}

/** One frame: a slice of one segment, or of all of them in a label map. */
interface Frame {
  readonly slice: number;
  readonly segments: readonly ScannedSegment[];
}

/** The frames segment by segment, and then slice by slice. An object must have one, even if it is empty. */
function listFrames({ type, slices, segments, keepEmptyFrames }: SegmentationPlan): Frame[] {
  const layers = type === "labelmap" ? [segments] : segments.map((segment) => [segment]);
  const frames = layers.flatMap((segments) =>
    [...slices.keys()].filter((slice) => keepEmptyFrames || segments.some(({ patches }) => patches.has(slice)))
      .map((slice) => ({ slice, segments }))
  );
  return frames.length > 0 ? frames : [{ slice: 0, segments: layers[0] }];
}

function pixelsOf({ type, rows, columns, segments }: SegmentationPlan, frames: readonly Frame[]): PixelsInput {
  const wide = type === "labelmap" && segments.some(({ number }) => number > 255);
  const values = wide ? new Uint16Array(rows * columns) : new Uint8Array(rows * columns);
  return {
    pixelType: type === "binary" ? "bit" : wide ? "uint16" : "uint8",
    pixels(frame: number): Uint8Array | Uint16Array {
      values.fill(0);
      for (const { number, patches } of frames[frame].segments) {
        const patch = patches.get(frames[frame].slice);
        if (patch) paintPatch(patch, values, type === "labelmap" ? number : type === "binary" ? 1 : WHOLE);
      }
      return values;
    },
  };
}

/** The same bits as {@link pixelsOf} gives, made without a byte for each pixel on the way. */
function withPackedBits(draft: Draft, { rows, columns }: SegmentationPlan, frames: readonly Frame[]): Draft {
  const source = packedSource(frames.map(({ slice, segments }) => segments[0].patches.get(slice)), rows * columns);
  const element = deferredElement("PixelData", "OB", { source, start: 0, length: source.size });
  return { ...draft, dataset: putElement(draft.dataset, element) };
}

function segmentItems({ type, segments, algorithm }: SegmentationPlan, effects: InventionEffects): ItemInput[] {
  const newUid = (): string => generateUid(effects.randomBytes);
  const item = (segment: SegmentDescription, number: number, index: number): ItemInput =>
    segmentItem({ ...segment, algorithm: segment.algorithm ?? algorithm }, number, index, newUid);
  const items = segments.map(({ description, number }, index) => item(description, number, index));
  // Every value of a label map must be described. Some viewers pick colours by place in the list, so 0 comes last.
  return type === "labelmap" ? [...items, item(BACKGROUND, 0, items.length)] : items;
}

/** The attributes that follow from the plan, and which the caller cannot replace. */
function ownAttributes(plan: SegmentationPlan, effects: InventionEffects): ItemInput {
  const { type, rows, columns } = plan;
  return {
    Rows: rows,
    Columns: columns,
    SegmentationType: type.toUpperCase(),
    SegmentsOverlap: plan.overlap ? "YES" : "NO",
    SegmentSequence: segmentItems(plan, effects),
    ...type === "fractional" &&
      { SegmentationFractionalType: plan.fractionalType.toUpperCase(), MaximumFractionalValue: WHOLE },
    ...type === "labelmap" && { PixelPaddingValue: 0 },
  };
}

/** The attributes that the caller may replace. `study` is the one that the new object joins. */
function defaultAttributes(plan: SegmentationPlan, sources: readonly Dataset[], study: string | undefined): ItemInput {
  const { Manufacturer, ManufacturerModelName, DeviceSerialNumber, SoftwareVersions } = inheritedAttributes(sources);
  return {
    ...{ Manufacturer, ManufacturerModelName, DeviceSerialNumber, SoftwareVersions },
    ImageType: ["DERIVED", "PRIMARY"],
    SeriesDescription: "Segmentation",
    ContentLabel: "SEGMENTATION",
    // The standard has made this optional; older readers still want it.
    ContentCreatorName: null,
    PatientOrientation: arePlaced(plan.slices) ? undefined : get(sources[0], "PatientOrientation") ?? null,
    LossyImageCompression: "00",
    ...lossyHistory(plan.sources),
    ...sourceReferences(sources, study),
  };
}

function dimensionsOf({ type, slices }: SegmentationPlan): DimensionInput[] {
  const place: Keyword = arePlaced(slices) ? "ImagePositionPatient" : "FrameLabel";
  return [...type === "labelmap" ? [] : ["ReferencedSegmentNumber" as const], place]
    .map((attribute) => ({ attribute, label: attribute }));
}

function frameGroups({ type }: SegmentationPlan, frames: readonly Frame[], perSlice: readonly Dataset[]): Dataset[] {
  if (type === "labelmap") return frames.map(({ slice }) => perSlice[slice]);
  const made: Dataset[] = [];
  return frames.map(({ slice, segments: [{ number }] }) => {
    made[number] ??= draftOf({ SegmentIdentificationSequence: { ReferencedSegmentNumber: number } }, false).dataset;
    return fromElements([...perSlice[slice].elements, ...made[number].elements]);
  });
}

/** The sources' patient, study and anatomy, less what has no place in a segmentation of them. */
function fitting(context: Dataset, { slices }: SegmentationPlan): Dataset {
  const unplaced: Keyword[] = arePlaced(slices) ? [] : ["FrameOfReferenceUID", "PositionReferenceIndicator"];
  const unsaid: Keyword[] = get(context, "AnatomicRegionSequence")?.length === 1 ? [] : ["AnatomicRegionSequence"];
  return remove(context, "Laterality", ...unplaced, ...unsaid);
}

/** The series' Laterality is for objects that have no other place to say a side, and segments have one. */
function withoutEmptySide(file: DicomFile): DicomFile {
  return get(file.dataset, "Laterality") ? file : { ...file, dataset: remove(file.dataset, "Laterality") };
}

/** Builds the object. Its frames are made one at a time, while it is being written. */
export function buildSegmentation(plan: SegmentationPlan, effects: InventionEffects): BuildResult {
  const sources = plan.sources.map((source) => resolveGroups(datasetOf(source)));
  const frames = listFrames(plan), groups = sourceGroups(plan.slices, sources);
  const given = withInput(draftOf(plan.attributes ?? {}, false), ownAttributes(plan, effects), false);
  const { context, warnings } = inheritedContext(sources);
  const study = get(given.dataset, "StudyInstanceUID") ?? get(sources[0], "StudyInstanceUID");
  const inherited = withInput({ dataset: fitting(context, plan), errors: [] }, {
    ImageLaterality: get(context, "Laterality"),
    ...defaultAttributes(plan, sources, study),
  }, false);
  // What the caller replaces need not have been valid.
  const faults = inherited.errors.filter(({ keyword }) => !has(given.dataset, keyword as Keyword));
  const input = {
    base: inherited.dataset,
    attributes: given.dataset as Dataset & { Rows: number; Columns: number },
    shared: groups.shared,
    perFrame: frameGroups(plan, frames, groups.perSlice),
    dimensions: dimensionsOf(plan),
    ...pixelsOf(plan, frames),
  };
  const iod = plan.type === "labelmap" ? LABEL_MAP_SEGMENTATION_IOD : SEGMENTATION_IOD;
  const built = assembleMultiFrame(iod, input, effects, (draft) => ({
    dataset: (plan.type === "binary" ? withPackedBits(draft, plan, frames) : draft).dataset,
    errors: [...given.errors, ...faults, ...groups.errors, ...draft.errors],
  }));
  return withWarnings(built.ok ? ok(withoutEmptySide(built.value)) : built, warnings);
}
