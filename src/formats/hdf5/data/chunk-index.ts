// Finds a chunk through any of the six kinds of index (specification, appendix C). Only the nodes on the way to it are
// read, and they stay in the cache.
import { computeOffset, computeStrides, product } from "../../../array/shape.js";
import { UNDEFINED } from "../file/fields.js";
import type { Hdf5File } from "../file/hdf5-file.js";
import type { ChunkedLayout, Hdf5Dataset } from "../objects/dataset.js";
import { findInBtree1, findInBtree2 } from "./chunk-btrees.js";
import type { ChunkSearch, StoredChunk } from "./chunk-record.js";
import { findInExtensibleArray } from "./extensible-array.js";
import { findInFixedArray } from "./fixed-array.js";

/**
 * Returns a chunk's place in the indexes that are lists. They are in C order over the largest shape that the dataset
 * may have, with an unlimited dimension moved to the front.
 */
function computeListIndex(position: readonly number[], { maxShape }: Hdf5Dataset, { chunkShape }: ChunkedLayout) {
  const axes = [...maxShape.keys()].sort(
    (a, b) => Number(maxShape[b] === UNDEFINED) - Number(maxShape[a] === UNDEFINED),
  );
  const strides = computeStrides(axes.map((axis) => Math.ceil(maxShape[axis] / chunkShape[axis])));
  const index = computeOffset(
    axes.map((axis) => position[axis]),
    strides,
  );
  if (!Number.isSafeInteger(index)) throw new Error("its chunk index does not suit its shape");
  return index;
}

/** Returns where the chunk at a position in the grid of chunks is stored, or undefined if it was never written. */
export async function findChunk(
  file: Hdf5File,
  dataset: Hdf5Dataset,
  layout: ChunkedLayout,
  position: readonly number[],
  signal?: AbortSignal,
): Promise<StoredChunk | undefined> {
  const { address, chunkShape } = layout;
  if (address === UNDEFINED) return undefined;
  const chunkBytes = product(chunkShape) * dataset.type.size;
  const search: ChunkSearch = { file, address, chunkBytes, hasFilters: dataset.filters.length > 0, signal };
  const whole = { size: chunkBytes, filterMask: 0 };
  switch (layout.index) {
    case "version 1 B-tree":
      return findInBtree1(
        search,
        position.map((at, axis) => at * chunkShape[axis]),
      );
    case "version 2 B-tree":
      return findInBtree2(search, position);
    case "single chunk":
      return position.some((at) => at > 0) ? undefined : { address, ...(layout.singleChunk ?? whole) };
    case "implicit":
      return { address: address + computeListIndex(position, dataset, layout) * chunkBytes, ...whole };
    case "fixed array":
      return findInFixedArray(search, computeListIndex(position, dataset, layout));
    case "extensible array":
      return findInExtensibleArray(search, computeListIndex(position, dataset, layout));
  }
}
