import { chooseRunShape } from "../../array/run-shape.js";
import { computeOffset, computeStrides, product } from "../../array/shape.js";
import { type CodecStep, decodeBlock } from "../../codec/decode.js";
import { bytesPerValue, type DataType, type Stored, type TypedArray } from "../../model/data-type.js";
import { corruptError } from "../../model/error.js";
import type { BlockArray } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";
import type { ByteRange } from "../../store/store.js";
import { type OpenContext, readDecodedBlock } from "../context.js";

const KIB = 1024;
/** Smaller planes are grouped, so that a long read is not a great many blocks. */
const MIN_BLOCK_BYTES = 4 * KIB;
/** A plane of up to this size is one block. A larger one is split, so that part of it can be drawn alone. */
const WHOLE_PLANE_BYTES = 256 * KIB;
/** The map's tiles ask for their blocks at different times, so each block of a plane may take a request. */
const BLOCKS_PER_PLANE = 4;
const MAX_BLOCK_BYTES = 4096 * KIB;
/** The fewest bytes that are fetched for a small window. A request's headers are about as long. */
const MIN_RUN_BYTES = 256;
/** Records that are closer than this are fetched together, as the store would merge their ranges anyway. */
const MAX_RECORD_GAP_BYTES = 2 * KIB;
/** The most bytes that a block of several records may span. */
const MAX_RECORD_SPAN_BYTES = 64 * KIB;
/** The rows of a window are fetched one by one if that skips this much of each. */
const MIN_SKIPPED_ROW_BYTES = 64 * KIB;
/** A smaller block takes less time to decode than to send to a decoder. */
const MIN_SENT_BYTES = 64 * KIB;

/** Says where the uncompressed values of an array lie in the source's file, in C order. */
export interface ContiguousLayout {
  /** The array's name in messages, such as `"sst" in a.nc`. */
  readonly what: string;
  readonly dataType: DataType;
  readonly shape: readonly number[];
  readonly fill: Stored;
  /** The position of the first value in the file. */
  readonly byteOffset: number;
  /** The bytes from one index of the first dimension to the next, if other data lies between them. */
  readonly recordStride?: number;
  /** The codecs that act on each value alone, such as `rasterlens.big-endian`. */
  readonly codecs: readonly CodecStep[];
  /** The size of a value in the file, if the codecs change it, as they do for float16. */
  readonly storedValueBytes?: number;
}

/**
 * Returns an array whose values are stored whole and uncompressed, as in classic NetCDF and HDF5's contiguous layout.
 * Its blocks are bands of rows, a few to a plane. A read of a small window, such as a point series, fetches only the
 * rows or the parts of rows that hold it.
 */
export function createContiguousArray(context: OpenContext, layout: ContiguousLayout): BlockArray {
  const { store, cache, file } = context;
  const { what, dataType, shape, fill, byteOffset, codecs } = layout;
  const valueBytes = layout.storedValueBytes ?? bytesPerValue(dataType);
  const strides = computeStrides(shape);
  const recordValues = strides[0] ?? 1;
  const recordBytes = recordValues * valueBytes;
  const recordStride = layout.recordStride ?? recordBytes;
  const cacheScope = cache.newScope();

  /** Returns the position in the file of a value, given its position in C order. */
  const locateValue = (index: number): number =>
    byteOffset + Math.floor(index / recordValues) * recordStride + (index % recordValues) * valueBytes;

  /** Returns the values of a block, as their first position in C order and their count, and the bytes that hold them. */
  function locateRun(blockShape: readonly number[], position: readonly number[]) {
    const start = position.map((at, axis) => at * blockShape[axis]);
    const first = computeOffset(start, strides);
    const count = product(blockShape.map((size, axis) => Math.min(size, shape[axis] - start[axis])));
    const offset = locateValue(first);
    const range: ByteRange = { offset, length: locateValue(first + count - 1) + valueBytes - offset };
    return { first, count, range, key: `${cacheScope}${first}+${count}` };
  }

  /** Returns the array's own bytes, without those of the other variables that lie between its records. */
  function joinRecords(bytes: Uint8Array, length: number): Uint8Array {
    if (bytes.length === length) return bytes;
    const joined = new Uint8Array(length);
    for (let from = 0, to = 0; to < length; from += recordStride, to += recordBytes)
      joined.set(bytes.subarray(from, from + recordBytes), to);
    return joined;
  }

  /** Returns a run of values if they are all in one large block that is in the cache. */
  function peekRun(index: readonly number[], first: number, count: number): TypedArray | undefined {
    const position = index.map((at, axis) => Math.floor(at / large.blockShape[axis]));
    const enclosing = locateRun(large.blockShape, position);
    const start = first - enclosing.first;
    if (start + count > enclosing.count) return undefined;
    return cache.peek<TypedArray>(enclosing.key)?.subarray(start, start + count);
  }

  function createBlocks(maxValues: number): BlockArray {
    const blockShape = chooseRunShape(shape, maxValues);
    const blockStrides = computeStrides(blockShape);
    const blockContext = maxValues * valueBytes < MIN_SENT_BYTES ? { ...context, decode: decodeBlock } : context;
    return {
      dataType,
      shape,
      blockShape,
      fill,
      locateBlock: async (position) => ({ key: "", range: locateRun(blockShape, position).range }),
      async readBlock(position, signal) {
        const { first, count, range, key } = locateRun(blockShape, position);
        const fetch = async (fetchSignal: AbortSignal) => {
          const bytes = file.peek(range) ?? (await store.get("", range, fetchSignal));
          if (bytes?.length !== range.length) throw corruptError(what, "the file ends before its values do");
          return { bytes: joinRecords(bytes, count * valueBytes), job: { dataType, shape: [count], codecs } };
        };
        const start = position.map((at, axis) => at * blockShape[axis]);
        const cached = maxValues < largeValues ? peekRun(start, first, count) : undefined;
        const data = cached ?? (await readDecodedBlock(blockContext, { key, what, fetch }, signal));
        return data && { data, strides: blockStrides };
      },
    };
  }

  const planeBytes = product(shape.slice(-2)) * valueBytes;
  const planeShare = Math.min(planeBytes, Math.max(WHOLE_PLANE_BYTES, planeBytes / BLOCKS_PER_PLANE));
  // Rounding up to whole rows keeps a plane to `BLOCKS_PER_PLANE` blocks.
  const rowBytes = shape.length > 1 && planeShare < planeBytes ? (shape.at(-1) ?? 1) * valueBytes : 0;
  const blockBytes = Math.min(MAX_BLOCK_BYTES, Math.max(MIN_BLOCK_BYTES, planeShare + rowBytes));
  const recordGap = recordStride - recordBytes;
  const maxRecords = recordGap > MAX_RECORD_GAP_BYTES ? 1 : Math.ceil(MAX_RECORD_SPAN_BYTES / recordStride);
  const largeValues = Math.min(
    Math.floor(blockBytes / valueBytes),
    recordGap > 0 ? maxRecords * recordValues : Infinity,
  );
  const minRunValues = Math.ceil((MIN_RUN_BYTES * recordValues) / recordStride);
  const large = createBlocks(largeValues);
  const smallByValues = new Map<number, BlockArray>();

  function narrowTo(window: Window): BlockArray {
    const [width = 1, rowLength = 1] = [window.shape.at(-1), shape.at(-1)];
    const skipsMostOfRow = width <= rowLength / 4 && (rowLength - width) * valueBytes >= MIN_SKIPPED_ROW_BYTES;
    const lastInBlock = window.shape.map((size, axis) => Math.min(size, large.blockShape[axis]) - 1);
    const span = skipsMostOfRow ? width : computeOffset(lastInBlock, strides) + 1;
    // Sizes are powers of two, so that windows of much the same size share their blocks in the cache.
    const values = 2 ** Math.ceil(Math.log2(Math.max(minRunValues, skipsMostOfRow ? span : span / 4)));
    if (2 * Math.max(span, values) > product(large.blockShape)) return array;
    const small = smallByValues.get(values) ?? createBlocks(values);
    smallByValues.set(values, small);
    return small;
  }

  const array: BlockArray = { ...large, narrowTo };
  return array;
}
