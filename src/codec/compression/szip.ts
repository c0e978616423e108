// HDF5's SZIP filter, as the SZIP library and libaec write it.
import { allocate, viewAsBytes } from "../../model/data-type.js";
import { createOverflowError, type DecodeOptions } from "../decoder.js";
import { swapBytes } from "../filters/byte-order.js";
import { decodeShuffle } from "../filters/shuffle.js";
import { decodeCcsds } from "./ccsds.js";

/** Bits of the options mask, from szlib.h. */
const MOST_SIGNIFICANT_BYTE_FIRST = 16;
const NEAREST_NEIGHBOUR = 32;
/** A chunk starts with its decoded size, as a little-endian integer. */
const SIZE_BYTES = 4;

/** Decodes a chunk. `configuration.clientData` holds the four values that the file stores with the filter. */
export function decodeSzip(bytes: Uint8Array, { limit, configuration }: DecodeOptions): Uint8Array {
  const [options, blockSize, bitsPerPixel, pixelsPerScanline] = configuration.clientData as number[];
  const size = new DataView(bytes.buffer, bytes.byteOffset, bytes.length).getUint32(0, true);
  if (size > limit) throw createOverflowError(limit);

  // Pixels of 32 or 64 bits are coded as bytes: all the first bytes, then all the second bytes, and so on.
  const isShuffled = bitsPerPixel === 32 || bitsPerPixel === 64;
  const bitsPerSample = isShuffled ? 8 : bitsPerPixel;
  const sampleBytes = bitsPerSample <= 8 ? 1 : bitsPerSample <= 16 ? 2 : 4;
  if (size % sampleBytes !== 0) throw new Error("its size is not a whole number of SZIP pixels");
  const dataType = sampleBytes === 1 ? "uint8" : sampleBytes === 2 ? "uint16" : "uint32";
  const samples = allocate(dataType, size / sampleBytes) as Uint8Array | Uint16Array | Uint32Array;
  decodeCcsds(bytes.subarray(SIZE_BYTES), samples, {
    bitsPerSample,
    blockSize,
    // Each scanline is one interval, and is padded to a whole number of blocks.
    intervalBlocks: Math.ceil(pixelsPerScanline / blockSize),
    samplesPerInterval: pixelsPerScanline,
    isPreprocessed: (options & NEAREST_NEIGHBOUR) !== 0,
  });

  const decoded = viewAsBytes(samples);
  if (isShuffled) return decodeShuffle(decoded, { limit, configuration: { elementsize: bitsPerPixel / 8 } });
  if (sampleBytes > 1 && options & MOST_SIGNIFICANT_BYTE_FIRST) swapBytes(decoded, sampleBytes);
  return decoded;
}
