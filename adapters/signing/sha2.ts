// Importing the library's module lazily would make bundlers keep all of it.
export { sha224, sha256, sha384, sha512 } from "@noble/hashes/sha2.js";
