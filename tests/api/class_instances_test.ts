// An interface can be met by a class, whose getters are not among an object's keys.
import assert from "node:assert/strict";
import { fromJson, get, unwrap } from "../../core/mod.ts";

class Attribute {
  #members;
  constructor(members) {
    this.#members = members;
  }
  get vr() {
    return this.#members.vr;
  }
  get Value() {
    return this.#members.Value;
  }
  get InlineBinary() {
    return this.#members.InlineBinary;
  }
  get BulkDataURI() {
    return this.#members.BulkDataURI;
  }
}

Deno.test("fromJson reads an attribute whose members are getters", () => {
  const dataset = unwrap(fromJson({
    "00081140": new Attribute({ vr: "SQ", Value: [{ "00081155": new Attribute({ vr: "UI", Value: ["2.25.1"] }) }] }),
    "00280010": new Attribute({ vr: "US", Value: [512], BulkDataURI: "unknown" }),
    "00420011": new Attribute({ vr: "OB", InlineBinary: "AQI=" }),
    "7FE00010": new Attribute({ vr: "OB", BulkDataURI: "pixels" }),
  }, { bulkData: (uri) => uri === "pixels" ? Uint8Array.of(3, 4) : undefined }));
  assert.equal(get(get(dataset, "ReferencedImageSequence")[0], "ReferencedSOPInstanceUID"), "2.25.1");
  assert.equal(get(dataset, "Rows"), 512);
  assert.deepEqual([...get(dataset, "EncapsulatedDocument"), ...get(dataset, "PixelData")], [1, 2, 3, 4]);
});
