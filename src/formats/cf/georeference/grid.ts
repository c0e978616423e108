import { type CrsDefinition, isAngular, WGS84 } from "../../../crs/definition.js";
import { parseCrs } from "../../../crs/parse/parse-crs.js";
import { createAffineGrid, createRectilinearGrid } from "../../../grid/grids.js";
import { hasCode } from "../../../model/error.js";
import type { Grid } from "../../../model/grid.js";
import { type Georeferencer, georeferenceError } from "../../georeferencer.js";
import type { CfCoordinate } from "../coordinates.js";
import { findEnclosingLevel } from "../multiscales.js";
import { identifyLonLat } from "../roles.js";
import { type CoordinateCentres, createCoordinateAxis, getMetresPerUnit } from "./axes.js";
import { findDeclaredCrs, findGridMapping } from "./crs-sources.js";
import {
  findGeolocationArrays,
  type GeolocationArrays,
  listUsualGeolocationNames,
  readCurvilinearGrid,
} from "./geolocation.js";
import type { GeoreferenceInput } from "./input.js";
import { findTransform, readRotatedTransform } from "./transforms.js";

async function readCentres(
  coordinate: CfCoordinate | undefined,
  signal?: AbortSignal,
): Promise<CoordinateCentres | undefined> {
  return coordinate && !coordinate.isText ? { coordinate, centres: await coordinate.readNumbers(signal) } : undefined;
}

/** Returns whether a coordinate's values only count the cells, from 0 or from 1. */
function countsCells({ centres }: CoordinateCentres): boolean {
  return centres[0] <= 1 && centres.every((centre, index) => centre === Math.abs(centres[0]) + index);
}

/**
 * Returns the grid of an array, or undefined if nothing ties the array to the Earth. The cells are placed by one of
 * three things: 1-D x and y coordinates, an affine transform, or 2-D geolocation arrays. `listedGeolocation` are those
 * that the array's `coordinates` attribute lists.
 */
export async function readCfGrid(
  input: GeoreferenceInput,
  listedGeolocation: GeolocationArrays | undefined,
  georeferencer: Georeferencer,
): Promise<Grid | undefined> {
  const { tree, array, x, y, signal } = input;
  const [gridMapping, xs, ys] = await Promise.all([
    findGridMapping(
      input,
      [x, y].map(({ name, coordinate }) => coordinate?.name ?? name),
    ),
    readCentres(x.coordinate, signal),
    readCentres(y.coordinate, signal),
  ]);
  const isLonLat = [x, y].every(({ coordinate }) => coordinate && identifyLonLat(coordinate));

  async function findCrs(): Promise<CrsDefinition | undefined> {
    const declared = await findDeclaredCrs(input, gridMapping, getMetresPerUnit(xs?.coordinate) ?? 1);
    if (declared || isLonLat) return declared ?? WGS84;
    const levelCrs = (await findEnclosingLevel(tree, array, signal))?.crs;
    return levelCrs ? parseCrs(levelCrs) : undefined;
  }
  // A coordinate system that is not understood is reported further down, and only if the grid turns out to need it.
  const crsSearch = findCrs();
  const knownCrs = await crsSearch.catch((error: unknown) =>
    hasCode(error, "unsupported") ? undefined : Promise.reject(error),
  );

  // Coordinates that only count the cells, and have no unit, give way to anything else that places the array.
  const hasIndexCoordinates = xs && ys && countsCells(xs) && countsCells(ys) && !xs.coordinate.attributes.units;
  const hasAxes = xs && ys && x.size > 1 && y.size > 1;
  // Coordinates come before a transform, because slicing in xarray keeps them right and leaves the transform stale.
  const transform = hasAxes && !hasIndexCoordinates ? undefined : await findTransform(input, gridMapping);

  // Beside geolocation arrays, a grid mapping that has no projection only gives their datum.
  const prefersGeolocation =
    listedGeolocation && !transform && (hasIndexCoordinates || (!isLonLat && !knownCrs?.projection));
  if (!knownCrs || prefersGeolocation || !(hasAxes || transform)) {
    const geolocation =
      listedGeolocation ?? (await findGeolocationArrays(tree, array, signal, listUsualGeolocationNames(array)));
    if (geolocation) return readCurvilinearGrid(input, geolocation);
  }
  if (!hasAxes && !transform) {
    if (await crsSearch)
      throw georeferenceError("The array has a coordinate system, but nothing gives the place and size of its cells.");
    return undefined;
  }

  let definition = await georeferencer.chooseCrsDefinition(() => crsSearch);
  const isRotated = transform && (transform[1] !== 0 || transform[3] !== 0);
  if (transform && (!xs || !ys || hasIndexCoordinates || isRotated)) {
    const crs = await georeferencer.resolveCrs(definition);
    return createAffineGrid(crs, (await readRotatedTransform(input)) ?? transform, x.size, y.size);
  }
  if (!xs || !ys) return undefined;
  // True longitudes and latitudes beside a projection are on its datum, unless their values cannot be degrees.
  if (isLonLat && !isAngular(definition) && ys.centres.every((lat) => Math.abs(lat) <= 90)) {
    definition = { name: "longitude, latitude", datum: definition.datum, unit: 1 };
  }
  const xAxis = createCoordinateAxis(xs, "x", definition, transform?.[0]);
  const yAxis = createCoordinateAxis(ys, "y", definition, transform?.[4]);
  return createRectilinearGrid(await georeferencer.resolveCrs(definition), xAxis, yAxis);
}
