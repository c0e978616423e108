// Presents a source as a cube on another grid. It copies stored values by nearest neighbour, one tile at a time.
import { copyOverlap, createFillBlock, forEachBlock } from "../../array/blocks.js";
import type { SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { findBlockRange, replaceAxes, selectAxes, splitByBlocks } from "../../array/blockwise/windows.js";
import { forEachConcurrently } from "../../array/concurrency.js";
import { computeOffset, computeStrides, iterateIndices, product } from "../../array/shape.js";
import { type Cube, type CubeBatch, toPlaneWindow } from "../../formats/writing/cube.js";
import { allocate, type Stored } from "../../model/data-type.js";
import { RasterLensError } from "../../model/error.js";
import type { Grid } from "../../model/grid.js";
import type { Window } from "../../model/selection.js";
import { Cache } from "../../store/cache.js";
import { createExactLookup } from "../../warp/exact-lookup.js";
import { forEachPixel, narrowToSlices } from "../../warp/gather.js";
import { type BlockPixels, estimatePlanBytes, planGather } from "../../warp/gather-plan.js";
import type { PixelToPlane } from "../../warp/lookup.js";

const TILE_SIDE = 512;
/** One tile is copied while the blocks of the next arrive. */
const TILES_AT_ONCE = 2;
/** The lookups of about 30 tiles are kept, so that an output of up to that size is projected once for all its slices. */
const PLAN_CACHE_BYTES = 64 * 2 ** 20;

/** What a warped cube is made from. */
export interface CubeWarp {
  readonly level: SpatialLevel & { readonly grid: Grid };
  /** The selection, in the source's own order of axes. Only its axes other than y and x are used. */
  readonly window: Window;
  /** The number of the output's rows and columns. */
  readonly planeShape: readonly number[];
  readonly toPlane: PixelToPlane;
  /** Returns the value of an output cell with no data, for an index along each of the source's dimensions. */
  fillAt(index: readonly number[]): Stored | undefined;
  /** Whether a mask marks the cells that have no data, which is needed if a slice has no fill. */
  readonly hasMask: boolean;
}

/** The source of each cell of a tile. */
interface TileSources {
  readonly blocks: readonly BlockPixels[];
  /** This is 0 for a cell that lies outside the source, or under its mask. */
  readonly hasData: Uint8Array;
}

async function planTile({ level, toPlane }: CubeWarp, tile: Window, signal?: AbortSignal) {
  const [[top, left], [height, width]] = [tile.start, tile.shape];
  const lookup = createExactLookup(level.grid, (x, y) => toPlane(left + x, top + y), [width, height]);
  const plan = planGather(level, lookup);
  const hasData = new Uint8Array(width * height).map((_, pixel) => (lookup.columns[pixel] < 0 ? 0 : 255));
  const { mask } = level;
  if (mask) {
    const applyMask = async (pixels: BlockPixels, blockSignal: AbortSignal): Promise<void> => {
      const block = await mask.readBlock([pixels.blockRow, pixels.blockColumn], blockSignal);
      const { data, strides } = block ?? createFillBlock(mask);
      forEachPixel(pixels, [0, strides[1], strides[0]], (pixel, offset) => {
        if (data[offset] === 0) hasData[pixel] = 0;
      });
    };
    await forEachBlock(mask, plan.mask, applyMask, signal);
  }
  return { value: { blocks: plan.values, hasData }, bytes: estimatePlanBytes(plan) + hasData.length };
}

/** Returns the values of a tile for some slices, in C order. Each block is read once for all the slices that it holds. */
async function gatherTile(warp: CubeWarp, { blocks, hasData }: TileSources, slices: Window, signal?: AbortSignal) {
  const { otherAxes, xAxis, yAxis } = warp.level;
  const values = narrowToSlices(warp.level, warp.window);
  const target = allocate(values.dataType, product(slices.shape) * hasData.length);
  const cells: Record<number, Stored> = target;
  const sliceStrides = computeStrides(slices.shape).map((stride) => stride * hasData.length);
  const locateSlice = (slice: readonly number[]): number =>
    computeOffset(slice, sliceStrides) - computeOffset(slices.start, sliceStrides);
  const toIndex = (slice: readonly number[]): readonly number[] =>
    replaceAxes({ start: values.shape.map(() => 0), shape: values.shape }, otherAxes, { ...slices, start: slice })
      .start;

  const sliceBlockShape = otherAxes.map((axis) => values.blockShape[axis]);
  function* listReads(): Generator<[Window, BlockPixels]> {
    for (const { window } of splitByBlocks(slices, sliceBlockShape))
      for (const pixels of blocks) yield [window, pixels];
  }
  async function copyBlock([part, pixels]: [Window, BlockPixels], blockSignal: AbortSignal): Promise<void> {
    const position = [...toIndex(findBlockRange(part, sliceBlockShape).start)];
    [position[xAxis], position[yAxis]] = [pixels.blockColumn, pixels.blockRow];
    const { data, strides } = (await values.readBlock(position, blockSignal)) ?? createFillBlock(values);
    for (const slice of iterateIndices(part.start, part.shape)) {
      const indexInBlock = toIndex(slice).map((at, axis) => at % values.blockShape[axis]);
      const start = locateSlice(slice);
      forEachPixel(pixels, [computeOffset(indexInBlock, strides), strides[xAxis], strides[yAxis]], (pixel, offset) => {
        if (hasData[pixel]) cells[start + pixel] = data[offset];
      });
    }
  }

  for (const slice of iterateIndices(slices.start, slices.shape)) {
    const [fill, start] = [warp.fillAt(toIndex(slice)), locateSlice(slice)];
    if (fill !== undefined) target.fill(fill as never, start, start + hasData.length);
    else if (!warp.hasMask && hasData.includes(0))
      throw new RasterLensError("unsupported", "The output has a gap that no value can mark. Ask for float32 values.");
  }
  await forEachBlock(values, listReads(), copyBlock, signal);
  return target;
}

/** Returns the cube of a source's selected slices on an output's grid. */
export function createWarpedCube(warp: CubeWarp): Cube {
  const { level, planeShape, hasMask } = warp;
  const { dataType, blockShape } = level.values;
  const selected = selectAxes(warp.window, level.otherAxes);
  const plans = new Cache(PLAN_CACHE_BYTES);

  async function read(window: Window, signal?: AbortSignal): Promise<CubeBatch> {
    const plane = toPlaneWindow(window);
    const [leadingStart, leadingShape] = [window.start.slice(0, -2), window.shape.slice(0, -2)];
    const slices = { start: leadingStart.map((at, axis) => selected.start[axis] + at), shape: leadingShape };
    const data = allocate(dataType, product(window.shape));
    const mask = hasMask ? new Uint8Array(product(plane.shape)) : undefined;
    const copyTile = async ({ window: tile }: { window: Window }): Promise<void> => {
      signal?.throwIfAborted();
      const plan = await plans.get(String([tile.start, tile.shape]), () => planTile(warp, tile, signal));
      const part = { start: [...leadingStart, ...tile.start], shape: [...leadingShape, ...tile.shape] };
      const values = await gatherTile(warp, plan, slices, signal);
      copyOverlap({ data: values, strides: computeStrides(part.shape) }, part, data, window);
      if (mask) copyOverlap({ data: plan.hasData, strides: computeStrides(tile.shape) }, tile, mask, plane);
    };
    const tiles = splitByBlocks(plane, [TILE_SIDE, TILE_SIDE]);
    await forEachConcurrently(tiles, copyTile, { limit: TILES_AT_ONCE, failFast: true });
    return { window, data, mask };
  }

  return {
    dataType,
    shape: [...selected.shape, ...planeShape],
    blockShape: [...level.otherAxes.map((axis) => blockShape[axis]), TILE_SIDE, TILE_SIDE],
    hasMask,
    read,
  };
}
