// The only file that uses proj4. It is loaded on demand, and it works round the places where proj4 differs from PROJ.

import proj4 from "proj4";
import type { Datum, DatumShift } from "./definition.js";
import { formatProjOptions, type ProjOptions } from "./proj-options.js";
import type { PointTransform, Transformation } from "./transformation.js";
import { wrapLongitude } from "./web-mercator.js";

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

/** Returns the projection for some PROJ options and an ellipsoid's semi-axes, or undefined if proj4 lacks it. */
export function createProj4Projection(given: ProjOptions, a: number, b: number): Transformation | undefined {
  // proj4's Swiss projection reads the inverse flattening, which it does not work out from the axes.
  const ellipsoid = formatProjOptions({ a, b, rf: a / (a - b) });
  // proj4 takes a standard parallel on the equator for a missing one.
  const options = { ...given };
  for (const key of ["lat_1", "lat_2"]) if (Number(options[key]) === 0) options[key] = "1e-9";
  try {
    return createProj4Transformation(
      `+proj=longlat ${ellipsoid}`,
      `${formatProjOptions(options)} +x_0=0 +y_0=0 ${ellipsoid}`,
    );
  } catch {
    return undefined;
  }
}
