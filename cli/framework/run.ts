// What happens around every command: command files, presets, logging, help and DCMDICTPATH.
import { host } from "../../adapters/files/host.ts";
import { readTextFile } from "../../adapters/files/read.ts";
import { describeThrown, fail, ok, type Result } from "../../core/result.ts";
import { VERSION } from "../../core/version.ts";
import { systemCode } from "./advice.ts";
import { type Command, EXIT, isBatch } from "./command.ts";
import { Context } from "./context.ts";
import type { Io } from "./io.ts";
import { createLog, LEVELS } from "./logging/log.ts";
import { Arguments, indexOptions, type OptionSection, parseArguments, splitWords } from "./options.ts";

const GENERAL: OptionSection = {
  title: "General options",
  options: [
    ["-h", "--help", "print this help"],
    ["", "--version", "print the version"],
    ["", "--arguments", "print the arguments, with each @FILE replaced by the words in it"],
    ["-q", "--quiet", "print no warnings and no errors"],
    ["-v", "--verbose", "print what is being done"],
    ["-d", "--debug", "print still more"],
    ["-ll", "--log-level LEVEL", "fatal, error, warn (default), info, debug or trace"],
    ["-lc", "--log-config FILE", "log as a log4cplus configuration says"],
    ["", "--config FILE", "a configuration file with presets"],
    ["", "--preset NAME", "take the options saved under NAME; those given here win"],
  ],
};

/** The exit code of a program whose reader has gone away, as shells report it. */
const BROKEN_PIPE = 141;

async function expandCommandFiles(words: readonly string[], context: Context): Promise<Result<string[]>> {
  const expanded: string[] = [];
  for (const word of words) {
    const text = word.length > 1 && word[0] === "@" ? await readTextFile(word.slice(1)) : undefined;
    // As in DCMTK the word then stands for itself, so a password may begin with @.
    if (text && !text.ok) context.log.warn("An argument begins with @, but names no readable command file");
    const more = text?.ok ? splitWords(text.value) : ok([word]);
    if (!more.ok) return fail("malformed", `${word.slice(1)}: ${more.error.message}`);
    for (const one of more.value) expanded.push(one);
  }
  return ok(expanded);
}

/** The words of a command line, fit for a log. */
function withoutPasswords(words: readonly string[], sections: readonly OptionSection[]): string[] {
  const index = indexOptions(sections);
  const takesPassword = (word: string): boolean => index.get(word)?.values[0] === "PASSWORD";
  return words.map((word, at) => {
    const [name] = word.split("=", 1);
    return takesPassword(words[at - 1]) ? "***" : name !== word && takesPassword(name) ? `${name}=***` : word;
  });
}

async function withPreset(
  args: Arguments,
  name: string,
  sections: readonly OptionSection[],
): Promise<Result<Arguments>> {
  const path = args.value("--config"), preset = args.value("--preset");
  if (path === undefined && preset === undefined) return ok(args);
  if (path === undefined || preset === undefined) return fail("invalid-argument", "--config and --preset go together");
  const text = await readTextFile(path);
  if (!text.ok) return text;
  const { presetOptions } = await import("./presets.ts");
  const saved = presetOptions(text.value, name, preset, sections);
  if (!saved.ok) return fail(saved.error.kind, `${path}: ${saved.error.message}`);
  return ok(new Arguments([...saved.value, ...args.given], args.positionals));
}

async function setUpLog(args: Arguments, program: string, context: Context): Promise<Result<void>> {
  const { long, values: [value] = [] } = args.last("--quiet", "--verbose", "--debug", "--log-level", "--log-config") ??
    {};
  if (long === "--log-config") {
    const text = await readTextFile(value);
    const log = text.ok
      ? (await import("./logging/log_config.ts")).configuredLog(text.value, program, context.io, context.log)
      : text;
    return log.ok ? ok(void (context.log = log.value)) : log;
  }
  const word = value ?? args.choice({ "--quiet": "fatal", "--verbose": "info", "--debug": "debug" }) ?? "warn";
  const level = LEVELS.find((candidate) => candidate === word.toLowerCase());
  if (!level) return fail("invalid-argument", `The log level must be one of ${LEVELS.join(", ")}, not "${word}"`);
  return ok(void (context.log = createLog(level, [context.console])));
}

async function loadDictionaries(context: Context): Promise<Result<void>> {
  for (const path of context.io.environment("DCMDICTPATH")?.split(host.windows ? ";" : ":").filter(Boolean) ?? []) {
    const text = await readTextFile(path);
    const { parseDictionary } = await import("../../core/dictionary/dic_file.ts");
    const dictionary = text.ok ? parseDictionary(text.value, context.dictionary) : text;
    if (!dictionary.ok) return fail("io", `DCMDICTPATH: ${text.ok ? `${path}: ` : ""}${dictionary.error.message}`);
    context.dictionary = dictionary.value;
  }
  return ok(undefined);
}

async function dispatch(names: Names, command: Command, words: readonly string[], context: Context): Promise<number> {
  const sections = [...command.sections, GENERAL];
  const misuse = (message: string): number => context.fail(EXIT.usage, `${message} (see ${names.invocation} --help)`);
  const expanded = await expandCommandFiles(words, context);
  const parsed = expanded.ok ? parseArguments(expanded.value, sections) : expanded;
  const merged = parsed.ok ? await withPreset(parsed.value, names.command, sections) : parsed;
  if (!merged.ok) return misuse(merged.error.message);
  const args = merged.value;
  const offered = context.offered = new Set(Array.from(indexOptions(sections).values(), ({ long }) => long));
  // No message may advise what --in-place refuses.
  if (args.has("--in-place")) offered.delete("--ignore-parse-errors");
  const [least, most] = isBatch(args) && command.batches ? [1, Infinity] : command.positionals;
  if (args.has("--help") || (words.length === 0 && least > 0)) {
    context.write((await import("./help.ts")).formatHelp(names.invocation, command, sections));
    return EXIT.ok;
  }
  if (args.has("--version")) {
    context.print(`dcmkit ${VERSION}`);
    return EXIT.ok;
  }
  if (args.has("--arguments") && expanded.ok) {
    context.console("info", `expanded command line to ${expanded.value.length} arguments:`);
    createLog("info", [context.console]).info(
      withoutPasswords(expanded.value, sections).map((word) => `'${word}'`).join(" "),
    );
  }
  const count = args.positionals.length;
  if ((count < least || count > most) && !args.has(...command.standalone ?? [])) {
    const ways = ["--out-dir", "--in-place"].filter((long) => !isBatch(args) && context.offered.has(long)).join(" or ");
    const expected = `${command.usage || "none"}${ways && `. For many files or a folder, add ${ways}`}`;
    return misuse(`Too ${count < least ? "few" : "many"} arguments: expected ${expected}`);
  }
  const logging = await setUpLog(args, names.invocation.split(" ")[0], context);
  if (!logging.ok) return misuse(logging.error.message);
  const loaded = await loadDictionaries(context);
  return loaded.ok ? await command.run(args, context) : context.fail(EXIT.cannotRead, loaded.error);
}

/** What a command is called. */
export interface Names {
  /** As the user types it: `dcmkit sign`, or `dcmsign`. */
  readonly invocation: string;
  /** As presets name it: `sign`. */
  readonly command: string;
}

/** Runs a command on the words after its name, and returns its exit code. */
export async function runCommand(names: Names, command: Command, words: readonly string[], io: Io): Promise<number> {
  const context = new Context(io);
  let code: number;
  try {
    code = await dispatch(names, command, words, context);
  } catch (thrown) {
    code = context.fail(EXIT.failed, `Unexpected failure, which is a bug in dcmkit: ${describeThrown(thrown)}`);
  }
  context.progress();
  const lost = context.outputFailure?.error;
  if (lost === undefined) return code;
  return systemCode(lost) === "EPIPE" ? BROKEN_PIPE : context.fail(EXIT.cannotWrite, lost.message);
}
