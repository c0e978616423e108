import { loadedBatch } from "./moments-task.js";

/** The lowest and highest value that fell in a bin, and the total weight of all that did. */
export interface HistogramBin {
  readonly min: number;
  readonly max: number;
  readonly weight: number;
}

// Two views of the same eight bytes, for hashing the bits of a double.
const hashInput = new Float64Array(1);
const hashWords = new Int32Array(hashInput.buffer);

/**
 * Returns the slot of a hash table that holds a value, or the empty slot where it belongs. The hash is multiplicative,
 * and collisions are resolved by linear probing. The table's length is a power of two.
 */
function findSlot(keys: Float64Array, value: number): number {
  hashInput[0] = value;
  const hash = Math.imul(hashWords[0] ^ Math.imul(hashWords[1] ^ (hashWords[1] >>> 15), 0x85ebca6b), 0x9e3779b1);
  // The top bits of the product are the best mixed.
  let slot = hash >>> (Math.clz32(keys.length) + 1);
  while (keys[slot] !== value && !Number.isNaN(keys[slot])) slot = (slot + 1) & (keys.length - 1);
  return slot;
}

/**
 * The total weight of each value within a range, in bounded memory.
 *
 * It starts as a hash table with an entry for each distinct value. Past `capacity` values, it turns into that many bins
 * of equal width. An exact percentile then takes another pass, with a new histogram of just the bin that holds it.
 */
export class WeightedHistogram {
  readonly #capacity: number;
  readonly #range: readonly [min: number, max: number];
  /** The keys of the hash table, or the lowest value of each bin. NaN marks an empty slot or bin. */
  #keys = new Float64Array(8).fill(Number.NaN);
  #weights = new Float64Array(8);
  #distinctCount = 0;
  /**
   * This is set once there are bins. They divide `from` to `to`, and values beyond those go in the bins at the ends.
   */
  #binning: { readonly maxima: Float64Array; readonly from: number; readonly to: number } | undefined;

  /** Values outside `range` are ignored. By default that is only NaN and the infinities. */
  constructor(capacity: number, range: readonly [min: number, max: number] = [-Number.MAX_VALUE, Number.MAX_VALUE]) {
    this.#capacity = capacity;
    this.#range = range;
  }

  /** Adds the batch that is loaded, which has `length` cells. */
  addBatch(length: number): void {
    const { values, fractions, areas } = loadedBatch;
    const [min, max] = this.#range;
    // Adding 0 turns -0 into 0, whose bits would otherwise hash differently.
    for (let i = 0; i < length; i++)
      if (values[i] >= min && values[i] <= max) this.#insert(values[i] + 0, areas[i] * fractions[i]);
  }

  /**
   * Returns the bins that are not empty, in ascending order. Each holds one value, unless there were too many values.
   */
  listBins(): HistogramBin[] {
    const [keys, weights, maxima] = [this.#keys, this.#weights, this.#binning?.maxima];
    if (maxima) {
      const bins = Array.from(keys, (min, bin) => ({ min, max: maxima[bin], weight: weights[bin] }));
      return bins.filter(({ min }) => !Number.isNaN(min));
    }
    const values = keys.filter((key) => !Number.isNaN(key)).sort();
    return Array.from(values, (value) => ({ min: value, max: value, weight: weights[findSlot(keys, value)] }));
  }

  #insert(value: number, weight: number): void {
    const keys = this.#keys;
    if (this.#binning) {
      const { maxima, from, to } = this.#binning;
      // The values are halved so that their differences cannot overflow.
      const position = (value / 2 - from / 2) / (to / 2 - from / 2);
      const bin = Math.max(0, Math.min(keys.length - 1, Math.floor(position * keys.length)));
      // The comparisons are negated so that they also hold for an empty bin's NaN.
      if (!(keys[bin] <= value)) keys[bin] = value;
      if (!(maxima[bin] >= value)) maxima[bin] = value;
      this.#weights[bin] += weight;
      return;
    }
    const slot = findSlot(keys, value);
    this.#weights[slot] += weight;
    if (keys[slot] === value) return;
    keys[slot] = value;
    if (++this.#distinctCount > this.#capacity || 2 * this.#distinctCount > keys.length) this.#rebuild();
  }

  /** Doubles the hash table, or turns it into bins if it is over capacity. */
  #rebuild(): void {
    const [keys, weights] = [this.#keys, this.#weights];
    const isOverCapacity = this.#distinctCount > this.#capacity;
    const length = isOverCapacity ? this.#capacity : 2 * keys.length;
    this.#keys = new Float64Array(length).fill(Number.NaN);
    this.#weights = new Float64Array(length);
    this.#distinctCount = 0;
    if (isOverCapacity) {
      // On the first pass the range of the values is not known yet, so the bins span the values seen so far.
      const seen = keys.filter((key) => !Number.isNaN(key)).sort();
      const [from, to] = this.#range[1] < Number.MAX_VALUE ? this.#range : [seen[0], seen[seen.length - 1]];
      this.#binning = { maxima: this.#keys.slice(), from, to };
    }
    for (let i = 0; i < keys.length; i++) if (!Number.isNaN(keys[i])) this.#insert(keys[i], weights[i]);
  }
}

/**
 * Returns the first bin at which the cumulative weight reaches `targetWeight`, or else the last bin. With it comes the
 * part of the target that lies within that bin.
 */
export function findBinByWeight(
  bins: readonly HistogramBin[],
  targetWeight: number,
): [bin: HistogramBin, remainingWeight: number] {
  let remainingWeight = targetWeight;
  for (const bin of bins.slice(0, -1)) {
    if (bin.weight >= remainingWeight) return [bin, remainingWeight];
    remainingWeight -= bin.weight;
  }
  return [bins[bins.length - 1], remainingWeight];
}
