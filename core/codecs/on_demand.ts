// Most files are not compressed, and loading the decoders would take a tenth of a short command. The bundles have a
// plain import in place of this file, since a service worker cannot call `import()`: see tools/build/workspace.ts.
import { once } from "../once.ts";
import type { decodeCodestream } from "./decompress_frame.ts";

/** What decodes codestreams. */
export interface Decompression {
  readonly decodeCodestream: typeof decodeCodestream;
}

/** Loads the decoders, the first time that it is called. */
export const loadDecompression: () => Promise<Decompression> = /* @__PURE__ */ once(() =>
  import("./decompress_frame.ts")
);
