// The projection of an OpenLayers or Leaflet map may be any function of the page's, which cannot be sent to a worker. So
// the page works out where some points of each tile lie on the Earth, and the worker interpolates between them.

import { type Vector3, vectorToLonLat } from "../../grid/surfaces.js";
import type { Box, Grid, Point } from "../../model/grid.js";

/**
 * Where the pixels of a tile lie on the Earth. It is a quadtree of squares, of which the first is the whole tile. Places
 * are unit vectors, since those interpolate across the antimeridian and the poles as they do anywhere else.
 */
export interface TilePlaces {
  /** For each square, the index of the first of its four quarters, or 0 if it is not split. They go row by row. */
  readonly quarters: Uint32Array;
  /** For each square that is not split, the vectors at its four corners, row by row. They are NaN off the map. */
  readonly corners: Float64Array;
  /** A place, and the angle from it, in radians, within which the whole tile lies. */
  readonly cap: { readonly centre: Vector3; readonly angularRadius: number };
  /** The code of the map's coordinate system, such as `EPSG:27700`, and the tile's extent in it. */
  readonly crsName: string;
  readonly box: Box;
}

/** The numbers in `corners` for each square. */
export const NUMBERS_PER_SQUARE = 12;
/** Two definitions of one code may differ by a datum shift, which is less than this many metres or feet. */
const MAX_DATUM_SHIFT = 2000;

/** Returns the longitude and latitude at fractions of the square whose corners start at `offset`. */
export function interpolateCorners(corners: ArrayLike<number>, offset: number, across: number, down: number): Point {
  const blend = (at: number): number =>
    (corners[at] * (1 - across) + corners[at + 3] * across) * (1 - down) +
    (corners[at + 6] * (1 - across) + corners[at + 9] * across) * down;
  return vectorToLonLat([blend(offset), blend(offset + 1), blend(offset + 2)]);
}

/** Returns the place at fractions of a tile's width and height, or null off the map. It extrapolates beyond the tile. */
export function findPlace({ quarters, corners }: TilePlaces, across: number, down: number): Point | null {
  let [square, x, y] = [0, across, down];
  while (quarters[square] > 0) {
    const [column, row] = [x < 0.5 ? 0 : 1, y < 0.5 ? 0 : 1];
    [square, x, y] = [quarters[square] + 2 * row + column, 2 * x - column, 2 * y - row];
  }
  const place = interpolateCorners(corners, square * NUMBERS_PER_SQUARE, x, y);
  return Number.isNaN(place[0]) ? null : place;
}

/**
 * If the map is in a grid's own projected coordinate system, returns the function from fractions of a tile to those
 * coordinates. Going through WGS 84 would move the grid by the difference between the page's datum shift and ours. A
 * page may also give the code other units or axes than EPSG does, so the two definitions are compared at two points.
 */
export function findSharedCoordinates(
  places: TilePlaces,
  { crsName, nativeSpace }: Grid,
): ((across: number, down: number) => Point) | undefined {
  if (crsName !== places.crsName || nativeSpace.unit === "°") return undefined;
  const [left, bottom, right, top] = places.box;
  const toCoordinates = (across: number, down: number): Point => [
    left + across * (right - left),
    top - down * (top - bottom),
  ];
  const agrees = (fraction: number): boolean => {
    const [place, [x, y]] = [findPlace(places, fraction, fraction), toCoordinates(fraction, fraction)];
    const own = place && nativeSpace.fromLonLat(...place);
    return own !== null && Math.hypot(own[0] - x, own[1] - y) < MAX_DATUM_SHIFT;
  };
  return agrees(0) && agrees(1) ? toCoordinates : undefined;
}
