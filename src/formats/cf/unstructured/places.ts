// Reads the x and y of a mesh's centres, corners or nodes as WGS 84 degrees, whatever they are stored in.

import { type Crs, createCrs } from "../../../crs/crs.js";
import { type CrsDefinition, DEGREES_PER_RADIAN, isAngular, WGS84 } from "../../../crs/definition.js";
import type { MeshExtent } from "../../../grid/unstructured/mesh-grid.js";
import { hasCode } from "../../../model/error.js";
import { isOnEarth } from "../../../model/grid.js";
import { asNumber } from "../../../model/text/json.js";
import { getBaseName } from "../../../store/store.js";
import { type Georeferencer, georeferenceError } from "../../georeferencer.js";
import type { ContainerArray } from "../container.js";
import { getMetresPerUnit } from "../georeference/axes.js";
import { findDeclaredCrs, findGridMapping } from "../georeference/crs-sources.js";
import type { ArrayInTree } from "../georeference/input.js";
import { identifyLonLat } from "../roles.js";
import { createSiblingSearch, type PlaceArrays } from "./description.js";
import { readNumbers } from "./read-arrays.js";

/** Places in WGS 84 degrees. One that is missing or invalid has the latitude NaN. */
export interface Places {
  readonly lons: Float64Array;
  readonly lats: Float64Array;
  /** Their extent, if they were stored in a projection. */
  readonly projected?: MeshExtent;
}

/** The names that ICON and MPAS give to longitudes and latitudes, which are in radians. */
const RADIAN_NAMES = /^([cve](lon|lat)|(lon|lat)(Cell|Vertex|Edge))$/;
/** Other names that models and tools give them, beside those that any longitude and latitude may have. */
const OTHER_NAMES = /^((lon|lat)[cs]|(longitude|latitude)s|grid_center_(lon|lat))$/;

function identifyTrueCoordinate({ path, attributes }: ContainerArray): "x" | "y" | undefined {
  const name = getBaseName(path);
  const isKnown = RADIAN_NAMES.test(name) || OTHER_NAMES.test(name);
  return identifyLonLat({ name: isKnown ? (name.includes("lon") ? "lon" : "lat") : name, attributes });
}

function identifyProjectedCoordinate({ attributes }: ContainerArray): "x" | "y" | undefined {
  const standardName = String(attributes.standard_name);
  if (/^(projection_x_coordinate|grid_longitude)$/.test(standardName)) return "x";
  return /^(projection_y_coordinate|grid_latitude)$/.test(standardName) ? "y" : undefined;
}

/** Returns the lists of longitudes, latitudes and projected coordinates that lie beside an array. */
export const listPlacesBeside = createSiblingSearch(
  (array) => array.shape.length === 1 && (identifyTrueCoordinate(array) ?? identifyProjectedCoordinate(array)),
);

const listGridMappingsBeside = createSiblingSearch(
  ({ attributes }) => attributes.grid_mapping_name ?? attributes.crs_wkt ?? attributes.epsg,
);

/** Picks an x and a y of the same dimensions from some arrays. True longitude and latitude are preferred. */
export function pickPlaceArrays(arrays: readonly ContainerArray[]): PlaceArrays | undefined {
  const getDimensions = ({ dimensionNames, shape }: ContainerArray): string => String([dimensionNames, shape]);
  for (const identify of [identifyTrueCoordinate, identifyProjectedCoordinate]) {
    for (const x of arrays.filter((array) => identify(array) === "x")) {
      const y = arrays.find((array) => identify(array) === "y" && getDimensions(array) === getDimensions(x));
      if (y) return { x, y, isLonLat: identify === identifyTrueCoordinate };
    }
  }
  return undefined;
}

/** Returns the coordinate system that the variable or its x names, or else the only one that its group has. */
async function findMeshCrs(input: ArrayInTree, x: ContainerArray): Promise<CrsDefinition | undefined> {
  const stated = { ...(await findGridMapping({ ...input, array: x })), ...(await findGridMapping(input)) };
  const inGroup = listGridMappingsBeside(input);
  const mapping = Object.keys(stated).length === 0 && inGroup.length === 1 ? inGroup[0].attributes : stated;
  // D-Flow FM gives the code as `epsg`, which is 0 if it is unknown, beside a grid mapping that may be incomplete.
  const code = mapping.crs_wkt === undefined ? asNumber(mapping.epsg) : undefined;
  return findDeclaredCrs(input, code ? { epsg_code: code } : mapping, getMetresPerUnit(x) ?? 1);
}

/** Returns the coordinate system of some places. */
export async function choosePlacesCrs(
  input: ArrayInTree,
  { x, isLonLat }: PlaceArrays,
  georeferencer: Georeferencer,
): Promise<Crs> {
  const declared = findMeshCrs(input, x);
  let definition = WGS84;
  if (isLonLat) {
    const known = await declared.catch((error) => (hasCode(error, "unsupported") ? undefined : Promise.reject(error)));
    // True longitudes and latitudes beside a projection are on its datum.
    if (known) definition = { name: "longitude, latitude", datum: known.datum, unit: 1 };
  } else definition = await georeferencer.chooseCrsDefinition(() => declared);
  const crs = await createCrs(definition);
  if (!isOnEarth(crs)) throw georeferenceError("Its mesh is on another body than the Earth, which is not supported.");
  return crs;
}

/** Returns the factor that turns a coordinate's values into the unit of its coordinate system. */
function findUnitFactor(array: ContainerArray, { definition }: Crs, ys: Float64Array): number {
  const { units } = array.attributes;
  const metres = getMetresPerUnit(array);
  if (!isAngular(definition)) return metres ? metres / definition.unit : 1;
  if (metres) throw georeferenceError(`"${array.path}" is a length, but ${definition.name} is in degrees.`);
  const isRadians = units
    ? /^rad/i.test(String(units))
    : RADIAN_NAMES.test(getBaseName(array.path)) && !ys.some((lat) => Math.abs(lat) > 1.5708);
  return isRadians ? DEGREES_PER_RADIAN / definition.unit : 1;
}

/**
 * Reads places. If they are the bounds of some centres, `centres` has the unit that they need not state themselves (CF
 * conventions 7.1).
 */
export async function readPlaces(
  arrays: Pick<PlaceArrays, "x" | "y">,
  crs: Crs,
  signal: AbortSignal,
  centres = arrays,
): Promise<Places> {
  const [lons, lats] = await Promise.all([readNumbers(arrays.x, signal), readNumbers(arrays.y, signal)]);
  const [xFactor, yFactor] = (["x", "y"] as const).map((role) =>
    findUnitFactor(arrays[role].attributes.units ? arrays[role] : centres[role], crs, lats),
  );
  const { projection, datum, unit } = crs.definition;
  const isWgs84 = !projection && datum.shifts.length === 0 && datum.meridian === 0 && unit === 1;
  let [left, bottom, right, top] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let at = 0; at < lats.length; at++) {
    let x = lons[at] * xFactor;
    let y = lats[at] * yFactor;
    // A pole in radians, once it is rounded to 32 bits, lies a little beyond 90°.
    const isValid = crs.unit === "°" ? Math.abs(y) < 90.0001 && Math.abs(x) <= 720 : Math.hypot(x, y) < 1e9;
    if (isValid && !isWgs84) {
      [left, bottom, right, top] = [Math.min(left, x), Math.min(bottom, y), Math.max(right, x), Math.max(top, y)];
      [x, y] = crs.inverse([x, y]) ?? [Number.NaN, Number.NaN];
    }
    lons[at] = isValid ? x : Number.NaN;
    lats[at] = isValid ? Math.max(-90, Math.min(90, y)) : Number.NaN;
  }
  const hasExtent = projection && right > left && top > bottom;
  return { lons, lats, projected: hasExtent ? { crs, box: [left, bottom, right, top] } : undefined };
}
