// The modes ("Modes" in the format document). A mode splits each number into one or two latents that compress better.
import { createMask, type PcodecBitReader } from "./bit-reader.js";
import { createInvalidFieldError, createUnknownFeatureError } from "./errors.js";
import { createFloatMultiplier } from "./float-mult.js";
import { add64, countWords, type Latents, type PcodecNumberType, readLatents } from "./latents.js";

/** How a chunk's numbers were split into latent variables. */
export interface PcodecMode {
  /** The width of the primary latents. */
  readonly primaryBits: number;
  /** Whether there are secondary latents, which are as wide as the numbers. */
  readonly hasSecondary: boolean;
  /** Returns the latents of the numbers themselves. It may change and return `primary`. */
  join(primary: Latents, secondary: Latents): Latents;
}

const FRACTION_BITS: Record<number, number> = { 16: 10, 32: 23, 64: 52 };

/** Defines a mode with two latent variables, whose `joinInPlace` leaves its result in the primary one. */
function definePairMode(bits: number, joinInPlace: (primary: Latents, secondary: Latents) => void): PcodecMode {
  return {
    primaryBits: bits,
    hasSecondary: true,
    join(primary, secondary) {
      joinInPlace(primary, secondary);
      return primary;
    },
  };
}

function multiplyIntegers32(latents: Latents, remainders: Latents, [base]: Latents): void {
  for (let i = 0; i < latents.length; i++) latents[i] = Math.imul(latents[i], base) + remainders[i];
}

function multiplyIntegers64(latents: Latents, remainders: Latents, [baseLow, baseHigh]: Latents): void {
  for (let i = 0; i < latents.length; i += 2) {
    const low = latents[i];
    const productLow = Math.imul(low, baseLow);
    // A double holds the product of the low words to within 2^11, which is close enough to round to its high word.
    const carry = Math.round(((low >>> 0) * (baseLow >>> 0) - (productLow >>> 0)) / 2 ** 32);
    latents[i] = productLow;
    latents[i + 1] = carry + Math.imul(low, baseHigh) + Math.imul(latents[i + 1], baseLow);
    add64(latents, i, remainders[i], remainders[i + 1]);
  }
}

function readIntMult(reader: PcodecBitReader, { bits }: PcodecNumberType): PcodecMode {
  const base = readLatents(reader, bits, 1);
  if (base.every((word) => word === 0)) throw createInvalidFieldError("a base of 0");
  const multiply = bits === 64 ? multiplyIntegers64 : multiplyIntegers32;
  return definePairMode(bits, (primary, secondary) => multiply(primary, secondary, base));
}

function readFloatMult(reader: PcodecBitReader, type: PcodecNumberType): PcodecMode {
  return definePairMode(type.bits, createFloatMultiplier(readLatents(reader, type.bits, 1), type));
}

/** The low bits are stored as the float has them, and the latent of a negative float has them flipped. */
function appendLowBits32(latents: Latents, lowBits: Latents, shift: number, bits: number): void {
  const mask = createMask(shift);
  const unusedBits = 32 - bits;
  for (let i = 0; i < latents.length; i++) {
    const shifted = latents[i] << shift;
    const flip = ~(shifted << unusedBits) >> 31;
    latents[i] = shifted + (lowBits[i] ^ (flip & mask));
  }
}

function appendLowBits64(latents: Latents, lowBits: Latents, shift: number): void {
  const lowMask = createMask(Math.min(shift, 32));
  const highMask = createMask(Math.max(shift - 32, 0));
  for (let i = 0; i < latents.length; i += 2) {
    const low = latents[i];
    const high = shift < 32 ? (latents[i + 1] << shift) | (low >>> (32 - shift)) : low << (shift - 32);
    const flip = ~high >> 31;
    latents[i] = shift < 32 ? low << shift : 0;
    latents[i + 1] = high;
    add64(latents, i, lowBits[i] ^ (flip & lowMask), lowBits[i + 1] ^ (flip & highMask));
  }
}

function readFloatQuant(reader: PcodecBitReader, { bits }: PcodecNumberType): PcodecMode {
  const shift = reader.read(8);
  if (shift === 0 || shift > FRACTION_BITS[bits]) throw createInvalidFieldError(`a quantization by ${shift} bits`);
  const append = bits === 64 ? appendLowBits64 : appendLowBits32;
  return definePairMode(bits, (primary, secondary) => append(primary, secondary, shift, bits));
}

function readDict(reader: PcodecBitReader, { bits }: PcodecNumberType): PcodecMode {
  const length = reader.read(25);
  reader.finishByte();
  const dictionary = readLatents(reader, bits, length);
  const step = countWords(bits);
  return {
    primaryBits: 32,
    hasSecondary: false,
    join(indices) {
      const latents = new Int32Array(step * indices.length);
      for (let i = 0; i < indices.length; i++) {
        const index = indices[i];
        if (index < 0 || index >= length) throw new Error("a pcodec index lies outside its dictionary");
        for (let word = 0; word < step; word++) latents[step * i + word] = dictionary[step * index + word];
      }
      return latents;
    },
  };
}

/** Reads the mode in a chunk's metadata. */
export function readMode(reader: PcodecBitReader, type: PcodecNumberType, formatVersion: number): PcodecMode {
  const variant = reader.read(4);
  if (variant > 4) throw createUnknownFeatureError(`mode ${variant}`);
  if (variant === 0) return { primaryBits: type.bits, hasSecondary: false, join: (primary) => primary };
  if (variant === 4) return readDict(reader, type);
  // Version 0 gave this number to a mode that pcodec has withdrawn, and no longer reads itself.
  if (variant === 1 && formatVersion === 0) throw createUnknownFeatureError("GCD mode");
  const isFloat = type.kind === "float";
  if (variant === 1 && !isFloat) return readIntMult(reader, type);
  if (variant === 2 && isFloat) return readFloatMult(reader, type);
  if (variant === 3 && isFloat) return readFloatQuant(reader, type);
  throw createInvalidFieldError(`mode ${variant} for ${type.name} values`);
}
