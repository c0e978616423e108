import type { Coloring } from "../../render/raster/raster-shader.js";
import type { ValueRange } from "../../render/raster/stretch.js";
import { formatNumber } from "../ui/format.js";
import { type DisplayUnit, toShownValue } from "./display-unit.js";

/** A number beside a legend's bar. */
export interface LegendTick {
  /** Its place along the bar, from 0 to 1. */
  readonly position: number;
  readonly text: string;
}

/** Returns at most about `count` round numbers between two others: multiples of 1, 2 or 5 times a power of ten. */
function listRoundNumbers(min: number, max: number, count: number): number[] {
  const power = 10 ** Math.floor(Math.log10((max - min) / count));
  const step = power * ([1, 2, 5].find((factor) => (max - min) / (power * factor) <= count) ?? 10);
  const [first, last] = [Math.ceil(min / step - 1e-6), Math.floor(max / step + 1e-6)];
  return Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
}

function listPowersOfTen(min: number, max: number, count: number): number[] {
  const exponents = listRoundNumbers(Math.log10(min), Math.log10(max), count);
  return exponents
    .filter((exponent) => Math.abs(exponent - Math.round(exponent)) < 1e-9)
    .map((exponent) => 10 ** exponent);
}

/**
 * Returns about `count` labels for the bar that `listRampStops` colours, in the unit that is shown. They are round
 * numbers, or the breaks of a stepped scale.
 */
export function listLegendTicks(
  { coloring, unit }: { coloring: Pick<Coloring, "isLog" | "breaks">; unit: DisplayUnit },
  range: ValueRange,
  count = 6,
): LegendTick[] {
  const { breaks, isLog } = coloring;
  if (breaks) {
    const edges = range[0] < range[1] ? breaks : breaks.toReversed();
    const spacing = Math.ceil((edges.length - 1) / count);
    // Breaks that were computed may have many digits, of which only those that tell them apart are shown.
    const digits =
      Math.ceil(
        Math.log10(
          Math.max(...range.map((end) => Math.abs(toShownValue(unit, end)))) /
            Math.abs((range[1] - range[0]) * unit.scale),
        ),
      ) + 3;
    return edges
      .map((edge, at) => ({
        position: at / (edges.length - 1),
        text: formatNumber(toShownValue(unit, edge), Math.max(3, Math.min(15, digits))),
      }))
      .filter((_, at) => at % spacing === 0);
  }
  const [min, max] = range.map((end) => toShownValue(unit, end, 12)).sort((a, b) => a - b);
  const powers = isLog && unit.offset === 0 ? listPowersOfTen(min, max, count) : [];
  const scale = isLog ? Math.log : Number;
  const [from, to] = range.map((end) => scale(end));
  return (powers.length > 1 ? powers : listRoundNumbers(min, max, count)).map((shown) => ({
    position: (scale((shown - unit.offset) / unit.scale) - from) / (to - from),
    text: formatNumber(Number(shown.toPrecision(12)), 12),
  }));
}
