// The rational polynomial model of a satellite image, in the order of terms that NITF calls RPC00B (GDAL RFC 22).
import type { Transformation } from "../../crs/transformation.js";
import { wrapLongitude } from "../../crs/web-mercator.js";
import type { Point } from "../../model/grid.js";
import { georeferenceError } from "../georeferencer.js";

/** The number of terms in each of the four polynomials. */
export const RPC_TERMS = 20;
/** Five offsets and five scales come before the polynomials. */
const NORMALIZING_NUMBERS = 10;
/** The polynomials are fitted from -1 to 1. Beyond this they can fold back, so their tangent plane is used. */
const TRUSTED_RANGE = 2;
const MAX_ITERATIONS = 20;
const TOLERANCE_PIXELS = 1e-6;
/** The step with which derivatives are taken, in normalized longitude and latitude. */
const DELTA = 1e-6;

function computeTerms(l: number, p: number, h: number): number[] {
  // biome-ignore format: There is one line for each degree.
  return [
    1, l, p, h,
    l * p, l * h, p * h, l * l, p * p, h * h,
    p * l * h, l * l * l, l * p * p, l * h * h, l * l * p, p * p * p, p * h * h, l * l * h, p * p * h, h * h * h,
  ];
}

/** Returns how the column and the row change with each coordinate of a point. */
function differentiate(project: (point: Point) => Point, [l, p]: Point): { at: Point; byL: Point; byP: Point } {
  const at = project([l, p]);
  const findSlope = ([column, row]: Point): Point => [(column - at[0]) / DELTA, (row - at[1]) / DELTA];
  return { at, byL: findSlope(project([l + DELTA, p])), byP: findSlope(project([l, p + DELTA])) };
}

/**
 * Returns the transformation from longitude and latitude, at a height above the ellipsoid, to columns and rows.
 * `numbers` are those of the RPCCoefficient tag, without the two error estimates that it starts with.
 */
export function createRpcTransformation(numbers: readonly number[], height: number): Transformation {
  const [rowOffset, columnOffset, latOffset, lonOffset, heightOffset] = numbers;
  const [rowScale, columnScale, latScale, lonScale, heightScale] = numbers.slice(5);
  const isComplete = numbers.length === NORMALIZING_NUMBERS + 4 * RPC_TERMS && numbers.every(Number.isFinite);
  if (!isComplete || numbers.slice(5, NORMALIZING_NUMBERS).includes(0))
    throw georeferenceError("Its RPCs are incomplete.");

  function project([l, p]: Point): Point {
    const terms = computeTerms(l, p, (height - heightOffset) / heightScale);
    const evaluate = (polynomial: number): number =>
      terms.reduce((sum, term, at) => sum + term * numbers[NORMALIZING_NUMBERS + polynomial * RPC_TERMS + at], 0);
    // The model counts from the centre of the first pixel.
    return [
      (evaluate(2) / evaluate(3)) * columnScale + columnOffset + 0.5,
      (evaluate(0) / evaluate(1)) * rowScale + rowOffset + 0.5,
    ];
  }
  const tangent = differentiate(project, [0, 0]);
  function projectAnywhere([l, p]: Point): Point {
    if (Math.max(Math.abs(l), Math.abs(p)) <= TRUSTED_RANGE) return project([l, p]);
    const { at, byL, byP } = tangent;
    return [at[0] + l * byL[0] + p * byP[0], at[1] + l * byL[1] + p * byP[1]];
  }

  return {
    forward([lon, lat]) {
      const pixel = projectAnywhere([wrapLongitude(lon - lonOffset) / lonScale, (lat - latOffset) / latScale]);
      return pixel.every(Number.isFinite) ? pixel : null;
    },
    // The model has no inverse of its own, so this is Newton's method.
    inverse([column, row]) {
      let [l, p] = [0, 0];
      for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        const { at, byL, byP } = differentiate(projectAnywhere, [l, p]);
        const [right, down] = [column - at[0], row - at[1]];
        if (Math.hypot(right, down) < TOLERANCE_PIXELS) return [lonOffset + l * lonScale, latOffset + p * latScale];
        const determinant = byL[0] * byP[1] - byP[0] * byL[1];
        l += (right * byP[1] - down * byP[0]) / determinant;
        p += (down * byL[0] - right * byL[1]) / determinant;
      }
      return null;
    },
  };
}
