import { parseTag } from "../../core/dictionary/dictionary.ts";
import { GE_BIG_ENDIAN_PIXELS } from "../../core/dictionary/transfer_syntax.ts";
import { fail, ok, type Result, warning } from "../../core/result.ts";
import { UTF_8 } from "../../core/text/terms.ts";
import type { WriteOptions } from "../../core/write/options.ts";
import { batchOptions } from "../framework/batch_options.ts";
import { type Command, EXIT, isBatch } from "../framework/command.ts";
import type { Context } from "../framework/context.ts";
import { LENGTH_OPTIONS, OUTPUT_SYNTAXES, SYNTAX_OPTIONS, writeOptions } from "../framework/dicom_outputs.ts";
import { READ_OPTIONS, readOptions, THREADS_OPTION, TOLERANCE_SWITCHES } from "../framework/inputs.ts";
import { type Arguments, idleOptions } from "../framework/options.ts";
import { CONVERT, convertFile, type ConvertPlan } from "./convert/file.ts";
import { type ConvertInputOptions, MODEL_OPTIONS, modelOptions } from "./convert/input.ts";
import { checkNoTranscodeOptions, TRANSCODE_OPTIONS } from "./convert/transcode_options.ts";
import type { TranscodePlan } from "./convert/transcode_plan.ts";

function inputOptions(args: Arguments, context: Context): Result<ConvertInputOptions> {
  const common = readOptions(args, context);
  if (!common.ok) return common;
  const last = args.value("--stop-after-elem");
  const lastTag = last === undefined ? undefined : parseTag(last, context.dictionary);
  if (last !== undefined && lastTag === undefined) {
    return fail("invalid-argument", `"${last}" is neither a keyword nor gggg,eeee`);
  }
  const model = modelOptions(args);
  if (!model.ok) return model;
  return ok({
    ...common.value,
    ...model.value,
    stopAt: lastTag === undefined ? undefined : lastTag + 1,
  });
}

/** The defaults are dcmconv's. */
function outputOptions(args: Arguments): Result<WriteOptions> {
  const multiples = args.numbers("--padding-create", { min: 0, max: 2 ** 30, integer: true });
  if (!multiples.ok) return multiples;
  const level = args.numbers("--compression-level", { min: 0, max: 9, integer: true });
  if (!level.ok) return level;
  const output =
    args.choice({ "--write-new-meta-info": "new", "--write-file": "file", "--write-dataset": "dataset" }) ?? "new";
  const [file, item] = multiples.value;
  if (file % 2 || item % 2) return fail("invalid-argument", "--padding-create takes even numbers");
  const padding = args.choice({
    "--padding-retain": "keep",
    "--padding-off": "remove",
    "--padding-create": { file, item },
  });
  if (output === "dataset" && padding && padding !== "remove") {
    return fail("invalid-argument", "A bare dataset cannot have padding");
  }
  return ok({
    format: output === "dataset" ? output : "file",
    mendLinks: true,
    newMeta: output === "new",
    transferSyntax: args.choice({
      ...OUTPUT_SYNTAXES,
      "--write-xfer-ge": GE_BIG_ENDIAN_PIXELS,
      "--transfer-syntax": undefined,
    }),
    lengths: writeOptions(args).lengths ?? "explicit",
    groupLengths: args.choice({
      "--group-length-recalc": "recalculate",
      "--group-length-create": "add",
      "--group-length-remove": "remove",
    }) ??
      "recalculate",
    padding: output === "dataset" ? "remove" : padding,
    removeInvalidGroups: args.has("--no-invalid-groups"),
    compressionLevel: level.value[0],
  });
}

async function transcoding(args: Arguments): Promise<Result<TranscodePlan | undefined>> {
  const syntax = args.last(...Object.keys(OUTPUT_SYNTAXES), "--write-xfer-ge", "--transfer-syntax");
  if (syntax?.long !== "--transfer-syntax") return checkNoTranscodeOptions(args) ?? ok(undefined);
  return (await import("./convert/transcode.ts")).transcodePlan(args);
}

async function convertPlan(args: Arguments, context: Context): Promise<Result<ConvertPlan>> {
  const reading = inputOptions(args, context);
  if (!reading.ok) return reading;
  const writing = outputOptions(args);
  if (!writing.ok) return writing;
  const transcode = await transcoding(args);
  if (!transcode.ok) return transcode;
  const characterSet = args.choice({
    "--convert-to-utf8": UTF_8,
    "--convert-to-latin1": "ISO_IR 100",
    "--convert-to-ascii": "",
    "--convert-to-charset": args.value("--convert-to-charset"),
  });
  return ok({ reading: reading.value, writing: writing.value, characterSet, transcode: transcode.value });
}

const MODEL_EXTENSION = /\.(json|xml)$/i;

/** Endings of names that promise another format, and the command that writes it. */
const OTHER_FORMATS = [
  [/\.(png|jpe?g|bmp|tiff?|p[gpn]m)$/i, "For a picture, use dcmkit render"],
  [MODEL_EXTENSION, "For JSON or XML, use dcmkit dump --json or --xml"],
  [/\.(nii|nii\.gz|nrrd|npy)$/i, "For a volume, use dcmkit series volume"],
] as const;

async function convertOne([input, output]: readonly string[], plan: ConvertPlan, context: Context): Promise<number> {
  const code = await convertFile({ input, output }, plan, context);
  const advice = OTHER_FORMATS.find(([ending]) => ending.test(output))?.[1];
  if (code === EXIT.ok && advice) {
    context.warn([warning(`It is written as DICOM, whatever its name says. ${advice}`)], output);
  }
  return code;
}

async function run(args: Arguments, context: Context): Promise<number> {
  const plan = await convertPlan(args, context);
  if (!plan.ok) return context.fail(EXIT.usage, plan.error);
  const setup = plan.value;
  if (!isBatch(args)) return await convertOne(args.positionals, setup, context);
  const model = args.has("--in-place") && args.positionals.find((path) => MODEL_EXTENSION.test(path));
  if (model) return context.fail(EXIT.usage, `--in-place would put DICOM in the place of ${model}: use --out-dir`);
  const { runBatch } = await import("../framework/batch.ts");
  const rename = (relative: string): string => relative.replace(MODEL_EXTENSION, ".dcm");
  return await runBatch({ task: CONVERT, setup, reading: setup.reading, done: "converted", rename }, args, context);
}

/** `dcmkit convert` */
export const command: Command = {
  usage: "IN OUT",
  description:
    "Rewrites a DICOM file in another encoding, with dcmconv's options and defaults. IN may also be DICOM JSON " +
    "or Native DICOM Model XML. OUT may be IN: it is replaced only once the new file is complete. With " +
    "--out-dir or --in-place, every argument is a file or folder to convert.",
  positionals: [2, 2],
  batches: true,
  examples: [
    ["+ti scan.dcm implicit.dcm", "Implicit VR little endian"],
    ["--transfer-syntax JPEGLSLossless scan.dcm small.dcm", "Compress without loss"],
    ["+U8 -g -e scan.dcm out.dcm", "UTF-8, no group lengths, undefined lengths"],
    ["scan.json scan.dcm", "From DICOM JSON"],
    ["--transfer-syntax JPEGLSLossless --out-dir small study/", "Compress a folder"],
  ],
  sections: [
    {
      title: "Writing",
      options: [
        ["+Fm", "--write-new-meta-info", "write a file with a new meta group (default)"],
        ["+F", "--write-file", "write a file, keeping the meta group and preamble"],
        ["-F", "--write-dataset", "write a bare dataset"],
        ...SYNTAX_OPTIONS,
        ["+td", "--write-xfer-deflated", "write deflated explicit VR little endian"],
        ["+tg", "--write-xfer-ge", "write GE's implicit VR with big-endian pixels"],
        ["+cl", "--compression-level N", "how hard to deflate, 0 to 9 (default: 6)"],
        ...LENGTH_OPTIONS.map(([short, long, help]) =>
          [short, long, short === "+e" ? `${help} (default)` : help] as const
        ),
        ["+g=", "--group-length-recalc", "recalculate the group lengths that are there (default)"],
        ["+g", "--group-length-create", "give every group a length"],
        ["-g", "--group-length-remove", "remove group lengths"],
        ["-p=", "--padding-retain", "keep trailing padding (default)"],
        ["-p", "--padding-off", "remove trailing padding"],
        ["+p", "--padding-create FILE ITEM", "pad the file and each item to a multiple of so many bytes"],
        ["-ig", "--no-invalid-groups", "remove groups that a stored dataset may not have"],
      ],
    },
    { ...TRANSCODE_OPTIONS, options: TRANSCODE_OPTIONS.options.filter((option) => option !== THREADS_OPTION) },
    batchOptions({ inPlace: true }),
    {
      title: "Character set",
      options: [
        ["+U8", "--convert-to-utf8", "convert all text to UTF-8"],
        ["+L1", "--convert-to-latin1", "convert all text to ISO 8859-1, or fail"],
        ["+A7", "--convert-to-ascii", "convert all text to ASCII, or fail"],
        ["+C", "--convert-to-charset TERMS", "convert all text to this Specific Character Set, or fail"],
      ],
    },
    {
      title: READ_OPTIONS.title,
      options: [
        ...READ_OPTIONS.options,
        ["+st", "--stop-after-elem TAG", "leave out what follows this top-level attribute"],
        ...MODEL_OPTIONS,
      ],
    },
    idleOptions(TOLERANCE_SWITCHES, "+u --enable-new-vr, +eo --write-oversized, -eo --abort-oversized"),
  ],
  run,
};
