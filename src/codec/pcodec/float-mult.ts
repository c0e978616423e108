// The mode FloatMult stores a float as a whole multiple of a base, and a correction in units in the last place. The
// product must be rounded exactly as the writer rounded it, so each width of float has a loop of its own.
//
// The primary latent counts the whole floats outwards from the middle of its range. Up to the size where floats are one
// apart, that count is the multiplier itself. Beyond it, the count steps through the bit patterns, up to those of NaN.
//
// A product with NaN is that NaN with its quiet bit set. JavaScript engines may change a NaN's bits, after which the
// correction could turn it into a number, so NaNs are never multiplied here.
import { decodeFloat16, roundToFloat16 } from "../filters/float16.js";
import { createInvalidFieldError } from "./errors.js";
import { add64, convertToNumbers, type Latents, type PcodecNumberType, TOP_BIT } from "./latents.js";

/** For each width: the count from which floats are over one apart, its bits, those of infinity, and a NaN's quiet bit. */
const FLOAT16 = { sparseFrom: 2 ** 11, sparseBits: 0x6800, infinity: 0x7c00, quiet: 0x200 };
const FLOAT32 = { sparseFrom: 2 ** 24, sparseBits: 0x4b800000, infinity: 0x7f800000, quiet: 0x400000 };
/** These are the high words. */
const FLOAT64 = { sparseFrom: 2 ** 21, sparseBits: 0x43400000, quiet: 0x80000 };

/** Three views of the same bytes, which turn floats into bits and back. */
const words = new Int32Array(2);
const float32 = new Float32Array(words.buffer);
const float64 = new Float64Array(words.buffer);

/** Returns the bits of the float16 that is nearest to a number. */
function encodeFloat16(value: number): number {
  const size = Math.abs(roundToFloat16(value));
  float32[0] = value;
  const sign = (words[0] >>> 31) << 15;
  if (size === Infinity) return sign | FLOAT16.infinity;
  if (size < 2 ** -14) return sign | (size * 2 ** 24);
  // A float32 has 13 more bits of fraction, and its exponent's bias is greater by 112.
  float32[0] = size;
  return sign | ((words[0] >> 13) - (112 << 10));
}

function multiply16(latents: Latents, corrections: Latents, base: number): void {
  const { sparseFrom, sparseBits, infinity, quiet } = FLOAT16;
  for (let i = 0; i < latents.length; i++) {
    const sign = ~latents[i] & 0x8000;
    const count = (sign ? ~latents[i] : latents[i]) & 0x7fff;
    const bits = count - sparseFrom + sparseBits;
    const multiplier = count < sparseFrom ? count : decodeFloat16(bits);
    const product = sign ^ (bits > infinity ? bits | quiet : encodeFloat16(multiplier * base));
    latents[i] = (product & 0x8000 ? ~product ^ 0x8000 : product) + corrections[i];
  }
}

function multiply32(latents: Latents, corrections: Latents, base: number): void {
  const { sparseFrom, sparseBits, infinity, quiet } = FLOAT32;
  for (let i = 0; i < latents.length; i++) {
    const flip = ~latents[i] >> 31;
    const count = (latents[i] ^ flip) & ~TOP_BIT;
    if (count < sparseFrom) {
      float32[0] = count * base;
    } else {
      words[0] = count - sparseFrom + sparseBits;
      if (words[0] > infinity) words[0] |= quiet;
      else float32[0] *= base;
    }
    const product = words[0] ^ (flip & TOP_BIT);
    // The correction is stored with its top bit flipped, which cancels the flip that makes the product a latent.
    latents[i] = (product ^ ((product >> 31) & ~TOP_BIT)) + corrections[i];
  }
}

function multiply64(latents: Latents, corrections: Latents, base: number): void {
  const { sparseFrom, sparseBits, quiet } = FLOAT64;
  for (let i = 0; i < latents.length; i += 2) {
    const flip = ~latents[i + 1] >> 31;
    const countLow = latents[i] ^ flip;
    const countHigh = (latents[i + 1] ^ flip) & ~TOP_BIT;
    if (countHigh < sparseFrom) {
      float64[0] = (countHigh * 2 ** 32 + (countLow >>> 0)) * base;
    } else {
      words[0] = countLow;
      words[1] = countHigh - sparseFrom + sparseBits;
      if (Number.isNaN(float64[0])) words[1] |= quiet;
      else float64[0] *= base;
    }
    const productHigh = words[1] ^ (flip & TOP_BIT);
    latents[i] = words[0] ^ (productHigh >> 31);
    latents[i + 1] = productHigh ^ ((productHigh >> 31) & ~TOP_BIT);
    add64(latents, i, corrections[i], corrections[i + 1]);
  }
}

/** Returns a function that turns multipliers into the latents of the floats, in place, given the latent of the base. */
export function createFloatMultiplier(
  baseLatent: Latents,
  type: PcodecNumberType,
): (multipliers: Latents, corrections: Latents) => void {
  words.set(baseLatent);
  convertToNumbers(words, type);
  const base = type.bits === 16 ? decodeFloat16(words[0]) : type.bits === 32 ? float32[0] : float64[0];
  if (!Number.isFinite(base) || base === 0) throw createInvalidFieldError(`a base of ${base}`);
  const multiply = type.bits === 16 ? multiply16 : type.bits === 32 ? multiply32 : multiply64;
  return (multipliers, corrections) => multiply(multipliers, corrections, base);
}
