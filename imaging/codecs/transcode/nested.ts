// Pixel data within items, such as icons. Every transfer syntax allows it to be uncompressed, so it is made so.
import { readEach } from "../../../core/byte_source.ts";
import { concatBytes } from "../../../core/bytes.ts";
import { getElement, mapElements, putElement } from "../../../core/dataset/elements.ts";
import type { Dataset, Element } from "../../../core/dataset/types.ts";
import { nameOf } from "../../../core/dictionary/dictionary.ts";
import { PIXEL_DATA } from "../../../core/dictionary/tag.ts";
import { ok, reasonOf, type Result, under } from "../../../core/result.ts";
import { padded, rawElement } from "../../../core/values/raw.ts";
import type { Recoding } from "./recode_frames.ts";
import { recodePixels } from "./recode_pixels.ts";

/** Whether a dataset has compressed data at any depth. */
export function holdsCompressed({ elements }: Dataset): boolean {
  return elements.some((element) =>
    element.kind === "encapsulated" || element.kind === "sequence" && element.items.some(holdsCompressed)
  );
}

/** Decompresses an item's own pixels. In a private sequence, those that cannot be decoded are kept as a plain value. */
async function decompressItem(
  item: Dataset,
  job: Recoding,
  path: string,
  isPrivate: boolean,
): Promise<Result<Dataset>> {
  const pixels = getElement(item, PIXEL_DATA), warnings = new Set<string>();
  if (pixels?.kind !== "encapsulated") return ok(item);
  const recoded = await recodePixels(item, { ...job, warnings });
  for (const message of warnings) job.warnings.add(`In ${path}: ${message}`);
  if (recoded.ok) return recoded;
  if (!isPrivate || ["io", "limit", "internal"].includes(recoded.error.kind)) return under(path, recoded);
  const fragments = await readEach(pixels.fragments);
  if (!fragments.ok) return fragments;
  job.warnings.add(
    `The picture in ${path} cannot be decoded, so its codestream is kept as a plain value: ${reasonOf(recoded.error)}`,
  );
  return ok(putElement(item, rawElement(PIXEL_DATA, "OB", padded(concatBytes(fragments.value), "OB"))));
}

/** Decompresses the pixel data in every item below a dataset. `prefix` is the dataset's own path. */
export async function decompressNested(
  dataset: Dataset,
  job: Recoding,
  prefix = "",
  inPrivate = false,
): Promise<Result<Dataset>> {
  const changed = new Map<Element, Element>();
  for (const element of dataset.elements) {
    if (element.kind !== "sequence" || !element.items.some(holdsCompressed)) continue;
    const items: Dataset[] = [], isPrivate = inPrivate || (element.tag >>> 16) % 2 === 1;
    for (const item of element.items) {
      const path = `${prefix}${nameOf(element.tag)}[${items.length}]`;
      const inner = await decompressNested(item, job, `${path}.`, isPrivate);
      const own = inner.ok ? await decompressItem(inner.value, job, path, isPrivate) : inner;
      if (!own.ok) return own;
      items.push(own.value);
    }
    changed.set(element, { ...element, items });
  }
  return ok(mapElements(dataset, (element) => changed.get(element) ?? element));
}
