import type { TypedArray } from "../model/data-type.js";
import type { TiffBlockJob } from "./cog/block-decoder.js";
import type { ZarrChunkJob } from "./zarr/chunk-decoder.js";

/** Everything needed to decode one block, as plain data that can be sent to a worker. */
export type DecodeJob = TiffBlockJob | ZarrChunkJob;

/** Takes `bytes` over: the caller must not use them again. */
export type Decode = (job: DecodeJob, bytes: Uint8Array, signal?: AbortSignal) => Promise<TypedArray>;

/** Decodes on this thread. */
export async function decodeBlock(job: DecodeJob, bytes: Uint8Array): Promise<TypedArray> {
  if (job.format === "tiff") return (await import("./cog/block-decoder.js")).decodeTiffBlock(job, bytes);
  return (await import("./zarr/chunk-decoder.js")).decodeChunk(job, bytes);
}
