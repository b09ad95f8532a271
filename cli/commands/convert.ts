import type { DicomFile } from "../../core/dataset/types.ts";
import { parseTag } from "../../core/dictionary/dictionary.ts";
import { GE_BIG_ENDIAN_PIXELS } from "../../core/dictionary/transfer_syntax.ts";
import { fail, ok, type Result } from "../../core/result.ts";
import { convertCharacterSet } from "../../core/text/recode.ts";
import { UTF_8 } from "../../core/text/terms.ts";
import type { WriteOptions } from "../../core/write/options.ts";
import { type Command, EXIT } from "../framework/command.ts";
import type { Context } from "../framework/context.ts";
import { READ_OPTIONS, readOptions, TOLERANCE_SWITCHES } from "../framework/inputs.ts";
import { type Arguments, idleOptions } from "../framework/options.ts";
import {
  LENGTH_OPTIONS,
  OUTPUT_SYNTAXES,
  SYNTAX_OPTIONS,
  writeDicomOutput,
  writeOptions,
} from "../framework/outputs.ts";
import { type ConvertInputOptions, readConvertInput } from "./convert/input.ts";
import { checkNoTranscodeOptions, TRANSCODE_OPTIONS } from "./convert/transcode_options.ts";

function inputOptions(args: Arguments, context: Context): Result<ConvertInputOptions> {
  const common = readOptions(args, context);
  if (!common.ok) return common;
  const last = args.value("--stop-after-elem"), byteOrder = args.value("--xml-byte-order");
  const lastTag = last === undefined ? undefined : parseTag(last, context.dictionary);
  if (last !== undefined && lastTag === undefined) {
    return fail("invalid-argument", `"${last}" is neither a keyword nor gggg,eeee`);
  }
  if (byteOrder !== undefined && byteOrder !== "little" && byteOrder !== "big") {
    return fail("invalid-argument", `--xml-byte-order takes little or big, not "${byteOrder}"`);
  }
  return ok({
    ...common.value,
    byteOrder,
    stopAt: lastTag === undefined ? undefined : lastTag + 1,
    allowPartial: args.choice({ "--ignore-parse-errors": true, "--handle-parse-errors": false }),
    assumeCharacterSet: args.value("--charset-assume"),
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

async function change(file: DicomFile, args: Arguments, context: Context): Promise<Result<DicomFile>> {
  const terms = args.choice({
    "--convert-to-utf8": UTF_8,
    "--convert-to-latin1": "ISO_IR 100",
    "--convert-to-ascii": "",
    "--convert-to-charset": args.value("--convert-to-charset"),
  });
  const dataset = terms === undefined ? ok(file.dataset) : convertCharacterSet(file.dataset, terms);
  if (!dataset.ok) return dataset;
  // Only an option can have stopped the reading early, so writing just that part is what was asked for.
  const changed = { ...file, dataset: dataset.value, partial: false };
  const syntax = args.last(...Object.keys(OUTPUT_SYNTAXES), "--write-xfer-ge", "--transfer-syntax");
  if (syntax?.long !== "--transfer-syntax") return checkNoTranscodeOptions(args) ?? ok(changed);
  return await (await import("./convert/transcode.ts")).transcodeForCommand(changed, args, context);
}

async function run(args: Arguments, context: Context): Promise<number> {
  const [input, output] = args.positionals;
  const reading = inputOptions(args, context);
  if (!reading.ok) return context.fail(EXIT.usage, reading.error);
  const writing = outputOptions(args);
  if (!writing.ok) return context.fail(EXIT.usage, writing.error);
  const read = await readConvertInput(input, reading.value, context);
  if (!read.ok) return context.fail(EXIT.cannotRead, read.error, input);
  const file = await change(read.value, args, context);
  if (!file.ok) {
    return context.fail(file.error.kind === "invalid-argument" ? EXIT.usage : EXIT.failed, file.error, input);
  }
  const transferSyntax = writing.value.transferSyntax ?? file.value.transferSyntax;
  const written = await writeDicomOutput(output, file.value, { ...writing.value, transferSyntax }, context);
  if (written.ok) return EXIT.ok;
  const { kind, message } = written.error;
  if (kind === "io") return context.fail(EXIT.cannotWrite, written.error);
  return context.fail(
    EXIT.failed,
    /transcode/.test(message) ? `${message}. --transfer-syntax does that` : message,
    input,
  );
}

/** `dcmkit convert` */
export const command: Command = {
  usage: "IN OUT",
  description:
    "Rewrites a DICOM file in another encoding, with dcmconv's options and defaults. IN may also be DICOM JSON " +
    "or Native DICOM Model XML. OUT may be IN: it is replaced only once the new file is complete.",
  positionals: [2, 2],
  examples: [
    ["+ti scan.dcm implicit.dcm", "Implicit VR little endian"],
    ["--transfer-syntax JPEGLSLossless scan.dcm small.dcm", "Compress without loss"],
    ["+U8 -g -e scan.dcm out.dcm", "UTF-8, no group lengths, undefined lengths"],
    ["scan.json scan.dcm", "From DICOM JSON"],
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
    TRANSCODE_OPTIONS,
    {
      title: "Character set",
      options: [
        ["+U8", "--convert-to-utf8", "convert all text to UTF-8"],
        ["+L1", "--convert-to-latin1", "convert all text to ISO 8859-1, or fail"],
        ["+A7", "--convert-to-ascii", "convert all text to ASCII, or fail"],
        ["+C", "--convert-to-charset TERMS", "convert all text to this Specific Character Set, or fail"],
        ["+Ca", "--charset-assume TERMS", "the character set of an input that declares none"],
      ],
    },
    {
      title: READ_OPTIONS.title,
      options: [
        ...READ_OPTIONS.options,
        ["+st", "--stop-after-elem TAG", "leave out what follows this top-level attribute"],
        ["+Ep", "--ignore-parse-errors", "keep what comes before the damage in a damaged file"],
        ["-Ep", "--handle-parse-errors", "refuse a damaged file (default)"],
        ["", "--xml-byte-order ORDER", "little or big, for binary values in XML with no namespace; dcm2xml's are big"],
      ],
    },
    idleOptions(TOLERANCE_SWITCHES, "+u --enable-new-vr, +eo --write-oversized, -eo --abort-oversized"),
  ],
  run,
};
