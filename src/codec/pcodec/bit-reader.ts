/**
 * The zeros that follow the data. They are more than one batch of 256 latents can take, so the loops over a batch may
 * read without looking for the end.
 */
const PADDING_WORDS = 1024;

/** Returns the 32 bits that start `bit` bits after the start of `words[word]`. */
export function peekBits(words: Int32Array, word: number, bit: number): number {
  const index = word + (bit >>> 5);
  // JavaScript shifts by the count modulo 32, so `~bit` shifts by 31 - bit % 32, and a whole word takes two shifts.
  return (words[index] >>> bit) | ((words[index + 1] << 1) << ~bit);
}

/** Returns a word whose lowest `bitCount` bits are set. The count is from 0 to 32. */
export function createMask(bitCount: number): number {
  return bitCount === 32 ? -1 : ~(-1 << bitCount);
}

/** Reads unsigned integers that are packed with their least significant bit first, as all of pcodec's are. */
export class PcodecBitReader {
  /** A copy of the data, as little-endian words. */
  readonly words: Int32Array;
  /** The index of the word that holds the next bit. */
  word = 0;
  /** The place of the next bit in its word. */
  bit = 0;
  private readonly bitLength: number;

  constructor(bytes: Uint8Array) {
    this.words = new Int32Array(Math.ceil(bytes.length / 4) + PADDING_WORDS);
    new Uint8Array(this.words.buffer).set(bytes);
    this.bitLength = 8 * bytes.length;
  }

  /** Throws unless the data has that many more bits. */
  require(bitCount: number): void {
    if (32 * this.word + this.bit + bitCount > this.bitLength) throw new Error("its pcodec data ends too soon");
  }

  /** Moves to the place that lies `bit` bits after the start of the current word. */
  moveTo(bit: number): void {
    this.word += bit >>> 5;
    this.bit = bit & 31;
    this.require(0);
  }

  /** Reads an integer of up to 32 bits. */
  read(bitCount: number): number {
    const value = peekBits(this.words, this.word, this.bit) & createMask(bitCount);
    this.moveTo(this.bit + bitCount);
    return value >>> 0;
  }

  /** Skips the rest of the current byte, which must be zeros. */
  finishByte(): void {
    if (this.read(-this.bit & 7) !== 0) throw new Error("its pcodec data has bits set where padding should be");
  }
}
