import type { Box } from "../../model/grid.js";
import { getTileRectangle, intersectRectangles } from "../../render/viewport/tiling.js";
import { getTileKey, type Rectangle, type Tile } from "../../worker/tiles/tile.js";
import type { HostView } from "../core/layer-controller.js";
import { type HostPlane, toSquareRectangle } from "./host-plane.js";

/** What a canvas shows of a map. The canvas is never rotated against the map's coordinates. */
export interface PlaneView {
  readonly plane: HostPlane;
  /** The extent that the whole canvas covers, in the map's coordinates. */
  readonly extent: Box;
  /** The size of the canvas in its own pixels, and how many of those there are to a CSS pixel. */
  readonly width: number;
  readonly height: number;
  readonly pixelRatio: number;
  /** The extent to which the layer is limited. */
  readonly clip?: Box;
  /** Whether to draw in the copies of the world, if the map has any. */
  readonly isRepeating: boolean;
}

/** The zoom level and the size of some tiles. */
export type Tiling = Pick<Tile, "z" | "size">;

/** The part of one copy of the world that is in view, and how far east of the first copy it is drawn. */
export interface WorldCopy {
  readonly rectangle: Rectangle;
  readonly shift: number;
}

const USUAL_TILE_SIZE = 256;
const MIN_TILE_SIZE = 16;
/** On a dense screen, tiles have at most about this many pixels in view, which bounds their memory. */
const MAX_TILED_PIXELS = 3840 * 2160;
/** While the map zooms, tiles are kept until they are drawn this many times too large or too small. */
const MAX_STRETCH_WHILE_MOVING = 1.5;
/** At most this many copies of the world are drawn on each side of the middle one. */
const MAX_COPIES = 32;
const WHOLE_SQUARE: Rectangle = { left: 0, top: 0, right: 1, bottom: 1 };

/** Returns how many pixels the tiles of a view have for each CSS pixel. */
function chooseTileDensity({ width, height, pixelRatio }: PlaneView): number {
  return Math.min(pixelRatio, Math.max(1, pixelRatio * Math.sqrt(MAX_TILED_PIXELS / (width * height))));
}

/** Returns the tiling that gives the surface's square a number of pixels along its side, or barely more. */
function toTiling(squarePixels: number): Tiling {
  const z = Math.max(0, Math.round(Math.log2(squarePixels / USUAL_TILE_SIZE)));
  // The small allowance keeps rounding errors from changing the size as the map pans.
  return { z, size: Math.max(MIN_TILE_SIZE, Math.ceil(squarePixels / 2 ** z - 0.01)) };
}

/**
 * Chooses tiles whose pixels are as large as the canvas's, or barely smaller. Finer ones could need a finer overview,
 * which is four times the download. While the map moves, give the tiling that is in use, so that it seldom changes.
 */
export function chooseExactTiling(view: PlaneView, inUse?: Tiling): Tiling {
  const { plane, extent, width, height, pixelRatio } = view;
  const cssPixelsPerUnit = Math.max(width / (extent[2] - extent[0]), height / (extent[3] - extent[1])) / pixelRatio;
  const squarePixels = plane.side * cssPixelsPerUnit * chooseTileDensity(view);
  const stretch = inUse ? squarePixels / (inUse.size * 2 ** inUse.z) : Infinity;
  return inUse && Math.max(stretch, 1 / stretch) < MAX_STRETCH_WHILE_MOVING ? inUse : toTiling(squarePixels);
}

/** Lists the copies of the world that a view shows, in fractions of the surface's square. */
export function listWorldCopies({ plane, extent, clip, isRepeating }: PlaneView): WorldCopy[] {
  const whole = toSquareRectangle(plane, extent);
  const visible = clip ? intersectRectangles(whole, toSquareRectangle(plane, clip)) : whole;
  if (!visible) return [];
  const world = plane.world ? toSquareRectangle(plane, plane.world) : WHOLE_SQUARE;
  const period = world.right - world.left;
  const findCopy = (x: number): number => (plane.world && isRepeating ? Math.floor((x - world.left) / period) : 0);
  const middle = findCopy((visible.left + visible.right) / 2);
  const first = Math.max(findCopy(visible.left), middle - MAX_COPIES);
  const last = Math.min(findCopy(visible.right), middle + MAX_COPIES);
  return Array.from({ length: last - first + 1 }, (_, at) => (first + at) * period).flatMap((shift) => {
    const rectangle = intersectRectangles(world, {
      ...visible,
      left: visible.left - shift,
      right: visible.right - shift,
    });
    return rectangle ? { rectangle, shift } : [];
  });
}

/** Returns the tiles in view, nearest to its centre first. Each is listed once, however many copies of the world show it. */
function listTiles(view: PlaneView, copies: readonly WorldCopy[], tiling: Tiling): Tile[] {
  const [{ plane }, count] = [view, 2 ** tiling.z];
  const whole = toSquareRectangle(plane, view.extent);
  const found = new Map<string, { tile: Tile; distance: number }>();
  for (const { rectangle, shift } of copies) {
    for (let y = Math.floor(rectangle.top * count); y < rectangle.bottom * count; y++) {
      for (let x = Math.floor(rectangle.left * count); x < rectangle.right * count; x++) {
        const tile = plane.locate({ surface: plane.surface, ...tiling, x, y });
        if (!tile) continue;
        const { left, top, right, bottom } = getTileRectangle(tile);
        const across = left + right + 2 * shift - whole.left - whole.right;
        found.set(getTileKey(tile), { tile, distance: Math.hypot(across, top + bottom - whole.top - whole.bottom) });
      }
    }
  }
  return [...found.values()].sort((a, b) => a.distance - b.distance).map(({ tile }) => tile);
}

/** Returns what a layer has to read for a view. */
export function findTilesInView(view: PlaneView, tiling: Tiling): HostView {
  const [copies, density] = [listWorldCopies(view), chooseTileDensity(view)];
  const [first] = copies;
  return {
    tiles: listTiles(view, copies, tiling),
    // An automatic stretch comes from this rectangle. Across the edge of the world, it takes the tiles' whole width.
    rectangle: copies.length > 1 ? { ...first.rectangle, left: 0, right: 1 } : first?.rectangle,
    listPlainTiles: () => listTiles(view, copies, toTiling((tiling.size * 2 ** tiling.z) / Math.max(1, density))),
  };
}
