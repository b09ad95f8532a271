// dcmqi, as the WebAssembly of @itk-wasm/dicom. It loads that from its own package, and is talkative, so it runs apart.
// It has its own lock file: it brings some 180 packages, and every command reads the project's lock as it starts.
//
//   main.ts read FILE...                     writes FILE.json and FILE.raw: a volume of 16 bits for each segment
//   main.ts write MASK JSON SOURCE_FOLDER OUT
import { readOverlappingSegmentationNode, writeSegmentationNode } from "@itk-wasm/dicom";

async function read(path: string): Promise<void> {
  const { segImage: { size, origin, spacing, direction, imageType, data }, metaInfo } =
    await readOverlappingSegmentationNode(path);
  const affine = [0, 1, 2].map((
    row,
  ) => [...spacing.map((step, axis) => direction[row * 3 + axis] * step), origin[row]]);
  const layout = { shape: size.toReversed(), affine, components: imageType.components, metaInfo };
  Deno.writeTextFileSync(`${path}.json`, JSON.stringify(layout));
  Deno.writeFileSync(`${path}.raw`, new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
}

/** The mask is bare 16-bit values, and MASK.json has its shape and affine. */
async function write(mask: string, json: string, folder: string, output: string): Promise<void> {
  const { shape, affine } = JSON.parse(Deno.readTextFileSync(`${mask}.json`)), rows = affine.slice(0, 3);
  const spacing = [0, 1, 2].map((axis) => Math.hypot(...rows.map((row) => row[axis]))), size = shape.toReversed();
  const image = {
    imageType: { dimension: 3, componentType: "int16", pixelType: "Scalar", components: 1 },
    ...{ name: "", size, spacing, origin: rows.map((row) => row[3]), metadata: new Map() },
    bufferedRegion: { index: [0, 0, 0], size },
    direction: Float64Array.from(rows.flatMap((row) => spacing.map((step, axis) => row[axis] / step))),
    data: new Int16Array(Deno.readFileSync(mask).buffer),
  };
  const refDicomSeries = [...Deno.readDirSync(folder)].map(({ name }) => `${folder}/${name}`).sort();
  const metadata = JSON.parse(Deno.readTextFileSync(json));
  await writeSegmentationNode(image, metadata, output, { refDicomSeries, skipEmptySlices: true });
}

const [job, ...paths] = Deno.args;
if (job === "write") await write(...paths);
else for (const path of paths) await read(path);
