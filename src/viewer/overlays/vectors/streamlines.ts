// A streak runs along a streamline that is traced once, so that a frame of the animation does no interpolation.

import type { Point } from "../../../model/grid.js";
import { VECTOR_SPACING } from "../map-screen.js";

/** Vectors at the nodes of the screen's lattice, as pairs of their parts to the right and down. */
export interface VectorLattice {
  readonly vectors: Float32Array;
  readonly size: Point;
}

/** The steps for which a streamline is followed. A step is one frame of the animation. */
export const STREAMLINE_STEPS = 48;
/** At the speed of the key arrow, a step is this many CSS pixels long. */
export const KEY_STEP_PIXELS = 2;
/** No step is longer than this, so that a wild value cannot throw a streak across the map. */
const MAX_STEP_PIXELS = 4 * KEY_STEP_PIXELS;
/** There is about one streamline for this many square CSS pixels, up to a limit for large screens. */
const PIXELS_PER_STREAMLINE = 350;
const MAX_STREAMLINES = 2500;
/** The steps of the R2 sequence, whose points cover a square evenly without forming rows. */
const SEED_STEPS: Point = [0.7548776662, 0.569840291];

/** Returns the vector at a screen position, which is NaN unless the four nodes round it have one. */
function interpolateVector({ vectors, size: [columns, rows] }: VectorLattice, x: number, y: number): Point {
  const [across, down] = [x / VECTOR_SPACING - 0.5, y / VECTOR_SPACING - 0.5];
  if (!(across >= -0.5 && across <= columns - 0.5 && down >= -0.5 && down <= rows - 0.5))
    return [Number.NaN, Number.NaN];
  const column = Math.max(0, Math.min(columns - 2, Math.floor(across)));
  const row = Math.max(0, Math.min(rows - 2, Math.floor(down)));
  const [u, v] = [across - column, down - row];
  const mixRow = (at: number): number => vectors[at] * (1 - u) + vectors[at + 2] * u;
  const mix = (at: number): number => mixRow(at) * (1 - v) + mixRow(at + 2 * columns) * v;
  const first = 2 * (row * columns + column);
  return [mix(first), mix(first + 1)];
}

/** Follows the vectors from a position by the midpoint method, which keeps an eddy from spiralling outwards. */
function traceStreamline(lattice: VectorLattice, start: Point, keySpeed: number): Point[] {
  const findStep = (x: number, y: number): Point => {
    const [right, down] = interpolateVector(lattice, x, y);
    const scale = Math.min(KEY_STEP_PIXELS / keySpeed, MAX_STEP_PIXELS / Math.hypot(right, down));
    return [right * scale, down * scale];
  };
  const line = [start];
  while (line.length <= STREAMLINE_STEPS) {
    const [x, y] = line[line.length - 1];
    const [firstX, firstY] = findStep(x, y);
    const [stepX, stepY] = findStep(x + firstX / 2, y + firstY / 2);
    if (Number.isNaN(stepX + stepY)) break;
    line.push([x + stepX, y + stepY]);
  }
  return line;
}

/** Returns streamlines from starting points all over the screen. Each ends where the data does. */
export function traceStreamlines(lattice: VectorLattice, keySpeed: number): Point[][] {
  const [width, height] = lattice.size.map((count) => count * VECTOR_SPACING);
  const count = Math.min(MAX_STREAMLINES, Math.round((width * height) / PIXELS_PER_STREAMLINE));
  return Array.from({ length: count }, (_, at) =>
    traceStreamline(lattice, [((at * SEED_STEPS[0]) % 1) * width, ((at * SEED_STEPS[1]) % 1) * height], keySpeed),
  );
}
