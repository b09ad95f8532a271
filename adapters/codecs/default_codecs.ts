import type { Codecs } from "../../imaging/codecs/codec.ts";
import { pureCodecs } from "../../imaging/codecs/pure_codecs.ts";
import { jpeg2000Codec } from "./jpeg_2000.ts";
import { jpegLsCodec } from "./jpeg_ls.ts";
import type { WasmSource } from "./wasm_library.ts";

/** Where each WebAssembly module comes from. Default: its npm package, which only Deno and Node can read. */
export interface WasmSources {
  /** `@cornerstonejs/codec-charls/wasm` */
  readonly jpegLs?: WasmSource;
  /** `@cornerstonejs/codec-openjpeg/wasm`, for JPEG 2000 and for decoding HTJ2K. */
  readonly jpeg2000?: WasmSource;
  /** `@cornerstonejs/codec-openjph/wasm`, only for encoding HTJ2K. */
  readonly htj2kEncoder?: WasmSource;
}

/**
 * Makes the full set of codecs from the WebAssembly modules you supply, as Workers and browsers require. Nothing is
 * loaded until a file needs it. Make one set and keep it: each has its own instances.
 *
 * @example
 * ```ts
 * import { createCodecs } from "@dcmkit/dcmkit/codecs";
 * const codecs = createCodecs({
 *   jpegLs: () => fetch("/wasm/charlswasm.wasm"),
 *   jpeg2000: () => fetch("/wasm/openjpegwasm.wasm"),
 * });
 * ```
 */
export function createCodecs(sources: WasmSources = {}): Codecs {
  const jpegLs = jpegLsCodec(sources.jpegLs), jpeg2000 = jpeg2000Codec(sources.jpeg2000, sources.htj2kEncoder);
  return {
    decoders: [...pureCodecs.decoders, jpegLs, jpeg2000],
    encoders: [...pureCodecs.encoders, jpegLs, jpeg2000],
  };
}

/** Every codec, ready for Deno and Node. Each WebAssembly module is loaded when a file first needs it. */
export const defaultCodecs: Codecs = /* @__PURE__ */ createCodecs();
