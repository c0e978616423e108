// The Voronoi cell of one centre among others, and how far from the centre it should be believed. All distances are
// chords of the unit sphere.

import { dot, type Vector3 } from "../surfaces.js";
import {
  addScaledVector,
  clipToNearerSide,
  getEastAndNorth,
  measureChord,
  normalize,
  type SphericalRing,
} from "./sphere.js";

/** Returns up to `count` of the centres that are nearest to a place, nearest first, but none at the place itself. */
export type NeighbourSearch = (place: Vector3, count: number) => Vector3[];

/** The number of neighbours that is nearly always enough to bound a cell, and the most that are ever sought. */
const USUAL_NEIGHBOURS = 16;
const MAX_NEIGHBOURS = 256;
/** Where nothing lies beyond it, a cell reaches this fraction of the spacing. A square's corner is at 0.71. */
const OPEN_REACH = 0.72;
/** No cell reaches further than this, which is about 35°. */
const MAX_REACH = 0.6;

/** Returns a regular polygon whose edges touch the circle at a distance from a centre. */
function createRegularRing(centre: Vector3, distance: number, corners: number): SphericalRing {
  const [east, north] = getEastAndNorth(centre);
  const radius = Math.tan(2 * Math.asin(distance / 2)) / Math.cos(Math.PI / corners);
  return Array.from({ length: corners }, (_, corner) => {
    const angle = (2 * Math.PI * corner) / corners;
    return normalize(
      addScaledVector(addScaledVector(centre, east, radius * Math.cos(angle)), north, radius * Math.sin(angle)),
    );
  });
}

function measureRadius(ring: SphericalRing, centre: Vector3): number {
  return ring.reduce((radius, corner) => Math.max(radius, measureChord(corner, centre)), 0);
}

/** Returns the part of a ring that is nearer to a centre than to any other. */
function clipToCentre(start: SphericalRing, centre: Vector3, findNeighbours: NeighbourSearch): SphericalRing {
  let ring = start;
  for (let done = 0, count = USUAL_NEIGHBOURS; count <= MAX_NEIGHBOURS; count *= 4) {
    const neighbours = findNeighbours(centre, count);
    for (; done < neighbours.length; done++) {
      // A neighbour that is over twice as far away as every corner cuts nothing off, and nor does any after it.
      if (measureChord(neighbours[done], centre) > 2 * measureRadius(ring, centre)) return ring;
      ring = clipToNearerSide(ring, centre, neighbours[done]);
    }
  }
  return ring;
}

/** Returns a centre's Voronoi cell, cut off at a reach that is at least `minReach`, and that is slow to measure. */
export function createVoronoiCell(
  centre: Vector3,
  minReach: number,
  getReach: () => number,
  findNeighbours: NeighbourSearch,
): SphericalRing {
  // Most cells lie wholly within their reach, and for those a square is as good a start as a circle.
  const side = 2 * minReach;
  const ring = clipToCentre(createRegularRing(centre, side, 4), centre, findNeighbours);
  const radius = measureRadius(ring, centre);
  if (radius <= minReach || (radius < side && radius <= getReach())) return ring;
  return clipToCentre(createRegularRing(centre, getReach(), 64), centre, findNeighbours);
}

/** Returns the direction from a place to each of some others, in radians. */
function listBearings(place: Vector3, others: readonly Vector3[]): number[] {
  const [east, north] = getEastAndNorth(place);
  return others.map((other) => Math.atan2(dot(other, east), dot(other, north)));
}

/** Tells whether there are centres on all sides of a place. */
function isSurrounded(place: Vector3, findNeighbours: NeighbourSearch): boolean {
  const bearings = listBearings(place, findNeighbours(place, 2 * USUAL_NEIGHBOURS)).sort((a, b) => a - b);
  return bearings.every((bearing, i) => (bearings[i + 1] ?? bearings[0] + 2 * Math.PI) - bearing < Math.PI);
}

/**
 * Returns the spacing of the centres round one. That is the distance to the third nearest or, where they lie in rows,
 * to the nearest in another row. It is 0 if there is no other centre.
 */
function measureSpacing(centre: Vector3, findNeighbours: NeighbourSearch): number {
  let third = centre;
  for (const count of [USUAL_NEIGHBOURS / 2, MAX_NEIGHBOURS]) {
    const neighbours = findNeighbours(centre, count);
    const bearings = listBearings(centre, neighbours);
    const across = bearings.findIndex((bearing) => Math.abs(Math.sin(bearing - bearings[0])) > Math.SQRT1_2);
    third = neighbours.slice(0, 3).at(-1) ?? centre;
    if (across >= 0) return measureChord(across > 2 ? neighbours[across] : third, centre);
  }
  return measureChord(third, centre);
}

/**
 * Returns how far from a centre its value holds. That is as far as the corners of its Voronoi cell that lie among the
 * centres, so that there are no holes between them, and otherwise most of a spacing.
 *
 * @param isScattered - Whether the centres lie at random, so that a wide gap between them is chance and not a coast.
 */
export function measureReach(centre: Vector3, isScattered: boolean, findNeighbours: NeighbourSearch): number {
  const neighbours = findNeighbours(centre, 12);
  if (neighbours.length === 0) return 0;
  // A centre that lies far from all the others would otherwise paint most of the way to them.
  const cap = (isScattered ? 8 : 4) * measureSpacing(neighbours[0], findNeighbours);
  const spacing = Math.min(cap, measureSpacing(centre, findNeighbours));
  const twelfth = measureChord(neighbours[neighbours.length - 1], centre);
  const limit = Math.min(MAX_REACH, 2 * cap, Math.max(1.25 * spacing, (isScattered ? 2 : 0.7) * twelfth));
  let reach = Math.min(MAX_REACH, OPEN_REACH * spacing);
  for (const corner of clipToCentre(createRegularRing(centre, 1.01 * limit, 4), centre, findNeighbours)) {
    const distance = measureChord(corner, centre);
    if (distance > reach && distance <= limit && isSurrounded(corner, findNeighbours)) reach = distance;
  }
  return reach;
}
