import { getSpatialLevel, listStoredReads } from "../array/blockwise/spatial-level.js";
import { createVariable, getRaster } from "../array/raster-variable.js";
import { RasterLensError } from "../model/error.js";
import type { Point } from "../model/grid.js";
import { noSuchVariableError, type WindowRead } from "../model/raster.js";
import { type Selection, selectionToWindow } from "../model/selection.js";
import { isObject } from "../model/text/json.js";
import type { Variable } from "../model/variable.js";
import type { GeoJson, Position, Table, TableOptions, Variables, ZoneOptions } from "./api-types.js";
import { describeChunking } from "./cost/chunking-advice.js";
import { type Cost, estimateReadCost } from "./cost/read-cost.js";
import { createExpressionRaster } from "./expression/expression-raster.js";
import type { OperandScope } from "./expression/operands.js";
import { createReducedRaster } from "./reduce/reduced-raster.js";
import type { Reduction } from "./reduce/reduction.js";
import { listSeriesReads, planSeries } from "./series/point-series.js";
import { buildSeriesTable, buildStatisticsTable, type TableListener } from "./table/build-table.js";
import type { SeriesRow, StatisticsRow } from "./table/rows.js";
import { readZones } from "./zonal/geometry/geojson.js";
import { type PointCollection, readPoints } from "./zonal/geometry/points.js";
import type { StatisticsRequest } from "./zonal/statistics/accumulator.js";
import { parseStatisticsRequest } from "./zonal/statistics/zonal-statistics.js";
import { listZonalReads, planZones } from "./zonal/zonal-plan.js";

// The functions of api.ts, which documents them and loads this file on first use. They check what a JavaScript caller
// passed, and translate between public variables and internal rasters.

function toOperandScope(source: Variables | Variable): OperandScope {
  if (typeof source === "object" && source !== null && "variableNames" in source)
    return {
      names: source.variableNames,
      openRaster: async (name, signal) => getRaster(await source.variable(name, { signal })),
    };
  const raster = getRaster(source);
  const names = [raster.name];
  return {
    names,
    async openRaster(name = raster.name) {
      if (name !== raster.name) throw noSuchVariableError(name, names);
      return raster;
    },
  };
}

function toLonLats(points: Position | readonly Position[]): Point[] {
  return [points].flat().map((point) => {
    if (point?.lon !== undefined && point.lat !== undefined) return [point.lon, point.lat];
    throw new RasterLensError("bad-selection", "Give a point as { lon, lat }, or a list of those.");
  });
}

/** Returns whether a caller's points are a file or GeoJSON, and not positions. */
function isVectorSource(points: unknown): boolean {
  const first = Array.isArray(points) ? points[0] : points;
  if (typeof points === "string" || first instanceof URL || first instanceof Blob || first instanceof Map) return true;
  if (first instanceof ArrayBuffer || first instanceof Uint8Array) return true;
  return isObject(first) && !("lon" in first) && ["type", "features", "source", "length"].some((key) => key in first);
}

async function resolvePoints(
  points: unknown,
  { nameBy, signal }: { nameBy?: string; signal?: AbortSignal },
): Promise<PointCollection> {
  if (isVectorSource(points)) return readPoints(points, nameBy, { signal });
  return { lonLats: toLonLats(points as Position), notices: [] };
}

/** Rejects GeoJSON that was passed in place of the options. It would be ignored, and all the data taken as one zone. */
function checkOptionsAreNotZones(options: unknown): void {
  const isBytes = ArrayBuffer.isView(options) || options instanceof ArrayBuffer;
  if (!isObject(options) || isBytes || "type" in options || options instanceof Blob || options instanceof URL)
    throw new RasterLensError("bad-geojson", "Give the zones among the options, as in { zones: geoJson }.");
}

/** Adapts the public `onRows`, which takes plain rows, to the internal one, which takes rows with their indices. */
function toTableListener<Row>({ onRows, ...watch }: TableOptions<Row>): TableListener<Row> {
  return { ...watch, onRows: onRows && ((rows) => onRows(rows.map(([, row]) => row))) };
}

/** Implements the public `expression`. */
export async function expression(
  source: Variables | Variable,
  text: string,
  { variable, signal }: { variable?: string; signal?: AbortSignal },
): Promise<Variable> {
  if (typeof text !== "string") throw new RasterLensError("bad-expression", "Give the expression as text.");
  return createVariable(await createExpressionRaster(toOperandScope(source), variable, text, { signal }), {});
}

/** Implements the public `reduce`. */
export async function reduce(
  variable: Variable,
  reduction: Reduction,
  { signal }: { signal?: AbortSignal },
): Promise<Variable> {
  if (
    typeof reduction !== "object" ||
    reduction === null ||
    (reduction.method === "diff" && reduction.slices?.length !== 2)
  ) {
    const forms = '{ method: "mean", dimension: "time" } or { method: "diff", dimension: "time", slices: [11, 0] }';
    throw new RasterLensError("bad-expression", `Give a reduction such as ${forms}.`);
  }
  return createVariable(await createReducedRaster(getRaster(variable), reduction, { signal }), {});
}

/** Implements the public `series`. */
export async function series(
  variable: Variable,
  points: Position | readonly Position[] | GeoJson,
  options: TableOptions<SeriesRow> & { readonly nameBy?: string },
): Promise<Table<SeriesRow>> {
  const raster = getRaster(variable);
  const { lonLats, pointNames, notices } = await resolvePoints(points, options);
  const plan = { ...planSeries(raster, lonLats, options.selection), pointNames };
  return { rows: await buildSeriesTable(plan, toTableListener(options)), notices: [...notices, ...plan.notices] };
}

/** Implements the public `zonalStatistics`. */
export async function zonalStatistics(
  variable: Variable,
  options: TableOptions<StatisticsRow> & ZoneOptions & Partial<StatisticsRequest> & { readonly nameBy?: string },
): Promise<Table<StatisticsRow>> {
  checkOptionsAreNotZones(options);
  const raster = getRaster(variable);
  const request = parseStatisticsRequest(options);
  const zones =
    options.zones === undefined
      ? undefined
      : await readZones(options.zones, options.nameBy, { signal: options.signal });
  const plan = await planZones(raster, { ...options, zones });
  return { rows: await buildStatisticsTable(plan, request, toTableListener(options)), notices: [...plan.notices] };
}

/** Implements the public `estimateCost`. */
export async function estimateCost(
  variable: Variable,
  options: ZoneOptions & {
    points?: Position | readonly Position[] | GeoJson;
    selection?: Selection;
    signal?: AbortSignal;
  },
): Promise<Cost & { readonly advice: string[] }> {
  checkOptionsAreNotZones(options);
  const { points, zones, selection = {}, signal } = options;
  const raster = getRaster(variable);
  const level = getSpatialLevel(raster, options.level);
  let reads: Iterable<WindowRead>;
  if (points) reads = listSeriesReads(planSeries(raster, (await resolvePoints(points, options)).lonLats, selection));
  else if (zones === undefined)
    reads = listStoredReads(level, selectionToWindow(selection, raster.dims, level.values.shape));
  else
    reads = listZonalReads(
      await planZones(raster, { ...options, zones: await readZones(zones, undefined, { signal }) }),
    );
  return { ...(await estimateReadCost(reads, signal)), advice: describeChunking(raster) };
}
