import type { Box } from "../../../model/grid.js";

/**
 * A polygon's ring as one list of numbers: x0, y0, x1, y1 and so on. The last corner joins the first, which is not
 * repeated. An outer ring runs anticlockwise and a hole clockwise, so the signed areas of a polygon's rings add up to
 * its area.
 */
export type FlatRing = readonly number[];

/** Returns a ring's area by the shoelace formula. It is positive if the ring runs anticlockwise. */
export function computeSignedArea(ring: FlatRing): number {
  let doubleArea = 0;
  // Coordinates are taken relative to the first corner, so that a small ring far from the origin keeps its precision.
  for (let i = 2; i + 3 < ring.length; i += 2) {
    doubleArea += (ring[i] - ring[0]) * (ring[i + 3] - ring[1]) - (ring[i + 2] - ring[0]) * (ring[i + 1] - ring[1]);
  }
  return doubleArea / 2;
}

/** Returns the area of some outer rings, less that of their holes. */
export function sumSignedAreas(rings: readonly FlatRing[]): number {
  return rings.reduce((total, ring) => total + computeSignedArea(ring), 0);
}

/**
 * Returns a ring that runs clockwise if it is a hole, and else anticlockwise (the right-hand rule of RFC 7946, 3.1.6).
 */
export function orientRing(ring: FlatRing, isHole: boolean): FlatRing {
  const isClockwise = computeSignedArea(ring) < 0;
  if (isClockwise === isHole) return ring;
  // This reverses the order of the corners, and keeps x before y in each.
  return ring.map((_, i) => ring[ring.length - 2 - i + 2 * (i % 2)]);
}

/** The box of a ring with more coordinates than this is cached, since one ring is clipped against many patches. */
const MAX_UNCACHED_LENGTH = 64;
const boxCache = new WeakMap<FlatRing, Box>();

/** Returns the box round a ring. */
export function getRingBox(ring: FlatRing): Box {
  const cached = boxCache.get(ring);
  if (cached) return cached;
  let [left, bottom, right, top] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < ring.length; i += 2) {
    left = Math.min(left, ring[i]);
    right = Math.max(right, ring[i]);
    bottom = Math.min(bottom, ring[i + 1]);
    top = Math.max(top, ring[i + 1]);
  }
  const box: Box = [left, bottom, right, top];
  if (ring.length > MAX_UNCACHED_LENGTH) boxCache.set(ring, box);
  return box;
}

/**
 * Clips a ring to one side of a line, which is one step of the Sutherland-Hodgman algorithm. If the ring falls into
 * several parts, they stay joined by edges along the line, which add no area.
 *
 * @param axis - 0 for the line x = `limit`, or 1 for the line y = `limit`.
 * @param sign - 1 to keep what is above the limit, or -1 to keep what is below it.
 */
function clipToHalfPlane(ring: FlatRing, axis: number, limit: number, sign: number): FlatRing {
  const kept: number[] = [];
  for (let i = 0, previous = ring.length - 2; i < ring.length; previous = i, i += 2) {
    const from = ring[previous + axis];
    const to = ring[i + axis];
    const startsInside = sign * (from - limit) >= 0;
    const endsInside = sign * (to - limit) >= 0;
    if (startsInside !== endsInside) {
      const otherFrom = ring[previous + 1 - axis];
      const crossing = otherFrom + ((ring[i + 1 - axis] - otherFrom) * (limit - from)) / (to - from);
      kept.push(axis === 0 ? limit : crossing, axis === 0 ? crossing : limit);
    }
    if (endsInside) kept.push(ring[i], ring[i + 1]);
  }
  return kept;
}

/**
 * Returns the parts of some rings that lie in a box. With a `period`, such as 360 for longitudes, each ring repeats at
 * that distance along x, and every copy that meets the box is clipped.
 */
export function clipRings(rings: readonly FlatRing[], box: Box, period = 0): FlatRing[] {
  const parts: FlatRing[] = [];
  for (const ring of rings) {
    const ringBox = getRingBox(ring);
    if (ringBox[1] >= box[3] || ringBox[3] <= box[1]) continue;
    const firstCopy = period ? Math.ceil((box[0] - ringBox[2]) / period) : 0;
    const lastCopy = period ? Math.floor((box[2] - ringBox[0]) / period) : 0;
    for (let copy = firstCopy; copy <= lastCopy; copy++) {
      const shiftX = copy * period;
      if (ringBox[0] + shiftX >= box[2] || ringBox[2] + shiftX <= box[0]) continue;
      let part = shiftX === 0 ? ring : ring.map((value, i) => (i % 2 === 0 ? value + shiftX : value));
      // The edges of a box come as left, bottom, right, top. Only those that the ring crosses need a pass.
      for (let edge = 0; edge < 4; edge++) {
        const axis = edge % 2;
        const sign = edge < 2 ? 1 : -1;
        if (sign * (ringBox[edge] + (axis === 0 ? shiftX : 0) - box[edge]) < 0)
          part = clipToHalfPlane(part, axis, box[edge], sign);
      }
      const hasThreeCorners = part.length >= 6;
      if (hasThreeCorners) parts.push(part);
    }
  }
  return parts;
}

/**
 * Returns the winding number of a box, given rings that have been clipped to it: 0 if it is outside them, and 1 if it
 * is inside. Returns undefined if an edge passes through the box, so that the number is not the same all over it.
 */
export function findUniformWinding(rings: readonly FlatRing[], [left, bottom, right, top]: Box): number | undefined {
  for (const ring of rings) {
    for (let i = 0, previous = ring.length - 2; i < ring.length; previous = i, i += 2) {
      const x = ring[i];
      const y = ring[i + 1];
      const runsAlongBorder =
        (x === ring[previous] && (x === left || x === right)) ||
        (y === ring[previous + 1] && (y === bottom || y === top));
      if (!runsAlongBorder) return undefined;
    }
  }
  return Math.round(sumSignedAreas(rings) / ((right - left) * (top - bottom)));
}

/**
 * Records the part of an edge that lies in one row of cells. Everything to the right of the edge gains its signed
 * `height` in coverage. That is stored as differences from one cell to the next, so only the cells that the edge
 * crosses are touched.
 */
function addEdgeToRow(deltas: Float64Array, rowOffset: number, fromX: number, toX: number, height: number): void {
  const left = Math.min(fromX, toX);
  const right = Math.max(fromX, toX);
  // The first column is always visited, since a vertical edge has no width.
  for (let column = Math.floor(left); column === Math.floor(left) || column < right; column++) {
    const start = Math.max(left, column);
    const end = Math.min(right, column + 1);
    const heightInCell = right > left ? (height * (end - start)) / (right - left) : height;
    // The cell gains the trapezoid to the right of the edge, and the cells after it gain the full height.
    const leftFraction = (start + end) / 2 - column;
    deltas[rowOffset + column] += heightInCell * (1 - leftFraction);
    deltas[rowOffset + column + 1] += heightInCell * leftFraction;
  }
}

/**
 * Returns the exact fraction of each cell that some rings cover, row by row, for a grid of unit squares from the
 * origin. A clockwise ring counts as negative. This is the signed-area accumulation that font rasterisers use for
 * anti-aliasing: each edge records differences, and a running sum along each row turns them into areas.
 */
export function computeCoverageFractions(rings: readonly FlatRing[], width: number, height: number): Float64Array {
  // An edge along the right border writes to the two columns past the last.
  const stride = width + 2;
  const deltas = new Float64Array(stride * height);
  for (const ring of clipRings(rings, [0, 0, width, height])) {
    for (let i = 0, previous = ring.length - 2; i < ring.length; previous = i, i += 2) {
      const [x0, y0, x1, y1] = [ring[previous], ring[previous + 1], ring[i], ring[i + 1]];
      if (y0 === y1) continue;
      const [minY, maxY] = [Math.max(0, Math.min(y0, y1)), Math.min(height, Math.max(y0, y1))];
      const getX = (y: number): number => Math.max(0, Math.min(width, x0 + ((x1 - x0) * (y - y0)) / (y1 - y0)));
      for (let row = Math.floor(minY); row < maxY; row++) {
        const fromY = Math.max(minY, row);
        const toY = Math.min(maxY, row + 1);
        addEdgeToRow(deltas, row * stride, getX(fromY), getX(toY), y1 < y0 ? toY - fromY : fromY - toY);
      }
    }
  }
  const fractions = new Float64Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0, sum = 0; column < width; column++) {
      sum += deltas[row * stride + column];
      fractions[row * width + column] = sum;
    }
  }
  return fractions;
}
