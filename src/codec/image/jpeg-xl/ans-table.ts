// Reads a distribution of symbols for coding by asymmetric numeral systems, or ANS (ISO/IEC 18181-1, C.2.5 and C.2.6).
import type { JxlReader } from "./field-reader.js";

/** The frequencies of a distribution add up to 2 to this power. */
export const ANS_BITS = 12;
const TOTAL = 2 ** ANS_BITS;

/** What the lowest bits of the decoder's state stand for: a symbol, and which of that symbol's slots they are. */
export interface AnsTable {
  readonly frequencies: readonly number[];
  readonly symbols: Uint8Array;
  readonly offsets: Uint16Array;
}

/** The fixed code for the number of bits in a frequency, with each word's bits in the order of reading. */
const WIDTH_WORDS = "10001 1101 1111 1100 1001 1110 001 010 101 011 000 100001 1000000 1000001".split(" ");
/** This is not a width, and repeats the frequency before. */
const REPEAT = 13;

function readByte(reader: JxlReader): number {
  if (!reader.readFlag()) return 0;
  const bits = reader.read(3);
  return 2 ** bits + reader.read(bits);
}

function readWidth(reader: JxlReader): number {
  let word = "";
  while (!WIDTH_WORDS.includes(word)) word += reader.read(1);
  return WIDTH_WORDS.indexOf(word);
}

function readCodedFrequencies(reader: JxlReader): number[] {
  let shiftBits = 0;
  while (shiftBits < 3 && reader.readFlag()) shiftBits++;
  const shift = 2 ** shiftBits + reader.read(shiftBits) - 1;
  const widths: number[] = [];
  for (const size = readByte(reader) + 3; widths.length < size; ) {
    const width = readWidth(reader);
    widths.push(...new Array(width === REPEAT ? Math.min(readByte(reader) + 4, size - widths.length) : 1).fill(width));
  }
  // The first of the widest frequencies is left out, since it follows from the others.
  const omitted = widths.indexOf(Math.max(...widths.filter((width) => width !== REPEAT)));
  const frequencies: number[] = [];
  for (const [symbol, width] of widths.entries()) {
    const bits = Math.max(0, Math.min(width - 1, shift - ((ANS_BITS - width + 1) >> 1)));
    if (width === REPEAT) frequencies.push(frequencies.at(-1) ?? 0);
    else if (width === 0 || symbol === omitted) frequencies.push(0);
    else frequencies.push((2 ** bits + reader.read(bits)) << (width - 1 - bits));
  }
  frequencies[omitted] = frequencies.reduce((rest, frequency) => rest - frequency, TOTAL);
  return frequencies;
}

function readFrequencies(reader: JxlReader): number[] {
  if (reader.readFlag()) {
    const symbols = Array.from({ length: 1 + reader.read(1) }, () => readByte(reader));
    const first = symbols.length === 1 ? TOTAL : reader.read(ANS_BITS);
    return Array.from(
      { length: Math.max(...symbols) + 1 },
      (_, symbol) => [first, TOTAL - first][symbols.indexOf(symbol)] ?? 0,
    );
  }
  if (!reader.readFlag()) return readCodedFrequencies(reader);
  const size = readByte(reader) + 1;
  return Array.from({ length: size }, (_, symbol) => Math.floor(TOTAL / size) + Number(symbol < TOTAL % size));
}

/** Reads a distribution, and shares its slots out among equal buckets that each hold two symbols at most. */
export function readAnsTable(reader: JxlReader, bucketCount: number): AnsTable {
  const frequencies = readFrequencies(reader);
  const sum = frequencies.reduce((total, frequency) => total + frequency, 0);
  if (frequencies.length > bucketCount || sum !== TOTAL || frequencies.some((frequency) => frequency < 0)) {
    throw new Error("its JPEG XL image has an invalid distribution");
  }
  const [symbols, offsets] = [new Uint8Array(TOTAL), new Uint16Array(TOTAL)];
  const only = frequencies.indexOf(TOTAL);
  if (only >= 0) return { frequencies, symbols: symbols.fill(only), offsets: offsets.map((_, slot) => slot) };

  const bucketSize = TOTAL / bucketCount;
  const held = Array.from({ length: bucketCount }, (_, bucket) => frequencies[bucket] ?? 0);
  function assign(bucket: number, start: number, end: number, symbol: number, offset: number): void {
    symbols.fill(symbol, bucket * bucketSize + start, bucket * bucketSize + end);
    for (let slot = start; slot < end; slot++) offsets[bucket * bucketSize + slot] = offset + slot - start;
  }
  const overfull = [...held.keys()].filter((bucket) => held[bucket] > bucketSize);
  const underfull = [...held.keys()].filter((bucket) => held[bucket] < bucketSize);
  for (let giver = overfull.pop(); giver !== undefined; giver = overfull.pop()) {
    const taker = underfull.pop() as number;
    held[giver] -= bucketSize - held[taker];
    assign(taker, held[taker], bucketSize, giver, held[giver]);
    if (held[giver] !== bucketSize) (held[giver] < bucketSize ? underfull : overfull).push(giver);
  }
  for (const [bucket, count] of held.entries()) assign(bucket, 0, count, bucket, 0);
  return { frequencies, symbols, offsets };
}
