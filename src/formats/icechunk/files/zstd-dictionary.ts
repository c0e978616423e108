// Decompresses the short Zstandard frames that were compressed with a dictionary, as the locations of virtual chunks
// are. Our Zstd decoder takes no dictionary, and the builds that do are several times its size. So each frame is
// rewritten as one that needs none: the dictionary's content goes in front as raw blocks, and its entropy tables are
// put in wherever the frame says to repeat earlier ones. Sections are those of RFC 8878.

import type { Decoder } from "../../../codec/decoder.js";
import { RasterLensError } from "../../../model/error.js";
import { concatBytes } from "../../../store/store.js";
import { MAX_TEXT_BYTES } from "../limits.js";
import {
  BlockType,
  FRAME_MAGIC,
  iterateZstdBlocks,
  MAX_ZSTD_BLOCK_BYTES,
  readLittleEndian,
  toLittleEndian,
} from "./zstd-frame.js";

const DICTIONARY_MAGIC = 0xec30a437;
/** The recent offsets that a frame with no dictionary starts with. Zstd's trainer writes these in every dictionary. */
const DEFAULT_RECENT_OFFSETS = [1, 4, 8];
/** The header of a frame with no content size and no checksum, and a window of 8 MB. */
const FRAME_HEADER = Uint8Array.of(...FRAME_MAGIC, 0, 13 << 3);
const LiteralsType = { raw: 0, runLength: 1, compressed: 2, treeless: 3 };
const TableMode = { predefined: 0, runLength: 1, described: 2, repeat: 3 };

/** A Zstandard dictionary (section 5). One that is only content has no tables. */
export interface ZstdDictionary {
  readonly content: Uint8Array;
  /** The description of the Huffman tree for literals. */
  readonly huffmanTable?: Uint8Array;
  /** The descriptions of the FSE tables for literals lengths, offsets and match lengths, in that order. */
  readonly sequenceTables?: readonly Uint8Array[];
}

/** Returns the length in bytes of the description of an FSE table (section 4.1.1). */
function measureFseTable(bytes: Uint8Array, start: number): number {
  let bitCount = 0;
  const readBits = (count: number): number => {
    let value = 0;
    for (let bit = 0; bit < count; bit++, bitCount++)
      value |= ((readLittleEndian(bytes, start + (bitCount >> 3), 1) >> (bitCount & 7)) & 1) << bit;
    return value;
  };
  for (let remaining = 2 ** (readBits(4) + 5); remaining > 0; ) {
    // A value from 0 to `remaining + 1` follows. The smallest values take one bit fewer than the others.
    const width = 32 - Math.clz32(remaining + 1);
    const shortValues = 2 ** width - 2 - remaining;
    let value = readBits(width - 1);
    if (value >= shortValues && readBits(1)) value += 2 ** (width - 1) - shortValues;
    const probability = value - 1;
    remaining -= Math.abs(probability);
    // A probability of zero is followed by the number of further zeros, two bits at a time.
    for (let hasMoreZeros = probability === 0; hasMoreZeros; ) hasMoreZeros = readBits(2) === 3;
  }
  return Math.ceil(bitCount / 8);
}

/** Splits a dictionary into its parts, which are views of its bytes. */
export function parseZstdDictionary(bytes: Uint8Array): ZstdDictionary {
  if (bytes.length < 8 || readLittleEndian(bytes, 0, 4) !== DICTIONARY_MAGIC) return { content: bytes };
  let at = 8;
  const take = (length: number): Uint8Array => {
    at += length;
    return bytes.subarray(at - length, at);
  };
  // The first byte gives the length of compressed weights, or else the number of 4-bit ones (section 4.2.1.1).
  const huffmanHeader = readLittleEndian(bytes, at, 1);
  const huffmanTable = take(1 + (huffmanHeader < 128 ? huffmanHeader : Math.ceil((huffmanHeader - 127) / 2)));
  const [offsets, matchLengths, literalsLengths] = [0, 1, 2].map(() => take(measureFseTable(bytes, at)));
  if (!DEFAULT_RECENT_OFFSETS.every((offset) => readLittleEndian(take(4), 0, 4) === offset)) {
    const fault =
      "The locations of virtual chunks use a Zstd dictionary with its own recent offsets, which is not read.";
    throw new RasterLensError("unsupported", `${fault} Rewrite the manifests with Icechunk.`);
  }
  return { content: bytes.subarray(at), huffmanTable, sequenceTables: [literalsLengths, offsets, matchLengths] };
}

/** Returns a block's literals section with its own Huffman table, and the rest of the block (section 3.1.1.3.1). */
function completeLiterals(block: Uint8Array, table: Uint8Array | undefined): [literals: Uint8Array, rest: Uint8Array] {
  const first = readLittleEndian(block, 0, 1);
  const [type, sizeFormat] = [first & 3, (first >> 2) & 3];
  if (type === LiteralsType.raw || type === LiteralsType.runLength) {
    const headerBytes = [1, 2, 1, 3][sizeFormat];
    const size = readLittleEndian(block, 0, headerBytes) >> (headerBytes === 1 ? 3 : 4);
    const end = headerBytes + (type === LiteralsType.raw ? size : 1);
    return [block.subarray(0, end), block.subarray(end)];
  }
  const headerBytes = [3, 3, 4, 5][sizeFormat];
  const header = readLittleEndian(block, 0, headerBytes);
  // The header's highest bits are the compressed size, which counts the table too.
  const sizeUnit = 2 ** (4 + [10, 10, 14, 18][sizeFormat]);
  const end = headerBytes + Math.floor(header / sizeUnit);
  if (type === LiteralsType.compressed || !table) return [block.subarray(0, end), block.subarray(end)];
  const newHeader = header - LiteralsType.treeless + LiteralsType.compressed + table.length * sizeUnit;
  if (newHeader >= 256 ** headerBytes) throw new Error("a compressed location is too long");
  const literals = concatBytes([toLittleEndian(newHeader, headerBytes), table, block.subarray(headerBytes, end)]);
  return [literals, block.subarray(end)];
}

/** Returns a block's sequences section with its own FSE tables (section 3.1.1.3.2.1). */
function completeSequences(section: Uint8Array, dictionaryTables: readonly Uint8Array[] = []): Uint8Array {
  const first = readLittleEndian(section, 0, 1);
  if (first === 0) return section;
  const countBytes = first < 128 ? 1 : first < 255 ? 2 : 3;
  let modes = readLittleEndian(section, countBytes, 1);
  let at = countBytes + 1;
  const tables = dictionaryTables.map((dictionaryTable, index) => {
    const shift = 6 - 2 * index;
    const mode = (modes >> shift) & 3;
    if (mode === TableMode.repeat) {
      modes -= (TableMode.repeat - TableMode.described) << shift;
      return dictionaryTable;
    }
    const start = at;
    if (mode !== TableMode.predefined) at += mode === TableMode.runLength ? 1 : measureFseTable(section, at);
    return section.subarray(start, at);
  });
  return concatBytes([section.subarray(0, countBytes), Uint8Array.of(modes), ...tables, section.subarray(at)]);
}

function createBlockHeader(type: number, size: number, isLast: boolean): Uint8Array {
  return toLittleEndian((size << 3) | (type << 1) | Number(isLast), 3);
}

/** Decompresses a frame of one block that was compressed with a dictionary. `decode` is the plain Zstd decoder. */
export async function decompressWithDictionary(
  frame: Uint8Array,
  { content, huffmanTable, sequenceTables }: ZstdDictionary,
  decode: Decoder,
): Promise<Uint8Array> {
  const [block, secondBlock] = iterateZstdBlocks(frame);
  if (!block || secondBlock) throw new Error("a compressed location is not one block of Zstd");
  const parts: Uint8Array[] = [FRAME_HEADER];
  for (let at = 0; at < content.length; at += MAX_ZSTD_BLOCK_BYTES) {
    const part = content.subarray(at, at + MAX_ZSTD_BLOCK_BYTES);
    parts.push(createBlockHeader(BlockType.raw, part.length, false), part);
  }
  if (block.type === BlockType.compressed) {
    const [literals, rest] = completeLiterals(block.content, huffmanTable);
    const sequences = completeSequences(rest, sequenceTables);
    parts.push(createBlockHeader(block.type, literals.length + sequences.length, true), literals, sequences);
  } else {
    parts.push(createBlockHeader(block.type, block.size, true), block.content);
  }
  const decoded = await decode(concatBytes(parts), { limit: content.length + MAX_TEXT_BYTES, configuration: {} });
  return decoded.subarray(content.length);
}
