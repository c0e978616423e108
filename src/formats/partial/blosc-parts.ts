// Reads some of the decoded bytes of a Blosc chunk, by fetching and decoding only the inner blocks that hold them.
import { forkSignal } from "../../array/blockwise/single-pass.js";
import {
  type BloscHeader,
  extractBloscBlocks,
  HEADER_BYTES,
  measureBlockTable,
  readBlockBounds,
  readBloscHeader,
} from "../../codec/compression/blosc.js";
import type { CodecStep, DecodeJob } from "../../codec/decode.js";
import { computeMaxEncodedBytes } from "../../codec/decoder.js";
import { createIndexLabels } from "../../model/dimension.js";
import { reportAsCorrupt } from "../../model/error.js";
import { mergeRanges } from "../../store/merged-ranges.js";
import type { ByteRange } from "../../store/store.js";
import { type ReadContext, readDecodedBlock } from "../context.js";
import type { ChunkRanges, NamedChunk } from "./chunk-ranges.js";
import { ROUND_TRIP_BYTES } from "./part-shape.js";

/** The first request for a chunk. It holds the offsets of 2,000 blocks, and a chunk of 154 MB usually has 300. */
const HEAD_BYTES = 8 * 1024;
/** Smaller inner blocks are decoded and cached in groups of about this size. */
const MIN_GROUP_BYTES = 32 * 1024;

/** What the start of a Blosc chunk says. */
interface BloscIndex {
  readonly header: BloscHeader;
  /** The chunk's first bytes: its header, its table of offsets, and whatever came with them. */
  readonly head: Uint8Array;
  /** Where each inner block starts and ends in the chunk. */
  readonly starts: Uint32Array;
  readonly ends: Uint32Array;
}

/** Some consecutive inner blocks. */
interface BlockGroup {
  /** Where their decoded bytes lie among the chunk's. */
  readonly decoded: ByteRange;
  /** Where each of them is stored. */
  readonly stored: readonly ByteRange[];
}

/** Lists the groups of blocks that hold a range of decoded bytes. */
function listGroups({ header: { blockBytes, size }, starts, ends }: BloscIndex, range: ByteRange): BlockGroup[] {
  const groupBytes = blockBytes * Math.ceil(MIN_GROUP_BYTES / blockBytes);
  const groups: BlockGroup[] = [];
  const end = range.offset + range.length;
  for (let offset = range.offset - (range.offset % groupBytes); offset < end; offset += groupBytes) {
    const length = Math.min(groupBytes, size - offset);
    const blocks = createIndexLabels(Math.ceil(length / blockBytes)).map((at) => offset / blockBytes + at);
    const stored = blocks.map((block) => ({ offset: starts[block], length: ends[block] - starts[block] }));
    groups.push({ decoded: { offset, length }, stored });
  }
  return groups;
}

/** Reads parts of the Blosc chunks of one array, each of which decodes to `size` bytes. */
export class BloscParts {
  readonly #context: ReadContext;
  readonly #ranges: ChunkRanges;
  readonly #codec: CodecStep;
  readonly #size: number;
  /** The stored size of the chunk that was last opened, which the next one probably resembles. */
  #lastStoredBytes = Infinity;

  constructor(context: ReadContext, ranges: ChunkRanges, codec: CodecStep, size: number) {
    this.#context = context;
    this.#ranges = ranges;
    this.#codec = codec;
    this.#size = size;
  }

  /** Returns a range of a chunk's decoded bytes in a new array, or undefined if the chunk is absent. */
  async read(chunk: NamedChunk, range: ByteRange, signal: AbortSignal): Promise<Uint8Array | undefined> {
    this.#context.decode.prepare?.(this.#createJob(range.length));
    const index = await this.#getIndex(chunk, signal);
    if (!index) return undefined;
    const { header } = index;
    const target = new Uint8Array(range.length);
    const copyGroup = async (group: BlockGroup): Promise<void> => {
      const bytes = await this.#readGroup(chunk, index, group, forkSignal(signal));
      const start = group.decoded.offset - range.offset;
      target.set(bytes.subarray(Math.max(0, -start), range.length - start), Math.max(0, start));
    };
    const reading: Promise<unknown> = header.isStored
      ? this.#readStored(chunk, index, { ...range, offset: HEADER_BYTES + range.offset }, signal).then((bytes) =>
          target.set(bytes),
        )
      : Promise.all(listGroups(index, range).map(copyGroup));
    const filled = reading.then(() => target);
    return this.#ranges.withLengthCheck(chunk, { length: header.storedBytes, isExact: false }, filled, signal);
  }

  /** Lists the ranges of a chunk that `read` fetches, or returns undefined if the chunk is absent. */
  async locate(chunk: NamedChunk, range: ByteRange, signal: AbortSignal): Promise<ByteRange[] | undefined> {
    const index = await this.#getIndex(chunk, signal);
    if (!index) return undefined;
    const stored = index.header.isStored
      ? [{ ...range, offset: HEADER_BYTES + range.offset }]
      : listGroups(index, range).flatMap((group) => group.stored);
    return [{ offset: 0, length: index.head.length }, ...stored];
  }

  #createJob(length: number): DecodeJob {
    return { dataType: "uint8", shape: [length], codecs: [this.#codec] };
  }

  #getIndex(chunk: NamedChunk, signal: AbortSignal): Promise<BloscIndex | undefined> {
    const load = async (loadSignal: AbortSignal): Promise<{ value: BloscIndex | undefined; bytes: number }> => {
      const value = await this.#readIndex(chunk, loadSignal);
      return { value, bytes: value ? value.head.length + 2 * value.starts.byteLength : 0 };
    };
    return this.#context.cache.get(`${chunk.cacheKey} index`, load, signal);
  }

  async #readIndex(chunk: NamedChunk, signal: AbortSignal): Promise<BloscIndex | undefined> {
    // A chunk that has compressed to little costs less to fetch at once than a second round trip does.
    const isSmall = (chunk.range?.length ?? this.#lastStoredBytes) <= ROUND_TRIP_BYTES;
    const length = Math.min(chunk.range?.length ?? Infinity, isSmall ? ROUND_TRIP_BYTES : HEAD_BYTES);
    const first = await this.#ranges.readUpTo(chunk, { offset: 0, length }, signal);
    if (!first) return undefined;
    return reportAsCorrupt(chunk.what, async () => {
      const header = readBloscHeader(first, this.#size);
      const { size, storedBytes, isStored } = header;
      if (size !== this.#size) throw new Error(`it holds ${size} bytes instead of ${this.#size}`);
      const tableEnd = measureBlockTable(header);
      if (storedBytes < tableEnd + (isStored ? size : 0) || storedBytes > computeMaxEncodedBytes(size))
        throw new Error("its Blosc header is impossible");
      if (storedBytes > (chunk.range?.length ?? Infinity)) throw new Error("it is cut short");
      this.#lastStoredBytes = storedBytes;
      const head =
        tableEnd <= first.length ? first : await this.#ranges.read(chunk, { offset: 0, length: tableEnd }, signal);
      return { header, head: head.slice(), ...readBlockBounds(header, head) };
    });
  }

  async #readStored(chunk: NamedChunk, { head }: BloscIndex, range: ByteRange, signal: AbortSignal) {
    const end = range.offset + range.length;
    return end <= head.length ? head.subarray(range.offset, end) : this.#ranges.read(chunk, range, signal);
  }

  /** Returns the decoded bytes of a group. They are cached, because a group often holds the ends of two parts. */
  async #readGroup(chunk: NamedChunk, index: BloscIndex, { decoded, stored }: BlockGroup, signal: AbortSignal) {
    const fetch = async (fetchSignal: AbortSignal): Promise<{ bytes: Uint8Array; job: DecodeJob }> => {
      const blocks = new Map<ByteRange, Uint8Array>();
      await Promise.all(
        mergeRanges(stored, 0, Infinity).map(async ({ offset, length, parts }) => {
          const bytes = await this.#readStored(chunk, index, { offset, length }, forkSignal(fetchSignal));
          for (const part of parts) blocks.set(part, bytes.subarray(part.offset - offset).subarray(0, part.length));
        }),
      );
      const inOrder = stored.flatMap((part) => blocks.get(part) ?? []);
      return { bytes: extractBloscBlocks(index.head, inOrder, decoded.length), job: this.#createJob(decoded.length) };
    };
    const request = { key: `${chunk.cacheKey} blocks ${decoded.offset}`, what: chunk.what, fetch };
    return (await readDecodedBlock(this.#context, request, signal)) as Uint8Array;
  }
}
