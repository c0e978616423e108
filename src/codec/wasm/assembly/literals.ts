// Writes Deflate (RFC 1951) with Huffman codes alone, and no matches. On noisy data that is as small as any Deflate.
import { CODE_LENGTHS, LITERAL_TABLE, SORTED_SYMBOLS } from "./layout";

/** Each block has a code of its own, whose description takes 140 bytes. */
const BLOCK_BYTES: usize = 1 << 16;
const END_OF_BLOCK: u32 = 256;
const SYMBOL_COUNT: u32 = 257;
/** Deflate allows 15 bits. With 14, four codes and an unfinished byte fit in 64 bits. */
const MAX_CODE_BITS: u32 = 14;
const REPEAT_HASH_BITS = 13;
/** This is 2^64 divided by the golden ratio. */
const HASH_MULTIPLIER: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
const WINDOW_BYTES: usize = 1 << 15;

// The inflater builds its tables afresh for each stream, so this module can use their space. Each table is of words.
const COUNTS: usize = LITERAL_TABLE;
const CODES: usize = COUNTS + 4096;
const WEIGHTS: usize = CODES + 4096;
const PARENTS: usize = WEIGHTS + 4096;
const LAST_PLACES: usize = LITERAL_TABLE;

let outputAt: usize = 0;
/** The bits that do not yet fill a byte, and how many they are. */
let pendingBits: u64 = 0;
let pendingCount: u32 = 0;

function get(table: usize, index: u32): u32 {
  return load<u32>(table + (index << 2));
}

function set(table: usize, index: u32, value: u32): void {
  store<u32>(table + (index << 2), value);
}

function writeBits(bits: u64, count: u32): void {
  pendingBits |= bits << pendingCount;
  pendingCount += count;
  store<u64>(outputAt, pendingBits);
  outputAt += pendingCount >> 3;
  pendingBits >>= pendingCount & ~7;
  pendingCount &= 7;
}

/** Deflate packs a Huffman code from its most significant bit (section 3.1.1). */
function reverseBits(code: u32, length: u32): u32 {
  let reversed: u32 = 0;
  for (; length > 0; length--, code >>= 1) reversed = (reversed << 1) | (code & 1);
  return reversed;
}

/** Counts each symbol of a block, and lists those that occur from the rarest. Returns how many occur. */
function sortSymbols(at: usize, end: usize): u32 {
  memory.fill(COUNTS, 0, 4 * SYMBOL_COUNT);
  for (; end - at >= 4; at += 4) {
    countSymbol(load<u8>(at));
    countSymbol(load<u8>(at, 1));
    countSymbol(load<u8>(at, 2));
    countSymbol(load<u8>(at, 3));
  }
  for (; at < end; at++) countSymbol(load<u8>(at));
  countSymbol(END_OF_BLOCK);
  let used: u32 = 0;
  for (let symbol: u32 = 0; symbol < SYMBOL_COUNT; symbol++) {
    const count = get(COUNTS, symbol);
    if (count === 0) continue;
    let rank = used++;
    for (; rank > 0 && get(COUNTS, getSorted(rank - 1)) > count; rank--)
      store<u16>(rank << 1, getSorted(rank - 1), SORTED_SYMBOLS);
    store<u16>(rank << 1, symbol, SORTED_SYMBOLS);
  }
  return used;
}

function countSymbol(symbol: u32): void {
  store<u32>(symbol << 2, load<u32>(symbol << 2, COUNTS) + 1, COUNTS);
}

function getSorted(rank: u32): u32 {
  return load<u16>(rank << 1, SORTED_SYMBOLS);
}

/** Gives the sorted symbols Huffman's lengths, as if none were rarer than `minCount`. Returns the longest. */
function assignLengths(leafCount: u32, minCount: u32): u32 {
  for (let rank: u32 = 0; rank < leafCount; rank++) set(WEIGHTS, rank, max(minCount, get(COUNTS, getSorted(rank))));
  // Branches are made in order of weight too, so the lightest node is the next leaf or the next branch.
  const root: u32 = 2 * leafCount - 2;
  let leaf: u32 = 0;
  let branch = leafCount;
  for (let parent = leafCount; parent <= root; parent++) {
    set(WEIGHTS, parent, 0);
    for (let side = 0; side < 2; side++) {
      const takesLeaf = leaf < leafCount && (branch === parent || get(WEIGHTS, leaf) <= get(WEIGHTS, branch));
      const child = takesLeaf ? leaf++ : branch++;
      set(PARENTS, child, parent);
      set(WEIGHTS, parent, get(WEIGHTS, parent) + get(WEIGHTS, child));
    }
  }
  // From the root down, each node's weight is replaced by its depth.
  set(WEIGHTS, root, 0);
  for (let node = root; node-- > 0; ) set(WEIGHTS, node, get(WEIGHTS, get(PARENTS, node)) + 1);
  memory.fill(CODE_LENGTHS, 0, SYMBOL_COUNT);
  for (let rank: u32 = 0; rank < leafCount; rank++) store<u8>(getSorted(rank), get(WEIGHTS, rank), CODE_LENGTHS);
  return get(WEIGHTS, 0);
}

/** Gives each symbol the code that its length implies (section 3.2.2). */
function assignCodes(): void {
  for (let length: u32 = 1, code: u32 = 0; length <= MAX_CODE_BITS; length++, code <<= 1)
    for (let symbol: u32 = 0; symbol < SYMBOL_COUNT; symbol++)
      if (getLength(symbol) === length) set(CODES, symbol, reverseBits(code++, length));
}

function getLength(symbol: u32): u32 {
  return load<u8>(symbol, CODE_LENGTHS);
}

function getCode(symbol: u32): u64 {
  return load<u32>(symbol << 2, CODES);
}

/** Writes the header of a block with dynamic codes (section 3.2.7). */
function writeHeader(isLast: bool): void {
  writeBits(isLast ? 5 : 4, 3);
  // There are 257 literal codes, 2 distance codes and 19 codes for lengths.
  writeBits((1 << 5) | (15 << 10), 14);
  // The first three of those, for runs of lengths, are not used. Each of the sixteen plain lengths takes 4 bits.
  for (let index = 0; index < 19; index++) writeBits(index < 3 ? 0 : 4, 3);
  // No distance is used either, but some inflaters insist on a complete code, so two have a length of 1.
  for (let symbol: u32 = 0; symbol < SYMBOL_COUNT + 2; symbol++)
    writeBits(reverseBits(symbol < SYMBOL_COUNT ? getLength(symbol) : 1, 4), 4);
}

function writeSymbols(at: usize, end: usize): void {
  // This loop does the work of `writeBits` in local variables, which stay in registers.
  let bits = pendingBits;
  let count = pendingCount;
  let to = outputAt;
  for (; end - at >= 4; at += 4) {
    const a = load<u8>(at);
    const b = load<u8>(at, 1);
    const c = load<u8>(at, 2);
    const d = load<u8>(at, 3);
    bits |= (getCode(a) | (getCode(b) << getLength(a))) << count;
    count += getLength(a) + getLength(b);
    bits |= (getCode(c) | (getCode(d) << getLength(c))) << count;
    count += getLength(c) + getLength(d);
    store<u64>(to, bits);
    to += count >> 3;
    bits >>= count & ~7;
    count &= 7;
  }
  pendingBits = bits;
  pendingCount = count;
  outputAt = to;
  for (; at < end; at++) writeBits(getCode(load<u8>(at)), getLength(load<u8>(at)));
  writeBits(getCode(END_OF_BLOCK), getLength(END_OF_BLOCK));
}

/** Compresses at least one byte, and returns the length. `output` needs room for twice the input and 160 bytes. */
export function deflateLiterals(at: usize, end: usize, output: usize): usize {
  outputAt = output;
  pendingBits = 0;
  pendingCount = 0;
  while (at < end) {
    const blockEnd = min(end, at + BLOCK_BYTES);
    const used = sortSymbols(at, blockEnd);
    for (let minCount: u32 = 4; assignLengths(used, minCount) > MAX_CODE_BITS; ) minCount *= 2;
    assignCodes();
    writeHeader(blockEnd === end);
    writeSymbols(at, blockEnd);
    at = blockEnd;
  }
  writeBits(0, 7);
  return outputAt - output;
}

function findPlaceSlot(word: u64): usize {
  return LAST_PLACES + ((<usize>((word * HASH_MULTIPLIER) >> (64 - REPEAT_HASH_BITS))) << 2);
}

/**
 * Estimates how many bytes repeat a run of eight or more within Deflate's window. It remembers one place in eight and
 * looks up one in seven, so that a repeat at any distance is met once in 56 bytes.
 */
export function estimateRepeats(at: usize, end: usize): usize {
  memory.fill(LAST_PLACES, 0, 4 << REPEAT_HASH_BITS);
  let repeats: usize = 0;
  for (let remembered = at; at + 8 <= end; at += 7) {
    if (remembered < at) {
      store<u32>(findPlaceSlot(load<u64>(remembered)), remembered);
      remembered += 8;
    }
    const word = load<u64>(at);
    const earlier = load<u32>(findPlaceSlot(word));
    if (load<u64>(earlier) === word && at - earlier <= WINDOW_BYTES) repeats += 56;
  }
  return repeats;
}
