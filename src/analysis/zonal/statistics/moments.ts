/**
 * The running extremes, sum, weighted mean and weighted variance of a zone's cells. Batches are merged by the pairwise
 * update of Chan, Golub and LeVeque, which is numerically stable and needs only one pass.
 */
export class WeightedMoments {
  /** The sum of the cells' coverage fractions. */
  count = 0;
  /** The sum of each value times its coverage fraction. */
  sum = 0;
  /** The sum of the cells' weights, which is the covered area. */
  weight = 0;
  min = Infinity;
  max = -Infinity;
  mean = 0;
  /** The weighted sum of squared differences from the mean. */
  #squaredDeviations = 0;

  /** The standard deviation of the population, or NaN if there is no data. */
  get standardDeviation(): number {
    return Math.sqrt(Math.max(0, this.#squaredDeviations / this.weight));
  }

  /**
   * Adds the totals that `sumBatch` wrote at `offset`. The last two are the weighted sums of each value minus the origin,
   * and of the square of that.
   */
  add(totals: Float64Array, offset: number): void {
    const origin = totals[offset];
    if (Number.isNaN(origin)) return;
    const min = totals[offset + 1];
    const max = totals[offset + 2];
    const count = totals[offset + 3];
    const sum = totals[offset + 4];
    const weight = totals[offset + 5];
    const shiftedSum = totals[offset + 6];
    const shiftedSquares = totals[offset + 7];
    this.min = Math.min(this.min, min);
    this.max = Math.max(this.max, max);
    this.count += count;
    this.sum += sum;
    if (weight === 0) return;
    const meanDifference = origin + shiftedSum / weight - this.mean;
    const totalWeight = this.weight + weight;
    const withinBatch = shiftedSquares - (shiftedSum * shiftedSum) / weight;
    const betweenMeans = ((meanDifference * this.weight) / totalWeight) * meanDifference * weight;
    this.#squaredDeviations += withinBatch + betweenMeans;
    this.mean += meanDifference * (weight / totalWeight);
    this.weight = totalWeight;
  }
}
