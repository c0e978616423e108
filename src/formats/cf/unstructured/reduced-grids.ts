// Reduced Gaussian and reduced longitude-latitude grids, as cfgrib, CDO and CF conventions appendix F describe them.

import { gaussianLatitudes } from "../../../grid/gaussian-latitudes.js";
import { createRectangleMesh } from "../../../grid/unstructured/rectangles.js";
import { createReducedMesh, findRowEdges, type ReducedRow } from "../../../grid/unstructured/reduced-rows.js";
import { hasCode } from "../../../model/error.js";
import type { Mesh } from "../../../model/grid.js";
import { asList, asNumber, type JsonObject } from "../../../model/text/json.js";
import { georeferenceError } from "../../georeferencer.js";
import { findGridMapping } from "../georeference/crs-sources.js";
import type { ArrayInTree } from "../georeference/input.js";
import { findCellList } from "./cell-lists.js";
import {
  findCoordinateArrays,
  findListAxis,
  findNamedArray,
  type MeshDescription,
  type PlaceArrays,
} from "./description.js";
import { isCounting, readNumbers, readRun } from "./read-arrays.js";

/** GRIB 1 gives angles in thousandths of a degree, and producers round them either way. */
const ANGLE_TOLERANCE = 1.001e-3;
/** Stored centres are compared with the rows in three runs of this many cells. */
const CHECKED_CELLS = 256;

const sumCounts = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);

function checkCounts(counts: readonly number[]): void {
  if (counts.length === 0 || !counts.every((count) => Number.isInteger(count) && count >= 0) || !sumCounts(counts))
    throw georeferenceError("The numbers of points in the rows of its reduced grid are not valid.");
}

/** Returns the latitudes of a GRIB grid's rows, each with the edges of its cells. */
function listGribLatitudes(attributes: JsonObject, rowCount: number): Pick<ReducedRow, "lat" | "south" | "north">[] {
  const [first, last] = ["First", "Last"].map((end) => asNumber(attributes[`GRIB_latitudeOf${end}GridPointInDegrees`]));
  const rows = Array.from({ length: rowCount }, (_, row) => row);
  if (attributes.GRIB_gridType === "reduced_ll") {
    if (first === undefined || last === undefined || first === last || rowCount < 2)
      throw georeferenceError("Nothing gives the latitudes of the rows of its reduced grid.");
    const lats = rows.map((row) => first + ((last - first) * row) / (rowCount - 1));
    return rows.map((row) => ({ lat: lats[row], ...findRowEdges(lats, row) }));
  }
  const all = gaussianLatitudes(Math.max(0, Math.floor(asNumber(attributes.GRIB_N) ?? rowCount / 2)));
  if (first !== undefined && last !== undefined && last > first) all.reverse();
  const isFirst = (lat: number): boolean =>
    first === undefined ? rowCount === all.length : Math.abs(lat - first) < 45 / all.length;
  const start = all.findIndex(isFirst);
  if (start < 0 || start + rowCount > all.length)
    throw georeferenceError(`Its ${rowCount} rows do not fit a Gaussian grid of ${all.length} latitudes.`);
  return rows.map((row) => ({ lat: all[start + row], ...findRowEdges(all, start + row) }));
}

/** Returns the rows of a GRIB grid, which may be a sub-area, with their points where ecCodes puts them. */
function listGribRows(attributes: JsonObject, cellCount: number): ReducedRow[] {
  const counts = asList(attributes.GRIB_pl).map(Number);
  checkCounts(counts);
  const latitudes = listGribLatitudes(attributes, counts.length);
  // Longitudes are negated for a westward scan, so that they always rise along a row.
  const sign = Number(attributes.GRIB_iScansNegatively) ? -1 : 1;
  const finestStep = 360 / counts.reduce((a, b) => Math.max(a, b));
  const first = sign * (asNumber(attributes.GRIB_longitudeOfFirstGridPointInDegrees) ?? 0);
  const stated =
    sign * (asNumber(attributes.GRIB_longitudeOfLastGridPointInDegrees) ?? sign * (first + 360 - finestStep));
  const last = stated < first ? stated + 360 : stated;
  const isGlobal = last - first > 360 - 2 * finestStep + ANGLE_TOLERANCE;
  const listsOwnPoints = sumCounts(counts) === cellCount;
  const listRows = (tolerance: number): ReducedRow[] =>
    counts.map((count, row) => {
      if (listsOwnPoints) {
        const step = isGlobal ? 360 / count : (last - first) / Math.max(1, count - 1);
        return { ...latitudes[row], count, firstLon: sign * first, lonStep: sign * step };
      }
      // The counts are those of whole circles, of which a sub-area keeps the points between its two longitudes.
      const step = 360 / count;
      const [from, to] = [Math.ceil((first - tolerance) / step), Math.floor((last + tolerance) / step)];
      const kept = Math.min(count, to - from + 1);
      return { ...latitudes[row], count: kept, firstLon: sign * from * step, lonStep: sign * step };
    });
  // Only the number of points tells how the producer treated those that lie within rounding of the area's edge.
  const rows = [1e-9, 1.001e-6, ANGLE_TOLERANCE]
    .map(listRows)
    .find((each) => sumCounts(each.map(({ count }) => count)) === cellCount);
  if (!rows || !(last > first))
    throw georeferenceError(`The rows of its reduced grid do not add up to its ${cellCount} points.`);
  return rows;
}

/** Tells whether some of the stored centres lie in the cells that the rows give them. */
async function matchesCentres(mesh: Mesh, { x, y }: PlaceArrays, signal: AbortSignal): Promise<boolean> {
  const count = Math.min(CHECKED_CELLS, mesh.size);
  const matches = [0, 0.5, 1].map(async (fraction) => {
    const start = Math.floor(fraction * (mesh.size - count));
    const [lons, lats] = await Promise.all([x, y].map((array) => readRun(array, start, count, signal)));
    return lons.every((lon, at) => mesh.findCell(lon, lats[at]) === start + at);
  });
  return !(await Promise.all(matches)).includes(false);
}

/** Finds a reduced grid that has cfgrib's attributes. */
export async function findGribReducedMesh(input: ArrayInTree): Promise<MeshDescription | undefined> {
  const { attributes, shape, dimensionNames } = input.array;
  if (!/^reduced_(gg|ll)$/.test(String(attributes.GRIB_gridType))) return undefined;
  const list = await findCellList(input);
  const axis = list?.axis ?? dimensionNames.indexOf("values");
  if (axis < 0) return undefined;
  const name = attributes.GRIB_gridType === "reduced_gg" ? "reduced Gaussian grid" : "reduced longitude-latitude grid";
  return {
    axis,
    parts: list?.parts ?? [],
    parameters: [
      shape[axis],
      Object.entries(attributes).filter(([key]) => /^GRIB_(pl|N|gridType|iScans.*|.*GridPoint.*)$/.test(key)),
    ],
    places: list?.places,
    async read(crs, signal) {
      // xarray keeps the attributes of points that have been cut out or sorted, so stored centres have the last word.
      try {
        const mesh = createReducedMesh(listGribRows(attributes, shape[axis]));
        if (!list?.places || (await matchesCentres(mesh, list.places, signal))) return { mesh, name };
      } catch (error) {
        if (!list || !hasCode(error, "unsupported")) throw error;
      }
      return (list as MeshDescription).read(crs, signal);
    },
  };
}

/** Finds a reduced Gaussian grid whose rows' lengths are in an array, as CF and CDO have them. */
export async function findCfReducedMesh(input: ArrayInTree): Promise<MeshDescription | undefined> {
  const { array } = input;
  const mapping = await findGridMapping(input);
  const isCdo = array.attributes.CDI_grid_type === "gaussian_reduced";
  if (!isCdo && mapping.grid_mapping_name !== "reduced_gaussian") return undefined;
  const countsName = isCdo ? array.attributes.CDI_grid_reduced_points : mapping.points_per_latitude;
  const [countsArray, latsArray, coordinates] = await Promise.all([
    findNamedArray(input, array, countsName ?? mapping.accumulated_points_per_latitude),
    findNamedArray(input, array, isCdo ? array.attributes.CDI_grid_latitudes : mapping.latitudes),
    findCoordinateArrays(input),
  ]);
  if (countsArray?.shape.length !== 1) return undefined;
  const ids = coordinates.find(
    (list) => list.attributes.standard_name === "reduced_gaussian_index" && findListAxis(array, list) >= 0,
  );
  const axis = ids ? findListAxis(array, ids) : array.shape.length - 1;
  const firstLon = asNumber(mapping.longitude_of_first_meridian) ?? 0;
  return {
    axis,
    parts: [countsArray, latsArray, ids],
    parameters: [firstLon, array.shape[axis]],
    async read(_, signal) {
      const lats = gaussianLatitudes(Math.ceil(countsArray.shape[0] / 2));
      const stored = Array.from(await readNumbers(countsArray, signal));
      const counts = countsName ? stored : stored.map((total, row) => total - (stored[row - 1] ?? 0));
      checkCounts(counts);
      const storedLats = latsArray ? await readNumbers(latsArray, signal) : lats;
      if (storedLats[0] < 0) lats.reverse();
      if (counts.length !== lats.length || !lats.every((lat, row) => Math.abs(lat - storedLats[row]) < 0.01))
        throw georeferenceError("The rows of its reduced grid are not at the Gaussian latitudes.");
      const name = "reduced Gaussian grid";
      const whole = createReducedMesh(
        counts.map((count, row) => ({
          lat: lats[row],
          ...findRowEdges(lats, row),
          count,
          firstLon,
          lonStep: 360 / count,
        })),
      );
      if (whole.size === array.shape[axis] && (!ids || (await isCounting(ids, signal)))) return { mesh: whole, name };
      const cells = ids && (await readNumbers(ids, signal));
      if (!cells?.every((cell) => Number.isInteger(cell) && cell >= 0 && cell < whole.size))
        throw georeferenceError(`Nothing says which of the ${whole.size} points of its reduced grid it holds.`);
      return { mesh: createRectangleMesh(cells.length, (cell) => whole.getBox(cells[cell])), name };
    },
  };
}
