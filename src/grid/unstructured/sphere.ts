// Geometry on the unit sphere, for cells whose edges are arcs of great circles.

import { DEGREES_PER_RADIAN, WGS84_DATUM } from "../../crs/definition.js";
import type { CellOutline } from "../../model/grid.js";
import { dot, type Vector3, vectorToLonLat } from "../surfaces.js";

/** The corners of a polygon, as unit vectors. The last corner joins the first. */
export type SphericalRing = readonly Vector3[];

const ECCENTRICITY_SQUARED = 1 - (WGS84_DATUM.b / WGS84_DATUM.a) ** 2;

/** Returns `a` plus a multiple of `b`. */
export function addScaledVector(a: Vector3, b: Vector3, times: number): Vector3 {
  return [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];
}

/** Returns the unit vector in the direction of a vector. */
export function normalize(vector: Vector3): Vector3 {
  const length = Math.sqrt(dot(vector, vector));
  return [vector[0] / length, vector[1] / length, vector[2] / length];
}

/** Returns the straight distance between two unit vectors. Unless they are far apart, that is the angle in radians. */
export function measureChord(a: Vector3, b: Vector3): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}

/** Returns the unit vectors that point east and north from a place. At a pole they are any two at right angles. */
export function getEastAndNorth([x, y, z]: Vector3): [east: Vector3, north: Vector3] {
  const radius = Math.sqrt(x * x + y * y);
  const cosine = radius > 0 ? x / radius : 1;
  const sine = radius > 0 ? y / radius : 0;
  return [
    [-sine, cosine, 0],
    [-z * cosine, -z * sine, radius],
  ];
}

/** Returns the signed area of a triangle on the unit sphere, by Van Oosterom and Strackee's formula for a solid angle. */
export function computeSphericalExcess(a: Vector3, b: Vector3, c: Vector3): number {
  // The triple product is taken of differences, so that a tiny triangle keeps its precision.
  const u = addScaledVector(b, a, -1);
  const v = addScaledVector(c, a, -1);
  const tripleProduct = dot(a, [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]);
  return 2 * Math.atan2(tripleProduct, 1 + dot(a, b) + dot(b, c) + dot(c, a));
}

/**
 * Returns the square metres of WGS 84 in a steradian of longitude and latitude, at a latitude with this sine. That is
 * the product of the ellipsoid's two radii of curvature.
 */
export function getSquareMetresPerSteradian(latitudeSine: number): number {
  return (WGS84_DATUM.b / (1 - ECCENTRICITY_SQUARED * latitudeSine ** 2)) ** 2;
}

/** Returns the area of a ring on WGS 84, in square metres, whichever way round it runs. */
export function measureRingArea(ring: SphericalRing): number {
  let area = 0;
  for (let i = 2; i < ring.length; i++) {
    const middle = normalize(addScaledVector(addScaledVector(ring[0], ring[i - 1], 1), ring[i], 1));
    area += computeSphericalExcess(ring[0], ring[i - 1], ring[i]) * getSquareMetresPerSteradian(middle[2]);
  }
  return Math.abs(area);
}

/** Returns the part of a ring that is nearer to one place than to another, by a step of Sutherland and Hodgman's clip. */
export function clipToNearerSide(ring: SphericalRing, near: Vector3, far: Vector3): SphericalRing {
  const sides = ring.map((corner) => measureChord(corner, far) ** 2 - measureChord(corner, near) ** 2);
  if (sides.every((side) => side >= 0)) return ring;
  const kept: Vector3[] = [];
  for (let i = 0, previous = ring.length - 1; i < ring.length; previous = i++) {
    if (sides[previous] >= 0 !== sides[i] >= 0)
      kept.push(normalize(interpolate(ring[previous], ring[i], sides[previous] / (sides[previous] - sides[i]))));
    if (sides[i] >= 0) kept.push(ring[i]);
  }
  return kept;
}

function interpolate(from: Vector3, to: Vector3, fraction: number): Vector3 {
  return addScaledVector(from, addScaledVector(to, from, -1), fraction);
}

/** Returns the outline of a ring. */
export function ringToOutline(ring: SphericalRing): CellOutline {
  return {
    edgeCount: ring.length,
    locate: (edge, fraction) => vectorToLonLat(interpolate(ring[edge], ring[(edge + 1) % ring.length], fraction)),
  };
}

/** Returns the angle in degrees between two unit vectors that are a straight distance apart. */
export function chordToDegrees(chord: number): number {
  return 2 * Math.asin(Math.min(1, chord / 2)) * DEGREES_PER_RADIAN;
}
