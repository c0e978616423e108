import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import { latToMercatorY, lonToMercatorX, wrapLongitude } from "../../crs/web-mercator.js";
import { findMapProjection, type MapProjection } from "../../grid/map-projections.js";
import {
  angleBetween,
  cubeFaceToVector,
  type Surface,
  toNativeSquare,
  type Vector3,
  vectorToLonLat,
} from "../../grid/surfaces.js";
import type { Bounds, Box, Footprint, Point } from "../../model/grid.js";
import type { PixelBox } from "../../warp/lookup.js";
import type { TilePlaces } from "./tile-places.js";

/**
 * A tile of the map. At zoom `z`, a surface's square is cut into 2^z by 2^z tiles, and `x` and `y` say which this is.
 */
export interface Tile {
  readonly surface: Surface;
  readonly z: number;
  readonly x: number;
  readonly y: number;
  /** Its width and height in pixels. */
  readonly size: number;
  /** Where its pixels lie, if its surface is that of another map library. */
  readonly places?: TilePlaces;
}

/** A rectangle in fractions of a surface's square. In Web Mercator, x runs past 0 and 1 into copies of the world. */
export interface Rectangle {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** A footprint is computed from samples, and the true edge can bulge between them by this fraction of its size. */
const FOOTPRINT_MARGIN = 0.03;
/** Bounds are projected at this many steps from west to east, and as many from south to north. */
const BOUNDS_STEPS = 24;

/** Where each footprint lies in the projection that it was last drawn in. It is undefined if it may be anywhere. */
const projectedFootprints = new WeakMap<Footprint, { projection: MapProjection; rectangle: Rectangle | undefined }>();

/** Returns text that identifies a tile. */
export function getTileKey({ surface, z, x, y, size }: Tile): string {
  return `${surface}/${z}/${x}/${y}@${size}`;
}

/** Returns the point of the cube at fractions of a globe tile's width and height. */
export function globeTileToVector({ z, x, y }: Tile, across: number, down: number): Vector3 {
  const count = 2 ** z;
  return cubeFaceToVector(Math.floor(x / count), ((x % count) + across) / count, (y + down) / count);
}

/** Returns a globe tile's centre, and the angle from it, in radians, within which the whole tile lies. */
export function computeBoundingCap(tile: Tile): { centre: Vector3; angularRadius: number } {
  const centre = globeTileToVector(tile, 0.5, 0.5);
  return {
    centre,
    angularRadius: Math.max(
      ...[0, 1, 2, 3].map((at) => angleBetween(centre, globeTileToVector(tile, at & 1, at >> 1))),
    ),
  };
}

/** Returns whether a place may be within some degrees of a grid. It always may if the footprint is only an estimate. */
export function isNearFootprint(
  { west, south, east, north, isComplete }: Footprint,
  [lon, lat]: Point,
  degrees: number,
): boolean {
  if (!isComplete) return true;
  const latMargin =
    degrees + FOOTPRINT_MARGIN * Math.max(north - south, (east - west) * Math.cos(lat / DEGREES_PER_RADIAN));
  if (lat < south - latMargin || lat > north + latMargin) return false;
  const lonMargin = latMargin / Math.cos(Math.min(90, Math.abs(lat) + latMargin) / DEGREES_PER_RADIAN);
  return Math.abs(wrapLongitude(lon - (west + east) / 2)) <= (east - west) / 2 + lonMargin;
}

/** Returns where a grid's extent lies on its own native square. */
export function toNativeRectangle(box: Box): Rectangle {
  const [[left, top], [right, bottom]] = [toNativeSquare(box, [box[0], box[3]]), toNativeSquare(box, [box[2], box[1]])];
  return { left, top, right, bottom };
}

function toMercatorRectangle({ west, south, east, north }: Footprint): Rectangle {
  return {
    left: lonToMercatorX(west),
    top: latToMercatorY(north),
    right: lonToMercatorX(east),
    bottom: latToMercatorY(south),
  };
}

/** Returns places at a lattice of points across some bounds. Those of all longitudes start opposite `meridian`. */
export function sampleBounds({ west, south, east, north }: Bounds, meridian: number): Point[] {
  const firstLon = east - west >= 360 ? meridian - 180 : west;
  const fractions = Array.from({ length: BOUNDS_STEPS + 1 }, (_, step) => step / BOUNDS_STEPS);
  return fractions.flatMap((up) =>
    fractions.map((across): Point => [firstLon + (east - west) * across, south + (north - south) * up]),
  );
}

/**
 * Returns the rectangle round those of some places that project within `radius` of the square's centre along each axis,
 * with one such place, and whether they all do. Returns undefined if none does.
 */
export function projectExtent(
  projection: MapProjection,
  places: readonly (Point | null)[],
  radius = 0.5,
): (Rectangle & { place: Point; isWhole: boolean }) | undefined {
  const found = places.flatMap((place) => {
    const point = place && projection.forward(place);
    return place && point?.every((part) => Math.abs(part - 0.5) <= radius) ? { place, point } : [];
  });
  if (found.length === 0) return undefined;
  const [xs, ys] = [0, 1].map((axis) => found.map(({ point }) => point[axis]));
  const [left, top, right, bottom] = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
  return { left, top, right, bottom, place: found[found.length >> 1].place, isWhole: found.length === places.length };
}

/** Returns the rectangle round a footprint in a projection, unless it is so large that samples may miss a part. */
function findProjectedFootprint(projection: MapProjection, footprint: Footprint): Rectangle | undefined {
  if (projectedFootprints.get(footprint)?.projection !== projection) {
    const found = footprint.isComplete
      ? projectExtent(projection, sampleBounds(footprint, projection.meridian))
      : undefined;
    const isSmall = found?.isWhole && Math.max(found.right - found.left, found.bottom - found.top) < 1 / 4;
    projectedFootprints.set(footprint, { projection, rectangle: isSmall ? found : undefined });
  }
  return projectedFootprints.get(footprint)?.rectangle;
}

/**
 * Returns the pixels of a tile that a variable may cover, or undefined if it misses the tile. `nativeBox` is the
 * variable's extent in its own coordinates. Give it only if the native surface is that of this variable.
 */
export function findDataPixels(tile: Tile, footprint: Footprint, nativeBox?: Box): PixelBox | undefined {
  const whole = { left: 0, top: 0, right: tile.size, bottom: tile.size };
  const cap = tile.surface === "globe" ? computeBoundingCap(tile) : tile.places?.cap;
  if (cap) {
    return isNearFootprint(footprint, vectorToLonLat(cap.centre), cap.angularRadius * DEGREES_PER_RADIAN)
      ? whole
      : undefined;
  }
  if (tile.surface === "native") return nativeBox ? findRectanglePixels(tile, toNativeRectangle(nativeBox), 0) : whole;
  const projection = findMapProjection(tile.surface);
  const rectangle = projection
    ? findProjectedFootprint(projection, footprint)
    : footprint.isComplete && toMercatorRectangle(footprint);
  return rectangle ? findRectanglePixels(tile, rectangle, FOOTPRINT_MARGIN) : whole;
}

/** Returns the pixels of a tile that lie under a rectangle, once that is padded by a fraction of its size. */
function findRectanglePixels({ z, x, y, size }: Tile, area: Rectangle, padding: number): PixelBox | undefined {
  const margin = padding * Math.max(area.right - area.left, area.bottom - area.top);
  const toPixelRange = (from: number, to: number, origin: number): [number, number] => [
    Math.max(0, Math.floor(((from - margin) * 2 ** z - origin) * size)),
    Math.min(size, Math.ceil(((to + margin) * 2 ** z - origin) * size)),
  ];
  const [top, bottom] = toPixelRange(area.top, area.bottom, y);
  // A rectangle that crosses the antimeridian also shows at the square's other edge.
  const spans = [-1, 0, 1]
    .map((copy) => toPixelRange(area.left + copy, area.right + copy, x))
    .filter(([from, to]) => from < to);
  if (top >= bottom || spans.length === 0) return undefined;
  return { left: Math.min(...spans.map(([from]) => from)), top, right: Math.max(...spans.map(([, to]) => to)), bottom };
}
