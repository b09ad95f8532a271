// What a true Enhanced CT needs beyond a legacy converted one (PS3.3 A.38.1).
import { EMPTY_DATASET, has, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import { setFromText } from "../../core/dataset/edit_text.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import type { Keyword } from "../../core/dictionary/dictionary.ts";
import { during, fail, type Failure, mapAll, ok, type Result, type Warning, warning } from "../../core/result.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { mapResult } from "../../core/chain.ts";
import { valuesOf } from "../../core/values/decode.ts";
import { generateUid } from "../../core/values/uid.ts";
import { flatten } from "../rules/compile.ts";
import type { InventionEffects } from "../rules/invent.ts";
import * as ct from "../tables/ct_groups.ts";
import { anyAnatomy, frameAnatomy, regionOf } from "./anatomy.ts";
import { assemble, type Parts } from "./assemble.ts";
import { derived, merge, pick } from "./attributes.ts";
import { asGroups, contentItem, frameTypeItem } from "./groups.ts";
import type { JoinSlicesOptions } from "./join_options.ts";
import { DCMKIT, errorsOf } from "./provenance.ts";
import { lackingEquipment, qualification } from "./top_level.ts";

type SameAs = NonNullable<JoinSlicesOptions["sameAs"]>;

/** The acquisition groups, each with the keywords of its item. */
function acquisitionGroups(): [group: Keyword, keywords: Keyword[]][] {
  return [
    ...[ct.CT_ACQUISITION_TYPE_GROUP, ct.CT_ACQUISITION_DETAILS_GROUP, ct.CT_TABLE_DYNAMICS_GROUP],
    ...[ct.CT_POSITION_GROUP, ct.CT_GEOMETRY_GROUP, ct.CT_RECONSTRUCTION_GROUP],
    ...[ct.CT_EXPOSURE_GROUP, ct.CT_X_RAY_DETAILS_GROUP],
  ].flatMap(({ rules }) => flatten(rules))
    .map(({ keyword, items = {} }) => [keyword, flatten(items).map(({ keyword }) => keyword)]);
}

/** The middle of a slice in patient space. */
function centreOf(slice: Dataset): number[] | undefined {
  const [corner, axes] = [get(slice, "ImagePositionPatient"), get(slice, "ImageOrientationPatient")];
  const [down, across] = get(slice, "PixelSpacing") ?? [];
  const [width, height] = [((get(slice, "Columns") ?? NaN) - 1) * across, ((get(slice, "Rows") ?? NaN) - 1) * down];
  const centre = axes && corner?.map((part, axis) => part + (axes[axis] * width + axes[axis + 3] * height) / 2);
  return centre?.every(Number.isFinite) ? centre : undefined;
}

/** The facts that a classic image states under another name or in another unit. */
function renamedFacts(slice: Dataset): Dataset {
  const original = get(slice, "ImageType")?.[0] === "ORIGINAL", microAs = get(slice, "ExposureInuAs");
  const spiral = get(slice, "ScanOptions")?.some((option) => /^(HELIX|HELICAL|SPIRAL)/.test(option));
  return derived({
    AcquisitionType: spiral ? "SPIRAL" : undefined,
    ExposureTimeInms: get(slice, "ExposureTime"),
    XRayTubeCurrentInmA: get(slice, "XRayTubeCurrent"),
    ExposureInmAs: microAs === undefined ? get(slice, "Exposure") : microAs / 1000,
    DistanceSourceToDataCollectionCenter: get(slice, "DistanceSourceToPatient"),
    // An original slice is the reconstruction itself, and has not been resampled or cropped since.
    ReconstructionPixelSpacing: original ? get(slice, "PixelSpacing") : undefined,
    ReconstructionTargetCenterPatient: original ? centreOf(slice) : undefined,
  });
}

/** Everything that is known of a slice, under the names that the groups use. */
function factsOf(slice: Dataset, sameAs: SameAs): Result<Dataset> {
  let facts = merge(renamedFacts(slice), contentItem(slice), slice);
  for (const [keyword, other] of Object.entries(sameAs) as [Keyword, Keyword][]) {
    if (pick(facts, keyword).elements.length > 0) continue;
    const [element] = pick(facts, other).elements;
    const values = element ? valuesOf(element) : fail("not-found", `a slice has no ${other}`);
    const copied = values.ok ? setFromText(facts, keyword, values.value.join("\\")) : values;
    if (!copied.ok) return during(`${keyword} cannot be taken from ${other}`, copied, "invalid-argument");
    facts = copied.value;
  }
  return ok(facts);
}

/** The facts less those that the standard does not allow beside the others. */
function permitted(facts: Dataset): Dataset {
  const type = get(facts, "AcquisitionType"), kernel = get(facts, "ConvolutionKernel");
  const barred: (Keyword[] | boolean | undefined)[] = [
    type !== "SPIRAL" && ["TableFeedPerRotation", "SpiralPitchFactor"],
    type !== "SPIRAL" && type !== "CONSTANT_ANGLE" && ["TableSpeed"],
    type === "CONSTANT_ANGLE" && ["RotationDirection", "RevolutionTime"],
    type !== "CONSTANT_ANGLE" && ["TubeAngle"],
    has(facts, "ReconstructionDiameter") && ["ReconstructionFieldOfView"],
  ];
  // The group has room for one kernel, and by custom the first value is its name.
  const named = kernel ? merge(facts, derived({ ConvolutionKernel: kernel[0] })) : facts;
  return remove(named, ...barred.flatMap((keywords) => Array.isArray(keywords) ? keywords : []));
}

/** Gives each frame its type, by default the slice's own, and those acquisition groups that are `wanted`. */
function withAcquisition(
  parts: Parts,
  facts: readonly Dataset[],
  origin: "ORIGINAL" | "DERIVED" | undefined,
  wanted: (group: Keyword, keywords: Keyword[]) => boolean,
): Parts {
  const tables = acquisitionGroups().filter(([group, keywords]) => wanted(group, keywords));
  const unknownDose = derived({ CTDIvol: null });
  const groups = parts.groups.map((own, index) => {
    const known = permitted(facts[index]), type = frameTypeItem(facts[index], parts.kind, origin);
    const added = tables.map(([group, keywords]) =>
      sequenceElement(group, [
        merge(group === "CTExposureSequence" ? unknownDose : EMPTY_DATASET, pick(known, ...keywords)),
      ])
    );
    return merge(own, { elements: added }, asGroups({ CTImageFrameTypeSequence: type }));
  });
  const contents = parts.contents.map((content, index) =>
    merge(content, pick(facts[index], "FrameAcquisitionDateTime", "FrameReferenceDateTime", "FrameAcquisitionDuration"))
  );
  return { ...parts, contents, groups };
}

function checkFit(slices: readonly Dataset[]): Failure | undefined {
  const instead = "Make a Legacy Converted Enhanced CT instead";
  if (slices.some((slice) => get(slice, "BurnedInAnnotation") === "YES")) {
    return fail("invalid-object", `An Enhanced CT cannot have burned-in annotation, and these slices do. ${instead}`);
  }
  if (slices.some((slice) => get(slice, "MultienergyCTAcquisition") === "YES")) {
    return fail("unsupported", `Multi-energy slices cannot be made a true Enhanced CT. ${instead}`);
  }
  if (slices.some((slice) => regionOf(slice) && !frameAnatomy(slice))) {
    return fail("invalid-object", "An Enhanced CT must say which side it shows: supply ImageLaterality (R, L, B or U)");
  }
}

/** Fills what every Enhanced CT must have, ORIGINAL or not, and says what stands in for a fact. */
function withMandatory(parts: Parts, effects: InventionEffects, warnings: Warning[]): Parts {
  const { slices, top } = parts, events = new Map<number | undefined, string>();
  const note = (applies: boolean, message: string): unknown => applies && warnings.push(warning(message));
  const groups = slices.map((slice, index) => {
    const acquisition = get(slice, "AcquisitionNumber"), own = get(slice, "IrradiationEventUID");
    if (!own && !events.has(acquisition)) events.set(acquisition, generateUid(effects.randomBytes));
    const required = asGroups({
      FrameAnatomySequence: frameAnatomy(slice) ?? anyAnatomy(slice),
      IrradiationEventIdentificationSequence: derived({ IrradiationEventUID: own ?? events.get(acquisition) }),
    });
    return merge(parts.groups[index], required, pick(slice, "CTAdditionalXRaySourceSequence"));
  });
  note(events.size > 0, "The slices have no IrradiationEventUID, so each acquisition is given a new one");
  note(
    slices.some((slice) => !regionOf(slice)),
    'The slices name no known body part, so the region is "Body structure". Supply BodyPartExamined to say more',
  );
  note(
    !get(top, "BurnedInAnnotation"),
    "BurnedInAnnotation is NO, the only value that an Enhanced CT may have. The slices do not say, so check them",
  );
  note(
    slices.some((slice) => get(slice, "ContrastBolusAgent") !== undefined),
    "The contrast agent is not coded as an Enhanced CT needs, so it stays among the unassigned attributes",
  );
  const named = lackingEquipment(top).length === 0;
  note(!named, "The slices do not name their scanner in full, so dcmkit is named as the equipment");
  const equipment = named ? {} : { ...DCMKIT, DeviceSerialNumber: "0" };
  return { ...parts, groups, top: merge(top, derived({ ...equipment, ContentQualification: qualification(top) })) };
}

/** An Enhanced CT without its pixels. */
interface EnhancedCt {
  readonly dataset: Dataset;
  /** The keywords of the facts for want of which it is DERIVED. */
  readonly lacking: readonly string[];
}

/** Tries ORIGINAL, and lets validation say what is lacking. */
function chooseOrigin(
  parts: Parts,
  facts: readonly Dataset[],
  unnamed: string[],
  effects: InventionEffects,
): Result<EnhancedCt> {
  const trial = assemble(withAcquisition(parts, facts, "ORIGINAL", () => true), effects);
  if (!trial.ok) return trial;
  const errors = errorsOf(trial.value, parts.iod),
    typed = !errors.some(({ path }) => path.includes("CTAcquisitionTypeSequence"));
  // A DERIVED image may have groups in part, but dciodvfy refuses them. Table dynamics depend on the acquisition's type.
  const whole = (group: Keyword): boolean =>
    !errors.some(({ path }) => path.includes(group)) && (typed || group !== "CTTableDynamicsSequence");
  const fallback = assemble(withAcquisition(parts, facts, "DERIVED", whole), effects);
  if (!fallback.ok) return fallback;
  if (!facts.some((slice) => get(slice, "ImageType")?.[0] === "ORIGINAL")) {
    return ok({ dataset: fallback.value, lacking: [] });
  }
  // What is wrong even as DERIVED has nothing to do with being ORIGINAL.
  const anyway = new Set(errorsOf(fallback.value, parts.iod).map(({ keyword }) => keyword));
  const lacking = [
    ...new Set([...errors.map(({ keyword }) => keyword).filter((name) => !anyway.has(name)), ...unnamed]),
  ];
  if (lacking.length > 0) return ok({ dataset: fallback.value, lacking: lacking.sort() });
  return mapResult(
    assemble(withAcquisition(parts, facts, undefined, () => true), effects),
    (dataset) => ({ dataset, lacking }),
  );
}

/** Makes an Enhanced CT: ORIGINAL if the facts suffice, and otherwise DERIVED. */
export function assembleEnhancedCt(
  common: Parts,
  sameAs: SameAs,
  effects: InventionEffects,
): Result<EnhancedCt & { readonly warnings: readonly Warning[] }> {
  const facts = checkFit(common.slices) ?? mapAll(common.slices, (slice) => factsOf(slice, sameAs));
  if (!facts.ok) return facts;
  const warnings: Warning[] = [], parts = withMandatory(common, effects, warnings);
  const made = chooseOrigin(parts, facts.value, lackingEquipment(common.top), effects);
  if (!made.ok) return made;
  const names = made.value.lacking.join(", ");
  if (names) warnings.push(warning(`The image is DERIVED. To be ORIGINAL it needs ${names}`));
  return ok({ ...made.value, warnings });
}
