import { checkBlockSize, copyOverlap } from "../../../array/blocks.js";
import { computeStrides, product } from "../../../array/shape.js";
import { computeByteLimits, type DecodeJob } from "../../../codec/decode.js";
import { allocate, type DataType, type Stored } from "../../../model/data-type.js";
import { corruptError, RasterLensError, reportAsCorrupt } from "../../../model/error.js";
import type { Block, BlockArray } from "../../../model/raster.js";
import type { ByteRange, Store } from "../../../store/store.js";
import { createBlockReader, type EncodedBlockSource } from "../../context.js";
import { createContiguousArray } from "../../netcdf/contiguous-array.js";
import type { LocatedChunk } from "../../partial/chunk-source.js";
import { withPartialReads } from "../../partial/partial-reads.js";
import { UNDEFINED } from "../file/fields.js";
import type { Hdf5File } from "../file/hdf5-file.js";
import type { ChunkedLayout, Hdf5Dataset } from "../objects/dataset.js";
import { findChunk } from "./chunk-index.js";
import { createFilterStep, listValueSteps } from "./filters.js";

/** A dataset, and how to present its values. */
export interface DatasetView {
  readonly dataset: Hdf5Dataset;
  /** The dataset's name in messages. */
  readonly what: string;
  /** The shape to present. Along an unlimited dimension it may be longer than the dataset's own. */
  readonly shape: readonly number[];
  /** The type to read it as. Text is read as "uint8", with the bytes of each element along one more dimension. */
  readonly dataType: DataType;
  /** The value of cells that were never written, and that of cells past the dataset's own shape. */
  readonly fill: Stored;
  readonly padding: Stored;
}

/** An array with no stored values is given in blocks of at most this many rows and columns. */
const EMPTY_BLOCK_SIZE = 512;

function addByteAxis(shape: readonly number[], { type }: Hdf5Dataset): readonly number[] {
  return type.kind === "number" ? shape : [...shape, type.size];
}

function openChunks(file: Hdf5File, view: DatasetView, layout: ChunkedLayout): BlockArray {
  const { dataset, what, dataType, fill, padding } = view;
  const { chunkShape } = layout;
  if (chunkShape.length !== dataset.shape.length || chunkShape.includes(0))
    throw corruptError(what, "its chunks do not suit its shape");
  const blockShape = addByteAxis(chunkShape, dataset);
  checkBlockSize({ blockShape, dataType });
  const strides = computeStrides(blockShape);
  const valueSteps = listValueSteps(dataset.type);
  const filterSteps = dataset.filters.map((filter) => createFilterStep(filter, dataset.type, what));
  const cacheScope = file.context.cache.newScope();

  /** Returns how many of a chunk's cells lie within a shape, along each dimension. */
  const measureChunk = (position: readonly number[], shape: readonly number[]): number[] =>
    chunkShape.map((size, axis) => Math.max(0, Math.min(size, shape[axis] - position[axis] * size)));

  function locate(position: readonly number[], signal?: AbortSignal) {
    return reportAsCorrupt(what, async (): Promise<{ range: ByteRange; job: DecodeJob } | undefined> => {
      const cellCount = product(measureChunk(position, dataset.shape));
      if (cellCount === 0) return undefined;
      const chunk = await findChunk(file, dataset, layout, position.slice(0, chunkShape.length), signal);
      if (!chunk) return undefined;
      const isUnfiltered = layout.hasUnfilteredEdges && cellCount < product(chunkShape);
      const applied = filterSteps.filter((_, bit) => !isUnfiltered && !((chunk.filterMask >>> bit) & 1));
      const job = { dataType, shape: blockShape, codecs: [...valueSteps, ...applied] };
      if (chunk.size > computeByteLimits(job).maxEncodedBytes) throw new Error("a chunk is longer than it can be");
      return { range: file.locate(chunk.address, chunk.size), job };
    });
  }

  const source: EncodedBlockSource = {
    context: file.context,
    strides,
    describe: (position) => ({
      key: cacheScope + position.join(),
      what: `Chunk ${position.join(".")} of ${what}`,
      async fetch(signal) {
        const located = await locate(position, signal);
        return located && { bytes: await file.readValues(located.range, signal), job: located.job };
      },
    }),
  };
  const readStoredBlock = createBlockReader(source);

  /** Reads a block of an array that is presented longer than it is. What a chunk holds past the end is arbitrary. */
  async function readPaddedBlock(position: readonly number[], signal?: AbortSignal): Promise<Block | null> {
    const stored = await readStoredBlock(position, signal);
    const ownShape = measureChunk(position, dataset.shape);
    const isWithin = product(ownShape) === product(measureChunk(position, view.shape));
    if (isWithin || (!stored && Object.is(fill, padding))) return stored;
    const createFilled = (value: Stored, length: number) => allocate(dataType, length).fill(value as never);
    const start = blockShape.map(() => 0);
    const data = createFilled(padding, product(blockShape));
    const own = stored ?? { data: createFilled(fill, 1), strides: start };
    copyOverlap(own, { start, shape: addByteAxis(ownShape, dataset) }, data, { start, shape: blockShape });
    return { data, strides };
  }

  async function locateBlock(position: readonly number[], signal?: AbortSignal): Promise<LocatedChunk | null> {
    const located = await locate(position, signal);
    if (!located) return null;
    return { key: "", range: located.range, skipsBlosc: located.job.codecs.at(-1)?.id !== "blosc" };
  }

  const array = { dataType, shape: addByteAxis(view.shape, dataset), blockShape, fill, locateBlock };
  if (String(view.shape) !== String(dataset.shape)) return { ...array, readBlock: readPaddedBlock };
  return withPartialReads(
    { ...array, readBlock: readStoredBlock },
    {
      ...source,
      codecs: [...valueSteps, ...filterSteps],
      locate: locateBlock,
      // A chunk's last byte may be the file's, so what is asked for may pass its end.
      get: async (key, range, signal) =>
        (await Promise.all([file.context.store.get(key, range, signal), file.checkEnd(signal)]))[0],
    },
  );
}

function openContiguous(file: Hdf5File, view: DatasetView, address: number, size = UNDEFINED): BlockArray {
  const { dataset, what, dataType, fill } = view;
  const { context, superblock } = file;
  const shape = addByteAxis(dataset.shape, dataset);
  if (address === UNDEFINED) {
    const blockShape = shape.map((length, axis) =>
      axis < shape.length - 2 ? 1 : Math.max(1, Math.min(length, EMPTY_BLOCK_SIZE)),
    );
    return { dataType, shape, blockShape, fill, readBlock: async () => null, locateBlock: async () => null };
  }
  if (product(dataset.shape) * dataset.type.size > Math.min(size, superblock.endAddress - address))
    throw corruptError(what, "its values do not fit in the space that it has");
  // Coordinates and compact data often lie in the pages that were fetched for the metadata.
  const store: Store = { name: file.name, get: (_, range, signal) => file.readValues(range as ByteRange, signal) };
  const byteOffset = superblock.baseOffset + address;
  const codecs = listValueSteps(dataset.type);
  const storedValueBytes = dataset.type.kind === "number" ? dataset.type.size : 1;
  const layout = { what, dataType, shape, fill, byteOffset, codecs, storedValueBytes };
  return createContiguousArray({ ...context, store }, layout);
}

/** Returns the stored values of a dataset, without any I/O. It throws if they cannot be read. */
export function openDatasetValues(file: Hdf5File, view: DatasetView): BlockArray {
  const { layout } = view.dataset;
  if (layout.kind === "chunked") return openChunks(file, view, layout);
  if ("address" in layout) return openContiguous(file, view, layout.address, layout.size);
  const fault = layout.kind === "virtual" ? "is a virtual dataset" : "keeps its values in other files";
  const advice = "Open the files that hold the values, or copy them into one with nccopy.";
  throw new RasterLensError("unsupported", `${view.what} ${fault}, which is not read. ${advice}`);
}
