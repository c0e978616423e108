import { createCrs } from "../crs/crs.js";
import { createUnknownCrsError, WGS84_DATUM } from "../crs/definition.js";
import { findEpsgCrs } from "../crs/epsg.js";
import { formatProjOptions, parseProjOptions } from "../crs/proj-options.js";
import type { Transformation } from "../crs/transformation.js";
import { wrapLongitude } from "../crs/web-mercator.js";
import { isOnEarth, type Point } from "../model/grid.js";
import { type ProjectedSurface, splitSurface } from "./surfaces.js";

/** This length is 512 pixels at zoom 0, as in Web Mercator. */
const EQUATOR_METRES = 2 * Math.PI * WGS84_DATUM.a;
const GLOBAL_METHODS = ["merc", "eqc", "cea", "eqearth", "moll", "robin", "sinu"];
/** The square of any other method is this many equators wide. A polar stereographic one then reaches 55° past the equator. */
const REGIONAL_SIDE = 2;
/** An inverse is corrected until it is this near to exact, in metres, or for at most `MAX_CORRECTIONS` steps. */
const EXACT_METRES = 0.005;
const MAX_CORRECTIONS = 5;
/** A point whose place still projects further than this from it, in metres, is off the map. */
const MAX_ERROR_METRES = 5;

/**
 * Returns the place that projects to a point. Some inverse formulas are only approximate, and off the edge of a map
 * most give a place that projects elsewhere, so the result is checked against the forward formula.
 */
function invertExactly({ forward, inverse }: Transformation, target: Point, metresPerUnit: number): Point | null {
  let [x, y] = target;
  for (let step = 0; ; step++) {
    const place = inverse([x, y]);
    const back = place && forward([wrapLongitude(place[0]), place[1]]);
    if (!back) return null;
    const error = Math.hypot(back[0] - target[0], back[1] - target[1]) * metresPerUnit;
    if (error < EXACT_METRES) return place;
    if (step === MAX_CORRECTIONS || error > EQUATOR_METRES / 100) return error < MAX_ERROR_METRES ? place : null;
    [x, y] = [x + target[0] - back[0], y + target[1] - back[1]];
  }
}

/**
 * Returns the projection of a surface such as `EPSG:3413@`, with its origin at the centre of the square. East is to the
 * right and north is up, whichever way the CRS counts its axes.
 */
export async function createEpsgProjection(surface: ProjectedSurface) {
  const { name, meridian: chosenMeridian } = splitSurface(surface);
  const definition = await findEpsgCrs(Number(name.split(":")[1]));
  if (!definition || !isOnEarth({ radius: definition.datum.a }))
    throw createUnknownCrsError(`The coordinate system ${name}`);
  const { datum, projection } = definition;
  const { x_0, y_0, axis, south, ...options } = parseProjOptions(projection ?? "");
  const originLon = options.zone ? 6 * Number(options.zone) - 183 : Number(options.lonc ?? options.lon_0 ?? 0);
  const meridian = chosenMeridian ?? wrapLongitude(originLon + datum.meridian);
  // The datum shift is kept apart, as it jumps at the edge of its area and so would fail the check of the inverse.
  const shift = await createCrs({ name, datum: { ...datum, meridian: 0 }, unit: 1 });
  const plane = await createCrs({
    name,
    datum: { ...datum, shifts: [], meridian: 0 },
    projection: projection && formatProjOptions(options),
    unit: 1,
  });
  const isGlobal = !projection || GLOBAL_METHODS.includes(String(options.proj));
  const equator = projection ? EQUATOR_METRES : 360;
  const side = (isGlobal ? 1 : REGIONAL_SIDE) * equator;
  const isOnSquare = ([x, y]: Point): boolean => x >= 0 && x <= 1 && y >= 0 && y <= 1;
  return {
    meridian,
    isGlobal,
    side: side / equator,
    forward(lonLat: Point): Point | null {
      const local = shift.forward(lonLat);
      const point = local && plane.forward([wrapLongitude(local[0] - meridian + originLon), local[1]]);
      return point && [0.5 + point[0] / side, 0.5 - point[1] / side];
    },
    inverse([x, y]: Point): Point | null {
      const local =
        isOnSquare([x, y]) && invertExactly(plane, [(x - 0.5) * side, (0.5 - y) * side], EQUATOR_METRES / equator);
      return local ? shift.inverse([wrapLongitude(local[0] + meridian - originLon), local[1]]) : null;
    },
  };
}
