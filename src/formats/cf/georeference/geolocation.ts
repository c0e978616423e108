import { readWindow } from "../../../array/blocks.js";
import { checkCoordinateSize } from "../../../model/dimension.js";
import { toPhysical } from "../../../model/encoding.js";
import type { Grid } from "../../../model/grid.js";
import { getBaseName } from "../../../store/store.js";
import { georeferenceError } from "../../georeferencer.js";
import type { ContainerArray } from "../container.js";
import { parseCfEncoding } from "../encoding.js";
import { type NodeTree, parseNameList } from "../node-tree.js";
import { identifyLonLat } from "../roles.js";
import type { GeoreferenceInput } from "./input.js";

/**
 * The 2-D arrays that give the longitude and the latitude of each cell of another array (CF conventions 5.2). GDAL
 * calls them geolocation arrays.
 */
export interface GeolocationArrays {
  readonly lon: ContainerArray;
  readonly lat: ContainerArray;
  /** The names of their last two dimensions, which the other array has too. */
  readonly dims: readonly (string | undefined)[];
}

/** Returns the names to try for the geolocation arrays of an array whose `coordinates` attribute lists none. */
export function listUsualGeolocationNames({ dimensionNames }: ContainerArray): string[] {
  // WRF and its preprocessor have a pair for the centres of the cells, and one for each staggered grid.
  const isWrf = dimensionNames.some((name) => name?.startsWith("south_north"));
  const wrfNames = isWrf ? ["", "_M", "_U", "_V"].flatMap((grid) => [`XLONG${grid}`, `XLAT${grid}`]) : [];
  return ["lon", "lat", "longitude", "latitude", "nav_lon", "nav_lat", ...wrfNames];
}

/** Returns each dimension's name and size as one text, by which the dimensions of two arrays can be compared. */
function listDimensionKeys({ dimensionNames, shape }: ContainerArray): string[] {
  return dimensionNames.map((name, axis) => String([name, shape[axis]]));
}

/** Returns an array's geolocation arrays, from among some names. By default those are its `coordinates` attribute's. */
export async function findGeolocationArrays(
  tree: NodeTree,
  array: ContainerArray,
  signal?: AbortSignal,
  names = parseNameList(array.attributes.coordinates),
): Promise<GeolocationArrays | undefined> {
  const ownKeys = listDimensionKeys(array);
  const listLastTwoKeys = (other: ContainerArray): string[] => listDimensionKeys(other).slice(-2);
  const candidates = (await tree.findArrays(array, names, signal)).filter(
    (other) => other.shape.length >= 2 && listLastTwoKeys(other).every((key) => ownKeys.includes(key)),
  );
  const [lon, lat] = (["x", "y"] as const).map((role) =>
    candidates.find(({ path, attributes }) => identifyLonLat({ name: getBaseName(path), attributes }) === role),
  );
  if (!lon || !lat || String(listLastTwoKeys(lon)) !== String(listLastTwoKeys(lat))) return undefined;
  return { lon, lat, dims: lon.dimensionNames.slice(-2) };
}

/** Returns the longitudes or latitudes in an array, in degrees and row by row, with NaN for no data. */
async function readDegrees(array: ContainerArray, isTransposed: boolean, signal?: AbortSignal): Promise<Float64Array> {
  const values = array.openValues();
  const [rows, columns] = values.shape.slice(-2);
  checkCoordinateSize(`"${array.path}"`, rows * columns);
  const leadingShape = values.shape.slice(0, -2);
  const shape = [...leadingShape.map(() => 1), rows, columns];
  const sliceIndices = [leadingShape.map(() => 0)];
  if (leadingShape.length > 0) sliceIndices.push(leadingShape.map((size) => size - 1));
  const [first, last] = await Promise.all(
    sliceIndices.map((index) => readWindow(values, { start: [...index, 0, 0], shape }, signal)),
  );
  // WRF repeats the positions at every time step. They differ for a nest that follows a storm, which has no one grid.
  if (last && first.some((value, at) => !Object.is(value, last[at])))
    throw georeferenceError(`The places in "${array.path}" change from slice to slice.`);

  const stated = parseCfEncoding(array, values.dataType);
  // Writers leave a fill value of 0 on grids that cross the equator or the prime meridian, so 0 is never masked.
  const encoding = { ...stated, nodata: stated.nodata.filter((value) => Number(value) !== 0) };
  const degreesPerUnit = /^rad/i.test(String(array.attributes.units)) ? 180 / Math.PI : 1;
  const degrees = new Float64Array(first.length);
  for (let at = 0; at < first.length; at++) {
    const to = isTransposed ? (at % columns) * rows + Math.floor(at / columns) : at;
    degrees[to] = degreesPerUnit * toPhysical(first[at], encoding);
  }
  return degrees;
}

/** Reads geolocation arrays, and returns the grid that they describe. */
export async function readCurvilinearGrid(
  { x, y, signal }: GeoreferenceInput,
  { lon, lat, dims }: GeolocationArrays,
): Promise<Grid> {
  const isTransposed = dims[0] === x.name;
  if (dims[0] !== undefined && String(dims) !== String(isTransposed ? [x.name, y.name] : [y.name, x.name])) {
    throw georeferenceError(`"${lon.path}" and "${lat.path}" do not lie along the array's x and y.`);
  }
  const [{ createCurvilinearGrid }, lons, lats] = await Promise.all([
    import("../../../grid/curvilinear.js"),
    readDegrees(lon, isTransposed, signal),
    readDegrees(lat, isTransposed, signal),
  ]);
  return createCurvilinearGrid({ lons, lats, width: lon.shape.slice(-2)[isTransposed ? 0 : 1] });
}
