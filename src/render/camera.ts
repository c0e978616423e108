import { latAt, lonAt, MAX_LATITUDE, wrapLongitude, xAt, yAt } from "../geo/mercator.js";
import type { Bounds, Point } from "../model/grid.js";
import type { Tile } from "../reader/tile.js";

/** As in deck.gl: the world is 512 pixels wide at zoom 0. */
export interface Camera {
  readonly zoom: number;
  readonly lat: number;
  readonly lon: number;
}

/** CSS pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Shares of the Web Mercator square. x runs past 0 and 1 into the world's copies. */
export interface Rectangle {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

export const MIN_ZOOM = -2;
export const MAX_ZOOM = 26;
const WORLD_PIXELS = 512;
/** Mercator gives the poles half its height, so a fit to the whole Earth leaves out what lies beyond this. */
const GLOBAL_FIT_LATITUDE = 72;

export function clampCamera({ zoom, lat, lon }: Camera): Camera {
  const within = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));
  return { zoom: within(zoom, MIN_ZOOM, MAX_ZOOM), lat: within(lat, -MAX_LATITUDE, MAX_LATITUDE), lon };
}

/** Centres some bounds, as large as leaves `margin` pixels free on each side. */
export function fitCamera({ west, south, east, north }: Bounds, size: Size, margin: Size): Camera {
  const goesRound = east - west >= 359;
  const isGlobal = goesRound && south < -GLOBAL_FIT_LATITUDE && north > GLOBAL_FIT_LATITUDE;
  const [top, bottom] = isGlobal ? [yAt(GLOBAL_FIT_LATITUDE), yAt(-GLOBAL_FIT_LATITUDE)] : [yAt(north), yAt(south)];
  const room = (side: keyof Size): number => Math.max(size[side] - 2 * margin[side], size[side] / 2, 1);
  const across = (goesRound ? size.width : room("width")) / (xAt(east) - xAt(west));
  const zoom = Math.log2(Math.min(across, room("height") / (bottom - top)) / WORLD_PIXELS);
  return clampCamera({ zoom, lat: latAt((top + bottom) / 2), lon: wrapLongitude((west + east) / 2) });
}

export function rectangleInView({ zoom, lat, lon }: Camera, { width, height }: Size): Rectangle {
  const world = WORLD_PIXELS * 2 ** zoom;
  const [x, y, across, down] = [xAt(wrapLongitude(lon)), yAt(lat), width / world / 2, height / world / 2];
  return { left: x - across, top: y - down, right: x + across, bottom: y + down };
}

/** The place under a screen position, or undefined above or below the map. */
export function lonLatAt(camera: Camera, size: Size, [x, y]: Point): Point | undefined {
  const { left, top, right, bottom } = rectangleInView(camera, size);
  const down = top + ((bottom - top) * y) / size.height;
  if (down < 0 || down > 1) return undefined;
  return [wrapLongitude(lonAt(left + ((right - left) * x) / size.width)), latAt(down)];
}

export function rectangleOf({ z, x, y }: Tile): Rectangle {
  const count = 2 ** z;
  return { left: x / count, top: y / count, right: (x + 1) / count, bottom: (y + 1) / count };
}

export function overlapOf(a: Rectangle, b: Rectangle): Rectangle | undefined {
  const [left, top] = [Math.max(a.left, b.left), Math.max(a.top, b.top)];
  const [right, bottom] = [Math.min(a.right, b.right), Math.min(a.bottom, b.bottom)];
  return left < right && top < bottom ? { left, top, right, bottom } : undefined;
}

/**
 * The tiles that a view needs, centre first. A tile's pixel is never larger than the screen's, which keeps a cell's
 * edge within a pixel of its place. Sizes go in half octaves, so that it is never much smaller either.
 */
export function tilesInView(camera: Camera, size: Size): Tile[] {
  const halfOctaves = Math.max(-2, Math.ceil(2 * camera.zoom - 1e-9));
  const z = Math.floor(halfOctaves / 2) + 1;
  const side = halfOctaves % 2 === 0 ? 256 : 363;
  const count = 2 ** z;
  const { left, top, right, bottom } = rectangleInView(camera, size);
  const found: { column: number; y: number; distance: number }[] = [];
  for (let y = Math.max(0, Math.floor(top * count)); y < Math.min(count, bottom * count); y++) {
    const first = Math.floor(left * count);
    for (let column = first; column < Math.min(right * count, first + count); column++) {
      const distance = Math.hypot(column + 0.5 - ((left + right) / 2) * count, y + 0.5 - ((top + bottom) / 2) * count);
      found.push({ column, y, distance });
    }
  }
  return found
    .sort((a, b) => a.distance - b.distance)
    .map(({ column, y }) => ({ z, x: ((column % count) + count) % count, y, size: side }));
}
