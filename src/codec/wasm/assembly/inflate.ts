// Decodes Deflate (RFC 1951) from one buffer to another. The loops check their bounds only now and then, and rely on
// the slack that workspace.ts leaves after each region and at the end of the memory.
import { copyMatch } from "./copy";
import {
  Alphabet,
  buildTable,
  DISTANCE_BITS,
  HAS_SUBTABLE,
  IS_INVALID,
  LITERAL_BITS,
  LITERAL_COUNT,
  pairLiterals,
  STOPS,
} from "./huffman";
import { CODE_LENGTHS, DISTANCE_TABLE, LITERAL_TABLE } from "./layout";

export { adler32, crc32 } from "./checksums";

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
 * optimised code only between calls. It also bounds how far past its end the input is read, to twice as many bytes.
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
  pairLiterals();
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
    const entry = lookUpDistance(peekBits());
    const symbol = entry >> 16;
    readBits(entry & 0xff);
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

function lookUpLiteral(bits: u64): u32 {
  return load<u32>((<u32>bits & ((1 << LITERAL_BITS) - 1)) << 2, LITERAL_TABLE);
}

function lookUpDistance(bits: u64): u32 {
  return load<u32>((<u32>bits & ((1 << DISTANCE_BITS) - 1)) << 2, DISTANCE_TABLE);
}

function lookUpSubtable(table: usize, pointer: u32, bits: u64): u32 {
  return load<u32>(table + (((pointer >> 16) + (<u32>bits & ((1 << ((pointer >> 8) & 15)) - 1))) << 2));
}

/** Returns the length or distance that an entry stands for. `bits` starts with its code, and the extra bits follow. */
function addExtraBits(entry: u32, bits: u64): u32 {
  return (entry >> 16) + ((<u32>bits & ((1 << entry) - 1)) >> (entry >> 8));
}

/** Writes both bytes of an entry, and returns the address after those that are literals. */
function writeLiterals(output: usize, entry: u32): usize {
  store<u16>(output, entry >> 16);
  return output + ((entry >> 14) & 3);
}

/**
 * Decodes symbols until the block ends or the output passes `outputStop`. It is exported only so that the compiler
 * keeps it a function of its own.
 *
 * `bits` holds the next bits of the input, and `bitCount` says how many of them lie before `input`. A shift uses only
 * the low bits of its count, so whole entries are shifted by and subtracted, and only six bits of `bitCount` are right.
 * A refill brings it to at least 56 with no branch. That is enough for a match, which takes 48 bits at most, and for
 * looking up the next entry, which thus need not wait for the next refill.
 */
export function decodeSymbols(outputStart: usize, outputStop: usize): Status {
  let output = outputAt;
  let bits = load<u64>(inputAt) >> bitOffset;
  let bitCount = 56 - bitOffset;
  let input = inputAt + 7;
  let entry = lookUpLiteral(bits);
  let status = Status.Unfinished;
  do {
    bits |= load<u64>(input) << bitCount;
    input += (~bitCount >> 3) & 7;
    bitCount |= 56;
    if (entry & LITERAL_COUNT) {
      bits >>= entry;
      bitCount -= entry;
      output = writeLiterals(output, entry);
      entry = lookUpLiteral(bits);
      if (entry & LITERAL_COUNT) {
        bits >>= entry;
        bitCount -= entry;
        output = writeLiterals(output, entry);
        entry = lookUpLiteral(bits);
        if (entry & LITERAL_COUNT) {
          bits >>= entry;
          bitCount -= entry;
          output = writeLiterals(output, entry);
          entry = lookUpLiteral(bits);
          continue;
        }
      }
      bits |= load<u64>(input) << bitCount;
      input += (~bitCount >> 3) & 7;
      bitCount |= 56;
    }

    if (entry & (HAS_SUBTABLE | STOPS)) {
      if (entry & HAS_SUBTABLE) {
        bits >>= LITERAL_BITS;
        bitCount -= LITERAL_BITS;
        entry = lookUpSubtable(LITERAL_TABLE, entry, bits);
      }
      if (entry & (LITERAL_COUNT | STOPS)) {
        bits >>= entry;
        bitCount -= entry;
        if (entry & STOPS) {
          status = entry & IS_INVALID ? Status.BadCode : Status.Done;
          break;
        }
        output = writeLiterals(output, entry);
        entry = lookUpLiteral(bits);
        continue;
      }
    }
    const length = addExtraBits(entry, bits);
    bits >>= entry;
    bitCount -= entry;

    entry = lookUpDistance(bits);
    if (entry & (HAS_SUBTABLE | STOPS)) {
      if (entry & STOPS) {
        status = Status.BadCode;
        break;
      }
      bits >>= DISTANCE_BITS;
      bitCount -= DISTANCE_BITS;
      entry = lookUpSubtable(DISTANCE_TABLE, entry, bits);
    }
    const distance = addExtraBits(entry, bits);
    bits >>= entry;
    bitCount -= entry;
    if (<usize>distance > output - outputStart) {
      status = Status.BadDistance;
      break;
    }
    entry = lookUpLiteral(bits);
    copyMatch(output, distance, length);
    output += length;
  } while (output <= outputStop);
  inputAt = input - (((bitCount & 63) + 7) >> 3);
  bitOffset = -bitCount & 7;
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
