import type { SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { selectAxes } from "../../array/blockwise/windows.js";
import { computeOffset, computeStrides, iterateIndices, product } from "../../array/shape.js";
import type { Label } from "../../model/dimension.js";
import { readWindowLabels } from "../../model/labels.js";
import { limitError } from "../../model/limits.js";
import type { Window } from "../../model/selection.js";
import { readSeries, type SeriesPlan } from "../series/point-series.js";
import type { Watch } from "../watch.js";
import type { PointCollection } from "../zonal/geometry/points.js";
import type { StatisticsRequest } from "../zonal/statistics/accumulator.js";
import { computeZonalStatistics } from "../zonal/statistics/zonal-statistics.js";
import type { ZonalPlan } from "../zonal/zonal-plan.js";
import { type SeriesRow, type StatisticsRow, toColumnName } from "./rows.js";

/** A table is held in memory, so its length is limited. */
const MAX_ROWS = 2 ** 21;

/** A row, with its index in the finished table. All the slices of one point or zone come before those of the next. */
export type IndexedRow<Row> = readonly [rowIndex: number, row: Row];

/** The options with which a caller follows and cancels the building of a table. */
export interface TableListener<Row> extends Watch {
  /** Is called with rows as they are computed, in no set order. If it returns a promise, the work waits for it. */
  onRows?(rows: IndexedRow<Row>[]): void | Promise<void>;
}

/** How the selected slices map to a table's rows. A slice index has an entry for each axis other than x and y. */
interface TableLayout {
  /** The selected slices. */
  readonly slices: Window;
  /** Returns the index of the row for a point or a zone in a slice. */
  getRowIndex(featureIndex: number, sliceIndex: readonly number[]): number;
  /** Returns a slice's labels, by the names of their columns. */
  getLabels(sliceIndex: readonly number[]): Record<string, Label>;
}

/** Reads the labels of the selected slices. Throws if the points or zones would together have too many rows. */
async function readTableLayout(
  { level, window }: { level: SpatialLevel; window: Window },
  featureCount: number,
  kind: "series" | "namedSeries" | "statistics",
  signal?: AbortSignal,
): Promise<TableLayout> {
  const { raster, otherAxes } = level;
  const slices = selectAxes(window, otherAxes);
  const [sliceCount, strides] = [product(slices.shape), computeStrides(slices.shape)];
  if (sliceCount * featureCount > MAX_ROWS)
    throw limitError("The answer would have", MAX_ROWS, "rows", "Select fewer slices.");
  const labels = await Promise.all(otherAxes.map((axis) => readWindowLabels(raster, axis, window, signal)));
  const columns = otherAxes.map((axis) => toColumnName(raster.dims[axis].name, kind));
  const originOffset = computeOffset(slices.start, strides);
  return {
    slices,
    getRowIndex: (featureIndex, sliceIndex) =>
      featureIndex * sliceCount + computeOffset(sliceIndex, strides) - originOffset,
    getLabels: (sliceIndex) =>
      Object.fromEntries(sliceIndex.map((index, axis) => [columns[axis], labels[axis][index - slices.start[axis]]])),
  };
}

/** Passes each batch of rows to the listener as it comes, and returns all the rows in the table's order. */
async function collectRows<Row>(
  batches: AsyncIterable<IndexedRow<Row>[]>,
  { onRows }: TableListener<Row>,
): Promise<Row[]> {
  const all: IndexedRow<Row>[] = [];
  for await (const rows of batches) {
    for (const row of rows) all.push(row);
    await onRows?.(rows);
  }
  return all.sort(([a], [b]) => a - b).map(([, row]) => row);
}

/** Reads a planned series, and returns a row for each point and slice. A point outside the data gets rows of NaN. */
export async function buildSeriesTable(
  plan: SeriesPlan & Pick<PointCollection, "pointNames">,
  listener: TableListener<SeriesRow> = {},
): Promise<SeriesRow[]> {
  const { lonLats, cells, pointNames } = plan;
  const { slices, getRowIndex, getLabels } = await readTableLayout(
    plan,
    lonLats.length,
    pointNames ? "namedSeries" : "series",
    listener.signal,
  );
  const createRow = (pointIndex: number, sliceIndex: readonly number[], value: number): IndexedRow<SeriesRow> => {
    const [lon, lat] = lonLats[pointIndex];
    const name = pointNames && { point: pointNames[pointIndex] };
    return [getRowIndex(pointIndex, sliceIndex), { lon, lat, ...name, ...getLabels(sliceIndex), value }];
  };
  async function* generateRows(): AsyncGenerator<IndexedRow<SeriesRow>[]> {
    for (const [pointIndex, cell] of cells.entries()) {
      if (cell) continue;
      yield Array.from(iterateIndices(slices.start, slices.shape), (sliceIndex) =>
        createRow(pointIndex, sliceIndex, Number.NaN),
      );
    }
    for await (const values of readSeries(plan, listener))
      yield values.map(({ pointIndex, sliceIndex, value }) => createRow(pointIndex, sliceIndex, value));
  }
  return collectRows(generateRows(), listener);
}

/** Computes planned zonal statistics, and returns a row for each zone and slice. */
export async function buildStatisticsTable(
  plan: ZonalPlan,
  request: StatisticsRequest,
  listener: TableListener<StatisticsRow> = {},
): Promise<StatisticsRow[]> {
  const { zoneNames, levelIndex, level } = plan;
  const { getRowIndex, getLabels } = await readTableLayout(plan, zoneNames.length, "statistics", listener.signal);
  async function* generateRows(): AsyncGenerator<IndexedRow<StatisticsRow>[]> {
    for await (const results of computeZonalStatistics(plan, request, listener)) {
      // The order of the members is that of the columns in CSV.
      yield results.map(({ zoneIndex, sliceIndex, area, percentiles, shares, ...statistics }) => [
        getRowIndex(zoneIndex, sliceIndex),
        {
          zone: zoneNames[zoneIndex],
          ...getLabels(sliceIndex),
          ...statistics,
          ...Object.fromEntries(request.percentiles.map((percent, index) => [`p${percent}`, percentiles[index]])),
          area: level.grid ? area : Number.NaN,
          resolutionLevel: levelIndex,
          ...(shares && { shares: Object.fromEntries(shares) }),
        },
      ]);
    }
  }
  return collectRows(generateRows(), listener);
}
