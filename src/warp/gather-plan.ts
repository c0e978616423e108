import type { WarpLookup } from "./lookup.js";
import type { WarpSource } from "./source.js";

/** The target pixels whose cells lie in one block of the source. */
export interface BlockPixels {
  /** The block's position in the grid of blocks. */
  readonly blockColumn: number;
  readonly blockRow: number;
  /** The column and the row of the block's first cell. */
  readonly left: number;
  readonly top: number;
  /** Runs of consecutive pixels. Each is a pair: its first pixel, and the pixel after its last. */
  readonly runs: number[];
  readonly lookup: WarpLookup;
}

/**
 * A lookup, sorted by the blocks of the source's values and of its mask. A block that no pixel falls in is left out,
 * and so is never fetched. One plan serves every slice of the source.
 */
export interface GatherPlan {
  readonly values: readonly BlockPixels[];
  readonly mask: readonly BlockPixels[];
}

/** Returns the plan by which `gatherSlice` reads a source through a lookup. */
export function planGather({ values, mask, xAxis, yAxis }: WarpSource, lookup: WarpLookup): GatherPlan {
  return {
    values: groupByBlock(lookup, values.blockShape[xAxis], values.blockShape[yAxis]),
    mask: mask ? groupByBlock(lookup, mask.blockShape[1], mask.blockShape[0]) : [],
  };
}

/** Returns roughly how much memory a plan holds, including its lookup. */
export function estimatePlanBytes({ values, mask }: GatherPlan): number {
  const lookupBytes = 2 * (values[0]?.lookup.rows.byteLength ?? 0);
  return [...values, ...mask].reduce((total, { runs }) => total + 8 * runs.length + 512, lookupBytes);
}

function groupByBlock(lookup: WarpLookup, blockWidth: number, blockHeight: number): BlockPixels[] {
  const { columns, rows } = lookup;
  const blocks = new Map<number, BlockPixels>();
  for (let pixel = 0; pixel < columns.length; ) {
    if (columns[pixel] < 0) {
      pixel++;
      continue;
    }
    const blockColumn = Math.floor(columns[pixel] / blockWidth);
    const blockRow = Math.floor(rows[pixel] / blockHeight);
    const key = blockRow * 2 ** 26 + blockColumn;
    let block = blocks.get(key);
    if (!block) {
      block = { blockColumn, blockRow, left: blockColumn * blockWidth, top: blockRow * blockHeight, runs: [], lookup };
      blocks.set(key, block);
    }
    const end = findRunEnd(block, pixel + 1, blockWidth, blockHeight);
    block.runs.push(pixel, end);
    pixel = end;
  }
  return [...blocks.values()];
}

/** Returns the first pixel from `start` on whose cell is outside a block. */
function findRunEnd(
  { left, top, lookup: { columns, rows } }: BlockPixels,
  start: number,
  width: number,
  height: number,
): number {
  const right = left + width;
  let pixel = start;
  // The unsigned shift makes a negative offset huge, so one comparison tests both the top and the bottom of the block.
  while (
    pixel < columns.length &&
    columns[pixel] >= left &&
    columns[pixel] < right &&
    (rows[pixel] - top) >>> 0 < height
  )
    pixel++;
  return pixel;
}
