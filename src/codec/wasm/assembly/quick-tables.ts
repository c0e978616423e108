// In noisy imagery, literals and short matches alternate at random, and a decoder that branches on which comes next
// loses much of its time to wrong predictions. These tables let one quick step decode either with no branch. A step makes
// two look-ups. The first is in `QUICK_TABLE`, whose entries hold a length, a literal, a literal and then a length, or
// two literals:
//
//   bits 0 to 7     the number of bits to consume and the number of literals, as in huffman.ts
//   bits 8 to 11    the length of the match, or 0
//   bit 12          `HAS_MATCH`
//   bits 16 to 31   the literals
//
// An entry of 0 stands for anything else. The second look-up gives the match's distance, or else one more literal.
import { addExtraBits, DISTANCE_BITS, HAS_SUBTABLE, LITERAL_BITS, LITERAL_COUNT, STOPS } from "./huffman";
import { DISTANCE_TABLE, LAST_LITERAL_TABLE, LITERAL_TABLE, QUICK_TABLE } from "./layout";

/** This flag is also the offset from the table of the second look-up without a match to that with one. */
export const HAS_MATCH = <u32>(DISTANCE_TABLE - LAST_LITERAL_TABLE);
/**
 * The entries of `LAST_LITERAL_TABLE` are also read as distances, for a match of no length. This makes that distance
 * over 1 KiB, since loading bytes that were just stored would stall the processor.
 */
export const NO_LITERAL: u32 = 1024 << 16;
const MAX_QUICK_LENGTH: u32 = 15;

/** Does what `&&` does, with no branch. */
function both(a: bool, b: bool): bool {
  return select(b, false, a);
}

/** Fills both tables from the Huffman table of literals and lengths. */
export function buildQuickTables(): void {
  for (let index: u32 = 0; index < 1 << LITERAL_BITS; index++) {
    const entry = load<u32>(index << 2, LITERAL_TABLE);
    const length = addExtraBits(entry, index);
    const isWhole = both((entry & (HAS_SUBTABLE | STOPS)) === 0, (entry & 63) <= LITERAL_BITS);
    const isShortMatch = both(isWhole, length <= MAX_QUICK_LENGTH);
    const match = select(HAS_MATCH | (length << 8) | (entry & 63), 0, isShortMatch);
    store<u32>(index << 2, select(entry & 0xff00ff, match, entry & LITERAL_COUNT), QUICK_TABLE);
  }
  for (let index: u32 = 0; index < 1 << DISTANCE_BITS; index++) {
    const entry = load<u32>(index << 2, QUICK_TABLE);
    const isLiteral = both((entry & LITERAL_COUNT) !== 0, (entry & 63) <= DISTANCE_BITS);
    store<u32>(index << 2, select(entry, 0, isLiteral) | NO_LITERAL, LAST_LITERAL_TABLE);
  }
  // A literal is joined by the next symbol if both fit in the index. Going down, that symbol's entry is still single.
  for (let index = (1 << LITERAL_BITS) - 1; index >= 0; index--) {
    const first = load<u32>(index << 2, QUICK_TABLE);
    const second = load<u32>((index >> first) << 2, QUICK_TABLE);
    const pair = first + ((second >> 16) << 24) + (second & 0xffff);
    const canJoin = both((first & LITERAL_COUNT) !== 0, (pair & 63) <= LITERAL_BITS);
    store<u32>(index << 2, select(pair, first, canJoin), QUICK_TABLE);
  }
}
