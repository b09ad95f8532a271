// --sign and --sign-item.
import { dicomContent } from "../../../adapters/files/write_dicom.ts";
import { guarded, systemEffects } from "../../../adapters/signing/effects.ts";
import { NO_BYTES } from "../../../core/bytes.ts";
import type { DicomFile } from "../../../core/dataset/types.ts";
import { type DicomError, ok, type Result } from "../../../core/result.ts";
import { padded, rawElement } from "../../../core/values/raw.ts";
import { createFile } from "../../../core/write/meta.ts";
import { createSignature, type NewSignature } from "../../../sign/signatures/create.ts";
import type { SignatureOptions } from "../../../sign/signatures/plan.ts";
import { SIGNATURE_UID } from "../../../sign/signatures/tags.ts";
import { EXIT } from "../../framework/command.ts";
import { readInput } from "../../framework/inputs.ts";
import { safeJson } from "../../framework/json.ts";
import { writeOptions } from "../../framework/dicom_outputs.ts";
import { warnOfBrokenSignatures } from "../../framework/signatures.ts";
import { withAllVendors } from "../dump/names.ts";
import { type Job, SIGN_EXIT } from "./job.ts";
import { queryFiles } from "./options.ts";
import { isSameFile, outputOptions, Outputs } from "./output.ts";
import { loadSigner, signatureOptions, timestampRequest } from "./request.ts";

/** Signs and writes. Gives the exit code if it cannot. */
type Signing = (job: Job, options: SignatureOptions, outputs: Outputs) => Promise<NewSignature | number>;

function failed({ args, context }: Job, error: DicomError): number {
  const unreadable = ["io", "truncated", "malformed"].includes(error.kind);
  return context.fail(unreadable ? EXIT.cannotRead : SIGN_EXIT.creationFailed, error, args.positionals[0]);
}

/** Writes the query, and the UID file, which dcmsign expects to be a DICOM file with that one attribute. */
async function writeQuery(job: Job, file: DicomFile, uid: string, outputs: Outputs): Promise<DicomError | undefined> {
  const [queryPath, uidPath] = queryFiles(job.args) ?? [];
  if (queryPath === undefined) return undefined;
  const { createTimestampQuery } = await import("../../../adapters/signing/timestamps.ts");
  const query = await createTimestampQuery(file, uid, timestampRequest(job.args));
  if (!query.ok) return query.error;
  const element = rawElement(SIGNATURE_UID, "UI", padded(new TextEncoder().encode(uid), "UI"));
  const uidFile = dicomContent(createFile({ elements: [element] }));
  if (!uidFile.ok) return uidFile.error;
  return await outputs.add(queryPath, query.value) ?? await outputs.add(uidPath, uidFile.value);
}

const signFile: Signing = async (job, options, outputs) => {
  const { args, context } = job;
  const [input, output] = args.positionals;
  const file = await readInput(input, job.reading, context);
  if (!file.ok) return context.fail(EXIT.cannotRead, file.error, input);
  const signer = await loadSigner(job);
  if (typeof signer === "number") return signer;
  const writing = outputOptions(args, file.value);
  // What can be signed, and under which VR, depends on how it will be written.
  const target = { ...file.value, transferSyntax: writing.transferSyntax };
  const hints = { undefinedLengths: writing.lengths === "undefined", loadVendors: () => withAllVendors(undefined) };
  const signed = await guarded(
    "Cannot sign",
    () => createSignature(target, signer, options, systemEffects, hints),
  );
  if (!signed.ok) return failed(job, signed.error);
  const noQuery = await writeQuery(job, signed.value.file, signed.value.uid, outputs);
  if (noQuery) return context.fail(SIGN_EXIT.creationFailed, noQuery);
  const after = { ...signed.value.file, transferSyntax: file.value.transferSyntax };
  const chunks = dicomContent(after, writing);
  if (chunks.ok) await warnOfBrokenSignatures({ input, before: file.value, after, writing }, context);
  const unwritten = chunks.ok ? await outputs.add(output, chunks.value) : chunks.error;
  return unwritten ? context.fail(EXIT.cannotWrite, unwritten, input) : signed.value;
};

const signStandardInput: Signing = async (job, options, outputs) => {
  const signer = await loadSigner(job);
  if (typeof signer === "number") return signer;
  const { readEvents } = await import("../../../sign/stream/pixels.ts");
  const { signInOnePass } = await import("../../../sign/stream/sign_stream.ts");
  const events = readEvents(job.context.io.stdin(true), job.reading);
  const signing = await guarded("Cannot sign", () => signInOnePass(events, signer, options, systemEffects));
  if (!signing.ok) return failed(job, signing.error);
  const { uid, warnings, chunks } = signing.value;
  let broke = false;
  // The next input overwrites this chunk while it may still be being written, so two arrays take turns to hold a copy.
  async function* copies(): AsyncGenerator<Result<Uint8Array>, void> {
    const arrays = [NO_BYTES, NO_BYTES];
    for await (const chunk of chunks) {
      if (!chunk.ok) {
        broke = true;
        return yield chunk;
      }
      const { length } = chunk.value;
      if (arrays.reverse()[0].length < length) arrays[0] = new Uint8Array(length);
      arrays[0].set(chunk.value);
      yield ok(arrays[0].subarray(0, length));
    }
  }
  const unwritten = await outputs.add(job.args.positionals[1], copies());
  if (!unwritten) return { uid, warnings };
  return broke ? failed(job, unwritten) : job.context.fail(EXIT.cannotWrite, unwritten);
};

/** Runs a signing while the bytes that it hashes go to a file. */
async function withDump(
  path: string,
  signing: Signing,
  job: Job,
  options: SignatureOptions,
  outputs: Outputs,
): Promise<NewSignature | number> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const writer = writable.getWriter();
  // Once the file has failed, nobody reads; cancelling keeps the signing from waiting for ever.
  const dumping = outputs.add(path, readable).then((error) => (readable.cancel().catch(() => {}), error));
  const outcome = await signing(
    job,
    { ...options, onMacBytes: (chunk) => writer.write(chunk.slice()).catch(() => {}) },
    outputs,
  );
  await writer.close().catch(() => {});
  const unwritten = await dumping;
  return unwritten ? job.context.fail(SIGN_EXIT.cannotWriteSupportFile, unwritten) : outcome;
}

/** Refuses to write one file of the command over another. */
function checkNames({ args, operation, context }: Job): number | undefined {
  const [input, output] = args.positionals;
  const side = [args.value("--dump"), ...queryFiles(args) ?? []].filter((path) => path !== undefined);
  const credentials = operation.values.slice(0, 2);
  const clash = [...side, output].find((path, index, written) =>
    [...written.slice(index + 1), ...credentials, ...index < side.length ? [input] : []]
      .some((other) => isSameFile(path, other))
  );
  if (clash === undefined) return;
  return context.fail(EXIT.usage, `${clash} would overwrite another file of this command: give it a name of its own`);
}

/** What `--json` prints of a new signature. */
export interface SignedFile extends Pick<NewSignature, "uid" | "warnings"> {
  readonly path: string;
}

/** Signs the job's first positional into its second. Gives the exit code if it cannot. */
export async function signOne(job: Job, options: SignatureOptions): Promise<SignedFile | number> {
  const { args, context } = job;
  const [input, output] = args.positionals, dumpPath = args.value("--dump");
  const clash = checkNames(job);
  if (clash) return clash;
  const { transferSyntax, lengths } = writeOptions(args);
  const onePass = input === "-" && !transferSyntax && !lengths && !queryFiles(args) && !args.has("--vendor-vrs");
  const signing = onePass ? signStandardInput : signFile;
  const outputs = new Outputs(context);
  const signed =
    await (dumpPath === undefined
      ? signing(job, options, outputs)
      : withDump(dumpPath, signing, job, options, outputs));
  if (typeof signed === "number") return outputs.finish(signed);
  const code = outputs.finish(EXIT.ok);
  if (code !== EXIT.ok) return code;
  const { uid, warnings } = signed;
  context.warn(warnings, input);
  context.log.info(`Signature UID=${uid}`);
  return { path: output, uid, warnings };
}

/** Adds a signature. */
export async function run(job: Job): Promise<number> {
  const options = await signatureOptions(job);
  const signed = typeof options === "number" ? options : await signOne(job, options);
  if (typeof signed === "number") return signed;
  if (job.args.has("--json")) job.context.write(`${safeJson(signed)}\n`);
  return EXIT.ok;
}
