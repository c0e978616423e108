// The fixed addresses in the memory that all the modules share. workspace.ts puts data after the first 128 KiB.

/**
 * Seventeen swizzle masks, which workspace.ts fills. Mask `n` holds `i % n` in lane `i`, so it repeats the first `n`
 * bytes of a vector across all of it.
 */
export const REPEAT_MASKS: usize = 0;
/** The length of each symbol's code, in the block of Deflate that is being decoded. */
export const CODE_LENGTHS: usize = 512;
/** A 32-bit counter for each length of code. */
export const LENGTH_COUNTS: usize = 1024;
/** The 16-bit symbols in the order of their codes. */
export const SORTED_SYMBOLS: usize = 1152;
/** Sixteen tables of 256 words for CRC-32. */
export const CRC_TABLES: usize = 2048;
/** The table with which a quick step of the inflater starts (see quick-tables.ts). */
export const QUICK_TABLE: usize = 20480;
/** The table with which a quick step ends if it has no match. The table of distances follows it at once. */
export const LAST_LITERAL_TABLE: usize = 28672;
/** The Huffman table of distances. With its subtables it takes under 8 KiB. */
export const DISTANCE_TABLE: usize = 32768;
/** The Huffman table of literals and lengths. With its subtables it takes under 32 KiB. */
export const LITERAL_TABLE: usize = 40960;
