/** The number of bytes that every IEEE or IBM float in a section takes. */
const FLOAT_BYTES = 4;

/**
 * One section of a GRIB message, with readers for its big-endian numbers. Octets count from 1 within the section, as in
 * the templates of WMO's Manual on Codes (FM 92). Reading past the section's end throws.
 */
export class GribSection {
  /** The section's bytes, which start with its length. */
  readonly bytes: Uint8Array;
  /** Where the section starts in its message. */
  readonly byteOffset: number;

  constructor(bytes: Uint8Array, byteOffset = 0) {
    this.bytes = bytes;
    this.byteOffset = byteOffset;
  }

  /** Returns `length` bytes from an octet on, or all the rest. */
  slice(octet: number, length = Math.max(0, this.bytes.length - octet + 1)): Uint8Array {
    if (octet - 1 + length > this.bytes.length) throw new Error("a GRIB section is too short for its contents");
    return this.bytes.subarray(octet - 1, octet - 1 + length);
  }

  /** Reads an unsigned integer of `length` bytes. */
  unsigned(octet: number, length = 1): number {
    let value = 0;
    for (const byte of this.slice(octet, length)) value = value * 256 + byte;
    return value;
  }

  /** Reads a signed integer. Its first bit is the sign, and the rest is the magnitude (regulation 92.1.5). */
  signed(octet: number, length = 1): number {
    const value = this.unsigned(octet, length);
    const signBit = 2 ** (8 * length - 1);
    return value >= signBit ? signBit - value : value;
  }

  /** Returns whether all the bits of a number are set, which marks it as missing (regulation 92.1.4). */
  isMissing(octet: number, length = 1): boolean {
    return this.slice(octet, length).every((byte) => byte === 0xff);
  }

  /** Reads a 32-bit IEEE float, which is the float of GRIB2. */
  ieeeFloat(octet: number): number {
    const { buffer, byteOffset } = this.slice(octet, FLOAT_BYTES);
    return new DataView(buffer, byteOffset, FLOAT_BYTES).getFloat32(0);
  }

  /** Reads a float of GRIB1, which is IBM's: a sign, a power of 16 in 7 bits with a bias of 64, and a 24-bit fraction. */
  ibmFloat(octet: number): number {
    const first = this.unsigned(octet);
    const magnitude = this.unsigned(octet + 1, FLOAT_BYTES - 1) * 2 ** (4 * ((first & 0x7f) - 64) - 24);
    return first & 0x80 ? 0 - magnitude : magnitude;
  }
}
