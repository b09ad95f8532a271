// What the build refuses to ship: an entry point that reaches outside its groups, and a bundle that is too large.
import { gzipSync } from "node:zlib";
import { COMMANDS, ENTRY_GROUPS, type Group, packageOf, WASM_MODULES } from "./groups.ts";
import { BuildError } from "./project.ts";
import { bundle, readDependency, reexport, source, type Workspace } from "./workspace.ts";

/** The groups whose packages a file of the checkout can load, at once or lazily. */
export async function groupsReached(workspace: Workspace, path: string): Promise<Group[]> {
  const { inputs } = await bundle(workspace, { entry: reexport(path) }, { external: ["node:*"] });
  const packages = new Set(inputs.flatMap((input) => input.split("node_modules/").slice(1).map(packageOf)));
  return [...new Set(workspace.dependencies.filter(({ name }) => packages.has(name)).map(({ group }) => group))];
}

/** Fails if an export can load a package of a group that is not its own. */
export async function checkGroups(workspace: Workspace): Promise<void> {
  for (const [exported, path] of Object.entries(workspace.config.exports)) {
    const allowed = ["core", ...ENTRY_GROUPS[exported] ?? []];
    const stray = (await groupsReached(workspace, path)).find((group) => !allowed.includes(group));
    if (stray) {
      throw new BuildError(`The export "${exported}" reaches the ${stray} group, against tools/build/groups.ts`);
    }
  }
}

/** The size of one part of the library, in bytes. */
export interface Size {
  readonly name: string;
  readonly minified: number;
  readonly gzipped: number;
  /** The most that `gzipped` may be. */
  readonly budget?: number;
}

const READ_AND_WRITE = "parse, parseSource, parseStream, get, set, remove, createDataset, createFile, " +
  "encode, encodeChunks, lookUpTag, lookUpKeyword";

function sizeOf(name: string, bytes: Uint8Array, budget?: number): Size {
  return { name, minified: bytes.length, gzipped: gzipSync(bytes, { level: 9 }).length, budget };
}

/** Bundles a module into one minified file, with its dependencies and all that it loads lazily. */
async function minified(workspace: Workspace, entry: string): Promise<Uint8Array> {
  return (await bundle(workspace, { entry }, { minify: true, external: ["node:*"] })).files.get("entry.js")!;
}

/** Measures the library: every export but the programs, and with the JavaScript halves of the WebAssembly codecs. */
export async function measureSizes(workspace: Workspace): Promise<Size[]> {
  const { name, exports } = workspace.config;
  const library = Object.entries(exports).filter(([exported]) => !(exported in COMMANDS));
  // Entries other than the root get a namespace each, as `export *` would drop a name that two of them use.
  const all = library.map(([exported, path], index) =>
    exported === "." || exported === "./core" ? reexport(path) : `export * as entry${index} from "${source(path)}";`
  ).join("\n");
  const readAndWrite = `export { ${READ_AND_WRITE} } from "${name}";`;
  const sizes = [
    sizeOf("Reading and writing, with the dictionary", await minified(workspace, readAndWrite), 80_000),
    sizeOf("Everything but the WASM", await minified(workspace, all), 250_000),
  ];
  for (const [exported, path] of library) {
    sizes.push(sizeOf(name + exported.slice(1), await minified(workspace, reexport(path))));
  }
  for (const { stem, binary } of WASM_MODULES) sizes.push(sizeOf(`${stem}.wasm`, readDependency(workspace, binary)));
  return sizes;
}

function kilobytes(bytes: number): string {
  return `${(bytes / 1000).toFixed(1)} KB`;
}

/** Sizes as a table. */
export function formatSizes(sizes: readonly Size[]): string {
  const rows = sizes.map(({ name, minified, gzipped, budget }) => [
    name,
    kilobytes(minified),
    kilobytes(gzipped),
    budget ? kilobytes(budget) : "",
  ]);
  return [["Bundle", "Minified", "Gzipped", "At most"], ...rows]
    .map(([name, ...figures]) => (name.padEnd(42) + figures.map((figure) => figure.padStart(11)).join("")).trimEnd())
    .join("\n");
}

/** Fails if a part is over its budget. */
export function checkSizes(sizes: readonly Size[]): void {
  for (const { name, gzipped, budget = Infinity } of sizes) {
    if (gzipped > budget) throw new BuildError(`${name} is ${gzipped} bytes gzipped, and may be ${budget} at most`);
  }
}
