// The adaptive binary arithmetic decoder of JPEG 2000 (ITU-T T.800, Annex C).
import { concatBytes } from "../../../store/store.js";

/** Reading stops at a marker, and goes on with ones. */
const END_MARKER = Uint8Array.of(0xff, 0xff);

/** Table C.2: each state's probability Qe, and the next state after the more and after the less probable symbol. */
// biome-ignore format: The table has six states on each line.
const STATES = [
  [0x5601, 1, 1], [0x3401, 2, 6], [0x1801, 3, 9], [0x0ac1, 4, 12], [0x0521, 5, 29], [0x0221, 38, 33],
  [0x5601, 7, 6], [0x5401, 8, 14], [0x4801, 9, 14], [0x3801, 10, 14], [0x3001, 11, 17], [0x2401, 12, 18],
  [0x1c01, 13, 20], [0x1601, 29, 21], [0x5601, 15, 14], [0x5401, 16, 14], [0x5101, 17, 15], [0x4801, 18, 16],
  [0x3801, 19, 17], [0x3401, 20, 18], [0x3001, 21, 19], [0x2801, 22, 19], [0x2401, 23, 20], [0x2201, 24, 21],
  [0x1c01, 25, 22], [0x1801, 26, 23], [0x1601, 27, 24], [0x1401, 28, 25], [0x1201, 29, 26], [0x1101, 30, 27],
  [0x0ac1, 31, 28], [0x09c1, 32, 29], [0x08a1, 33, 30], [0x0521, 34, 31], [0x0441, 35, 32], [0x02a1, 36, 33],
  [0x0221, 37, 34], [0x0141, 38, 35], [0x0111, 39, 36], [0x0085, 40, 37], [0x0049, 41, 38], [0x0025, 42, 39],
  [0x0015, 43, 40], [0x0009, 44, 41], [0x0005, 45, 42], [0x0001, 45, 43], [0x5601, 46, 46],
];
/** The states in which the less probable symbol becomes the more probable one when it occurs. */
const SWITCHING_STATES = [0, 6, 14];

// A context is twice its state, plus its more probable symbol.
const probabilities = Int32Array.from({ length: 2 * STATES.length }, (_, context) => STATES[context >> 1][0]);
/** The next context, at twice the context after the more probable symbol, and one further on after the other. */
const transitions = Uint8Array.from({ length: 4 * STATES.length }, (_, index) => {
  const [state, symbol, isLessProbable] = [index >> 2, (index >> 1) & 1, index & 1];
  const switches = isLessProbable && SWITCHING_STATES.includes(state);
  return 2 * STATES[state][1 + isLessProbable] + (switches ? 1 - symbol : symbol);
});

/** Decodes the bits of a code-block's segments, whether they are coded arithmetically or raw. */
export class MqDecoder {
  readonly #contexts: Uint8Array;
  readonly #firstContexts: Uint8Array;
  #bytes: Uint8Array = new Uint8Array(0);
  #offset = 0;
  /** The registers A, C and CT. C lacks its lowest byte, which is always 0, so that it stays a small integer. */
  #interval = 0;
  #code = 0;
  #bitsLeft = 0;

  /** It is given the state that each context starts in. */
  constructor(firstStates: readonly number[]) {
    this.#firstContexts = Uint8Array.from(firstStates, (state) => 2 * state);
    this.#contexts = this.#firstContexts.slice();
  }

  resetContexts(): void {
    this.#contexts.set(this.#firstContexts);
  }

  /** Starts on a segment. */
  start(segment: Uint8Array, isRaw: boolean): void {
    const bytes = concatBytes([segment, END_MARKER]);
    this.#bytes = bytes;
    this.#offset = 0;
    this.#code = bytes[0];
    this.#bitsLeft = 8;
    if (isRaw) return;
    this.#code = ((bytes[0] << 8) + this.#readByte()) << 7;
    this.#bitsLeft -= 7;
    this.#interval = 0x8000;
  }

  /** Returns the next byte, with its first bit at the top, and sets the number of bits in it (BYTEIN). */
  #readByte(): number {
    const bytes = this.#bytes;
    this.#bitsLeft = 8;
    if (bytes[this.#offset] !== 0xff) return bytes[++this.#offset];
    if (bytes[this.#offset + 1] > 0x8f) return 0xff;
    this.#bitsLeft = 7;
    return bytes[++this.#offset] << 1;
  }

  /** Reads a bit of a raw segment (D.6). */
  readRawBit(): number {
    if (this.#bitsLeft === 0) this.#code = this.#readByte();
    this.#bitsLeft--;
    this.#code <<= 1;
    return (this.#code >> 8) & 1;
  }

  /** Decodes one decision in a context (C.3.2). */
  decode(contextIndex: number): number {
    const context = this.#contexts[contextIndex];
    const probability = probabilities[context];
    let interval = this.#interval - probability;
    let code = this.#code;
    // The two symbols exchange their subintervals when that of the more probable one would be the smaller.
    let isLessProbable = (interval - probability) >>> 31;
    if (code >> 8 < probability) {
      isLessProbable ^= 1;
      interval = probability;
    } else {
      code -= probability << 8;
      if (interval >= 0x8000) {
        this.#interval = interval;
        this.#code = code;
        return context & 1;
      }
    }
    this.#contexts[contextIndex] = transitions[2 * context + isLessProbable];
    let shift = Math.clz32(interval) - 16;
    this.#interval = interval << shift;
    while (shift > this.#bitsLeft) {
      shift -= this.#bitsLeft;
      code = (code << this.#bitsLeft) + this.#readByte();
    }
    this.#code = code << shift;
    this.#bitsLeft -= shift;
    return (context & 1) ^ isLessProbable;
  }
}
