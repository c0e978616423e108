// pcodec stores every number as a "latent": an unsigned integer of the same width that sorts as the number does. All
// arithmetic on latents wraps around.
import type { PcodecBitReader } from "./bit-reader.js";

/**
 * A list of latents. One of up to 32 bits takes one word, and the bits above its width mean nothing. One of 64 bits
 * takes two words, the low one first, which is many times faster than BigInt.
 */
export type Latents = Int32Array;

/** A type of number that pcodec can store. */
export interface PcodecNumberType {
  /** The type's name in NumPy. */
  readonly name: string;
  readonly kind: "uint" | "int" | "float";
  readonly bits: number;
}

const defineType = (kind: PcodecNumberType["kind"], bits: number) => ({ name: kind + bits, kind, bits });

/** The number types, by the byte that stands for each in a file. */
export const numberTypes = new Map<number, PcodecNumberType>([
  [1, defineType("uint", 32)],
  [2, defineType("uint", 64)],
  [3, defineType("int", 32)],
  [4, defineType("int", 64)],
  [5, defineType("float", 32)],
  [6, defineType("float", 64)],
  [7, defineType("uint", 16)],
  [8, defineType("int", 16)],
  [9, defineType("float", 16)],
  [10, defineType("uint", 8)],
  [11, defineType("int", 8)],
]);

/** The highest bit of a word. */
export const TOP_BIT = 1 << 31;

/** Returns how many words one latent of a width takes. */
export function countWords(bits: number): number {
  return bits === 64 ? 2 : 1;
}

/** Reads `count` latents that are stored at their full width. */
export function readLatents(reader: PcodecBitReader, bits: number, count: number): Latents {
  reader.require(bits * count);
  const latents = new Int32Array(count * countWords(bits));
  for (let i = 0; i < latents.length; i++) latents[i] = reader.read(Math.min(bits, 32));
  return latents;
}

/** Adds a 64-bit integer, given as two words, to the 64-bit latent that starts at `latents[word]`. */
export function add64(latents: Latents, word: number, low: number, high: number): void {
  const sum = (latents[word] + low) | 0;
  const carry = Number(sum >>> 0 < low >>> 0);
  latents[word] = sum;
  latents[word + 1] += high + carry;
}

/** Turns latents into the bits of the numbers that they stand for, in place. The format calls it `from_latent_ordered`. */
export function convertToNumbers(latents: Latents, { kind, bits }: PcodecNumberType): void {
  if (kind === "uint") return;
  const signBit = bits === 64 ? TOP_BIT : 1 << (bits - 1);
  if (kind === "int") {
    const step = countWords(bits);
    for (let i = step - 1; i < latents.length; i += step) latents[i] ^= signBit;
  } else if (bits === 64) {
    for (let i = 0; i < latents.length; i += 2) {
      const flip = ~latents[i + 1] >> 31;
      latents[i] ^= flip;
      latents[i + 1] ^= flip | signBit;
    }
  } else {
    // The latent of a positive float has its sign bit flipped, and that of a negative float has all its bits flipped.
    const unusedBits = 32 - bits;
    for (let i = 0; i < latents.length; i++) latents[i] ^= (~(latents[i] << unusedBits) >> 31) | signBit;
  }
}
