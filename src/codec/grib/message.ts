// Splits a GRIB message into its sections (WMO Manual on Codes, FM 92, editions 1 and 2). A fault in the bytes is an
// ordinary error, which the caller reports with `reportAsCorrupt`.
import { RasterLensError } from "../../model/error.js";
import { GribSection } from "./section.js";

/** The sections that describe one field. Those of GRIB1 are given in brackets. */
export interface GribField {
  readonly edition: 1 | 2;
  /** Section 1 (the product definition section). */
  readonly identification: GribSection;
  /** Section 2, which is for local use (never present). */
  readonly local?: GribSection;
  /** Section 3 (the grid description section, which is absent if the grid is one of the centre's catalogue). */
  readonly grid?: GribSection;
  /** Section 4 (the product definition section again). */
  readonly product: GribSection;
  /** Section 5 (the binary data section, which starts with the packing). */
  readonly representation: GribSection;
  /** Section 6, or the earlier one that it refers to (the bit map section). It is absent if all cells have values. */
  readonly bitmap?: GribSection;
  /** Section 7 (the binary data section). */
  readonly data: GribSection;
}

/** One message, from "GRIB" to "7777". */
export interface GribMessage {
  /** The discipline of code table 0.0, or 0 for GRIB1. */
  readonly discipline: number;
  readonly byteLength: number;
  /** GRIB2 may repeat its last sections to hold several fields, such as both components of the wind. */
  readonly fields: readonly GribField[];
}

/** The most fields in one message. */
const MAX_FIELDS = 10_000;
/** The longest section other than a bitmap or the data. */
const MAX_HEADER_SECTION_BYTES = 2 ** 24;
/** The bytes of a bitmap or data section that say what it holds. */
const BITMAP_HEADER_BYTES = 6;
const GRIB1_DATA_HEADER_BYTES = 14;
const GRIB2_SECTION_HEADER_BYTES = 5;
/** The length of "7777". */
const END_BYTES = 4;
/** Bitmap indicators of code table 6.0. */
const EARLIER_BITMAP = 254;
const NO_BITMAP = 255;

/**
 * A walk through a message yields each range of bytes that it needs, and is given those bytes. That lets the same code
 * split a message that is in memory and one that is read from a file.
 */
type Walk<T> = Generator<[byteOffset: number, length: number], T, Uint8Array>;

function* readSection(byteOffset: number, length: number): Walk<GribSection> {
  const bytes = yield [byteOffset, length];
  if (bytes.length < length) throw new Error("a GRIB message ends too soon");
  return new GribSection(bytes.subarray(0, length), byteOffset);
}

function* walkGrib1(statedLength: number, withValues: boolean): Walk<GribMessage> {
  let byteOffset = 8;
  function* readLength(): Walk<number> {
    return (yield* readSection(byteOffset, 3)).unsigned(1, 3);
  }
  function* readNext(length: number, wantedLength = length): Walk<GribSection> {
    if (length < BITMAP_HEADER_BYTES) throw new Error(`a GRIB section claims to have ${length} bytes`);
    const section = yield* readSection(byteOffset, withValues ? length : Math.min(length, wantedLength));
    byteOffset += length;
    return section;
  }
  const product = yield* readNext(yield* readLength());
  const flags = product.unsigned(8);
  const grid = flags & 0x80 ? yield* readNext(yield* readLength()) : undefined;
  const bitmap = flags & 0x40 ? yield* readNext(yield* readLength(), BITMAP_HEADER_BYTES) : undefined;

  let byteLength = statedLength;
  let dataLength = yield* readLength();
  // ECMWF gives the length of a message of over 8 MB in units of 120 bytes, and puts the excess in the data's length.
  if (statedLength & 0x800000 && dataLength < 120) {
    byteLength = (statedLength & 0x7fffff) * 120 - dataLength + END_BYTES;
    dataLength = byteLength - END_BYTES - byteOffset;
  }
  if (byteOffset + dataLength + END_BYTES > byteLength) throw new Error("a GRIB section runs past its message");
  const data = yield* readNext(dataLength, GRIB1_DATA_HEADER_BYTES);
  const field: GribField = { edition: 1, identification: product, grid, product, representation: data, bitmap, data };
  return { discipline: 0, byteLength, fields: [field] };
}

function* walkGrib2(indicator: GribSection, withValues: boolean): Walk<GribMessage> {
  const byteLength = indicator.unsigned(9, 8);
  const fields: GribField[] = [];
  /** The latest section of each number. */
  const sections: (GribSection | undefined)[] = [];
  let earlierBitmap: GribSection | undefined;
  let previous = 0;
  for (let byteOffset = indicator.bytes.length; byteOffset < byteLength - END_BYTES; ) {
    const header = yield* readSection(byteOffset, GRIB2_SECTION_HEADER_BYTES);
    const [length, number] = [header.unsigned(1, 4), header.unsigned(5)];
    // Section 2 is optional, and after the data the sections start again from 2, 3 or 4.
    const successors = previous === 7 ? [2, 3, 4] : previous === 1 ? [2, 3] : [previous + 1];
    if (!successors.includes(number)) throw new Error(`GRIB section ${number} follows section ${previous}`);
    const maxLength = Math.min(byteLength - END_BYTES - byteOffset, number < 6 ? MAX_HEADER_SECTION_BYTES : Infinity);
    if (length < header.bytes.length || length > maxLength) {
      throw new Error(`GRIB section ${number} claims to have ${length} bytes`);
    }
    const headerLength = number === 6 ? BITMAP_HEADER_BYTES : header.bytes.length;
    sections[number] = yield* readSection(byteOffset, withValues || number < 6 ? length : headerLength);
    byteOffset += length;
    previous = number;
    if (number < 7) continue;

    const [, identification, local, grid, product, representation, ownBitmap, data] = sections as GribSection[];
    const bitmapKind = ownBitmap.unsigned(6);
    if (bitmapKind < EARLIER_BITMAP) earlierBitmap = ownBitmap;
    // With no earlier bitmap to refer to, the field keeps its own section, and only decoding it fails.
    const bitmap = bitmapKind === NO_BITMAP ? undefined : (earlierBitmap ?? ownBitmap);
    fields.push({ edition: 2, identification, local, grid, product, representation, bitmap, data });
    if (fields.length > MAX_FIELDS) throw new Error(`a GRIB message has over ${MAX_FIELDS} fields`);
  }
  if (previous !== 7) throw new Error("a GRIB message ends before its data");
  return { discipline: indicator.unsigned(7), byteLength, fields };
}

function* walkMessage(withValues: boolean): Walk<GribMessage> {
  const indicator = yield* readSection(0, 16);
  if (String.fromCharCode(...indicator.slice(1, 4)) !== "GRIB") throw new Error('a message does not start with "GRIB"');
  const edition = indicator.unsigned(8);
  if (edition === 1) return yield* walkGrib1(indicator.unsigned(5, 3), withValues);
  if (edition === 2) return yield* walkGrib2(indicator, withValues);
  throw new RasterLensError("unsupported", `GRIB edition ${edition} cannot be read. Editions 1 and 2 can.`);
}

/** Splits the message at the start of `bytes` into its sections, which are views of `bytes`. */
export function splitMessage(bytes: Uint8Array): GribMessage {
  const walk = walkMessage(true);
  let step = walk.next();
  while (!step.done) {
    const [byteOffset, length] = step.value;
    step = walk.next(bytes.subarray(byteOffset, byteOffset + length));
  }
  return step.value;
}

/**
 * Reads the sections of a message without its values, so that the bitmap and data sections hold only their first few
 * bytes. `read` is given offsets from the start of the message, in increasing order, and returns fewer bytes than it was
 * asked for at the end of the file.
 */
export async function readMessageHeaders(
  read: (byteOffset: number, length: number) => Promise<Uint8Array>,
): Promise<GribMessage> {
  const walk = walkMessage(false);
  let step = walk.next();
  while (!step.done) step = walk.next(await read(...step.value));
  return step.value;
}
