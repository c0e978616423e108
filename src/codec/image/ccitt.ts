// Decodes the fax compressions of one-bit images: TIFF 6.0, sections 10 and 11, and ITU-T T.4 and T.6.
import { RasterLensError } from "../../model/error.js";
import { BitReader } from "../bit-reader.js";
import type { Decoder } from "../decoder.js";
import { BLACK_RUNS, type CodeTable, MODES, WHITE_RUNS } from "./ccitt-codes.js";

/** Modified Huffman (GDAL's CCITTRLE), Group 3 (CCITTFAX3) or Group 4 (CCITTFAX4). */
export type FaxScheme = "rle" | "group3" | "group4";

/** The bit of the T4Options tag that allows rows to be coded against the row above. */
const ALLOWS_2D = 1;
/** An end-of-line code is at least this many zeros, and a one. */
const EOL_ZEROS = 11;
const MAX_CODE_BITS = 13;
/** A run this long or longer is continued by the next code. */
const MAKE_UP_RUN = 64;

/** The columns at which a row changes colour. A row starts white, so the even entries start black runs. */
type Changes = number[];

function readCode<Meaning>(reader: BitReader, table: CodeTable<Meaning>): Meaning {
  for (let code = 1; code < 2 ** MAX_CODE_BITS; ) {
    code = 2 * code + reader.read(1);
    const meaning = table[code];
    if (meaning !== undefined) return meaning;
  }
  throw new Error("it has an invalid CCITT code");
}

function readRun(reader: BitReader, changes: Changes): number {
  const table = changes.length % 2 === 0 ? WHITE_RUNS : BLACK_RUNS;
  for (let length = 0; ; ) {
    const part = readCode(reader, table);
    length += part;
    if (part < MAKE_UP_RUN) return length;
  }
}

/** Reads a row of runs that are white and black in turn (T.4, 4.1). */
function readRow1d(reader: BitReader, width: number): Changes {
  const changes: Changes = [];
  for (let column = 0; column < width; changes.push(column)) column += readRun(reader, changes);
  return changes;
}

/** Reads a row whose changes are given by those of the row above (T.4, 4.2). The names a0, b1 and b2 are T.4's. */
function readRow2d(reader: BitReader, width: number, above: Changes): Changes {
  const changes: Changes = [];
  for (let a0 = -1, next = 0; a0 < width; ) {
    while (next < above.length && above[next] <= a0) next++;
    // b1 is the first change after a0 that is to the other colour.
    const index = next + ((next + changes.length) % 2);
    const [b1, b2] = [above[index] ?? width, above[index + 1] ?? width];
    const mode = readCode(reader, MODES);
    if (mode === "extension") {
      throw new RasterLensError("unsupported", "CCITT data in the uncompressed mode cannot be read.");
    }
    if (mode === "pass") {
      a0 = b2;
    } else if (mode === "horizontal") {
      a0 = Math.max(0, a0);
      for (let run = 0; run < 2; run++, changes.push(a0)) a0 += readRun(reader, changes);
    } else {
      if (b1 + mode < Math.max(0, a0)) throw new Error("a row of its CCITT data goes backwards");
      a0 = b1 + mode;
      changes.push(a0);
    }
  }
  return changes;
}

/** Moves past the end-of-line code before a row, with any zeros that pad it. Some writers leave the code out. */
function skipEndOfLine(reader: BitReader): void {
  const start = reader.position;
  if (reader.readUnary() < EOL_ZEROS) reader.position = start;
}

function paintRow(row: Uint8Array, changes: Changes, width: number): void {
  if ((changes.at(-1) ?? 0) > width) throw new Error(`a row of its CCITT data is longer than ${width} pixels`);
  for (let index = 0; index < changes.length; index += 2) {
    const end = changes[index + 1] ?? width;
    for (let column = changes[index]; column < end; column++) row[column >> 3] |= 0x80 >> (column & 7);
  }
}

/** Returns a decoder that gives rows of packed bits, with 1 for what the fax standards call black. */
export function createCcittDecoder(scheme: FaxScheme): Decoder {
  return (bytes, { configuration }) => {
    const { width, rowCount, t4Options = 0 } = configuration as { width: number; rowCount: number; t4Options?: number };
    const rowBytes = Math.ceil(width / 8);
    const reader = new BitReader(bytes);
    const packed = new Uint8Array(rowBytes * rowCount);
    let changes: Changes = [];
    for (let row = 0; row < rowCount; row++) {
      if (scheme === "rle") reader.alignToByte();
      if (scheme === "group3") skipEndOfLine(reader);
      const is2d = scheme === "group3" && t4Options & ALLOWS_2D ? reader.read(1) === 0 : scheme === "group4";
      changes = is2d ? readRow2d(reader, width, changes) : readRow1d(reader, width);
      paintRow(packed.subarray(row * rowBytes), changes, width);
    }
    return packed;
  };
}
