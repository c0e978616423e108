// Marching squares. d3-contour does not serve here: it gives closed polygons, and takes no data for a low value, so its
// lines would follow every coast and the edges of the grid.

import type { Point } from "../../model/grid.js";

/** Values at the nodes of a lattice, row by row, with NaN for no data. */
export interface NodeValues {
  readonly values: ArrayLike<number>;
  readonly size: Point;
}

/**
 * Returns, for each edge of the lattice at which a line enters a square, the edge at which it leaves. The edge to the
 * right of a node has twice that node's number, and the edge below it has one more.
 */
function linkCrossings({ values, size: [width, height] }: NodeValues, level: number): Map<number, number> {
  const links = new Map<number, number>();
  for (let row = 0; row < height - 1; row++) {
    for (let node = row * width, end = node + width - 1; node < end; node++) {
      const a = values[node];
      const b = values[node + 1];
      const c = values[node + width + 1];
      const d = values[node + width];
      const isFirstAbove = a > level;
      if (isFirstAbove === b > level && isFirstAbove === c > level && isFirstAbove === d > level) continue;
      const mean = (a + b + c + d) / 4;
      if (Number.isNaN(mean)) continue;
      // The corners go clockwise, and each edge follows its corner. A line enters where the values fall below the level.
      const isAbove = [a, b, c, d].map((value) => value > level);
      const edges = [2 * node, 2 * (node + 1) + 1, 2 * (node + width), 2 * node + 1];
      // At a saddle, the value at the centre decides which two corners the lines cut off.
      const turn = mean > level ? 1 : 3;
      for (let entry = 0; entry < 4; entry++) {
        if (!isAbove[entry] || isAbove[(entry + 1) % 4]) continue;
        let exit = (entry + turn) % 4;
        while (isAbove[exit] || !isAbove[(exit + 1) % 4]) exit = (exit + turn) % 4;
        links.set(edges[entry], edges[exit]);
      }
    }
  }
  return links;
}

/**
 * Returns the lines along which a field has one value, as x, y pairs in steps between nodes. A closed line ends with
 * its first point. As in matplotlib, a value that equals the level counts as below it.
 */
export function traceIsolines(field: NodeValues, level: number): Float32Array[] {
  const { values, size } = field;
  const links = linkCrossings(field, level);

  function follow(start: number): Float32Array {
    const line: number[] = [];
    for (let edge: number | undefined = start; edge !== undefined; ) {
      const [node, isDownward] = [edge >> 1, edge & 1];
      const fraction = (level - values[node]) / (values[node + (isDownward ? size[0] : 1)] - values[node]);
      line.push((node % size[0]) + (isDownward ? 0 : fraction), Math.floor(node / size[0]) + isDownward * fraction);
      const next = links.get(edge);
      links.delete(edge);
      edge = next;
    }
    return Float32Array.from(line);
  }

  // Open lines are followed first, from their loose ends. All that then remains is loops.
  const exits = new Set(links.values());
  const lines = [...links.keys()].filter((edge) => !exits.has(edge)).map(follow);
  for (const edge of links.keys()) lines.push(follow(edge));
  return lines;
}
