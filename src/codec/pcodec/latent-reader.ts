// Reads one latent variable of a page ("Page" in the format document). Nearly all of the decoder's time goes here.
import type { LatentBins } from "./bins.js";
import { createMask, type PcodecBitReader, peekBits } from "./bit-reader.js";
import { createInvalidFieldError } from "./errors.js";
import { add64, countWords, type Latents, readLatents, TOP_BIT } from "./latents.js";

/** How many latents of one variable are stored together. */
export const BATCH_LENGTH = 256;

const masks = Int32Array.from({ length: 33 }, (_, bitCount) => createMask(bitCount));
/** The bin of each latent in the batch that is being read. */
const batchBins = new Uint16Array(BATCH_LENGTH);

/** Reads the bins of a batch into `batchBins`. Four tANS decoders take turns, and `states` has the state of each. */
function decodeBins(reader: PcodecBitReader, table: Int32Array, states: Int32Array, count: number): void {
  const { words, word } = reader;
  let { bit } = reader;
  let first = states[0];
  let second = states[1];
  let third = states[2];
  let fourth = states[3];
  for (let i = 0; i < count; i++) {
    const entry = table[first];
    const bitCount = entry & 15;
    batchBins[i] = entry >>> 18;
    first = second;
    second = third;
    third = fourth;
    fourth = ((entry >>> 4) & 0x3fff) + (peekBits(words, word, bit) & ~(-1 << bitCount));
    bit = (bit + bitCount) | 0;
  }
  states[0] = first;
  states[1] = second;
  states[2] = third;
  states[3] = fourth;
  reader.moveTo(bit);
}

function readOffsets32(
  reader: PcodecBitReader,
  bins: LatentBins,
  latents: Latents,
  start: number,
  count: number,
): void {
  const { lowerBounds, offsetBits } = bins;
  const { words, word } = reader;
  let { bit } = reader;
  for (let i = 0; i < count; i++) {
    const bin = batchBins[i];
    const bitCount = offsetBits[bin];
    latents[start + i] = lowerBounds[bin] + (peekBits(words, word, bit) & masks[bitCount]);
    bit = (bit + bitCount) | 0;
  }
  reader.moveTo(bit);
}

function readOffsets64(
  reader: PcodecBitReader,
  bins: LatentBins,
  latents: Latents,
  start: number,
  count: number,
): void {
  const { lowerBounds, offsetBits } = bins;
  const { words, word } = reader;
  let { bit } = reader;
  for (let i = 0; i < count; i++) {
    const bin = batchBins[i];
    const bitCount = offsetBits[bin];
    const target = 2 * (start + i);
    latents[target] = peekBits(words, word, bit) & masks[Math.min(bitCount, 32)];
    if (bitCount > 32) latents[target + 1] = peekBits(words, word, bit + 32) & masks[bitCount - 32];
    add64(latents, target, lowerBounds[2 * bin], lowerBounds[2 * bin + 1]);
    bit = (bit + bitCount) | 0;
  }
  reader.moveTo(bit);
}

/** Differences are stored with their top bit flipped, so that small ones of either sign share bins. This undoes it. */
function centreOnZero(bins: LatentBins): LatentBins {
  const { bits, lowerBounds } = bins;
  const flip = (word: number, index: number) => (bits < 64 ? word ^ (1 << (bits - 1)) : word ^ (index % 2 && TOP_BIT));
  return { ...bins, lowerBounds: lowerBounds.map(flip) };
}

/** Collects the latents of one variable, whose batches alternate with those of the page's other variables. */
export class LatentReader {
  /** The delta state, followed by the latents that the batches hold. */
  readonly latents: Latents;
  private readonly reader: PcodecBitReader;
  private readonly bins: LatentBins;
  private readonly states: Int32Array;
  private readonly length: number;
  private filled: number;

  /** Reads the variable's part of the page's header. Of its `length` latents, the first `stateLength` are there. */
  constructor(reader: PcodecBitReader, bins: LatentBins, length: number, stateLength: number) {
    if (bins.offsetBits.length === 0 && length > stateLength) throw createInvalidFieldError("no bins for its values");
    this.reader = reader;
    this.bins = stateLength > 0 ? centreOnZero(bins) : bins;
    this.length = length;
    this.filled = stateLength;
    this.latents = new Int32Array(length * countWords(bins.bits));
    // A very short page has more state than numbers.
    this.latents.set(readLatents(reader, bins.bits, stateLength).subarray(0, this.latents.length));
    this.states = new Int32Array(4).map(() => reader.read(bins.stateBits));
  }

  /** Reads the variable's next batch, if it has one. */
  readBatch(): void {
    const { reader, bins, latents, filled } = this;
    const count = Math.min(BATCH_LENGTH, this.length - filled);
    if (count <= 0) return;
    this.filled += count;
    if (bins.stateBits > 0) decodeBins(reader, bins.table, this.states, count);
    else batchBins.fill(0);
    if (bins.bits === 64) readOffsets64(reader, bins, latents, filled, count);
    else if (bins.stateBits > 0 || bins.offsetBits[0] > 0) readOffsets32(reader, bins, latents, filled, count);
    else latents.fill(bins.lowerBounds[0], filled, filled + count);
  }
}
