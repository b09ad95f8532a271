import { attempt, fail, type Result } from "../../core/result.ts";
import type { HashAlgorithm } from "../algorithms.ts";
import { algorithm, type Der, INTEGER, integer, members, octets, optional, readDer, SEQUENCE } from "../asn1/der.ts";
import { derInteger, derNull, derOctets, derOid, derSequence } from "../asn1/der_write.ts";
import { fromHex } from "../asn1/octets.ts";
import { type PemOrDer, readBlocks } from "../asn1/pem.ts";
import { type PrivateKey, readPlainKey } from "./private_key.ts";

/** The most PBKDF2 iterations that a key file may ask for. */
export const MAX_ITERATIONS = 2_000_000;
/** The most that scrypt's `128 * N * r * p` may come to: its memory, times its passes. */
const MAX_SCRYPT_WORK = 64 * 1024 * 1024;

const PBES2 = "1.2.840.113549.1.5.13";
const PBKDF2 = "1.2.840.113549.1.5.12";
const SCRYPT = "1.3.6.1.4.1.11591.4.11";
const HMAC_SHA256 = "1.2.840.113549.2.9";
const AES_256_CBC = "2.16.840.1.101.3.4.1.42";

const HMACS: Readonly<Record<string, HashAlgorithm | undefined>> = {
  "1.2.840.113549.2.7": "SHA1",
  "1.2.840.113549.2.8": "SHA224",
  [HMAC_SHA256]: "SHA256",
  "1.2.840.113549.2.10": "SHA384",
  "1.2.840.113549.2.11": "SHA512",
};

const CIPHERS = [
  { name: "AES-128-CBC", id: "2.16.840.1.101.3.4.1.2", cipher: "AES", keyLength: 16, block: 16 },
  { name: "AES-192-CBC", id: "2.16.840.1.101.3.4.1.22", cipher: "AES", keyLength: 24, block: 16 },
  { name: "AES-256-CBC", id: AES_256_CBC, cipher: "AES", keyLength: 32, block: 16 },
  { name: "DES-EDE3-CBC", id: "1.2.840.113549.3.7", cipher: "3DES", keyLength: 24, block: 8 },
] as const;

/** How a password becomes a cipher key. `openssl` is the single MD5 pass of PEM files with a DEK-Info header. */
export type Derivation =
  | { readonly type: "openssl"; readonly salt: Uint8Array }
  | { readonly type: "pbkdf2"; readonly salt: Uint8Array; readonly iterations: number; readonly hash: HashAlgorithm }
  | { readonly type: "scrypt"; readonly salt: Uint8Array; readonly N: number; readonly r: number; readonly p: number };

/** A private key that still needs its password. Both ciphers run in CBC mode. */
export interface EncryptedKey {
  readonly type: "encrypted";
  readonly derivation: Derivation;
  readonly cipher: "AES" | "3DES";
  readonly keyLength: number;
  readonly iv: Uint8Array;
  readonly data: Uint8Array;
}

function encryptedKey(cipherName: string, iv: Uint8Array, data: Uint8Array, derivation: Derivation): EncryptedKey {
  const found = CIPHERS.find(({ name, id }) => name === cipherName || id === cipherName);
  if (!found) throw new Error(`its cipher ${cipherName.slice(0, 40)} is not supported: use AES or 3DES in CBC mode`);
  if (iv.length !== found.block || data.length === 0 || data.length % found.block !== 0) {
    throw new Error("the encrypted data is damaged");
  }
  return { type: "encrypted", derivation, cipher: found.cipher, keyLength: found.keyLength, iv, data };
}

function readDerivation(identifier: Der | undefined): Derivation {
  const { id, parameters } = algorithm(identifier);
  if (id !== PBKDF2 && id !== SCRYPT) throw new Error(`its key derivation ${id} is not supported`);
  const fields = members(parameters);
  const salt = octets(fields.shift());
  const count = (): number => {
    const value = Number(integer(fields.shift()));
    if (value === 0) throw new Error("a key derivation parameter is zero");
    return value;
  };
  if (id === SCRYPT) {
    const N = count(), r = count(), bits = Math.log2(N);
    // RFC 7914 section 2.
    if (bits % 1 !== 0 || bits < 1 || bits >= 16 * r) throw new Error(`scrypt cannot have a cost of ${N}`);
    return { type: "scrypt", salt, N, r, p: count() };
  }
  const iterations = count();
  optional(fields, INTEGER);
  const hash = fields.length > 0 ? HMACS[algorithm(fields[0]).id] : "SHA1";
  if (!hash) throw new Error(`its PBKDF2 function ${algorithm(fields[0]).id} is not supported`);
  return { type: "pbkdf2", salt, iterations, hash };
}

function readKey(input: PemOrDer): PrivateKey | EncryptedKey {
  const [{ headers, der }] = readBlocks(input, /^((RSA|DSA|EC|ENCRYPTED) )?PRIVATE KEY$/, "private key");
  const dekInfo = headers.get("dek-info");
  if (dekInfo !== undefined) {
    const [name, hex = ""] = dekInfo.toUpperCase().split(",").map((part) => part.trim());
    const iv = fromHex(hex);
    return encryptedKey(name, iv, der, { type: "openssl", salt: iv.subarray(0, 8) });
  }
  const [scheme, data] = members(readDer(der));
  if (scheme?.tag !== SEQUENCE) return readPlainKey(der);
  const { id, parameters } = algorithm(scheme);
  if (id !== PBES2) throw new Error(`its encryption ${id} is not supported: convert it with openssl pkcs8 -topk8`);
  const [derivation, encryption] = members(parameters);
  const cipher = algorithm(encryption);
  return encryptedKey(cipher.id, cipher.parameters?.content ?? der, octets(data), readDerivation(derivation));
}

/** Reads the first private key of a PEM or DER file, as far as that goes without a password. */
export function readKeyFile(input: PemOrDer): Result<PrivateKey | EncryptedKey> {
  const key = attempt("key", "Cannot read the private key", () => readKey(input));
  if (!key.ok || key.value.type !== "encrypted") return key;
  const { derivation } = key.value;
  if (derivation.type === "pbkdf2" && derivation.iterations > MAX_ITERATIONS) {
    return fail("limit", `The private key asks for more than ${MAX_ITERATIONS} password iterations`);
  }
  if (derivation.type === "scrypt" && 128 * derivation.N * derivation.r * derivation.p > MAX_SCRYPT_WORK) {
    return fail("limit", `The private key asks for more than ${MAX_SCRYPT_WORK} bytes of scrypt work`);
  }
  return key;
}

/** Encodes an EncryptedPrivateKeyInfo for data under PBKDF2 with SHA-256 and AES-256. */
export function encodeEncryptedKey(salt: Uint8Array, iterations: number, iv: Uint8Array, data: Uint8Array): Uint8Array {
  const hmac = derSequence(derOid(HMAC_SHA256), derNull());
  const derivation = derSequence(derOid(PBKDF2), derSequence(derOctets(salt), derInteger(BigInt(iterations)), hmac));
  const scheme = derSequence(derivation, derSequence(derOid(AES_256_CBC), derOctets(iv)));
  return derSequence(derSequence(derOid(PBES2), scheme), derOctets(data));
}
