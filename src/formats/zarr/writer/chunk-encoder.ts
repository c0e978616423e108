import { copyOverlap } from "../../../array/blocks.js";
import { findBlockRange, splitByBlocks } from "../../../array/blockwise/windows.js";
import { forEachConcurrently } from "../../../array/concurrency.js";
import { computeOffset, computeStrides } from "../../../array/shape.js";
import { decodeBlock } from "../../../codec/decode.js";
import { type DataType, type Stored, type TypedArray, toStored, viewAsBytes } from "../../../model/data-type.js";
import { RasterLensError, reportAsCorrupt } from "../../../model/error.js";
import type { Window } from "../../../model/selection.js";
import { joinKey } from "../../../store/store.js";
import { type Compress, createCompressor } from "../../writing/compression/compressors.js";
import { type CubeBatch, cropOrPad } from "../../writing/cube.js";
import { countConcurrentBlocks } from "../../writing/output-blocks.js";
import { parseFillValue } from "../chunks/element-type.js";
import { hasRectilinearChunks, parseArrayLayout } from "../metadata/layout.js";
import type { ZarrNode } from "../metadata/nodes.js";
import { appendCrc32c, packShard, unpackShard } from "./shards.js";

/**
 * Turns values into the blocks of one Zarr array. A block is what is stored under one key: a shard if the array is
 * sharded, and otherwise a chunk. Each `window` must lie within one block.
 */
export interface ChunkEncoder {
  readonly dataType: DataType;
  /** The shape of a chunk, which in a sharded array is an inner chunk. */
  readonly chunkShape: readonly number[];
  readonly blockShape: readonly number[];
  /** Returns the key of the block that holds a window. */
  getKey(window: Window): string;
  /** Returns whether a window covers its whole block, so that the stored block need not be read first. */
  coversBlock(window: Window): boolean;
  /** Returns whether a window holds only the array's fill value, so that its block need not be stored. */
  isAllFill(batch: CubeBatch, window: Window): boolean;
  /**
   * Encodes a block with the values of `window` from `batch`, and the rest from the `stored` block or the fill value.
   */
  encode(batch: CubeBatch, window: Window, stored?: Uint8Array): Promise<Uint8Array>;
}

function holdsOnly(values: TypedArray, fill: Stored): boolean {
  for (let index = 0; index < values.length; index++) if (!Object.is(values[index], fill)) return false;
  return true;
}

/**
 * Returns the encoder for an array's chunks. It throws, naming the feature, if the array can be read but not written.
 */
export function createChunkEncoder({ path, document }: ZarrNode): ChunkEncoder {
  function refuse(feature: string): never {
    const message = `"${path}" uses ${feature}, which rasterlens does not write. Export it first.`;
    throw new RasterLensError("unsupported", message);
  }
  if (hasRectilinearChunks(document)) refuse("a rectilinear chunk grid");
  const layout = parseArrayLayout(document, `"${path}"`);
  const { type, shape, chunkShape, shardings } = layout;
  const dataType = (!type.isFloat16 && type.dataType) || refuse("text or half floats");
  const sharding = shardings.at(0);
  if (String(layout.strides) !== String(computeStrides(chunkShape))) refuse("a transpose or Fortran order");
  if (sharding && (shardings.length > 1 || sharding.trailingBytes > 0 || !sharding.isIndexLittleEndian))
    refuse("nested, summed or big-endian shards");
  const compressors = layout.codecs.flatMap(({ name, configuration }): Compress | [] => {
    if (name === "bytes") return configuration.endian === "big" ? refuse("big-endian numbers") : [];
    if (name === "crc32c") return async (bytes) => appendCrc32c(bytes);
    return createCompressor(name, configuration) ?? refuse(`the codec "${name}"`);
  });
  // In v2 the fill value may be null. An absent chunk then has no defined content, so every chunk must be stored.
  const statedFill = parseFillValue(document.fill_value, type);
  const fill = statedFill ?? toStored(dataType, 0) ?? 0;
  const blockShape = chunkShape.map((size, axis) => size * (sharding?.chunksPerShard[axis] ?? 1));

  const getKey = (window: Window): string =>
    joinKey(path, layout.encodeChunkKey(findBlockRange(window, blockShape).start));

  /** Returns whether a window is all of a chunk or a shard of `sizes`, apart from what lies past the array's end. */
  const covers = (window: Window, sizes: readonly number[]): boolean =>
    window.start.every(
      (start, axis) => start % sizes[axis] === 0 && window.shape[axis] === Math.min(sizes[axis], shape[axis] - start),
    );

  async function assembleChunk(batch: CubeBatch, part: Window, storedChunk?: Uint8Array): Promise<TypedArray> {
    const chunkWindow = {
      start: part.start.map((start, axis) => start - (start % chunkShape[axis])),
      shape: chunkShape,
    };
    if (!storedChunk || covers(part, chunkShape)) return cropOrPad(batch.data, batch.window, chunkWindow, fill);
    const values = await reportAsCorrupt(getKey(part), () => decodeBlock(layout.job, storedChunk));
    copyOverlap({ data: batch.data, strides: computeStrides(batch.window.shape) }, batch.window, values, chunkWindow);
    return values;
  }

  async function encodeChunk(values: TypedArray): Promise<Uint8Array> {
    // With no compressor the bytes are copied, because `values` may be the caller's own array and a store may keep
    // them.
    let bytes = compressors.length > 0 ? viewAsBytes(values) : viewAsBytes(values).slice();
    for (const compress of compressors) bytes = await compress(bytes);
    return bytes;
  }

  return {
    dataType,
    chunkShape,
    blockShape,
    getKey,
    coversBlock: (window) => covers(window, blockShape),
    isAllFill(batch, window) {
      if (statedFill === undefined) return false;
      // The first value settles most blocks, and saves copying them.
      const corner = window.start.map((start, axis) => start - batch.window.start[axis]);
      const firstValue = batch.data[computeOffset(corner, computeStrides(batch.window.shape))];
      return Object.is(firstValue, fill) && holdsOnly(cropOrPad(batch.data, batch.window, window), fill);
    },
    async encode(batch, window, stored) {
      if (!sharding) return encodeChunk(await assembleChunk(batch, window, stored));
      const chunks = stored ? await reportAsCorrupt(getKey(window), async () => unpackShard(stored, sharding)) : [];
      const encodePart = async ({ window: part }: { window: Window }): Promise<void> => {
        const positionInArray = findBlockRange(part, chunkShape).start;
        const positionInShard = positionInArray.map((index, axis) => index % sharding.chunksPerShard[axis]);
        const chunk = computeOffset(positionInShard, sharding.indexStrides);
        const values = await assembleChunk(batch, part, chunks[chunk]);
        chunks[chunk] = holdsOnly(values, fill) ? undefined : await encodeChunk(values);
      };
      const limit = countConcurrentBlocks({ blockShape: chunkShape, dataType });
      await forEachConcurrently(splitByBlocks(window, chunkShape), encodePart, { limit });
      return packShard(chunks, sharding);
    },
  };
}
