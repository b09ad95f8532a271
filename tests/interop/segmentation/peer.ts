// Running dcmqi/main.ts.
import { ROOT } from "../../support/peers.ts";

/** The command line. It has no permission to use a network. */
export function dcmqi(...args: string[]): string[] {
  const allowed = ["--allow-read", "--allow-write", "--allow-env", "--allow-sys"];
  return [Deno.execPath(), "run", "--frozen", ...allowed, `${ROOT}tests/interop/segmentation/dcmqi/main.ts`, ...args];
}

/** Stores a mask and the JSON for its values from 1 to `count`, and gives the first two arguments of `write`. */
export function storeForDcmqi(path: string, { shape, affine, values }, count: number): string[] {
  const code = { CodeValue: "85756007", CodingSchemeDesignator: "SCT", CodeMeaning: "Tissue" };
  const segments = Array.from({ length: count }, (_, index) => ({
    ...{ labelID: index + 1, SegmentLabel: `Part ${index + 1}`, SegmentDescription: "A part" },
    ...{
      SegmentAlgorithmType: "AUTOMATIC",
      SegmentAlgorithmName: "Test",
      recommendedDisplayRGBValue: [200, index, 40],
    },
    ...{ SegmentedPropertyCategoryCodeSequence: code, SegmentedPropertyTypeCodeSequence: code },
  }));
  const series = { ContentCreatorName: "Test", SeriesDescription: "Parts", SeriesNumber: "300", InstanceNumber: "1" };
  Deno.writeFileSync(path, new Uint8Array(new Int16Array(values).buffer));
  Deno.writeTextFileSync(`${path}.json`, JSON.stringify({ shape, affine }));
  Deno.writeTextFileSync(`${path}.segments.json`, JSON.stringify({ ...series, segmentAttributes: [segments] }));
  return [path, `${path}.segments.json`];
}
