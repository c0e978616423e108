// Reads the fields of a JPEG XL codestream, whose bits go from the least significant up (ISO/IEC 18181-1, annex B).

/** One of the four forms of a U32 field: a constant, or a number of bits to read and an offset to add to them. */
export type FieldForm = number | readonly [bits: number, offset: number];

/** The error for a valid feature that lossless images do not usually have, and that our own decoder lacks. */
export class JxlFeatureError extends Error {}

/** Returns the number of bits that it takes to write a number. */
export const countBits = (value: number): number => 32 - Math.clz32(value);

/** Turns 0, 1, 2, 3 and so on into 0, -1, 1, -2 and so on. */
export const unpackSigned = (value: number): number => (value >>> 1) ^ -(value & 1);

/** Reads fields from some bytes. It throws where they end. */
export class JxlReader {
  readonly #bytes: Uint8Array;
  #offset = 0;
  #buffer = 0;
  #bitCount = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** Reads an unsigned integer of up to 32 bits. */
  read(bits: number): number {
    if (bits > 16) return this.read(16) + 65536 * this.read(bits - 16);
    for (; this.#bitCount < bits; this.#bitCount += 8) {
      if (this.#offset >= this.#bytes.length) throw new Error("its JPEG XL image ends too soon");
      this.#buffer |= this.#bytes[this.#offset++] << this.#bitCount;
    }
    const value = this.#buffer & ((1 << bits) - 1);
    this.#buffer >>= bits;
    this.#bitCount -= bits;
    return value;
  }

  readFlag(): boolean {
    return this.read(1) === 1;
  }

  /** Reads a U32 field, whose first two bits choose one of its forms. */
  readU32(...forms: readonly FieldForm[]): number {
    const form = forms[this.read(2)];
    return typeof form === "number" ? form : this.read(form[0]) + form[1];
  }

  readEnum(): number {
    return this.readU32(0, 1, [4, 2], [6, 18]);
  }

  /** Reads a U64 field of flags or extensions, and throws unless it is 0. */
  expectNoFlags(feature: string): void {
    if (this.read(2) !== 0) throw new JxlFeatureError(feature);
  }

  skipName(): void {
    for (let length = this.readU32(0, [4, 0], [5, 16], [10, 48]); length > 0; length--) this.read(8);
  }

  /** Skips the rest of the current byte, and returns the bytes after it. */
  alignToByte(): Uint8Array {
    this.read(this.#bitCount);
    return this.#bytes.subarray(this.#offset);
  }
}
