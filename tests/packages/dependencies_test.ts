// Pins, hashes, groups and budgets: each check of the build, and that it can fail.
import assert from "node:assert/strict";
import { VERSION } from "@dcmkit/dcmkit";
import { checkGroups, groupsReached, needsHost } from "../../tools/build/checks.ts";
import { pinnedDependencies } from "../../tools/build/dependencies.ts";
import { type Config, type Lock, readJson } from "../../tools/build/project.ts";
import { checkSizes, RECORD, withSizes } from "../../tools/build/sizes.ts";
import { bundle, inWorkspace } from "../../tools/build/workspace.ts";
import { exists, inTemporaryFolder, ROOT, run, runOk, testWith } from "../support/peers.ts";
import { snapshot } from "./support.ts";

const config = readJson<Config>("deno.json"), lock = readJson<Lock>("deno.lock");
const WRONG_HASH = `sha512-${"A".repeat(86)}==`;

function lockWith(name: string, integrity?: string): Lock {
  const key = Object.keys(lock.npm).find((key) => key.startsWith(`${name}@`))!;
  return { ...lock, npm: { ...lock.npm, [key]: { ...lock.npm[key], integrity } } };
}

Deno.test("a group holds its packages' own dependencies", () => {
  const groups = new Map(pinnedDependencies(config, lock).map(({ name, group }) => [name, group]));
  assert.deepEqual(["fflate", "minimalistic-assert", "esbuild"].map((name) => groups.get(name)), [
    "core",
    "signing",
    undefined,
  ]);
});

Deno.test("a range of versions, or a package without a hash, fails the build", () => {
  const ranged = { ...config, imports: { ...config.imports, "des.js": "npm:des.js@^1.1.0" } };
  assert.throws(() => pinnedDependencies(ranged, lock), /must pin des\.js to one version/);
  assert.throws(() => pinnedDependencies(config, lockWith("inherits")), /no SHA-512 for inherits/);
});

testWith(["npm"], "a tarball that does not match its hash stops the build before anything is bundled", async () => {
  const building = inWorkspace(() => assert.fail("The build went on"), lockWith("minimalistic-assert", WRONG_HASH));
  await assert.rejects(building, /minimalistic-assert@\S+ does not match its hash in deno\.lock/);
});

testWith(
  ["git", "npm"],
  "deno task build fails on a wrong hash, and writes nothing",
  () =>
    inTemporaryFolder((folder) => {
      const cwd = snapshot(folder);
      Deno.writeTextFileSync(`${cwd}/deno.lock`, JSON.stringify(lockWith("@noble/hashes", WRONG_HASH), null, 2) + "\n");
      const { code, stderr } = run(Deno.execPath(), ["task", "build"], { cwd });
      assert.equal(code, 1);
      assert.match(stderr, /@noble\/hashes@[^]*sha512-AAAA/);
      assert.ok(!exists(`${cwd}/dist`));
    }),
);

testWith(["npm"], "each entry point keeps to its groups", () =>
  inWorkspace(async (workspace) => {
    await checkGroups(workspace);
    assert.deepEqual(await groupsReached(workspace, "./mod.ts"), ["core"]);
    assert.deepEqual(await groupsReached(workspace, config.exports["./sign"]), ["core", "signing"]);
    assert.deepEqual(await groupsReached(workspace, config.exports["./codecs"]), ["core", "codecs"]);

    const exports = { ".": config.exports["./sign"] };
    await assert.rejects(
      checkGroups({ ...workspace, config: { ...config, exports } }),
      /"\." reaches the signing group/,
    );
    await assert.rejects(groupsReached(workspace, "cli/main.ts"), /Top-level await/);
    const hosted = (entry: string) => needsHost(workspace, config.exports[entry]);
    assert.deepEqual([await hosted("./files"), await hosted("./sign")], [true, false]);
    await assert.rejects(bundle(workspace, { entry: 'import "fast-check";' }), /fast-check is in no group/);
  }));

Deno.test("in Deno, what reads a file imports no cryptography and no WebAssembly, even lazily", () => {
  const heavy = (path: string): string[] => {
    const { modules } = JSON.parse(runOk(Deno.execPath(), ["info", "--json", path], { cwd: ROOT }));
    return modules.map(({ specifier }: { specifier: string }) => specifier.replace(/^file:.*?\/(?=adapters\/)/, ""))
      .filter((specifier: string) =>
        /^(npm:\/?(@noble|@cornerstonejs|des)|node:crypto|adapters\/(sign|codecs))/.test(specifier)
      );
  };
  for (const entry of [".", "./core", "./files"]) assert.deepEqual(heavy(config.exports[entry]), [], entry);
  assert.match(heavy("cli/main.ts").join(), /^(?=.*@noble)(?=.*@cornerstonejs)/);
});

Deno.test("reading and writing over its budget fails the build, even when that is recorded", () => {
  const check = (gzipped: number) => {
    const sizes = [{ name: "Reading and writing, with the dictionary", minified: 1, gzipped }];
    checkSizes(sizes, withSizes(Deno.readTextFileSync(RECORD), sizes));
  };
  check(80_000);
  assert.throws(() => check(80_001), /is 80001 bytes gzipped, and may be 80000 at most/);
});

Deno.test("growth fails the build until it is recorded", () => {
  const sized = (gzipped: number, name = "Rendering") => [{ name, minified: 500_000, gzipped }];
  const page = withSizes(Deno.readTextFileSync(RECORD), sized(100_000));
  checkSizes(sized(102_000), page);
  assert.throws(() => checkSizes(sized(103_000), page), /Rendering has grown from 100.0 KB to 103.0 KB/);
  assert.throws(() => checkSizes(sized(1, "Signing"), page), /Signing has no record/);
  checkSizes(sized(103_000), withSizes(page, sized(103_000)));
});

Deno.test("package.json agrees with deno.json, and gives Deno nothing to resolve", () => {
  const manifest = readJson<Record<string, unknown>>("package.json");
  assert.deepEqual([manifest.name, manifest.version, config.version], [config.name, VERSION, VERSION]);
  assert.deepEqual(Object.keys(manifest).filter((key) => /dependencies|workspaces|imports/i.test(key)), []);
});

testWith(["git"], "no lock file names a registry's host", () => {
  const paths = runOk("git", ["ls-files", "*deno.lock", "*package-lock.json"], { cwd: ROOT }).trim().split("\n");
  assert.ok(paths.includes("deno.lock"));
  for (const path of paths) assert.doesNotMatch(Deno.readTextFileSync(ROOT + path), /"(resolved|tarball)":/, path);
});

testWith(
  ["npm"],
  "a bundle reaches the decoders without import(), which a service worker lacks",
  () =>
    inWorkspace(async (workspace) => {
      const { inputs } = await bundle(workspace, { entry: 'export { decodeFrame } from "@dcmkit/dcmkit";' });
      const ways = Object.values(inputs).flatMap(({ imports }) => imports)
        .filter(({ path }) => path.endsWith("/decompress_frame.ts"));
      assert.deepEqual([...new Set(ways.map(({ kind }) => kind))], ["import-statement"]);
    }),
);
