import type { Rectangle, Tile } from "../../worker/tiles/tile.js";
import { getTileRectangle, intersectRectangles } from "../viewport/tiling.js";
import type { LoadedTile } from "./tile-set.js";

/** The physical values at the two ends of a colour scale. */
export type ValueRange = readonly [min: number, max: number];

/** An automatic stretch leaves out this fraction of the values at each end. */
const CLIPPED_FRACTION = 0.02;
/** Pixels are skipped evenly, so that about this many of the tiles' pixels are sampled. */
const MAX_SAMPLES = 50_000;
/** If that finds fewer values than this, the data is sparse and may have been missed, so every pixel is read. */
const MIN_SAMPLES = 100;

/**
 * Returns the parts of a tile that are in view. In Web Mercator, the view may reach into the copies of the world either
 * side.
 */
function findVisibleParts(tile: Tile, view: Rectangle | undefined): Rectangle[] {
  const whole = getTileRectangle(tile);
  const isRepeating = tile.surface === "mercator";
  return (isRepeating ? [-1, 0, 1] : [0]).flatMap((worldCopy) => {
    if (!view) return whole;
    // A view that is wider than the world is cut to one world, so that no pixel counts twice.
    const right = isRepeating ? Math.min(view.right, view.left + 1) : view.right;
    return intersectRectangles(whole, { ...view, left: view.left + worldCopy, right: right + worldCopy }) ?? [];
  });
}

/**
 * Returns an even sample of the finite values of one plane that are in view, sorted. With no `view`, whole tiles are
 * sampled.
 */
export function sampleVisibleValues(
  tiles: readonly LoadedTile[],
  plane: number,
  view: Rectangle | undefined,
): Float32Array {
  const collect = (spacing: number): number[] => {
    const samples: number[] = [];
    for (const { tile, values } of tiles) {
      if (!values) continue;
      const whole = getTileRectangle(tile);
      const toPixel = (position: number, origin: number): number =>
        Math.round((position - origin) * 2 ** tile.z * tile.size);
      for (const part of findVisibleParts(tile, view)) {
        const [left, right] = [toPixel(part.left, whole.left), toPixel(part.right, whole.left)];
        const [top, bottom] = [toPixel(part.top, whole.top), toPixel(part.bottom, whole.top)];
        for (let y = top; y < bottom; y += spacing) {
          const rowOffset = (plane * tile.size + y) * tile.size;
          for (let x = left; x < right; x += spacing)
            if (Number.isFinite(values[rowOffset + x])) samples.push(values[rowOffset + x]);
        }
      }
    }
    return samples;
  };
  const pixelCount = tiles.reduce((total, { tile, values }) => total + (values ? tile.size ** 2 : 0), 0);
  const thinned = collect(Math.ceil(Math.sqrt(pixelCount / MAX_SAMPLES)));
  return Float32Array.from(thinned.length < MIN_SAMPLES ? collect(1) : thinned).sort();
}

/** Rounds a range outward to some digits of its width, which keeps legends and links short. An empty one is widened. */
export function roundOutward(min: number, max: number, digits = 3): ValueRange {
  if (min === max) return min === 0 ? [0, 1] : roundOutward(min - Math.abs(min) / 10, max + Math.abs(max) / 10);
  const unit = 10 ** (Math.floor(Math.log10(max - min)) + 1 - digits);
  // `toPrecision` removes the binary noise of the product, and adding 0 turns -0 into 0.
  const fromUnits = (count: number): number => Number((count * unit).toPrecision(12)) + 0;
  // The tolerance keeps a float32 that is just off a round number from moving a whole unit.
  return [fromUnits(Math.floor(min / unit + 1e-3)), fromUnits(Math.ceil(max / unit - 1e-3))];
}

/**
 * Returns the range from the 2nd to the 98th percentile of some sorted values, as xarray's `robust=True` does, or their
 * whole range if those two are equal. A log scale uses only the values above 0. Returns undefined if there are none.
 */
export function computeRobustRange(
  sortedValues: Float32Array,
  isLog: boolean,
  clippedFraction = CLIPPED_FRACTION,
): ValueRange | undefined {
  const sorted = isLog ? sortedValues.filter((value) => value > 0) : sortedValues;
  if (sorted.length === 0) return undefined;
  const last = sorted.length - 1;
  const clipped = Math.floor(last * clippedFraction);
  const isMostlyConstant = sorted[clipped] === sorted[last - clipped];
  const [min, max] = isMostlyConstant ? [sorted[0], sorted[last]] : [sorted[clipped], sorted[last - clipped]];
  if (!isLog) return roundOutward(min, max);
  // Each end is rounded to three digits of its own. It is moved outward first, so that the rounding does not cut into
  // the range.
  return [Number((min * 0.995).toPrecision(3)), Number((max * 1.01).toPrecision(3))];
}
