import type { Point } from "../model/grid.js";
import { createUnknownCrsError, type Datum } from "./definition.js";
import { createMercator } from "./mercators.js";
import { expandUtmOptions, parseProjOptions } from "./proj-options.js";
import type { Transformation } from "./transformation.js";
import { wrapLongitude } from "./web-mercator.js";

/**
 * How far a place may move when it is projected and back, in degrees. Even rough inverse formulas stay well within it.
 */
const ROUND_TRIP_DEGREES = 0.1;

/** Returns the transformation from longitude and latitude on a datum to metres on a projection's plane. */
export async function createProjection(parameters: string, datum: Datum): Promise<Transformation> {
  const { R, axis = "enu", x_0, y_0, ...options } = expandUtmOptions(parseProjOptions(parameters));
  // Nearly all equirectangular data is made with the spherical formulas, which PROJ applied on any ellipsoid until 9.8.
  const [a, b] = [R ?? datum.a, R ?? (options.proj === "eqc" ? datum.a : datum.b)].map(Number);
  const transformation =
    createMercator(options, a, b) ?? (await import("./proj4-transforms.js")).createProj4Projection(options, a, b);
  if (!transformation) throw createUnknownCrsError(`The projection "${parameters}"`);
  // Some of proj4's projections ignore `+x_0` and `+y_0`, and all ignore `+axis`, so both are applied here.
  const origin: Point = [Number(x_0 ?? 0), Number(y_0 ?? 0)];
  const [first, second] = String(axis);
  const isSwapped = first === "n" || first === "s";
  const [signX, signY] = [first, second].map((direction) => (direction === "w" || direction === "s" ? -1 : 1));
  return {
    forward([lon, lat]) {
      const plane = transformation.forward([wrapLongitude(lon), lat]);
      // Far from their origin, many projections fold places onto the plane that do not belong there, such as the far
      // side of the Earth onto a geostationary disc. Such a place is known by its inverse, which gives another place.
      const back = plane && transformation.inverse(plane);
      if (!plane || !back) return null;
      const across = wrapLongitude(back[0] - lon) * Math.cos((lat * Math.PI) / 180);
      if (Math.hypot(across, back[1] - lat) > ROUND_TRIP_DEGREES) return null;
      const [x, y] = isSwapped ? [plane[1], plane[0]] : plane;
      return [signX * x + origin[0], signY * y + origin[1]];
    },
    inverse(point) {
      const [x, y] = [signX * (point[0] - origin[0]), signY * (point[1] - origin[1])];
      return transformation.inverse(isSwapped ? [y, x] : [x, y]);
    },
  };
}
