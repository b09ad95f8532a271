import assert from "node:assert/strict";
import { findFiles } from "../../adapters/files/find.ts";
import { equalBytes, latin1 } from "../../core/bytes.ts";
import * as dcm from "../../mod.ts";
import { fileWith, image, outcomeOf } from "../deid/support.ts";
import { cli } from "../support/cli.ts";
import { exists, inTemporaryFolder, pathsIn, ROOT } from "../support/peers.ts";

const STORED = `${ROOT}tests/api/stored/deidentification_version_1`;
const read = (path: string) => dcm.unwrap(dcm.parse(Deno.readFileSync(path))).dataset;

function write(path: string, input: dcm.DatasetInput, cut = Infinity): void {
  Deno.mkdirSync(path.replace(/[^/]*$/, ""), { recursive: true });
  const file = fileWith({ ...image(2, 2, { PixelData: Uint8Array.of(9, 9, 9, 9) }), StudyDate: "20240229", ...input });
  Deno.writeFileSync(path, dcm.unwrap(dcm.encode(file)).subarray(0, cut));
}

/** A folder with a file of every outcome. */
function writeMixed(folder: string): void {
  write(`${folder}/Quixote/1.dcm`, {});
  write(`${folder}/Quixote/2.dcm`, { SOPInstanceUID: "1.2.3.4.4", Modality: "US" });
  write(`${folder}/Quixote/3.dcm`, { SOPInstanceUID: "1.2.3.4.5" }, -2);
  Deno.writeTextFileSync(`${folder}/Quixote/4.txt`, "Notes on Quixote");
  write(`${folder}/Quixote/DICOMDIR`, { DirectoryRecordSequence: [] });
}

Deno.test("a folder gives new files, a report and a mapping, as in the stored samples", () =>
  inTemporaryFolder(async (folder) => {
    writeMixed(folder);
    const before = pathsIn(folder).map((name) => Deno.readFileSync(`${folder}/${name}`));
    const { code, stderr } = await cli([
      ...[
        "deidentify",
        `${folder}/Quixote`,
        "--out-dir",
        `${folder}/out`,
        "--key",
        `${STORED}.key`,
        "--retain-modified-dates",
      ],
      ...["--report", `${folder}/out/report.json`, "--mapping", `${folder}/mapping.csv`],
    ]);
    assert.equal(code, 20, stderr);
    assert.match(
      stderr,
      /2\.dcm: Held back.*--allow ultrasound[^]*3\.dcm: .*cut short[^]*1 de-identified, 1 held back, 2 skipped, 1 failed/,
    );
    const names = pathsIn(`${folder}/out`), report = Deno.readTextFileSync(`${folder}/out/report.json`);
    assert.deepEqual(names, [JSON.parse(report).files[0].path, "report.json"]);
    assert.doesNotMatch(
      names + report + latin1(Deno.readFileSync(`${folder}/out/${names[0]}`)),
      /Quixote|40417|1\.2\.3\.4|20240229/,
    );
    const mapping = Deno.readFileSync(`${folder}/mapping.csv`);
    const withoutSentences = (json: string) => JSON.parse(json, (key, value) => key === "message" ? "" : value);
    assert.deepEqual(withoutSentences(report), withoutSentences(Deno.readTextFileSync(`${STORED}_report.json`)));
    assert.equal(latin1(mapping).replace(`${folder}/`, ""), latin1(Deno.readFileSync(`${STORED}_mapping.csv`)));
    assert.equal(Deno.statSync(`${folder}/mapping.csv`).mode! & 0o777, 0o600);
    assert.deepEqual(
      pathsIn(`${folder}/Quixote`).map((name) => Deno.readFileSync(`${folder}/Quixote/${name}`)),
      before,
    );
  }));

Deno.test("a new key is its owner's alone, is never replaced, and joins a later run to the same study", () =>
  inTemporaryFolder(async (folder) => {
    write(`${folder}/a.dcm`, {});
    write(`${folder}/b.dcm`, { SOPInstanceUID: "1.2.3.4.4" });
    const run = (input: string, ...more: string[]) =>
      cli(["deidentify", `${folder}/${input}`, "--out-dir", `${folder}/out`, ...more]);
    assert.equal((await run("a.dcm", "--new-key", `${folder}/key`)).code, 0);
    assert.equal(Deno.statSync(`${folder}/key`).mode! & 0o777, 0o600);
    assert.match((await run("b.dcm", "--new-key", `${folder}/key`, "--overwrite")).stderr, /lost key/);
    assert.equal((await run("b.dcm", "--key", `${folder}/key`)).code, 0);
    assert.equal((await run("b.dcm", "--key", `${folder}/key`)).code, 0, "the same result again is no conflict");
    const [one, other, ...rest] = pathsIn(`${folder}/out`).map((name) => name.replace(/[^/]*$/, ""));
    assert.deepEqual([one, rest], [other, []]);
    const different = ["b.dcm", "--key", `${folder}/key`, "--retain-full-dates"] as const;
    assert.match((await run(...different)).stderr, /exists with other content/);
    assert.equal((await run(...different, "--overwrite")).code, 0);
    assert.equal((await cli(["deidentify", "--new-key", `${folder}/second`])).code, 0);
    assert.notEqual(Deno.readTextFileSync(`${folder}/second`), Deno.readTextFileSync(`${folder}/key`));
  }));

Deno.test("the command writes the library's bytes, although its files' pixels share an array", () =>
  inTemporaryFolder(async (folder) => {
    const key = Deno.readTextFileSync(`${STORED}.key`), sides = [600, 600, 520, 600, 600];
    for (const [index, side] of sides.entries()) {
      const PixelData = new Uint8Array(side * side).fill(index + 1);
      write(`${folder}/in/${index}.dcm`, { ...image(side, side, { PixelData }), SOPInstanceUID: `1.2.3.4.${index}` });
    }
    const { code } = await cli(["deidentify", `${folder}/in`, "--out-dir", `${folder}/out`, "--key", `${STORED}.key`]);
    assert.equal(code, 0);
    for (const index of sides.keys()) {
      const input = dcm.unwrap(dcm.parse(Deno.readFileSync(`${folder}/in/${index}.dcm`)));
      const { file, path } = dcm.unwrap(await outcomeOf(input, { key }));
      assert.ok(equalBytes(Deno.readFileSync(`${folder}/out/${path}`), dcm.unwrap(dcm.encode(file))), `file ${index}`);
    }
  }));

Deno.test("of two files with one UID, a copy is skipped and other content fails", () =>
  inTemporaryFolder(async (folder) => {
    for (const [name, KVP] of [["a", 80], ["b", 80], ["c", 120]] as const) write(`${folder}/in/${name}`, { KVP });
    // The output folder lies in the input, and is not read again.
    const { code, stderr } = await cli(["deidentify", `${folder}/in`, "--out-dir", `${folder}/in/out`, "--overwrite"]);
    assert.deepEqual([code, stderr.split("\n").at(-2)], [40, "1 de-identified, 0 held back, 1 skipped, 1 failed"]);
    assert.deepEqual(pathsIn(`${folder}/in/out`).map((name) => dcm.get(read(`${folder}/in/out/${name}`), "KVP")), [80]);
  }));

Deno.test("a dry run writes nothing, lists the changes, and says that something is held back", () =>
  inTemporaryFolder(async (folder) => {
    write(`${folder}/in/a`, { InstitutionName: "La Mancha General" });
    write(`${folder}/in/b`, { BurnedInAnnotation: "YES" });
    const { code, stdout } = await cli(["deidentify", `${folder}/in`, "--out-dir", `${folder}/out`, "--dry-run"]);
    assert.deepEqual([code, exists(`${folder}/out`)], [81, false]);
    assert.match(stdout, /^removed +1 {2}InstitutionName$/m);
    const json = JSON.parse((await cli(["deidentify", `${folder}/in`, "--dry-run", "--report", "-"])).stdout);
    assert.deepEqual([json.dryRun, json.counts["held-back"]], [true, 1]);
  }));

Deno.test("a preset gives options, rules, rectangles and pseudonyms", () =>
  inTemporaryFolder(async (folder) => {
    write(`${folder}/a`, { Modality: "US", StudyDescription: "Trial", KVP: 80 });
    Deno.writeTextFileSync(`${folder}/names.csv`, "PatientID;Pseudonym\r\nMRN-40417;S-1\r\n");
    const lines = [
      "[[deidentify]]",
      "[trial]",
      "retain-full-dates = yes",
      "keep = StudyDescription",
      "remove = KVP",
      "  Modality",
      "set = StudyID=a=b",
      "black-out = 0,0,2,1@2x2",
      `pseudonyms = ${folder}/names.csv`,
    ];
    Deno.writeTextFileSync(`${folder}/site.cfg`, lines.join("\n"));
    const { code, stderr } = await cli([
      "deidentify",
      `${folder}/a`,
      "--out-dir",
      `${folder}/out`,
      "--config",
      `${folder}/site.cfg`,
      "--preset",
      "trial",
    ]);
    assert.equal(code, 0, stderr);
    const dataset = read(findFiles(`${folder}/out`)[0].path);
    const keywords = ["StudyDate", "StudyDescription", "KVP", "Modality", "StudyID", "PatientID", "PixelData"] as const;
    assert.deepEqual(keywords.map((keyword) => dcm.get(dataset, keyword)), [
      "20240229",
      "Trial",
      undefined,
      undefined,
      "a=b",
      "S-1",
      Uint8Array.of(0, 0, 9, 9),
    ]);
  }));

Deno.test("a command line that would share a secret or lose an input does nothing", () =>
  inTemporaryFolder(async (folder) => {
    write(`${folder}/in/a`, {});
    const out = ["--out-dir", `${folder}/out`];
    const cases: [string[], RegExp][] = [
      [[], /--out-dir DIR, or --dry-run/],
      [["--out-dir", folder], /lies in the output folder/],
      [[...out, "--mapping", `${folder}/out/map.csv`], /would be shared/],
      [[...out, "--new-key", `${folder}/in/../out/key`], /would be shared/],
      [[...out, "--report", `${folder}/in/a`, "--overwrite"], /would replace it/],
      [[...out, "--report", `${folder}/x`, "--new-key", `${folder}/x`], /the same file/],
      [[...out, "--key", `${folder}/in/a`], /not a de-identification key/],
      [[...out, "--new-key", `${folder}/key`, "--remove", "PatientNmae"], /neither a keyword/],
      [[...out, "--allow", "everything"], /must be one of/],
      [[...out, "--black-out", "1,2,3"], /X,Y,W,H/],
    ];
    for (const [args, message] of cases) {
      const { code, stderr } = await cli(["deidentify", `${folder}/in`, ...args]);
      assert.match(stderr, message);
      assert.deepEqual([code, pathsIn(folder)], [1, ["in/a"]]);
    }
  }));
