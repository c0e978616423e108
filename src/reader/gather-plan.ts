import type { WarpLookup } from "../geo/warp-lookup.js";

/** The pixels of a tile that one block supplies, and the cell within the block for each. */
export interface BlockShare {
  readonly blockColumn: number;
  readonly blockRow: number;
  readonly pixels: Int32Array;
  readonly columns: Int32Array;
  readonly rows: Int32Array;
}

/** Sorts a lookup by block. A block that no pixel falls in is left out, and so is never fetched. */
export function gatherPlan({ columns, rows }: WarpLookup, blockWidth: number, blockHeight: number): BlockShare[] {
  const groups: { blockColumn: number; blockRow: number; count: number }[] = [];
  const groupAt = new Map<number, number>();
  const groupOf = new Int32Array(columns.length).fill(-1);
  for (let pixel = 0, lastKey = -1, group = -1; pixel < columns.length; pixel++) {
    if (columns[pixel] < 0) continue;
    const blockColumn = Math.floor(columns[pixel] / blockWidth);
    const blockRow = Math.floor(rows[pixel] / blockHeight);
    const key = blockRow * 2 ** 26 + blockColumn;
    if (key !== lastKey) {
      group = groupAt.get(key) ?? groups.push({ blockColumn, blockRow, count: 0 }) - 1;
      groupAt.set(key, group);
      lastKey = key;
    }
    groupOf[pixel] = group;
    groups[group].count++;
  }
  const shares = groups.map(({ blockColumn, blockRow, count }) => ({
    blockColumn,
    blockRow,
    pixels: new Int32Array(count),
    columns: new Int32Array(count),
    rows: new Int32Array(count),
  }));
  const filled = new Int32Array(shares.length);
  for (let pixel = 0; pixel < columns.length; pixel++) {
    if (groupOf[pixel] < 0) continue;
    const share = shares[groupOf[pixel]];
    const at = filled[groupOf[pixel]]++;
    share.pixels[at] = pixel;
    share.columns[at] = columns[pixel] - share.blockColumn * blockWidth;
    share.rows[at] = rows[pixel] - share.blockRow * blockHeight;
  }
  return shares;
}

export function planBytes(plan: readonly BlockShare[]): number {
  return plan.reduce((total, { pixels }) => total + 3 * pixels.byteLength + 512, 0);
}
