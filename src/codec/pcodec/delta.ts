// The delta encodings ("Delta Encodings" in the format document). Each is undone in place, on a list that starts with
// the page's delta state and goes on with the stored differences.
import { createMask, type PcodecBitReader } from "./bit-reader.js";
import { createInvalidFieldError, createUnknownFeatureError } from "./errors.js";
import { add64, countWords, type Latents, TOP_BIT } from "./latents.js";

/** How a chunk's latents were replaced with their differences from a prediction. */
export interface DeltaEncoding {
  /** How many latents a page stores in full before the differences. It is 0 if there is no delta encoding. */
  readonly stateLength: number;
  /** Whether the mode's secondary latents are encoded too. The primary ones always are. */
  readonly coversSecondary?: boolean;
  /** Whether the page has a latent variable that says how far back each prediction lies. */
  readonly hasLookbacks?: boolean;
  undo(latents: Latents, lookbacks: Latents): void;
}

const MAX_WINDOW_LOG = 24;

function accumulate32(latents: Latents, start: number): void {
  let sum = 0;
  for (let i = start; i < latents.length; i++) {
    sum = (sum + latents[i]) | 0;
    latents[i] = sum;
  }
}

function accumulate64(latents: Latents, start: number): void {
  for (let i = 2 * start + 2; i < latents.length; i += 2) add64(latents, i, latents[i - 2], latents[i - 1]);
}

/** The state holds the first difference of each order, so each cumulative sum starts one place before the last did. */
function createConsecutive(order: number, bits: number): DeltaEncoding {
  const accumulate = bits === 64 ? accumulate64 : accumulate32;
  return {
    stateLength: order,
    undo(latents) {
      for (let start = order - 1; start >= 0; start--) accumulate(latents, start);
    },
  };
}

function readConsecutive(reader: PcodecBitReader, bits: number): DeltaEncoding {
  const order = reader.read(3);
  if (order === 0) throw createInvalidFieldError("a consecutive delta encoding of order 0");
  return { ...createConsecutive(order, bits), coversSecondary: reader.read(1) === 1 };
}

function readLookback(reader: PcodecBitReader, bits: number): DeltaEncoding {
  const windowLog = reader.read(5) + 1;
  const stateLog = reader.read(4);
  if (windowLog > MAX_WINDOW_LOG || stateLog > windowLog)
    throw createInvalidFieldError("an impossible lookback window");
  const windowLength = 1 << windowLog;
  const stateLength = 1 << stateLog;
  return {
    stateLength,
    coversSecondary: reader.read(1) === 1,
    hasLookbacks: true,
    undo(latents, lookbacks) {
      const count = latents.length / countWords(bits);
      for (let i = stateLength; i < count; i++) {
        const lookback = lookbacks[i - stateLength];
        if (lookback < 1 || lookback > windowLength) throw new Error("a pcodec lookback lies outside its window");
        const source = i - lookback;
        // The window is filled with zeros before the page's start.
        if (source < 0) continue;
        if (bits === 64) add64(latents, 2 * i, latents[2 * source], latents[2 * source + 1]);
        else latents[i] += latents[source];
      }
    },
  };
}

/** A prediction from the latents just before: `max(0, bias + sum(weight * latent)) >> quantization`. */
interface Convolution {
  readonly weights: Int32Array;
  readonly bias: bigint;
  readonly quantization: number;
}

/**
 * The sum takes up to 63 bits, which a double cannot hold. It is therefore kept as `upper * 2^16 + lower`, whose parts
 * stay below 2^49. The format document leaves out that a negative sum counts as 0, as it does in pcodec itself.
 */
function undoConvolution(latents: Latents, bits: number, { weights, bias, quantization }: Convolution): void {
  const mask = createMask(bits);
  const order = weights.length;
  const upperBias = Number(bias >> 16n);
  const lowerBias = Number(bias & 0xffffn);
  const upperScale = 2 ** (16 - quantization);
  for (let i = order; i < latents.length; i++) {
    let upper = upperBias;
    let lower = lowerBias;
    for (let j = 0; j < order; j++) {
      const latent = latents[i - order + j] & mask;
      upper += weights[j] * (latent >>> 16);
      lower += weights[j] * (latent & 0xffff);
    }
    upper += Math.floor(lower / 0x10000);
    if (upper >= 0) latents[i] += (upper * upperScale) | ((lower & 0xffff) >>> quantization);
  }
}

function readConv1(reader: PcodecBitReader, bits: number): DeltaEncoding {
  const quantization = reader.read(5);
  // The bias and the weights are stored as the latents of signed integers.
  const bias = BigInt(reader.read(32)) + (BigInt(reader.read(32) ^ TOP_BIT) << 32n);
  const weights = Int32Array.from({ length: reader.read(5) + 1 }, () => reader.read(32) ^ TOP_BIT);
  const largestSum = weights.reduce((sum, weight) => sum + Math.abs(weight) * 2 ** bits, Math.abs(Number(bias)));
  if (bits === 64 || quantization >= 2 * bits || largestSum >= 2 ** (2 * bits - 1)) {
    throw createInvalidFieldError("a convolution that could overflow");
  }
  return {
    stateLength: weights.length,
    undo: (latents) => undoConvolution(latents, bits, { weights, bias, quantization }),
  };
}

/** Reads the delta encoding in a chunk's metadata. `bits` is the width of the latents that it applies to. */
export function readDeltaEncoding(reader: PcodecBitReader, bits: number, formatVersion: number): DeltaEncoding {
  // Before version 3 there was only the order of a consecutive encoding, where 0 meant none.
  if (formatVersion < 3) return createConsecutive(reader.read(3), bits);
  const variant = reader.read(4);
  if (variant === 0) return createConsecutive(0, bits);
  if (variant === 1) return readConsecutive(reader, bits);
  if (variant === 2) return readLookback(reader, bits);
  if (variant === 3) return readConv1(reader, bits);
  throw createUnknownFeatureError(`delta encoding ${variant}`);
}
