// An output block is what a writer encodes and stores in one go: a TIFF's tile, or a Zarr chunk or shard.
import { countThreads } from "#platform/codec/pool/threads";
import { computeBlockBytes } from "../../array/blocks.js";
import { splitByBlocks } from "../../array/blockwise/windows.js";
import { yieldToEventLoop } from "../../array/blockwise/yield-to-event-loop.js";
import { forEachConcurrently } from "../../array/concurrency.js";
import type { DataType } from "../../model/data-type.js";
import type { Dimension } from "../../model/dimension.js";
import { limitError, MAX_BLOCK_BYTES } from "../../model/limits.js";
import type { BlockArray } from "../../model/raster.js";
import { findAxisByName, type Window } from "../../model/selection.js";
import { createOptionError } from "./option-errors.js";
import type { Sizes } from "./options.js";

/** The default height and width of a tile or a chunk, which is also that of GDAL's COG driver. */
export const DEFAULT_CHUNK_SIZE = 512;

/** So many blocks for each thread keep it busy while others are read and stored. */
const BLOCKS_PER_THREAD = 8;
/** The blocks that are encoded at one time hold no more than this, unless a single one does. */
const MAX_CONCURRENT_BYTES = 32 * 2 ** 20;

/** Returns the size that the `chunks` or `shards` option gives to each dimension, or undefined where it gives none. */
export function resolveSizes(
  option: Sizes | undefined,
  dims: readonly Dimension[],
  optionName: "chunks" | "shards",
): (number | undefined)[] {
  const sizes: (number | undefined)[] = dims.map(() => undefined);
  if (typeof option === "number") sizes.fill(option, -2);
  else if (Array.isArray(option)) {
    if (option.length !== dims.length) {
      const names = dims.map(({ name }) => name).join(", ");
      throw createOptionError(`Give the ${optionName} ${dims.length} sizes, for ${names}.`);
    }
    sizes.splice(0, dims.length, ...option);
  } else {
    for (const [key, size] of Object.entries(option ?? {})) sizes[findAxisByNameOrRole(key, dims)] = size;
  }
  const invalid = sizes.find((size) => size !== undefined && !(Number.isSafeInteger(size) && size > 0));
  if (invalid !== undefined)
    throw createOptionError(`${invalid} is not a size for ${optionName}. Give whole numbers from 1.`);
  return sizes;
}

/** A role lets `{ y: 128 }` stand for a dimension called "lat". A dimension's own name comes first. */
function findAxisByNameOrRole(key: string, dims: readonly Dimension[]): number {
  const axisWithRole = dims.some(({ name }) => name === key) ? -1 : dims.findIndex(({ role }) => role === key);
  return axisWithRole >= 0 ? axisWithRole : findAxisByName(key, dims);
}

/** Throws if a block would be too large to hold in memory. `noun` starts the message, as in "Tiles". */
export function checkOutputBlockSize(noun: string, blockShape: readonly number[], dataType: DataType): void {
  if (computeBlockBytes({ blockShape, dataType }) > MAX_BLOCK_BYTES)
    throw limitError(`${noun} of ${blockShape.join(" × ")} would be`, MAX_BLOCK_BYTES, "bytes", "Choose smaller ones.");
}

/** Returns how many blocks it takes to cover each axis of an array. */
export function countBlocksPerAxis(shape: readonly number[], blockShape: readonly number[]): number[] {
  return shape.map((size, axis) => Math.ceil(size / blockShape[axis]));
}

/** Returns how many blocks to encode at one time. */
export function countConcurrentBlocks(blocks: Pick<BlockArray, "blockShape" | "dataType">): number {
  const blocksThatFit = Math.floor(MAX_CONCURRENT_BYTES / computeBlockBytes(blocks));
  return Math.max(1, Math.min(BLOCKS_PER_THREAD * countThreads(), blocksThatFit));
}

/**
 * Cuts a window at the edges of blocks, and calls `write` for a few of the parts at a time. No call is still running
 * when it settles, even after a failure, so that the caller can remove what was written.
 */
export function forEachOutputBlock(
  window: Window,
  blocks: Pick<BlockArray, "blockShape" | "dataType">,
  signal: AbortSignal | undefined,
  write: (part: Window) => Promise<void>,
): Promise<void> {
  const writePart = async (part: { window: Window }): Promise<void> => {
    await yieldToEventLoop(signal);
    await write(part.window);
  };
  const limit = countConcurrentBlocks(blocks);
  return forEachConcurrently(splitByBlocks(window, blocks.blockShape), writePart, { limit });
}
