import type { Selection } from "../model/selection.js";
import type { Variable } from "../model/variable.js";
import type { GeoJson, Position, Table, TableOptions, Variables, ZoneOptions } from "./api-types.js";
import type { Cost } from "./cost/read-cost.js";
import type { Reduction } from "./reduce/reduction.js";
import type { SeriesRow, StatisticsRow } from "./table/rows.js";

export { toCsv } from "./table/csv.js";
export type { Cost, Reduction, SeriesRow, StatisticsRow };

// The code is loaded on first use, so that a program which only opens and reads data does not pay for it.
const loadImplementation = () => import("./api-implementation.js");

/**
 * Returns a band expression as a new variable, over the bands of a variable or the variables of a dataset. Values are
 * computed only as they are read, as float64 with NaN for no data, on the grid of the finest operand.
 *
 * @param source - The dataset or variable whose names the expression uses.
 * @param text - The expression. It is parsed, and never run as code.
 * @param options - `variable` names the variable of a dataset whose bands the text may use without a prefix. The
 * default is the first. `signal` cancels the opening of the operands.
 *
 * @example
 * const winds = await open("monthly-winds.zarr");
 * const speed = await expression(winds, "hypot(eastward_wind, northward_wind)");
 */
export async function expression(
  source: Variables | Variable,
  text: string,
  options: { variable?: string; signal?: AbortSignal } = {},
): Promise<Variable> {
  return (await loadImplementation()).expression(source, text, options);
}

/**
 * Returns a new variable with one dimension reduced away, such as the mean over time. Values are computed only as they
 * are read, as float64 with NaN for no data. A reducer skips the slices in which a cell has no data.
 *
 * @example
 * const firstYear = await reduce(sst, { method: "mean", dimension: "time", range: [0, 12] });
 */
export async function reduce(
  variable: Variable,
  reduction: Reduction,
  options: { signal?: AbortSignal } = {},
): Promise<Variable> {
  return (await loadImplementation()).reduce(variable, reduction, options);
}

/**
 * Reads the physical values of the full-resolution cells at one or more positions, and returns a row for each position
 * and slice. A position outside the data gets rows of NaN and a notice.
 *
 * @example
 * const { rows } = await series(sst, { lon: -30, lat: 45 });
 * console.log(rows[0].time, rows[0].value);
 *
 * @example
 * const { rows } = await series(sst, "buoys.csv", { nameBy: "station" });
 */
export async function series(
  variable: Variable,
  points: Position | readonly Position[] | GeoJson,
  options: TableOptions<SeriesRow> & {
    /** The property or the column that names the points of a file. By default it is `name` or a similar one. */
    readonly nameBy?: string;
  } = {},
): Promise<Table<SeriesRow>> {
  return (await loadImplementation()).series(variable, points, options);
}

/**
 * Computes the statistics of each zone in each slice, and returns a row for each. A cell is weighted by the fraction of
 * it that the zone covers, times its area on the ellipsoid.
 *
 * @example
 * const { rows } = await zonalStatistics(sst, { zones: geoJson, percentiles: [50, 95] });
 * console.log(rows[0].zone, rows[0].mean, rows[0].p95);
 */
export async function zonalStatistics(
  variable: Variable,
  options: TableOptions<StatisticsRow> &
    ZoneOptions & {
      /** The feature property that names the zones. By default it is `name`, else the feature's id, else its index. */
      readonly nameBy?: string;
      /** The percentiles to compute, each from 0 to 100. A row holds them as `p50`, `p95` and so on. */
      readonly percentiles?: readonly number[];
      /** Whether to treat the values as classes, and give each one's share of the zone's area in `shares`. */
      readonly classes?: boolean;
    } = {},
): Promise<Table<StatisticsRow>> {
  return (await loadImplementation()).zonalStatistics(variable, options);
}

/**
 * Estimates the blocks, requests and bytes that some work would read: the series at `points` if they are given, else
 * the statistics of `zones`, else a `read` of the selection. It may read the data's index, but reads no block.
 *
 * @example
 * const { requests, bytes, advice } = await estimateCost(sst, { points: { lon: -30, lat: 45 } });
 */
export async function estimateCost(
  variable: Variable,
  options: ZoneOptions & {
    points?: Position | readonly Position[] | GeoJson;
    selection?: Selection;
    signal?: AbortSignal;
  } = {},
): Promise<Cost & { /** Sentences on what the variable's chunking is good and bad for. */ readonly advice: string[] }> {
  return (await loadImplementation()).estimateCost(variable, options);
}
