// Compresses with Deflate to the size that GDAL reaches, in the quickest way that suits each block. The way depends on
// the block's bytes alone, so the output is the same on any thread and any platform.
import { deflateWithPlatform } from "#platform/formats/writing/compression/platform-deflate";
import assembledChecksums from "../../../codec/wasm/checksums.json";
import assembledLiterals from "../../../codec/wasm/literals.json";
import { compileIfAllowed, findEnd, reserveRegions } from "../../../codec/wasm/workspace.js";
import { concatBytes } from "../../../store/store.js";
import { encodeIntegers } from "../encode-integers.js";
import { type Libdeflate, loadLibdeflate } from "./libdeflate.js";
import { applyPredictor, type TilePrediction } from "./predictors.js";

/** The exports of literals.ts and checksums.ts in codec/wasm/assembly, which describe them. */
interface DeflateKernels {
  deflateLiterals(start: number, end: number, output: number): number;
  estimateRepeats(start: number, end: number): number;
  adler32(checksum: number, start: number, end: number): number;
  crc32(checksum: number, start: number, end: number): number;
}

/** libtiff gives libdeflate this level for GDAL's default. */
const GDAL_LEVEL = 7;
const TRIAL_LEVEL = 6;
/** Huffman codes alone are used if they lose at most this fraction on the sample, and no more of the block repeats. */
const MAX_LOSS = 0.005;
/** The sample is a sixteenth of a block, within these bounds. */
const [MIN_SAMPLE_BYTES, MAX_SAMPLE_BYTES] = [2 ** 14, 2 ** 15];
const LITERALS_HEADER_BYTES = 160;
/** A larger block would be held several times over, so the platform's compressor streams it. */
const MAX_WASM_BYTES = 2 ** 26;

/** A window of 32 KiB and the default level (RFC 1950, section 2.2). */
const ZLIB_HEADER = Uint8Array.of(0x78, 0x9c);
/** No flags, no time, and an unknown system (RFC 1952, section 2.3). */
const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255);

const modules = [assembledLiterals, assembledChecksums].map(compileIfAllowed);
let loadedLibdeflate: Promise<Libdeflate> | undefined;

/**
 * Returns the quickest level that loses no more than about 2% to GDAL's, for data that shrinks to `ratio` of its size.
 * A long search for matches pays only on data that shrinks well: on classes, level 6 loses up to 15%.
 */
function chooseLevel(ratio: number): number {
  if (ratio < 0.25) return GDAL_LEVEL;
  return ratio < 0.5 ? 6 : 4;
}

/** Returns Deflate with no wrapper. `input` and `output` are regions of the kernels' memory. */
function deflateBare(
  input: Uint8Array,
  output: Uint8Array,
  kernels: DeflateKernels,
  libdeflate: Libdeflate,
): Uint8Array {
  if (input.length < 4 * MIN_SAMPLE_BYTES) return libdeflate(input, GDAL_LEVEL, output);
  const deflateLiterals = (region: Uint8Array): Uint8Array =>
    output.subarray(0, kernels.deflateLiterals(region.byteOffset, findEnd(region), output.byteOffset));
  const sampleBytes = Math.min(MAX_SAMPLE_BYTES, Math.max(MIN_SAMPLE_BYTES, input.length >> 4));
  const sample = input.subarray((input.length - sampleBytes) >> 1).subarray(0, sampleBytes);
  const trialBytes = libdeflate(sample, TRIAL_LEVEL, output).length;
  // The sample shows whether short matches pay. Long ones, as in an area of no data, may lie anywhere in the block.
  const isNoisy =
    deflateLiterals(sample).length <= (1 + MAX_LOSS) * trialBytes &&
    kernels.estimateRepeats(input.byteOffset, findEnd(input)) <= MAX_LOSS * input.length;
  if (isNoisy) return deflateLiterals(input);
  return libdeflate(input, chooseLevel(trialBytes / sampleBytes), output);
}

/** Compresses bytes with Deflate, in a zlib or a gzip wrapper, after any predictor. */
export async function deflate(
  bytes: Uint8Array,
  wrapper: "zlib" | "gzip",
  prediction?: TilePrediction,
): Promise<Uint8Array> {
  if (bytes.length > MAX_WASM_BYTES || !modules.every((module) => module !== undefined))
    return deflateWithPlatform(prediction ? applyPredictor(bytes, prediction) : bytes, wrapper);
  loadedLibdeflate ??= loadLibdeflate();
  const libdeflate = await loadedLibdeflate;
  const { workspace, regions } = reserveRegions([bytes.length, 2 * bytes.length + LITERALS_HEADER_BYTES]);
  const kernels: DeflateKernels = Object.assign({}, ...modules.map((module) => workspace.link(module)));
  const [input, output] = regions;
  if (prediction) applyPredictor(bytes, prediction, input);
  else input.set(bytes);
  const stream = deflateBare(input, output, kernels, libdeflate);
  if (wrapper === "zlib") {
    const checksum = kernels.adler32(1, input.byteOffset, findEnd(input)) >>> 0;
    return concatBytes([ZLIB_HEADER, stream, encodeIntegers([4, checksum]).reverse()]);
  }
  const checksum = kernels.crc32(0, input.byteOffset, findEnd(input)) >>> 0;
  return concatBytes([GZIP_HEADER, stream, encodeIntegers([4, checksum], [4, input.length])]);
}
