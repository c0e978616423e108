// Decodes a stream of integers, each in a context that chooses its distribution (ISO/IEC 18181-1, annex C).
import { ANS_BITS, type AnsTable, readAnsTable } from "./ans-table.js";
import { countBits, type JxlReader } from "./field-reader.js";
import { type PrefixCode, readPrefixCode } from "./prefix-code.js";

/** Says how a symbol stands for an integer. A large one holds only some of its highest and lowest bits (C.2.3). */
interface IntegerLayout {
  readonly splitExponent: number;
  readonly highBits: number;
  readonly lowBits: number;
}

/** The distributions of a stream. Contexts that share one make up a cluster. */
export interface EntropyCode {
  readonly clusters: readonly number[];
  readonly layouts: readonly IntegerLayout[];
  /** One of these two lists is empty, and the other has an entry for each cluster. */
  readonly prefixCodes: readonly PrefixCode[];
  readonly ansTables: readonly AnsTable[];
  /** If this is present, a symbol from `firstSymbol` on repeats earlier integers, as in LZ77. */
  readonly copies?: { readonly firstSymbol: number; readonly minLength: number; readonly layout: IntegerLayout };
}

/** The state in which an ANS stream ends, which serves as a checksum. */
const FINAL_STATE = 0x130000;
const MAX_COPY_DISTANCE = 2 ** 20;
const PREFIX_ALPHABET_BITS = 15;
const MAX_CLUSTERS = 256;

/** The shortest codes for a distance stand for the pixels nearby, as columns to the left and rows up, nearest first. */
const NEARBY_PIXELS = Array.from({ length: 128 }, (_, index) => [8 - (index % 16), index >> 4])
  .filter(([x, y]) => y > 0 || x > 0)
  .sort(([x1, y1], [x2, y2]) => x1 ** 2 + y1 ** 2 - x2 ** 2 - y2 ** 2 || Math.abs(x1) - Math.abs(x2));

function readLayout(reader: JxlReader, alphabetBits: number): IntegerLayout {
  const splitExponent = reader.read(countBits(alphabetBits));
  if (splitExponent === alphabetBits) return { splitExponent, highBits: 0, lowBits: 0 };
  const highBits = reader.read(countBits(splitExponent));
  const lowBits = reader.read(countBits(Math.max(0, splitExponent - highBits)));
  if (highBits + lowBits > splitExponent) throw new Error("its JPEG XL image has an invalid integer code");
  return { splitExponent, highBits, lowBits };
}

function readClusters(reader: JxlReader, contextCount: number): number[] {
  if (contextCount === 1) return [0];
  if (reader.readFlag()) {
    const bits = reader.read(2);
    return Array.from({ length: contextCount }, () => reader.read(bits));
  }
  const movesToFront = reader.readFlag();
  const stream = new IntegerStream(reader, readEntropyCode(reader, 1, contextCount > 2));
  const order = Array.from({ length: MAX_CLUSTERS }, (_, cluster) => cluster);
  const clusters = Array.from({ length: contextCount }, () => {
    const index = stream.read(0);
    if (index >= MAX_CLUSTERS) throw new Error("its JPEG XL image has too many distributions");
    if (movesToFront) order.unshift(...order.splice(index, 1));
    return order[movesToFront ? 0 : index];
  });
  stream.finish();
  return clusters;
}

/** Reads the distributions for a number of contexts. */
export function readEntropyCode(reader: JxlReader, contextCount: number, mayCopy = true): EntropyCode {
  const copies = reader.readFlag()
    ? {
        firstSymbol: reader.readU32(224, 512, 4096, [15, 8]),
        minLength: reader.readU32(3, 4, [2, 5], [8, 9]),
        layout: readLayout(reader, 8),
      }
    : undefined;
  if (copies && !mayCopy) throw new Error("its JPEG XL image has an invalid map of contexts");
  // The distances of copies have a context of their own, which is the last.
  const clusters = readClusters(reader, contextCount + (copies ? 1 : 0));
  const usesPrefixCodes = reader.readFlag();
  const alphabetBits = usesPrefixCodes ? PREFIX_ALPHABET_BITS : 5 + reader.read(2);
  const layouts = Array.from({ length: 1 + Math.max(...new Set(clusters)) }, () => readLayout(reader, alphabetBits));
  if (!usesPrefixCodes) {
    return {
      clusters,
      layouts,
      copies,
      prefixCodes: [],
      ansTables: layouts.map(() => readAnsTable(reader, 2 ** alphabetBits)),
    };
  }
  const sizes = layouts.map(() => {
    if (!reader.readFlag()) return 1;
    const bits = reader.read(4);
    return 1 + 2 ** bits + reader.read(bits);
  });
  return { clusters, layouts, copies, prefixCodes: sizes.map((size) => readPrefixCode(reader, size)), ansTables: [] };
}

/** Reads the integers of one stream. */
export class IntegerStream {
  readonly #reader: JxlReader;
  readonly #code: EntropyCode;
  readonly #rowLength: number;
  #state: number;
  readonly #history: number[] = [];
  #copyDistance = 0;
  #copiesLeft = 0;

  /** `rowLength` is the width of the image that the integers make up, or 0 if they are not an image. */
  constructor(reader: JxlReader, code: EntropyCode, rowLength = 0) {
    this.#reader = reader;
    this.#code = code;
    this.#rowLength = rowLength;
    this.#state = code.ansTables.length > 0 ? reader.read(32) | 0 : FINAL_STATE;
  }

  /** Reads an unsigned integer of up to 32 bits. */
  read(context: number): number {
    const { clusters, layouts, copies } = this.#code;
    if (this.#copiesLeft > 0) return this.#copy();
    const cluster = clusters[context];
    const symbol = this.#readSymbol(cluster);
    if (copies && symbol >= copies.firstSymbol) {
      this.#copiesLeft = this.#expand(symbol - copies.firstSymbol, copies.layout) + copies.minLength;
      this.#copyDistance = Math.min(this.#readDistance(), this.#history.length, MAX_COPY_DISTANCE);
      return this.#copy();
    }
    const value = this.#expand(symbol, layouts[cluster]);
    if (copies) this.#history.push(value);
    return value;
  }

  /** Throws unless the stream ends as it should. */
  finish(): void {
    if (this.#state !== FINAL_STATE) throw new Error("its JPEG XL image fails a check of its coded values");
  }

  #copy(): number {
    const value = this.#history[this.#history.length - this.#copyDistance] ?? 0;
    this.#history.push(value);
    this.#copiesLeft--;
    return value;
  }

  #readDistance(): number {
    const { clusters, layouts } = this.#code;
    const cluster = clusters[clusters.length - 1];
    const code = this.#expand(this.#readSymbol(cluster), layouts[cluster]);
    if (this.#rowLength === 0) return code + 1;
    if (code >= NEARBY_PIXELS.length) return code + 1 - NEARBY_PIXELS.length;
    return Math.max(1, NEARBY_PIXELS[code][0] + NEARBY_PIXELS[code][1] * this.#rowLength);
  }

  #readSymbol(cluster: number): number {
    const { ansTables, prefixCodes } = this.#code;
    if (ansTables.length === 0) return prefixCodes[cluster](this.#reader);
    const { frequencies, symbols, offsets } = ansTables[cluster];
    const slot = this.#state & ((1 << ANS_BITS) - 1);
    const state = (Math.imul(frequencies[symbols[slot]], this.#state >>> ANS_BITS) + offsets[slot]) | 0;
    this.#state = state >>> 16 === 0 ? (state << 16) | this.#reader.read(16) : state;
    return symbols[slot];
  }

  #expand(symbol: number, { splitExponent, highBits, lowBits }: IntegerLayout): number {
    if (symbol < 1 << splitExponent) return symbol;
    const bits = (splitExponent - highBits - lowBits + ((symbol - (1 << splitExponent)) >> (highBits + lowBits))) & 31;
    const high = (1 << highBits) | ((symbol >> lowBits) & ((1 << highBits) - 1));
    return ((((high << bits) | this.#reader.read(bits)) << lowBits) | (symbol & ((1 << lowBits) - 1))) >>> 0;
  }
}
