// A temporary folder in which the source meets its checked dependencies, and the bundler that works in it.
import { relative } from "node:path";
import * as esbuild from "esbuild";
import { type Dependency, fetchDependencies, pinnedDependencies, pinOf } from "./dependencies.ts";
import { packageOf } from "./groups.ts";
import { BuildError, type Config, type Files, type Lock, readJson, ROOT } from "./project.ts";

/** Where a build takes place. The checkout appears in it as `dcmkit/`, so no output names a path of this machine. */
export interface Workspace {
  readonly folder: string;
  readonly config: Config;
  readonly dependencies: readonly Dependency[];
}

/** Runs `body` in a new workspace, and removes that afterwards. */
export async function inWorkspace<T>(
  body: (workspace: Workspace) => Promise<T>,
  lock: Lock = readJson("deno.lock"),
): Promise<T> {
  const config = readJson<Config>("deno.json"), dependencies = pinnedDependencies(config, lock);
  const folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "dcmkit-build-" }));
  try {
    await fetchDependencies(dependencies, folder);
    Deno.symlinkSync(ROOT, `${folder}/dcmkit`, { type: "junction" });
    return await body({ folder, config, dependencies });
  } finally {
    await esbuild.stop();
    Deno.removeSync(folder, { recursive: true });
  }
}

/** The specifier by which bundled code reaches a file of the checkout. */
export function source(path: string): string {
  return `./dcmkit/${path.replace(/^\.\//, "")}`;
}

/** Options of {@link bundle}: esbuild's, and these. */
export interface BundleOptions extends esbuild.BuildOptions {
  /** Specifiers to leave out of the bundle, each with the specifier to write in its place. */
  readonly leave?: Readonly<Record<string, string>>;
  /** Modules of the checkout, by their paths, each with the text to use in its place. */
  readonly replace?: Readonly<Record<string, string>>;
}

/** The output of the bundler, and every file that it read. */
export interface Bundle {
  readonly files: Files;
  readonly inputs: esbuild.Metafile["inputs"];
}

/** What every bundle has in place of a module of the checkout. */
const REPLACED: Readonly<Record<string, string>> = {
  "core/codecs/on_demand.ts": `import { decodeCodestream } from "./decompress_frame.ts";
    export const loadDecompression = async () => ({ decodeCodestream });`,
};

/** Resolves as deno.json does, but only ever to the checked packages. */
function resolver(workspace: Workspace, entries: Record<string, string>, options: BundleOptions): esbuild.Plugin {
  const { folder, config, dependencies } = workspace;
  const namespace = "entry", again = Symbol();
  function setup(build: esbuild.PluginBuild): void {
    build.onResolve({ filter: /^entry:/ }, ({ path }) => ({ path: path.slice("entry:".length), namespace }));
    build.onLoad({ filter: /./, namespace }, ({ path }) => ({ contents: entries[path], resolveDir: folder }));
    build.onLoad({ filter: /./, namespace: "absent" }, () => ({ contents: "" }));
    build.onLoad({ filter: /\.ts$/, namespace: "file" }, ({ path }) => {
      const inCheckout = relative(`${folder}/dcmkit`, path).replaceAll("\\", "/");
      const contents = options.replace?.[inCheckout] ?? REPLACED[inCheckout];
      return contents === undefined ? undefined : { contents };
    });
    // Emscripten's JavaScript looks for its binary beside itself, and users' bundlers would go looking too.
    build.onLoad({ filter: /@cornerstonejs.*\.js$/, namespace: "file" }, ({ path }) => ({
      contents: Deno.readTextFileSync(path).replaceAll("import.meta.url", "undefined"),
    }));
    build.onResolve({ filter: /./ }, ({ path, kind, importer, pluginData }) => {
      if (pluginData === again) return;
      if (options.leave?.[path]) return { path: options.leave[path], external: true };
      if (path.startsWith("node:")) return { path, external: true };
      if (path.startsWith(".")) return;
      const name = packageOf(path), inner = path.slice(name.length);
      const resolve = (target: string): Promise<esbuild.ResolveResult> =>
        build.resolve(target, { kind, resolveDir: folder, pluginData: again });
      if (name === config.name) return resolve(source(config.exports[`.${inner}`] ?? inner));
      const fromDependency = relative(folder, importer).startsWith("node_modules");
      // Emscripten's JavaScript asks for these only to find its own binary, which dcmkit hands to it.
      if (fromDependency && (path === "fs" || path === "path")) return { path, namespace: "absent" };
      if (!dependencies.some((dependency) => dependency.name === name)) {
        return { errors: [{ text: `${name} is in no group of tools/build/groups.ts` }] };
      }
      return resolve(fromDependency ? path : name + pinOf(config, name).subpath + inner);
    });
  }
  return { name: "dcmkit", setup };
}

/** Bundles entry modules, each given by its name and its text. */
export async function bundle(
  workspace: Workspace,
  entries: Record<string, string>,
  options: BundleOptions = {},
): Promise<Bundle> {
  const { leave: _, replace: __, ...settings } = options, outdir = `${workspace.folder}/out`;
  const { outputFiles, metafile } = await esbuild.build({
    entryPoints: Object.keys(entries).map((name) => ({ in: `entry:${name}`, out: name })),
    absWorkingDir: workspace.folder,
    plugins: [resolver(workspace, entries, options)],
    ...{ bundle: true, format: "esm", platform: "browser", target: "es2022", preserveSymlinks: true, outdir },
    ...{ tsconfigRaw: "{}", logLevel: "silent", ...settings, write: false, metafile: true },
  }).catch((failure: Error) => {
    throw new BuildError(failure.message);
  });
  const files: Files = new Map(
    outputFiles!.map(({ path, contents }) => [relative(outdir, path).replaceAll("\\", "/"), contents]),
  );
  return { files, inputs: metafile!.inputs };
}

/** The text of a module that exports all that a file of the checkout does. */
export function reexport(path: string): string {
  return `export * from "${source(path)}";\n`;
}
