// Weighs the ways to cut a chunk. Every cost is in bytes: what could be downloaded in the same time.
import { product } from "../../array/shape.js";
import type { CodecStep } from "../../codec/decode.js";
import type { BlockArray } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";

const KIB = 1024;
/** A smaller chunk is always read whole. */
export const MIN_CHUNK_BYTES = 1024 * KIB;
/** The cost of a request that travels beside others. */
export const REQUEST_BYTES = 64 * KIB;
/** The cost of waiting for a Blosc header before the values can be asked for. */
export const ROUND_TRIP_BYTES = 256 * KIB;
/** The cost of handling one part. Neighbouring parts share a request. */
const PART_OVERHEAD_BYTES = 4 * KIB;
/** Within these sizes, a part is about a quarter of the run that is wanted, so that little is read past its ends. */
const [MIN_PART_BYTES, MAX_PART_BYTES] = [16 * KIB, 4096 * KIB];

/** How the values of a chunk that can be cut are stored. */
export interface ChunkEncoding {
  /** The size of a value after `valueCodecs`. */
  readonly valueBytes: number;
  /** The codecs that act on each value alone. */
  readonly valueCodecs: readonly CodecStep[];
  /** The Blosc codec that follows them, unless the chunk is uncompressed. */
  readonly blosc?: CodecStep;
  /** About how much has to be decoded to get a single value. */
  readonly minDecodedBytes: number;
}

/**
 * Returns the shape of the parts in which a window is cheapest to read, or undefined unless that costs under half as
 * much as whole chunks. A part is cut along one dimension. It has one index of each dimension that varies more slowly
 * in the chunk, and every index of the others.
 */
export function choosePartShape(
  { shape, blockShape: chunkShape }: BlockArray,
  strides: readonly number[],
  { valueBytes, blosc, minDecodedBytes }: ChunkEncoding,
  window: Window,
): number[] | undefined {
  /** The most indices that the window takes from one chunk, along each dimension. */
  const extents = chunkShape.map((size, axis) => {
    const inFirstChunk = Math.min(window.shape[axis], size - (window.start[axis] % size));
    return Math.max(inFirstChunk, Math.min(size, window.shape[axis] - inFirstChunk));
  });
  // What a chunk holds past the array's edge compresses to nearly nothing, so leaving it out is no saving.
  const shares = chunkShape.map((size, axis) => {
    const chunkStart = window.start[axis] - (window.start[axis] % size);
    return Math.min(1, extents[axis] / Math.min(size, shape[axis] - chunkStart));
  });
  if (!(product(shares) <= 1 / 2)) return undefined;

  let best: number[] | undefined;
  let leastCost = (product(chunkShape) * valueBytes) / 2 - (blosc ? ROUND_TRIP_BYTES : 0);
  for (const [axis, size] of chunkShape.entries()) {
    const [extent, stepBytes] = [extents[axis], strides[axis] * valueBytes];
    const isSlower = (other: number): boolean => strides[other] > strides[axis];
    const partBytes = Math.min(MAX_PART_BYTES, Math.max(MIN_PART_BYTES, (extent * stepBytes) / 4));
    // Lengths are powers of two where they can be, so that windows of much the same size share their parts in the cache.
    let length = Math.min(size, 2 ** Math.max(0, Math.floor(Math.log2(partBytes / stepBytes))));
    // No part may lie across two chunks.
    while (size < shape[axis] && size % length !== 0) length--;
    const runBytes = Math.min(size, extent + length - 1) * stepBytes + minDecodedBytes;
    const runCount = product(extents.filter((_, other) => isSlower(other)));
    const cost = runCount * (REQUEST_BYTES + runBytes + Math.ceil(extent / length) * PART_OVERHEAD_BYTES);
    if (cost >= leastCost) continue;
    leastCost = cost;
    best = chunkShape.map((whole, other) => (isSlower(other) ? 1 : other === axis ? length : whole));
  }
  return best;
}
