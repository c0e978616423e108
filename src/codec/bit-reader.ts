/** The widest number that one 32-bit word holds wherever it starts within a byte. */
const MAX_WORD_BITS = 25;
/** Zeros after the last byte let the last numbers be read as whole words. */
const PADDING_BYTES = 8;
/** Positions are counted in bits, as 32-bit integers. */
const MAX_BYTES = 2 ** 28 - PADDING_BYTES;

/** Reads unsigned integers of any width that are packed with no gaps, most significant bit first. */
export class BitReader {
  /** The number of bits that have been read. */
  position = 0;
  readonly #view: DataView;
  readonly #bitCount: number;

  /** Given another reader, it starts from the beginning of the same bytes. */
  constructor(source: Uint8Array | BitReader) {
    if (source instanceof BitReader) {
      this.#view = source.#view;
      this.#bitCount = source.#bitCount;
      return;
    }
    if (source.length > MAX_BYTES) throw new Error("it has over 256 MB of packed values");
    const padded = new Uint8Array(source.length + PADDING_BYTES);
    padded.set(source);
    this.#view = new DataView(padded.buffer);
    this.#bitCount = 8 * source.length;
  }

  /** Moves past `bitCount` bits, and returns the position of the first. It throws if there are fewer. */
  #advance(bitCount: number): number {
    const start = this.position;
    if (start + bitCount > this.#bitCount) throw new Error("its packed values end too soon");
    this.position = start + bitCount;
    return start;
  }

  /** Skips the rest of the current byte, if part of it has been read. */
  alignToByte(): void {
    this.position = (this.position + 7) & ~7;
  }

  /** Returns a reader for a list of `count` numbers that starts here, and moves to the first byte after the list. */
  splitOffList(count: number, width: number): BitReader {
    const list = new BitReader(this);
    list.position = this.#advance(count * width);
    this.alignToByte();
    return list;
  }

  /** Reads one number. A width of 0 gives 0. */
  read(width: number): number {
    if (width > MAX_WORD_BITS) return this.read(width - 16) * 65536 + this.read(16);
    const start = this.#advance(width);
    return width && (this.#view.getInt32(start >>> 3) << (start & 7)) >>> (32 - width);
  }

  /** Reads a number whose first bit is its sign, and whose other bits are its magnitude. */
  readSigned(width: number): number {
    if (width === 0) return 0;
    return this.read(1) ? 0 - this.read(width - 1) : this.read(width - 1);
  }

  /** Counts the zeros before the next one, and moves past that one. */
  readUnary(): number {
    for (let zeros = 0; ; zeros += MAX_WORD_BITS) {
      const word = this.#view.getInt32(this.position >>> 3) << (this.position & 7);
      const bitCount = word === 0 ? MAX_WORD_BITS : Math.clz32(word) + 1;
      this.#advance(bitCount);
      if (word !== 0) return zeros + bitCount - 1;
    }
  }

  /** Fills `target` from `start` up to `end` with numbers of one width, and adds `base` to each. */
  readInto(target: Float64Array, start: number, end: number, width: number, base = 0): void {
    if (width === 0 || width > MAX_WORD_BITS) {
      for (let i = start; i < end; i++) target[i] = base + this.read(width);
      return;
    }
    const view = this.#view;
    let position = this.#advance((end - start) * width);
    for (let i = start; i < end; i++, position += width) {
      target[i] = base + ((view.getInt32(position >>> 3) << (position & 7)) >>> (32 - width));
    }
  }
}
