// The framing of Zstandard (RFC 8878, section 3.1.1).

/** The four bytes that a frame starts with. */
export const FRAME_MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
/** The most bytes that a block may hold, before or after it is decompressed. */
export const MAX_ZSTD_BLOCK_BYTES = 128 * 1024;
/** The values of a block's `Block_Type`. */
export const BlockType = { raw: 0, runLength: 1, compressed: 2 };

/** One block of a frame. */
export interface ZstdBlock {
  readonly type: number;
  /** Its `Block_Size`, which is the size once decompressed for all types but a compressed block. */
  readonly size: number;
  readonly content: Uint8Array;
}

/** Returns the little-endian integer in up to six bytes. */
export function readLittleEndian(bytes: Uint8Array, start: number, length: number): number {
  if (start + length > bytes.length) throw new Error("it is cut short");
  let value = 0;
  for (let at = start + length - 1; at >= start; at--) value = value * 256 + bytes[at];
  return value;
}

/** Returns an integer as some little-endian bytes. */
export function toLittleEndian(value: number, length: number): Uint8Array {
  return Uint8Array.from({ length }, (_, index) => Math.floor(value / 256 ** index) % 256);
}

/** Yields the blocks of the frames in some bytes, without decompressing them. */
export function* iterateZstdBlocks(bytes: Uint8Array): Generator<ZstdBlock> {
  for (let at = 0; at < bytes.length; ) {
    if (!FRAME_MAGIC.every((byte, index) => bytes[at + index] === byte)) throw new Error("it is not Zstd");
    const descriptor = readLittleEndian(bytes, at + 4, 1);
    const isSingleSegment = (descriptor >> 5) & 1;
    const windowBytes = 1 - isSingleSegment;
    const dictionaryIdBytes = [0, 1, 2, 4][descriptor & 3];
    const contentSizeBytes = [isSingleSegment, 2, 4, 8][descriptor >> 6];
    at += 5 + windowBytes + dictionaryIdBytes + contentSizeBytes;
    for (let isLast = false; !isLast; ) {
      const header = readLittleEndian(bytes, at, 3);
      const [type, size] = [(header >> 1) & 3, header >> 3];
      const end = at + 3 + (type === BlockType.runLength ? 1 : size);
      if (end > bytes.length) throw new Error("it is cut short");
      yield { type, size, content: bytes.subarray(at + 3, end) };
      isLast = (header & 1) === 1;
      at = end;
    }
    const hasChecksum = descriptor & 4;
    if (hasChecksum) at += 4;
  }
}
