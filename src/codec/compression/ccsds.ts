// The adaptive Rice coder of CCSDS 121.0-B, "Lossless Data Compression". GRIB2 packs values with it, and HDF5's SZIP
// filter is the same coding.
import { BitReader } from "../bit-reader.js";

/** The settings with which samples were coded. The stream itself does not state them. */
export interface CcsdsSettings {
  /** From 1 to 32. The samples are unsigned. */
  readonly bitsPerSample: number;
  /** The number of samples in a block, each of which is coded in the way that suits it best. */
  readonly blockSize: number;
  /** The number of blocks in a reference sample interval, after which prediction starts afresh. */
  readonly intervalBlocks: number;
  /** Whether each sample was replaced with its difference from the one before. */
  readonly isPreprocessed: boolean;
  /** Whether samples of up to 4 bits use the restricted set of code options, whose identifiers are shorter. */
  readonly isRestricted?: boolean;
  /** Whether each interval ends at the end of a byte. */
  readonly isIntervalPadded?: boolean;
  /** The number of samples to keep from each interval, if the rest are padding. */
  readonly samplesPerInterval?: number;
}

const MAX_BLOCK_SIZE = 256;
const MAX_INTERVAL_BLOCKS = 4096;
/** A run of zero blocks does not cross the end of a segment, which is this many blocks. */
const SEGMENT_BLOCKS = 64;
/** The code for a run of zero blocks that fills the remainder of its segment. */
const REMAINDER_OF_SEGMENT = 4;

function countIdentifierBits({ bitsPerSample, isRestricted }: CcsdsSettings): number {
  if (isRestricted && bitsPerSample <= 4) return bitsPerSample <= 2 ? 1 : 2;
  return bitsPerSample <= 8 ? 3 : bitsPerSample <= 16 ? 4 : 5;
}

/** The split-sample option: all the high parts in unary, and then the `lowBits` low bits of each sample. */
function readSplitSamples(reader: BitReader, samples: Int32Array, start: number, end: number, lowBits: number): void {
  for (let i = start; i < end; i++) samples[i] = reader.readUnary() << lowBits;
  if (lowBits > 0) for (let i = start; i < end; i++) samples[i] |= reader.read(lowBits);
}

/** The second-extension option, in which a pair (a, b) is the one number (a + b)(a + b + 1) / 2 + b. */
function readSamplePairs(reader: BitReader, samples: Int32Array, start: number, end: number): void {
  // A reference sample takes the place of the first half of the first pair.
  for (let i = start & ~1; i < end; i += 2) {
    let second = reader.readUnary();
    let sum = 0;
    while (second > sum) second -= ++sum;
    if (i >= start) samples[i] = sum - second;
    samples[i + 1] = second;
  }
}

/** Reads the length of a run of zero blocks that starts at a block of the interval. */
function readZeroBlockCount(reader: BitReader, block: number, intervalBlocks: number): number {
  const code = reader.readUnary();
  if (code === REMAINDER_OF_SEGMENT) return Math.min(intervalBlocks - block, SEGMENT_BLOCKS - (block % SEGMENT_BLOCKS));
  const count = code < REMAINDER_OF_SEGMENT ? code + 1 : code;
  if (block + count > intervalBlocks) throw new Error("a run of zeros in its CCSDS stream is too long");
  return count;
}

/** Reads the blocks that hold the first `count` samples of an interval. */
function readInterval(reader: BitReader, samples: Int32Array, count: number, settings: CcsdsSettings): void {
  const { bitsPerSample, blockSize, intervalBlocks, isPreprocessed } = settings;
  const identifierBits = countIdentifierBits(settings);
  const noCompression = (1 << identifierBits) - 1;
  for (let start = 0, end = 0; start < count; start = end) {
    end = start + blockSize;
    const block = start / blockSize;
    const option = reader.read(identifierBits);
    const isSecondExtension = option === 0 && reader.read(1) === 1;
    if (isPreprocessed && start === 0) samples[start++] = reader.read(bitsPerSample);
    if (option === noCompression) {
      for (let i = start; i < end; i++) samples[i] = reader.read(bitsPerSample);
    } else if (option > 0) {
      readSplitSamples(reader, samples, start, end, option - 1);
    } else if (isSecondExtension) {
      readSamplePairs(reader, samples, start, end);
    } else {
      end = (block + readZeroBlockCount(reader, block, intervalBlocks)) * blockSize;
      samples.fill(0, start, end);
    }
  }
}

/**
 * Undoes the unit-delay predictor and the mapper. The differences 0, -1, 1, -2 and so on were numbered 0, 1, 2, 3 while
 * both signs were possible. Beyond that, the number is the sample's distance from the nearer end of the range.
 */
function undoPrediction(samples: Int32Array, count: number, bitsPerSample: number): void {
  const unusedBits = 32 - bitsPerSample;
  let sample = samples[0];
  for (let i = 1; i < count; i++) {
    const mapped = samples[i];
    // This is 0 or the largest sample, so an exclusive or with it converts to and from the distance to it.
    const nearerEnd = (((sample << unusedBits) >> 31) >>> unusedBits) | 0;
    const isNear = (mapped >>> 1) + (mapped & 1) <= (sample ^ nearerEnd);
    sample = isNear ? (sample + ((mapped >>> 1) ^ -(mapped & 1))) | 0 : mapped ^ nearerEnd;
    samples[i] = sample;
  }
}

/** Decodes as many samples as `target` holds. */
export function decodeCcsds(
  bytes: Uint8Array,
  target: Uint8Array | Uint16Array | Uint32Array | Float64Array,
  settings: CcsdsSettings,
): void {
  const { bitsPerSample, blockSize, intervalBlocks, samplesPerInterval = blockSize * intervalBlocks } = settings;
  const isWithin = (value: number, max: number): boolean => value >= 1 && value <= max;
  const isValid =
    isWithin(bitsPerSample, 32) &&
    isWithin(blockSize, MAX_BLOCK_SIZE) &&
    blockSize % 2 === 0 &&
    isWithin(intervalBlocks, MAX_INTERVAL_BLOCKS);
  if (!isValid) throw new Error("the settings of its CCSDS stream are invalid");

  const reader = new BitReader(bytes);
  const samples = new Int32Array(blockSize * intervalBlocks);
  const unsignedSamples = new Uint32Array(samples.buffer);
  for (let start = 0; start < target.length; start += samplesPerInterval) {
    const count = Math.min(samplesPerInterval, target.length - start);
    readInterval(reader, samples, count, settings);
    if (settings.isPreprocessed) undoPrediction(samples, count, bitsPerSample);
    target.set(unsignedSamples.subarray(0, count), start);
    if (settings.isIntervalPadded) reader.alignToByte();
  }
}
