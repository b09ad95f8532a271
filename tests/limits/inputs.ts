// Large and hostile inputs, built quickly, and the two things that can be demanded of them.
import assert from "node:assert/strict";
import { constants, deflateRawSync } from "node:zlib";
import * as dcm from "../../mod.ts";
import { concatBytes } from "../../core/bytes.ts";
import { sequenceElement } from "../../core/values/raw.ts";
import { assertFails } from "../support/results.ts";
import * as wire from "../support/wire.ts";

export type Case = () => unknown;

export const MiB = 2 ** 20;

export const join = (...pieces: Uint8Array[]): Uint8Array => concatBytes(pieces);

export function repeat(piece: wire.Piece, count: number): Uint8Array {
  const one = wire.bytes(piece), all = new Uint8Array(one.length * count);
  all.set(one);
  for (let filled = one.length; filled < all.length; filled *= 2) all.copyWithin(filled, 0, filled);
  return all;
}

export function many<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** A deflated file of `head` and then `count` times `piece`. A flush keeps the pieces apart, so only one is deflated. */
export function bomb(head: Uint8Array, piece: Uint8Array, count: number): Uint8Array {
  const stored = (bytes: Uint8Array, last: number) =>
    wire.bytes([last], wire.u16(bytes.length), wire.u16(~bytes.length), bytes);
  const start = wire.part10(dcm.TransferSyntax.DeflatedExplicitVRLittleEndian, stored(head, 0));
  return join(
    start,
    repeat(deflateRawSync(piece, { finishFlush: constants.Z_FULL_FLUSH }), count),
    stored(new Uint8Array(0), 1),
  );
}

/** A file with these elements in the place of its own. */
export function withElements(
  file: Pick<dcm.DicomFile, "dataset" | "transferSyntax">,
  ...elements: dcm.Element[]
): dcm.DicomFile {
  return { warnings: [], ...file, dataset: elements.reduce(dcm.putElement, file.dataset) };
}

export function sequence(key: dcm.Keyword | number, count: number, item: dcm.Dataset): dcm.Element {
  return sequenceElement(key, many(count, () => item));
}

/** The action must fail with this kind and message. */
export function refused(
  kind: dcm.ErrorKind,
  message: RegExp,
  action: () => dcm.Result<unknown> | Promise<dcm.Result<unknown>>,
): Case {
  return async () => assertFails(await action(), kind, message);
}

/** The action must work. */
export function handled(action: () => dcm.Result<unknown> | Promise<dcm.Result<unknown>>): Case {
  return async () => {
    const result = await action();
    assert.ok(result.ok, result.ok ? "" : result.error.message.slice(0, 500));
  };
}
