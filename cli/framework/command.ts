import type { Context } from "./context.ts";
import type { Arguments, OptionSection } from "./options.ts";

/** What each file in cli/commands/ exports as `command`. */
export interface Command {
  /** The positionals, as the help shows them: `IN [OUT]`. */
  readonly usage: string;
  /** The paragraph at the top of the help. */
  readonly description: string;
  /** The fewest and the most positionals. */
  readonly positionals: readonly [number, number];
  /** Whether, with `--out-dir` or `--in-place`, it takes any number of inputs instead. */
  readonly batches?: boolean;
  /** Options that do something by themselves, so that no positionals are needed. */
  readonly standalone?: readonly string[];
  /** Its own options. The general ones are added. */
  readonly sections: readonly OptionSection[];
  /** Arguments to show after the command's name, each with what it does. */
  readonly examples: readonly (readonly [args: string, purpose: string])[];
  /** Does the work, and returns the exit code. */
  run(args: Arguments, context: Context): Promise<number>;
}

/** The exit codes that all commands share. They are DCMTK's. */
export const EXIT = {
  ok: 0,
  usage: 1,
  cannotRead: 20,
  noInput: 21,
  cannotWrite: 40,
  failed: 80,
} as const;

/** Whether every positional is an input. */
export function isBatch(args: Arguments): boolean {
  return args.has("--out-dir", "--in-place");
}
