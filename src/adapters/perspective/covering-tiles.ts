import { latToMercatorY, lonToMercatorX } from "../../crs/web-mercator.js";
import type { Point } from "../../model/grid.js";
import { getTileRectangle } from "../../render/viewport/tiling.js";
import type { Rectangle, Tile } from "../../worker/tiles/tile.js";
import type { ClipPoint, PerspectiveCamera } from "./perspective-camera.js";
import { findSurfacePart, mapLattice, POLAR_FACES } from "./surface-parts.js";

/** The widths of a tile, as in `chooseTiling`. */
const [SMALL_TILE, LARGE_TILE] = [256, 363];
const MAX_ZOOM = 30;
/** MapLibre and deck.gl draw at most this many copies of the world on each side of the one at the centre. */
const SIDE_COPIES = 3;
/** A view that would have more tiles than this gets coarser ones, which bounds its memory. A 4K screen has up to 280. */
const MAX_TILES = 320;
/** Where the ground is seen at a slant, a tile's pixel has the area of the screen's, but is at most this many long. */
const MAX_PIXEL_LENGTH = 1.4;
/** Near the horizon, a tile that is thinner than this many pixels on the screen is not divided further. */
const MIN_THICKNESS = 16;

/**
 * Returns whether a convex patch is wholly beyond one edge of the view. The true surface may bulge from the patch by
 * `bulge` radii of the globe, which is `clipBulge` in clip space.
 */
function isOutOfView(corners: readonly ClipPoint[], bulge: number, clipBulge: number): boolean {
  const isBeyond = (axis: number, sign: number): boolean =>
    corners.every((point) => sign * point[axis] - point[3] > clipBulge);
  return (
    [0, 1, 2].some((axis) => isBeyond(axis, 1) || isBeyond(axis, -1)) || corners.every((point) => point[4] < -bulge)
  );
}

/** Returns the greatest length that a unit of the globe's space has in x, y or w of clip space, doubled for x ± w. */
function measureClipScale({ globe }: PerspectiveCamera): number {
  const measureRow = (row: number): number =>
    globe ? Math.hypot(globe.matrix[row], globe.matrix[4 + row], globe.matrix[8 + row]) : 0;
  return 2 * Math.max(...[0, 1, 3].map(measureRow));
}

/** Returns the pixels along each side that a patch needs if it is stretched `scale` times. */
function measurePatch(corners: readonly ClipPoint[], { size }: PerspectiveCamera, scale: number): number {
  // A patch that reaches behind the camera has no size on the screen.
  if (corners.some((point) => point[3] <= 0)) return Infinity;
  const [a, b, c, d] = corners.map(
    ([x, y, , w]): Point => [(scale * size.width * x) / (2 * w), (scale * size.height * y) / (2 * w)],
  );
  const across = [0, 1].map((axis) => (b[axis] - a[axis] + d[axis] - c[axis]) / 2);
  const down = [0, 1].map((axis) => (c[axis] - a[axis] + d[axis] - b[axis]) / 2);
  const area = Math.abs(across[0] * down[1] - across[1] * down[0]);
  const length = Math.max(Math.hypot(...across), Math.hypot(...down));
  return area < MIN_THICKNESS * length ? 0 : Math.max(Math.sqrt(area), length / MAX_PIXEL_LENGTH);
}

/** Returns the pixels that a tile needs along each side, and its distance from the centre, if any of it is in view. */
function measureTile(
  camera: PerspectiveCamera,
  tile: Tile,
  copy: number,
  pixelRatio: number,
): { pixels: number; distance: number } | undefined {
  const part = findSurfacePart(camera, tile.surface, getTileRectangle(tile), copy);
  if (!part) return undefined;
  const { left, top, right, bottom } = part.rectangle;
  const [width, height] = [right - left, bottom - top];
  // The part is measured in square patches, so a narrow part of a polar cap is widened.
  const side = Math.max(width, height);
  const steps = camera.globe && side > 1 / 8 ? 8 : 4;
  const points = mapLattice({ left, top, right: left + side, bottom: top + side }, steps, part.project);
  const bulge = camera.globe ? ((2 * Math.PI * side) / steps) ** 2 / 4 : 0;
  const clipBulge = bulge * measureClipScale(camera);
  let [pixels, distance] = [-1, Infinity];
  for (let patch = 0; patch < steps * steps; patch++) {
    const first = patch + Math.floor(patch / steps);
    const corners = [0, 1, steps + 1, steps + 2].map((offset) => points[first + offset]);
    if (isOutOfView(corners, bulge, clipBulge)) continue;
    pixels = Math.max(pixels, measurePatch(corners, camera, (pixelRatio * steps) / (side * 2 ** tile.z)));
    distance = Math.min(distance, Math.hypot(corners[0][0], corners[0][1]) / Math.abs(corners[0][3]));
  }
  return pixels < 0 ? undefined : { pixels, distance };
}

/** The tiles in view, nearest to the centre first, and the copies of the world in which they are. */
export interface CoveringTiles {
  readonly tiles: Tile[];
  readonly copies: number[];
}

/**
 * Descends the quadtree of each copy of the world until a tile's pixels are no larger than the screen's, so a tilted
 * view has coarser tiles towards its horizon. `pixelRatio` is the pixels of a tile for each CSS pixel.
 */
export function findCoveringTiles(camera: PerspectiveCamera, pixelRatio: number): CoveringTiles {
  const found: { tile: Tile; distance: number }[] = [];
  const copies = new Set<number>();
  // The copies of the world share their tiles, so a tile is as fine as the nearest copy needs.
  const visit = (tile: Tile, candidates: readonly number[]): void => {
    const seen = candidates.flatMap((copy) => {
      const measured = measureTile(camera, tile, copy, pixelRatio);
      return measured ? { copy, ...measured } : [];
    });
    if (seen.length === 0 || found.length > MAX_TILES) return;
    const [pixels, inView] = [Math.max(...seen.map((one) => one.pixels)), seen.map(({ copy }) => copy)];
    const { z, x, y } = tile;
    if (pixels > LARGE_TILE && z < MAX_ZOOM) {
      for (const at of [0, 1, 2, 3]) visit({ ...tile, z: z + 1, x: 2 * x + (at & 1), y: 2 * y + (at >> 1) }, inView);
      return;
    }
    // Rounding must not make the tiles of a whole zoom level differ in size.
    const sized = { ...tile, size: pixels > SMALL_TILE + 0.01 ? LARGE_TILE : SMALL_TILE };
    found.push({ tile: sized, distance: Math.min(...seen.map(({ distance }) => distance)) });
    for (const copy of inView) copies.add(copy);
  };
  const root = { z: 0, x: 0, y: 0, size: SMALL_TILE };
  visit({ ...root, surface: "mercator" }, camera.globe ? [0] : camera.copies);
  for (const face of POLAR_FACES) visit({ ...root, surface: "globe", x: face }, [0]);
  if (found.length > MAX_TILES) return findCoveringTiles(camera, pixelRatio / Math.SQRT2);
  const sorted = found.sort((a, b) => a.distance - b.distance);
  return { tiles: sorted.map(({ tile }) => tile), copies: [...copies] };
}

/** Lists the copies of the world that a map which repeats may draw, given the x of its centre. */
export function listWorldCopies(centreX: number): number[] {
  return Array.from({ length: 2 * SIDE_COPIES + 1 }, (_, at) => Math.floor(centreX) + at - SIDE_COPIES);
}

/** Converts the bounds of a flat map's view, in degrees, to the rectangle that an automatic range is taken from. */
export function toViewRectangle([west, south, east, north]: readonly number[]): Rectangle {
  const copy = Math.floor(lonToMercatorX(west));
  const [left, right] = [west, east].map((lon) => lonToMercatorX(lon) - copy);
  return { left, top: latToMercatorY(north), right, bottom: latToMercatorY(south) };
}
