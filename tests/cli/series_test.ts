import assert from "node:assert/strict";
import { writeDicomFile } from "../../adapters/files/mod.ts";
import { loadVolume, openVolumeFile } from "../../adapters/series.ts";
import { createFile, parse, readParametricMap, setAll, unwrap } from "../../mod.ts";
import { AFFINE, fileBytes, slice, turned } from "../series/fixtures.ts";
import { cli } from "../support/cli.ts";
import { exists, inTemporaryFolder } from "../support/peers.ts";

function withFiles(files, body) {
  return inTemporaryFolder(async (folder) => {
    Deno.mkdirSync(`${folder}/in`);
    for (const [index, file] of files.entries()) unwrap(await writeDicomFile(`${folder}/in/${index}.dcm`, file));
    await body(`${folder}/in`, folder);
  });
}

async function ends(args, code, message) {
  const outcome = await cli(["series", ...args]);
  assert.match(outcome.stdout + outcome.stderr, message);
  assert.equal(outcome.code, code);
}

const load = async (path) => unwrap(await loadVolume(unwrap(await openVolumeFile(Deno.readFileSync(path)))));
const stack = (more = {}) => [2, 0, 1].map((z) => slice(z, more));

Deno.test("series list shows geometry, problems and strays, as text and as JSON", () =>
  withFiles([...stack({ SeriesDescription: "T1" }), slice(5)], async (input) => {
    Deno.writeTextFileSync(`${input}/notes\x1b.txt`, "Notes");
    const { code, stdout } = await cli(["series", "list", input]);
    assert.equal(code, 0);
    assert.match(
      stdout,
      /Series MR "T1": 4 files\n +2.25.2\n +4 axial slices of 3 x 2, 0.5 x 0.75 x 2 mm\n +! There is a gap/,
    );
    assert.match(stdout, /Passed over .*notes.*\n1 patient, 1 study, 1 series, 4 files, 1 problem, 1 passed over\n$/);
    assert.ok(!stdout.includes("\x1b"));
    const json = await cli(["series", "list", "--json", "--strict", input]),
      { patients, strays } = JSON.parse(json.stdout);
    const [{ files, stacks, problems }] = patients[0].studies[0].series;
    assert.deepEqual(files, [1, 2, 0, 3].map((name) => `${input}/${name}.dcm`));
    assert.deepEqual([json.code, stacks[0].affine, problems[0].kind, strays.length], [80, AFFINE, "gap", 1]);
    await ends(["list", input, `${input}/absent`], 20, /! Cannot read .*absent/);
  }));

Deno.test("series volume asks which series, and writes real values in every format", () =>
  withFiles([
    ...stack({ RescaleSlope: 2, RescaleIntercept: -7 }),
    ...stack({ SeriesInstanceUID: "2.25.9", SeriesNumber: 4 }),
  ], async (input, folder) => {
    await ends(
      ["volume", input, `${folder}/a.nii`],
      1,
      /2 series. Pick one with --series: 2.25.2 \(MR, 3 files\); 2.25.9/,
    );
    await ends(["volume", "--series", "5", input, `${folder}/a.nii`], 21, /no series "5"/);
    for (const name of ["a.nii", "a.nii.gz", "a.nrrd", "a.npy"]) {
      for (const [options, last] of [[["2.25.2"], 43], [["2.25.2", "--stored-values"], 25], [["4"], 25]]) {
        await ends(["volume", "--overwrite", "--series", ...options, input, `${folder}/${name}`], 0, /^$/);
        assert.equal((await load(`${folder}/${name}`)).values[17], last);
      }
    }
    await ends(["volume", "--series", "4", input, `${folder}/a.nii`], 40, /a.nii exists already.*--overwrite/);
    await ends(["volume", input, `${input}/0.dcm`], 1, /must end in .nii/);
    await ends(["volume", "--format", "nii", "--series", "4", input, `${input}/0.dcm`], 1, /is a DICOM file/);
  }));

Deno.test("series volume keeps large slices apart, although they share arrays and are written in the background", () => {
  const size = 512 * 512, storedAt = (z, at) => (at * 7 + z * 301) % 4096, depths = [0, 1, 2, 3, 4, 6, 7, 8];
  const large = (z) => {
    const PixelData = new Uint16Array(size).map((_, at) => storedAt(z, at));
    return createFile(unwrap(setAll(slice(z).dataset, { Rows: 512, Columns: 512, PixelData, RescaleIntercept: -9 })));
  };
  return withFiles(depths.map(large), async (input, folder) => {
    for (const name of ["a.nii", "a.nii.gz", "a.npy"]) {
      await ends(["volume", "--allow", "gap", input, `${folder}/${name}`], 0, /gap/);
      const { values } = await load(`${folder}/${name}`);
      const expected = (at) => (Math.floor(at / size) === 5 ? 0 : storedAt(Math.floor(at / size), at % size)) - 9;
      assert.deepEqual([values.length, values.findIndex((value, at) => value !== expected(at))], [9 * size, -1], name);
    }
  });
});

Deno.test("a last slice that has lost its series' UID is not left out unasked", () =>
  withFiles([...stack(), slice(3, { SeriesInstanceUID: null })], async (input, folder) => {
    await ends(["volume", input, `${folder}/a.nii`], 20, /3.dcm may be one of the slices.*no SeriesInstanceUID/);
    await ends(["volume", "--allow", "damaged", input, `${folder}/a.nii`], 0, /Skipping .*3.dcm/);
  }));

Deno.test("series volume writes nothing for a gap or a damaged slice, and says what would allow it", () =>
  withFiles([...stack(), slice(4)], async (input, folder) => {
    const output = `${folder}/a.nrrd`;
    await ends(["volume", input, output], 80, /There is a gap.*use --allow gap\n/);
    Deno.truncateSync(`${input}/3.dcm`, Deno.statSync(`${input}/3.dcm`).size - 4);
    await ends(["volume", input, output], 20, /3.dcm may be one of the slices.*--allow damaged/);
    assert.ok(!exists(output));
    await ends(["volume", "--allow", "damaged", input, output], 0, /Skipping .*3.dcm/);
    assert.deepEqual((await load(output)).shape, [3, 2, 3]);
  }));

Deno.test("an empty file that is named like a slice stops a volume and a join, and other empty files do not", () =>
  withFiles(stack(), async (input, folder) => {
    for (const at of [0, 1, 2]) Deno.renameSync(`${input}/${at}.dcm`, `${input}/Z0${at}`);
    for (const name of [".keep", "._Z00", "._0.dcm", "notes1.txt"]) Deno.writeTextFileSync(`${input}/${name}`, "");
    await ends(["volume", input, `${folder}/whole.nii`], 0, /Skipping/);
    for (const [name, size] of [["Z10", 0], ["Z03", 4096], ["last.DCM", 100]] as const) {
      Deno.writeFileSync(`${input}/${name}`, new Uint8Array(size));
      const message = new RegExp(`${name} may be one of the slices.*--allow damaged`);
      await ends(["volume", input, `${folder}/a.nii`], 20, message);
      await ends(["join", input, `${folder}/a.dcm`], 20, message);
      Deno.removeSync(`${input}/${name}`);
    }
  }));

Deno.test("volumes of different geometry get numbered files, which replace none unasked", () =>
  withFiles([...stack(), ...stack({ PixelSpacing: [1, 1] })], async (input, folder) => {
    await ends(["volume", input, `${folder}/a.nii.gz`], 0, /2 volumes/);
    assert.deepEqual([
      (await load(`${folder}/a_1.nii.gz`)).affine[0][0],
      (await load(`${folder}/a_2.nii.gz`)).affine[0][0],
    ], [0.5, 1]);
    await ends(["volume", input, `${folder}/a.nii.gz`], 40, /--overwrite/);
  }));

Deno.test("pmap create lays a NIfTI volume by its geometry, and refuses one from elsewhere", () =>
  withFiles(stack(), async (input) => {
    const volume = { shape: [3, 2, 3], values: Int16Array.from({ length: 18 }, (_, i) => i), affine: AFFINE };
    const create = async (array) =>
      cli(["pmap", "create", "--label", "T1", "--units", "ms", input, "-", "-"], {
        stdin: await fileBytes(array, "nii.gz"),
      });
    const made = await create(turned(volume, [1, 0, 2], [true, true, false]));
    assert.equal(made.code, 0, made.stderr);
    assert.deepEqual([...unwrap(await unwrap(readParametricMap(unwrap(parse(made.bytes)))).readFrame(2))], [
      12,
      13,
      14,
      15,
      16,
      17,
    ]);
    const output = `${input}/../map.nrrd`;
    assert.equal((await cli(["pmap", "export", "--stored-values", "-", output], { stdin: made.bytes })).code, 0);
    assert.deepEqual(await load(output), { ...volume, warnings: [] });
    const shifted = await create({ ...volume, affine: AFFINE.with(2, [0, 0, 2, 1]) });
    assert.match(shifted.stderr, /another grid/);
    assert.deepEqual([shifted.code, shifted.bytes.length], [80, 0]);
  }));
