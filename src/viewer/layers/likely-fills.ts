import type { VariableInfo } from "../../worker/tiles/variable-info.js";

/** The numbers that producers put in cells with no data, often without saying so. */
// biome-ignore format: The list is easier to scan in rows.
const USUAL_FILLS = [
  -999, -999.9, -999.99, -8888, -9998, -9999, -9999.9, -9999.99, -99999, -999999, -9999999, 9999, 99999, 999999,
  -32768, -32767, -32766, 32766, 32767, 65534, 65535, -2147483648, -2147483647, 2147483647, 4294967295,
];
/** Any number of this size may be a fill, as are 1e20, netCDF's 9.97e36 and the largest float. */
const HUGE = 1e15;
/** A huge fill is this many times larger than the rest, which a quantity such as molecules per m² is not. */
const HUGE_RATIO = 1000;
/** A blended fill must make up this fraction of a sample. Cubic resampling overshoots it, so it may not be at an end. */
const COMMON = 0.02;
const COMMON_FILL_QUANTILES = [0.02, 0.1, 0.9, 0.98];
/** The bulk of the data lies between this quantile and its opposite. Values this many times its width away are blends. */
const [BULK_QUANTILE, FENCE] = [0.15, 2];

/** A sorted sample without its likely fill values, and those values. */
export interface SeparatedFills {
  readonly data: Float32Array;
  readonly fills: readonly number[];
}

/** Returns the fill value that a sampled float32 stands for, or undefined if it is not a usual one. */
type IdentifyFill = (value: number) => number | undefined;

/** Tells whether a value lies so far beyond the data that it would take a third of the colour scale or more. */
function isApart(value: number, nearest: number, furthest: number): boolean {
  return Math.abs(value) >= HUGE
    ? Math.abs(value) > HUGE_RATIO * Math.abs(nearest)
    : 2 * Math.abs(value - nearest) > Math.abs(furthest - nearest);
}

/** Finds the fills at the ends of a sample that have no other value between them and the data. */
function separateIsolatedFills(sorted: Float32Array, identify: IdentifyFill): SeparatedFills {
  // The distinct values at each end that may be fills, from the outside inwards. A file seldom has more than two.
  const listCandidates = (findNext: (value: number) => number, first: number): number[] => {
    const second = sorted[findNext(first)];
    if (identify(first) === undefined) return [];
    return identify(second) === undefined ? [first] : [first, second];
  };
  const findAbove = (value: number): number => sorted.lastIndexOf(value) + 1;
  const findBelow = (value: number): number => sorted.indexOf(value) - 1;
  const [lows, highs] = [listCandidates(findAbove, sorted[0]), listCandidates(findBelow, sorted[sorted.length - 1])];
  // The far end of the data is taken to lie inside any fills there, so that one fill does not hide another.
  const [bottom, top] = [Math.max(0, ...lows.map(findAbove)), Math.min(sorted.length - 1, ...highs.map(findBelow))];
  const lowFills = lows.slice(
    0,
    1 + lows.findLastIndex((value) => isApart(value, sorted[findAbove(value)], sorted[top])),
  );
  const highFills = highs.slice(
    0,
    1 + highs.findLastIndex((value) => isApart(value, sorted[findBelow(value)], sorted[bottom])),
  );
  const data = sorted.subarray(
    Math.max(0, ...lowFills.map(findAbove)),
    1 + Math.min(sorted.length, ...highFills.map(findBelow)),
  );
  if (data.length === 0) return { data: sorted, fills: [] };
  return { data, fills: [...lowFills, ...highFills].flatMap((value) => identify(value) ?? []) };
}

/**
 * Finds a fill in an overview whose resampling has blended it with the data along its edges. The blends close the gap
 * between the two, so the fill has to be common, and is compared with the bulk of the other values.
 */
function separateBlendedFill(sorted: Float32Array, identify: IdentifyFill): SeparatedFills | undefined {
  const getQuantile = (values: Float32Array, fraction: number): number =>
    values[Math.round(fraction * (values.length - 1))];
  for (const value of COMMON_FILL_QUANTILES.map((fraction) => getQuantile(sorted, fraction))) {
    const fill = identify(value);
    if (fill === undefined || sorted.lastIndexOf(value) - sorted.indexOf(value) < COMMON * sorted.length) continue;
    const rest = sorted.filter((other) => other !== value);
    const [low, high] = [getQuantile(rest, BULK_QUANTILE), getQuantile(rest, 1 - BULK_QUANTILE)];
    if (!(value < low ? isApart(value, low, high) : value > high && isApart(value, high, low))) continue;
    const margin = FENCE * (high - low);
    return { data: rest.filter((other) => other >= low - margin && other <= high + margin), fills: [fill] };
  }
  return undefined;
}

/**
 * Takes likely fill values out of a sorted sample. A value counts only if it is a usual one, before or after scaling,
 * and lies far from the other values.
 */
export function separateFills(sorted: Float32Array, { scale, offset }: VariableInfo["scaling"]): SeparatedFills {
  const usual = USUAL_FILLS.flatMap((fill) => [Number((fill * scale + offset).toPrecision(12)), fill]);
  const identify: IdentifyFill = (value) =>
    Math.abs(value) >= HUGE ? Number(value.toPrecision(6)) : usual.find((fill) => Math.fround(fill) === value);
  const isolated = separateIsolatedFills(sorted, identify);
  return separateBlendedFill(isolated.data, identify) ?? isolated;
}

/** Returns the notice about a likely fill value, beside which the viewer offers to treat it as nodata. */
export function describeLikelyFill(value: number): string {
  const effect = "The automatic stretch leaves it out, but it still counts as data.";
  return `${value} looks like a nodata value, although the source does not say so. ${effect}`;
}
