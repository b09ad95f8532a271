import { byteLength, toBigInt } from "../../../sign/asn1/octets.ts";
import { randomBytes } from "../../random.ts";

export { invert, pow } from "@noble/curves/abstract/modular.js";

/** A secret number from 1 to `limit - 1`. The 16 spare bytes make the bias of the remainder negligible. */
export function randomBelow(limit: bigint): bigint {
  return toBigInt(randomBytes(byteLength(limit) + 16)) % (limit - 1n) + 1n;
}
