// Directions are worked out with vectors from the Earth's centre, which have no seam and no singularity at a pole.

import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import { dot, lonLatToVector, type Vector3 } from "../../grid/surfaces.js";
import type { Grid, Point } from "../../model/grid.js";

/** Two directions on the ground at one place, each as its eastward and northward parts. */
export type GroundAxes = readonly [x: Point, y: Point];

/** East and north themselves. */
export const EAST_AND_NORTH: GroundAxes = [
  [1, 0],
  [0, 1],
];

/** The step, in cells, over which the direction of a grid's axis is measured. */
const AXIS_STEP_CELLS = 0.01;

const cross = (a: Point, b: Point): number => a[0] * b[1] - a[1] * b[0];

/** Returns a vector at a given length. A negative length reverses it. */
export function scaleTo([x, y]: Point, length: number): Point {
  const factor = length / (Math.hypot(x, y) || 1);
  return [x * factor, y * factor];
}

/** Returns the step from one place to another that is near it, as its parts to the east and the north of `origin`. */
export function measureGroundStep(origin: Point, from: Point, to: Point): Point {
  const [lon, lat] = origin;
  const [start, end] = [lonLatToVector(from), lonLatToVector(to)];
  const step: Vector3 = [end[0] - start[0], end[1] - start[1], end[2] - start[2]];
  return [dot(step, lonLatToVector([lon + 90, 0])), dot(step, lonLatToVector([lon, lat + 90]))];
}

/**
 * Returns the unit vectors along a grid's x and y at a place, which is `inPlane` on the grid's plane. x follows the
 * rows, towards a greater x coordinate. y is to the left of x, in whichever order the rows are stored.
 */
export function measureGridAxes(grid: Grid, inPlane: Point, lonLat: Point): GroundAxes | undefined {
  if (grid.mesh) return EAST_AND_NORTH;
  const [x, y] = inPlane;
  const along: Point = [x + AXIS_STEP_CELLS * grid.x.step, y];
  const places = [inPlane, along, [x, y + AXIS_STEP_CELLS * grid.y.step] as const].map((one) => grid.toLonLat(one));
  const [start, end] = [inPlane, along].map((one) => grid.nativeSpace.fromPlane(one));
  if (!places[0] || !places[1] || !places[2] || !start || !end) return undefined;
  const isStoredBackwards = end[0] < start[0] && end[1] === start[1];
  const xAxis = scaleTo(measureGroundStep(lonLat, places[0], places[1]), isStoredBackwards ? -1 : 1);
  const yStep = measureGroundStep(lonLat, places[0], places[2]);
  return [xAxis, scaleTo(yStep, Math.sign(cross(xAxis, yStep)))];
}

/** Returns the vector with some components along two axes. */
export function combineComponents([xAxis, yAxis]: GroundAxes, [u, v]: Point): Point {
  return [u * xAxis[0] + v * yAxis[0], u * xAxis[1] + v * yAxis[1]];
}

/** Returns the components of a vector along two axes, which need not be at right angles or of equal length. */
export function resolveComponents([xAxis, yAxis]: GroundAxes, vector: Point): Point {
  const area = cross(xAxis, yAxis);
  return [cross(vector, yAxis) / area, cross(xAxis, vector) / area];
}

/** Returns the degrees clockwise from north, from 0 up to 360, of a vector with eastward and northward parts. */
export function toBearing([east, north]: Point): number {
  return (Math.atan2(east, north) * DEGREES_PER_RADIAN + 360) % 360;
}
