import type { Coloring } from "../raster/raster-shader.js";
import type { ValueRange } from "../raster/stretch.js";
import { findEntryAt } from "./color-maps.js";
import { type ColorScale, findValueAlongBar } from "./color-scale.js";

const MAX_CLASSES = 256;

/** Completes the notice about an invalid `steps`. */
export const EXPECTED_STEPS = `a number of classes from 2 to ${MAX_CLASSES}, or rising breaks as in steps=0,1,5,20`;

/** Returns the number of classes or the breaks that the key `steps` gives, or undefined if it is not valid. */
export function parseSteps(text: string): number | number[] | undefined {
  const numbers = text.split(",").map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
  const [count] = numbers;
  if (numbers.length === 1) return Number.isInteger(count) && count >= 2 && count <= MAX_CLASSES ? count : undefined;
  const isRising = numbers.every((value, at) => Number.isFinite(value) && (at === 0 || value > numbers[at - 1]));
  return isRising && numbers.length <= MAX_CLASSES + 1 ? numbers : undefined;
}

/** The inverse of `toMapPosition`. */
function fromMapPosition({ isLog, gamma = 1, isHinged }: ColorScale, range: ValueRange, position: number): number {
  if (isHinged) return range[position < 0.5 ? 0 : 1] * Math.abs(2 * position - 1) ** (1 / gamma) + 0;
  return findValueAlongBar(isLog, range, position ** (1 / gamma));
}

/**
 * Returns the edges of the classes, from the first colour's to the last's. Equal classes are equal along the colour
 * map. Listed breaks are the edges themselves, and a range that reaches beyond them adds a class at that end.
 */
export function listClassEdges(steps: number | readonly number[], scale: ColorScale, range: ValueRange): number[] {
  if (typeof steps === "number") {
    const findEdge = (at: number): number => Number(fromMapPosition(scale, range, at / steps).toPrecision(12));
    return Array.from({ length: steps + 1 }, (_, at) => findEdge(at));
  }
  const [below, above] = [range.filter((end) => end < steps[0]), range.filter((end) => end > steps[steps.length - 1])];
  const edges = [
    ...(below.length ? [Math.min(...below)] : []),
    ...steps,
    ...(above.length ? [Math.max(...above)] : []),
  ];
  return range[0] < range[1] ? edges : edges.reverse();
}

/** Returns `count` positions from `from` to `to`, both included. A single one is halfway. */
function spreadEvenly(count: number, from: number, to: number): number[] {
  return Array.from({ length: count }, (_, at) => from + (to - from) * (count > 1 ? at / (count - 1) : 0.5));
}

/**
 * Returns the colouring of classes. Their colours are evenly spaced from the map's first to its last, as with
 * matplotlib's `BoundaryNorm`. On a hinged scale, the classes under sea level share the lower half of the map.
 */
export function colorClasses(
  edges: readonly number[],
  colors: Uint8Array,
  { isHinged }: ColorScale,
): Pick<Coloring, "table" | "breaks"> {
  const count = edges.length - 1;
  const seaCount = edges.slice(1).filter((top) => top <= 0).length;
  const positions = isHinged
    ? [...spreadEvenly(seaCount, 0, 0.499), ...spreadEvenly(count - seaCount, 0.5, 1)]
    : spreadEvenly(count, 0, 1);
  // The shader wants rising breaks, so the colours of a falling range are reversed in their place.
  const isFalling = edges[0] > edges[count];
  const breaks = isFalling ? edges.toReversed() : edges;
  const table = new Uint8Array(4 * (count + breaks.length));
  for (const [at, position] of (isFalling ? positions.toReversed() : positions).entries())
    table.set(colors.subarray(4 * findEntryAt(colors, position)).subarray(0, 4), 4 * at);
  new Float32Array(table.buffer).set(breaks, count);
  return { table, breaks };
}
