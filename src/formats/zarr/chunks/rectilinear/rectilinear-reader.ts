import { copyOverlap, createFillBlock, forEachBlock } from "../../../../array/blocks.js";
import { computeOffset, computeStrides, iterateIndices, product } from "../../../../array/shape.js";
import { allocate } from "../../../../model/data-type.js";
import { checkCoordinateSize } from "../../../../model/dimension.js";
import { corruptError, getErrorMessage, RasterLensError } from "../../../../model/error.js";
import { limitError, MAX_READ_BLOCKS } from "../../../../model/limits.js";
import type { Block, BlockArray } from "../../../../model/raster.js";
import type { Window } from "../../../../model/selection.js";
import { asList, asObject } from "../../../../model/text/json.js";
import type { CacheLoader } from "../../../../store/cache.js";
import type { ReadContext } from "../../../context.js";
import { getZarrShape, type ZarrNode } from "../../metadata/nodes.js";
import { nameZarrArray, ZarrArrayReader } from "../array-reader.js";
import type { MissingKeyGuard } from "../missing-keys.js";
import { ChunkEdges, type ChunkSpan } from "./chunk-edges.js";

/** To spare the chunks beside a window, it is cut into at most this many blocks along a dimension. */
const MAX_CUTS = 32;

/**
 * Reads a Zarr array whose chunks or shards differ in size. Each is stored just as it would be at its position in a
 * regular grid of its own shape, so a reader of such a grid is kept for each shape. The rest of rasterlens needs blocks
 * of one size, which are cut from the chunks.
 */
export class RectilinearReader {
  readonly #context: ReadContext;
  readonly #guard: MissingKeyGuard;
  readonly #node: ZarrNode;
  readonly #what: string;
  readonly #shape: readonly number[];
  readonly #edges: readonly ChunkEdges[];
  readonly #readersByShape = new Map<string, ZarrArrayReader>();

  constructor(context: ReadContext, guard: MissingKeyGuard, node: ZarrNode) {
    this.#context = context;
    this.#guard = guard;
    this.#node = node;
    this.#what = nameZarrArray(context, node);
    this.#shape = getZarrShape(node);
    const { kind, chunk_shapes: given } = asObject(asObject(node.document.chunk_grid).configuration);
    if (kind !== "inline") {
      const fault = `${this.#what} has a rectilinear chunk grid whose kind is not "inline", which rasterlens does not read.`;
      throw new RasterLensError("unsupported", `${fault} Rewrite it with regular chunks.`);
    }
    try {
      if (asList(given).length !== this.#shape.length) throw new Error("its chunk grid does not fit its shape");
      this.#edges = this.#shape.map((size, axis) => new ChunkEdges(asList(given)[axis], size));
    } catch (error) {
      throw corruptError(this.#what, getErrorMessage(error));
    }
  }

  #getReader(chunkShape: readonly number[]): ZarrArrayReader {
    let reader = this.#readersByShape.get(chunkShape.join());
    if (!reader) {
      const grid = { name: "regular", configuration: { chunk_shape: chunkShape } };
      const node = { ...this.#node, document: { ...this.#node.document, chunk_grid: grid } };
      reader = new ZarrArrayReader(this.#context, this.#guard, node);
      this.#readersByShape.set(chunkShape.join(), reader);
    }
    return reader;
  }

  #openChunks(spans: readonly ChunkSpan[]): BlockArray {
    return this.#getReader(spans.map(({ length }) => length)).createBlockArray();
  }

  /** Returns an array of numbers as blocks of one size. */
  createBlockArray(): BlockArray {
    // These two throw if the largest chunk is over the limit, or if a shard does not hold whole chunks.
    const largest = this.#getReader(this.#edges.map(({ maxLength }) => maxLength));
    const values = largest.createBlockArray();
    this.#getReader(this.#edges.map(({ commonLength }) => commonLength));
    if (largest.isSharded) return this.#joinShards(values);
    const typicalShape = this.#edges.map(({ typicalLength }) => typicalLength);
    const scope = this.#context.cache.newScope();
    const array: BlockArray = {
      ...this.#cutBlocks(values, typicalShape, scope),
      narrowTo: (window) => {
        const blockShape = typicalShape.map((length, axis) => this.#narrowLength(length, axis, window));
        return String(blockShape) === String(typicalShape) ? array : this.#cutBlocks(values, blockShape, scope);
      },
    };
    return array;
  }

  /** The chunks within shards all have one shape, so they are the blocks, and only their shards have to be found. */
  #joinShards(values: BlockArray): BlockArray {
    const { blockShape } = values;
    const find = (position: readonly number[]): [BlockArray, number[]] => {
      const shards = position.map((at, axis) => this.#edges[axis].findChunk(at * blockShape[axis]));
      const inRegularGrid = shards.map(
        (shard, axis) => position[axis] + (shard.position * shard.length - shard.start) / blockShape[axis],
      );
      return [this.#openChunks(shards), inRegularGrid];
    };
    return {
      ...values,
      async readBlock(position, signal) {
        const [array, at] = find(position);
        return array.readBlock(at, signal);
      },
      async locateBlock(position, signal) {
        const [array, at] = find(position);
        return (await array.locateBlock?.(at, signal)) ?? null;
      },
    };
  }

  /** Shortens the blocks along a dimension until those under a window take in no chunk that the window does not. */
  #narrowLength(typicalLength: number, axis: number, window: Window): number {
    const [start, size] = [window.start[axis], window.shape[axis]];
    const [first, last] = [start, start + size - 1].map((index) => this.#edges[axis].findChunk(index));
    for (let length = typicalLength; size <= MAX_CUTS * length; length = Math.floor(length / 2)) {
      const stop = Math.min(this.#shape[axis], Math.ceil((start + size) / length) * length);
      if (length === 1 || (start - (start % length) >= first.start && stop <= last.start + last.length)) return length;
    }
    return typicalLength;
  }

  #cutBlocks(values: BlockArray, blockShape: readonly number[], cacheScope: string): BlockArray {
    const { dataType, shape, fill } = values;
    const readChunk = (spans: readonly ChunkSpan[], signal?: AbortSignal): Promise<Block | null> => {
      const position = spans.map((span) => span.position);
      return this.#openChunks(spans).readBlock(position, signal);
    };
    const readBlock: BlockArray["readBlock"] = async (position, signal) => {
      const start = position.map((at, axis) => at * blockShape[axis]);
      const spansByAxis = start.map((from, axis) => this.#edges[axis].listChunks(from, from + blockShape[axis]));
      const counts = spansByAxis.map(({ length }) => length);
      if (product(counts) === 1) {
        const spans = spansByAxis.flat();
        const chunk = await readChunk(spans, signal);
        const inChunk = spans.map((span, axis) => start[axis] - span.start);
        return chunk && { ...chunk, data: chunk.data.subarray(computeOffset(inChunk, chunk.strides)) };
      }
      if (product(counts) > MAX_READ_BLOCKS)
        throw limitError(`A block of ${this.#what} takes`, MAX_READ_BLOCKS, "chunks", "Rewrite it with larger chunks.");
      const load: CacheLoader<Block> = async (loadSignal) => {
        const data = allocate(dataType, product(blockShape));
        const copy = async (index: number[], chunkSignal: AbortSignal): Promise<void> => {
          const spans = index.map((at, axis) => spansByAxis[axis][at]);
          const from = { start: spans.map((span) => span.start), shape: spans.map(({ length }) => length) };
          const chunk = (await readChunk(spans, chunkSignal)) ?? createFillBlock(values);
          copyOverlap(chunk, from, data, { start, shape: blockShape });
        };
        const origin = counts.map(() => 0);
        await forEachBlock(values, iterateIndices(origin, counts), copy, loadSignal);
        return { value: { data, strides: computeStrides(blockShape) }, bytes: data.byteLength };
      };
      return this.#context.cache.get(`${cacheScope}${blockShape}:${position}`, load, signal);
    };
    return { dataType, shape, blockShape, fill, readBlock };
  }

  /** Returns all the elements of a 1-D array of text. */
  async readStrings(signal?: AbortSignal): Promise<string[]> {
    const [[size], [edges]] = [this.#shape, this.#edges];
    checkCoordinateSize(this.#what, size);
    const chunks = edges
      .listChunks(0, size)
      .map(({ position, length }) => this.#getReader([length]).readStringRange(position * length, length, signal));
    return (await Promise.all(chunks)).flat().slice(0, size);
  }
}
