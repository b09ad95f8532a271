/**
 * The `dcmkit` command. Run it with `--help`.
 *
 * A tour, for those who work on it. A command parses options, calls the library and prints. The logic lives below.
 *
 * - `dcmkit.ts` is the table of commands. Each is a `Command` in `commands/`, and is loaded only when it runs.
 * - `framework/run.ts` does what all have in common: command files, presets, logging and help. `options.ts` is the one
 *   parser. A command then gets its `Arguments`, and a `Context` through which it logs and prints. Tests give the
 *   context their own `Io`, and so run commands in their own process.
 * - `framework/inputs.ts` and `outputs.ts` read and write files and `-`. `dicom_outputs.ts` holds the options for
 *   writing DICOM, and warns of each signature that a change breaks. `advice.ts` names the flag that gets past a fault.
 * - `framework/batch.ts` runs a command over many files. The command turns its arguments into a plan of plain data,
 *   and gives a `FileTask` that works on one file. `commands/convert/file.ts` is a short example.
 * - `thread.ts` is what other threads run. It lists every task by name.
 *
 * @module
 */
import { host } from "../adapters/files/host.ts";
import { dcmkit } from "./dcmkit.ts";
import { processIo } from "./framework/io.ts";

host.exit(await dcmkit(host.args, processIo));
