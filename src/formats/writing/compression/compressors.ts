import { runTask } from "#platform/codec/pool/threads";
import type { JsonObject } from "../../../model/text/json.js";
import { compressTask } from "./compress-task.js";
import type { TilePrediction } from "./predictors.js";

/** Compresses the bytes of one tile or chunk, after any predictor. They must not change until it is done. */
export type Compress = (bytes: Uint8Array, prediction?: TilePrediction) => Promise<Uint8Array>;

/** The codecs that can be written, and roughly how many bytes each compresses in a millisecond. */
const BYTES_PER_MS = new Map([
  ["zlib", 60_000],
  ["gzip", 60_000],
  ["zstd", 100_000],
  ["blosc", 300_000],
  ["lz4", 300_000],
]);
/** Zarr v3 names Blosc's shuffle modes. numcodecs numbers them, in this order. */
const BLOSC_SHUFFLES = ["noshuffle", "shuffle", "bitshuffle"];

/**
 * Returns the compressor for a codec as Zarr metadata names and configures it, or undefined if there is none. It works
 * on whichever thread is free.
 */
export function createCompressor(codec: string, stated: JsonObject = {}): Compress | undefined {
  const bytesPerMs = BYTES_PER_MS.get(codec);
  if (!bytesPerMs) return undefined;
  const { shuffle } = stated;
  const configuration = typeof shuffle === "string" ? { ...stated, shuffle: BLOSC_SHUFFLES.indexOf(shuffle) } : stated;
  return (bytes, prediction) =>
    runTask(compressTask, { bytes, codec, configuration, prediction }, { costMs: bytes.length / bytesPerMs });
}
