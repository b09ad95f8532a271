import { wrapFile, type WrapOptions } from "../../../adapters/wrap.ts";
import { ok, type Result } from "../../../core/result.ts";
import { foldFindings, type InvalidObjectError } from "../../../iod/rules/finding.ts";
import { assignedDataset } from "../../framework/assignments.ts";
import { type Command, EXIT } from "../../framework/command.ts";
import type { Context } from "../../framework/context.ts";
import { READ_OPTIONS, readInput, readInputBytes, readOptions } from "../../framework/inputs.ts";
import type { Arguments } from "../../framework/options.ts";
import { writeDicomOutput } from "../../framework/dicom_outputs.ts";
import { checkReplacing, OVERWRITE_OPTION } from "../../framework/overwrite.ts";

function askedOptions(args: Arguments, context: Context): Result<WrapOptions> {
  const attributes = assignedDataset(args, "--set", context.dictionary);
  const background = args.oneOf("--background", ["white", "black"]);
  const limit = args.numbers("--max-pixels", { min: 1, integer: true });
  if (!attributes.ok) return attributes;
  if (!background.ok) return background;
  if (!limit.ok) return limit;
  return ok({
    attributes: attributes.value,
    background: background.value,
    maxPixels: limit.value.at(0),
    photograph: args.has("--photograph"),
    decompress: args.has("--decompress"),
    keepMetadata: args.has("--keep-metadata"),
  });
}

function refuse(error: InvalidObjectError, input: string, context: Context): number {
  const { kind, findings } = error;
  for (const { path, message } of foldFindings(findings)) context.log.error(`${path}: ${message}`);
  if (findings.length > 0) {
    return context.fail(EXIT.failed, "The object would not be valid. --set can put an attribute right");
  }
  if (kind === "invalid-object") return context.fail(EXIT.failed, error);
  return context.fail(kind === "invalid-argument" ? EXIT.usage : EXIT.cannotRead, error, input);
}

export const command: Command = {
  usage: "IN OUT",
  description:
    "Makes a DICOM object from a JPEG, a PNG or a PDF. A picture becomes a Secondary Capture, and a JPEG is " +
    "not recompressed. Give the patient with --study-from or --set: most archives need a PatientID.",
  positionals: [2, 2],
  sections: [{
    title: "Object",
    options: [
      ["", "--study-from FILE", "join the patient and study of this DICOM file, in a new series"],
      ["", "--set PATH=VALUE", "set an attribute, such as PatientID; may be repeated"],
      OVERWRITE_OPTION,
    ],
  }, {
    title: "Pictures",
    options: [
      ["", "--photograph", "make a VL Photographic Image"],
      ["", "--decompress", "store a JPEG's pixels uncompressed, and upright as its EXIF orientation says"],
      ["", "--keep-metadata", "keep a JPEG's EXIF, XMP and comments, which can hold a name or a place"],
      ["", "--background COLOUR", "what shows through a transparent PNG: white (default) or black"],
      ["", "--max-pixels N", "refuse a larger picture (default: 134217728)"],
    ],
  }, READ_OPTIONS],
  examples: [
    ['--study-from ct.dcm --set "DocumentTitle=CT report" report.pdf report.dcm', "add a report to a study"],
    [
      "--photograph --set PatientID=P1 --set PatientName=Doe^Jane wound.jpg wound.dcm",
      "start a study with a photograph",
    ],
  ],
  async run(args, context): Promise<number> {
    const [input, output] = args.positionals, studyPath = args.value("--study-from");
    const options = askedOptions(args, context), reading = readOptions(args, context);
    if (!options.ok) return context.fail(EXIT.usage, options.error);
    if (!reading.ok) return context.fail(EXIT.usage, reading.error);
    if (input === "-" && studyPath === "-") return context.fail(EXIT.usage, "Only one input can be standard input");
    const taken = checkReplacing([output], args);
    if (taken) return context.fail(EXIT.cannotWrite, taken.error);

    const study = studyPath === undefined ? ok(undefined) : await readInput(studyPath, reading.value, context);
    if (!study.ok) return context.fail(EXIT.cannotRead, study.error, studyPath);
    const bytes = await readInputBytes(input, 2 ** 31, context);
    if (!bytes.ok) return context.fail(EXIT.cannotRead, bytes.error);
    const file = wrapFile(bytes.value, { ...options.value, studyFrom: study.value });
    if (!file.ok) return refuse(file.error, input, context);
    context.warn(file.value.warnings, input);
    const written = await writeDicomOutput(output, file.value, {}, context);
    return written.ok ? EXIT.ok : context.fail(EXIT.cannotWrite, written.error);
  },
};
