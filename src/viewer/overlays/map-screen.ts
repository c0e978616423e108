// Contours and vectors are computed on a lattice of screen positions. Every projection, seam and pole is then one case.

import type { Point } from "../../model/grid.js";
import type { MapViewport } from "../../render/viewport/map-viewport.js";
import { interpolateNodes, NODE_SQUARE_SIDE } from "../../warp/interpolate-nodes.js";
import type { MapPointList } from "../../worker/overlays/map-points.js";
import type { MapPoint } from "../../worker/reader-service.js";

/** The CSS pixels between the nodes at which a field is contoured. The first node is the screen's top left corner. */
export const CONTOUR_SPACING = 3;
/** The CSS pixels between the nodes at which vectors are known. The first is half as far from the screen's edges. */
export const VECTOR_SPACING = 12;
/** The screen's directions are measured over this many CSS pixels. At the globe's rim they change within one. */
export const DIRECTION_STEP = 0.1;

/** The points of the map under a lattice, and its columns and rows. */
interface ScreenLattice {
  readonly nodes: MapPointList;
  readonly size: Point;
}

/** Returns the two numbers of a point of the map. */
export function getCoordinates(point: MapPoint): Point {
  return "lonLat" in point ? point.lonLat : point.nativeFraction;
}

/** Returns the screen position of a node of the lattice of vectors. */
export function locateVectorNode(column: number, row: number): Point {
  return [(column + 0.5) * VECTOR_SPACING, (row + 0.5) * VECTOR_SPACING];
}

/** One view of the map, with the lattices over it. They are computed on first use, and shared by all layers. */
export class MapScreen {
  readonly viewport: MapViewport;
  /** The `id` of the variable whose coordinates the view has, if it is a native view. */
  readonly nativeBase: string | undefined;
  /** It is equal for two screens that show the same places. */
  readonly key: string;
  #contourLattice: ScreenLattice | undefined;
  #vectorLattice: ScreenLattice | undefined;

  constructor(viewport: MapViewport, baseId: string | undefined) {
    this.viewport = viewport;
    this.nativeBase = viewport.surface === "native" ? baseId : undefined;
    this.key = JSON.stringify([viewport.surface, viewport.camera, viewport.size, this.nativeBase]);
  }

  get contourLattice(): ScreenLattice {
    if (this.#contourLattice) return this.#contourLattice;
    const countNodes = (pixels: number): number =>
      Math.ceil(pixels / CONTOUR_SPACING / NODE_SQUARE_SIDE) * NODE_SQUARE_SIDE + 1;
    const size: Point = [countNodes(this.viewport.size.width), countNodes(this.viewport.size.height)];
    const coordinates = interpolateNodes(size, (column, row) =>
      this.#unproject([column * CONTOUR_SPACING, row * CONTOUR_SPACING]),
    );
    this.#contourLattice = { nodes: { coordinates, nativeBase: this.nativeBase }, size };
    return this.#contourLattice;
  }

  /** Each node is followed by the points a small step to its right and below it, which give the screen's directions. */
  get vectorLattice(): ScreenLattice {
    if (this.#vectorLattice) return this.#vectorLattice;
    const { width, height } = this.viewport.size;
    const size: Point = [Math.ceil(width / VECTOR_SPACING), Math.ceil(height / VECTOR_SPACING)];
    const coordinates = new Float64Array(6 * size[0] * size[1]).fill(Number.NaN);
    for (let at = 0; 2 * at < coordinates.length; at++) {
      const node = Math.floor(at / 3);
      const [x, y] = locateVectorNode(node % size[0], Math.floor(node / size[0]));
      const [right, down] = [at % 3 === 1 ? DIRECTION_STEP : 0, at % 3 === 2 ? DIRECTION_STEP : 0];
      coordinates.set(this.#unproject([x + right, y + down]) ?? [], 2 * at);
    }
    this.#vectorLattice = { nodes: { coordinates, nativeBase: this.nativeBase }, size };
    return this.#vectorLattice;
  }

  /**
   * Returns the mapping from positions on an earlier screen to this one, by which what is drawn follows a moving map.
   * There is none if the projection has changed.
   */
  follow(earlier: MapScreen): ((position: Point) => Point | undefined) | undefined {
    if (earlier.key === this.key) return (position) => position;
    const [from, to] = [earlier.viewport, this.viewport];
    if (from.surface !== to.surface || earlier.nativeBase !== this.nativeBase) return undefined;
    const reproject = (position: Point): Point | undefined => {
      const point = from.unproject(position);
      return point && to.project(point);
    };
    if (!from.rectangle || !to.rectangle) return reproject;
    const [before, now] = [from.rectangle, to.rectangle];
    const scale = 2 ** (to.camera.zoom - from.camera.zoom);
    const worldPixels = to.size.width / (now.right - now.left);
    // A pan across the antimeridian moves the rectangle by a whole world.
    const turns = to.surface === "mercator" ? Math.round((before.left + before.right - now.left - now.right) / 2) : 0;
    const [left, top] = [(before.left - turns - now.left) * worldPixels, (before.top - now.top) * worldPixels];
    return ([x, y]) => [left + x * scale, top + y * scale];
  }

  #unproject(position: Point): Point | null {
    const point = this.viewport.unproject(position);
    return point ? getCoordinates(point) : null;
  }
}
