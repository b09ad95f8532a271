import { checkBytes, checkOptions, checkString, demand, type OptionNames, wrongType } from "../../core/arguments.ts";
import { isObject, isResult } from "../../core/describe_value.ts";
import { attempt, fail, type Failure, ok, type Result } from "../../core/result.ts";
import { checkPath, host, ioFailure, writeAll } from "./host.ts";
import type { Handle } from "./host_types.ts";
import { fileInfo } from "./read.ts";

/**
 * What can be written to a file: bytes, text as UTF-8, or chunks, of which a failure ends the writing. A chunk may
 * still be being written while the next is made, so two in a row must not share an array.
 */
export type Content =
  | Uint8Array
  | string
  | Iterable<Uint8Array | Result<Uint8Array>>
  | AsyncIterable<Uint8Array | Result<Uint8Array>>;

/** Options of `writeFile`. */
export interface WriteFileOptions {
  /** The permission bits, such as `0o600` for a key. Default: those of the file replaced, or the usual ones. */
  readonly mode?: number;
}

/** A file that is complete on disk, but not yet under its name. */
export interface StagedFile {
  /** Gives it its name, replacing any file that had it. */
  commit(): Result<void>;
  /** Deletes it. */
  discard(): void;
}

const WRITE_FILE_OPTIONS: OptionNames<WriteFileOptions> = { mode: true };

function checkContent(content: unknown): Failure | undefined {
  if (typeof content === "string" || !checkBytes(content)) return;
  const iterable = isObject(content) && (Symbol.iterator in content || Symbol.asyncIterator in content);
  if (iterable && !ArrayBuffer.isView(content)) return;
  const advice = isObject(content) && "dataset" in content ? "use writeDicomFile" : undefined;
  return fail("io", wrongType("A Uint8Array, a string or chunks", content, advice).error.message);
}

function checkMode(mode: unknown): Failure | undefined {
  if (mode === undefined || (typeof mode === "number" && Number.isInteger(mode) && mode >= 0)) return;
  return fail("io", wrongType("A mode such as 0o600", mode).error.message);
}

/** Content as chunks. */
export function chunksOf(content: Content): Exclude<Content, Uint8Array | string> {
  return typeof content === "string"
    ? [new TextEncoder().encode(content)]
    : checkBytes(content)
    ? content as Exclude<Content, Uint8Array | string>
    : [content as Uint8Array];
}

/** Writes content and closes the file. Large chunks are written in the background, while the next is being made. */
async function fill(handle: Handle, content: Content, flush = false): Promise<Result<void>> {
  let writing: Promise<void> | undefined, written = 0;
  try {
    for await (const chunk of chunksOf(content)) {
      await writing;
      const next = isResult(chunk) ? chunk as Result<Uint8Array> : ok(chunk as Uint8Array);
      if (!next.ok) return next;
      const bytes = next.value, refusal = checkBytes(bytes, "A Uint8Array for each chunk");
      if (refusal) return fail("io", refusal.error.message);
      // Its failure is taken up at the next await.
      (writing = writeAll(handle, bytes, written)).catch(() => {});
      written += bytes.length;
    }
    await writing;
    return ok(flush ? handle.flush() : undefined);
  } finally {
    await writing?.catch(() => {});
    handle.close();
  }
}

/** A new name in the folder of `path`. */
export function temporaryBeside(path: string): string {
  return `${path.replace(host.windows ? /[^\\/]*$/ : /[^/]*$/, "")}.dcmkit-${Math.random().toString(36).slice(2)}.tmp`;
}

/** Whether a path is one from {@link temporaryBeside}, such as an interrupted run leaves. */
export function isTemporary(path: string): boolean {
  return /(?:^|[\\/])\.dcmkit-[\w-]+\.tmp$/.test(path);
}

/** Deletes a temporary file, if it was ever created. */
export function discardFile(temporary: string): void {
  attempt("io", temporary, () => host.remove(temporary));
}

/**
 * Writes content that is meant for `path` to a temporary file, and returns that file's path. A file that it is to
 * replace is given by its real path, as `replaced`.
 */
export async function writeTemporary(
  path: string,
  content: Content,
  { mode, replaced }: WriteFileOptions & { readonly replaced?: string } = {},
): Promise<Result<string>> {
  const temporary = temporaryBeside(replaced ?? path);
  let written: Result<void>;
  try {
    // Without flushing, a power cut could leave neither the old contents nor the new.
    written = await fill(host.open(temporary, "create", mode), content, replaced !== undefined);
    if (written.ok && mode !== undefined && !host.windows) host.setMode(temporary, mode);
  } catch (thrown) {
    written = ioFailure("write", path, thrown);
  }
  if (!written.ok) discardFile(temporary);
  return written.ok ? ok(temporary) : written;
}

/** Gives a temporary file its name, or else deletes it. Errors speak of `path`, which leads to `target`. */
export function commitFile(temporary: string, path: string, target: string = path): Result<void> {
  try {
    return ok(host.rename(temporary, target));
  } catch (thrown) {
    discardFile(temporary);
    return ioFailure("write", path, thrown);
  }
}

/** Writes content beside `path` under a temporary name. Commit several of these together to get all of them or none. */
export async function stageFile(
  path: string,
  content: Content,
  options: WriteFileOptions = {},
): Promise<Result<StagedFile>> {
  const info = fileInfo(path), existing = info.ok ? info.value : undefined;
  if (existing?.kind === "directory") return fail("io", `Cannot write ${path}: it is a folder`, {}, { code: "EISDIR" });
  try {
    // A device or a named pipe cannot be replaced, and has nothing to lose.
    if (existing?.kind === "other") {
      const written = await fill(host.open(path, "overwrite"), content);
      return written.ok ? ok({ commit: () => ok(undefined), discard: () => {} }) : written;
    }
    const replaced = existing && host.realPath(path);
    demand(checkString(replaced ?? path, "A string for the path of a new file"));
    const written = await writeTemporary(path, content, { mode: options.mode ?? existing?.mode, replaced });
    if (!written.ok) return written;
    return ok({ commit: () => commitFile(written.value, path, replaced), discard: () => discardFile(written.value) });
  } catch (thrown) {
    return ioFailure("write", path, thrown);
  }
}

/**
 * Writes a file whole or not at all: to a temporary file first, which is then renamed.
 *
 * @example
 * ```ts
 * import { writeFile } from "@dcmkit/dcmkit/files";
 * await writeFile(`${Deno.makeTempDirSync()}/note.txt`, "Phantom study");
 * ```
 */
export async function writeFile(path: string, content: Content, options?: WriteFileOptions): Promise<Result<void>> {
  const refusal = checkPath(path) ?? checkContent(content) ?? checkOptions(options, WRITE_FILE_OPTIONS) ??
    checkMode(options?.mode);
  const staged = refusal ?? await stageFile(path, content, options);
  return staged.ok ? staged.value.commit() : staged;
}

/** Refuses to write where there is a file. */
export function checkVacant(path: string): Result<void> {
  return fileInfo(path).ok
    ? fail("io", `Cannot write ${path}: it exists, and overwrite was not asked for`, { option: "overwrite" })
    : ok(undefined);
}

/** Creates a folder and those above it, unless they exist. */
export function makeDirectory(path: string): Result<void> {
  try {
    return ok(host.makeDirectory(path));
  } catch (thrown) {
    return ioFailure("create", path, thrown);
  }
}
