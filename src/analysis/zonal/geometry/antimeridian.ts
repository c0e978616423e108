import type { Crs } from "../../../crs/crs.js";
import type { Point } from "../../../model/grid.js";
import { computeSignedArea, type FlatRing } from "./rings.js";

/** An edge whose ends differ by more longitude than this is always taken as a short one across the antimeridian. */
const ALWAYS_CROSSES_DEGREES = 270;
/** A ring that goes all the way round is taken to enclose a pole if all its corners are beyond this latitude. */
const POLAR_LATITUDE = 45;
/**
 * A reprojected edge counts as straight if its middle is within this of the straight line. It is about a centimetre.
 */
const STRAIGHT_TOLERANCE_DEGREES = 1e-7;
/** A reprojected edge that is longer than this is split however straight it seems. */
const MAX_SEGMENT_DEGREES = 0.5;
/** The number of times that a reprojected edge may be split in two. */
const MAX_SPLIT_DEPTH = 12;

/**
 * How an edge of over 180° was understood: as a short one across the antimeridian, or as the long one that was written.
 */
export type WideEdgeReading = "crosses-antimeridian" | "as-written";

/** Returns `lon` plus the multiple of 360° that brings it closest to `referenceLon`. */
export const unwrapLongitude = (lon: number, referenceLon: number): number =>
  lon - 360 * Math.round((lon - referenceLon) / 360);

/**
 * Turns a line of unwrapped longitudes, whose last point is its first place again, into a ring. If its ends are a whole
 * turn apart it goes round a pole, and it is closed along the pole of the hemisphere in which it mostly lies.
 */
export function closeLine(line: readonly Point[]): FlatRing {
  const [first, last] = [line[0], line[line.length - 1]];
  if (Math.abs(last[0] - first[0]) < 180) return line.slice(0, -1).flat();
  // This is twice the integral of latitude over longitude. With the direction of travel, its sign gives the hemisphere.
  const integral = line.slice(1).reduce((sum, [lon, lat], i) => sum + (lon - line[i][0]) * (lat + line[i][1]), 0);
  const poleLat = integral * (last[0] - first[0]) < 0 ? -90 : 90;
  return [...line.flat(), last[0], poleLat, first[0], poleLat];
}

/**
 * Returns a ring whose longitudes run on past 180° where it crosses the antimeridian.
 *
 * GeoJSON asks for such a polygon to be cut in two (RFC 7946, 3.1.9), but many tools just go from 170 to -170. So an
 * edge of over 180° may be meant either way round the world. If there is one, `wideEdge` tells how it was understood.
 */
export function unwrapRing(corners: readonly Point[], isHole: boolean): { ring: FlatRing; wideEdge?: WideEdgeReading } {
  // Edge i runs from corner i to corner i + 1.
  const getLon = (corner: number): number => corners[(corner + corners.length) % corners.length][0];
  const getLonSpan = (edge: number): number => Math.abs(getLon(edge + 1) - getLon(edge));
  // The top or bottom of a box that spans all longitudes, or that ends at ±180°, is wide on purpose. It is known by the
  // edge before or after it, which runs along a meridian.
  const isBoxEdge = (edge: number): boolean => {
    const turnsAtWorldEdge = (corner: number, neighbour: number): boolean =>
      getLon(corner) === getLon(neighbour) && (Math.abs(getLon(corner)) === 180 || getLonSpan(edge) >= 360);
    return turnsAtWorldEdge(edge, edge - 1) || turnsAtWorldEdge(edge + 1, edge + 2);
  };
  const wideEdges = new Set([...corners.keys()].filter((edge) => getLonSpan(edge) > 180 && !isBoxEdge(edge)));
  const asWritten = corners.flat();
  if (wideEdges.size === 0) return { ring: asWritten };

  let lonShift = 0;
  const unwrapped = [...corners, corners[0]].map(([lon, lat], corner): Point => {
    if (wideEdges.has(corner - 1)) lonShift += unwrapLongitude(lon, getLon(corner - 1)) - lon;
    return [lon + lonShift, lat];
  });
  const wouldEnclosePole = Math.abs(lonShift) > 180;
  const isPolar = [1, -1].some((sign) => corners.every(([, lat]) => sign * lat > POLAR_LATITUDE));
  // An outer ring should run anticlockwise, so one that runs clockwise as written is meant the other way round the
  // world.
  const isClockwise = computeSignedArea(asWritten) < 0;
  const crossesAntimeridian =
    [...wideEdges].some((edge) => getLonSpan(edge) > ALWAYS_CROSSES_DEGREES) ||
    (wouldEnclosePole ? isPolar : isClockwise !== isHole);
  return crossesAntimeridian
    ? { ring: closeLine(unwrapped), wideEdge: "crosses-antimeridian" }
    : { ring: asWritten, wideEdge: "as-written" };
}

/**
 * Converts a ring from a coordinate system to WGS 84, with unwrapped longitudes. An edge that is straight in the system
 * is curved in degrees, so it is split until its parts are straight. Returns undefined if a point cannot be converted.
 */
export function unprojectRing(ring: FlatRing, crs: Crs): FlatRing | undefined {
  const getCorner = (i: number): Point => [ring[i % ring.length], ring[(i + 1) % ring.length]];
  const first = crs.inverse(getCorner(0));
  if (!first) return undefined;
  const line: Point[] = [first];

  /** Extends `line`, which ends at `from`, as far as `to`. Returns false if a point cannot be converted. */
  function appendEdge(from: Point, to: Point, depth: number): boolean {
    const midpoint: Point = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
    const [start, middle, end] = [line[line.length - 1], crs.inverse(midpoint), crs.inverse(to)];
    if (!middle || !end) return false;
    const middleLon = unwrapLongitude(middle[0], start[0]);
    const endLon = unwrapLongitude(end[0], middleLon);
    const errorDegrees = Math.hypot(middleLon - (start[0] + endLon) / 2, middle[1] - (start[1] + end[1]) / 2);
    // An edge across the equator or a central meridian can bend like an S, whose middle is on the straight line.
    const isLong = Math.hypot(endLon - start[0], end[1] - start[1]) > MAX_SEGMENT_DEGREES;
    if ((errorDegrees > STRAIGHT_TOLERANCE_DEGREES || isLong) && depth < MAX_SPLIT_DEPTH)
      return appendEdge(from, midpoint, depth + 1) && appendEdge(midpoint, to, depth + 1);
    line.push([endLon, end[1]]);
    return true;
  }

  for (let i = 0; i < ring.length; i += 2) if (!appendEdge(getCorner(i), getCorner(i + 2), 0)) return undefined;
  return closeLine(line);
}
