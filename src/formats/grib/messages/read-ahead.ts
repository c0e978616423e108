// Fetches the headers of a file's messages. Each header gives the place of the next, so a plain walk costs one round
// trip for each message. This reader guesses where the next ones are, and a wrong guess costs only its own bytes.
import { type ByteRange, concatBytes, type Store } from "../../../store/store.js";

/** Enough for the header of most messages, with the end of the message before and its padding. */
const MIN_WINDOW_BYTES = 1024;
/** The most headers that are requested at once. */
const MAX_GUESSES = 64;
/** The most messages in a repeating pattern of lengths. */
const MAX_PERIOD = 64;
/** Messages shorter than this are always read straight through, as a request for each would cost as much. */
const TINY_MESSAGE_BYTES = 4096;
/** Messages that are shorter than this, and of uneven lengths, are read straight through after many hops. */
const SMALL_MESSAGE_BYTES = 64 * 1024;
const MANY_HOPS = 48;
const MIN_RUN_BYTES = 32 * 1024;
const MAX_RUN_BYTES = 2 * 2 ** 20;

interface FetchedWindow extends ByteRange {
  readonly bytes: Promise<Uint8Array>;
}

/** Returns the length of the shortest pattern that the last strides repeat, and for how many strides it has held. */
function findPeriod(strides: readonly number[]): { period: number; repeats: number } | undefined {
  let best: { period: number; repeats: number } | undefined;
  for (let period = 1; period <= MAX_PERIOD; period++) {
    let repeats = 0;
    while (repeats < 2 * MAX_PERIOD && period + repeats < strides.length) {
      if (strides.at(-1 - repeats) !== strides.at(-1 - repeats - period)) break;
      repeats++;
    }
    if (repeats >= period && repeats > (best?.repeats ?? 0)) best = { period, repeats };
  }
  return best;
}

/** Reads small parts of a file, mostly in increasing order. */
export class ReadAhead {
  readonly #store: Store;
  readonly #signal: AbortSignal | undefined;
  #windows: FetchedWindow[] = [];
  #windowBytes = MIN_WINDOW_BYTES;
  /** The distances between the ends of successive messages. */
  readonly #strides: number[] = [];
  #lastEnd: number | undefined;
  #hops = 0;
  #runBytes = MIN_RUN_BYTES;

  /** `start` holds the first bytes of the file, which have been fetched already. */
  constructor(store: Store, start: Uint8Array, signal?: AbortSignal) {
    this.#store = store;
    this.#signal = signal;
    this.#windows.push({ offset: 0, length: start.length, bytes: Promise.resolve(start) });
  }

  /** Returns the bytes of a range, or fewer at the end of the file. */
  async read(offset: number, length: number): Promise<Uint8Array> {
    const start = await this.readSome(offset, length);
    if (start.length >= length || start.length === 0) return start.subarray(0, length);
    const rest = await this.read(offset + start.length, length - start.length);
    return concatBytes([start, rest]);
  }

  /** Returns all the bytes that are at hand from an offset on. If there are none, it fetches at least `length`. */
  async readSome(offset: number, length: number): Promise<Uint8Array> {
    this.#signal?.throwIfAborted();
    const window = this.#findWindow(offset) ?? this.#fetch(offset, length + this.#windowBytes);
    return (await window.bytes).subarray(offset - window.offset);
  }

  /** Notes how long a header was, so that the next fits in one request. */
  expectHeaderBytes(length: number): void {
    this.#windowBytes = Math.max(MIN_WINDOW_BYTES, length + MIN_WINDOW_BYTES / 2);
  }

  /** Starts to fetch what follows a message, which starts at `start` and whose "7777" is at `end`. */
  prefetchAfter(start: number, end: number): void {
    this.#windows = this.#windows.filter(({ offset, length }) => offset + length > start);
    this.#strides.push(end - (this.#lastEnd ?? start));
    this.#lastEnd = end;
    if (this.#findWindow(end)) return;

    const recent = this.#strides.slice(-8);
    const meanStride = recent.reduce((sum, stride) => sum + stride) / recent.length;
    const pattern = findPeriod(this.#strides);
    const isDense = meanStride < (pattern || ++this.#hops < MANY_HOPS ? TINY_MESSAGE_BYTES : SMALL_MESSAGE_BYTES);
    if (isDense) {
      this.#fetch(end, this.#runBytes);
      this.#runBytes = Math.min(MAX_RUN_BYTES, 2 * this.#runBytes);
      return;
    }
    this.#runBytes = MIN_RUN_BYTES;
    this.#fetch(end, this.#windowBytes);
    if (!pattern) return;
    // Simple packing gives all the fields of a parameter the same length, so a file of many times repeats itself.
    const strides = this.#strides.slice(-pattern.period);
    for (let guess = 0, at = end; guess < Math.min(MAX_GUESSES, 2 * pattern.repeats); guess++) {
      at += strides[guess % strides.length];
      if (!this.#findWindow(at)) this.#fetch(at, this.#windowBytes);
    }
  }

  #findWindow(at: number): FetchedWindow | undefined {
    return this.#windows.find(({ offset, length }) => at >= offset && at < offset + length);
  }

  #fetch(offset: number, length: number): FetchedWindow {
    const bytes = this.#store.get("", { offset, length }, this.#signal).then((reply) => reply ?? new Uint8Array());
    // A failure is reported only if the window turns out to be needed.
    bytes.catch(() => undefined);
    const window = { offset, length, bytes };
    this.#windows.push(window);
    return window;
  }
}
