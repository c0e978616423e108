// A latent is stored as a bin, which is entropy-coded with tabled asymmetric numeral systems (tANS), and as an offset
// from that bin's lower bound ("Chunk Metadata" in the format document).
import type { PcodecBitReader } from "./bit-reader.js";
import { createInvalidFieldError } from "./errors.js";
import { countWords, type Latents } from "./latents.js";

/** The bins of one latent variable. */
export interface LatentBins {
  /** The width of the latents. */
  readonly bits: number;
  /** The lower bound of each bin. */
  readonly lowerBounds: Latents;
  /** How many bits an offset takes in each bin. */
  readonly offsetBits: Uint8Array;
  /** The number of bits in a tANS state. */
  readonly stateBits: number;
  /**
   * The tANS table, with one word for each state. From the top, 14 bits give the state's bin, 14 the least state that
   * can follow, and 4 how many bits to read and add to that.
   */
  readonly table: Int32Array;
}

const MAX_STATE_BITS = 14;

/** Builds the table in which each bin has as many states as its weight. */
function buildTable(weights: readonly number[], stateBits: number): Int32Array {
  const size = 1 << stateBits;
  const table = new Int32Array(size);
  // The format deals the states out to the bins with an odd stride of about 3/5 of the table.
  const stride = Math.floor((3 * size) / 5) | 1;
  for (let bin = 0, state = 0; bin < weights.length; bin++) {
    for (let i = 0; i < weights[bin]; i++, state = (state + stride) & (size - 1)) table[state] = bin;
  }
  // A bin's states are numbered upwards from its weight. Bits are read until that number is as long as the size.
  const nextNumbers = [...weights];
  for (let state = 0; state < size; state++) {
    const bin = table[state];
    const number = nextNumbers[bin]++;
    const bitCount = Math.clz32(number) - Math.clz32(size);
    table[state] = (bin << 18) | (((number << bitCount) - size) << 4) | bitCount;
  }
  return table;
}

/** Reads the bins of a latent variable whose latents are `bits` wide. */
export function readBins(reader: PcodecBitReader, bits: number): LatentBins {
  const stateBits = reader.read(4);
  const binCount = reader.read(15);
  if (stateBits > (binCount > 1 ? MAX_STATE_BITS : 0)) throw createInvalidFieldError("a tANS table that is too large");
  const step = countWords(bits);
  const weights: number[] = [];
  const lowerBounds = new Int32Array(step * binCount);
  const offsetBits = new Uint8Array(binCount);
  for (let bin = 0; bin < binCount; bin++) {
    weights.push(reader.read(stateBits) + 1);
    for (let word = 0; word < step; word++) lowerBounds[step * bin + word] = reader.read(bits / step);
    offsetBits[bin] = reader.read(Math.log2(bits) + 1);
    if (offsetBits[bin] > bits) throw createInvalidFieldError("offsets that are wider than their numbers");
  }
  if (binCount > 0 && weights.reduce((sum, weight) => sum + weight) !== 1 << stateBits) {
    throw createInvalidFieldError("weights that do not fill their tANS table");
  }
  return { bits, lowerBounds, offsetBits, stateBits, table: buildTable(binCount > 0 ? weights : [1], stateBits) };
}
