import { RasterLensError } from "../../../model/error.js";
import { findBinByWeight, type HistogramBin, WeightedHistogram } from "./histogram.js";
import { WeightedMoments } from "./moments.js";
import { BATCH_TOTALS_LENGTH, sumBatch } from "./moments-task.js";

/** A zone with more distinct values than this is taken not to hold classes. */
const MAX_CLASSES = 1024;
/** A histogram of a later pass gets at least this many bins, so that each pass narrows the search. */
const MIN_REFINING_CAPACITY = 16;

const batchTotals = new Float64Array(BATCH_TOTALS_LENGTH);

/** The optional statistics to compute, beyond those that every row has. */
export interface StatisticsRequest {
  /** Each is from 0 to 100. */
  readonly percentiles: readonly number[];
  /** Whether to compute each value's share of the zone's area. */
  readonly classes: boolean;
}

/** Returns whether a request needs each cell's value, and not only the totals of batches. */
export function needsHistogram({ percentiles, classes }: StatisticsRequest): boolean {
  return classes || percentiles.length > 0;
}

/** The statistics of one zone in one slice. `StatisticsRow` says what each means. */
export interface ZoneStatistics {
  readonly count: number;
  readonly min: number;
  readonly max: number;
  readonly mean: number;
  readonly sum: number;
  readonly std: number;
  readonly area: number;
  /** The value of each percentile, in the order of the request. */
  readonly percentiles: readonly number[];
  readonly shares: readonly (readonly [value: number, share: number])[] | undefined;
}

/**
 * A percentile still to be found: its index in the request, and the cumulative weight at which it lies in a histogram.
 */
type PercentileSearch = readonly [percentileIndex: number, targetWeight: number];

/**
 * Computes the statistics of one zone in one slice. Give it every cell with `addBatch`, call `endPass`, and repeat both
 * for as long as `needsPass` is true.
 *
 * A percentile is the lowest value at or below which that percentage of the weight lies, as in numpy's `inverted_cdf`.
 * It is exact. If there are too many distinct values to hold, each further pass narrows it down to one bin of the pass
 * before.
 */
export class ZoneAccumulator {
  readonly #moments = new WeightedMoments();
  readonly #request: StatisticsRequest;
  readonly #capacity: number;
  readonly #percentiles: number[];
  #shares: ZoneStatistics["shares"];
  /** The histograms that the current pass fills, each with the percentiles that lie in its range. */
  #histograms: { histogram: WeightedHistogram; searches: PercentileSearch[] }[];
  #isFirstPass = true;

  /** `capacity` is the number of distinct values that it may hold. */
  constructor(request: StatisticsRequest, capacity: number) {
    this.#request = request;
    this.#capacity = request.classes ? Math.max(capacity, MAX_CLASSES) : capacity;
    this.#percentiles = request.percentiles.map(() => Number.NaN);
    this.#histograms = needsHistogram(request)
      ? [{ histogram: new WeightedHistogram(this.#capacity), searches: [] }]
      : [];
  }

  get needsPass(): boolean {
    return this.#isFirstPass || this.#histograms.length > 0;
  }

  /** Adds the batch that is loaded, which has `length` cells. */
  addBatch(length: number): void {
    for (const { histogram } of this.#histograms) histogram.addBatch(length);
    if (!this.#isFirstPass) return;
    sumBatch(length, batchTotals, 0);
    this.addTotals(batchTotals, 0);
  }

  /** Adds a batch by the totals that `sumBatch` wrote at `offset`. That is enough if no histogram is needed. */
  addTotals(totals: Float64Array, offset: number): void {
    this.#moments.add(totals, offset);
  }

  /** Settles each percentile whose bin holds a single value, and sets up a histogram of each bin that holds several. */
  endPass(): void {
    const unsettled = new Map<HistogramBin, PercentileSearch[]>();
    for (const { histogram, searches } of this.#histograms) {
      const bins = histogram.listBins();
      if (this.#isFirstPass && this.#request.classes) this.#shares = computeClassShares(bins);
      const current = this.#isFirstPass ? startSearches(bins, this.#request.percentiles) : searches;
      for (const [percentileIndex, targetWeight] of current) {
        const [bin, remainingWeight] = findBinByWeight(bins, targetWeight);
        if (bin.min === bin.max) this.#percentiles[percentileIndex] = bin.min;
        else unsettled.set(bin, [...(unsettled.get(bin) ?? []), [percentileIndex, remainingWeight]]);
      }
    }
    const capacity = Math.max(MIN_REFINING_CAPACITY, Math.floor(this.#capacity / unsettled.size));
    this.#histograms = Array.from(unsettled, ([bin, searches]) => ({
      histogram: new WeightedHistogram(capacity, [bin.min, bin.max]),
      searches,
    }));
    this.#isFirstPass = false;
  }

  getStatistics(): ZoneStatistics {
    const { count, min, max, mean, sum, standardDeviation, weight } = this.#moments;
    const hasData = count > 0;
    return {
      count,
      min: hasData ? min : Number.NaN,
      max: hasData ? max : Number.NaN,
      mean: weight > 0 ? mean : Number.NaN,
      sum: hasData ? sum : Number.NaN,
      std: standardDeviation,
      area: weight,
      percentiles: this.#percentiles,
      shares: this.#shares,
    };
  }
}

const sumWeights = (bins: readonly HistogramBin[]): number => bins.reduce((sum, { weight }) => sum + weight, 0);

function computeClassShares(bins: readonly HistogramBin[]): ZoneStatistics["shares"] {
  if (bins.length > MAX_CLASSES || bins.some(({ min, max }) => min !== max)) {
    const advice = "Make classes with an expression, such as floor(b1 / 100), or ask for percentiles.";
    throw new RasterLensError(
      "limit",
      `A zone has over ${MAX_CLASSES} different values, so they are not classes. ${advice}`,
    );
  }
  const totalWeight = sumWeights(bins);
  return bins.map(({ min, weight }) => [min, weight / totalWeight]);
}

/** Turns percentiles into cumulative weights, once the first pass has given the total. */
function startSearches(bins: readonly HistogramBin[], percentiles: readonly number[]): PercentileSearch[] {
  if (bins.length === 0) return [];
  const totalWeight = sumWeights(bins);
  // A target is made very slightly low. If it falls exactly between two values, rounding must not carry it to the
  // second.
  return percentiles.map((percent, percentileIndex) => [
    percentileIndex,
    percent === 100 ? Infinity : (totalWeight * percent * (1 - 1e-12)) / 100,
  ]);
}
