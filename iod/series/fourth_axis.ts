// The frames of each plane in one order, which makes the fourth axis of a volume.
import { compareLists } from "../groups/compare_lists.ts";
import type { Contrast } from "./contrast.ts";
import { coincide, type SourceFrame } from "./planes.ts";
import { problem, type SeriesProblem } from "./problem.ts";
import type { FrameSummary, InstanceSummary } from "./summary.ts";

/** A frame, with all that is known of it. */
export interface Member extends SourceFrame {
  readonly instance: InstanceSummary;
  readonly summary: FrameSummary;
}

export function nameOfMember({ instance, frame }: Member): string {
  return instance.frames.length > 1 ? `${instance.name} frame ${frame + 1}` : instance.name;
}

/** The b-value, and then the gradient's direction without what rounding changes. */
function diffusionOf({ summary: { contrast: { bValue = 0, gradient = [] } } }: Member): number[] {
  return [bValue, ...gradient.map((part) => Math.round(part * 1000) + 0)];
}

/** Equal for frames that can be slices of one three-dimensional volume. */
export function contrastKey(member: Member): string {
  const { component, echoTime, timePoint } = member.summary.contrast;
  return [component, echoTime?.toFixed(1), timePoint, ...diffusionOf(member)].join();
}

type Comparison = (a: Member, b: Member) => number;

function byNumber(a: Member, b: Member): number {
  return (a.instance.instanceNumber ?? 0) - (b.instance.instanceNumber ?? 0) || a.frame - b.frame;
}

function byDiffusion(a: Member, b: Member): number {
  return compareLists(diffusionOf(a), diffusionOf(b));
}

/** In seconds. The phases of one heartbeat are closer together than this. */
const LONGEST_BEAT = 3;

/** Whether the clock runs on with the frames' numbers, for longer than a heartbeat. */
function spansBeats(plane: readonly Member[]): boolean {
  const clock = plane.toSorted(byNumber).map(({ summary }) => summary.timing.clock);
  return clock[clock.length - 1] - clock[0] > LONGEST_BEAT && clock.every((time, i) => i === 0 || time >= clock[i - 1]);
}

/**
 * Compares by component, echo and time. Trigger time starts anew with each heartbeat. So it orders the phases of a cine,
 * but the clock must order a series that follows many beats, as one of perfusion does.
 */
function factComparison(planes: readonly (readonly Member[])[]): Comparison {
  const clockFirst = planes.every(spansBeats);
  const factsOf = ({ summary: { contrast, timing } }: Member): (string | number)[] => {
    const { component = "", echoTime = 0, timePoint = 0 } = contrast, { trigger, reference, clock, numbers } = timing;
    const times = clockFirst ? [reference, clock, trigger] : [trigger, reference, clock];
    return [component === "MAGNITUDE" ? 0 : 1, component, echoTime, timePoint, ...times, ...numbers];
  };
  return (a, b) => compareLists(factsOf(a), factsOf(b));
}

function twins(kept: Member, other: Member): SeriesProblem {
  const names = [kept, other].map(nameOfMember);
  return problem("duplicate", `${names.join(" and ")} lie in one place`, names);
}

/** Leaves out each frame that nothing tells from the one before it. */
function withoutTwins(plane: readonly Member[], compare: Comparison, problems: SeriesProblem[]): Member[] {
  return plane.filter((member, i) => {
    const twin = i > 0 && compare(plane[i - 1], member) === 0;
    if (twin) problems.push(twins(plane[i - 1], member));
    return !twin;
  });
}

/** The first plane whose frames are not like those of `model`, index by index. */
function firstUnlike(planes: readonly Member[][], model: readonly Member[]): Member[] | undefined {
  const keys = model.map(contrastKey);
  return planes.find((plane) => plane.length !== keys.length || plane.some((one, i) => contrastKey(one) !== keys[i]));
}

function incomplete(odd: readonly Member[], model: readonly Member[]): SeriesProblem {
  const names = [odd[0], model[0]].map(nameOfMember);
  const message = odd.length === model.length
    ? `The images at ${names[0]} have other echoes, b-values, gradients or time points than those at ${names[1]}`
    : `Images are missing: the place of ${names[0]} has ${odd.length}, but that of ${names[1]} has ${model.length}`;
  return problem("incomplete", message, names);
}

/** Planes whose frames are in one order. */
export interface Arranged {
  readonly planes: readonly (readonly Member[])[];
  readonly contrasts: readonly Contrast[];
  /** Whether only their numbers order some frames of a plane. */
  readonly byNumberAlone: boolean;
  readonly problems: readonly SeriesProblem[];
}

/** Orders each plane's frames by component, echo and time. Duplicates are reported and left out. */
export function arrangeFourthAxis(gathered: readonly (readonly Member[])[]): Arranged {
  const problems: SeriesProblem[] = [], byFacts = factComparison(gathered);
  const byAcquisition: Comparison = (a, b) => byFacts(a, b) || byNumber(a, b) || byDiffusion(a, b);
  let planes = gathered.map((plane) => withoutTwins(plane.toSorted(byAcquisition), byAcquisition, problems));
  const shifted = planes.find((plane) => plane.some(({ summary }) => !coincide(summary, plane[0].summary)));
  if (shifted) {
    const aside = shifted.find(({ summary }) => !coincide(summary, shifted[0].summary)) as Member;
    const names = [shifted[0], aside].map(nameOfMember);
    problems.push(
      problem("uneven", `${names.join(" and ")} lie in one plane, but their pixels do not coincide`, names),
    );
  }
  // Where most planes have one frame, a few more of the same contrast are slices that were taken twice.
  const crowded = planes.filter((plane) => plane.length > 1);
  const alike = (plane: Member[]): boolean => plane.every((one) => contrastKey(one) === contrastKey(plane[0]));
  if (crowded.length * 2 <= planes.length && crowded.every(alike)) {
    for (const [kept, ...others] of crowded) for (const other of others) problems.push(twins(kept, other));
    planes = planes.map((plane) => plane.slice(0, 1));
  }
  const fullest = (): Member[] => planes.reduce((most, plane) => plane.length > most.length ? plane : most);
  // The order of acquisition is kept where it is the same in every plane, as tables of gradients follow it.
  if (firstUnlike(planes, fullest())) planes = planes.map((plane) => plane.toSorted(byDiffusion));
  const model = fullest(), odd = firstUnlike(planes, model);
  // A time point or an echo time that changes from slice to slice of a single volume does no harm, but a b-value does.
  const harmless = model.length === 1 &&
    planes.every(([one]) =>
      byDiffusion(one, model[0]) === 0 && one.summary.contrast.component === model[0].summary.contrast.component
    );
  if (odd && !harmless) problems.push(incomplete(odd, model));
  return {
    planes,
    contrasts: model.map(({ summary }) => harmless && odd ? {} : summary.contrast),
    byNumberAlone: model.some((one, i) =>
      i > 0 && byFacts(model[i - 1], one) === 0 && byDiffusion(model[i - 1], one) === 0
    ),
    problems,
  };
}
