import assert from "node:assert/strict";
import { generateIdentity, listSignatures, removeAllSignatures } from "../../adapters/signing/mod.ts";
import { equalBytes } from "../../core/bytes.ts";
import { parse, unwrap } from "../../core/mod.ts";
import { cli } from "../support/cli.ts";
import { exists, inTemporaryFolder, ROOT, run, testWith } from "../support/peers.ts";
import { tools } from "./both_tools.ts";
import { bytesOf, edited, identity, image, signed } from "./fixtures.ts";
import { Pki } from "./pki.ts";

const SIGN = "+s ./key ./cert";

function scratch() {
  const pki = new Pki();
  pki.write("key", identity.keyPem);
  pki.write("cert", identity.certificatePem);
  pki.write("in", bytesOf(image()));
  return pki;
}

const signaturesIn = (bytes) => unwrap(listSignatures(unwrap(parse(bytes))));

testWith(["dcmsign"], "dcmsign accepts what a new key signs, straight away", () =>
  inTemporaryFolder(async (folder) => {
    Deno.writeFileSync(`${folder}/in.dcm`, bytesOf(image()));
    const deno = (script, ...args) =>
      run(Deno.execPath(), ["run", "-A", `${ROOT}cli/${script}`, ...args], { cwd: folder });
    assert.equal(deno("main.ts", "keygen").code, 0);
    assert.equal(deno("dcmsign.ts", "+s", "key.pem", "cert.pem", "in.dcm", "signed.dcm").code, 0);
    assert.equal(run("dcmsign", ["+rg", "+cf", "cert.pem", "signed.dcm"], { cwd: folder }).code, 0);
    assert.equal(deno("dcmsign.ts", "signed.dcm").code, 101);
    assert.equal(Deno.statSync(`${folder}/key.pem`).mode & 0o777, 0o600);
    assert.equal((await cli(["sign", "+rg", "+cf", `${folder}/cert.pem`, `${folder}/signed.dcm`])).code, 0);
  }));

Deno.test("keygen replaces nothing unless told to, and leaves both files or neither", async () => {
  using pki = scratch();
  const keygen = (...args) => cli(["keygen", "--type", "p-256", ...args]);
  assert.match((await keygen(pki.path("key"), pki.path("new"))).stderr, /--overwrite/);
  assert.equal((await keygen(pki.path("new"), pki.path("missing/cert"))).code, 40);
  assert.deepEqual([pki.text("key"), exists(pki.path("new"))], [identity.keyPem, false]);
  for (const bad of [["--type", "DSA"], ["--days", "0"], ["--name", ""]]) {
    assert.equal((await keygen("-", "-", ...bad)).code, 1);
  }
  assert.equal((await keygen("--overwrite", "--name", "Scanner 1", pki.path("key"), pki.path("./key"))).code, 0);
  await tools(pki).ours("+s ./key ./key ./in ./out");
  assert.equal(signaturesIn(pki.read("out"))[0].signer.subject, "/CN=Scanner 1");
});

Deno.test("the password comes from the prompt, a pipe or the command line", async () => {
  using pki = scratch();
  const { ours } = tools(pki);
  const { keyPem, certificatePem } = unwrap(await generateIdentity({ keyType: "P-256", password: "sésame" }));
  pki.write("key", keyPem);
  pki.write("cert", certificatePem);
  const typed = await ours(`${SIGN} ./in ./out`, { terminal: true, stdin: "no\x15séé\x7fsame\r" });
  assert.equal(typed.code, 0);
  assert.match(typed.stderr, /^Password for .*key: \n$/);
  assert.deepEqual((await ours(`+pw wrong +ps ${SIGN} ./in ./out`, { stdin: "sésame\r\n" })).stderr, "");
  assert.match((await ours(`${SIGN} ./in ./out`, { terminal: true, stdin: "s\x03" })).stderr, /cancelled/);
  assert.match((await ours(`${SIGN} ./in ./out`)).stderr, /standard input is empty/);
  assert.match((await ours(`${SIGN} - ./out`, { stdin: pki.read("in") })).stderr, /no password was given/);
});

Deno.test("no password is printed", async () => {
  using pki = scratch();
  pki.write("secret", "+pw hunter2");
  for (const given of ["+pw hunter2", "--use-passwd=hunter2", `@${pki.path("secret")}`]) {
    const { code, stdout, stderr } = await tools(pki).ours(`--arguments -ll trace ${given} ${SIGN} ./in ./out`);
    assert.equal(code, 0);
    assert.match(stderr, /\*\*\*' '\+s'/);
    assert.doesNotMatch(stdout + stderr, /hunter2/);
  }
});

Deno.test("a file is signed onto itself, and stays as it was if that fails", async () => {
  using pki = scratch();
  const { ours, expect } = tools(pki);
  const before = bytesOf(image({ PixelData: new Uint16Array(400_000).fill(7) }));
  pki.write("in", before);
  await expect(ours, 85, `${SIGN} -t StudyID +d ./dump ./in ./in`);
  await expect(ours, 85, `${SIGN} -tf /dev/null ./in ./in`);
  await expect(ours, 46, `${SIGN} +d ./missing/dump ./in ./in`);
  await expect(ours, 1, `${SIGN} +d ./in ./in ./out`);
  await expect(ours, 1, `${SIGN} +ts ./out ./uid ./in ./out`);
  await expect(ours, 1, `${SIGN} +d ././in ./in ./in`);
  await expect(ours, 1, `${SIGN} +d ././out ./in ./out`);
  await expect(ours, 1, `${SIGN} ./in ././key`);
  await expect(ours, 1, `${SIGN} --json +d - ./in ./out`);
  assert.deepEqual([pki.read("in"), exists(pki.path("dump"))], [before, false]);
  await expect(ours, 0, `${SIGN} ./in ./in`);
  await expect(ours, 0, "+rg --require-coverage +cf ./cert ./in");
});

Deno.test("the rightmost option wins, also from a command file", async () => {
  using pki = scratch();
  pki.write("options", `\ufeff+ra +ms +sp 3\r\n+s "${pki.path("key")}" "${pki.path("cert")}"\r\n`);
  const { code, stdout } = await tools(pki).ours(`+m5 @${pki.path("options")} +m3 -sp --json ./in ./out`);
  const [{ uid, macAlgorithm, purpose }] = signaturesIn(pki.read("out"));
  assert.deepEqual([code, JSON.parse(stdout).uid, macAlgorithm, purpose], [0, uid, "SHA384", undefined]);
});

Deno.test("standard input is signed and verified as a stream", async () => {
  using pki = scratch();
  const { ours } = tools(pki);
  for (const options of ["", "+tb"]) {
    const { bytes } = await ours(`${SIGN} ${options} - -`, { stdin: pki.read("in") });
    assert.equal((await ours("+rg +cf ./cert -", { stdin: bytes })).code, 0);
  }
  assert.equal((await ours(`${SIGN} - ./out`, { stdin: pki.read("in").subarray(0, -9) })).code, 20);
  const tail = bytesOf(edited(image(), '(7fe1,"PHANTOM",01)', "x", { vr: "LO" }));
  assert.equal((await ours(`${SIGN} - ./out`, { stdin: tail })).code, 85);
  assert.equal((await ours(`${SIGN} - ./missing/out`, { stdin: pki.read("in") })).code, 40);
  assert.equal(exists(pki.path("out")), false);
});

Deno.test("a file of many chunks goes through the real standard input unchanged", async () => {
  using pki = scratch();
  const file = image({ PixelData: new Uint16Array(2_000_000).map((_, index) => index % 65_521) });
  pki.write("in", bytesOf(file));
  const line = `"$0" run -A "$1" ${SIGN} +m2 - out < in`;
  assert.equal(run("sh", ["-c", line, Deno.execPath(), `${ROOT}cli/dcmsign.ts`], { cwd: pki.dir }).code, 0);
  assert.ok(equalBytes(bytesOf(removeAllSignatures(unwrap(parse(pki.read("out"))))), pki.read("in")));
  assert.equal((await tools(pki).ours("+rg +cf ./cert ./out")).code, 0);
});

Deno.test("a folder is verified file by file, and gets its worst exit code", async () => {
  using pki = scratch();
  const { ours, expect } = tools(pki);
  const good = await signed(image());
  Deno.mkdirSync(pki.path("study/series"), { recursive: true });
  await expect(ours, 21, "./study");
  pki.write("study/series/a.dcm", bytesOf(good));
  pki.write("study/notes.txt", "Nothing to see here.");
  const first = await ours("+rg +cf ./cert ./study", { terminal: true });
  assert.match(first.stderr, /1\/2 /);
  assert.deepEqual([first.code, first.stdout.split("\n")[1]], [0, "1 skipped, 1 verified"]);
  pki.write("study/cut.dcm", bytesOf(good).subarray(0, -9));
  await expect(ours, 20, "+rg +cf ./cert ./study");
  await expect(ours, 100, "+rg +cf ./cert +sd ./study ./in");
  pki.write("study/b.dcm", bytesOf(edited(good, "PatientID", "P2")));
  const { stdout } = await expect(ours, 101, "+rg +cf ./cert --json ./study");
  assert.deepEqual(JSON.parse(stdout).map(({ status }) => status), ["failed", "error", "verified"]);
  await expect(ours, 0, "+rg +cf ./cert --scan-pattern a.* ./study");
});

Deno.test("text from a file cannot act on the terminal", async () => {
  using pki = scratch();
  const path = "DigitalSignaturesSequence[0].DigitalSignaturePurposeCodeSequence[0].CodeMeaning";
  const file = edited(await signed(image({ SpecificCharacterSet: "ISO_IR 192" }), { purpose: 1 }), path, "@@@@@@@@");
  const bytes = bytesOf(file);
  bytes.set(
    [0x1b, 0x5b, 0x32, 0x4a, 0x0a, 0xc2, 0x9b],
    bytes.findLastIndex((_, at) => bytes.subarray(at, at + 8).join() === "64,".repeat(7) + 64),
  );
  pki.write("in", bytes);
  const { stderr } = await tools(pki).ours("-v +cf ./cert ./in");
  assert.match(stderr, /Signature purpose +: \\x1b\[2J\\n\\x9b/);
  const { stdout } = await tools(pki).ours("--json +cf ./cert ./in");
  assert.ok(!stdout.includes("\x9b") && JSON.parse(stdout).signatures[0].purpose.meaning.includes("\x9b"));
});
