import { newUid } from "../../adapters/random.ts";
import { getElementAt, itemAt, removeAt, setAt } from "../../core/dataset/at_path.ts";
import { compare } from "../../core/dataset/compare.ts";
import { EMPTY_DATASET, has, mapElements } from "../../core/dataset/elements.ts";
import { parsePath, type PathStep } from "../../core/dataset/path.ts";
import { creatorOf } from "../../core/dataset/private.ts";
import type { AnyInput } from "../../core/dataset/set.ts";
import type { Dataset, DicomFile } from "../../core/dataset/types.ts";
import { mapItems, transform } from "../../core/dataset/walk.ts";
import { type Dictionary, implicitVr, lookUpTag } from "../../core/dictionary/dictionary.ts";
import { isPrivate, makeTag, SPECIFIC_CHARACTER_SET } from "../../core/dictionary/tag.ts";
import { isVr, type Vr, VRS } from "../../core/dictionary/vr.ts";
import { isMatch } from "../../core/formats/dump.ts";
import { parseValues } from "../../core/formats/model.ts";
import { fail, mapAll, ok, type Result } from "../../core/result.ts";
import { declaredCharacterSet, fitCharacterSet } from "../../core/text/recode.ts";
import { IN_MEMORY } from "../../core/values/make.ts";
import { type Command, EXIT } from "../framework/command.ts";
import type { Context } from "../framework/context.ts";
import { READ_OPTIONS, readInput, readOptions, TOLERANCE_SWITCHES } from "../framework/inputs.ts";
import { type Arguments, type Given, idleOptions } from "../framework/options.ts";
import { writeDicomOutput } from "../framework/outputs.ts";

interface Edit {
  /** The option's long form. */
  readonly long: string;
  /** As it was typed, for messages. */
  readonly option: string;
  readonly steps: readonly PathStep[];
  /** Absent for a removal. */
  readonly text?: string;
  readonly vr?: Vr;
}

const SETTING = ["--set", "--insert", "--modify"];
const REMOVING = ["--remove", "--erase", "--erase-all", "--erase-private"];
const NEW_UIDS: Readonly<Record<string, string>> = {
  "--gen-stud-uid": "StudyInstanceUID",
  "--gen-ser-uid": "SeriesInstanceUID",
  "--gen-inst-uid": "SOPInstanceUID",
};

function parseEdit({ long, values: [word] }: Given, dictionary?: Dictionary): Result<Edit> {
  if (long === "--erase-private") return ok({ long, option: long, steps: [] });
  if (long in NEW_UIDS) return parseEdit({ long: "--set", values: [`${NEW_UIDS[long]}=${newUid()}`] });
  const setting = SETTING.includes(long);
  const [, path = word, vr, text] = setting ? /^((?:"[^"]*"|[^="])*?)(?::(\w\w))?=(.*)$/s.exec(word) ?? [] : [];
  if (setting && text === undefined) return fail("invalid-argument", `${long} takes PATH=VALUE, not "${word}"`);
  if (vr !== undefined && !isVr(vr)) return fail("invalid-argument", `"${vr}" is not a VR`);
  const steps = parsePath(path, dictionary);
  if (!steps.ok) return steps;
  if (long === "--erase-all" && steps.value[0].index !== undefined) {
    return fail("invalid-argument", `${long} takes one attribute, not a path`);
  }
  return ok({ long, option: `${long} ${path}`, steps: steps.value, text, vr });
}

/**
 * The VR that decides how the text is read: as in dcmodify, that of the element that is there, which the dump shows.
 * Where US or SS is `open`, both read the text alike, and the values choose.
 */
function likelyVr(dataset: Dataset, { steps, vr }: Edit, dictionary?: Dictionary): { vr?: Vr; open?: boolean } {
  if (vr) return { vr };
  const { key } = steps[steps.length - 1];
  const item = itemAt(dataset, steps.slice(0, -1), { dictionary });
  const entry = typeof key === "number"
    ? lookUpTag(key, dictionary, creatorOf(item.ok ? item.value : EMPTY_DATASET, key))
    : lookUpTag(makeTag(key.group, 0x1000 | key.element), dictionary, key.creator);
  const existing = getElementAt(dataset, steps, { dictionary })?.vr;
  const likely = entry && (!existing || existing === "UN") ? implicitVr(entry) : existing;
  return { vr: likely, open: entry?.vr === "US or SS" && (likely === "US" || likely === "SS") };
}

function applyTo(dataset: Dataset, edit: Edit, args: Arguments, dictionary?: Dictionary): Result<Dataset> {
  const { long, steps, text } = edit;
  if (long === "--erase-private") {
    return ok(transform(dataset, (element) => isPrivate(element.tag) ? undefined : element));
  }
  if (long === "--erase-all") {
    const rest = transform(
      dataset,
      (element, parent) => isMatch(steps[0].key, element.tag, parent) ? undefined : element,
    );
    return rest === dataset ? fail("not-found", "There is nothing to remove") : ok(rest);
  }
  if (text === undefined) return removeAt(dataset, steps, { dictionary });
  if (long === "--modify" && !getElementAt(dataset, steps, { dictionary })) {
    return fail("not-found", "There is nothing to modify");
  }
  const { vr, open } = likelyVr(dataset, edit, dictionary);
  if (vr === undefined || vr === "UN") {
    return fail("invalid-argument", "The attribute's VR is not known: give it as PATH:VR=VALUE");
  }
  if (text !== "" && vr === "SQ") {
    return fail("invalid-argument", "A sequence can only be emptied; set the attributes of its items");
  }
  const words = VRS[vr].single ? [text] : text.split("\\");
  // Bytes and words are typed as the dump shows them, in hex.
  const hex = (word: string): string => /^[\da-f]+$/i.test(word) ? String(parseInt(word, 16)) : word;
  const values = text === "" ? ok(null) : parseValues(vr, vr === "OB" || vr === "OW" ? words.map(hex) : words);
  if (!values.ok) return values;
  return setAt(dataset, steps, values.value as AnyInput, {
    vr: open ? undefined : vr,
    dictionary,
    checked: !args.has("--unchecked"),
  });
}

function apply(file: DicomFile, edit: Edit, args: Arguments, dictionary?: Dictionary): Result<DicomFile> {
  const key = edit.steps[0]?.key;
  if (typeof key !== "number" || key >>> 16 !== 2) {
    const dataset = applyTo(file.dataset, edit, args, dictionary);
    return dataset.ok ? ok({ ...file, dataset: dataset.value }) : dataset;
  }
  if (key === 0x00020010) return fail("invalid-argument", "The transfer syntax is changed with dcmkit convert");
  if (!file.meta) return fail("not-found", "The input is a bare dataset, with no meta group");
  const meta = applyTo(file.meta, edit, args, dictionary);
  return meta.ok ? ok({ ...file, meta: meta.value }) : meta;
}

/** Takes the text that was read to be in the character set that its dataset declares now. */
function relabel(dataset: Dataset, inherited = ""): Dataset {
  const characterSet = declaredCharacterSet(dataset) ?? inherited;
  return mapElements(dataset, (element) => {
    if (element.kind === "sequence") return mapItems(element, (item) => relabel(item, characterSet));
    return element.encoding === IN_MEMORY ? element : { ...element, encoding: { ...element.encoding, characterSet } };
  });
}

async function run(args: Arguments, context: Context): Promise<number> {
  const [input, output] = args.positionals, { dictionary } = context;
  const edits = mapAll(
    args.all(...SETTING, ...REMOVING, ...Object.keys(NEW_UIDS)),
    (given) => parseEdit(given, dictionary),
  );
  if (!edits.ok) return context.fail(EXIT.usage, edits.error);
  if (edits.value.length === 0) return context.fail(EXIT.usage, "Nothing to do: give --set or --remove");
  const reading = readOptions(args, context);
  if (!reading.ok) return context.fail(EXIT.usage, reading.error);
  const read = await readInput(input, reading.value, context);
  if (!read.ok) return context.fail(EXIT.cannotRead, read.error, input);
  let file = read.value;
  for (const edit of edits.value) {
    const edited = apply(file, edit, args, dictionary);
    if (edited.ok) file = edited.value;
    else if (
      edited.error.kind !== "not-found" || edit.long === "--set" || edit.long === "--insert" ||
      !args.has("--ignore-missing-tags")
    ) {
      return context.fail(EXIT.failed, `${edit.option}: ${edited.error.message}`);
    }
  }
  if (edits.value.some(({ steps }) => steps.at(-1)?.key === SPECIFIC_CHARACTER_SET)) {
    const relabelled = relabel(file.dataset);
    if (args.has("--relabel")) file = { ...file, dataset: relabelled };
    else if (compare(file.dataset, relabelled).length > 0) {
      context.log.warn("The text was converted to the new character set. If only the label was wrong, use --relabel");
    }
  }
  const dataset = fitCharacterSet(file.dataset);
  if (!dataset.ok) return context.fail(EXIT.failed, dataset.error, input);
  if (declaredCharacterSet(dataset.value) !== declaredCharacterSet(file.dataset)) {
    context.log.warn("The character set cannot hold the text, so the whole dataset is now UTF-8");
  }
  if (has(dataset.value, "DigitalSignaturesSequence")) {
    context.log.warn("The file is signed: signatures that cover an edit no longer verify");
  }
  const written = await writeDicomOutput(output, { ...file, dataset: dataset.value }, {}, context);
  return written.ok
    ? EXIT.ok
    : context.fail(written.error.kind === "io" ? EXIT.cannotWrite : EXIT.failed, written.error, input);
}

/** `dcmkit edit` */
export const command: Command = {
  usage: "IN OUT",
  description:
    "Sets and removes attributes, in the order given, and leaves every other byte as it was. A path is made of " +
    'keywords, (gggg,eeee) or (gggg,"CREATOR",ee), with [index] from 0 for items. An attribute that is there keeps ' +
    "its VR. Bytes of OB and words of OW are typed in hex, as the dump shows them, and the numbers of other VRs in " +
    "decimal. If one edit fails, nothing is written. OUT may be IN.",
  positionals: [2, 2],
  examples: [
    ["in.dcm out.dcm --set PatientID=P1 --remove PatientBirthDate", "Set one attribute and remove another"],
    ["in.dcm out.dcm --set 'PixelSpacing=0.5\\0.5' --set AccessionNumber=", "Several values, and none"],
    ["in.dcm out.dcm --set 'OtherPatientIDsSequence[0].PatientID=P2'", "Inside an item, which is created if need be"],
    [`in.dcm out.dcm --set '(0009,"PHANTOM LAB",01):FD=12.5'`, "A private attribute, with its VR"],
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
    READ_OPTIONS,
    idleOptions(TOLERANCE_SWITCHES),
  ],
  run,
};
