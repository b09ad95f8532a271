import type { BatchFile } from "../../adapters/files/batch.ts";
import { batchOptions, type FileResult } from "../framework/batch_options.ts";
import { type Command, EXIT, isBatch } from "../framework/command.ts";
import type { Context } from "../framework/context.ts";
import { READ_OPTIONS, readOptions, TOLERANCE_SWITCHES } from "../framework/inputs.ts";
import { type Arguments, idleOptions } from "../framework/options.ts";
import { NEW_UIDS, parseEdits } from "./edit/edits.ts";
import { EDIT, editFile, type EditPlan } from "./edit/file.ts";
import { replaceAllOrNone, type Waiting } from "./edit/together.ts";
import { chooseUids } from "./edit/uids.ts";

async function editMany(plan: EditPlan, args: Arguments, context: Context): Promise<number> {
  const { reading } = plan, keywords = [...new Set(plan.edits.flatMap(({ long }) => NEW_UIDS[long] ?? []))];
  const { runBatch } = await import("../framework/batch.ts");
  if (keywords.length === 0) return await runBatch({ task: EDIT, setup: plan, reading, done: "edited" }, args, context);
  const together = args.has("--in-place");
  const setup = async (files: readonly BatchFile[]): Promise<EditPlan> => {
    return { ...plan, together, uids: await chooseUids(files, keywords, reading, context) };
  };
  if (!together) return await runBatch({ task: EDIT, setup, reading, done: "edited" }, args, context);

  const waiting: Waiting[] = [];
  let skipped = 0;
  const onResult = ({ value, skipped: why }: FileResult<string>, file: BatchFile): Promise<void> => {
    if (value !== undefined) waiting.push({ file, path: value });
    if (why) skipped++;
    return Promise.resolve();
  };
  const prepared = await runBatch({ task: EDIT, setup, reading, onResult }, args, context);
  const code = replaceAllOrNone(waiting, prepared, context);
  if (code === EXIT.ok && context.log.enabled("warn")) {
    context.writeError(`${waiting.length} edited, ${skipped} skipped, 0 failed\n`);
  }
  return code;
}

async function run(args: Arguments, context: Context): Promise<number> {
  const edits = parseEdits(args, context.dictionary);
  if (!edits.ok) return context.fail(EXIT.usage, edits.error);
  const reading = readOptions(args, context);
  if (!reading.ok) return context.fail(EXIT.usage, reading.error);
  const [input, output] = args.positionals;
  const plan: EditPlan = {
    edits: edits.value,
    reading: reading.value,
    checked: !args.has("--unchecked"),
    ignoreMissing: args.has("--ignore-missing-tags"),
    relabel: args.has("--relabel"),
    backUp: !isBatch(args) && input !== output,
  };
  return await (isBatch(args) ? editMany(plan, args, context) : editFile({ input, output }, plan, context));
}

/** `dcmkit edit` */
export const command: Command = {
  usage: "IN OUT",
  description:
    "Sets and removes attributes, in the order given, and leaves every other byte as it was. A path is made of " +
    'keywords, (gggg,eeee) or (gggg,"CREATOR",ee), with [index] from 0 for an item, or [*] for every item. ' +
    "An attribute that is there keeps its VR. " +
    "Bytes of OB and words of OW are typed in hex, as the dump shows them, and the numbers of other VRs in " +
    "decimal. If one edit fails, nothing is written. OUT may be IN. With --out-dir or --in-place, every " +
    "argument is a file or folder to edit, and new UIDs agree across the files, in their references too. " +
    "With new UIDs, --in-place changes no file unless it can change them all.",
  positionals: [2, 2],
  batches: true,
  examples: [
    ["in.dcm out.dcm --set PatientID=P1 --remove PatientBirthDate", "Set one attribute and remove another"],
    ["in.dcm out.dcm --set 'PixelSpacing=0.5\\0.5' --set AccessionNumber=", "Several values, and none"],
    ["in.dcm out.dcm --set 'OtherPatientIDsSequence[0].PatientID=P2'", "Inside an item, which is created if need be"],
    [`in.dcm out.dcm --set '(0009,"PHANTOM LAB",01):FD=12.5'`, "A private attribute, with its VR"],
    ["--in-place -m 'RequestAttributesSequence[*].AccessionNumber=A1' study/", "Every item, in every file of a folder"],
    ["--out-dir copy -gst -gse -gin study/", "A copy of a study, with UIDs of its own"],
  ],
  sections: [
    {
      title: "Edits",
      options: [
        ["", "--set PATH=VALUE", "set an attribute; backslashes separate values, and PATH:VR=VALUE gives the VR"],
        ["", "--remove PATH", "remove an attribute, or an item"],
        ["-i", "--insert PATH=VALUE", "dcmodify's name for --set"],
        ["-e", "--erase PATH", "dcmodify's name for --remove"],
        ["-m", "--modify PATH=VALUE", "set an attribute that is there already"],
        ["-ea", "--erase-all TAG", "remove an attribute at every depth"],
        ["-ep", "--erase-private", "remove all private attributes, at every depth"],
        ["-gst", "--gen-stud-uid", "set a new Study Instance UID"],
        ["-gse", "--gen-ser-uid", "set a new Series Instance UID"],
        ["-gin", "--gen-inst-uid", "set a new SOP Instance UID"],
        ["-imt", "--ignore-missing-tags", "go on when there is nothing to remove or modify"],
        ["", "--relabel", "when SpecificCharacterSet is edited, keep the bytes of the text instead of converting it"],
        ["", "--unchecked", "accept text that breaks the rules of its VR or VM"],
      ],
    },
    batchOptions({ inPlace: true }),
    READ_OPTIONS,
    idleOptions(TOLERANCE_SWITCHES),
  ],
  run,
};
