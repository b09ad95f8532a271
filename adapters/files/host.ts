import { wrongType } from "../../core/arguments.ts";
import { describeThrown, fail, type Failure } from "../../core/result.ts";
import { denoHost } from "./deno_host.ts";
import type { Handle, Host } from "./host_types.ts";
import { nodeHost } from "./node_host.ts";

/** The runtime that this is running in. */
export const host: Host = "Deno" in globalThis ? denoHost() : nodeHost();

/** Reports a failed system call as `Cannot read PATH: No such file or directory`, whichever runtime made it. */
export function ioFailure(verb: string, path: string, thrown: unknown): Failure {
  const cause = describeThrown(thrown).replace(/ \(os error \d+\).*$/s, "").replace(/^E[A-Z]+: (.*?),.*$/s, "$1");
  return fail("io", `Cannot ${verb} ${path}: ${cause}`, undefined, thrown);
}

/** Writes every byte, however few each call takes. */
export function writeAllSync(handle: Pick<Handle, "writeSync">, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) at += handle.writeSync(bytes.subarray(at));
}

/** A write of this size is worth handing to another thread, once the file has proved long enough for more to follow. */
const BACKGROUND_WRITE = 262_144, LONG_FILE = 1_048_576;

/**
 * Writes every byte, after `before` others: few of them at once, and many in the background, so that the caller can go
 * on meanwhile.
 */
export async function writeAll(handle: Handle, bytes: Uint8Array, before = 0): Promise<void> {
  if (bytes.length < BACKGROUND_WRITE || before + bytes.length < LONG_FILE) return writeAllSync(handle, bytes);
  for (let at = 0; at < bytes.length;) at += await handle.write(bytes.subarray(at, at + 2 ** 30));
}

/** Reads to the end, a chunk at a time. With `reuse`, a chunk is only good until the next is asked for. */
export async function* readChunks(handle: Pick<Handle, "read">, reuse = false): AsyncGenerator<Uint8Array, void> {
  // Pipes give little per read, so each read goes on in the same block, and none is mostly empty.
  for (let block = new Uint8Array(0);;) {
    if (block.length === 0) block = new Uint8Array(1_048_576);
    const count = await handle.read(block);
    if (count === 0) return;
    yield block.subarray(0, count);
    if (!reuse) block = block.subarray(count);
  }
}

/** Refuses what is not a string. Its kind is `io`, as for any other path that leads nowhere. */
export function checkPath(path: unknown): Failure | undefined {
  // Deno and Node take a file URL wherever they take a path.
  if (typeof path === "string" || path instanceof URL) return;
  return fail("io", wrongType("A path", path).error.message);
}
