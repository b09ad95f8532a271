import assert from "node:assert/strict";
import { encode, has, parse, unwrap } from "../../core/mod.ts";
import { flipImage, putImages, readImages, rotateImage, scaleImage } from "../../imaging/mod.ts";
import { imageFile, levels } from "./support.ts";

export const uid = { sopInstanceUid: "2.25.2" };
export const frames = async (file) => (await Array.fromAsync(readImages(file))).map(unwrap);

/** Changes each frame, writes them all back, and reads the encoded result. */
export async function rewritten(file, change = (image) => ({ ok: true, value: image }), options = {}) {
  const images = (await frames(file)).map((image) => unwrap(change(image)));
  const written = unwrap(parse(unwrap(encode(unwrap(putImages(file, images, { ...uid, ...options }))))));
  assert.deepEqual((await frames(written)).map((image) => levels(image)), images.map((image) => levels(image)));
  return written.dataset;
}

/** Writes back some frames of a file of five, each 2 x 2. */
export async function put(attributes, change = (image) => ({ ok: true, value: image }), indexes = [0, 1, 2, 3, 4]) {
  const file = imageFile(new Uint8Array(20).fill(1), { Rows: 2, NumberOfFrames: 5, ...attributes });
  const images = await frames(file);
  return putImages(file, indexes.map((index) => unwrap(change(images[index]))), uid);
}

/** Checks that the warnings name exactly these attributes, and that none is left at any depth. */
export function assertDropped(result, keywords) {
  const { dataset, warnings } = unwrap(result);
  assert.deepEqual(warnings.map(({ path }) => path).sort(), keywords.toSorted());
  const holds = (item, keyword) =>
    has(item, keyword) || item.elements.some(({ items = [] }) => items.some((inner) => holds(inner, keyword)));
  assert.deepEqual(keywords.filter((keyword) => holds(dataset, keyword)), []);
}

export const mirror = (image) => flipImage(image, "horizontal");
export const turn = (image) => rotateImage(image, 90);
export const halve = (image) => scaleImage(image, { xFactor: 0.5 });
