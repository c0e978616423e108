import { type Axis, axisFromCentres, axisFromLongitudes } from "../../geo/axis.js";
import { crsOf } from "../../geo/crs.js";
import { type CrsDefinition, DEGREES_PER_RADIAN, isAngular, WGS84 } from "../../geo/crs-definition.js";
import { type Affine, affineGrid, axesGrid, fromCentres } from "../../geo/grids.js";
import { projOptions } from "../../geo/projection-methods.js";
import { RasterLensError } from "../../model/error.js";
import type { Grid } from "../../model/grid.js";
import { type JsonObject, listOf } from "../../model/json.js";
import { joinKey } from "../../store/store.js";
import { type Coordinate, namesIn, shapeOf } from "./coordinate.js";
import { declaredCrs } from "./crs-sources.js";
import type { Hierarchy, ZarrNode } from "./hierarchy.js";
import { isLonOrLat } from "./roles.js";

/** An array's x or y dimension. */
export interface Side {
  readonly size: number;
  readonly coordinate: Coordinate | undefined;
}

const RADIANS = /^rad(ians?)?$/i;
const lengthUnits: [RegExp, number][] = [
  [/^(m|met(er|re)s?)$/i, 1],
  [/^(km|kilomet(er|re)s?)$/i, 1000],
  [/^100\s*km$/i, 100_000],
  [/^(us_survey_f(oo|ee)t|us survey foot|ftus|us-ft)$/i, 1200 / 3937],
];

function cannotPlace(reason: string): RasterLensError {
  return new RasterLensError("unsupported", reason);
}

function metresIn(coordinate: Coordinate | undefined): number | undefined {
  return lengthUnits.find(([pattern]) => pattern.test(String(coordinate?.attributes.units).trim()))?.[1];
}

/** What a coordinate's values are multiplied by to be in the system's own unit. */
function factorOf(coordinate: Coordinate, crs: CrsDefinition): number {
  const metres = metresIn(coordinate);
  const isRadians = RADIANS.test(String(coordinate.attributes.units));
  if (isAngular(crs)) {
    if (metres) throw cannotPlace(`"${coordinate.name}" is a length, but ${crs.name} is in degrees.`);
    return isRadians ? DEGREES_PER_RADIAN / crs.unit : 1;
  }
  // A geostationary grid is in scan angles, which PROJ multiplies by the satellite's height.
  if (isRadians) return Number(projOptions(crs.projection ?? "").h) / crs.unit;
  return metres ? metres / crs.unit : 1;
}

function axisOf(centres: Float64Array, coordinate: Coordinate, crs: CrsDefinition, isX: boolean): Axis {
  const factor = factorOf(coordinate, crs);
  const scaled = centres.map((centre) => centre * factor);
  const axis = isX && isAngular(crs) ? axisFromLongitudes(scaled) : axisFromCentres(scaled);
  if (!axis) throw cannotPlace(`The values of "${coordinate.name}" neither rise nor fall throughout.`);
  if (!isX && isAngular(crs) && scaled.some((lat) => Math.abs(lat * crs.unit) > 90 + axis.cellSize)) {
    throw cannotPlace(`The values of "${coordinate.name}" are not latitudes.`);
  }
  return axis;
}

async function gridMappingOf(hierarchy: Hierarchy, node: ZarrNode, signal?: AbortSignal): Promise<JsonObject> {
  const { grid_mapping: named, coordinates } = node.attributes;
  // rioxarray may keep its grid mapping only as a scalar coordinate.
  const name = namesIn(named)[0] ?? namesIn(coordinates).find((other) => other === "spatial_ref" || other === "crs");
  if (name === undefined) return {};
  return (await hierarchy.arrayNear(node, name, signal))?.attributes ?? {};
}

function affineIn(value: unknown): Affine | undefined {
  const numbers = (typeof value === "string" ? value.trim().split(/[\s,]+/) : listOf(value)).map(Number);
  return numbers.length >= 6 ? [numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5]] : undefined;
}

function transformIn(attributes: JsonObject, shape: readonly number[]): Affine | undefined {
  const transform = affineIn(attributes["spatial:transform"] ?? attributes["proj:transform"]);
  const stated = attributes["spatial:shape"] ?? attributes["proj:shape"];
  if (!transform || (stated !== undefined && String(stated) !== String(shape))) return undefined;
  return attributes["spatial:registration"] === "node" ? fromCentres(transform) : transform;
}

async function transformOf(
  hierarchy: Hierarchy,
  node: ZarrNode,
  gridMapping: JsonObject,
  shape: readonly number[],
  signal?: AbortSignal,
): Promise<Affine | undefined> {
  const gdal = affineIn(gridMapping.GeoTransform);
  const own = transformIn(node.attributes, shape) ?? (gdal && [gdal[1], gdal[2], gdal[0], gdal[4], gdal[5], gdal[3]]);
  if (own) return own;
  // A group's transform is for its own arrays. On a pyramid it is for one level only.
  const group = await hierarchy.node(joinKey(node.path, ".."), signal);
  return group && !group.attributes.multiscales ? transformIn(group.attributes, shape) : undefined;
}

async function isCurvilinear(hierarchy: Hierarchy, node: ZarrNode, signal?: AbortSignal): Promise<boolean> {
  const listed = namesIn(node.attributes.coordinates).map((name) => hierarchy.arrayNear(node, name, signal));
  return (await Promise.all(listed)).filter((other) => other && shapeOf(other).length >= 2).length >= 2;
}

/** Undefined for an array that makes no claim to a place. */
export async function gridOf(
  hierarchy: Hierarchy,
  node: ZarrNode,
  x: Side,
  y: Side,
  signal?: AbortSignal,
): Promise<Grid | undefined> {
  const [xs, ys] = [x, y].map(({ size, coordinate }) => (size > 1 && !coordinate?.isText ? coordinate : undefined));
  const [gridMapping, xCentres, yCentres] = await Promise.all([
    gridMappingOf(hierarchy, node, signal),
    xs?.numbers(signal),
    ys?.numbers(signal),
  ]);
  const isLonLat = [x, y].every(({ coordinate }) => coordinate && isLonOrLat(coordinate));
  const declared = await declaredCrs(
    node.attributes,
    gridMapping,
    hierarchy.ancestors(node, signal),
    metresIn(xs) ?? 1,
  );
  let crs = declared ?? (isLonLat ? WGS84 : undefined);
  // Axes in true degrees beside a projection are on that projection's datum, unless their values say otherwise.
  if (crs && isLonLat && !isAngular(crs) && yCentres?.every((lat) => Math.abs(lat) <= 90)) {
    crs = { name: "longitude, latitude", datum: crs.datum, unit: 1 };
  }

  // Coordinates come first: slicing in xarray keeps them right and leaves a transform stale.
  if (crs && xs && ys && xCentres && yCentres) {
    return axesGrid(await crsOf(crs), axisOf(xCentres, xs, crs, true), axisOf(yCentres, ys, crs, false));
  }
  const transform = await transformOf(hierarchy, node, gridMapping, [y.size, x.size], signal);
  if (crs && transform) return affineGrid(await crsOf(crs), transform, x.size, y.size);
  if (await isCurvilinear(hierarchy, node, signal)) {
    throw cannotPlace(
      "The array is placed by 2-D latitudes and longitudes (a curvilinear grid), which are not followed.",
    );
  }
  if (crs) throw cannotPlace("The array has a coordinate system, but nothing gives the place and size of its cells.");
  if (transform || (xs && ys)) throw cannotPlace("The array names no coordinate system.");
  return undefined;
}
