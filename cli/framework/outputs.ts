// Writing what a command makes, to files and standard output.
import { checkVacant, chunksOf, type Content, stageFile } from "../../adapters/files/write.ts";
import { ok, type Result } from "../../core/result.ts";
import type { Context } from "./context.ts";

async function writeWhole(
  path: string,
  content: Content,
  beforeReplacing?: () => Promise<Result<void>>,
): Promise<Result<void>> {
  const staged = await stageFile(path, content);
  if (!staged.ok) return staged;
  const ready = await beforeReplacing?.() ?? ok(undefined);
  if (!ready.ok) staged.value.discard();
  return ready.ok ? staged.value.commit() : ready;
}

/** Refuses an output that would replace a file, where that was not asked for. */
export function checkOutput(path: string, context: Context): Result<void> {
  return context.mayReplace ? ok(undefined) : checkVacant(path);
}

/** Writes to a file, whole or not at all, or to `-`. `beforeReplacing` runs once the new file is complete. */
export async function writeOutput(
  path: string,
  content: Content,
  context: Context,
  beforeReplacing?: () => Promise<Result<void>>,
): Promise<Result<void>> {
  context.log.info(`Writing ${path === "-" ? "standard output" : path}`);
  const vacant = checkOutput(path, context);
  if (!vacant.ok) return vacant;
  if (path !== "-") return await writeWhole(path, content, beforeReplacing);
  for await (const chunk of chunksOf(content)) {
    const written = !("ok" in chunk) ? context.write(chunk) : chunk.ok ? context.write(chunk.value) : chunk;
    if (!written.ok) return written;
  }
  return ok(undefined);
}
