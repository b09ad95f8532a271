// `dcmkit convert --transfer-syntax`.
import { defaultCodecs } from "../../../adapters/codecs/default_codecs.ts";
import { spillingStore } from "../../../adapters/codecs/spilling_store.ts";
import { newUid } from "../../../adapters/random.ts";
import { get } from "../../../core/dataset/get.ts";
import type { Dataset, DicomFile } from "../../../core/dataset/types.ts";
import { syntaxTraits, TransferSyntax } from "../../../core/dictionary/transfer_syntax.ts";
import { describeUid, lookUpUid } from "../../../core/dictionary/uids.ts";
import { fail, mapAll, ok, type Result } from "../../../core/result.ts";
import { isUid } from "../../../core/values/uid.ts";
import type { Codecs } from "../../../imaging/codecs/codec.ts";
import type { TranscodeOptions } from "../../../imaging/codecs/transcode/options.ts";
import { transcode } from "../../../imaging/codecs/transcode/transcode.ts";
import type { Context } from "../../framework/context.ts";
import { askedThreads, repaysThreads } from "../../framework/inputs.ts";
import type { Arguments, NumberRule } from "../../framework/options.ts";
import { releaseSpentFrames } from "../../framework/spent_frames.ts";
import type { ThreadedCodecs } from "./threads.ts";

/** The one transfer syntax that each of these options has a meaning for. */
const OWNERS: Readonly<Record<string, keyof typeof TransferSyntax>> = {
  "--quality": "JPEGBaseline8Bit",
  "--sample-422": "JPEGBaseline8Bit",
  "--sample-444": "JPEGBaseline8Bit",
  "--selection-value": "JPEGLossless",
  "--max-deviation": "JPEGLSNearLossless",
  "--ratio": "JPEG2000",
  "--quantization-step": "HTJ2K",
};

const OFFSET_TABLES = {
  "--offset-table-create": undefined,
  "--offset-table-empty": "none",
  "--offset-table-extended": "extended",
} as const;

function chosenSyntax(name: string): Result<string> {
  if (isUid(name)) return ok(name);
  const syntaxes = Object.entries(TransferSyntax).filter(([keyword]) => keyword !== "JPEGExtended12Bit");
  const uid = lookUpUid(name)?.uid;
  if (uid && /^1\.2\.840\.10008\.1\.2(\.|$)/.test(uid)) return ok(uid);
  return fail(
    "invalid-argument",
    `"${name}" is not a transfer syntax. Give a UID, or one of ${syntaxes.map(([keyword]) => keyword).join(", ")}`,
  );
}

function chosenOptions(args: Arguments, syntax: string): Result<TranscodeOptions> {
  const misplaced = args.all(...Object.keys(OWNERS)).find(({ long }) => TransferSyntax[OWNERS[long]] !== syntax)?.long;
  if (misplaced) return fail("invalid-argument", `${misplaced} applies only to --transfer-syntax ${OWNERS[misplaced]}`);
  const layout = args.last(...Object.keys(OFFSET_TABLES), "--fragment-size");
  if (layout && !syntaxTraits(syntax).encapsulated) {
    return fail("invalid-argument", `${layout.long} applies only to a compressed transfer syntax`);
  }
  const numbers = mapAll<readonly [string, NumberRule?], number[]>(
    [["--quality"], ["--selection-value"], ["--max-deviation"], ["--ratio"], ["--quantization-step"], [
      "--fragment-size",
      { min: 1, max: 2 ** 22 - 1, integer: true },
    ]],
    ([long, rule]) => args.numbers(long, rule),
  );
  if (!numbers.ok) return numbers;
  const [[quality], [predictor], [maxDeviation], [ratio], [quantizationStep], [kilobytes]] = numbers.value;
  return ok({
    ...{ quality, predictor, maxDeviation, ratio, quantizationStep },
    chroma: args.choice({ "--sample-422": "422", "--sample-444": "444" }),
    offsetTable: args.choice(OFFSET_TABLES),
    fragmentSize: kilobytes === undefined ? undefined : kilobytes * 1024,
    keepYbr: args.has("--conv-never"),
    wholeCellByteOrder: args.has("--whole-cell-byte-order"),
  });
}

/** Milliseconds: see `repaysThreads`. */
const CODEC_WARM_UP = 300;

/** `defaultCodecs`, which move to several threads once the job has proved long. */
interface GrowingCodecs extends Codecs {
  framesAtOnce(): number;
  /** Call it after each frame. */
  pace(): Promise<void>;
  close(): void;
}

function growingCodecs(dataset: Dataset, asked: number | undefined, options: TranscodeOptions): GrowingCodecs {
  const count = get(dataset, "NumberOfFrames") ?? 1, since = performance.now();
  let done = 0, decided = asked === 1, threaded: ThreadedCodecs | undefined;
  return {
    get decoders(): Codecs["decoders"] {
      return (threaded ?? defaultCodecs).decoders;
    },
    get encoders(): Codecs["encoders"] {
      return (threaded ?? defaultCodecs).encoders;
    },
    framesAtOnce: () => threaded?.framesAtOnce ?? 1,
    async pace(): Promise<void> {
      if (decided || !repaysThreads(since, CODEC_WARM_UP, ++done, count)) return;
      decided = true;
      threaded = (await import("./threads.ts")).threadedCodecs(dataset, count - done, asked, options);
    },
    close: () => threaded?.close(),
  };
}

/** Transcodes the file that a command has read. Large pixel data waits on disk beside the output, its last argument. */
export async function transcodeForCommand(
  file: DicomFile,
  args: Arguments,
  context: Context,
): Promise<Result<DicomFile>> {
  const [input] = args.positionals, output = args.positionals.at(-1)!;
  const syntax = chosenSyntax(args.value("--transfer-syntax") ?? "");
  if (!syntax.ok) return syntax;
  const options = chosenOptions(args, syntax.value);
  if (!options.ok) return options;
  const threads = askedThreads(args);
  if (!threads.ok) return threads;
  const temporary = context.io.environment("TMPDIR") ?? context.io.environment("TEMP") ?? "/tmp";
  const store = spillingStore(output === "-" || output.startsWith("/dev/") ? `${temporary}/` : output);
  const codecs = growingCodecs(file.dataset, threads.value, options.value);
  const result = await transcode(file, syntax.value, {
    ...options.value,
    codecs,
    framesAtOnce: codecs.framesAtOnce,
    newUid,
    store: (bytes) => codecs.pace().then(() => store(bytes)),
    onProgress: (done, count) => {
      context.progress(`Transcoding: frame ${done} of ${count}`);
      releaseSpentFrames(file.dataset);
    },
  });
  codecs.close();
  context.progress();
  if (!result.ok) return result;
  const { dataset, warnings } = result.value, uid = get(dataset, "SOPInstanceUID");
  context.warn(warnings.slice(file.warnings.length), input);
  if (uid !== get(file.dataset, "SOPInstanceUID")) {
    context.log.warn(`${describeUid(syntax.value)} is lossy: the output is a new instance, ${uid}`);
  } else if (
    result.value === file && args.has(...Object.keys(OWNERS), ...Object.keys(OFFSET_TABLES), "--fragment-size")
  ) {
    context.log.warn("The input is in that transfer syntax already, so its frames are copied as they are");
  }
  return result;
}
