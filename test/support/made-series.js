// Long series of small Zarr stores, whose cells hold the number of their day, so that a value shows its own date.
import { join } from "node:path";
import { coordinate, steps, writeZarr } from "./made-data.js";

const DAY_MS = 86_400_000;

/** The days from the start of 2000 to a date. Months count from 1, and may run past 12. */
export const dayNumber = (year, month = 1, day = 1) => (Date.UTC(year, month - 1, day) - Date.UTC(2000, 0)) / DAY_MS;

/** The label of a day number. */
export const dayLabel = (day) => new Date(Date.UTC(2000, 0) + day * DAY_MS).toISOString().replace(".000", "");

/** Writes a store with a step for each of `days`. With `hasTime` false, it has one day and no time dimension. */
export function writeDays(folder, name, days, { hasTime = true, west = -15, dtype = "<f4", attributes, more } = {}) {
  const Values = { "<f4": Float32Array, "<f8": Float64Array }[dtype];
  const since = { units: `hours since ${dayLabel(days[0])}` };
  const hours = days.map((day) => 24 * (day - days[0]));
  writeZarr(join(folder, name), {
    v: {
      dims: ["time", "lat", "lon"].slice(hasTime ? 0 : 1),
      shape: [days.length, 2, 4].slice(hasTime ? 0 : 1),
      dtype,
      attributes,
      chunkAt: () => Values.from(days.flatMap((day) => new Array(8).fill(day))),
    },
    ...(hasTime && { time: coordinate("time", hours, since) }),
    lat: coordinate("lat", [5, -5]),
    lon: coordinate("lon", steps(4, west, 10)),
    ...more,
  });
}
