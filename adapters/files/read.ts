import { checkOptions } from "../../core/arguments.ts";
import { type ByteSource, readBytes } from "../../core/byte_source.ts";
import { concatBytes } from "../../core/bytes.ts";
import type { DicomFile } from "../../core/dataset/types.ts";
import { SOURCE_OPTIONS, type SourceOptions } from "../../core/read/options.ts";
import { parseSource, parseSourceFrom } from "../../core/read/parse_source.ts";
import { fail, ok, type Result } from "../../core/result.ts";
import { decodeTextFile } from "../../core/text/text_file.ts";
import { checkPath, host, ioFailure, readChunks } from "./host.ts";
import type { FileInfo } from "./host_types.ts";

/** From this size on a read is worth handing to another thread, so that the caller can hash or write meanwhile. */
const BACKGROUND_READ = 1_048_576;

/** What a path names, or why that cannot be known. */
export function fileInfo(path: string): Result<FileInfo> {
  try {
    return ok(host.info(path));
  } catch (thrown) {
    return ioFailure("read", path, thrown);
  }
}

async function readRange(
  path: string,
  version: string,
  start: number,
  length: number,
  into?: Uint8Array,
): Promise<Result<Uint8Array>> {
  try {
    const handle = host.open(path, "read");
    try {
      const bytes = into ?? new Uint8Array(length);
      let at = 0;
      for (let count = 1; at < length && count > 0; at += count) {
        const rest = bytes.subarray(at, at + 2 ** 30);
        count = length < BACKGROUND_READ ? handle.readSync(rest, start + at) : await handle.read(rest, start + at);
      }
      if (handle.info().version !== version) return fail("io", `${path} has changed since it was opened`);
      return ok(bytes.subarray(0, at));
    } finally {
      handle.close();
    }
  } catch (thrown) {
    return ioFailure("read", path, thrown);
  }
}

/**
 * Serves a file as a source. It is opened for each read, so there is nothing to close; once the file has been changed
 * or replaced, reads fail.
 *
 * @example
 * ```ts
 * import { fileSource } from "@dcmkit/dcmkit/files";
 * const source = fileSource("scan.dcm");
 * console.log(source.ok ? source.value.size : source.error.message);
 * ```
 */
export function fileSource(path: string): Result<ByteSource> {
  const info = checkPath(path) ?? fileInfo(path);
  if (!info.ok) return info;
  const { kind, size, version } = info.value;
  if (kind !== "file") {
    return kind === "directory"
      ? fail("io", `Cannot read ${path}: it is a folder`, {}, { code: "EISDIR" })
      : fail("io", `Cannot read ${path}: it is not a regular file`);
  }
  return ok({
    size,
    read: (start, length) => readRange(path, version, start, length),
    readInto: (start, into) => readRange(path, version, start, into.length, into),
  });
}

/** Reads a file from start to end, which also works for a named pipe. It throws as a stream would. */
export async function* fileChunks(path: string): AsyncGenerator<Uint8Array, void> {
  const handle = host.open(path, "read");
  try {
    yield* readChunks(handle);
  } finally {
    handle.close();
  }
}

/**
 * Reads a DICOM file's attributes. Its large values stay on disk until they are asked for, so memory does not grow
 * with pixel data.
 *
 * @example
 * ```ts
 * import { readDicomFile } from "@dcmkit/dcmkit/files";
 * const file = await readDicomFile("scan.dcm");
 * console.log(file.ok ? file.value.transferSyntax : file.error.message);
 * ```
 */
export async function readDicomFile(path: string, options?: SourceOptions): Promise<Result<DicomFile>> {
  const refusal = checkPath(path) ?? checkOptions(options ?? undefined, SOURCE_OPTIONS);
  if (refusal) return refusal;
  const source = fileSource(path);
  if (source.ok) return await parseSource(source.value, options ?? undefined);
  const info = fileInfo(path);
  return info.ok && info.value.kind === "other" ? await readDicomStream(fileChunks(path), options) : source;
}

/** `parseStream`, loaded only when it is needed: it brings the inflater with it. */
export async function readDicomStream(
  chunks: AsyncIterable<Uint8Array>,
  options?: SourceOptions,
): Promise<Result<DicomFile>> {
  return await (await import("../../core/read/parse.ts")).parseStream(chunks, options);
}

/** As {@link readDicomFile}, for one of thousands that are kept at once: it holds on to little beyond the header. */
export async function readOneOfMany(path: string, options?: SourceOptions): Promise<Result<DicomFile>> {
  const source = fileSource(path);
  return await (source.ok ? parseSourceFrom(8192, source.value, options) : readDicomFile(path, options));
}

/** Collects chunks, up to a limit. */
export async function collect(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
  limit: number,
): Promise<Result<Uint8Array>> {
  const collected: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of chunks) {
      if ((length += chunk.length) > limit) return fail("limit", `${name} is larger than ${limit} bytes`);
      collected.push(chunk);
    }
    return ok(concatBytes(collected));
  } catch (thrown) {
    return ioFailure("read", name, thrown);
  }
}

/** Reads a whole file that is meant to be small, such as a key or a configuration. The limit is 64 MiB unless given. */
export async function readWholeFile(path: string, limit = 2 ** 26): Promise<Result<Uint8Array>> {
  const source = fileSource(path);
  if (!source.ok || source.value.size === 0) return await collect(fileChunks(path), path, limit);
  if (source.value.size > limit) return fail("limit", `${path} is larger than ${limit} bytes`);
  return await readBytes({ source: source.value, start: 0, length: source.value.size });
}

/** Reads a small text file, in whichever encoding and with whichever line ends it was saved. */
export async function readTextFile(path: string): Promise<Result<string>> {
  const bytes = await readWholeFile(path);
  return bytes.ok ? ok(decodeTextFile(bytes.value)) : bytes;
}
