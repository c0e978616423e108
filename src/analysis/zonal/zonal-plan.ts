import { getSpatialLevel, listStoredReads, type SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { findBlockRange, replaceAxes, selectAxes, splitByBlocks } from "../../array/blockwise/windows.js";
import { yieldToEventLoop } from "../../array/blockwise/yield-to-event-loop.js";
import { product } from "../../array/shape.js";
import { RasterLensError } from "../../model/error.js";
import { type Grid, isOnEarth } from "../../model/grid.js";
import type { Raster, WindowRead } from "../../model/raster.js";
import { type Selection, selectionToWindow, type Window } from "../../model/selection.js";
import { type CoveredPatch, rasterizeZones } from "./coverage/rasterize-zones.js";
import type { ZoneCollection } from "./geometry/geojson.js";

/** The name of the single zone that covers all the data when no zones are given. */
const WHOLE_ZONE_NAME = "all";

/**
 * Rectangles of cells, as one flat list with five numbers for each: its column, row, width and height, and the fraction
 * of each of its cells that the zone covers. A zone can have a great many, and objects would take several times the
 * memory.
 */
export type CoveredRectangles = readonly number[];

/** What the zones cover of one block's rows and columns. */
export interface BlockCoverage {
  /** The smallest window of rows and columns, in that order, that holds all of it. */
  readonly window: Window;
  /** The rectangles of each zone that meets the block, by the zone's index. */
  readonly zones: ReadonlyMap<number, CoveredRectangles>;
}

/** The cells and slices that zonal statistics read. It is made before any block is read, so that it can be costed. */
export interface ZonalPlan {
  readonly level: SpatialLevel;
  /** The index of `level` among the raster's levels, where 0 is full resolution. */
  readonly levelIndex: number;
  /** The selected window of the level. */
  readonly window: Window;
  readonly zoneNames: readonly (string | number)[];
  /** The number of blocks that `listBlocks` gives. */
  readonly blockCount: number;
  readonly notices: readonly string[];
  /**
   * Returns the blocks of one slice that the zones meet, row by row, so that neighbours in a file are read together.
   */
  listBlocks(): Iterable<BlockCoverage>;
}

interface ZonalPlanOptions {
  /** Without zones, all of the selection is one zone. */
  readonly zones?: ZoneCollection;
  readonly selection?: Selection;
  /** The index of the level to read. */
  readonly level?: number;
  readonly signal?: AbortSignal;
}

function findBoundingWindow(zones: BlockCoverage["zones"]): Window {
  let [left, top, right, bottom] = [Infinity, Infinity, 0, 0];
  for (const rectangles of zones.values()) {
    for (let i = 0; i < rectangles.length; i += 5) {
      left = Math.min(left, rectangles[i]);
      top = Math.min(top, rectangles[i + 1]);
      right = Math.max(right, rectangles[i] + rectangles[i + 2]);
      bottom = Math.max(bottom, rectangles[i + 1] + rectangles[i + 3]);
    }
  }
  return { start: [top, left], shape: [bottom - top, right - left] };
}

/** Warns that statistics count the cells which an alpha band makes transparent, although the map hides them. */
function listAlphaNotices({ colors: { alphaBand } }: Raster): string[] {
  if (alphaBand === undefined) return [];
  const remedy = `To leave them out, use an expression such as b${alphaBand + 1} > 0 ? b1 : nodata.`;
  return [`Band ${alphaBand + 1} is alpha, and cells that it makes transparent are counted too. ${remedy}`];
}

/** Yields the blocks of a window of rows and columns, each as wholly covered by one zone. */
function* coverWholeWindow(spatialWindow: Window, blockShape: readonly number[]): Generator<BlockCoverage> {
  for (const { window } of splitByBlocks(spatialWindow, blockShape)) {
    const [row, column] = window.start;
    const [height, width] = window.shape;
    yield { window, zones: new Map([[0, [column, row, width, height, 1]]]) };
  }
}

/** Rasterises zones within a window of rows and columns, and returns the blocks that they meet, row by row. */
async function coverZones(
  grid: Grid,
  zones: ZoneCollection,
  spatialWindow: Window,
  [blockHeight, blockWidth]: readonly number[],
  signal?: AbortSignal,
): Promise<BlockCoverage[]> {
  const byBlock = new Map<number, Map<number, number[]>>();
  const [top, left] = spatialWindow.start;
  const [bottom, right] = [top + spatialWindow.shape[0], left + spatialWindow.shape[1]];
  const blocksPerRow = Math.ceil(right / blockWidth);

  function getRectangles(blockOrder: number, zoneIndex: number): number[] {
    const known = byBlock.get(blockOrder)?.get(zoneIndex);
    if (known) return known;
    const rectangles: number[] = [];
    byBlock.set(blockOrder, (byBlock.get(blockOrder) ?? new Map()).set(zoneIndex, rectangles));
    return rectangles;
  }

  /** Cuts a rectangle at the edges of the window and of blocks, and files each part under its block and zone. */
  function addPatch({ x, y, width, height, zoneIndex, fraction }: CoveredPatch): void {
    const endColumn = Math.min(right, x + width);
    const endRow = Math.min(bottom, y + height);
    for (let row = Math.max(top, y); row < endRow; row += blockHeight - (row % blockHeight)) {
      for (let column = Math.max(left, x); column < endColumn; column += blockWidth - (column % blockWidth)) {
        const blockOrder = Math.floor(row / blockHeight) * blocksPerRow + Math.floor(column / blockWidth);
        const partWidth = Math.min(endColumn - column, blockWidth - (column % blockWidth));
        const partHeight = Math.min(endRow - row, blockHeight - (row % blockHeight));
        getRectangles(blockOrder, zoneIndex).push(column, row, partWidth, partHeight, fraction);
      }
    }
  }

  const coverage = grid.mesh
    ? (await import("./coverage/mesh-coverage.js")).coverMesh(grid.mesh, zones)
    : rasterizeZones(grid, zones);
  for (const patches of coverage) {
    patches.forEach(addPatch);
    await yieldToEventLoop(signal);
  }
  return [...byBlock]
    .sort(([a], [b]) => a - b)
    .map(([, byZone]) => ({ window: findBoundingWindow(byZone), zones: byZone }));
}

function listOutsideNotices(zoneNames: ZonalPlan["zoneNames"], blocks: readonly BlockCoverage[]): string[] {
  const zonesWithCells = new Set(blocks.flatMap(({ zones }) => [...zones.keys()]));
  const outside = zoneNames.filter((_, zoneIndex) => !zonesWithCells.has(zoneIndex));
  if (outside.length === 0) return [];
  if (outside.length === 1) return [`Zone ${JSON.stringify(outside[0])} lies outside the data.`];
  return [`${outside.length} of the ${zoneNames.length} zones lie outside the data.`];
}

/** Finds the cells that each zone covers, and groups them by block. It reads no values. */
export async function planZones(raster: Raster, options: ZonalPlanOptions): Promise<ZonalPlan> {
  const { zones, selection = {}, level: levelIndex = 0, signal } = options;
  const level = getSpatialLevel(raster, levelIndex);
  const { grid, values, xAxis, yAxis } = level;
  const window = selectionToWindow(selection, raster.dims, values.shape);
  const spatialWindow = selectAxes(window, [yAxis, xAxis]);
  const blockShape = [values.blockShape[yAxis], values.blockShape[xAxis]];
  if (!zones) {
    const blockCount = product(findBlockRange(spatialWindow, blockShape).shape);
    const notices = listAlphaNotices(raster);
    if (!grid) notices.push("The data is not georeferenced, so every cell weighs the same.");
    const listBlocks = () => coverWholeWindow(spatialWindow, blockShape);
    return { level, levelIndex, window, zoneNames: [WHOLE_ZONE_NAME], blockCount, notices, listBlocks };
  }
  if (!grid || !isOnEarth(grid)) {
    const message = `"${raster.name}" is not tied to the Earth, so zones cannot be placed on it.`;
    throw new RasterLensError("unsupported", [message, ...raster.notices].join(" "));
  }
  const blocks = await coverZones(grid, zones, spatialWindow, blockShape, signal);
  const zoneNames = zones.zones.map(({ name }) => name);
  const notices = [...zones.notices, ...listAlphaNotices(raster), ...listOutsideNotices(zoneNames, blocks)];
  return { level, levelIndex, window, zoneNames, blockCount: blocks.length, notices, listBlocks: () => blocks };
}

/** Yields the reads of stored arrays that one pass through a plan needs, for an estimate of its cost. */
export function* listZonalReads({ level, window, listBlocks }: ZonalPlan): Generator<WindowRead> {
  for (const block of listBlocks())
    yield* listStoredReads(level, replaceAxes(window, [level.yAxis, level.xAxis], block.window));
}
