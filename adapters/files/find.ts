import { type DicomError, fail } from "../../core/result.ts";
import { host, ioFailure } from "./host.ts";
import { fileInfo } from "./read.ts";

/** Options of `findFiles`. */
export interface FindOptions {
  /** What the names of files in folders must match, with `*`, `?` and `[a-z]`. Default: any name. */
  readonly pattern?: string;
  /** Whether to look in sub-folders. Default: true. */
  readonly recursive?: boolean;
}

/** A file that was found, or a path that could not be looked at. */
export interface FoundFile {
  /** Its path, beginning with the one that was given. */
  readonly path: string;
  /** Why it could not be looked at. */
  readonly error?: DicomError;
}

function patternToRegExp(pattern: string): RegExp | undefined {
  const source = pattern.replace(/\*+|\?|\[!?[^\]]+\]|[^\w]/gu, (part) => {
    if (part[0] === "*") return ".*";
    if (part === "?") return ".";
    return part.length > 2
      ? part.replaceAll("\\", "\\\\").replace(/^\[!/, "[^")
      : part.replace(/[$()+.[\\\]^{|}]/, "\\$&");
  });
  try {
    return new RegExp(`^${source}$`, "su");
  } catch {
    return undefined;
  }
}

/** Joins a folder and a name. */
export function joinPath(directory: string, name: string): string {
  return directory.endsWith("/") || (host.windows && directory.endsWith("\\"))
    ? directory + name
    : `${directory}/${name}`;
}

/**
 * Lists the given files, and the files in the given folders in name order. What cannot be read is listed with its
 * error, and the search goes on. Links are followed, and no folder is visited twice.
 *
 * @example
 * ```ts
 * import { findFiles } from "@dcmkit/dcmkit/files";
 * for (const { path, error } of findFiles(["scans"], { pattern: "*.dcm" })) console.log(error?.message ?? path);
 * ```
 */
export function findFiles(
  paths: string | readonly string[],
  { pattern = "*", recursive = true }: FindOptions = {},
): FoundFile[] {
  const matcher = patternToRegExp(pattern);
  if (!matcher) {
    return [{ path: pattern, error: fail("invalid-argument", `"${pattern}" is not a valid pattern`).error }];
  }
  const found: FoundFile[] = [];
  const visited = new Set<string>();
  const visit = (path: string, name?: string): void => {
    const info = fileInfo(path);
    if (!info.ok || info.value.kind !== "directory") {
      if (name !== undefined && (!matcher.test(name) || (info.ok && info.value.kind === "other"))) return;
      return void found.push(info.ok ? { path } : { path, error: info.error });
    }
    if (name !== undefined && !recursive) return;
    try {
      const real = host.realPath(path);
      if (visited.has(real)) return;
      visited.add(real);
      for (const entry of host.list(path).sort()) visit(joinPath(path, entry), entry);
    } catch (thrown) {
      found.push({ path, error: ioFailure("read", path, thrown).error });
    }
  };
  for (const path of [paths].flat()) visit(path);
  return found;
}
