// Reads the prefix codes of JPEG XL, which are those of Brotli (RFC 7932, sections 3.4 and 3.5).
import { countBits, type JxlReader } from "./field-reader.js";

/** Reads one symbol. */
export type PrefixCode = (reader: JxlReader) => number;

const MAX_LENGTH = 15;
const CODE_LENGTH_ORDER = [1, 2, 3, 4, 0, 5, 17, 6, 16, 7, 8, 9, 10, 11, 12, 13, 14, 15];
/** The symbol that repeats the last length. The one after it repeats a length of 0. */
const REPEAT_LAST = 16;
const SIMPLE_LENGTHS = [[1], [1, 1], [1, 2, 2], [2, 2, 2, 2], [1, 2, 3, 3]];

/** Returns the canonical code that has the given length for each symbol. A code of one symbol takes no bits. */
function createPrefixCode(lengths: Uint8Array): PrefixCode {
  const symbols = [...lengths.keys()].filter((symbol) => lengths[symbol] > 0).sort((a, b) => lengths[a] - lengths[b]);
  if (symbols.length === 1) return () => symbols[0];
  const counts = new Int32Array(MAX_LENGTH + 1);
  for (const symbol of symbols) counts[lengths[symbol]]++;
  return (reader) => {
    for (let length = 1, code = 0, first = 0; length <= MAX_LENGTH; first += counts[length++]) {
      code = 2 * code + reader.read(1);
      if (code < counts[length]) return symbols[first + code];
      code -= counts[length];
    }
    throw new Error("its JPEG XL image has an invalid prefix code");
  };
}

function readLengthCode(reader: JxlReader, skipped: number): PrefixCode {
  const lengths = new Uint8Array(CODE_LENGTH_ORDER.length);
  for (let index = skipped, space = 32; index < lengths.length && space > 0; index++) {
    const length = [0, 4, 3][reader.read(2)] ?? (reader.readFlag() ? 1 + 4 * reader.read(1) : 2);
    lengths[CODE_LENGTH_ORDER[index]] = length;
    if (length > 0) space -= 32 >> length;
  }
  return createPrefixCode(lengths);
}

/** Reads a code for an alphabet of a given size. */
export function readPrefixCode(reader: JxlReader, size: number): PrefixCode {
  if (size === 1) return () => 0;
  const lengths = new Uint8Array(size);
  const skipped = reader.read(2);
  if (skipped === 1) {
    const symbols = Array.from({ length: 1 + reader.read(2) }, () => reader.read(countBits(size - 1)));
    const shape = SIMPLE_LENGTHS[symbols.length === 4 ? 3 + reader.read(1) : symbols.length - 1];
    for (const [index, symbol] of symbols.entries()) lengths[symbol] = shape[index];
    return createPrefixCode(lengths);
  }
  const readLength = readLengthCode(reader, skipped);
  let [lastLength, lastCode, repeats] = [8, 0, 0];
  for (let symbol = 0, space = 2 ** MAX_LENGTH; symbol < size && space > 0; ) {
    const code = readLength(reader);
    let [length, count] = [code, 1];
    if (code >= REPEAT_LAST) {
      // A repeat that follows one of its own kind lengthens that one.
      const [earlier, bits] = [code === lastCode ? repeats : 0, code - 14];
      repeats = (earlier > 0 ? (earlier - 2) << bits : 0) + reader.read(bits) + 3;
      [length, count] = [code === REPEAT_LAST ? lastLength : 0, repeats - earlier];
    }
    lengths.fill(length, symbol, symbol + count);
    if (length > 0) [lastLength, space] = [length, space - count * 2 ** (MAX_LENGTH - length)];
    [symbol, lastCode] = [symbol + count, code];
  }
  return createPrefixCode(lengths);
}
