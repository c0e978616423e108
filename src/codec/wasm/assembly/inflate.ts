// Decodes Deflate (RFC 1951) from one buffer to another. The loops check their bounds only now and then, and rely on
// the slack that workspace.ts leaves after each region and at the end of the memory.
import { copyMatch } from "./copy";
import {
  Alphabet,
  addExtraBits,
  buildTable,
  DISTANCE_BITS,
  HAS_SUBTABLE,
  IS_INVALID,
  LITERAL_BITS,
  LITERAL_COUNT,
  STOPS,
} from "./huffman";
import { CODE_LENGTHS, DISTANCE_TABLE, LAST_LITERAL_TABLE, LITERAL_TABLE, QUICK_TABLE } from "./layout";
import { buildQuickTables, HAS_MATCH, NO_LITERAL } from "./quick-tables";

/** How decoding ended. deflate.ts has a message for each failure, in this order. */
enum Status {
  Done,
  Overflow,
  CutShort,
  BadBlock,
  BadCode,
  BadDistance,
  Unfinished,
}

/**
 * `decodeSymbols` returns after this many bytes of output. V8 first runs a function unoptimised, and can change to the
 * optimised code only between calls. It also bounds how far past its end the input is read, to about twice as many bytes.
 */
const STEP_BYTES: usize = 16384;

/** The next byte to read. Once a stream is done, it is the first byte after it. */
export let inputAt: usize = 0;
/** The next byte to write. */
export let outputAt: usize = 0;
/** The number of bits at `inputAt` that have been consumed, from 0 to 7. */
let bitOffset: u32 = 0;
let hasFixedTables = false;

function peekBits(): u32 {
  return load<u32>(inputAt) >> bitOffset;
}

function readBits(count: u32): u32 {
  const value = peekBits() & ((1 << count) - 1);
  inputAt += (bitOffset + count) >> 3;
  bitOffset = (bitOffset + count) & 7;
  return value;
}

function skipToByte(): void {
  readBits(-bitOffset & 7);
}

function buildTables(literalCount: u32, distanceCount: u32): bool {
  if (!buildTable(Alphabet.LiteralsAndLengths, CODE_LENGTHS, literalCount, LITERAL_TABLE)) return false;
  buildQuickTables();
  return buildTable(Alphabet.Distances, CODE_LENGTHS + literalCount, distanceCount, DISTANCE_TABLE);
}

/** Builds the tables of the fixed codes (section 3.2.6), unless the last block left them in place. */
function useFixedCodes(): bool {
  if (hasFixedTables) return true;
  memory.fill(CODE_LENGTHS, 8, 288);
  memory.fill(CODE_LENGTHS + 144, 9, 112);
  memory.fill(CODE_LENGTHS + 256, 7, 24);
  memory.fill(CODE_LENGTHS + 288, 5, 32);
  hasFixedTables = true;
  return buildTables(288, 32);
}

/** Reads a block's own codes (section 3.2.7), and builds their tables. It returns false if they are invalid. */
function readDynamicCodes(): bool {
  hasFixedTables = false;
  const literalCount = readBits(5) + 257;
  const distanceCount = readBits(5) + 1;
  const storedCount = readBits(4) + 4;
  if (literalCount > 286 || distanceCount > 30) return false;
  for (let i: u32 = 0; i < 19; i++) {
    // The order is 16, 17, 18, 0, and then outwards from the middle: 8, 7, 9, 6 and so on.
    const symbol = i < 4 ? (16 + i) % 19 : i & 1 ? 9 - (i >> 1) : 6 + (i >> 1);
    store<u8>(symbol, i < storedCount ? readBits(3) : 0, CODE_LENGTHS);
  }
  if (!buildTable(Alphabet.CodeLengths, CODE_LENGTHS, 19, DISTANCE_TABLE)) return false;

  const total = literalCount + distanceCount;
  for (let filled: u32 = 0; filled < total; ) {
    const entry = load<u32>(findEntry(peekBits() << 2, DISTANCE_BITS), DISTANCE_TABLE);
    const symbol = entry >> 16;
    readBits(entry & 63);
    if (symbol < 16) store<u8>(filled++, symbol, CODE_LENGTHS);
    else {
      // 16 repeats the last length, and 17 and 18 repeat zero.
      const count = symbol === 18 ? 11 + readBits(7) : 3 + readBits(symbol - 14);
      if (filled + count > total || (symbol === 16 && filled === 0)) return false;
      memory.fill(CODE_LENGTHS + filled, symbol === 16 ? load<u8>(filled, CODE_LENGTHS - 1) : 0, count);
      filled += count;
    }
  }
  const hasEndOfBlock = load<u8>(CODE_LENGTHS + 256) > 0;
  return hasEndOfBlock && buildTables(literalCount, distanceCount);
}

/** Returns the byte offset of the entry that the next bits select. They start at bit 2 of `bits`. */
function findEntry(bits: u64, indexBits: u32): u32 {
  return <u32>bits & ((4 << indexBits) - 4);
}

function lookUpSubtable(table: usize, pointer: u32, bits: u64): u32 {
  return load<u32>(table + ((pointer >> 16) << 2) + findEntry(bits, pointer >> 8));
}

/**
 * Decodes symbols until the block ends or the output passes `outputStop`. It is exported only so that the compiler
 * keeps it a function of its own.
 *
 * `bits` holds two bits that have been consumed and then the next bits of the input, so that a mask alone makes the
 * offset of an entry. `bitCount` says how many of them all lie before `input`. A shift uses only the low bits of its
 * count, so whole entries are shifted by and subtracted, and only six bits of `bitCount` are right. A refill brings it
 * to at least 56 with no branch. That is enough for a match, which takes 48 bits at most, and for looking up the next
 * entry, which thus need not wait for the next refill.
 */
export function decodeSymbols(outputStart: usize, outputStop: usize): Status {
  let output = outputAt;
  let bits = load<u64>(inputAt - 1) >> (6 + bitOffset);
  let bitCount = 50 - bitOffset;
  let input = inputAt + 6;
  let quick = load<u32>(findEntry(bits, LITERAL_BITS), QUICK_TABLE);
  let status = Status.Unfinished;
  do {
    bits |= load<u64>(input) << bitCount;
    input += (~bitCount >> 3) & 7;
    bitCount |= 56;

    let entry: u32;
    let length: u32;
    if (quick !== 0) {
      bits >>= quick;
      bitCount -= quick;
      entry = load<u32>(findEntry(bits, DISTANCE_BITS) | (quick & HAS_MATCH), LAST_LITERAL_TABLE);
      store<u16>(output, quick >> 16);
      output += (quick >> 6) & 3;
      length = (quick >> 8) & 15;
    } else {
      // This symbol is too rare or its match too long for the quick table, or it ends the block.
      entry = load<u32>(findEntry(bits, LITERAL_BITS), LITERAL_TABLE);
      if (entry & HAS_SUBTABLE) {
        bits >>= LITERAL_BITS;
        bitCount -= LITERAL_BITS;
        entry = lookUpSubtable(LITERAL_TABLE, entry, bits);
      }
      length = addExtraBits(entry, <u32>bits >> 2);
      bits >>= entry;
      bitCount -= entry;
      if (entry & STOPS) {
        status = entry & IS_INVALID ? Status.BadCode : Status.Done;
        break;
      }
      if (entry & LITERAL_COUNT) {
        store<u8>(output++, entry >> 16);
        length = 0;
        entry = NO_LITERAL;
      } else entry = load<u32>(findEntry(bits, DISTANCE_BITS), DISTANCE_TABLE);
    }

    // The entry is now a distance. If `length` is 0, it is one literal or none, and the copy writes nothing that lasts.
    if (entry & HAS_SUBTABLE) {
      bits >>= DISTANCE_BITS;
      bitCount -= DISTANCE_BITS;
      entry = lookUpSubtable(DISTANCE_TABLE, entry, bits);
    }
    const extraBits = <u32>bits >> 2;
    bits >>= entry;
    bitCount -= entry;
    quick = load<u32>(findEntry(bits, LITERAL_BITS), QUICK_TABLE);
    const distance = <usize>addExtraBits(entry, extraBits);
    // An invalid code has a distance of 0, which fails too because 0 - 1 wraps round.
    if (distance - 1 >= output - outputStart && length > 0) {
      status = distance === 0 ? Status.BadCode : Status.BadDistance;
      break;
    }
    store<u8>(output, entry >> 16);
    output += (entry >> 6) & 3;
    copyMatch(output, distance, length);
    output += length;
  } while (output <= outputStop);
  const unreadBits = (bitCount & 63) - 2;
  inputAt = input - ((unreadBits + 7) >> 3);
  bitOffset = -unreadBits & 7;
  outputAt = output;
  return status;
}

/** Copies a block that has no compression (section 3.2.4). */
function copyStoredBlock(inputEnd: usize, outputEnd: usize): Status {
  skipToByte();
  const length = readBits(16);
  if ((length ^ readBits(16)) !== 0xffff) return Status.BadBlock;
  if (inputAt + length > inputEnd) return Status.CutShort;
  if (outputAt + length > outputEnd) return Status.Overflow;
  memory.copy(outputAt, inputAt, length);
  inputAt += length;
  outputAt += length;
  return Status.Done;
}

/** Decodes one stream that has no wrapper, and leaves `inputAt` and `outputAt` at its ends. */
export function inflate(input: usize, inputEnd: usize, output: usize, outputEnd: usize): Status {
  inputAt = input;
  outputAt = output;
  bitOffset = 0;
  let status = Status.Done;
  let isLastBlock = false;
  while (status === Status.Unfinished || (status === Status.Done && !isLastBlock)) {
    if (status === Status.Unfinished) status = decodeSymbols(output, min(outputAt + STEP_BYTES, outputEnd));
    else {
      isLastBlock = readBits(1) === 1;
      const type = readBits(2);
      if (type === 0) status = copyStoredBlock(inputEnd, outputEnd);
      else if (type === 3) status = Status.BadBlock;
      else status = (type === 1 ? useFixedCodes() : readDynamicCodes()) ? Status.Unfinished : Status.BadCode;
    }
    // Whatever came of the bytes after the input's end means nothing.
    if (inputAt + <usize>(bitOffset > 0) > inputEnd) return Status.CutShort;
    if (outputAt > outputEnd) return Status.Overflow;
  }
  skipToByte();
  return status;
}
