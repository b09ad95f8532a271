// From the paths on a command line to series.
import { type FindOptions, walkFiles } from "../../../adapters/files/find.ts";
import { fileSource } from "../../../adapters/files/read.ts";
import { type DicomError, fail, ok, type Result } from "../../../core/result.ts";
import { printable, quote } from "../../../core/text/printable.ts";
import type { NamedInput } from "../../../iod/series/input.ts";
import { type ListOptions, listSeries } from "../../../iod/series/list.ts";
import type { Listing, Series } from "../../../iod/series/types.ts";
import { EXIT } from "../../framework/command.ts";
import type { Context } from "../../framework/context.ts";
import type { Option } from "../../framework/options.ts";

export const SERIES_OPTION: Option = ["", "--series UID", "of several series, take the one with this UID or number"];

/** How folders are searched, and how files are read. */
export interface Search {
  readonly find?: FindOptions;
  readonly read?: ListOptions;
}

const MOST_SHOWN = 10;

/** Lists the files and folders, with progress on a terminal. */
export async function listPaths(
  context: Context,
  paths: readonly string[],
  search: Search = {},
): Promise<Result<Listing>> {
  if (paths.includes("-")) return fail("invalid-argument", "A series must be files or folders, not standard input");
  function* inputs(): Generator<NamedInput, void> {
    let count = 0;
    for (const { path, error } of walkFiles(paths, search.find ?? {})) {
      context.progress(`Reading file ${++count}`);
      yield { name: path, source: error ? () => ({ ok: false, error }) : fileSource };
    }
  }
  // Headers on disk are read without waiting, so several at once would only take more memory.
  const listing = await listSeries(inputs(), { ...search.read, concurrency: 1 });
  context.progress();
  return listing;
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

function choices(all: readonly Series[]): string {
  const described = all.slice(0, MOST_SHOWN).map(({ uid, number, modality, description, instances }) => {
    const facts = [number !== undefined && `number ${number}`, printable(modality), description && quote(description)];
    return `${printable(uid)} (${[...facts, counted(instances.length, "file")].filter(Boolean).join(", ")})`;
  });
  return described.join("; ") + (all.length > MOST_SHOWN ? "; and more, which series list shows" : "");
}

function pick(all: readonly Series[], wanted: string | undefined): Result<Series> {
  if (all.length === 0) return fail("not-found", "No series was found");
  const byUid = all.filter(({ uid }) => uid === wanted);
  const found = wanted === undefined
    ? all
    : byUid.length > 0
    ? byUid
    : all.filter(({ number }) => String(number) === wanted);
  if (found.length === 1) return ok(found[0]);
  if (found.length === 0) {
    return fail("not-found", `There is no series ${quote(wanted ?? "")}. There are: ${choices(all)}`);
  }
  if (found.every(({ uid }) => uid === found[0].uid)) {
    const [first, second] = found.map(({ instances }) => printable(instances[0].name));
    return fail(
      "invalid-object",
      `${first} and ${second} have the same Series Instance UID, but are of different studies`,
    );
  }
  return fail("invalid-argument", `There are ${found.length} series. Pick one with --series: ${choices(found)}`);
}

/**
 * The one series that the paths hold, or the one that is `wanted`. Other files are passed over with a warning. A file
 * that cannot be opened, or is damaged DICOM, is an error: it may be the first or last slice, which no gap would betray.
 */
export async function chooseSeries(
  context: Context,
  paths: readonly string[],
  wanted: string | undefined,
  search: Search & { readonly allowDamaged?: boolean } = {},
): Promise<Result<Series>> {
  const listing = await listPaths(context, paths, search);
  if (!listing.ok) return listing;
  const { series, strays } = listing.value, damaged = !search.allowDamaged && strays.find((stray) => stray.damaged);
  if (damaged) {
    const { name, error: { kind, message, option = "allowDamaged" } } = damaged;
    return fail(
      kind,
      kind === "io" ? message : `${printable(name)} may be one of the slices, but cannot be read: ${message}`,
      kind === "io" ? {} : { option },
    );
  }
  for (const { name, error } of strays.slice(0, MOST_SHOWN)) context.log.warn(`Skipping ${name}: ${error.message}`);
  if (strays.length > MOST_SHOWN) context.log.warn(`Skipping ${strays.length - MOST_SHOWN} more files`);
  return pick(series, wanted);
}

/** The exit code for a failure of {@link chooseSeries}. */
export function exitCodeOfChoice({ kind }: DicomError): number {
  return kind === "invalid-argument" ? EXIT.usage : kind === "not-found" ? EXIT.noInput : EXIT.cannotRead;
}
