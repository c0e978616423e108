import type { Point } from "../model/grid.js";
import { interpolateRows, measureLatticeErrors, type PixelToPlane, projectLattice } from "./lookup.js";

/** The side of the largest square that is interpolated whole. A lattice's sides are multiples of it, plus one node. */
export const NODE_SQUARE_SIDE = 16;
/** How far an interpolated point may be from the exact one, in steps between nodes. */
const TOLERANCE = 1 / 20;

/** Returns whether bilinear interpolation between the corners of a square predicts its other five probes. */
function interpolatesWell(probes: readonly Point[], side: number): boolean {
  const [across, down] = [probes[2], probes[6]].map(([x, y]) => [x - probes[0][0], y - probes[0][1]]);
  const area = across[0] * down[1] - across[1] * down[0];
  // Cramer's rule gives each error as fractions of the square's two sides.
  return measureLatticeErrors(probes).every(
    ([x, y]) =>
      Math.hypot((x * down[1] - y * down[0]) / area, (y * across[0] - x * across[1]) / area) * side <= TOLERANCE,
  );
}

/**
 * Applies a slow mapping to every node of a lattice, and returns x, y pairs row by row, with NaN where it has no result.
 * Like the lookup of a tile, it interpolates within squares, and splits those that hold a seam, a pole or an edge.
 * Unlike that lookup, it gives points and not whole cells.
 */
export function interpolateNodes([width, height]: Point, project: PixelToPlane): Float64Array {
  const points = new Float64Array(2 * width * height).fill(Number.NaN);
  const known = new Map<number, Point | null>();

  function projectOnce(column: number, row: number): Point | null {
    const node = row * width + column;
    if (!known.has(node)) known.set(node, project(column, row));
    return known.get(node) ?? null;
  }

  function fillSquare(left: number, top: number, side: number): void {
    const probes = projectLattice(projectOnce, left, top, side);
    if (side === 2) {
      for (const [at, point] of probes.entries())
        if (point) points.set(point, 2 * ((top + Math.floor(at / 3)) * width + left + (at % 3)));
    } else if (probes.every((point) => point !== null) && interpolatesWell(probes, side)) {
      interpolateRows(probes, side, side + 1, (row, x, y, stepX, stepY) => {
        const start = 2 * ((top + row) * width + left);
        for (let step = 0; step <= side; step++) {
          points[start + 2 * step] = x + step * stepX;
          points[start + 2 * step + 1] = y + step * stepY;
        }
      });
    } else if (side === NODE_SQUARE_SIDE || probes.some((point) => point !== null)) {
      for (const down of [0, side / 2])
        for (const across of [0, side / 2]) fillSquare(left + across, top + down, side / 2);
    }
  }

  for (let top = 0; top < height - 1; top += NODE_SQUARE_SIDE)
    for (let left = 0; left < width - 1; left += NODE_SQUARE_SIDE) fillSquare(left, top, NODE_SQUARE_SIDE);
  return points;
}
