import { loadMapProjection } from "../../grid/map-projections.js";
import { isProjected } from "../../grid/surfaces.js";
import type { Cache } from "../../store/cache.js";
import { gatherSlice } from "../../warp/gather.js";
import { prefetchTileBlocks, runWhenIdle } from "./prefetch.js";
import type { Smoothing } from "./smoothing.js";
import { getTilePlan, getTilePlanKey, type TilePlan, type VariableTile } from "./tile-plan.js";

/** The physical values under the pixels of a tile. */
export interface TileValues {
  /** One plane of pixels after another, with NaN for no data. It is null if the tile misses the data. */
  readonly values: Float32Array | null;
  /** Whether any of the values is not NaN. */
  readonly hasData: boolean;
}

/** One tile of one slice of a variable. */
export interface SliceTile extends VariableTile {
  /** The slice's index along every dimension, with 0 for x and y. */
  readonly index: readonly number[];
  readonly smoothing?: Smoothing;
}

async function gatherTile(
  cache: Cache,
  slices: readonly SliceTile[],
  plans: readonly TilePlan[],
  exaggeration: number | undefined,
  signal: AbortSignal,
): Promise<TileValues> {
  if (plans.every(({ values }) => values.length === 0)) return { values: null, hasData: false };
  const pixelCount = slices[0].tile.size ** 2;
  const values = new Float32Array(pixelCount * (slices.length + (exaggeration ? 1 : 0))).fill(Number.NaN);
  const getPlane = (plane: number): Float32Array => values.subarray(plane * pixelCount, (plane + 1) * pixelCount);
  await Promise.all(
    slices.map(({ drawable, index }, plane) => {
      const level = drawable.levels[plans[plane].level];
      return gatherSlice(level, plans[plane], index, getPlane(plane), { signal, onBlock: level.markFetched });
    }),
  );
  if (slices[0].smoothing) {
    const { smoothTile } = await import("./smoothing.js");
    await Promise.all(slices.map((slice, plane) => smoothTile(cache, slice, slice.index, getPlane(plane), signal)));
  }
  if (exaggeration) {
    const { computeHillshade } = await import("./hillshade.js");
    const shade = await computeHillshade(cache, slices[0], slices[0].index, getPlane(0), exaggeration, signal);
    getPlane(slices.length).set(shade);
  }
  return { values, hasData: values.some((value) => !Number.isNaN(value)) };
}

/** Reads one tile of each of some slices. With `exaggeration`, one more plane holds the hillshade of the first. */
export async function readTileValues(
  cache: Cache,
  slices: readonly SliceTile[],
  exaggeration: number | undefined,
  signal: AbortSignal,
): Promise<TileValues> {
  const { surface } = slices[0].tile;
  if (isProjected(surface)) await loadMapProjection(surface);
  const plan = (): Promise<TilePlan[]> => Promise.all(slices.map((slice) => getTilePlan(cache, slice)));
  const gather = (plans: TilePlan[]): Promise<TileValues> => gatherTile(cache, slices, plans, exaggeration, signal);
  if (slices.every((slice) => cache.has(getTilePlanKey(slice)))) return gather(await plan());
  // The lookups for a screen of tiles take as long as a round trip, so they are computed while the blocks travel.
  const prefetches = slices.map((slice) => prefetchTileBlocks(slice, slice.index, signal));
  const [values] = await Promise.all([runWhenIdle(plan, signal).then(gather), ...prefetches]);
  return values;
}
