// Finds the slice of one layer that goes with the slice of another.

import { findTidxAxis, type Label } from "../../../model/dimension.js";
import { asRasterLensError, type RasterLensError } from "../../../model/error.js";
import type { PartialLabels } from "../../../model/labels.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { requestLabels } from "../../ui/lazy-labels.js";

const MS_PER_HOUR = 3_600_000;
const MONTHS = "january february march april may june july august september october november december".split(" ");
const ISO_DATE = /^(-?\d{4,})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::([\d.]+))?)?/;

/** The slice of a layer that is nearest to the time slider's. */
export interface SliceMatch {
  readonly index: number;
  /** Whether the slider is more than one of the layer's steps past its first or its last slice. */
  readonly isOutOfRange: boolean;
}

/**
 * Returns the milliseconds of a date, the value of a number, and NaN for any other label. Calendars are compared by
 * year, month and day, so a day that the standard calendar lacks, such as 30 February, comes just after its month's last.
 */
function toPosition(label: Label | undefined): number {
  if (typeof label === "number") return label;
  const [year, month, day, hour, minute, second] = ISO_DATE.exec(label ?? "")?.slice(1) ?? [];
  const lastDay = new Date(new Date(0).setUTCFullYear(Number(year), Number(month), 0)).getUTCDate();
  const extraDays = Math.max(0, Number(day) - lastDay);
  const midnight = new Date(0).setUTCFullYear(Number(year), Number(month) - 1, Number(day) - extraDays);
  return midnight + ((Number(hour ?? 0) * 60 + Number(minute ?? 0)) * 60 + Number(second ?? 0)) * 1000 + extraDays;
}

const positionsByLabels = new WeakMap<PartialLabels, Float64Array>();

function getPositions(labels: PartialLabels): Float64Array {
  const positions = positionsByLabels.get(labels) ?? Float64Array.from(labels, toPosition);
  positionsByLabels.set(labels, positions);
  return positions;
}

/** Returns whether the slices along a variable's `tidx` dimension have dates. */
export function hasDates({ dims, labels }: VariableInfo): boolean {
  const own = labels[findTidxAxis(dims)] ?? [];
  return [own[0], own.at(-1)].some((label) => typeof label === "string" && ISO_DATE.test(label));
}

/** Returns the month that a label names, from 0, or -1. A name may be shortened to three letters or more. */
function findMonth(label: Label | undefined): number {
  const text = String(label).toLowerCase();
  return text.length < 3 ? -1 : MONTHS.findIndex((month) => month.startsWith(text));
}

/** Returns whether a variable's slices are the twelve months: by name, or as the numbers of xarray's `month`. */
function hasMonths({ dims, labels }: VariableInfo): boolean {
  const axis = findTidxAxis(dims);
  const isMonth = (label: Label | undefined, at: number): boolean =>
    findMonth(label) === at || (dims[axis].name === "month" && label === at + 1);
  return labels[axis]?.length === 12 && labels[axis].every(isMonth);
}

/** Returns whether a variable has dates for its slices, or one date for all of them. */
function isDated(info: VariableInfo): boolean {
  return hasDates(info) || !Number.isNaN(toPosition(info.date));
}

/** Returns whether a variable can follow another's slider: by date, by month, or along the same dimension of numbers. */
export function canFollow(info: VariableInfo, leader: VariableInfo): boolean {
  if (hasDates(info)) return isDated(leader);
  if (hasMonths(info)) return isDated(leader) || hasMonths(leader);
  const [axis, leaderAxis] = [info, leader].map(({ dims }) => findTidxAxis(dims));
  return (
    info.dims[axis]?.name === leader.dims[leaderAxis]?.name &&
    info.labelUnits[axis] === leader.labelUnits[leaderAxis] &&
    [info.labels[axis], leader.labels[leaderAxis]].every((labels) => typeof labels?.[0] === "number")
  );
}

/**
 * Returns a time moved into the year of a climatology, if the first and last of some positions are those of one. COARDS
 * puts a climatology in the year 0, and many files use the year 1.
 */
function moveToClimatology(time: number, positions: Float64Array): number {
  const [first, last] = [positions[0], positions[positions.length - 1]].map((end) => new Date(end).getUTCFullYear());
  return first === last && (first === 0 || first === 1) ? new Date(time).setUTCFullYear(first) : time;
}

/** Returns the milliseconds from the start of a forecast's run to a slice, if its variable has both runs and steps. */
function getLeadTime(info: VariableInfo, index: readonly number[]): number {
  const axis = info.dims.findIndex(({ name }) => name === "step");
  const hours = hasDates(info) && info.labelUnits[axis] === "hours" ? info.labels[axis][index[axis]] : 0;
  return typeof hours === "number" ? hours * MS_PER_HOUR : 0;
}

/** A variable, and an index along each of its dimensions. */
interface IndexedVariable {
  readonly info: VariableInfo;
  readonly index: readonly number[];
}

/** Returns the index of the nearest position that is known. A tie goes to the earlier one. It is -1 if none is known. */
function findNearest(positions: Float64Array, target: number): number {
  let [best, least] = [-1, Infinity];
  for (const [index, position] of positions.entries()) {
    const distance = Math.abs(position - target);
    if (distance < least || (distance === least && position < positions[best])) [best, least] = [index, distance];
  }
  return best;
}

/**
 * Returns the labels to read next in the search for a position, or none once the slices on both sides of it are known.
 * A coordinate is in order (CF conventions 1.3). The first two are where even steps would put the position, and the
 * third halves the gap, which bounds the search when the steps are uneven.
 */
function planProbes(labels: PartialLabels, nearest: number, target: number): number[] {
  const positions = getPositions(labels);
  if (positions[nearest] === target) return [];
  const before = labels.findLastIndex((label, index) => index < nearest && label !== undefined);
  const after = labels.findIndex((label, index) => index > nearest && label !== undefined);
  const other = [before, after].find((end) => (positions[end] - target) * (positions[nearest] - target) < 0);
  if (other === undefined || Math.abs(other - nearest) === 1) return [];
  const guess = nearest + ((other - nearest) * (target - positions[nearest])) / (positions[other] - positions[nearest]);
  return [Math.floor(guess), Math.floor(guess) + 1, (nearest + other) >> 1].filter((at) => labels[at] === undefined);
}

/**
 * Returns the follower's slice that is nearest to the leader's, as xarray's `sel(method="nearest")` would. Forecasts
 * are compared by their valid times. It gives "reading" while labels are on their way, an error if one cannot be read,
 * and undefined if the leader's slice has no date.
 */
export function matchSlice(
  follower: IndexedVariable,
  leader: IndexedVariable,
): SliceMatch | RasterLensError | "reading" | undefined {
  const { info } = follower;
  const [axis, leaderAxis] = [info, leader.info].map(({ dims }) => findTidxAxis(dims));
  if (hasMonths(info) && hasMonths(leader.info)) return { index: leader.index[leaderAxis], isOutOfRange: false };
  const isByOneDate = (hasDates(info) || hasMonths(info)) && !hasDates(leader.info);
  const leaderRead = isByOneDate ? undefined : requestLabels(leader.info, leaderAxis, leader.index[leaderAxis]);
  if (leaderRead) return leaderRead.state === "failed" ? undefined : "reading";
  const label = isByOneDate ? leader.info.date : leader.info.labels[leaderAxis][leader.index[leaderAxis]];
  const time = toPosition(label) + getLeadTime(leader.info, leader.index) - getLeadTime(info, follower.index);
  if (Number.isNaN(time)) return undefined;
  if (hasMonths(info)) return { index: new Date(time).getUTCMonth(), isOutOfRange: false };
  const labels = info.labels[axis];
  const positions = getPositions(labels);
  const target = hasDates(info) ? moveToClimatology(time, positions) : time;
  const index = findNearest(positions, target);
  if (index < 0) return undefined;

  const reads = planProbes(labels, index, target).flatMap((at) => requestLabels(info, axis, at) ?? []);
  const failure = reads.find((read) => read.state === "failed");
  if (reads.length > 0) return failure ? asRasterLensError(failure.error) : "reading";
  const [first, last] = [positions[0], positions[labels.length - 1]];
  const meanStep = Math.abs(last - first) / Math.max(1, labels.length - 1);
  const isOutside = (target - first) * (target - last) > 0;
  return { index, isOutOfRange: isOutside && Math.abs(target - positions[index]) >= meanStep };
}
