import type { Coloring } from "../raster/raster-shader.js";
import type { ValueRange } from "../raster/stretch.js";

/** What decides where a value falls along a colour map, besides the range. */
export type ColorScale = Pick<Coloring, "isLog" | "gamma" | "isHinged">;

/**
 * Returns where along the colour map, from 0 to 1, a value falls. The fragment shader does the same. A hinged scale has
 * 0 at its middle, like matplotlib's `TwoSlopeNorm`, and gamma then works outwards from there.
 */
export function toMapPosition({ isLog, gamma = 1, isHinged }: ColorScale, range: ValueRange, value: number): number {
  const bend = (fraction: number): number => Math.max(0, Math.min(1, fraction)) ** gamma;
  if (isHinged) return 0.5 + 0.5 * (bend(value / range[1]) - bend(value / range[0]));
  const [low, high, at] = [...range, value].map((one) => (isLog ? Math.log(Math.max(one, Number.MIN_VALUE)) : one));
  return bend((at - low) / (high - low));
}

/** Returns the value at a fraction of the way along a legend's bar, which is linear or logarithmic. */
export function findValueAlongBar(isLog: boolean, [min, max]: ValueRange, fraction: number): number {
  return isLog ? min * (max / min) ** fraction : min + (max - min) * fraction;
}
