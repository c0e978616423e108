// Builds the tables that decode Deflate's Huffman codes (RFC 1951, section 3.2.2). A table is indexed by the next bits
// of the input. A code that is longer than the index continues in a subtable. An entry is one word:
//
//   bits 0 to 5     the number of bits to consume, including the extra bits of a length or a distance
//   bits 6 and 7    the number of literals
//   bits 8 to 12    the number of bits without the extra bits, or the number of bits that index a subtable
//   bits 13 to 15   the flags `HAS_SUBTABLE`, `STOPS` and `IS_INVALID`
//   bits 16 to 31   the literal, the least length or distance, or the index at which a subtable starts
import { LENGTH_COUNTS, SORTED_SYMBOLS } from "./layout";

/** The number of bits that index the table of literals and lengths, and the quick table. */
export const LITERAL_BITS: u32 = 11;
/** The number of bits that index the table of distances, and that of code lengths. */
export const DISTANCE_BITS: u32 = 10;

/** Marks an entry that points to a subtable. */
export const HAS_SUBTABLE: u32 = 1 << 13;
/** Marks the end of the block, and with `IS_INVALID` a code that no stream may use. */
export const STOPS: u32 = 1 << 14;
/** See `STOPS`. */
export const IS_INVALID: u32 = 1 << 15;
/** The bits of an entry that count its literals. */
export const LITERAL_COUNT: u32 = 3 << 6;
const ONE_LITERAL: u32 = 1 << 6;
const MAX_CODE_BITS: u32 = 15;

/** What the symbols of a code stand for. */
export enum Alphabet {
  CodeLengths,
  LiteralsAndLengths,
  Distances,
}

/** Returns the entry of a symbol, without the length of its code. The formulas give the tables of section 3.2.5. */
function describeSymbol(alphabet: Alphabet, symbol: u32): u32 {
  if (alphabet === Alphabet.Distances) {
    if (symbol < 2) return (symbol + 1) << 16;
    const extraBits = (symbol >> 1) - 1;
    return symbol < 30 ? ((((2 + (symbol & 1)) << extraBits) + 1) << 16) | extraBits : STOPS | IS_INVALID;
  }
  if (symbol < 256) return (symbol << 16) | ONE_LITERAL;
  if (symbol === 256) return STOPS;
  if (symbol < 261) return (symbol - 254) << 16;
  if (symbol >= 285) return symbol === 285 ? 258 << 16 : STOPS | IS_INVALID;
  const extraBits = (symbol - 261) >> 2;
  return ((((4 + ((symbol - 261) & 3)) << extraBits) + 3) << 16) | extraBits;
}

/**
 * Sorts the symbols by the length of their codes, and leaves in `LENGTH_COUNTS` where each length ends. It returns the
 * longest length, or -1 if the lengths make no prefix code.
 */
function sortSymbols(alphabet: Alphabet, lengths: usize, symbolCount: u32): i32 {
  memory.fill(LENGTH_COUNTS, 0, 4 * (MAX_CODE_BITS + 1));
  for (let symbol: u32 = 0; symbol < symbolCount; symbol++) {
    const counter = (<usize>load<u8>(lengths + symbol)) << 2;
    store<u32>(counter, load<u32>(counter, LENGTH_COUNTS) + 1, LENGTH_COUNTS);
  }
  let unusedCodes = 1;
  let longest = 0;
  for (let length: u32 = 0, start = 0; length <= MAX_CODE_BITS; length++) {
    const count = load<i32>(length << 2, LENGTH_COUNTS);
    store<i32>(length << 2, start, LENGTH_COUNTS);
    start += count;
    if (length > 0) unusedCodes = 2 * unusedCodes - count;
    if (count > 0) longest = length;
  }
  // Like zlib, we let a code be incomplete only if it has no symbol, or one symbol of one bit.
  if (unusedCodes < 0 || (unusedCodes > 0 && (longest > 1 || alphabet === Alphabet.CodeLengths))) return -1;
  for (let symbol: u32 = 0; symbol < symbolCount; symbol++) {
    const counter = (<usize>load<u8>(lengths + symbol)) << 2;
    const rank = load<u32>(counter, LENGTH_COUNTS);
    store<u16>(rank << 1, symbol, SORTED_SYMBOLS);
    store<u32>(counter, rank + 1, LENGTH_COUNTS);
  }
  return longest;
}

/** Adds 1 to a code whose bits are reversed, which is how the input holds them. */
function incrementReversed(code: u32, length: u32): u32 {
  const highestZero = <u32>0x80000000 >> clz(code ^ ((1 << length) - 1));
  return (code & (highestZero - 1)) | highestZero;
}

/** Fills a table from the lengths of the symbols' codes. It returns false if they make no prefix code. */
export function buildTable(alphabet: Alphabet, lengths: usize, symbolCount: u32, table: usize): bool {
  const longest = sortSymbols(alphabet, lengths, symbolCount);
  if (longest < 0) return false;
  const indexBits = alphabet === Alphabet.LiteralsAndLengths ? LITERAL_BITS : DISTANCE_BITS;
  const subtableBits = <u32>longest - indexBits;
  let nextSubtable: u32 = 1 << indexBits;
  let code: u32 = 0;
  let rank = load<u32>(LENGTH_COUNTS);
  store<u32>(table, STOPS | IS_INVALID | 0x101);
  for (let length: u32 = 1; length <= MAX_CODE_BITS; length++) {
    // The table doubles with each bit, and both halves start with the entries of the shorter codes.
    if (length <= indexBits) memory.copy(table + (2 << length), table, 2 << length);
    for (const end = load<u32>(length << 2, LENGTH_COUNTS); rank < end; rank++) {
      const entry = describeSymbol(alphabet, load<u16>(rank << 1, SORTED_SYMBOLS));
      if (length <= indexBits) store<u32>(table + (code << 2), entry + length * 0x101);
      else {
        const pointer = table + ((code & ((1 << indexBits) - 1)) << 2);
        if (code >> indexBits === 0) {
          store<u32>(pointer, (nextSubtable << 16) | HAS_SUBTABLE | (subtableBits << 8) | indexBits);
          nextSubtable += 1 << subtableBits;
        }
        const subtable = table + ((load<u32>(pointer) >> 16) << 2);
        const restBits = length - indexBits;
        for (let index = code >> indexBits; index < 1 << subtableBits; index += 1 << restBits)
          store<u32>(subtable + (index << 2), entry + restBits * 0x101);
      }
      code = incrementReversed(code, length);
    }
  }
  return true;
}

/** Returns the length or distance that an entry stands for. `bits` starts with its code, and the extra bits follow. */
export function addExtraBits(entry: u32, bits: u32): u32 {
  return (entry >> 16) + ((bits & ((1 << entry) - 1)) >> (entry >> 8));
}
