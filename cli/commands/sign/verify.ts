// --verify, of one file or of many.
import type { FoundFile } from "../../../adapters/files/find.ts";
import { fileInfo, readDicomFile } from "../../../adapters/files/read.ts";
import { guarded, systemSigningEffects } from "../../../adapters/signing/effects.ts";
import type { Task } from "../../../adapters/threads/pool.ts";
import type { SourceOptions } from "../../../core/read/options.ts";
import { type Result, unwrap, type Warning } from "../../../core/result.ts";
import type { VerificationReport } from "../../../sign/signatures/report.ts";
import { openVerifier, type Verifier, verifySignatures } from "../../../sign/signatures/verify.ts";
import { EXIT } from "../../framework/command.ts";
import { displayName } from "../../framework/context.ts";
import { askedThreads, findInputs, mapInputs } from "../../framework/inputs.ts";
import type { Io } from "../../framework/io.ts";
import { safeJson } from "../../framework/json.ts";
import { type Job, SIGN_EXIT } from "./job.ts";
import { printReport } from "./print_report.ts";
import { hashedDirectory, type Policy, policyOf, REQUIREMENTS } from "./trust.ts";

/** Of many files, the exit code is the first of these that any of them has. */
const GRAVEST = [SIGN_EXIT.verificationFailed, SIGN_EXIT.policyNotMet, SIGN_EXIT.noSignatures, EXIT.cannotRead];

interface Verifying {
  readonly policy: Policy;
  readonly reading: SourceOptions;
}

/** A file's report, and what the reader tolerated in it. */
interface Verified {
  readonly result: Result<VerificationReport>;
  readonly warnings: readonly Warning[];
}

function verifierFor({ folders, ...options }: Policy): Result<Verifier> {
  return openVerifier({ ...options, directories: folders.map(hashedDirectory) }, systemSigningEffects);
}

async function verifyFile(
  { path, error }: FoundFile,
  verifier: Verifier,
  reading: SourceOptions,
  io?: Io,
): Promise<Verified> {
  let warnings: readonly Warning[] = [];
  if (error) return { result: { ok: false, error }, warnings };
  const result = await guarded("Cannot verify", async () => {
    if (io && path === "-") {
      const { verifyInOnePass } = await import("../../../sign/stream/verify_stream.ts");
      return await verifyInOnePass(io.stdin(true), verifier, reading);
    }
    const file = await readDicomFile(path, reading);
    if (!file.ok) return file;
    warnings = file.value.warnings;
    return await verifySignatures(file.value, verifier);
  });
  return { result, warnings };
}

/** Verifies one file, on any thread. The policy has been checked by then. */
export const VERIFY: Task<Verifying, FoundFile, Verified> = {
  name: "verify",
  open({ policy, reading }): (file: FoundFile) => Promise<Verified> {
    const verifier = unwrap(verifierFor(policy));
    return (file) => verifyFile(file, verifier, reading);
  },
};

function exitCode({ status }: VerificationReport, { args }: Job): number {
  if (status === "verified") return EXIT.ok;
  if (status === "failed") return SIGN_EXIT.verificationFailed;
  if (status !== "unsigned") return SIGN_EXIT.policyNotMet;
  const required = (args.choice(REQUIREMENTS) ?? "nothing") !== "nothing" || args.has("--require-coverage");
  return required ? SIGN_EXIT.noSignatures : EXIT.ok;
}

function record(path: string, result: Result<VerificationReport>): string {
  return safeJson(
    result.ok ? { path, ...result.value } : { path, verified: false, status: "error", error: result.error },
  );
}

async function verifyOne(path: string, verifier: Verifier, job: Job): Promise<number> {
  const { args, reading, context } = job;
  context.log.info(`Reading ${displayName(path)}`);
  const { result, warnings } = await verifyFile({ path }, verifier, reading, context.io);
  context.warn(warnings, path);
  if (args.has("--json")) context.write(`${record(path, result)}\n`);
  if (!result.ok) return context.fail(EXIT.cannotRead, result.error, path);
  const report = result.value;
  const code = exitCode(report, job);
  if (!args.has("--json")) printReport(report, context.log);
  if (code === SIGN_EXIT.noSignatures) return context.fail(code, "no signatures found, but one is required.");
  if (report.status === "unsigned") context.log.warn("no signatures found in dataset.");
  if (report.status === "failed" && verifier.store.trusted.length + verifier.store.directories.length === 0) {
    context.log.warn("Nobody is trusted: name the signer's root certificate with +cf or +cd");
  }
  return code === SIGN_EXIT.policyNotMet ? context.fail(code, report.message) : code;
}

async function verifyMany(verifier: Verifier, policy: Policy, threads: number | undefined, job: Job): Promise<number> {
  const { args, reading, context } = job;
  const json = args.has("--json");
  const files = findInputs(args.positionals, args);
  const outcomes = mapInputs(files, {
    here: (file) => verifyFile(file, verifier, reading, context.io),
    task: VERIFY,
    setup: { policy, reading },
    threads,
  });
  const codes = new Set<number>();
  const counts = new Map<string, number>();
  const count = (status: string): unknown => counts.set(status, (counts.get(status) ?? 0) + 1);
  if (json) context.write("[");
  for (const [index, { path, error }] of files.entries()) {
    if (context.outputFailure) break;
    context.progress(`${index + 1}/${files.length} ${path}`);
    if (!error) context.log.info(`Reading ${displayName(path)}`);
    const { result, warnings } = (await outcomes.next()).value!;
    context.warn(warnings, path);
    // Only what does not even begin like DICOM is passed over, and never a file that was named.
    if (
      !result.ok && result.error.kind === "malformed" && result.error.offset === 0 && !args.positionals.includes(path)
    ) {
      context.log.warn(`${path}: skipped, as it is not DICOM`);
      count("skipped");
      continue;
    }
    if (json) context.write(`${codes.size > 0 ? "," : ""}\n${record(path, result)}`);
    codes.add(result.ok ? exitCode(result.value, job) : context.fail(EXIT.cannotRead, result.error, path));
    count(result.ok ? result.value.status : "unreadable");
    if (!result.ok || json) continue;
    const { status, message, signatures } = result.value;
    context.print(`${status.toUpperCase().padEnd(8)} ${path}: ${message}`);
    if (context.log.enabled("info")) printReport(result.value, context.log);
    else context.warn(signatures.flatMap(({ warnings }) => warnings), path);
  }
  await outcomes.return();
  if (json) context.write("\n]\n");
  if (codes.size === 0) return context.fail(EXIT.noInput, "No DICOM file was found");
  if (!json) context.print([...counts].map(([status, number]) => `${number} ${status}`).join(", "));
  return GRAVEST.find((code) => codes.has(code)) ?? EXIT.ok;
}

/** Verifies a file, or every file in folders. */
export async function run(job: Job): Promise<number> {
  const { args, context } = job;
  const limit = args.numbers("--max-signatures", { min: 1, integer: true });
  if (!limit.ok) return context.fail(EXIT.usage, limit.error);
  const threads = askedThreads(args);
  if (!threads.ok) return context.fail(EXIT.usage, threads.error);
  const policy = { ...await policyOf(job), maxSignatures: limit.value[0] }, verifier = verifierFor(policy);
  if (!verifier.ok) return context.fail(EXIT.cannotRead, verifier.error);
  const [path] = args.positionals;
  const info = fileInfo(path);
  const many = args.has("--scan-directories") || (path !== "-" && info.ok && info.value.kind === "directory");
  return many
    ? await verifyMany(verifier.value, policy, threads.value, job)
    : await verifyOne(path, verifier.value, job);
}
