import type { Dimension, Label } from "../../model/dimension.js";
import { type Calendar, calendars } from "../../model/time/calendar.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { chooseLabelUnit, formatLabel } from "../ui/format.js";
import { type AxisTick, listDateTicks, listNumberTicks, roundUpStep, toCalendarSeconds } from "./ticks.js";

/** One axis of a chart. */
export interface ChartAxis {
  readonly title: string;
  readonly min: number;
  readonly max: number;
  /** Whether its values increase downwards when it stands upright. */
  readonly isDownward?: boolean;
  /** Returns ticks between two values that are about `leastStep` apart or more. */
  listTicks(min: number, max: number, leastStep: number): AxisTick[];
}

/** An axis on which each step of a series has its place. */
export interface StepAxis extends ChartAxis {
  /** The place of each step. They need not be in order, nor evenly spaced. */
  readonly positions: readonly number[];
}

const UPWARD_NAME = /height|alt|elev|above/i;
const DEPTH_NAME = /dep|below/i;
/** The names that cfgrib and CMIP give to pressure levels, which are not fit for the title of an axis. */
const PRESSURE_NAME = /^(isobaricInh?Pa|plev\d*)$/;

/** Returns a name with its unit in brackets, as axes are titled. */
export const formatAxisTitle = (name: string, unit: string | undefined): string => (unit ? `${name} (${unit})` : name);

/** Returns the least and the greatest finite value, moved apart by `spare` if they are equal. */
function findExtent(values: Iterable<number>, spare: (value: number) => number): { min: number; max: number } {
  let [min, max] = [Infinity, -Infinity];
  for (const value of values) if (Number.isFinite(value)) [min, max] = [Math.min(min, value), Math.max(max, value)];
  if (min > max) return { min: 0, max: 1 };
  // Values that differ only by the rounding of doubles count as equal, since no ticks would fit between them.
  return max - min > 1e-12 * Math.abs(max) ? { min, max } : { min: min - spare(min), max: max + spare(max) };
}

const spareTenth = (value: number): number => Math.abs(value) / 10 || 1;

/** Returns an axis of numbers that holds some values, and ends on round numbers. */
export function createValueAxis(title: string, values: Iterable<number>): ChartAxis {
  const extent = findExtent(values, spareTenth);
  const step = roundUpStep((extent.max - extent.min) / 12);
  const [min, max] = [step * Math.floor(extent.min / step), step * Math.ceil(extent.max / step)];
  return { title, min, max, listTicks: listNumberTicks };
}

/** Returns an axis of numbers that runs from the least of some positions to the greatest. */
export function createNumberAxis(title: string, positions: readonly number[]): StepAxis {
  const { min, max } = findExtent(positions, spareTenth);
  return { title, positions, min, max, listTicks: listNumberTicks };
}

/** Returns an axis with a name at each of 0, 1, 2 and so on. */
export function createNameAxis(title: string, names: readonly string[]): StepAxis {
  const ticks = names.map((text, value) => ({ value, text }));
  return {
    title,
    positions: [...names.keys()],
    min: -0.5,
    max: Math.max(1, names.length) - 0.5,
    listTicks: (_min, _max, leastStep) => ticks.filter(({ value }) => value % Math.ceil(leastStep) === 0),
  };
}

/** Returns an axis of dates, or undefined unless every label is one. A source with no calendar has ISO 8601's. */
function createDateAxis(labels: readonly Label[], calendarName = ""): StepAxis | undefined {
  for (const name of [calendarName.trim().toLowerCase(), "proleptic_gregorian", "360_day"]) {
    const calendar: Calendar | undefined = calendars.get(name);
    const positions = labels.map((label) => (calendar ? toCalendarSeconds(String(label), calendar) : Number.NaN));
    if (!calendar || positions.some(Number.isNaN)) continue;
    const { min, max } = findExtent(positions, () => 86_400);
    return { title: "", positions, min, max, listTicks: (...range) => listDateTicks(...range, calendar) };
  }
  return undefined;
}

/** Returns whether the levels of a dimension count upwards. If the file does not say, its name and its levels decide. */
function countsUpwards({ name, role, positive }: Dimension, greatestLevel: number): boolean {
  if (positive) return positive === "up";
  // Levels that are all negative, as a z below the sea's surface is, count upwards.
  return role === "vertical" && ((UPWARD_NAME.test(name) && !DEPTH_NAME.test(name)) || greatestLevel <= 0);
}

/**
 * Returns the axis of some slices of a dimension, whose labels must have been read. Numbers and dates are placed true
 * to scale, and any other labels evenly. Depth and pressure increase downwards, and height upwards.
 */
export function createDimensionAxis(
  info: VariableInfo,
  axis: number,
  [start, stop]: readonly [number, number],
): StepAxis {
  const { name, role } = info.dims[axis];
  const labels = info.labels[axis].slice(start, stop) as Label[];
  if (labels.every((label) => typeof label === "number" && Number.isFinite(label))) {
    const { unit, divisor } = chooseLabelUnit(info, axis);
    const positions = labels.map((label) => Number(label) / divisor);
    const numbers = createNumberAxis(formatAxisTitle(PRESSURE_NAME.test(name) ? "Pressure" : name, unit), positions);
    const leastWholeStep = role === "band" && labels.every(Number.isInteger) ? 1 : 0;
    const listTicks: ChartAxis["listTicks"] = (min, max, leastStep) =>
      listNumberTicks(min, max, Math.max(leastStep, leastWholeStep));
    return { ...numbers, listTicks, isDownward: !countsUpwards(info.dims[axis], numbers.max) };
  }
  const formatNames = (): string[] => labels.map((_, step) => formatLabel(info, axis, start + step));
  return { ...(createDateAxis(labels, info.calendars[axis]) ?? createNameAxis(name, formatNames())), isDownward: true };
}

/** Returns the steps of an axis in the order of their positions. */
export function sortSteps({ positions }: StepAxis): number[] {
  return [...positions.keys()].sort((a, b) => positions[a] - positions[b]);
}

/** Returns a function that finds the step nearest to a place on an axis. */
export function createStepFinder(axis: StepAxis): (position: number) => number {
  const steps = sortSteps(axis);
  return (position) => {
    let [low, high] = [0, steps.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (2 * position <= axis.positions[steps[middle]] + axis.positions[steps[middle + 1]]) high = middle;
      else low = middle + 1;
    }
    return steps[low];
  };
}

/**
 * Returns an axis that is long enough to show its first and last steps as whole cells, as matplotlib's `pcolormesh`
 * does. It does not pass 0 to do so, since nothing lies above the depth 0.
 */
export function widenToCells(axis: StepAxis): StepAxis {
  const sorted = axis.positions.toSorted((a, b) => a - b);
  const [first, last] = [sorted[0], sorted[sorted.length - 1]];
  if (sorted.length < 2 || axis.min < first) return axis;
  const [min, max] = [first - (sorted[1] - first) / 2, last + (last - sorted[sorted.length - 2]) / 2];
  return { ...axis, min: first >= 0 ? Math.max(0, min) : min, max: last <= 0 ? Math.min(0, max) : max };
}
