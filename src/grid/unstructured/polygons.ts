// Cells that are polygons whose edges are arcs of great circles, such as ICON's triangles and the faces of UGRID.

import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import type { Box, Mesh } from "../../model/grid.js";
import { dot, lonLatToVector, type Vector3 } from "../surfaces.js";
import { boundCells, createBoxSearch, measureEastward } from "./cell-boxes.js";
import { getEastAndNorth, measureRingArea, ringToOutline, type SphericalRing } from "./sphere.js";

/** Polygons, and the nodes at their corners. */
export interface Faces {
  readonly count: number;
  /** The most corners that a face has. */
  readonly maxCorners: number;
  /** The place of each node, in degrees. A node that has none has the latitude NaN. */
  readonly lons: Float64Array;
  readonly lats: Float64Array;
  /**
   * `maxCorners` nodes for each face, in order round it, with -1 for each that it lacks. Without this, each face has
   * nodes of its own, which follow those of the face before.
   */
  readonly nodes?: Int32Array;
}

/** A place this many radians outside the mesh, which is 6 mm, still belongs to the face beside it. */
const EDGE_TOLERANCE = 1e-9;
/** The corners of this many faces are kept as vectors. With more, collecting the garbage costs more than is saved. */
const CACHED_RINGS = 64;

/** Returns the nodes at a face's corners. It returns none if the face has fewer than three, or if one has no place. */
export function listFaceNodes({ maxCorners, lats, nodes }: Faces, face: number): number[] {
  const found: number[] = [];
  for (let at = face * maxCorners; at < (face + 1) * maxCorners; at++) {
    const node = nodes ? nodes[at] : at;
    if (!Number.isNaN(lats[node] ?? Number.NaN)) found.push(node);
    else if (nodes && node >= 0) return [];
  }
  return found.length < 3 ? [] : found;
}

/** Returns the unit vector of a node. */
export function getNodeVector({ lons, lats }: Faces, node: number): Vector3 {
  return lonLatToVector([lons[node], lats[node]]);
}

/** Returns the furthest north that an arc can bulge, if neither end is north of `lat` and they are `width` apart. */
function findHighestLat(lat: number, width: number): number {
  if (lat <= 0) return lat;
  return Math.atan(Math.tan(lat / DEGREES_PER_RADIAN) / Math.cos(width / 2 / DEGREES_PER_RADIAN)) * DEGREES_PER_RADIAN;
}

/** Returns a box round a face, or null if it has no place. */
export function boundFace(faces: Faces, face: number): Box | null {
  const { lons, lats } = faces;
  const nodes = listFaceNodes(faces, face);
  if (nodes.length === 0) return null;
  let lon = lons[nodes[nodes.length - 1]];
  let [west, south, east, north] = [lon, 90, lon, -90];
  for (const node of nodes) {
    lon += measureEastward(lons[node], lon - 180) - 180;
    west = Math.min(west, lon);
    east = Math.max(east, lon);
    south = Math.min(south, lats[node]);
    north = Math.max(north, lats[node]);
  }
  // Some models give every cell over land one and the same place for all its corners.
  if (west === east && south === north) return null;
  // A face that spans half of all longitudes holds a pole, or has one on its edge.
  if (east - west >= 180 - 1e-6) {
    return north > -south ? [-180, south < 0 ? -90 : south, 180, 90] : [-180, -90, 180, north > 0 ? 90 : north];
  }
  return [west, -findHighestLat(-south, east - west), east, findHighestLat(north, east - west)];
}

/**
 * Returns 0 if a ring holds a place, and otherwise the angle from the place to its nearest edge. The corners are
 * projected along the place's own vector, and the edges that cross the ray to its east are counted. That does not depend
 * on which way round an edge is taken, so a place on the edge between two faces is in exactly one of them.
 */
function measureOutside(ring: SphericalRing, place: Vector3, east: Vector3, north: Vector3): number {
  let isInside = false;
  let isOnNearSide = false;
  let nearest = Infinity;
  for (let i = 0, previous = ring.length - 1; i < ring.length; previous = i++) {
    const ax = dot(ring[previous], east);
    const ay = dot(ring[previous], north);
    const bx = dot(ring[i], east);
    const by = dot(ring[i], north);
    const turn = ax * by - ay * bx;
    if (ay > 0 !== by > 0 && (by > 0 ? turn > 0 : turn < 0)) isInside = !isInside;
    isOnNearSide ||= dot(ring[i], place) > 0;
    const along = Math.max(0, Math.min(1, (ax * (ax - bx) + ay * (ay - by)) / ((ax - bx) ** 2 + (ay - by) ** 2))) || 0;
    nearest = Math.min(nearest, (ax + along * (bx - ax)) ** 2 + (ay + along * (by - ay)) ** 2);
  }
  if (!isOnNearSide) return Infinity;
  return isInside ? 0 : Math.sqrt(nearest) + Number.MIN_VALUE;
}

/** Returns the mesh whose cells are some faces. */
export function createFaceMesh(faces: Faces): Mesh {
  const getBox = (face: number): Box | null => boundFace(faces, face);
  const findCellsNear = createBoxSearch(faces.count, getBox);
  const cachedFaces = new Int32Array(CACHED_RINGS).fill(-1);
  const cachedRings = new Array<SphericalRing>(CACHED_RINGS).fill([]);
  let lastFace = 0;

  function getRing(face: number): SphericalRing {
    const slot = face % CACHED_RINGS;
    if (cachedFaces[slot] !== face) {
      cachedFaces[slot] = face;
      cachedRings[slot] = listFaceNodes(faces, face).map((node) => getNodeVector(faces, node));
    }
    return cachedRings[slot];
  }

  return {
    size: faces.count,
    box: boundCells(faces.count, getBox),
    getBox,
    findCellsNear,
    getArea: (face) => measureRingArea(getRing(face)),
    getOutlines: (face) => [ringToOutline(getRing(face))],
    findCell(lon, lat) {
      const place = lonLatToVector([lon, lat]);
      const [east, north] = getEastAndNorth(place);
      // A warp asks for neighbouring places in turn, so the last answer is tried first.
      if (measureOutside(getRing(lastFace), place, east, north) === 0) return lastFace;
      let touched = -1;
      // At a pole, every longitude is the same place.
      for (const face of findCellsNear(Math.abs(lat) < 90 ? [lon, lat, lon, lat] : [-180, lat, 180, lat])) {
        const distance = measureOutside(getRing(face), place, east, north);
        if (distance < EDGE_TOLERANCE) touched = face;
        if (distance > 0) continue;
        lastFace = face;
        break;
      }
      return touched;
    },
  };
}
