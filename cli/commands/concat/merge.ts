import { readConcatenation, scanConcatenations } from "../../../adapters/files/concatenations.ts";
import { fileSource } from "../../../adapters/files/read.ts";
import { storedFrames } from "../../../core/pixels/frames.ts";
import { ok } from "../../../core/result.ts";
import { type Command, EXIT } from "../../framework/command.ts";
import { FOLDER_OPTIONS, READ_OPTIONS } from "../../framework/inputs.ts";
import { LENGTH_OPTIONS, SYNTAX_OPTIONS, writeDicomOutput, writeOptions } from "../../framework/dicom_outputs.ts";
import { warnOfBrokenSignatures } from "../../framework/signatures.ts";
import { checkNoTranscodeOptions, TRANSCODE_OPTIONS } from "../convert/transcode_options.ts";
import { scanOptions, WAIVE_OPTION } from "./scanning.ts";

export const command: Command = {
  usage: "PATH... OUT",
  description:
    "Merges the concatenation in some files or folders into the image that was split, with its SOP Instance " +
    "UID. Nothing is written if a part is missing, is there twice or disagrees with the others.",
  positionals: [2, Infinity],
  sections: [
    { title: "Merging", options: [["", "--uid UID", "of several concatenations, merge this one"], WAIVE_OPTION] },
    FOLDER_OPTIONS,
    READ_OPTIONS,
    { title: "Writing", options: [...SYNTAX_OPTIONS, ...LENGTH_OPTIONS] },
    TRANSCODE_OPTIONS,
  ],
  examples: [
    ["parts ct.dcm", "merge the parts in a folder"],
    ["--uid 2.25.77 archive ct.dcm", "pick one of those that `dcmkit concat scan` lists"],
    ["--transfer-syntax JPEGLSLossless parts ct.dcm", "compress, which lets one file hold more than 4 GiB of pixels"],
  ],
  async run(args, context): Promise<number> {
    const paths = args.positionals.slice(0, -1), output = args.positionals[paths.length];
    const options = scanOptions(paths, args, context);
    if (!options.ok) return context.fail(EXIT.usage, options.error);
    // `merge parts/*.dcm`, with the output forgotten, would otherwise write over the last part.
    const [occupant] = output !== "-" && fileSource(output).ok ? (await scanConcatenations(output)).concatenations : [];
    if (occupant) {
      return context.fail(EXIT.usage, `${output} is part of a concatenation: name another file for the result`);
    }
    const { concatenations, failed } = await scanConcatenations(paths, options.value);
    for (const { path, error } of failed) {
      context.log[error.kind === "not-found" ? "info" : "warn"](
        error.kind === "io" ? error.message : `Skipping ${path}: ${error.message}`,
      );
    }
    const uid = args.value("--uid");
    const chosen = concatenations.filter((found) => uid === undefined || found.uid === uid);
    if (chosen.length === 0) return context.fail(EXIT.noInput, `No concatenation${uid ? ` ${uid}` : ""} was found`);
    if (chosen.length > 1) {
      const uids = chosen.map(({ uid }) => uid).join(", ");
      return context.fail(EXIT.usage, `There are ${chosen.length} concatenations. Pick one with --uid: ${uids}`);
    }
    const [found] = chosen;
    for (const { fault, message } of found.problems) {
      context.log.error(fault === "no-source-uid" ? `${message} (${WAIVE_OPTION[1]} waives this)` : message);
    }
    if (found.problems.length > 0) return EXIT.failed;

    const merged = await readConcatenation(found, options.value);
    if (!merged.ok) return context.fail(EXIT.cannotRead, merged.error);
    for (const { message } of merged.value.warnings) context.log.warn(message);
    const file = args.has("--transfer-syntax")
      ? await (await import("../convert/transcode.ts")).transcodeForCommand(merged.value, args, context)
      : checkNoTranscodeOptions(args) ?? ok(merged.value);
    if (!file.ok) return context.fail(file.error.kind === "invalid-argument" ? EXIT.usage : EXIT.failed, file.error);
    const frames = storedFrames(file.value.dataset);
    const pixels = frames.ok ? frames.value.element : undefined;
    if (pixels?.kind === "deferred" && pixels.length > 0xfffffffe) {
      const cause =
        `The ${found.frameCount} frames take ${pixels.length} bytes, and one file holds at most 4 GiB uncompressed`;
      return context.fail(EXIT.cannotWrite, `${cause}. Keep the parts, or compress with --transfer-syntax`);
    }
    const writing = writeOptions(args);
    // Signatures inside items come through a merge, but may not survive a new encoding.
    await warnOfBrokenSignatures({ input: output, before: merged.value, after: file.value, writing }, context);
    const written = await writeDicomOutput(output, file.value, writing, context);
    return written.ok ? EXIT.ok : context.fail(EXIT.cannotWrite, written.error);
  },
};
