import { bytesPerValue, type DataType } from "../../model/data-type.js";
import type { DecodeOptions } from "../decoder.js";

/** How the `packbits` codec of Zarr v3 has packed one chunk. */
export type PackbitsChunk = {
  readonly dataType: DataType;
  /** The number of values in the chunk. */
  readonly length: number;
  /** The first and the last bit of each value that are stored, counting from the least significant. */
  readonly firstBit: number;
  readonly lastBit: number;
  /** Where the byte that counts the padding bits is, if there is one. */
  readonly paddingByte: "first" | "last" | undefined;
};

/**
 * Undoes the `packbits` codec of the zarr-extensions registry. Unlike the filter of that name in numcodecs, it fills
 * each byte from its least significant bit, and it packs values of any width.
 */
export function decodeZarrPackbits(bytes: Uint8Array, { configuration }: DecodeOptions): Uint8Array {
  const { dataType, length, firstBit, lastBit, paddingByte } = configuration as PackbitsChunk;
  const packedLength = Math.ceil((length * (lastBit - firstBit + 1)) / 8);
  const expectedLength = packedLength + (paddingByte ? 1 : 0);
  if (bytes.length !== expectedLength) throw new Error(`it has ${bytes.length} bytes instead of ${expectedLength}`);
  const packed = bytes.subarray(paddingByte === "first" ? 1 : 0);
  const valueBytes = bytesPerValue(dataType);
  const signBits = dataType.startsWith("int") ? 8 * valueBytes : 0;
  const values = new Uint8Array(length * valueBytes);
  for (let start = 0, from = 0; start < values.length; start += valueBytes) {
    let bit = 0;
    for (let to = firstBit; to <= lastBit; to++, from++) {
      bit = (packed[Math.floor(from / 8)] >> (from % 8)) & 1;
      values[start + (to >> 3)] |= bit << (to & 7);
    }
    // The last stored bit of a signed integer is its sign.
    for (let to = lastBit + 1; bit && to < signBits; to++) values[start + (to >> 3)] |= 1 << (to & 7);
  }
  return values;
}
