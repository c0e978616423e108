import { DEGREES_PER_RADIAN } from "../crs/definition.js";
import { limitError } from "../model/limits.js";

/** The work grows with the square of the number. The finest grid in use is N8000. */
const MAX_GAUSSIAN_NUMBER = 8192;
const NEWTON_STEPS = 3;

/**
 * Returns the 2N latitudes of the Gaussian grid that has N rows between a pole and the equator, in degrees from north
 * to south. Their sines are the roots of the Legendre polynomial of degree 2N.
 */
export function gaussianLatitudes(rowsPerHemisphere: number): Float64Array {
  if (!(rowsPerHemisphere <= MAX_GAUSSIAN_NUMBER))
    throw limitError("The Gaussian grid has", MAX_GAUSSIAN_NUMBER, "rows in a hemisphere", "Check the file.");
  const degree = 2 * rowsPerHemisphere;
  const latitudes = new Float64Array(degree);
  for (let row = 0; row < rowsPerHemisphere; row++) {
    // Tricomi's estimate of the root is close enough for Newton's method to settle at once.
    let sine = (1 - (degree - 1) / (8 * degree ** 3)) * Math.cos((Math.PI * (row + 0.75)) / (degree + 0.5));
    for (let step = 0, change = 1; step < NEWTON_STEPS && Math.abs(change) > 1e-13; step++) {
      let value = sine;
      let lower = 1;
      for (let n = 2; n <= degree; n++) {
        const higher = (2 - 1 / n) * sine * value - (1 - 1 / n) * lower;
        lower = value;
        value = higher;
      }
      change = (value * (1 - sine * sine)) / (degree * (lower - sine * value));
      sine -= change;
    }
    latitudes[row] = Math.asin(sine) * DEGREES_PER_RADIAN;
    latitudes[degree - 1 - row] = -latitudes[row];
  }
  return latitudes;
}
