/** Bytes as lower-case hexadecimal digits. */
export function toHex(bytes: Uint8Array): string {
  let text = "";
  for (const byte of bytes) text += byte.toString(16).padStart(2, "0");
  return text;
}

/** The bytes of an even number of hexadecimal digits. */
export function fromHex(text: string): Uint8Array {
  return Uint8Array.from({ length: text.length >> 1 }, (_, index) => parseInt(text.substr(index * 2, 2), 16));
}

/** Reads bytes as an unsigned big-endian number. */
export function toBigInt(bytes: Uint8Array): bigint {
  return bytes.length === 0 ? 0n : BigInt(`0x${toHex(bytes)}`);
}

/** Writes a non-negative number big-endian, in at least `length` bytes. */
export function fromBigInt(value: bigint, length = 1): Uint8Array {
  const digits = value.toString(16);
  return fromHex(digits.padStart(Math.max(length * 2, digits.length + (digits.length & 1)), "0"));
}

/** The number of bits in a positive number. */
export function bitLength(value: bigint): number {
  return value.toString(2).length;
}

/** The number of bytes in a positive number. */
export function byteLength(value: bigint): number {
  return Math.ceil(bitLength(value) / 8);
}
