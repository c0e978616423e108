import { RasterLensError } from "../model/error.js";
import { createProjection } from "./create-projection.js";
import { type CrsDefinition, isAngular } from "./definition.js";
import type { Transformation } from "./transformation.js";

/**
 * A CRS that can transform points. `forward` goes from WGS 84 longitude and latitude to its own x and y, and `inverse`
 * goes back. x is always first, whatever the order of the axes in EPSG.
 */
export interface Crs extends Transformation {
  readonly name: string;
  readonly definition: CrsDefinition;
  /** The semi-major axis of its ellipsoid, in metres. */
  readonly radius: number;
  /** The unit of its coordinates, for people to read, such as "m" or "°". */
  readonly unit: string;
  /** The width of the world in x. Only a geographic CRS or a cylindrical projection has one. */
  readonly period?: number;
}

const IDENTITY: Transformation = { forward: (point) => point, inverse: (point) => point };
/** The names of length units, by their metres to four decimals, which makes both kinds of foot the same. */
const UNIT_NAMES = new Map(Object.entries({ "1.0000": "m", "1000.0000": "km", "0.3048": "ft" }));
const CYLINDRICAL = /\+proj=(merc|eqc|cea|mill)\b/;

/** Returns the CRS for a definition. It loads proj4 only for a datum shift, or a projection other than the Mercators. */
export async function createCrs(definition: CrsDefinition): Promise<Crs> {
  const { datum, projection, unit } = definition;
  // PROJ names a CRS "unknown" if it was made from parameters. Shown to a user, that would look like an error.
  const name = definition.name.replace(/^(unknown|unnamed|undefined|)$/i, "custom CRS");
  if (!(datum.a > 0 && datum.b > 0 && unit > 0)) {
    throw new RasterLensError("unsupported", `The coordinate system "${name}" has no size.`);
  }
  const shift = datum.shifts.length > 0 ? (await import("./proj4-transforms.js")).createDatumShift(datum) : IDENTITY;
  const project = projection ? await createProjection(projection, datum) : IDENTITY;
  const crs: Crs = {
    name,
    definition,
    radius: datum.a,
    unit: isAngular(definition) ? (unit === 1 ? "°" : "units") : (UNIT_NAMES.get(unit.toFixed(4)) ?? "units"),
    forward(lonLat) {
      const local = shift.forward(lonLat);
      const plane = local && project.forward([local[0] - datum.meridian, local[1]]);
      return plane && [plane[0] / unit, plane[1] / unit];
    },
    inverse([x, y]) {
      const local = project.inverse([x * unit, y * unit]);
      return local && shift.inverse([local[0] + datum.meridian, Math.max(-90, Math.min(90, local[1]))]);
    },
  };
  if (isAngular(definition)) return { ...crs, period: 360 / unit };
  if (!CYLINDRICAL.test(projection ?? "")) return crs;
  // The period is four times the width of 90° of longitude. Two such spans are measured, and the shorter is taken,
  // because one of them may cross the edge of the map.
  const [a, b, c] = [-100, -10, 80].map((lon) => project.forward([lon, 0])?.[0] ?? Number.NaN);
  return { ...crs, period: (4 * Math.min(Math.abs(b - a), Math.abs(c - b))) / unit };
}
