import { LruMap } from "../../array/lru-map.js";
import { WGS84_DATUM } from "../../crs/definition.js";
import type { PointTransform, Transformation } from "../../crs/transformation.js";
import type { Surface } from "../../grid/surfaces.js";
import type { Box, Point } from "../../model/grid.js";
import { getTileRectangle } from "../../render/viewport/tiling.js";
import { getTileKey, type Rectangle, type Tile } from "../../worker/tiles/tile.js";
import { locateTile } from "./locate-tile.js";

/** The projected coordinates of a Leaflet or OpenLayers map, with x to the right and y up, and how they are tiled. */
export interface HostPlane {
  readonly surface: Surface;
  /** The side of the surface's square, in the map's units. Its centre is the origin of the coordinates. */
  readonly side: number;
  /** The extent of one world, if the map repeats to the east and west. */
  readonly world?: Box;
  /** Returns a tile with all that the worker needs in order to place it, or undefined if it is off the map. */
  locate(tile: Tile): Tile | undefined;
}

/** A projection that the page can compute. */
export interface HostProjection {
  /** The map library's name for it, which may be an EPSG code. */
  readonly code: string;
  /** From WGS 84 degrees to the map's coordinates, and back. Either may throw, or give NaN, where it has no result. */
  readonly forward: (lonLat: Point) => ArrayLike<number> | null;
  readonly inverse: (point: Point) => ArrayLike<number> | null;
  readonly isInDegrees: boolean;
  readonly world?: Box;
}

/** These sides hold any false easting, in metres or in feet, and leave a double enough digits for a millimetre. */
const PROJECTED_SIDE = 2 ** 29;
const DEGREES_SIDE = 2 ** 11;
const LOCATED_TILE_BYTES = 16 * 2 ** 20;
const EQUATOR_METRES = 2 * Math.PI * WGS84_DATUM.a;

/** EPSG:3857, which the worker computes for itself. */
export const WEB_MERCATOR_PLANE: HostPlane = {
  surface: "mercator",
  side: EQUATOR_METRES,
  world: [-EQUATOR_METRES / 2, -EQUATOR_METRES / 2, EQUATOR_METRES / 2, EQUATOR_METRES / 2],
  locate: (tile) => tile,
};

/** EPSG:4326 with longitude as x, which the worker also computes for itself. */
export const LON_LAT_PLANE: HostPlane = {
  surface: "lonlat@0",
  side: 360,
  world: [-180, -90, 180, 90],
  locate: (tile) => tile,
};

/** Converts an extent in a map's coordinates to fractions of its surface's square. */
export function toSquareRectangle({ side }: HostPlane, [left, bottom, right, top]: Box): Rectangle {
  return { left: 0.5 + left / side, top: 0.5 - top / side, right: 0.5 + right / side, bottom: 0.5 - bottom / side };
}

/** Converts fractions of a surface's square to an extent in its map's coordinates. */
function toPlaneBox({ side }: Pick<HostPlane, "side">, { left, top, right, bottom }: Rectangle): Box {
  return [(left - 0.5) * side, (0.5 - bottom) * side, (right - 0.5) * side, (0.5 - top) * side];
}

function toSafeTransform(transform: HostProjection["forward"]): PointTransform {
  return (point) => {
    try {
      const result = transform(point);
      return result && Number.isFinite(result[0] + result[1]) ? [result[0], result[1]] : null;
    } catch {
      return null;
    }
  };
}

let planeCount = 0;

/** Returns the plane of any other projection. Layers should share it, as it remembers where its tiles lie. */
export function createHostPlane({ code, forward, inverse, isInDegrees, world }: HostProjection): HostPlane {
  const transformation: Transformation = { forward: toSafeTransform(forward), inverse: toSafeTransform(inverse) };
  const side = isInDegrees ? DEGREES_SIDE : PROJECTED_SIDE;
  const located = new LruMap<string, Tile | undefined>(LOCATED_TILE_BYTES);
  return {
    surface: `host-${++planeCount}`,
    side,
    world,
    locate(tile) {
      const key = getTileKey(tile);
      if (located.has(key)) return located.get(key);
      const box = toPlaneBox({ side }, getTileRectangle(tile));
      const places = locateTile(transformation, box, tile.size);
      const result = places && { ...tile, places: { ...places, crsName: code, box } };
      located.set(key, result, 1024 + (places?.corners.byteLength ?? 0));
      return result;
    },
  };
}
