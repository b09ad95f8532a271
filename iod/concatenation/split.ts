// From one multi-frame image to the parts of a concatenation (PS3.3 C.7.6.16.2.2.4).
import { checkFile, checkObject, checkOptions, type OptionNames, unknownOptions } from "../../core/arguments.ts";
import { latin1Bytes } from "../../core/bytes.ts";
import { has, putElement } from "../../core/dataset/elements.ts";
import { get } from "../../core/dataset/get.ts";
import { setAll } from "../../core/dataset/set.ts";
import type { Dataset, DicomFile } from "../../core/dataset/types.ts";
import { describeValue } from "../../core/describe_value.ts";
import { lookUpTag, nameOf } from "../../core/dictionary/dictionary.ts";
import { syntaxTraits, TransferSyntax } from "../../core/dictionary/transfer_syntax.ts";
import { describeUid } from "../../core/dictionary/uids.ts";
import { attempt, fail, type Failure, mapAll, ok, type Result } from "../../core/result.ts";
import { printable } from "../../core/text/printable.ts";
import { padded, rawElement } from "../../core/values/raw.ts";
import { generateUid } from "../../core/values/uid.ts";
import { encodedLength } from "../../core/write/encode.ts";
import { createFile } from "../../core/write/meta.ts";
import type { InventionEffects } from "../rules/invent.ts";
import { locateFrames, withFrames, withoutSignatures } from "./frames.ts";

/** How large the parts may be. Give either limit, or both. */
export interface SplitOptions {
  /** The most frames in one part. Default: no limit. */
  readonly maxFrames?: number;
  /** The most bytes in one part's file, header included. A deflated part is measured inflated. Default: no limit. */
  readonly maxBytes?: number;
}

const SPLIT_OPTIONS: OptionNames<SplitOptions> = { maxFrames: true, maxBytes: true };

/** In-concatenation Number has 16 bits. */
const MAX_PARTS = 0xffff;
const MAX_VALUE_LENGTH = 0xfffffffe;

function checkLimits({ maxFrames, maxBytes }: SplitOptions): Failure | undefined {
  if (maxFrames === undefined && maxBytes === undefined) {
    return fail("invalid-argument", "Say how large a part may be, with maxFrames or maxBytes");
  }
  for (const [name, limit] of Object.entries({ maxFrames, maxBytes })) {
    if (limit === undefined || Number.isInteger(limit) && limit > 0) continue;
    return fail(
      "invalid-argument",
      `${name} must be a whole number from 1, not ${typeof limit === "number" ? limit : describeValue(limit)}`,
    );
  }
}

function checkSource(dataset: Dataset): Failure | undefined {
  if (get(dataset, "ConcatenationUID")) {
    return fail("invalid-object", "The object is already part of a concatenation: merge that, then split the result");
  }
  if (!get(dataset, "SOPInstanceUID")) {
    return fail("invalid-object", "The object has no SOPInstanceUID for its parts to name as their source");
  }
  // Older multi-frame images describe their frames in top-level lists, which would be wrong for every part.
  if (has(dataset, "SharedFunctionalGroupsSequence") || has(dataset, "PerFrameFunctionalGroupsSequence")) {
    const list = get(dataset, "FrameIncrementPointer")?.find((tag) => has(dataset, tag) && lookUpTag(tag)?.vm !== "1");
    if (list === undefined) return;
    return fail("invalid-object", `${nameOf(list)} lists all the frames, and would be wrong for every part`);
  }
  const name = printable(describeUid(get(dataset, "SOPClassUID") ?? "object"));
  if (name.startsWith("Enhanced") && !has(dataset, "FrameIncrementPointer")) return;
  return fail(
    "invalid-object",
    `Only images with functional groups can form a concatenation, and this ${name} has none`,
  );
}

/** The most frames, up to `most`, whose part has at most `maxBytes`. The work grows with the answer, not with `most`. */
function framesThatFit(most: number, maxBytes: number, measure: (frames: number) => Result<number>): Result<number> {
  let fits = 0, tooMany = most + 1;
  while (fits + 1 < tooMany) {
    const frames = tooMany > most ? Math.min(most, Math.max(1, fits * 2)) : Math.floor((fits + tooMany) / 2);
    const bytes = measure(frames);
    if (!bytes.ok) return bytes;
    if (frames === 1 && bytes.value > maxBytes) {
      return fail("limit", `A part with a single frame takes ${bytes.value} bytes, more than the ${maxBytes} allowed`);
    }
    if (bytes.value <= maxBytes) fits = frames;
    else tooMany = frames;
  }
  return ok(fits);
}

/** The pure form of `splitConcatenation`, whose clock and randomness are given. adapters/builders.ts documents it. */
export async function splitConcatenation(
  file: DicomFile,
  options: SplitOptions,
  effects: Pick<InventionEffects, "randomBytes">,
): Promise<Result<DicomFile[]>> {
  const refusal = checkFile(file) ?? checkOptions(options ?? undefined, SPLIT_OPTIONS) ??
    checkObject(effects, "An object with the function randomBytes", "randomBytes");
  if (refusal) return refusal;
  const located = checkLimits(options ?? {}) ?? checkSource(file.dataset) ?? await locateFrames(file);
  if (!located.ok) return located;
  const frames = located.value, { frameCount, frameBits, element } = frames.stored;
  const { maxFrames = Infinity, maxBytes } = options;
  const mostNative = element.kind === "encapsulated" ? Infinity : Math.floor(MAX_VALUE_LENGTH * 8 / frameBits);
  const most = Math.min(maxFrames, Math.max(1, mostNative));
  const newUid = (): Result<string> =>
    attempt("invalid-argument", "No UID could be made", () => generateUid(effects.randomBytes));

  const concatenationUid = newUid();
  if (!concatenationUid.ok) return concatenationUid;
  const sourceUid = padded(latin1Bytes(get(file.dataset, "SOPInstanceUID") ?? ""), "UI");
  const common = putElement(
    withoutSignatures(file.dataset),
    rawElement("SOPInstanceUIDOfConcatenationSource", "UI", sourceUid),
  );
  const part = (uid: string, start: number, end: number, number: number, total: number): Result<DicomFile> => {
    const numbered = setAll(common, {
      SOPInstanceUID: uid,
      ConcatenationUID: concatenationUid.value,
      ConcatenationFrameOffsetNumber: start,
      InConcatenationNumber: number,
      InConcatenationTotalNumber: total,
    });
    const filled = numbered.ok ? withFrames(numbered.value, [{ frames, start, end }]) : numbered;
    return filled.ok ? ok(createFile(filled.value, file.transferSyntax)) : filled;
  };

  const measuredAs = syntaxTraits(file.transferSyntax).deflated ? TransferSyntax.ExplicitVRLittleEndian : undefined;
  const plans: [uid: string, start: number, end: number][] = [];
  for (let start = 0; start < frameCount; start = plans[plans.length - 1][2]) {
    if (plans.length === MAX_PARTS) {
      return fail("limit", `A concatenation has at most ${MAX_PARTS} parts: let each part be larger`);
    }
    const uid = newUid();
    if (!uid.ok) return uid;
    const left = Math.min(most, frameCount - start);
    const count = maxBytes === undefined ? ok(left) : framesThatFit(left, maxBytes, (count) => {
      const trial = part(uid.value, start, start + count, 1, 1);
      return trial.ok ? encodedLength(trial.value, { transferSyntax: measuredAs }) : trial;
    });
    if (!count.ok) return count;
    plans.push([uid.value, start, start + count.value]);
  }

  const parts = mapAll(plans, (plan, index) => part(...plan, index + 1, plans.length));
  if (!parts.ok) return parts;
  const lost = has(file.dataset, "DigitalSignaturesSequence")
    ? [{ message: "The object's digital signatures are left out, as they cannot hold for its parts" }]
    : [];
  return ok(
    parts.value.with(0, {
      ...parts.value[0],
      warnings: [...frames.warnings, ...lost, ...unknownOptions(options, SPLIT_OPTIONS)],
    }),
  );
}
