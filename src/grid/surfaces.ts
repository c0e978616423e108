import { DEGREES_PER_RADIAN } from "../crs/definition.js";
import type { Box, Point } from "../model/grid.js";

/**
 * The surface that map tiles are laid on. A position on it is given in fractions of a square, with y down.
 * - `mercator` is the Web Mercator square.
 * - `globe` is the six faces of a cube round the Earth, side by side, so x runs to 6. No face has a seam, and the
 *   poles are points like any other.
 * - `native` is a grid's own coordinates. The grid is centred, and its longer side spans half of the square.
 *   Permalinks store positions on this square, so that layout must not change.
 * - `host-1`, `host-2` and so on are projections that only another map library can compute. Each of their tiles says
 *   where on the Earth it lies.
 * - Any other is a `ProjectedSurface`.
 */
export type Surface = "mercator" | "globe" | "native" | `host-${number}` | ProjectedSurface;

/**
 * A map projection and its central meridian, such as `equal-earth@150`. An EPSG code with nothing after the `@` keeps
 * its own meridian. The projection's origin is the centre of the square, and the map does not repeat.
 */
export type ProjectedSurface = `${string}@${string}`;

/** Returns whether a surface is a `ProjectedSurface`. */
export function isProjected(surface: Surface): surface is ProjectedSurface {
  return surface.includes("@");
}

/** Returns a surface's name, as the key `view` has it, and its central meridian if it names one. */
export function splitSurface(surface: Surface): { name: string; meridian: number | undefined } {
  const [name, meridian] = surface.split("@");
  return { name, meridian: meridian ? Number(meridian) : undefined };
}

/** A vector from the Earth's centre. x points to 0° E on the equator, y to 90° E, and z to the North Pole. */
export type Vector3 = readonly [x: number, y: number, z: number];

/** The number of faces of the globe's cube. The first four go east round the equator, and then come north and south. */
export const CUBE_FACES = 6;

/** Returns the point of the cube at fractions of a face's width and height. It is not of unit length. */
export function cubeFaceToVector(face: number, across: number, down: number): Vector3 {
  const [u, v] = [2 * across - 1, 1 - 2 * down];
  const faces: Vector3[] = [
    [1, u, v],
    [-u, 1, v],
    [-1, -u, v],
    [u, -1, v],
    [-v, u, 1],
    [v, u, -1],
  ];
  return faces[face];
}

/** Returns the longitude and latitude that a vector of any length points at, on a sphere. */
export function vectorToLonLat([x, y, z]: Vector3): Point {
  return [Math.atan2(y, x) * DEGREES_PER_RADIAN, Math.atan2(z, Math.hypot(x, y)) * DEGREES_PER_RADIAN];
}

/** Returns the unit vector for a longitude and latitude, on a sphere. */
export function lonLatToVector([lon, lat]: Point): Vector3 {
  const [east, north] = [lon / DEGREES_PER_RADIAN, lat / DEGREES_PER_RADIAN];
  return [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)];
}

/** Returns the dot product of two vectors. */
export function dot(a: Vector3, b: Vector3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** Returns the angle between two vectors in radians. Unlike an arc cosine, it is precise for very small angles. */
export function angleBetween(a: Vector3, b: Vector3): number {
  return Math.atan2(
    Math.hypot(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]),
    dot(a, b),
  );
}

/** Returns the side of the native square in a grid's own units. The argument is the grid's extent. */
export function getNativeSquareSide([left, bottom, right, top]: Box): number {
  return 2 * Math.max(right - left, top - bottom);
}

/** Converts a grid's own coordinates to fractions of its native square. `box` is the grid's extent. */
export function toNativeSquare(box: Box, [x, y]: Point): Point {
  const side = getNativeSquareSide(box);
  return [0.5 + (x - (box[0] + box[2]) / 2) / side, 0.5 - (y - (box[1] + box[3]) / 2) / side];
}

/** Converts fractions of a grid's native square to its own coordinates. `box` is the grid's extent. */
export function fromNativeSquare(box: Box, [x, y]: Point): Point {
  const side = getNativeSquareSide(box);
  return [(box[0] + box[2]) / 2 + (x - 0.5) * side, (box[1] + box[3]) / 2 - (y - 0.5) * side];
}
