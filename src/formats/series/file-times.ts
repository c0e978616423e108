import { findAxisByRole, type Label } from "../../model/dimension.js";
import { RasterLensError } from "../../model/error.js";
import type { LabelReader, Raster } from "../../model/raster.js";
import type { Member } from "./names/members.js";

const ISO_DATE = /^(-?\d{4,})-(\d\d)-(\d\d)T(\d\d):(\d\d):([\d.]+)Z$/;
/** The milliseconds in a day. */
export const DAY_MS = 86_400_000;

/** The times of the steps in one file. Only those at its ends are read at first, since each may take a request. */
export interface FileTimes {
  /** Where they come from. With `none`, the labels only tell files apart, and say nothing about order. */
  readonly origin: "coordinate" | "name" | "none";
  readonly size: number;
  readonly first: Label;
  readonly second: Label | undefined;
  readonly last: Label;
  /** Whether the times that have been read increase. */
  readonly isAscending: boolean;
  /** The unit of times that are numbers, such as months since a date. */
  readonly units?: string;
  readonly calendar?: string;
  /** Whether each time takes a request, as in a classic NetCDF file's record coordinate. */
  readonly isScattered?: boolean;
  readonly readOne: LabelReader;
  readAll(signal?: AbortSignal): Promise<Label[]>;
}

/** Splits an ISO 8601 label into its year, month, day and milliseconds of the day, or returns undefined. */
export function splitDate(
  label: Label | undefined,
): [year: number, month: number, day: number, ms: number] | undefined {
  const [, year, month, day, hour, minute, second] = ISO_DATE.exec(String(label))?.map(Number) ?? [];
  return year === undefined ? undefined : [year, month, day, Math.round(((hour * 60 + minute) * 60 + second) * 1000)];
}

/** Returns a number that orders times in any calendar. It is NaN for a label that is no time. */
export function toSortKey(label: Label): number {
  const [year, month = 0, day = 0, ms = 0] = splitDate(label) ?? [];
  return year === undefined ? Number(label) : ((year * 12 + month) * 31 + day) * DAY_MS + ms;
}

/** Tells whether each time is later than the one before it. */
export function isIncreasing(times: readonly Label[]): boolean {
  return times.map(toSortKey).every((key, at, keys) => key > (keys[at - 1] ?? -Infinity));
}

function createConstantTimes(origin: FileTimes["origin"], label: Label, size: number): FileTimes {
  const reading = { readOne: async () => label, readAll: async () => new Array<Label>(size).fill(label) };
  return { origin, size, first: label, second: undefined, last: label, isAscending: true, ...reading };
}

async function readCoordinate(raster: Raster, axis: number, signal?: AbortSignal): Promise<FileTimes> {
  const { size } = raster.dims[axis];
  // Only the functions are kept, so that the raster's grid, which may be large, can be freed.
  const { labels } = raster;
  const readOne = raster.labelReader?.(axis);
  const ends = [...new Set([0, Math.min(1, size - 1), size - 1])];
  const known = await (readOne ? Promise.all(ends.map((index) => readOne(index, signal))) : labels(axis, signal));
  return {
    origin: "coordinate",
    size,
    first: known[0],
    second: known[1],
    last: known[known.length - 1],
    isAscending: isIncreasing(known),
    units: raster.labelUnits(axis),
    calendar: raster.calendar?.(axis),
    isScattered: readOne !== undefined,
    readOne: readOne ?? (async (index) => known[index]),
    readAll: async (laterSignal) => (readOne ? labels(axis, laterSignal) : known),
  };
}

/**
 * Returns the times of a file's steps. The first choice is the dates of its time dimension, then those of a scalar
 * coordinate, then the date in its name, and last a time coordinate whose unit gives no exact dates.
 */
export async function readFileTimes(raster: Raster, member: Member, signal?: AbortSignal): Promise<FileTimes> {
  const axis = findAxisByRole(raster.dims, "time");
  const size = raster.dims[axis]?.size ?? 1;
  if (size === 0) throw new RasterLensError("unsupported", `${member.name} has no time steps. Leave it out.`);
  const coordinate = axis < 0 ? undefined : await readCoordinate(raster, axis, signal);
  if (coordinate && (splitDate(coordinate.first) || coordinate.first === "NaT")) return coordinate;
  const date = size === 1 ? await raster.date?.(signal) : undefined;
  if (date !== undefined && splitDate(date)) return createConstantTimes("coordinate", date, 1);
  if (size === 1 && member.nameDate) return createConstantTimes("name", member.nameDate, 1);
  return coordinate?.units ? coordinate : createConstantTimes("none", member.nameLabel, size);
}
