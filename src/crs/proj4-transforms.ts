// The only file that uses proj4. It is loaded on demand, and it works round the places where proj4 differs from PROJ.

import proj4 from "proj4";
import type { Point } from "../model/grid.js";
import { createUnknownCrsError, type Datum, type DatumShift } from "./definition.js";
import { formatProjOptions, parseProjOptions } from "./proj-options.js";
import type { PointTransform, Transformation } from "./transformation.js";
import { wrapLongitude } from "./web-mercator.js";

/**
 * How far a place may move when it is projected and back, in degrees. Even rough inverse formulas stay well within it.
 */
const ROUND_TRIP_DEGREES = 0.1;

function toPointTransform(convert: (point: number[]) => number[]): PointTransform {
  return (point) => {
    try {
      const [x, y] = convert([point[0], point[1]]);
      return Number.isFinite(x) && Number.isFinite(y) ? [x, y] : null;
    } catch {
      // proj4 throws for some places outside a projection, and returns NaN for others.
      return null;
    }
  };
}

function createProj4Transformation(from: string, to: string): Transformation {
  const converter = proj4(from, to);
  return {
    forward: toPointTransform((point) => converter.forward(point)),
    inverse: toPointTransform((point) => converter.inverse(point)),
  };
}

/** Returns the transformation from WGS 84 to a datum, which uses at each place the shift that PROJ would choose. */
export function createDatumShift({ a, b, shifts }: Datum): Transformation {
  const transformations = new Map<DatumShift, Transformation>();
  const createTransform =
    (direction: keyof Transformation): PointTransform =>
    (point) => {
      const lon = wrapLongitude(point[0]);
      const shift = shifts.find(
        ([west, south, east, north]) =>
          point[1] >= south &&
          point[1] <= north &&
          (west <= east ? lon >= west && lon <= east : lon >= west || lon <= east),
      );
      if (!shift) return point;
      const transformation =
        transformations.get(shift) ??
        createProj4Transformation("WGS84", `+proj=longlat +a=${a} +b=${b} +towgs84=${shift.slice(4)}`);
      transformations.set(shift, transformation);
      return transformation[direction]([lon, point[1]]);
    };
  return { forward: createTransform("forward"), inverse: createTransform("inverse") };
}

/** Returns the transformation from longitude and latitude on a datum to metres on a projection's plane. */
export function createProjection(parameters: string, datum: Datum): Transformation {
  const { R, axis = "enu", x_0, y_0, ...options } = parseProjOptions(parameters);
  // Nearly all equirectangular data is made with the spherical formulas, which PROJ applied on any ellipsoid until 9.8.
  const [a, b] = [R ?? datum.a, R ?? (options.proj === "eqc" ? datum.a : datum.b)].map(Number);
  // proj4's Swiss projection reads the inverse flattening, which it does not work out from the axes.
  const ellipsoid = formatProjOptions({ a, b, rf: a / (a - b) });
  // proj4 takes a standard parallel on the equator for a missing one.
  for (const key of ["lat_1", "lat_2"]) if (Number(options[key]) === 0) options[key] = "1e-9";
  let transformation: Transformation;
  try {
    transformation = createProj4Transformation(
      `+proj=longlat ${ellipsoid}`,
      `${formatProjOptions(options)} +x_0=0 +y_0=0 ${ellipsoid}`,
    );
  } catch {
    throw createUnknownCrsError(`The projection "${parameters}"`);
  }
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
