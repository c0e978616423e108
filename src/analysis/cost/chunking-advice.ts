import { listSpatialLevels, listStoredReads, type SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { findAxisByRole, findTidxAxis } from "../../model/dimension.js";
import { describeBytes } from "../../model/limits.js";
import type { Raster } from "../../model/raster.js";
import { estimateDecodedCost } from "./read-cost.js";

/** A screen shows about this many cells to a side. */
const SCREEN_CELLS = 1024;
// A task counts as cheap if it stays within both of these.
const MAX_CHEAP_DECODED_BYTES = 32 * 2 ** 20;
const MAX_CHEAP_BLOCKS = 100;

/**
 * Returns a sentence on whether a level's blocks suit a task, followed by `remedy` if they do not. `getExtent` gives
 * the number of indices that the task reads along an axis, or Infinity for all of them.
 */
function rateTask(level: SpatialLevel, task: string, getExtent: (axis: number) => number, remedy: string): string {
  const shape = level.values.shape.map((size, axis) => Math.min(size, getExtent(axis)));
  const { blocks, decodedBytes } = estimateDecodedCost(listStoredReads(level, { start: shape.map(() => 0), shape }));
  const reads = `${blocks.toLocaleString("en")} ${blocks === 1 ? "block" : "blocks"}, ${describeBytes(decodedBytes)} decoded`;
  return decodedBytes <= MAX_CHEAP_DECODED_BYTES && blocks <= MAX_CHEAP_BLOCKS
    ? `Good for ${task}: ${reads}.`
    : `Poor for ${task}: ${reads}. ${remedy}`;
}

/**
 * Says how well a raster's chunking suits maps, zones and point series, in a sentence or two each. It reads nothing.
 */
export function describeChunking(raster: Raster): string[] {
  const { dims } = raster;
  if (findAxisByRole(dims, "x") < 0 || findAxisByRole(dims, "y") < 0) return [];
  const levels = listSpatialLevels(raster);
  const [finest, coarsest] = [levels[0], levels[levels.length - 1]];
  const { xAxis, yAxis, otherAxes, values } = finest;
  // A mesh has all the cells of a square along its one row.
  const power = finest.grid?.mesh ? 2 : 1;
  const squareExtent = (cells: number) => (axis: number) => (axis === xAxis || axis === yAxis ? cells ** power : 1);
  const hasSeveralSlicesPerBlock = otherAxes.some((axis) => dims[axis].role !== "band" && values.blockShape[axis] > 1);
  const mapRemedy = hasSeveralSlicesPerBlock
    ? "Blocks that hold one slice would help."
    : `${power === 2 ? "Blocks of about 250,000 cells" : "Square blocks of about 512 cells a side"} would help.`;
  const exceedsScreen = Math.max(dims[xAxis].size, dims[yAxis].size) > SCREEN_CELLS ** power;
  const overviewRemedy = exceedsScreen && !hasSeveralSlicesPerBlock ? "More overviews would help." : mapRemedy;

  const advice = [rateTask(coarsest, "a map of one whole slice", squareExtent(Infinity), overviewRemedy)];
  if (exceedsScreen)
    advice.push(
      rateTask(finest, "a screenful or a small zone at full resolution", squareExtent(SCREEN_CELLS), mapRemedy),
    );
  for (const seriesAxis of new Set([findTidxAxis(dims), findAxisByRole(dims, "vertical")])) {
    if (seriesAxis < 0 || dims[seriesAxis].size <= 1) continue;
    const { name } = dims[seriesAxis];
    const remedy = `Blocks that are long in ${name} and small on the map would help.`;
    advice.push(
      rateTask(finest, `a point's series along ${name}`, (axis) => (axis === seriesAxis ? Infinity : 1), remedy),
    );
  }
  return advice;
}
