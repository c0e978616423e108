// Reads the Blosc 1 format (README_CHUNK_FORMAT.rst in c-blosc): a header, the offset of each block, and the blocks.
// Each block is one or more compressed streams, each after its length.
import { createOverflowError, type Decoder } from "../decoder.js";
import { unshuffle } from "../filters/shuffle.js";
import { type BloscKernels, bloscModule } from "../wasm/blosc-kernels.js";
import { createWorkspaceDecoder, findEnd, reserveRegions, takeFromWorkspace } from "../wasm/workspace.js";

/** The length of the header, which the offsets of the blocks follow. */
export const HEADER_BYTES = 16;
const VERSION = 2;
/** The compressors by their codes, which are in the top three bits of the header's flags. */
const COMPRESSORS = ["BloscLZ", "LZ4", "snappy", "zlib", "zstd"] as const;
/** The other bits of the flags. */
const [IS_SHUFFLED, IS_STORED, IS_BIT_SHUFFLED, IS_RESERVED, IS_UNSPLIT] = [1, 2, 4, 8, 16];
/** c-blosc splits a block into one stream for each byte of a value, but only within these bounds. */
const [MAX_STREAMS, MIN_STREAM_BYTES] = [16, 128];
/** A larger chunk is decoded into an array of its own, so that the workspace holds only one block at a time. */
const MAX_WORKSPACE_CHUNK_BYTES = 2 ** 23;

/** What the first 16 bytes of a Blosc chunk say. */
export interface BloscHeader {
  /** The size of the whole chunk, decoded and as it is stored. */
  readonly size: number;
  readonly storedBytes: number;
  /** Whether the decoded bytes follow the header as they are. There are then no blocks. */
  readonly isStored: boolean;
  /** The decoded size of each block but the last, which may be shorter. */
  readonly blockBytes: number;
  readonly valueBytes: number;
  /** The number of streams in a block of `blockBytes`. A shorter block has one. */
  readonly streamCount: number;
  readonly compressor: (typeof COMPRESSORS)[number];
  readonly shuffle: "none" | "bytes" | "bits";
}

/** Gives the decoder of a codec by its Zarr id. */
type LoadDecoder = (id: string) => Promise<Decoder>;

function viewRange(bytes: Uint8Array, start: number, length: number): Uint8Array {
  if (start + length > bytes.length) throw new Error("it is cut short");
  return bytes.subarray(start, start + length);
}

function readUint32(bytes: Uint8Array, at: number): number {
  if (at + 4 > bytes.length) throw new Error("it is cut short");
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

/** Reads and checks the header of a chunk that may decode to `limit` bytes. It needs none of the later bytes. */
export function readBloscHeader(bytes: Uint8Array, limit: number): BloscHeader {
  const [version, , flags, valueBytes] = viewRange(bytes, 0, HEADER_BYTES);
  const [size, blockBytes, storedBytes] = [4, 8, 12].map((offset) => readUint32(bytes, offset));
  if (size > limit) throw createOverflowError(limit);
  if (version !== VERSION) throw new Error(`its Blosc format has version ${version}, and only ${VERSION} can be read`);
  const isStored = size === 0 || (flags & IS_STORED) !== 0;
  const compressor = COMPRESSORS[flags >> 5];
  const isSplit = !(flags & IS_UNSPLIT) && valueBytes <= MAX_STREAMS && blockBytes >= MIN_STREAM_BYTES * valueBytes;
  const streamCount = isSplit ? valueBytes : 1;
  const hasBlocks = blockBytes > 0 && valueBytes > 0 && blockBytes % streamCount === 0;
  if (!isStored && (!hasBlocks || !compressor || flags & IS_RESERVED))
    throw new Error("its Blosc header is impossible");
  const shuffle = flags & IS_SHUFFLED && valueBytes > 1 ? "bytes" : flags & IS_BIT_SHUFFLED ? "bits" : "none";
  return { size, storedBytes, isStored, blockBytes, valueBytes, streamCount, compressor, shuffle };
}

/** Returns where a block starts in its chunk. Writers with several threads do not store the blocks in order. */
function readBlockOffset(chunk: Uint8Array, block: number): number {
  return readUint32(chunk, HEADER_BYTES + 4 * block);
}

/** Returns the length of a chunk's header together with its table of offsets. */
export function measureBlockTable({ size, blockBytes, isStored }: BloscHeader): number {
  return HEADER_BYTES + (isStored ? 0 : 4 * Math.ceil(size / blockBytes));
}

/** Returns where each block starts, and where the next one in the chunk does. It needs only the table of offsets. */
export function readBlockBounds(header: BloscHeader, head: Uint8Array): { starts: Uint32Array; ends: Uint32Array } {
  const tableEnd = measureBlockTable(header);
  const starts = new Uint32Array((tableEnd - HEADER_BYTES) / 4).map((_, block) => readBlockOffset(head, block));
  const impossible = "its table of Blosc blocks is impossible";
  if (starts.some((start) => start < tableEnd || start >= header.storedBytes)) throw new Error(impossible);
  const ends = new Uint32Array(starts.length);
  let end = header.storedBytes;
  for (const block of starts.map((_, index) => index).sort((a, b) => starts[b] - starts[a])) {
    if (starts[block] === end) throw new Error(impossible);
    ends[block] = end;
    end = starts[block];
  }
  return { starts, ends };
}

/** Returns a Blosc chunk of some consecutive blocks of another, which starts with `head`. They decode to `size` bytes. */
export function extractBloscBlocks(head: Uint8Array, blocks: readonly Uint8Array[], size: number): Uint8Array {
  let offset = HEADER_BYTES + 4 * blocks.length;
  const chunk = new Uint8Array(blocks.reduce((total, { length }) => total + length, offset));
  const view = new DataView(chunk.buffer);
  chunk.set(head.subarray(0, HEADER_BYTES));
  view.setUint32(4, size, true);
  view.setUint32(12, chunk.length, true);
  // A chunk's short last block is one stream. On its own, it is a whole block that is not split.
  if (size < view.getUint32(8, true)) {
    view.setUint32(8, size, true);
    chunk[2] |= IS_UNSPLIT;
  }
  for (const [index, block] of blocks.entries()) {
    view.setUint32(HEADER_BYTES + 4 * index, offset, true);
    chunk.set(block, offset);
    offset += block.length;
  }
  return chunk;
}

function splitStreams({ blockBytes, streamCount }: BloscHeader, stored: Uint8Array, size: number): Uint8Array[] {
  const streams: Uint8Array[] = [];
  for (let at = 0, left = size === blockBytes ? streamCount : 1; left > 0; left--) {
    const stream = viewRange(stored, at + 4, readUint32(stored, at));
    streams.push(stream);
    at += 4 + stream.length;
  }
  return streams;
}

/**
 * Joins a block's streams and undoes their shuffle, into `target`. A stream whose length is exactly its share of the
 * block is plain bytes, and any other is LZ4 or BloscLZ. `inUse` lists what must not be overwritten in the workspace.
 */
function joinStreams(header: BloscHeader, streams: Uint8Array[], target: Uint8Array, inUse: Uint8Array[]): void {
  const { compressor, shuffle, valueBytes } = header;
  const size = target.length;
  const scratchBytes = Math.max(size, ...streams.map(({ length }) => length));
  const { workspace, regions } = reserveRegions([size, scratchBytes], inUse);
  const [planes, scratch] = regions;
  const kernels = workspace.link<BloscKernels>(bloscModule);
  const decompress = compressor === "LZ4" ? kernels.decodeLz4 : kernels.decodeBloscLz;
  const streamBytes = size / streams.length;
  for (const [index, stream] of streams.entries()) {
    const [from, to] = [scratch.byteOffset, planes.byteOffset + index * streamBytes];
    if (stream.length === streamBytes) planes.set(stream, index * streamBytes);
    else {
      scratch.set(stream);
      if (!decompress(from, from + stream.length, to, to + streamBytes)) throw new Error(`its ${compressor} is broken`);
    }
  }

  const count = Math.floor(size / valueBytes);
  // c-blosc shuffles the bits of a block only if its number of values is a multiple of 8.
  const hasBitPlanes = shuffle === "bits" && count % 8 === 0;
  // The plane of each byte then holds eight planes of bits.
  for (let plane = 0; hasBitPlanes && plane < valueBytes; plane++) {
    const bytes = scratch.subarray(0, count);
    unshuffle(workspace, planes.subarray(plane * count, (plane + 1) * count), 8, bytes);
    kernels.transposeBits(bytes.byteOffset, findEnd(bytes));
    planes.set(bytes, plane * count);
  }
  if (valueBytes === 1 || (shuffle !== "bytes" && !hasBitPlanes)) target.set(planes);
  else if (target.buffer === workspace.buffer) unshuffle(workspace, planes, valueBytes, target);
  else target.set(unshuffle(workspace, planes, valueBytes, scratch.subarray(0, size)));
}

const decodesInWorkspace = ({ compressor }: BloscHeader): boolean => compressor === "LZ4" || compressor === "BloscLZ";

async function decompressStream(id: string, bytes: Uint8Array, limit: number, load: LoadDecoder): Promise<Uint8Array> {
  const decode = id === "snappy" ? (await import("./snappy.js")).decodeSnappy : await load(id);
  const decoded = await decode(bytes, { limit, configuration: {} });
  if (decoded.length !== limit) throw new Error("one of its Blosc blocks is too short");
  return decoded;
}

/**
 * Decodes one block into `target`, which has the block's decoded size. `stored` starts at the block's offset, and may
 * run on past its end. Neither may be in a workspace.
 */
async function decodeBloscBlock(
  header: BloscHeader,
  stored: Uint8Array,
  target: Uint8Array,
  load: LoadDecoder,
): Promise<void> {
  const streams = splitStreams(header, stored, target.length);
  const streamBytes = target.length / streams.length;
  for (const [index, stream] of streams.entries()) {
    if (!decodesInWorkspace(header) && stream.length !== streamBytes)
      streams[index] = await decompressStream(header.compressor, stream, streamBytes, load);
  }
  joinStreams(header, streams, target, []);
}

/** Yields each block of a chunk: the stored bytes from its offset on, and its part of `output`. */
function* listBlocks({ blockBytes }: BloscHeader, chunk: Uint8Array, output: Uint8Array): Generator<Uint8Array[]> {
  for (let block = 0, start = 0; start < output.length; block++, start += blockBytes)
    yield [chunk.subarray(readBlockOffset(chunk, block)), output.subarray(start, start + blockBytes)];
}

/** Returns the Blosc decoder, which gets the zlib and Zstd decoders from `load`. */
export function createBloscDecoder(load: LoadDecoder): Decoder {
  async function decodeToNewArray(header: BloscHeader, chunk: Uint8Array): Promise<Uint8Array> {
    const output = new Uint8Array(header.size);
    for (const [stored, target] of listBlocks(header, chunk, output))
      await decodeBloscBlock(header, stored, target, load);
    return output;
  }

  return createWorkspaceDecoder((chunk, { limit }) => {
    const header = readBloscHeader(chunk, limit);
    if (header.storedBytes > chunk.length) throw new Error("it is cut short");
    if (header.isStored) return new Uint8Array(viewRange(chunk, HEADER_BYTES, header.size));
    if (!decodesInWorkspace(header) || header.size > MAX_WORKSPACE_CHUNK_BYTES)
      return decodeToNewArray(header, takeFromWorkspace(chunk));
    const [output] = reserveRegions([header.size], [chunk]).regions;
    for (const [stored, target] of listBlocks(header, chunk, output))
      joinStreams(header, splitStreams(header, stored, target.length), target, [output, chunk]);
    return output;
  });
}
