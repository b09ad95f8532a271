// --insert-timestamp, --remove and --remove-all.
import { readWholeFile } from "../../../adapters/files/read.ts";
import { insertTimestamp } from "../../../adapters/signing/timestamps.ts";
import { formatPath } from "../../../core/dataset/path.ts";
import type { DicomFile } from "../../../core/dataset/types.ts";
import { parse } from "../../../core/read/parse.ts";
import { fail, ok, type Result } from "../../../core/result.ts";
import { decodeTextFile } from "../../../core/text/text_file.ts";
import { isUid } from "../../../core/values/uid.ts";
import { findSignatures, textAt } from "../../../sign/signatures/find.ts";
import { removeAllSignatures, removeSignature } from "../../../sign/signatures/remove.ts";
import { SIGNATURE_UID } from "../../../sign/signatures/tags.ts";
import { parseQuery, parseResponse } from "../../../sign/timestamp/messages.ts";
import { EXIT } from "../../framework/command.ts";
import { readInput } from "../../framework/inputs.ts";
import { writeRewritten } from "../../framework/dicom_outputs.ts";
import { type Job, SIGN_EXIT } from "./job.ts";
import { outputOptions } from "./output.ts";

/** The UID in dcmsign's UID file, or in a text file that holds nothing else. */
function parseUidFile(bytes: Uint8Array): Result<string> {
  const file = parse(bytes);
  const uid = file.ok ? textAt(file.value.dataset, SIGNATURE_UID) : decodeTextFile(bytes).trim();
  return isUid(uid) ? ok(uid) : fail("malformed", "The file holds no Digital Signature UID");
}

async function readAs<T>(path: string, read: (bytes: Uint8Array) => Result<T>): Promise<Result<[Uint8Array, T]>> {
  const bytes = await readWholeFile(path);
  if (!bytes.ok) return bytes;
  const value = read(bytes.value);
  return value.ok ? ok([bytes.value, value.value]) : value;
}

async function stamp(file: DicomFile, { args, operation, context }: Job): Promise<DicomFile | number> {
  const [queryPath, responsePath, uidPath] = operation.values;
  const query = await readAs(queryPath, parseQuery);
  if (!query.ok) return context.fail(SIGN_EXIT.cannotReadQuery, query.error, queryPath);
  const response = await readAs(responsePath, parseResponse);
  if (!response.ok) return context.fail(SIGN_EXIT.cannotReadResponse, response.error, responsePath);
  const uid = await readAs(uidPath, parseUidFile);
  if (!uid.ok) return context.fail(SIGN_EXIT.cannotReadUid, uid.error, uidPath);
  const stamped = await insertTimestamp(file, {
    uid: uid.value[1],
    query: query.value[0],
    response: response.value[0],
  });
  if (stamped.ok) return stamped.value;
  if (stamped.error.kind === "not-found") {
    return context.fail(SIGN_EXIT.uidNotFound, stamped.error, args.positionals[0]);
  }
  return context.fail(SIGN_EXIT.timestampInconsistent, stamped.error, responsePath);
}

function remove(file: DicomFile, { args, operation, context }: Job): DicomFile | number {
  const wanted = operation.values.at(0);
  const removed = wanted === undefined ? ok(removeAllSignatures(file)) : removeSignature(file, wanted);
  if (!removed.ok) {
    const code = removed.error.kind === "not-found" ? SIGN_EXIT.uidNotFound : SIGN_EXIT.removalFailed;
    return context.fail(code, removed.error, args.positionals[0]);
  }
  const found = findSignatures(file.dataset);
  for (const [index, { signatureItem, path }] of found.entries()) {
    const uid = textAt(signatureItem, SIGNATURE_UID);
    if (wanted !== undefined && uid !== wanted) continue;
    context.log.warn(`Signature ${wanted === undefined ? `#${index + 1} ` : ""}UID=${uid}`);
    context.log.warn(`  Location                    : ${formatPath(path) || "Main Dataset"}`);
  }
  if (wanted === undefined) context.log.info(`${found.length} signatures found and removed from dataset.`);
  return removed.value;
}

/** Timestamps or removes signatures. */
export async function run(job: Job): Promise<number> {
  const { args, operation, reading, context } = job;
  const [input, output] = args.positionals;
  const file = await readInput(input, reading, context);
  if (!file.ok) return context.fail(EXIT.cannotRead, file.error, input);
  const changed = operation.long === "--insert-timestamp" ? await stamp(file.value, job) : remove(file.value, job);
  if (typeof changed === "number") return changed;
  // The signatures that were to go are gone from `before` too, so only harm to the others is reported.
  const after = { ...changed, partial: false };
  const written = await writeRewritten(
    output,
    { input, before: after, after, writing: outputOptions(args, after) },
    context,
  );
  return written.ok ? EXIT.ok : context.fail(EXIT.cannotWrite, written.error, input);
}
