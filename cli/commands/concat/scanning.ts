// What `concat scan` and `concat merge` share.
import type { ScanConcatenationsOptions } from "../../../adapters/files/concatenations.ts";
import { fail, ok, type Result } from "../../../core/result.ts";
import type { Context } from "../../framework/context.ts";
import { folderOptions, readOptions } from "../../framework/inputs.ts";
import type { Arguments, Option } from "../../framework/options.ts";

export const WAIVE_OPTION: Option = ["", "--ignore-missing-source-uid", "accept parts that do not name their source"];

/** How to scan `paths`. It fails only on a bad command line. */
export function scanOptions(
  paths: readonly string[],
  args: Arguments,
  context: Context,
): Result<ScanConcatenationsOptions> {
  if (paths.includes("-")) return fail("invalid-argument", "The parts must be files: standard input cannot be scanned");
  const options = readOptions(args, context);
  return !options.ok ? options : ok({
    ...options.value,
    ...folderOptions(args),
    ignoreMissingSourceUid: args.has("--ignore-missing-source-uid"),
  });
}
