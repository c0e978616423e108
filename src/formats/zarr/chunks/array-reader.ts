import { checkBlockSize } from "../../../array/blocks.js";
import { product } from "../../../array/shape.js";
import { toStored } from "../../../model/data-type.js";
import { checkCoordinateSize, createIndexLabels } from "../../../model/dimension.js";
import { RasterLensError, reportAsCorrupt } from "../../../model/error.js";
import type { BlockArray } from "../../../model/raster.js";
import { createBlockReader, type EncodedBlockSource, type ReadContext } from "../../context.js";
import { withPartialReads } from "../../partial/partial-reads.js";
import { parseArrayLayout, type ZarrArrayLayout } from "../metadata/layout.js";
import type { ZarrNode } from "../metadata/nodes.js";
import { type ChunkLocator, createChunkLocator } from "./chunk-locator.js";
import { parseFillValue } from "./element-type.js";
import type { MissingKeyGuard } from "./missing-keys.js";

/** Returns what messages call an array. */
export function nameZarrArray({ store }: ReadContext, { path }: ZarrNode): string {
  return path ? `"${path}" in ${store.name}` : store.name;
}

/** Reads the values of one Zarr array. The constructor throws if the array's metadata is damaged or not supported. */
export class ZarrArrayReader {
  readonly #context: ReadContext;
  readonly #guard: MissingKeyGuard;
  readonly #node: ZarrNode;
  /** The array's name in messages. */
  readonly #what: string;
  readonly #layout: ZarrArrayLayout;
  readonly #chunks: ChunkLocator;
  readonly #cacheScope: string;

  constructor(context: ReadContext, guard: MissingKeyGuard, node: ZarrNode) {
    this.#context = context;
    this.#guard = guard;
    this.#node = node;
    this.#what = nameZarrArray(context, node);
    this.#layout = parseArrayLayout(node.document, this.#what);
    this.#chunks = createChunkLocator(context, guard, node.path, this.#layout);
    this.#cacheScope = context.cache.newScope();
  }

  get isSharded(): boolean {
    return this.#layout.shardings.length > 0;
  }

  /** Returns an array of numbers as blocks, one for each chunk. */
  createBlockArray(): BlockArray {
    const { type, shape, chunkShape: blockShape, strides, job } = this.#layout;
    const { dataType } = type;
    if (!dataType) throw new RasterLensError("unsupported", `${this.#what} holds text. Choose an array of numbers.`);
    checkBlockSize({ blockShape, dataType });
    const { locate } = this.#chunks;
    const source: EncodedBlockSource = {
      context: this.#context,
      strides,
      describe: (position) => ({
        key: this.#cacheScope + position.join(),
        what: `Chunk ${position.join(".")} of ${this.#what}`,
        expectedJob: job,
        fetch: async (signal) => {
          const bytes = await this.#chunks.read(position, signal);
          return bytes && { bytes, job };
        },
      }),
    };
    const fill = parseFillValue(this.#node.document.fill_value, type) ?? toStored(dataType, 0) ?? 0;
    return withPartialReads(
      { dataType, shape, blockShape, fill, locateBlock: locate, readBlock: createBlockReader(source) },
      { ...source, codecs: job.codecs, locate, get: this.#guard.get },
    );
  }

  /** Returns all the elements of a 1-D array of text, or the rows of a 2-D array of characters. */
  readStrings(signal?: AbortSignal): Promise<string[]> {
    return this.readStringRange(0, this.#layout.shape[0], signal);
  }

  /** Returns some of what `readStrings` does. `start` must be the first index of a chunk. */
  async readStringRange(start: number, count: number, signal?: AbortSignal): Promise<string[]> {
    const { decodeTextChunk } = await import("./text-chunk.js");
    const { shape, chunkShape, strides } = this.#layout;
    const [[, width = 1], [chunkRows = 1, chunkWidth = 1], [down = 0, across = 0]] = [shape, chunkShape, strides];
    checkCoordinateSize(this.#what, Math.max(count * width, product(chunkShape)));
    const readChunk = async (position: number[]): Promise<string[]> => {
      const bytes = await this.#chunks.read(position.slice(0, shape.length), signal);
      return bytes ? reportAsCorrupt(this.#what, () => decodeTextChunk(this.#layout, bytes)) : [];
    };
    const rows = createIndexLabels(Math.ceil(count / chunkRows)).map(async (index): Promise<string[]> => {
      const columns = createIndexLabels(Math.ceil(width / chunkWidth));
      const chunks = await Promise.all(columns.map((column) => readChunk([start / chunkRows + index, column])));
      const getElement = (row: number, column: number): string =>
        chunks[Math.floor(column / chunkWidth)][row * down + (column % chunkWidth) * across] ?? "";
      return Array.from({ length: chunkRows }, (_, row) =>
        Array.from({ length: width }, (_, column) => getElement(row, column)).join(""),
      );
    });
    return (await Promise.all(rows)).flat().slice(0, count);
  }
}
