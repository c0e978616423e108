import { computeLookup3 } from "./lookup3.js";

/** What an address or a size reads as if all its bits are set, which HDF5 calls undefined or unlimited. */
export const UNDEFINED = Number.POSITIVE_INFINITY;

/** The sizes in bytes of a file's addresses and lengths, which its superblock gives. */
export interface FieldSizes {
  readonly addressBytes: number;
  readonly lengthBytes: number;
}

/** Returns the fewest bytes that can hold a number, which is how HDF5 sizes some of its fields. */
export function countBytesToHold(value: number): number {
  return Math.floor(Math.log2(Math.max(1, value)) / 8) + 1;
}

/** Rounds a size up to a multiple of 8, to which the older structures pad their parts. */
export function padTo8(size: number): number {
  return Math.ceil(size / 8) * 8;
}

/**
 * Reads the little-endian fields of one structure in order. It throws an ordinary error if they break the format's
 * rules, whose message is written to stand inside "a.h5 is damaged (...)".
 */
export class FieldReader {
  readonly bytes: Uint8Array;
  readonly sizes: FieldSizes;
  /** The address of the first byte in the file. */
  readonly start: number;
  position = 0;

  constructor(bytes: Uint8Array, sizes: FieldSizes, start = UNDEFINED) {
    this.bytes = bytes;
    this.sizes = sizes;
    this.start = start;
  }

  /** The number of bytes that have not been read. */
  get remaining(): number {
    return this.bytes.length - this.position;
  }

  skip(count: number): this {
    if (!(count >= 0 && count <= this.remaining)) throw new Error("a field runs past the end of its structure");
    this.position += count;
    return this;
  }

  /** Returns a view of the next bytes. */
  take(count: number): Uint8Array {
    return this.bytes.subarray(this.position, this.skip(count).position);
  }

  /** Returns a reader of the next bytes. */
  takeFields(count: number): FieldReader {
    const start = this.start + this.position;
    return new FieldReader(this.take(count), this.sizes, start);
  }

  /** Reads an unsigned integer of any size. */
  uint(byteCount: number): number {
    const start = this.position;
    let value = 0;
    for (let at = this.skip(byteCount).position - 1; at >= start; at--) value = value * 256 + this.bytes[at];
    return value;
  }

  /** Reads an address, which may be `UNDEFINED`. */
  address(): number {
    return this.#uintOrUndefined(this.sizes.addressBytes);
  }

  /** Reads a length or a count, which may be `UNDEFINED`. */
  length(): number {
    return this.#uintOrUndefined(this.sizes.lengthBytes);
  }

  /** Returns the bytes before the next NUL, and moves past it. */
  takeUntilNul(): Uint8Array {
    const bytes = this.take(this.bytes.indexOf(0, this.position) - this.position);
    this.skip(1);
    return bytes;
  }

  /** Moves past the signature that starts a structure. `what` names the structure, as in "a local heap". */
  expectSignature(signature: string, what: string): this {
    if (String.fromCharCode(...this.take(signature.length)) !== signature)
      throw new Error(`${what} is not where it should be`);
    return this;
  }

  /** Reads a version number, which must be among those that the specification defines. */
  expectVersion(what: string, ...known: number[]): number {
    const version = this.uint(1);
    if (!known.includes(version)) throw new Error(`${what} has the unknown version ${version}`);
    return version;
  }

  /** Verifies the checksum that ends the bytes, and returns a reader of what is left before it. */
  stripChecksum(what: string): FieldReader {
    const body = this.takeFields(this.remaining - 4);
    if (computeLookup3(this.bytes.subarray(0, -4)) !== this.uint(4))
      throw new Error(`the checksum of ${what} does not match`);
    return body;
  }

  #uintOrUndefined(byteCount: number): number {
    const start = this.position;
    const value = this.uint(byteCount);
    for (let at = start; at < this.position; at++) if (this.bytes[at] !== 0xff) return value;
    return UNDEFINED;
  }
}
