// The PET Series, PET Isotope and PET Image modules, from an Enhanced PET. Every value here bears on SUV.
import { EMPTY_DATASET, has, putElement, remove } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import type { Dataset } from "../../core/dataset/types.ts";
import type { Keyword } from "../../core/dictionary/dictionary.ts";
import { type Warning, warning } from "../../core/result.ts";
import { parseDateTime, toInstant } from "../../core/values/date_time.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { getGroup, perFrameItems } from "../groups/view.ts";
import type { ItemInput } from "../rules/input.ts";
import { derived, merge } from "./attributes.ts";
import { dateTimeOf } from "./groups.ts";
import { withFacts } from "./sources.ts";

/** A frame's place in its series. Positions count from 1. */
export interface PetPlace {
  readonly slice: number;
  readonly slices: number;
  readonly time: number;
  readonly times: number;
  /** Value 3 of the frame's type, such as `STATIC`. */
  readonly flavor: string | undefined;
}

/** Each frame's place, from its Frame Content. */
export function petPlaces(dataset: Dataset): PetPlace[] {
  const places = perFrameItems(dataset).map((_, frame) => {
    const content = getGroup(dataset, frame, "FrameContentSequence") ?? EMPTY_DATASET;
    const type = get(getGroup(dataset, frame, "PETFrameTypeSequence") ?? EMPTY_DATASET, "FrameType");
    const slice = get(content, "InStackPositionNumber") ?? frame + 1;
    return { slice, time: get(content, "TemporalPositionIndex") ?? 1, flavor: type?.[2] };
  });
  const most = (axis: "slice" | "time"): number => places.reduce((most, place) => Math.max(most, place[axis]), 1);
  const totals = { slices: most("slice"), times: most("time") };
  return places.map((place) => ({ ...place, ...totals }));
}

/** Units, and for SUV its type, by the UCUM code of a Real World Value Mapping (PS3.16 CID 84 and 85). */
const UNITS: ReadonlyMap<string, ItemInput> = new Map<string, ItemInput>([
  ["Bq/ml", { Units: "BQML" }],
  ["{counts}", { Units: "CNTS" }],
  ["{counts}/s", { Units: "CPS" }],
  ["{propcounts}", { Units: "PROPCNTS" }],
  ["{propcounts}/s", { Units: "PROPCPS" }],
  ["/cm", { Units: "1CM" }],
  ["%", { Units: "PCNT" }],
  ["g/ml{SUVbw}", { Units: "GML", SUVType: "BW" }],
  ["g/ml{SUVlbm}", { Units: "GML", SUVType: "LBM" }],
  ["g/ml{SUVibw}", { Units: "GML", SUVType: "IBW" }],
  ["cm2/ml{SUVbsa}", { Units: "CM2ML", SUVType: "BSA" }],
]);

/** The values of Corrected Image, by the attributes that say YES or NO. */
const CORRECTIONS: Readonly<Record<string, Keyword>> = {
  DECY: "DecayCorrected",
  ATTN: "AttenuationCorrected",
  SCAT: "ScatterCorrected",
  DTIM: "DeadTimeCorrected",
  MOTN: "GantryMotionCorrected",
  PMOT: "PatientMotionCorrected",
  CLN: "CountLossNormalizationCorrected",
  RAN: "RandomsCorrected",
  RADL: "NonUniformRadialSamplingCorrected",
  DCAL: "SensitivityCalibrated",
  NORM: "DetectorNormalizationCorrection",
};

/**
 * A classic PET has one rescale, and Units describes its result. So a mapping gives the units only if it is that
 * rescale, or if the rescale changes nothing and the mapping can take its place.
 */
function units(frame: Dataset): ItemInput {
  const [slope, intercept] = [get(frame, "RescaleSlope") ?? 1, get(frame, "RescaleIntercept") ?? 0];
  const mappings = (get(frame, "RealWorldValueMappingSequence") ?? []).flatMap((mapping) => {
    const named = UNITS.get(get(get(mapping, "MeasurementUnitsCodeSequence")?.[0] ?? EMPTY_DATASET, "CodeValue") ?? "");
    const line = [get(mapping, "RealWorldValueSlope"), get(mapping, "RealWorldValueIntercept")];
    return named && line[0] !== undefined && line[1] !== undefined ? { named, line: line as number[] } : [];
  });
  const isNear = (one: number, other: number): boolean => Math.abs(one - other) <= 1e-5 * Math.abs(other);
  const same = mappings.find(({ line }) => isNear(line[0], slope) && isNear(line[1], intercept));
  if (same) return same.named;
  if (mappings.length > 0 && slope === 1 && intercept === 0) {
    const [{ named, line }] = mappings;
    // The window was chosen for the stored values, and must follow them.
    const [WindowCenter, WindowWidth] = [
      get(frame, "WindowCenter")?.map((centre) => centre * line[0] + line[1]),
      get(frame, "WindowWidth")?.map((width) => Math.max(1, width * line[0])),
    ];
    return { ...named, RescaleSlope: line[0], RescaleIntercept: line[1], WindowCenter, WindowWidth };
  }
  return [...UNITS.values()].find(({ Units }) => Units === get(frame, "RescaleType") && !/GML|CM2/.test(`${Units}`)) ??
    {};
}

/** A date and time in milliseconds, or NaN. One without a zone is in the object's. */
function instantOf(text: string | undefined, frame: Dataset): number {
  const zone = parseDateTime(`2000${get(frame, "TimezoneOffsetFromUTC") ?? ""}`)?.offsetMinutes;
  const parts = parseDateTime(text);
  // Where the object names no zone, all its times are taken to be in the same one.
  return parts
    ? toInstant({ ...parts, offsetMinutes: zone === undefined ? 0 : parts.offsetMinutes }, zone ?? 0).getTime()
    : NaN;
}

/** The radiopharmaceuticals. Programs that work out SUV read only the first, so the frame's own comes first. */
function agentsOf(frame: Dataset): Dataset[] {
  const isOwn = (agent: Dataset): boolean =>
    get(agent, "RadiopharmaceuticalAgentNumber") === get(frame, "RadiopharmaceuticalAgentNumber");
  return (get(frame, "RadiopharmaceuticalInformationSequence") ?? []).toSorted((a, b) => +isOwn(b) - +isOwn(a));
}

/** A classic PET can be corrected only to the start of its series or to the injection. Any other time has no term. */
function decayCorrection(frame: Dataset, seriesStart: number): string | undefined {
  if (get(frame, "DecayCorrected") === "NO") return "NONE";
  const reference = instantOf(get(frame, "DecayCorrectionDateTime"), frame);
  const [agent = EMPTY_DATASET] = agentsOf(frame);
  const injection = instantOf(get(agent, "RadiopharmaceuticalStartDateTime"), frame);
  return Math.abs(reference - seriesStart) < 1000
    ? "START"
    : Math.abs(reference - injection) < 1000
    ? "ADMIN"
    : undefined;
}

/** Nobody is given 100,000 MBq. A dose of this size was written in becquerels, as classic images have it. */
const LEAST_BECQUERELS = 1e5;

/** Names each dose of an Enhanced PET that is taken as becquerels. */
export function doseWarnings(dataset: Dataset): Warning[] {
  return agentsOf(dataset).map((agent) => get(agent, "RadionuclideTotalDose") ?? 0)
    .filter((dose) => dose >= LEAST_BECQUERELS)
    .map((dose) => warning(`The RadionuclideTotalDose of ${dose} is too large for MBq, and is taken as Bq`));
}

/** The dose is in megabecquerels in an Enhanced PET (C.8.22.4), and in becquerels in a classic one (C.8.9.2). */
function classicAgent(agent: Dataset): Dataset {
  const dose = get(agent, "RadionuclideTotalDose");
  const [, time] = /^\d{8}([\d.]+)/.exec(get(agent, "RadiopharmaceuticalStartDateTime") ?? "") ?? [];
  const RadionuclideTotalDose = dose && dose < LEAST_BECQUERELS ? dose * 1e6 : undefined;
  return merge(agent, derived({ RadionuclideTotalDose, RadiopharmaceuticalStartTime: time }));
}

function seriesShape({ slice, slices, time, times, flavor }: PetPlace): ItemInput {
  const type = flavor === "GATED"
    ? flavor
    : times > 1 || flavor === "DYNAMIC"
    ? "DYNAMIC"
    : flavor === "WHOLE_BODY"
    ? "WHOLE BODY"
    : "STATIC";
  return {
    SeriesType: [type, "IMAGE"],
    NumberOfSlices: slices,
    NumberOfTimeSlices: type === "DYNAMIC" ? times : undefined,
    NumberOfTimeSlots: type === "GATED" ? times : undefined,
    ImageIndex: (time - 1) * slices + slice,
  };
}

/** Completes the unfolded frame of an Enhanced PET. */
export function classicPet(frame: Dataset, place: PetPlace): Dataset {
  const seriesStart = instantOf(dateTimeOf(get(frame, "SeriesDate"), get(frame, "SeriesTime")), frame);
  const offset = instantOf(get(frame, "FrameReferenceDateTime"), frame) - seriesStart;
  const duration = get(frame, "FrameAcquisitionDuration"), correction = decayCorrection(frame, seriesStart);
  const stated = derived({
    ...seriesShape(place),
    CorrectedImage: Object.keys(CORRECTIONS).filter((term) => get(frame, CORRECTIONS[term]) === "YES"),
    DecayCorrection: correction,
    FrameReferenceTime: Number.isNaN(offset) ? undefined : offset,
    ActualFrameDuration: duration === undefined ? undefined : Math.round(duration),
    TriggerTime: place.flavor === "GATED" ? get(frame, "NominalCardiacTriggerDelayTime") : undefined,
  });
  const agents = agentsOf(frame).map(classicAgent);
  const scaled = has(frame, "Units") ? frame : merge(frame, derived(units(frame)));
  const classic = putElement(
    withFacts(scaled, stated),
    sequenceElement("RadiopharmaceuticalInformationSequence", agents),
  );
  return correction === "NONE" ? remove(classic, "DecayFactor") : classic;
}
