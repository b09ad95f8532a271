import { batchOptions } from "../framework/batch_options.ts";
import { type Command, EXIT, isBatch } from "../framework/command.ts";
import type { Context } from "../framework/context.ts";
import { READ_OPTIONS, readOptions } from "../framework/inputs.ts";
import type { Arguments } from "../framework/options.ts";
import { checkPicturePath, painterFor, RENDER, renderFile, type RenderSetup } from "./render/file.ts";
import { RENDER_OPTIONS, renderPlan } from "./render/options.ts";

/** Why a picture must not go where it was sent, if it must not. */
async function refusal(input: string, output: string, context: Context): Promise<string | undefined> {
  if (output !== "-") return (await checkPicturePath(input, output))?.error.message;
  return context.io.isTerminal("stdout")
    ? "A picture is no use on a terminal: name a file, such as out.png, or for a folder add --out-dir"
    : undefined;
}

async function renderMany(setup: RenderSetup, args: Arguments, context: Context): Promise<number> {
  const { format = "png" } = setup.plan.options;
  const extension = format === "jpeg" ? "jpg" : format === "pnm-ascii" ? "pnm" : format;
  // Many files are named by their UID, whose last number is no extension.
  const rename = (relative: string): string =>
    `${relative.replace(/(?<=[^/])\.(dcm|dic|dicom|ima)$/i, "")}.${extension}`;
  const { runBatch } = await import("../framework/batch.ts");
  return await runBatch({ task: RENDER, setup, reading: setup.reading, done: "rendered", rename }, args, context);
}

async function run(args: Arguments, context: Context): Promise<number> {
  const many = isBatch(args), [input, output = "-"] = args.positionals;
  const refused = many || args.has("--no-output") ? undefined : await refusal(input, output, context);
  if (refused) return context.fail(EXIT.usage, refused);
  if (!many && output !== "-" && args.has("--no-output")) {
    context.log.warn(`-o means no output, so ${output} is not written. To write it, leave -o out`);
  }
  const plan = renderPlan(args, many ? ".png" : output);
  if (!plan.ok) return context.fail(EXIT.usage, plan.error);
  const reading = readOptions(args, context);
  if (!reading.ok) return context.fail(EXIT.usage, reading.error);
  const setup = { reading: reading.value, plan: plan.value };
  const painter = await painterFor(setup, context);
  if (!painter.ok) return context.fail(EXIT.cannotRead, painter.error);
  if (many) return await renderMany(setup, args, context);
  return (await renderFile({ input, output }, setup, context, painter.value)).code ?? EXIT.ok;
}

/** `dcmkit render`. */
export const command: Command = {
  usage: "IN [OUT]",
  description: "Turns a DICOM image into a PNG, JPEG, BMP, PGM or PPM picture. The options are those of dcm2pnm. " +
    "With --out-dir, every argument is a file or folder to render.",
  positionals: [1, 2],
  batches: true,
  sections: [...RENDER_OPTIONS, batchOptions({ inPlace: false }), READ_OPTIONS],
  examples: [
    ["scan.dcm scan.png", "the first frame, with the file's own window and overlays"],
    ["+Ww -600 1500 +F 12 chest.dcm lung.png", "frame 12 in a lung window"],
    ["--fit 256 256 -O scan.dcm thumbnail.jpg", "a thumbnail without overlays"],
    ["+Fa cine.dcm frame.png", "every frame, as frame.0.png, frame.1.png, ..."],
    ["+oj --out-dir pictures study/", "a JPEG of each image in a folder"],
    ["--segmentation seg.dcm scan.dcm scan.png", "with a segmentation's segments in colour"],
    ["-im -o scan.dcm", "list the windows and overlays that there are to choose from"],
  ],
  run,
};
