import type { ThreadTask } from "../../../codec/pool/task.js";
import { getErrorMessage, RasterLensError } from "../../../model/error.js";
import type { JsonObject } from "../../../model/text/json.js";
import { applyPredictor, type TilePrediction } from "./predictors.js";

/** One tile or chunk, and how to compress it. The codec is named and configured as in numcodecs. */
interface CompressJob {
  readonly bytes: Uint8Array;
  readonly codec: string;
  readonly configuration: JsonObject;
  readonly prediction?: TilePrediction;
}

interface NumcodecsClass {
  fromConfig(configuration: object): { encode(bytes: Uint8Array): Promise<Uint8Array> };
}

/**
 * These WebAssembly encoders come from zarrita's registry, on first use. A codec that is added with `registerCodec` does
 * not replace them.
 */
async function encodeWithNumcodecs(bytes: Uint8Array, id: string, configuration: JsonObject): Promise<Uint8Array> {
  const codecClass: unknown = await (await import("zarrita")).registry.get(id)?.();
  return (codecClass as NumcodecsClass).fromConfig(configuration).encode(bytes);
}

/** Applies the predictor to one tile or chunk, if it has one, and compresses it. */
export const compressTask: ThreadTask<CompressJob, Uint8Array> = {
  name: "compress",
  async run({ bytes, codec, configuration, prediction }) {
    const isDeflate = codec === "zlib" || codec === "gzip";
    try {
      if (isDeflate) return await (await import("./deflate.js")).deflate(bytes, codec, prediction);
      return await encodeWithNumcodecs(prediction ? applyPredictor(bytes, prediction) : bytes, codec, configuration);
    } catch (cause) {
      const advice = isDeflate ? "Try again." : "Try again, or choose deflate.";
      const message = `The ${codec} codec failed (${getErrorMessage(cause)}). ${advice}`;
      throw new RasterLensError("unavailable", message, { cause });
    }
  },
  pack: (job, share) => ({ ...job, bytes: share(job.bytes) }),
  listTransfers: ({ buffer }) => [buffer as ArrayBuffer],
};
