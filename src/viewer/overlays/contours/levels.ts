import { RasterLensError } from "../../../model/error.js";
import type { ValueRange } from "../../../render/raster/stretch.js";
import type { ContourLevels } from "../../../worker/overlays/contour-job.js";
import { NUMBERS } from "../../state/value-types.js";
import { type DisplayUnit, fromShownValue, toShownValue } from "../../style/display-unit.js";

/** What the key `contours` asks for. Its numbers are in the file's units. */
export type ContourChoice = "on" | { readonly interval: number } | { readonly levels: readonly number[] };

/** Automatic levels cut the range of the colours into at most this many intervals. */
const MAX_INTERVALS = 12;
/** Automatic levels go on past each end of that range, by at most this many times its length. */
const OVERSHOOT = 2;

/**
 * Parses the key `contours`. One number above 0 is an interval. Any other numbers are levels, so a single positive level
 * is followed by a comma.
 */
export function parseContourChoice(text: string): ContourChoice {
  if (text === "on") return text;
  const numbers = NUMBERS.parse(text.replace(/,$/, ""));
  if (!numbers) {
    const advice = "Give on, an interval, or levels with commas.";
    throw new RasterLensError("bad-selection", `contours=${text} is not understood. ${advice}`);
  }
  return numbers[0] > 0 && !text.includes(",") ? { interval: numbers[0] } : { levels: [...new Set(numbers)] };
}

/** Returns the round interval, in the unit that is shown, that suits a range of physical values. */
export function chooseInterval([from, to]: ValueRange, { scale }: DisplayUnit): number {
  const least = Math.abs((to - from) * scale) / MAX_INTERVALS;
  const exponent = Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`)).find((step) => step >= least) ?? least;
}

/** Returns whether a physical value has at most four significant digits in the unit that is shown. */
export function isRoundLevel(level: number, unit: DisplayUnit): boolean {
  const shown = toShownValue(unit, level, 10);
  return Number(shown.toPrecision(4)) === shown;
}

/** Returns 1, 2 and 5 times each power of ten in a range, or only the powers if there are many. */
function listLogLevels(min: number, max: number): number[] {
  const [first, last] = [Math.floor(Math.log10(min)), Math.ceil(Math.log10(max))];
  const digits = last - first > 4 ? [1] : [1, 2, 5];
  return Array.from({ length: last - first + 1 }, (_, step) =>
    digits.map((digit) => Number(`${digit}e${first + step}`)),
  ).flat();
}

/** Returns physical values that are round in the unit that is shown, and that suit the range of the colours. */
export function chooseRoundLevels(range: ValueRange, unit: DisplayUnit, isLog: boolean): number[] {
  const [min, max] = range.map((value) => value * unit.scale + unit.offset).sort((a, b) => a - b);
  if (isLog && min > 0) return listLogLevels(min, max).map((shown) => fromShownValue(unit, shown));
  const interval = chooseInterval(range, unit);
  const margin = OVERSHOOT * (max - min);
  const [first, last] = [Math.ceil((min - margin) / interval), Math.floor((max + margin) / interval)];
  return Array.from({ length: last - first + 1 }, (_, step) =>
    fromShownValue(unit, Number(((first + step) * interval).toPrecision(14))),
  );
}

/** Returns the levels of an interval or a list. An interval counts from the zero of the unit that is shown. */
export function toContourLevels(choice: Exclude<ContourChoice, "on">, unit: DisplayUnit): ContourLevels {
  return "levels" in choice ? choice.levels : { interval: choice.interval, origin: fromShownValue(unit, 0) };
}
