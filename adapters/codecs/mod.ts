/**
 * The codecs that need WebAssembly: JPEG-LS, JPEG 2000 and HTJ2K.
 *
 * - In Deno and Node, pass {@link defaultCodecs} to any function that takes `codecs`.
 * - In Workers and browsers, hand the modules to {@link createCodecs} and pass what it returns.
 *
 * Both sets include the codecs written in TypeScript, and load a module only when a file needs it.
 *
 * @module
 */

export { createCodecs, defaultCodecs, type WasmSources } from "./default_codecs.ts";
export type { WasmBinary, WasmSource } from "./wasm_library.ts";
