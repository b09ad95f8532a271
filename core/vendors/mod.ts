/**
 * The private attributes of scanners' vendors, as DCMTK and GDCM list them. Nothing else in the library reads with
 * them unless you pass {@link vendorDictionary} as its `dictionary`.
 *
 * @module
 */
import { checkFileOrDataset, demand } from "../arguments.ts";
import type { Dataset, DicomFile } from "../dataset/types.ts";
import type { Dictionary } from "../dictionary/dictionary.ts";
import { DCMTK_PRIVATE } from "./generated/dcmtk.ts";
import { GDCM_PRIVATE } from "./generated/gdcm.ts";
import { unpackVendors } from "./unpack.ts";
import { creatorsIn } from "../dataset/private.ts";

/**
 * Makes a dictionary of vendors' private attributes. Given a file or a dataset, it holds only the creators which are
 * found there, and is much quicker to make. Otherwise it holds them all: make that once, and keep it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { lookUpTag } from "@dcmkit/dcmkit";
 * import { vendorDictionary } from "@dcmkit/dcmkit/vendors";
 * assert.equal(lookUpTag(0x00291010, vendorDictionary(), "SIEMENS CSA HEADER")?.keyword, "CSAImageHeaderInfo");
 * ```
 */
export function vendorDictionary(input?: DicomFile | Dataset): Dictionary {
  if (input !== undefined) demand(checkFileOrDataset(input));
  const creators = input && creatorsIn("dataset" in input ? input.dataset : input);
  return unpackVendors([DCMTK_PRIVATE, GDCM_PRIVATE], creators);
}
