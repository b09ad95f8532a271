import { defaultCodecs } from "../../../adapters/codecs/default_codecs.ts";
import { fileSource } from "../../../adapters/files/read.ts";
import { joinSlices, type JoinSlicesOptions } from "../../../adapters/legacy.ts";
import { detach } from "../../../core/dataset/detach.ts";
import { get } from "../../../core/dataset/get.ts";
import type { Dataset } from "../../../core/dataset/types.ts";
import { lookUpUid } from "../../../core/dictionary/uids.ts";
import type { SourceOptions } from "../../../core/read/options.ts";
import { parseSource } from "../../../core/read/parse_source.ts";
import { fail, type Failure, mapAll, ok, type Result } from "../../../core/result.ts";
import { quote } from "../../../core/text/printable.ts";
import { pick } from "../../../iod/legacy/attributes.ts";
import { checkJoinOptions } from "../../../iod/legacy/join_options.ts";
import { readInstance } from "../../../iod/series/list.ts";
import { assignedDataset } from "../../framework/assignments.ts";
import { type Command, EXIT } from "../../framework/command.ts";
import type { Context } from "../../framework/context.ts";
import { FOLDER_OPTIONS, folderOptions, READ_OPTIONS, readerOptions, readOptions } from "../../framework/inputs.ts";
import type { Arguments } from "../../framework/options.ts";
import { writeDicomOutput } from "../../framework/dicom_outputs.ts";
import { checkReplacing, OVERWRITE_OPTION } from "../../framework/overwrite.ts";
import { checkNoTranscodeOptions, TRANSCODE_OPTIONS } from "../convert/transcode_options.ts";
import { chooseSeries, exitCodeOfChoice, listPaths, SERIES_OPTION } from "./choose.ts";

function askedSameAs(args: Arguments): Result<Record<string, string>> {
  const pairs = mapAll(args.all("--same-as"), ({ values: [word] }) => {
    const [, keyword, other] = /^(\w+)=(\w+)$/.exec(word) ?? [];
    return keyword
      ? ok([keyword, other])
      : fail("invalid-argument", `--same-as takes KEYWORD=OTHER, not ${quote(word)}`);
  });
  return pairs.ok ? ok(Object.fromEntries(pairs.value)) : pairs;
}

function joinOptions(args: Arguments, { dictionary }: Context): Result<JoinSlicesOptions> {
  const facts = assignedDataset(args, "--fact", dictionary), sameAs = askedSameAs(args);
  const stack = args.numbers("--stack", { min: 1, integer: true }), enhancedCt = args.has("--enhanced-ct");
  if (!facts.ok) return facts;
  if (!sameAs.ok) return sameAs;
  if (!stack.ok) return stack;
  if (args.has("--same-as") && !enhancedCt) return fail("invalid-argument", "--same-as needs --enhanced-ct");
  const options = {
    ...{ enhancedCt, facts: facts.value, sameAs: sameAs.value, decompress: args.has("--decompress") },
    stack: stack.value.map((number) => number - 1).at(0),
    codecs: defaultCodecs,
  } as JoinSlicesOptions;
  return checkJoinOptions(options) ?? ok(options);
}

/** The UIDs of the images under the paths of `--related`. */
async function relatedImages(args: Arguments, read: SourceOptions, context: Context): Promise<Result<Dataset[]>> {
  const paths = args.all("--related").map(({ values: [path] }) => path), images: Dataset[] = [];
  const listing = await listPaths(context, paths, { read });
  if (!listing.ok) return listing;
  const lost = listing.value.strays.find(({ error }) => error.kind === "io");
  if (lost) return { ok: false, error: lost.error };
  for (const instance of listing.value.series.flatMap(({ instances }) => instances)) {
    const file = await readInstance(instance, read);
    if (!file.ok) return file;
    const uids = pick(file.value.dataset, "SOPClassUID", "SOPInstanceUID", "StudyInstanceUID", "SeriesInstanceUID");
    const own = await detach(uids);
    if (!own.ok) return own;
    images.push(own.value);
  }
  return ok(images);
}

/**
 * Lets the result replace no DICOM file but one of the kinds that joining makes. In `join slices/*.dcm`, with the output
 * forgotten, the last slice is not among the inputs, so only what it holds can tell.
 */
async function checkNoSlice(output: string, read: SourceOptions): Promise<Failure | undefined> {
  const source = output === "-" ? undefined : fileSource(output);
  const file = source?.ok ? await parseSource(source.value, { ...read, stopAt: "StudyDate" }) : undefined;
  if (!file?.ok) return;
  const kind = lookUpUid(get(file.value.dataset, "SOPClassUID") ?? "")?.keyword ?? "";
  if (/^(LegacyConvertedEnhanced|EnhancedCT)/.test(kind)) return;
  return fail(
    "io",
    `${output} is one of the slices, or other DICOM that was not joined: name another file for the result`,
  );
}

export const command: Command = {
  usage: "PATH... OUT",
  description: "Joins the classic CT, MR or PET slices of one series into a Legacy Converted Enhanced image. Every " +
    "attribute of every slice is kept, private ones too, and `dcmkit series split` gives them back.",
  positionals: [2, Infinity],
  sections: [
    {
      title: "Joining",
      options: [
        SERIES_OPTION,
        ["", "--stack N", "of slices in several sizes or orientations, take only the Nth stack, the largest first"],
        ["", "--enhanced-ct", "make a true Enhanced CT: ORIGINAL if the facts suffice, and otherwise DERIVED"],
        ["", "--fact PATH=VALUE", "supply a fact for the slices that lack it; backslashes separate values"],
        ["", "--same-as KEYWORD=OTHER", "with --enhanced-ct: take a lacking fact from another attribute of each slice"],
        ["", "--related PATH", "look here for the images that the slices refer to, such as their localizer"],
        ["", "--decompress", "decode compressed slices (default: copy their frames, if all have one syntax)"],
        ["", "--allow KINDS", "with the kind damaged: go on without the files that cannot be read"],
        OVERWRITE_OPTION,
      ],
    },
    FOLDER_OPTIONS,
    TRANSCODE_OPTIONS,
    READ_OPTIONS,
  ],
  examples: [
    ["slices ct.dcm", "join the series in a folder"],
    ["--series 3 --transfer-syntax JPEGLSLossless study ct.dcm", "pick one series of a study, and compress it"],
    ["--enhanced-ct --fact BodyPartExamined=CHEST slices ct.dcm", "make a true Enhanced CT"],
  ],
  async run(args, context): Promise<number> {
    const paths = args.positionals.slice(0, -1), output = args.positionals[paths.length];
    const transcoding = args.has("--transfer-syntax") ? await import("../convert/transcode.ts") : undefined;
    const plan = transcoding ? transcoding.transcodePlan(args) : checkNoTranscodeOptions(args);
    const options = plan && !plan.ok ? plan : joinOptions(args, context), allow = args.oneOf("--allow", ["damaged"]);
    if (!options.ok) return context.fail(EXIT.usage, options.error);
    if (!allow.ok) return context.fail(EXIT.usage, allow.error);
    const reading = readOptions(args, context);
    if (!reading.ok) return context.fail(EXIT.usage, reading.error);
    const read = readerOptions(reading.value),
      taken = await checkNoSlice(output, read) ?? checkReplacing([output], args);
    if (taken) return context.fail(EXIT.cannotWrite, taken.error);

    const search = { find: folderOptions(args), read, allowDamaged: allow.value === "damaged" };
    const series = await chooseSeries(context, paths, args.value("--series"), search);
    if (!series.ok) return context.fail(exitCodeOfChoice(series.error), series.error);
    const related = await relatedImages(args, read, context);
    if (!related.ok) return context.fail(EXIT.cannotRead, related.error);
    const joined = await joinSlices(series.value, { ...read, ...options.value, related: related.value });
    if (!joined.ok) {
      return context.fail(joined.error.kind === "invalid-argument" ? EXIT.usage : EXIT.failed, joined.error);
    }
    for (const { message } of joined.value.warnings) context.log.warn(message);

    const file = transcoding ? await transcoding.transcodeForCommand(joined.value, args, context) : joined;
    if (!file.ok) return context.fail(EXIT.failed, file.error);
    const written = await writeDicomOutput(output, file.value, {}, context);
    return written.ok ? EXIT.ok : context.fail(EXIT.cannotWrite, written.error);
  },
};
