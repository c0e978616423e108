// MapLibre's globe is Web Mercator wrapped round a sphere, so the same tiles serve the globe and the flat map, and
// nothing is read again when one turns into the other. The caps beyond 85.05°, which Web Mercator lacks, take tiles from
// the two polar faces of the viewer's own globe.

import { intersectRectangles } from "../../render/viewport/tiling.js";
import type { Rectangle, Tile } from "../../worker/tiles/tile.js";
import { type ClipPoint, type PerspectiveCamera, projectCubeFace, projectMercator } from "./perspective-camera.js";

/** The faces of the globe's cube that have the North Pole and the South Pole at their centres. */
export const POLAR_FACES = [4, 5];
/** The radius of a polar cap, as a fraction of its face's width. The tangent of Web Mercator's last latitude is sinh π. */
const CAP_RADIUS = 0.5 / Math.sinh(Math.PI);

/** The part of a rectangle of a surface that the map draws, and where its points go. */
export interface SurfacePart {
  readonly rectangle: Rectangle;
  project(x: number, y: number): ClipPoint;
  /** Returns a number that is negative where another surface is drawn in place of this one. */
  measureInside(x: number, y: number): number;
}

/** Returns what the map draws of a rectangle of Web Mercator, in one copy of the world, or of a polar face. */
export function findSurfacePart(
  camera: PerspectiveCamera,
  surface: Tile["surface"],
  rectangle: Rectangle,
  copy = 0,
): SurfacePart | undefined {
  const { globe, centreX } = camera;
  if (surface === "mercator") {
    // While the globe is being flattened, each tile goes to the copy of the world that is nearest.
    const shift = globe ? Math.round(centreX - (rectangle.left + rectangle.right) / 2) : copy;
    return { rectangle, project: (x, y) => projectMercator(camera, x + shift, y), measureInside: () => 1 };
  }
  const face = Math.floor((rectangle.left + rectangle.right) / 2);
  const [near, far] = [0.5 - CAP_RADIUS, 0.5 + CAP_RADIUS];
  const inCap = intersectRectangles(rectangle, { left: face + near, top: near, right: face + far, bottom: far });
  // A flat map has no place for the poles.
  if (!inCap || globe?.transition !== 1) return undefined;
  return {
    rectangle: inCap,
    project: (x, y) => projectCubeFace(globe, face, x - face, y),
    measureInside: (x, y) => CAP_RADIUS - Math.hypot(x - face - 0.5, y - 0.5),
  };
}

/** Calls a function at a lattice of `steps` by `steps` squares over a rectangle, row by row. */
export function mapLattice<Result>(
  { left, top, right, bottom }: Rectangle,
  steps: number,
  visit: (x: number, y: number) => Result,
): Result[] {
  const results: Result[] = [];
  for (let row = 0; row <= steps; row++) {
    for (let column = 0; column <= steps; column++)
      results.push(visit(left + ((right - left) * column) / steps, top + ((bottom - top) * row) / steps));
  }
  return results;
}
