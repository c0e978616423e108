import { allowPooledBytes, isPooled } from "../../array/blockwise/byte-pool.js";
import type { DecodeJob } from "../../codec/decode.js";
import { type BlockRequest, type ReadContext, readDecodedBlock } from "../../formats/context.js";
import type { TypedArray } from "../../model/data-type.js";
import type { CacheLoader } from "../../store/cache.js";

/** A block that has been fetched and not yet decoded. */
export interface EncodedBlock {
  readonly bytes: Uint8Array;
  readonly job: DecodeJob;
  /** The block's name in messages. */
  readonly what: string;
}

type FetchedBytes = Awaited<ReturnType<BlockRequest["fetch"]>>;

/**
 * Reads a block for a single pass through the data. If the cache would only drop its values, the block is left encoded,
 * and its bytes may be pooled. Otherwise it is decoded and cached as usual. Returns null if the block is absent.
 */
export async function readBlockOnce(
  context: ReadContext,
  request: BlockRequest,
  signal: AbortSignal,
): Promise<EncodedBlock | TypedArray | null> {
  const { cache } = context;
  // Bytes from a network stay in the cache for a moment, so that two analyses of the same blocks fetch them once.
  const bytesKey = `${request.key} encoded`;
  /** Pooled bytes cannot have a second owner, so the cache holds null for them. They are local, and cheap to reread. */
  let pooled: FetchedBytes;
  const loadBytes: CacheLoader<FetchedBytes | null> = async (loadSignal) => {
    const fetched = await request.fetch(allowPooledBytes(loadSignal));
    if (!fetched || !isPooled(fetched.bytes)) return { value: fetched, bytes: fetched?.bytes.length ?? 0 };
    pooled = fetched;
    return { value: null, bytes: 0 };
  };

  if (cache.skipOnce(request.key) && !cache.has(bytesKey)) {
    const fetched = (await cache.get(bytesKey, loadBytes, signal)) ?? pooled;
    return fetched ? { ...fetched, what: request.what } : null;
  }
  const fetch = async (fetchSignal: AbortSignal): Promise<FetchedBytes> => {
    const shared = cache.has(bytesKey) ? await cache.get(bytesKey, loadBytes, fetchSignal) : null;
    return shared === null ? request.fetch(fetchSignal) : shared;
  };
  return readDecodedBlock(context, { ...request, fetch }, signal);
}
