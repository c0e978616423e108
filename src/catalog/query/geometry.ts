import { RasterLensError } from "../../model/error.js";
import { asList, asNumber, asObject } from "../../model/text/json.js";
import type { Bbox, Item } from "../types.js";

/** A GeoJSON position, in WGS 84 degrees. */
export type LonLatPair = readonly [lon: number, lat: number];

/**
 * One part of an item's geometry. A polygon has a path for each ring, the outer one first. A line or a point has one
 * path.
 */
export interface FootprintPart {
  readonly paths: readonly (readonly LonLatPair[])[];
  readonly isPolygon: boolean;
}

/** The members of an item that say where it is. */
export type ItemFootprint = Pick<Item, "geometry" | "bbox">;

/** Reads a STAC `bbox`, which has four numbers, or six with heights. Returns undefined for anything else. */
function toBbox2d(value: unknown): Bbox | undefined {
  if (!Array.isArray(value) || !value.every(Number.isFinite)) return undefined;
  if (value.length === 6) return [value[0], value[1], value[3], value[4]];
  return value.length === 4 ? [value[0], value[1], value[2], value[3]] : undefined;
}

/** Returns a query's `bbox` as four numbers, and throws if it is not a box on the Earth. */
export function checkBbox(value: unknown): Bbox {
  const box = toBbox2d(value);
  if (box && box[1] <= box[3] && box.every((degrees, at) => Math.abs(degrees) <= (at % 2 ? 90 : 180))) return box;
  const advice = "Give west, south, east and north in degrees, within ±180 and ±90, and south before north.";
  throw new RasterLensError("bad-selection", `${JSON.stringify(value)} is not a bounding box. ${advice}`);
}

/** Returns the two halves of a box that crosses the antimeridian. Any other box is returned whole. */
export function splitAtAntimeridian([west, south, east, north]: Bbox): Bbox[] {
  if (west <= east) return [[west, south, east, north]];
  return [
    [west, south, 180, north],
    [-180, south, east, north],
  ];
}

/** Returns whether two boxes share a point. Either may cross the antimeridian. */
export function bboxesIntersect(one: Bbox, other: Bbox): boolean {
  if (one[1] > other[3] || one[3] < other[1]) return false;
  const [a, b] = [one, other].map(([west, , east]) => [west, east < west ? east + 360 : east]);
  return [0, -360, 360].some((shift) => a[0] + shift <= b[1] && a[1] + shift >= b[0]);
}

/** Returns the corners of a box as a closed, anticlockwise ring. */
export function bboxToRing([west, south, east, north]: Bbox): LonLatPair[] {
  return [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
    [west, south],
  ];
}

/** Reads a list of numbers, which a catalog that was made from a table may have as text. Anything else gives NaN. */
function parseCoordinates(value: unknown): number[] {
  return asList(value).map((coordinate) => asNumber(coordinate) ?? Number.NaN);
}

function parsePositions(value: unknown): LonLatPair[] {
  return asList(value)
    .map(parseCoordinates)
    .filter((at): at is [number, number] => Number.isFinite(at[0] + at[1]));
}

function splitGeometry(geometry: unknown): FootprintPart[] {
  const { type, coordinates, geometries } = asObject(geometry);
  if (type === "GeometryCollection") return asList(geometries).flatMap(splitGeometry);
  const parts = String(type).startsWith("Multi") ? asList(coordinates) : [coordinates];
  const isPolygon = String(type).endsWith("Polygon");
  const getPaths = (part: unknown) => (isPolygon ? asList(part) : [String(type).endsWith("Point") ? [part] : part]);
  return parts
    .map((part) => ({ paths: getPaths(part).map(parsePositions), isPolygon }))
    .filter(({ paths }) => paths[0]?.length);
}

/**
 * Repairs a footprint that crosses the antimeridian, by adding 360 to its negative longitudes. GeoJSON asks for such a
 * geometry to be cut in two (RFC 7946, section 3.1.9), but many catalogs do not cut it, and it then seems to go the
 * long way round the Earth.
 */
function unwrapLongitudes(part: FootprintPart, bbox: Bbox | undefined): FootprintPart {
  const [outer] = part.paths;
  const [south, north] = findMinMax(outer.map(([, lat]) => lat));
  const bboxCrosses = bbox !== undefined && bbox[0] > bbox[2];
  // A band that really goes round the Earth also has edges of over 180 degrees. But it is taller than a scene, and
  // those edges end at the antimeridian or very near it.
  const maxJumpLon = bboxCrosses || north - south < 5 ? 180 : 179.9;
  const hasJump = outer.some(([lon], at) => {
    const [previousLon] = outer[at - 1] ?? outer[at];
    return Math.abs(lon - previousLon) > 180 && Math.max(Math.abs(lon), Math.abs(previousLon)) < maxJumpLon;
  });
  const isNearAntimeridian = north - south <= 30 && outer.every(([lon]) => Math.abs(lon) > 150);
  if (!hasJump || !(bboxCrosses || isNearAntimeridian)) return part;
  return { ...part, paths: part.paths.map((path) => path.map(([lon, lat]) => [lon < 0 ? lon + 360 : lon, lat])) };
}

/** Returns the parts of an item's geometry, or of its `bbox` if it has no geometry. Longitudes may exceed 180. */
export function getFootprintParts(item: ItemFootprint): FootprintPart[] {
  const parts = splitGeometry(item.geometry);
  const box = toBbox2d(parseCoordinates(item.bbox));
  if (parts.length > 0) return parts.map((part) => unwrapLongitudes(part, box));
  return box ? splitAtAntimeridian(box).map((part) => ({ paths: [bboxToRing(part)], isPolygon: true })) : [];
}

/** Returns the least and the greatest of some numbers. Unlike `Math.min(...values)`, it takes a list of any length. */
export function findMinMax(values: readonly number[]): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];
}

/** Clips the segment to the box along each axis (Liang-Barsky), and tests whether any of it is left. */
function segmentIntersectsBbox(from: LonLatPair, to: LonLatPair, box: Bbox): boolean {
  let [enter, leave] = [0, 1];
  for (const axis of [0, 1]) {
    const step = to[axis] - from[axis];
    const [low, high] = [box[axis] - from[axis], box[axis + 2] - from[axis]];
    if (step === 0 && (low > 0 || high < 0)) return false;
    if (step === 0) continue;
    enter = Math.max(enter, Math.min(low / step, high / step));
    leave = Math.min(leave, Math.max(low / step, high / step));
  }
  return enter <= leave;
}

/** Returns the longitudes at which a parallel enters and leaves a polygon, from west to east. */
export function findParallelCrossings({ paths, isPolygon }: FootprintPart, lat: number): number[] {
  const crossings = (isPolygon ? paths : []).flatMap((ring) =>
    ring.flatMap(([x, y], at) => {
      const [nextX, nextY] = ring[(at + 1) % ring.length];
      return y > lat === nextY > lat ? [] : x + ((lat - y) / (nextY - y)) * (nextX - x);
    }),
  );
  return crossings.sort((a, b) => a - b);
}

/** Returns whether a point is inside a polygon, by the even-odd rule. A line or a point contains nothing. */
export function containsPoint(part: FootprintPart, [lon, lat]: LonLatPair): boolean {
  return findParallelCrossings(part, lat).filter((crossing) => lon < crossing).length % 2 === 1;
}

function partIntersectsBbox(part: FootprintPart, box: Bbox): boolean {
  const crossed = part.paths.some((path) =>
    path.some((from, at) => segmentIntersectsBbox(from, path[at + 1] ?? from, box)),
  );
  return crossed || containsPoint(part, [box[0], box[1]]);
}

/** Returns whether an item's geometry itself, and not just its bounding box, shares a point with a box. */
export function footprintIntersectsBbox(item: ItemFootprint, bbox: Bbox): boolean {
  const boxes = splitAtAntimeridian(bbox).flatMap(([w, s, e, n]) =>
    [0, 360, -360].map((shift): Bbox => [w + shift, s, e + shift, n]),
  );
  return getFootprintParts(item).some((part) => boxes.some((box) => partIntersectsBbox(part, box)));
}

/**
 * Returns the smallest box around some boxes, or undefined if there are none. It leaves out the widest gap in
 * longitude, so it crosses the antimeridian if that makes it narrower.
 */
export function mergeBboxes(boxes: readonly Bbox[]): Bbox | undefined {
  const parts = boxes.flatMap(splitAtAntimeridian).sort((a, b) => a[0] - b[0]);
  if (parts.length === 0) return undefined;
  let [west, east] = findMinMax(parts.flatMap((box) => [box[0], box[2]]));
  const [south, north] = findMinMax(parts.flatMap((box) => [box[1], box[3]]));
  let widestGap = 360 - (east - west);
  let coveredToLon = west;
  for (const [from, , to] of parts) {
    if (from - coveredToLon > widestGap) [widestGap, west, east] = [from - coveredToLon, from, coveredToLon];
    coveredToLon = Math.max(coveredToLon, to);
  }
  return [west, south, east, north];
}

/** Returns the bounding box of an item's footprint, or undefined if it has no location. */
export function computeItemBbox(item: ItemFootprint): Bbox | undefined {
  return mergeBboxes(
    getFootprintParts(item).map(({ paths: [outer] }) => {
      const [west, east] = findMinMax(outer.map(([lon]) => lon));
      const [south, north] = findMinMax(outer.map(([, lat]) => lat));
      if (east - west >= 360) return [-180, south, 180, north];
      const wrapLon = (lon: number) => (Math.abs(lon) > 180 ? lon - Math.sign(lon) * 360 : lon);
      return [wrapLon(west), south, wrapLon(east), north];
    }),
  );
}
