import assert from "node:assert/strict";
import { get, parse, unwrap } from "../../../core/mod.ts";
import { libjpegTurbo } from "../../support/libjpeg_turbo.ts";
import { corpusNames, corpusPath, testWith } from "../../support/peers.ts";
import { agree, decodedByPeers, decodedByUs, PEERS } from "./support.ts";

const read = (name: string) => parse(Deno.readFileSync(corpusPath(name)));
const values = async (name: string, options = {}) => unwrap(await decodedByUs(unwrap(read(name)), options)).digest;

testWith([...PEERS, "corpus"], "every corpus image that a peer decodes has the peer's stored values", async () => {
  const names = corpusNames(), results = await decodedByPeers(names.map(corpusPath));
  let compared = 0;
  for (const [index, name] of names.entries()) {
    if (results[index].length === 0) continue;
    const file = unwrap(read(name)), ours = unwrap(await decodedByUs(file));
    // Where the peers disagree with each other, DCMTK decides.
    const theirs = results[index].find(({ peer }) => peer === "DCMTK") ?? results[index][0];
    assert.ok(agree(ours, theirs, file.transferSyntax), `${name} differs from ${theirs.peer}`);
    compared++;
  }
  assert.ok(compared >= 169, `${compared}`);
});

testWith(
  ["corpus"],
  "images that no peer decodes, or that peers disagree on, equal their uncompressed twins",
  async () => {
    assert.equal(await values("pydicom-data/liver_rle.dcm"), await values("pydicom-data/liver.dcm"));
    assert.equal(
      await values("pydicom-data/liver_nonbyte_aligned_rle.dcm"),
      await values("pydicom-data/liver_nonbyte_aligned.dcm"),
    );
    assert.equal(
      await values("pydicom/rtdose_expb.dcm", { wholeCellByteOrder: true }),
      await values("pydicom/rtdose.dcm"),
    );
  },
);

testWith(["corpus"], "the TypeScript JPEG decoder gives libjpeg-turbo's values on every lossy JPEG", async () => {
  const names = corpusNames().filter((name) => {
    const file = read(name);
    return file.ok && file.value.transferSyntax.endsWith(".4.50") && get(file.value.dataset, "Rows");
  });
  assert.ok(names.length >= 14);
  for (const name of names) assert.equal(await values(name, { codecs: libjpegTurbo }), await values(name), name);
});
