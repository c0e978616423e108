import { mercatorXToLon, mercatorYToLat } from "../../crs/web-mercator.js";
import { cubeFaceToVector, lonLatToVector, type Vector3 } from "../../grid/surfaces.js";
import type { ScreenSize } from "../../render/viewport/camera.js";

/**
 * A point in clip space, and then how far it is on the near side of the globe's horizon, in radii of the globe. That
 * is 1 on a flat map.
 */
export type ClipPoint = [x: number, y: number, z: number, w: number, nearness: number];

/** A 4 × 4 matrix of doubles, column by column. */
export type ClipMatrix = ArrayLike<number>;

/** A globe that is the unit sphere, with y to the North Pole and z to 0° E on the equator, as in MapLibre. */
export interface HostGlobe {
  /** Takes that sphere to clip space. */
  readonly matrix: ClipMatrix;
  /** The plane through the horizon, whose normal points to the camera. */
  readonly horizon: ArrayLike<number>;
  /** How far the map has changed from flat, at 0, to the globe, at 1. */
  readonly transition: number;
}

/** The camera of somebody else's map, which may be rotated and tilted, over Web Mercator or a globe. */
export interface PerspectiveCamera {
  /** The size of the map in CSS pixels. */
  readonly size: ScreenSize;
  /** Takes fractions of the Web Mercator square to clip space. */
  readonly flatMatrix: ClipMatrix;
  readonly globe?: HostGlobe;
  /** The copies of a flat world that may be drawn, in widths of the world to the east. */
  readonly copies: readonly number[];
  /** The x of the map's centre, as a fraction of the square. */
  readonly centreX: number;
}

/** Returns the clip space of a point of a flat map. */
export function projectFlat(matrix: ClipMatrix, x: number, y: number): [number, number, number, number] {
  const row = (at: number): number => matrix[at] * x + matrix[4 + at] * y + matrix[12 + at];
  return [row(0), row(1), row(2), row(3)];
}

/** Projects an Earth-centred unit vector. Its z is 0, since the horizon hides all that a far plane would. */
function projectOnGlobe({ matrix, horizon }: HostGlobe, [z, x, y]: Vector3): ClipPoint {
  const row = (at: number): number => matrix[at] * x + matrix[4 + at] * y + matrix[8 + at] * z + matrix[12 + at];
  const [nearness, w] = [horizon[0] * x + horizon[1] * y + horizon[2] * z + horizon[3], row(3)];
  return [row(0), row(1), 0, w, nearness];
}

/** Projects fractions of the Web Mercator square. This is done in doubles, so that it is exact at any zoom. */
export function projectMercator({ flatMatrix, globe }: PerspectiveCamera, x: number, y: number): ClipPoint {
  if (!globe) return [...projectFlat(flatMatrix, x, y), 1];
  const point = projectOnGlobe(globe, lonLatToVector([mercatorXToLon(x), mercatorYToLat(y)]));
  if (globe.transition === 1) return point;
  // MapLibre blends the two projections in clip space.
  const flat = projectFlat(flatMatrix, x, y);
  for (const at of [0, 1, 3]) point[at] = flat[at] + (point[at] - flat[at]) * globe.transition;
  return point;
}

/** Projects fractions of a face of the globe's cube. */
export function projectCubeFace(globe: HostGlobe, face: number, across: number, down: number): ClipPoint {
  const [x, y, z] = cubeFaceToVector(face, across, down);
  const length = Math.hypot(x, y, z);
  return projectOnGlobe(globe, [x / length, y / length, z / length]);
}
