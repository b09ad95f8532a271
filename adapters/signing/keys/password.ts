import { pbkdf2Async } from "@noble/hashes/pbkdf2.js";
import { concatBytes } from "../../../core/bytes.ts";
import { describeThrown, fail, ok, type Result } from "../../../core/result.ts";
import { type Derivation, encodeEncryptedKey, type EncryptedKey } from "../../../sign/keys/key_file.ts";
import { type PrivateKey, readPlainKey, UnsupportedKey } from "../../../sign/keys/private_key.ts";
import { randomBytes } from "../../random.ts";
import { portableHash } from "../hashes.ts";
import { nativeCrypto } from "../native.ts";

/** For keys that dcmkit writes. */
const ITERATIONS = 600_000;

/** The little that is used of `des.js`, which has no types. */
interface Des {
  readonly EDE: unknown;
  readonly CBC: {
    instantiate(cipher: unknown): {
      create(options: object): { update(data: Uint8Array): number[]; final(): number[] };
    };
  };
}

/** A cipher that has its key and its input. */
type Run = () => Uint8Array | Promise<Uint8Array>;

async function deriveKey(derivation: Derivation, password: Uint8Array, length: number): Promise<Uint8Array> {
  const { salt } = derivation;
  if (derivation.type === "scrypt") {
    const { N, r, p } = derivation, native = nativeCrypto();
    if (!native) throw new Error("scrypt needs node:crypto: encrypt the key with PBKDF2");
    // Reading the key has already limited the work.
    return native.scryptSync(password, salt, length, { N, r, p, maxmem: 2 ** 30 });
  }
  if (derivation.type === "openssl") {
    const md5 = await portableHash("MD5");
    const first = md5(concatBytes([password, salt]));
    return concatBytes([first, md5(concatBytes([first, password, salt]))]).subarray(0, length);
  }
  const { hash, iterations } = derivation;
  try {
    const base = await crypto.subtle.importKey("raw", Uint8Array.from(password), "PBKDF2", false, ["deriveBits"]);
    const parameters = { name: "PBKDF2", hash: hash.replace("SHA", "SHA-"), salt: Uint8Array.from(salt), iterations };
    return new Uint8Array(await crypto.subtle.deriveBits(parameters, base, length * 8));
  } catch {
    // WebCrypto has no SHA-224, is absent from insecure pages, and caps the iterations in Workers.
    return pbkdf2Async(await portableHash(hash), password, salt, { c: iterations, dkLen: length });
  }
}

/** Throws where the runtime lacks the cipher. What it returns throws for bad padding. */
async function aesCbc(use: "encrypt" | "decrypt", secret: Uint8Array, iv: Uint8Array, data: Uint8Array): Promise<Run> {
  if (!crypto.subtle) throw new Error("AES needs WebCrypto, which a page has only on HTTPS or localhost");
  const key = await crypto.subtle.importKey("raw", Uint8Array.from(secret), "AES-CBC", false, [use]);
  const parameters = { name: "AES-CBC", iv: Uint8Array.from(iv) };
  return async () => new Uint8Array(await crypto.subtle[use](parameters, key, Uint8Array.from(data)));
}

async function decipher({ cipher, iv, data }: EncryptedKey, key: Uint8Array): Promise<Run> {
  if (cipher === "AES") return await aesCbc("decrypt", key, iv, data);
  const { CBC, EDE } = (await import("des.js")).default as Des;
  const des = CBC.instantiate(EDE).create({ type: "decrypt", key, iv });
  return () => Uint8Array.from([...des.update(data), ...des.final()]);
}

/** Opens an encrypted key. CBC has no check of its own, so a wrong password shows as a result that is no key. */
export async function decryptKey(encrypted: EncryptedKey, password: Uint8Array): Promise<Result<PrivateKey>> {
  const decrypt = await decipher(encrypted, await deriveKey(encrypted.derivation, password, encrypted.keyLength));
  try {
    return ok(readPlainKey(await decrypt()));
  } catch (thrown) {
    if (thrown instanceof UnsupportedKey) return fail("key", `Cannot read the private key: ${describeThrown(thrown)}`);
    return fail("password", "The password for the private key is wrong");
  }
}

/** Encrypts a PKCS #8 key with PBKDF2 and AES-256. */
export async function encryptKey(pkcs8: Uint8Array, password: Uint8Array): Promise<Uint8Array> {
  const [salt, iv] = [randomBytes(16), randomBytes(16)];
  const key = await deriveKey({ type: "pbkdf2", hash: "SHA256", iterations: ITERATIONS, salt }, password, 32);
  const encrypt = await aesCbc("encrypt", key, iv, pkcs8);
  return encodeEncryptedKey(salt, ITERATIONS, iv, await encrypt());
}
