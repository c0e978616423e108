import { CRC_TABLES } from "./layout";

const ADLER_MODULUS: u64 = 65521;
/** The sums of this many bytes, 32 at a time, cannot overflow their lanes. A column of 128 bytes stays under 2^15. */
const ADLER_RUN_BYTES: usize = 128 * 32;
const CRC_POLYNOMIAL: u32 = 0xedb88320;

function sumLanes(lanes: v128): u64 {
  const pairs = i64x2.add(i64x2.extend_low_i32x4_u(lanes), i64x2.extend_high_i32x4_u(lanes));
  return i64x2.extract_lane(pairs, 0) + i64x2.extract_lane(pairs, 1);
}

/** Continues an Adler-32 (RFC 1950, section 8.2), which starts as 1, over some more bytes. */
export function adler32(checksum: u32, at: usize, end: usize): u32 {
  let sum: u64 = checksum & 0xffff;
  let sumOfSums: u64 = checksum >> 16;
  while (end - at >= 32) {
    const runBytes = min(ADLER_RUN_BYTES, (end - at) & ~31);
    // The run is taken as rows of 32 bytes. Each byte counts towards `sumOfSums` 32 times for each later row, and
    // once for each place from its own to the end of its row.
    let total = i32x4.splat(0);
    let earlierTotals = total;
    let columns0 = total;
    let columns8 = total;
    let columns16 = total;
    let columns24 = total;
    for (const runEnd = at + runBytes; at < runEnd; at += 32) {
      const a = v128.load8x8_u(at);
      const b = v128.load8x8_u(at, 8);
      const c = v128.load8x8_u(at, 16);
      const d = v128.load8x8_u(at, 24);
      earlierTotals = i32x4.add(earlierTotals, total);
      total = i32x4.add(total, i32x4.extadd_pairwise_i16x8_u(i16x8.add(i16x8.add(a, b), i16x8.add(c, d))));
      columns0 = i16x8.add(columns0, a);
      columns8 = i16x8.add(columns8, b);
      columns16 = i16x8.add(columns16, c);
      columns24 = i16x8.add(columns24, d);
    }
    let weighted = i32x4.dot_i16x8_s(columns0, i16x8(32, 31, 30, 29, 28, 27, 26, 25));
    weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(columns8, i16x8(24, 23, 22, 21, 20, 19, 18, 17)));
    weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(columns16, i16x8(16, 15, 14, 13, 12, 11, 10, 9)));
    weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(columns24, i16x8(8, 7, 6, 5, 4, 3, 2, 1)));
    sumOfSums = (sumOfSums + sum * runBytes + 32 * sumLanes(earlierTotals) + sumLanes(weighted)) % ADLER_MODULUS;
    sum = (sum + sumLanes(total)) % ADLER_MODULUS;
  }
  for (; at < end; at++) {
    sum += load<u8>(at);
    sumOfSums += sum;
  }
  return <u32>(((sumOfSums % ADLER_MODULUS) << 16) | (sum % ADLER_MODULUS));
}

/** Fills the tables. Table `n` holds the remainder of each byte when `n` zero bytes follow it. */
function fillCrcTables(): void {
  for (let index: u32 = 0; index < 16 * 256; index++) {
    let remainder = index < 256 ? index : load<u32>((index - 256) << 2, CRC_TABLES);
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >> 1) ^ (-(remainder & 1) & CRC_POLYNOMIAL);
    store<u32>(index << 2, remainder, CRC_TABLES);
  }
}

/** Returns the remainder of a word when `zeroBytes` follow it. */
function divideWord(word: usize, zeroBytes: usize): u32 {
  const tables = CRC_TABLES + (zeroBytes << 10);
  return (
    load<u32>(((word & 0xff) << 2) + tables, 3072) ^
    load<u32>(((word >> 6) & 0x3fc) + tables, 2048) ^
    (load<u32>(((word >> 14) & 0x3fc) + tables, 1024) ^ load<u32>(((word >> 24) << 2) + tables))
  );
}

/** Continues a CRC-32 (RFC 1952, section 8), which starts as 0, over some more bytes. */
export function crc32(checksum: u32, at: usize, end: usize): u32 {
  if (load<u32>(CRC_TABLES + 4) === 0) fillCrcTables();
  let remainder = ~checksum;
  for (; end - at >= 16; at += 16) {
    const rest = divideWord(load<u32>(at, 4), 8) ^ divideWord(load<u32>(at, 8), 4) ^ divideWord(load<u32>(at, 12), 0);
    remainder = divideWord(load<u32>(at) ^ remainder, 12) ^ rest;
  }
  for (; at < end; at++) remainder = (remainder >> 8) ^ load<u32>(((remainder ^ load<u8>(at)) & 0xff) << 2, CRC_TABLES);
  return ~remainder;
}
