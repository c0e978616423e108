// Describes a map tile to the warp: where its pixels lie, which level it shows, and which blocks that takes.

import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import { mercatorXToLon, mercatorYToLat } from "../../crs/web-mercator.js";
import { findMapProjection, loadMapProjection } from "../../grid/map-projections.js";
import { angleBetween, fromNativeSquare, isProjected, lonLatToVector, vectorToLonLat } from "../../grid/surfaces.js";
import type { Grid, Point } from "../../model/grid.js";
import type { Cache } from "../../store/cache.js";
import { createApproximateLookup } from "../../warp/approximate-lookup.js";
import { estimatePlanBytes, type GatherPlan, planGather } from "../../warp/gather-plan.js";
import { chooseLevel, measureCellsPerPixel } from "../../warp/level-choice.js";
import type { PixelBox, PixelToPlane, WarpLookup } from "../../warp/lookup.js";
import { createRowLookup } from "../../warp/row-lookup.js";
import type { Drawable } from "./drawable.js";
import { findDataPixels, getTileKey, globeTileToVector, isNearFootprint, type Tile } from "./tile.js";
import { findPlace, findSharedCoordinates } from "./tile-places.js";

/** How far outside its footprint a grid is still projected. It must exceed the spacing of the lookup's lattice. */
const FOOTPRINT_MARGIN_PIXELS = 64;
/** The size of a pixel varies across a tile of a projected surface, so there the margin is at least this wide. */
const PROJECTED_MARGIN_DEGREES = 10;
/** An overview's cell may be this many tile pixels wide before the next finer level is read. */
const MAX_CELL_WIDTH_PIXELS = 1.25;
/** The size of a pixel is measured at these fractions of the width and the height of the data's box in the tile. */
const PROBE_FRACTIONS = [0.1, 0.3, 0.5, 0.7, 0.9];
/** If none of those is on the map, as in a tile at its edge, these are tried. */
const FINE_PROBE_FRACTIONS = Array.from({ length: 17 }, (_, step) => step / 16);

/** One tile of one variable. */
export interface VariableTile {
  readonly drawable: Drawable;
  /** The variable in whose coordinates a native tile lies. It may be another one than `drawable`. */
  readonly base: Drawable;
  readonly tile: Tile;
}

/** Which cells of which blocks a tile shows. It holds for every slice, so it is kept across time steps and bands. */
export interface TilePlan extends GatherPlan {
  readonly level: number;
}

/**
 * Returns whether native coordinates of `base` apply to `drawable` as they are, with no trip through longitude and
 * latitude. That is so for the same variable, and for a base that is not georeferenced.
 */
export function sharesNativeCoordinates(drawable: Drawable, base: Drawable): boolean {
  return drawable === base || base.levels[0].grid.radius === 0;
}

function pixelToSurface({ x, y, z, size }: Tile, pixelX: number, pixelY: number): Point {
  return [(x + (pixelX + 0.5) / size) / 2 ** z, (y + (pixelY + 0.5) / size) / 2 ** z];
}

/** Returns the longitude and latitude under a position in a tile, where whole numbers are pixel centres. */
export function pixelToLonLat({ tile, base }: VariableTile, x: number, y: number): Point | null {
  if (tile.places) return findPlace(tile.places, (x + 0.5) / tile.size, (y + 0.5) / tile.size);
  if (tile.surface === "globe")
    return vectorToLonLat(globeTileToVector(tile, (x + 0.5) / tile.size, (y + 0.5) / tile.size));
  const onSurface = pixelToSurface(tile, x, y);
  if (tile.surface === "mercator") return [mercatorXToLon(onSurface[0]), mercatorYToLat(onSurface[1])];
  const { nativeSpace } = base.levels[0].grid;
  return tile.surface === "native"
    ? nativeSpace.toLonLat(fromNativeSquare(nativeSpace.box, onSurface))
    : (findMapProjection(tile.surface)?.inverse(onSurface) ?? null);
}

/** Returns the arc between a pixel and the one to its right, in degrees. */
function measurePixelDegrees(target: VariableTile, x: number, y: number): number {
  const [a, b] = [pixelToLonLat(target, x, y), pixelToLonLat(target, x + 1, y)];
  return a && b ? angleBetween(lonLatToVector(a), lonLatToVector(b)) * DEGREES_PER_RADIAN : Infinity;
}

/**
 * Returns the mapping from a tile's pixels to the plane of `grid`, which is the grid of one of the variable's levels.
 */
export function createPixelToPlane(target: VariableTile, grid: Grid): PixelToPlane {
  const { drawable, base, tile } = target;
  if (tile.surface === "native" && sharesNativeCoordinates(drawable, base)) {
    const { box } = base.levels[0].grid.nativeSpace;
    return (x, y) => grid.nativeSpace.toPlane(fromNativeSquare(box, pixelToSurface(tile, x, y)));
  }
  const toShared = tile.places && findSharedCoordinates(tile.places, grid);
  if (toShared) return (x, y) => grid.nativeSpace.toPlane(toShared((x + 0.5) / tile.size, (y + 0.5) / tile.size));
  // Far from its own area, a projection can give any point at all, so places far from the footprint are left out.
  // In Web Mercator, `findDataPixels` has already done that, and a global grid in degrees needs no such care.
  const footprint = drawable.levels[0].grid.footprint();
  const isGlobalInDegrees = grid.nativeSpace.unit === "°" && footprint.east - footprint.west >= 360;
  const isOtherProjection = isProjected(tile.surface) || tile.places !== undefined;
  const marginDegrees =
    tile.surface === "mercator" || (isOtherProjection && isGlobalInDegrees)
      ? Infinity
      : Math.max(
          isOtherProjection ? PROJECTED_MARGIN_DEGREES : 0,
          FOOTPRINT_MARGIN_PIXELS * measurePixelDegrees(target, tile.size / 2, tile.size / 2),
        );
  return (x, y) => {
    const lonLat = pixelToLonLat(target, x, y);
    return lonLat && (marginDegrees === Infinity || isNearFootprint(footprint, lonLat, marginDegrees))
      ? grid.toPlane(lonLat[0], lonLat[1])
      : null;
  };
}

/** Returns the level that a tile shows and the pixels that the data may cover, or undefined if it misses the data. */
export function chooseTileLevel(target: VariableTile): { level: number; box: PixelBox } | undefined {
  const { drawable, base, tile } = target;
  const { levels } = drawable;
  const finest = levels[0].grid;
  const box = findDataPixels(tile, finest.footprint(), drawable === base ? finest.nativeSpace.box : undefined);
  if (!box || levels.length === 1) return box && { level: 0, box };
  const { left, top, right, bottom } = box;
  const measure = (fractions: readonly number[]): number | undefined => {
    const probes = fractions.flatMap((down) =>
      fractions.map((across): Point => [left + across * (right - left), top + down * (bottom - top)]),
    );
    return measureCellsPerPixel(finest, createPixelToPlane(target, finest), probes);
  };
  const cellsPerPixel = measure(PROBE_FRACTIONS) ?? measure(FINE_PROBE_FRACTIONS) ?? Infinity;
  return { level: chooseLevel(levels, cellsPerPixel * MAX_CELL_WIDTH_PIXELS ** 2), box };
}

/** Returns the lookup of a grid in degrees on a map with straight parallels, which is quick to make row by row. */
function createWorldMapLookup(tile: Tile, grid: Grid, toPlane: PixelToPlane, box: PixelBox): WarpLookup | undefined {
  const { measureWidth } = findMapProjection(tile.surface) ?? {};
  if (!measureWidth || grid.nativeSpace.unit !== "°") return undefined;
  const toPixel = (fraction: number): number => (fraction * 2 ** tile.z - tile.x) * tile.size - 0.5;
  return createRowLookup(grid, toPlane, [tile.size, tile.size], box, (y) => {
    const width = measureWidth(pixelToSurface(tile, 0, y)[1]);
    return width > 0 ? [toPixel(0.5 - width / 2), toPixel(0.5 + width / 2)] : undefined;
  });
}

/** Returns the level that a tile shows and the cell under each of its pixels, or undefined if it misses the data. */
export function createTileLookup(target: VariableTile): { level: number; lookup: WarpLookup } | undefined {
  const chosen = chooseTileLevel(target);
  if (!chosen) return undefined;
  const { level, box } = chosen;
  const { grid } = target.drawable.levels[level];
  const { size } = target.tile;
  const mayHoldCells = (x: number, y: number, radius: number): boolean => {
    const lonLat = grid.hasCellNear && pixelToLonLat(target, x, y);
    return (lonLat && grid.hasCellNear?.(lonLat[0], lonLat[1], radius * measurePixelDegrees(target, x, y))) ?? false;
  };
  const toPlane = createPixelToPlane(target, grid);
  const lookup =
    createWorldMapLookup(target.tile, grid, toPlane, box) ??
    createApproximateLookup(grid, toPlane, [size, size], box, mayHoldCells);
  return { level, lookup };
}

/** Returns the key under which the cache holds a tile's plan. */
export function getTilePlanKey({ drawable, base, tile }: VariableTile): string {
  return `${drawable.id}${base.id}${getTileKey(tile)}`;
}

/** Returns a tile's plan, from the cache if it is there. A tile that misses the data has a plan with no blocks. */
export function getTilePlan(cache: Cache, target: VariableTile): Promise<TilePlan> {
  return cache.get(getTilePlanKey(target), async () => {
    if (isProjected(target.tile.surface)) await loadMapProjection(target.tile.surface);
    const { level = 0, lookup } = createTileLookup(target) ?? {};
    const plan = lookup ? planGather(target.drawable.levels[level], lookup) : { values: [], mask: [] };
    return { value: { ...plan, level }, bytes: estimatePlanBytes(plan) };
  });
}
