import type { Label } from "../../model/dimension.js";

/** The value at one position in one slice. */
export interface SeriesRow {
  /** The position's longitude, as it was given. */
  readonly lon: number;
  /** The position's latitude, as it was given. */
  readonly lat: number;
  /** The physical value of the cell there, or NaN for no data. */
  readonly value: number;
  /**
   * The slice's label, under the name of each dimension other than x and y. If the points came from a file that names
   * them, `point` is the name.
   */
  readonly [dimension: string]: Label;
}

/**
 * The statistics of one zone in one slice, over the cells that have data. If no cell has, `count` is 0 and the
 * statistics of the values are NaN. A cell's weight is the fraction of it that the zone covers, times its area on the
 * ellipsoid.
 */
export interface StatisticsRow {
  /** The zone's name, or `all` if no zones were given. */
  readonly zone: string | number;
  /**
   * The number of cells. Each counts as the fraction of it that the zone covers, so this need not be a whole number.
   */
  readonly count: number;
  /** The lowest value of any cell that the zone covers a part of. */
  readonly min: number;
  /** The highest value of any cell that the zone covers a part of. */
  readonly max: number;
  /** The weighted mean. */
  readonly mean: number;
  /** The sum of each value times the fraction of its cell that the zone covers. */
  readonly sum: number;
  /** The weighted standard deviation of the population. */
  readonly std: number;
  /** The area of the zone that has data, in square metres. It is NaN if the data is not georeferenced. */
  readonly area: number;
  /** The resolution level that was read, where 0 is full resolution. */
  readonly resolutionLevel: number;
  /** For each value, the fraction of `area` that has it. It is present only with the option `classes`. */
  readonly shares?: Readonly<Record<string, number>>;
  /**
   * The slice's label, under the name of each dimension other than x and y, and each weighted percentile, such as
   * `p50`.
   */
  readonly [dimensionOrPercentile: string]: unknown;
}

const RESERVED_COLUMNS = {
  series: /^(lon|lat|value)$/,
  namedSeries: /^(lon|lat|point|value)$/,
  statistics: /^(zone|count|min|max|mean|sum|std|area|resolutionLevel|shares|p[\d.]+)$/,
};

/**
 * Returns the name of the column that holds a dimension's labels. It is the dimension's name, with an underscore after
 * it if the row has a column of that name already.
 * @internal
 */
export function toColumnName(dimension: string, kind: keyof typeof RESERVED_COLUMNS): string {
  return RESERVED_COLUMNS[kind].test(dimension) ? `${dimension}_` : dimension;
}
