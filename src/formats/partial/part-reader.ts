import { forkSignal, isSinglePass } from "../../array/blockwise/single-pass.js";
import { Queue } from "../../array/queue.js";
import { computeOffset, product } from "../../array/shape.js";
import { decodeBlockInPlace } from "../../codec/decode.js";
import type { TypedArray } from "../../model/data-type.js";
import { corruptError, reportAsCorrupt } from "../../model/error.js";
import type { Block, BlockArray, BlockLocation } from "../../model/raster.js";
import type { ByteRange } from "../../store/store.js";
import { type BlockRequest, readDecodedBlock } from "../context.js";
import { BloscParts } from "./blosc-parts.js";
import { ChunkRanges, type NamedChunk, toFileRange } from "./chunk-ranges.js";
import type { ChunkSource } from "./chunk-source.js";
import { type ChunkEncoding, REQUEST_BYTES } from "./part-shape.js";

/** The decoded size of the whole chunks that may be on their way at a time, when parts are taken from those. */
const WHOLE_BYTES_IN_FLIGHT = 64 * 2 ** 20;

/** A run of values in one chunk. */
interface ChunkPart {
  /** The chunk's position in the grid of chunks, and the request for all of it. */
  readonly chunkPosition: readonly number[];
  readonly whole: BlockRequest;
  /** The position of the first value in the chunk, and the number of values. */
  readonly first: number;
  readonly count: number;
  readonly cacheKey: string;
}

/** The parts of a chunk that have been asked for: where each ends, and how many separate runs they make. */
interface PartTally {
  readonly ends: Set<number>;
  runCount: number;
}

/** Reads parts of the chunks of one array. A part is given by its shape, and its position in a grid of that shape. */
export class ChunkPartReader {
  readonly #array: BlockArray;
  readonly #source: ChunkSource;
  readonly #encoding: ChunkEncoding;
  readonly #chunkBytes: number;
  readonly #ranges: ChunkRanges;
  readonly #blosc: BloscParts | undefined;
  readonly #wholeFetches: Queue;
  /** The shapes of the parts that have been read. */
  readonly #partShapes = new Set<readonly number[]>();

  constructor(array: BlockArray, source: ChunkSource, encoding: ChunkEncoding) {
    this.#array = array;
    this.#source = source;
    this.#encoding = encoding;
    this.#chunkBytes = product(array.blockShape) * encoding.valueBytes;
    this.#ranges = new ChunkRanges(source);
    this.#blosc = encoding.blosc && new BloscParts(source.context, this.#ranges, encoding.blosc, this.#chunkBytes);
    this.#wholeFetches = new Queue(Math.max(2, Math.floor(WHOLE_BYTES_IN_FLIGHT / this.#chunkBytes)));
  }

  /** Reads a part, or returns null if its chunk is absent. */
  async read(partShape: readonly number[], position: readonly number[], signal?: AbortSignal): Promise<Block | null> {
    this.#partShapes.add(partShape);
    const start = position.map((at, axis) => at * partShape[axis]);
    const part = this.#findPart(partShape, start);
    const data = part && (await this.#readValues(part, start, signal));
    return data ? { data, strides: this.#source.strides } : null;
  }

  /** Finds the bytes that reading a part fetches, or returns null if its chunk is known to be absent. */
  async locate(
    partShape: readonly number[],
    position: readonly number[],
    signal?: AbortSignal,
  ): Promise<BlockLocation | null> {
    const start = position.map((at, axis) => at * partShape[axis]);
    const part = this.#findPart(partShape, start);
    const chunk = part && (await this.#findChunk(part, signal));
    if (!chunk) return null;
    const { key } = chunk;
    const range = this.#toByteRange(part);
    try {
      const blosc = chunk.skipsBlosc ? undefined : this.#blosc;
      const ranges = blosc ? await blosc.locate(chunk, range, forkSignal(signal)) : [range];
      if (!ranges) return null;
      if (this.#ranges.areServed) return { key, ranges: ranges.map((inChunk) => toFileRange(chunk, inChunk)) };
    } catch (error) {
      if (this.#ranges.areServed) throw error;
    }
    const facts = await this.#source.context.store.describeFile?.(key, signal);
    return { key, range: chunk.range ?? { offset: 0, length: facts?.size ?? this.#chunkBytes } };
  }

  /** Returns the part of a shape that holds an index of the array. It ends with its last value inside the array. */
  #findPart(partShape: readonly number[], index: readonly number[]): ChunkPart | undefined {
    const { shape, blockShape } = this.#array;
    const { strides, describe } = this.#source;
    const start = index.map((at, axis) => at - (at % partShape[axis]));
    const chunkPosition = start.map((at, axis) => Math.floor(at / blockShape[axis]));
    const startInChunk = start.map((at, axis) => at % blockShape[axis]);
    const lastInPart = start.map((at, axis) => Math.min(partShape[axis], shape[axis] - at) - 1);
    const [first, count] = [computeOffset(startInChunk, strides), computeOffset(lastInPart, strides) + 1];
    const whole = describe(chunkPosition);
    return whole && { chunkPosition, whole, first, count, cacheKey: `${whole.key} ${first}+${count}` };
  }

  async #findChunk({ chunkPosition, whole }: ChunkPart, signal?: AbortSignal): Promise<NamedChunk | undefined> {
    const stored = await this.#source.locate(chunkPosition, signal);
    return stored ? { ...stored, cacheKey: whole.key, what: whole.what } : undefined;
  }

  #toByteRange({ first, count }: ChunkPart): ByteRange {
    const { valueBytes } = this.#encoding;
    return { offset: first * valueBytes, length: count * valueBytes };
  }

  async #readValues(part: ChunkPart, start: readonly number[], signal?: AbortSignal): Promise<TypedArray | null> {
    const { cache, traffic } = this.#source.context;
    if (cache.has(part.whole.key) || !this.#ranges.areServed) return this.#cutFromWhole(part, signal);
    // The cell under the cursor, for one, lies in the larger part that the map has read.
    const holdsPart = (other: ChunkPart): boolean =>
      other.first <= part.first && other.first + other.count >= part.first + part.count;
    const cached = Array.from(this.#partShapes, (shape) => this.#findPart(shape, start)).find(
      (other) => other && holdsPart(other) && cache.has(other.cacheKey),
    );
    if (cached && traffic) traffic.cacheHits++;
    if (!cached && !this.#blosc && (await this.#hasTooManyRuns(part))) return this.#cutFromWhole(part, signal);
    const source = cached ?? part;
    const load = async (loadSignal: AbortSignal): Promise<{ value: TypedArray | null; bytes: number }> => {
      const value = await this.#fetchValues(source, forkSignal(loadSignal, isSinglePass(signal)));
      return { value, bytes: value?.byteLength ?? 0 };
    };
    try {
      const values = await cache.get(source.cacheKey, load, signal);
      return values?.subarray(part.first - source.first).subarray(0, part.count) ?? null;
    } catch (error) {
      if (this.#ranges.areServed) throw error;
      return this.#cutFromWhole(part, signal);
    }
  }

  /**
   * Counts a part, and returns whether the requests for parts of its chunk have come to cost more than half of the
   * chunk, as those for many points do. Blosc needs no such bound, because it has few inner blocks, which are cached.
   */
  async #hasTooManyRuns({ whole, first, count }: ChunkPart): Promise<boolean> {
    const { cache } = this.#source.context;
    const key = `${whole.key} tally`;
    const tally = cache.peek<PartTally>(key) ?? { ends: new Set(), runCount: 0 };
    if (!tally.ends.has(first) && !tally.ends.has(first + count)) tally.runCount++;
    cache.set(key, tally, 16 * tally.ends.add(first + count).size);
    // The parts that are asked for together are all counted before any is fetched.
    await Promise.resolve();
    return tally.runCount * REQUEST_BYTES > this.#chunkBytes / 2;
  }

  async #cutFromWhole({ whole, first, count }: ChunkPart, signal?: AbortSignal): Promise<TypedArray | null> {
    // The caller has bounded its reads by the size of a part, which leaves room for far too many chunks.
    const fetch: BlockRequest["fetch"] = (fetchSignal) =>
      this.#wholeFetches.run(() => whole.fetch(fetchSignal), fetchSignal);
    const values = await readDecodedBlock(this.#source.context, { ...whole, fetch }, signal);
    return values?.subarray(first, first + count) ?? null;
  }

  async #fetchValues(part: ChunkPart, signal: AbortSignal): Promise<TypedArray | null> {
    const chunk = await this.#findChunk(part, signal);
    if (!chunk) return null;
    const range = this.#toByteRange(part);
    const blosc = chunk.skipsBlosc ? undefined : this.#blosc;
    const bytes = await (blosc ? blosc.read(chunk, range, signal) : this.#readUncompressed(chunk, range, signal));
    if (!bytes) return null;
    const job = { dataType: this.#array.dataType, shape: [part.count], codecs: this.#encoding.valueCodecs };
    return reportAsCorrupt(chunk.what, () => decodeBlockInPlace(job, bytes));
  }

  async #readUncompressed(chunk: NamedChunk, range: ByteRange, signal: AbortSignal): Promise<Uint8Array | undefined> {
    const expected = { length: chunk.size ?? this.#chunkBytes, isExact: true };
    const reading = this.#ranges.readUpTo(chunk, range, signal);
    const bytes = await this.#ranges.withLengthCheck(chunk, expected, reading, signal);
    if (bytes && bytes.length !== range.length) throw corruptError(chunk.what, "it is cut short");
    // The bytes may belong to a merged response or to the user.
    return bytes && new Uint8Array(bytes);
  }
}
