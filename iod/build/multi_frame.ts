// The machinery behind the builders of enhanced multi-frame objects.
import { EMPTY_DATASET, putElement, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import { FRAGMENT_TABLE_TAGS } from "../../core/dictionary/tag.ts";
import { attempt, fail, ok, type Result } from "../../core/result.ts";
import { generateUid } from "../../core/values/uid.ts";
import { PIXEL_TYPES, type PixelArray, type PixelType } from "../frames/pixel_type.ts";
import { type FrameSupply, pixelElement, suppliedType } from "../frames/supply.ts";
import { type DimensionInput, setDimensions, setFrameContent } from "../groups/dimensions.ts";
import { assignStacks } from "../groups/stacks.ts";
import { getFrameValue, perFrameItems } from "../groups/view.ts";
import { withoutFindings } from "../rules/finding.ts";
import type { AttributesInput, GroupsInput } from "../rules/input.ts";
import type { InventionEffects } from "../rules/invent.ts";
import type { Iod } from "../rules/model.ts";
import { type BuildResult, type Draft, finish, fromBase, guarded, withInput, withStep } from "./draft.ts";

/**
 * The attributes that a multi-frame builder works out from the rest of its input.
 *
 * @internal
 */
export type DerivedKeyword =
  | "SOPClassUID"
  | "NumberOfFrames"
  | "SharedFunctionalGroupsSequence"
  | "PerFrameFunctionalGroupsSequence"
  | "DimensionOrganizationSequence"
  | "DimensionIndexSequence"
  | "SamplesPerPixel"
  | "PhotometricInterpretation"
  | "BitsAllocated"
  | "BitsStored"
  | "HighBit"
  | "PixelRepresentation"
  | "PixelData"
  | "FloatPixelData"
  | "DoubleFloatPixelData";

/** The size and depth of the frames. */
export interface FrameAttributes {
  /** The height of a frame. */
  readonly Rows: number;
  /** The width of a frame. */
  readonly Columns: number;
  /** How many bits integer pixels use. Every value must fit. Default: 16. */
  readonly BitsStored?: number;
}

/** What the builder of an enhanced multi-frame object takes. */
export interface MultiFrameInput<Attributes, Groups, Pixels extends PixelArray = PixelArray> {
  /** The top-level attributes. */
  readonly attributes: Attributes & FrameAttributes;
  /** The functional groups that hold for every frame. Default: none. */
  readonly shared?: Groups | Dataset;
  /** The functional groups of each frame. Its length is the number of frames. */
  readonly perFrame: readonly (Groups | Dataset)[];
  /** The stored values. */
  readonly pixels: FrameSupply<Pixels>;
  /** The type of the stored values. Default: that of the arrays; needed when a function or iterator supplies them. */
  readonly pixelType?: PixelType;
  /**
   * The dimensions to index frames by, the slowest first. Default: TemporalPositionIndex if the frames have one, then
   * StackID and InStackPositionNumber, which are worked out from the frames' planes where they are not given.
   */
  readonly dimensions?: readonly DimensionInput[];
  /**
   * Attributes to start from, such as imported modules or private ones. `attributes` override them, and a SOP Instance
   * UID among them is not taken. Default: none.
   */
  readonly base?: Dataset;
}

/** Replaces the pixel data, and the attributes that describe it. */
export function withPixels(draft: Draft, supply: FrameSupply<PixelArray>, type: PixelType): Draft {
  const { bits, keyword } = PIXEL_TYPES[type];
  const bitsStored = bits === 16 ? get(draft.dataset, "BitsStored") ?? 16 : bits;
  const bare = remove(draft.dataset, "PixelData", "FloatPixelData", "DoubleFloatPixelData", ...FRAGMENT_TABLE_TAGS);
  const described = withInput({ ...draft, dataset: bare }, {
    SamplesPerPixel: 1,
    PhotometricInterpretation: "MONOCHROME2",
    BitsAllocated: bits,
    ...bits === 16 &&
      { BitsStored: bitsStored, HighBit: Math.max(0, bitsStored - 1), PixelRepresentation: type === "int16" ? 1 : 0 },
  }, false);
  const { dataset } = described;
  const [rows, columns] = [get(dataset, "Rows"), get(dataset, "Columns")];
  const element = rows && columns
    ? pixelElement(supply, { type, rows, columns, frames: perFrameItems(dataset).length, bitsStored })
    : fail("invalid-argument", "The pixels cannot be laid out without Rows and Columns");
  return withStep(described, element.ok ? ok(putElement(dataset, element.value)) : element, "pixel-data", keyword);
}

function indexFrames(
  dataset: Dataset,
  given: readonly DimensionInput[] | undefined,
  effects: InventionEffects,
): Result<Dataset> {
  const timed = getFrameValue(dataset, 0, "FrameContentSequence", "TemporalPositionIndex") !== undefined;
  const dimensions = given ?? [...timed ? ["TemporalPositionIndex"] as const : [], "StackID", "InStackPositionNumber"];
  const stacked = Array.isArray(dimensions) &&
    dimensions.some((one) => ["StackID", "InStackPositionNumber"].includes(one?.attribute ?? one));
  const placed = stacked ? assignStacks(dataset) : ok(dataset);
  if (!placed.ok) return placed;
  const known = get(get(dataset, "DimensionOrganizationSequence")?.[0] ?? EMPTY_DATASET, "DimensionOrganizationUID");
  const uid = attempt("invalid-argument", "No UID could be made", () => known ?? generateUid(effects.randomBytes));
  return uid.ok ? setDimensions(placed.value, dimensions, uid.value) : uid;
}

/** Sets the dimensions and every frame's indices. */
export function withDimensions(
  draft: Draft,
  dimensions: readonly DimensionInput[] | undefined,
  effects: InventionEffects,
): Draft {
  const indexed = indexFrames(draft.dataset, dimensions, effects);
  if (indexed.ok) return { ...draft, dataset: indexed.value };
  // Stand-ins keep the validator from reporting what follows from this one fault, once for each frame.
  const frames = perFrameItems(draft.dataset).length > 0
    ? setFrameContent(draft.dataset, () => ({}))
    : ok(draft.dataset);
  const standIns = { DimensionOrganizationSequence: { DimensionOrganizationUID: "2.25.0" } };
  const patched = withInput(withStep(draft, frames, "dimension", "DimensionIndexSequence"), standIns, false);
  return withStep(patched, indexed, "dimension", "DimensionIndexSequence");
}

/**
 * Builds an enhanced multi-frame object from loosely typed input. `complete` adds the IOD's own defaults to the draft,
 * which by then has the attributes, groups, pixels and dimensions.
 */
export function assembleMultiFrame(
  iod: Iod,
  input: MultiFrameInput<unknown, unknown>,
  effects: InventionEffects,
  complete: (draft: Draft) => Draft = (draft) => draft,
): BuildResult {
  if (!Array.isArray(input?.perFrame) || input.perFrame.length === 0) {
    return withoutFindings(fail("invalid-argument", "perFrame must list the functional groups of at least one frame"));
  }
  const type = input.pixelType ?? suppliedType(input.pixels);
  if (!type || !Object.hasOwn(PIXEL_TYPES, type)) {
    const advice = "supply a Uint16Array, Int16Array, Float32Array or Float64Array, or name one with pixelType";
    return withoutFindings(fail("invalid-argument", `The type of the pixels is not known: ${advice}`));
  }
  const signed = type !== "uint16";
  const draft = [input.attributes, {
    SOPClassUID: iod.sopClassUid,
    NumberOfFrames: input.perFrame.length,
    SharedFunctionalGroupsSequence: [input.shared ?? {}],
    PerFrameFunctionalGroupsSequence: input.perFrame,
  }].reduce<Draft>((draft, layer) => withInput(draft, layer, signed), fromBase(input.base, signed));
  return finish(
    iod,
    complete(withDimensions(withPixels(draft, input.pixels, type), input.dimensions, effects)),
    effects,
  );
}

/**
 * Builds an object of any enhanced multi-frame IOD with grey pixels, such as your own. It describes the pixels, indexes
 * the frames, invents what `inventMissing` does, and returns every error instead of an invalid object.
 *
 * @example
 * ```ts
 * import { createMultiFrame, MULTI_FRAME_FUNCTIONAL_GROUPS_MODULE, systemEffects, unwrap } from "@dcmkit/dcmkit";
 * import { SOP_COMMON_MODULE, TEMPORAL_POSITION_GROUP } from "@dcmkit/dcmkit";
 * const cine = {
 *   name: "Bench Cine",
 *   sopClassUid: "2.25.7",
 *   modules: [{ module: SOP_COMMON_MODULE, usage: "M" }, { module: MULTI_FRAME_FUNCTIONAL_GROUPS_MODULE, usage: "M" }],
 *   groups: [{ module: TEMPORAL_POSITION_GROUP, usage: "M" }],
 * } as const;
 * const file = unwrap(createMultiFrame(cine, {
 *   attributes: { Rows: 2, Columns: 2 },
 *   perFrame: [0, 0.5].map((time) => ({ TemporalPositionSequence: { TemporalPositionTimeOffset: time } })),
 *   dimensions: ["TemporalPositionTimeOffset"],
 *   pixels: new Uint16Array(8),
 * }, systemEffects));
 * ```
 */
export function createMultiFrame<const I extends Iod>(
  iod: I,
  input: NoInfer<MultiFrameInput<AttributesInput<I, DerivedKeyword>, GroupsInput<I>>>,
  effects: InventionEffects,
): BuildResult {
  return guarded(() => assembleMultiFrame(iod, input, effects));
}
