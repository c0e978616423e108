import { allowPooledBytes } from "../../array/blockwise/byte-pool.js";
import type { DecodeJob } from "../../codec/decode.js";
import { type BlockRequest, type ReadContext, readDecodedBlock } from "../../formats/context.js";
import type { TypedArray } from "../../model/data-type.js";

/** A block that has been fetched and not yet decoded. */
export interface EncodedBlock {
  readonly bytes: Uint8Array;
  readonly job: DecodeJob;
  /** The block's name in messages. */
  readonly what: string;
}

/**
 * Reads a block for a single pass through the data. If the cache would only drop its values, the block is left encoded,
 * and its bytes may be pooled. Otherwise it is decoded and cached as usual. Returns null if the block is absent.
 */
export async function readBlockOnce(
  context: ReadContext,
  request: BlockRequest,
  signal: AbortSignal,
): Promise<EncodedBlock | TypedArray | null> {
  const { cache, store } = context;
  // Bytes from a network stay in the cache for a moment, so that two analyses of the same blocks fetch them once.
  const bytesKey = `${request.key} encoded`;
  if (cache.skipOnce(request.key)) {
    const fetched = await (store.isLocal ? request.fetch(allowPooledBytes(signal)) : fetchShared(signal));
    return fetched ? { bytes: fetched.bytes, job: fetched.job, what: request.what } : null;
  }
  return readDecodedBlock(context, cache.has(bytesKey) ? { ...request, fetch: fetchShared } : request, signal);

  function fetchShared(fetchSignal: AbortSignal): ReturnType<BlockRequest["fetch"]> {
    const load = async (loadSignal: AbortSignal) => {
      const value = await request.fetch(loadSignal);
      return { value, bytes: value?.bytes.length ?? 0 };
    };
    return cache.get(bytesKey, load, fetchSignal);
  }
}
