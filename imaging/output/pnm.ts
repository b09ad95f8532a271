import { bytesOf, swapBytes } from "../../core/bytes.ts";
import { type Raster, rasterChannels } from "./raster.ts";

function header(raster: Raster, grey: string, color: string): Uint8Array {
  const magic = rasterChannels(raster) === 1 ? grey : color;
  return new TextEncoder().encode(`${magic}\n${raster.columns} ${raster.rows}\n${2 ** raster.bits - 1}\n`);
}

/** The bytes of samples of up to 16 bits, high byte first, as PNM and PNG have them. */
export function bigEndianBytes({ samples }: Raster): Uint8Array {
  return samples instanceof Uint8Array ? samples : swapBytes(bytesOf(samples), samples.BYTES_PER_ELEMENT);
}

/** Makes a raw PGM or PPM file from a plain raster of up to 16 bits. */
export function encodeRawPnm(raster: Raster): Uint8Array<ArrayBuffer> {
  const head = header(raster, "P5", "P6"), body = bigEndianBytes(raster);
  const file = new Uint8Array(head.length + body.length);
  file.set(head);
  file.set(body, head.length);
  return file;
}

/** Makes an ASCII PGM or PPM file from a plain raster, in lines of at most the 70 characters that the format allows. */
export function encodeAsciiPnm(raster: Raster): Uint8Array<ArrayBuffer> {
  const { samples } = raster;
  const head = header(raster, "P2", "P3");
  const field = String(2 ** (8 * samples.BYTES_PER_ELEMENT) - 1).length + 1, perLine = Math.floor(70 / field);
  const file = new Uint8Array(head.length + samples.length * field);
  file.set(head);
  let at = head.length;
  for (let index = 0; index < samples.length; index++) {
    const digits = String(samples[index]);
    for (let digit = 0; digit < digits.length; digit++) file[at++] = digits.charCodeAt(digit);
    file[at++] = (index + 1) % perLine === 0 || index + 1 === samples.length ? 0x0a : 0x20;
  }
  return file.slice(0, at);
}
