import { fail, type Failure } from "../../../core/result.ts";
import { isBatch } from "../../framework/command.ts";
import { MAX_FRAME_OPTION, THREADS_OPTION } from "../../framework/inputs.ts";
import type { Arguments, OptionSection } from "../../framework/options.ts";

/** The options of `dcmkit convert` that compress and decompress. */
export const TRANSCODE_OPTIONS: OptionSection = {
  title: "Compression",
  options: [
    [
      "",
      "--transfer-syntax NAME",
      "compress or decompress to this UID or keyword. Uncompressed: ExplicitVRLittleEndian. Lossless: RLELossless, " +
      "JPEGLosslessSV1, JPEGLossless, JPEGLSLossless, JPEG2000Lossless, HTJ2KLossless, HTJ2KLosslessRPCL, " +
      "JPEGXLLossless, DeflatedImageFrameCompression. Lossy: JPEGBaseline8Bit, JPEGLSNearLossless, JPEG2000, HTJ2K, JPEGXL",
    ],
    ["+q", "--quality N", "JPEGBaseline8Bit: 1 to 100 (default: 90)"],
    ["+s2", "--sample-422", "JPEGBaseline8Bit: colour at half resolution (default)"],
    ["+s4", "--sample-444", "JPEGBaseline8Bit: colour at full resolution"],
    ["+sv", "--selection-value N", "JPEGLossless: the predictor, 1 to 7 (default: 6)"],
    ["+md", "--max-deviation N", "JPEGLSNearLossless: the most that a value may change (default: 2)"],
    ["", "--ratio N", "JPEG2000: the compression ratio to aim for (default: 10)"],
    ["", "--quantization-step N", "HTJ2K: the step, as a fraction of the range of values (default: 0.002)"],
    ["", "--distance N", "JPEGXL: the visible difference to aim for, 0.05 to 25 (default: 1)"],
    ["+ot", "--offset-table-create", "write a Basic Offset Table (default)"],
    ["-ot", "--offset-table-empty", "leave the Basic Offset Table empty"],
    ["", "--offset-table-extended", "write an Extended Offset Table"],
    ["+fs", "--fragment-size KB", "split frames into fragments of at most this size"],
    ["+cn", "--conv-never", "keep a lossy JPEG's YCbCr pixels, instead of making them RGB"],
    ["", "--whole-cell-byte-order", "read big-endian 32-bit pixels as GDCM and pydicom do, not as PS3.5 says"],
    MAX_FRAME_OPTION,
    THREADS_OPTION,
  ],
};

/** For a command that is not transcoding: refuses an option that would do nothing. */
export function checkNoTranscodeOptions(args: Arguments): Failure | undefined {
  const idle = TRANSCODE_OPTIONS.options.slice(1).filter((option) => option !== THREADS_OPTION || !isBatch(args));
  const stray = args.last(...idle.map(([, long]) => long.split(" ")[0]));
  return stray && fail("invalid-argument", `${stray.long} needs --transfer-syntax`);
}
