import { type Dimension, findAxisByRole, isSpatial, type Label, omitMeshRow } from "../../model/dimension.js";
import type { Raster } from "../../model/raster.js";
import type { FileTimes } from "./file-times.js";
import { createGridTest } from "./same-grid.js";

/** The dimensions and the grid that the first file of a series sets for all the others. */
export interface SeriesLayout {
  /** The first file's dimensions, with `time` before them if it has none. The size of time is that file's own. */
  readonly dims: readonly Dimension[];
  readonly timeAxis: number;
  /** Returns the position of each of `dims` in a file's own dimensions, or -1 for one of size 1 that the file lacks. */
  mapAxes(raster: Raster): number[];
  /** Says how a file differs from the first, or returns undefined if it fits. */
  findDifference(raster: Raster, times: FileTimes, signal?: AbortSignal): Promise<string | undefined>;
}

/** The Gregorian calendars of CF differ only before October 1582, so they count as one. */
const CALENDAR_SYNONYMS: Record<string, string> = {
  gregorian: "standard",
  proleptic_gregorian: "standard",
  "365_day": "noleap",
  "366_day": "all_leap",
};

/** Returns the one name that stands for a CF calendar and its synonyms. */
export function normalizeCalendar(name = "standard"): string {
  const lowerCase = name.trim().toLowerCase();
  return Object.hasOwn(CALENDAR_SYNONYMS, lowerCase) ? CALENDAR_SYNONYMS[lowerCase] : lowerCase;
}

const isSameLabel = (a: Label, b: Label): boolean =>
  a === b || (typeof a === "number" && typeof b === "number" && Math.fround(a) === Math.fround(b));

function describeCells({ dims }: Raster): string {
  return omitMeshRow(dims, dims)
    .filter(isSpatial)
    .sort((a, b) => a.role.localeCompare(b.role))
    .map(({ size }) => size)
    .join(" × ");
}

function describeOtherDimensions({ dims }: Raster): string {
  const others = dims.filter((dim) => !isSpatial(dim) && dim.role !== "time" && dim.size !== 1);
  const texts = others.map(({ name, size }) => `${name} (${size})`);
  return texts.sort().join(", ") || "none";
}

/** Returns the layout of a series whose first file holds `first`. */
export function createLayout(first: Raster, firstTimes: FileTimes): SeriesLayout {
  const time: Dimension = { name: "time", size: 1, role: "time" };
  const dims = findAxisByRole(first.dims, "time") < 0 ? [time, ...first.dims] : first.dims;
  const timeAxis = findAxisByRole(dims, "time");
  const { grid } = first.levels[0];
  const isSameGrid = grid && createGridTest(grid);

  const mapAxes = (raster: Raster): number[] =>
    dims.map((dim, axis) =>
      isSpatial(dim) || axis === timeAxis
        ? findAxisByRole(raster.dims, dim.role)
        : raster.dims.findIndex(({ name }) => name === dim.name),
    );

  function findGridDifference(raster: Raster): string | undefined {
    const [cells, firstCells] = [raster, first].map(describeCells);
    if (cells !== firstCells) return `it is on another grid, of ${cells} cells and not ${firstCells}`;
    const other = raster.levels[0].grid;
    if (other && isSameGrid ? isSameGrid(other) : !other && !grid) return undefined;
    return `it is on another grid, ${other && grid ? "whose cells lie elsewhere" : "as only one of them is georeferenced"}`;
  }

  function findPropertyDifference(raster: Raster, times: FileTimes): string | undefined {
    const [calendar, firstCalendar] = [times, firstTimes].map((one) => one.calendar && normalizeCalendar(one.calendar));
    const properties = [
      ["other dimensions are", describeOtherDimensions(raster), describeOtherDimensions(first)],
      ["values are in", raster.units, first.units],
      ["calendar is", calendar, firstCalendar],
      ["times are in", times.units ?? "dates", firstTimes.units ?? "dates"],
    ];
    const [subject, actual, expected] = properties.find(([, a, b]) => a && b && a !== b) ?? [];
    return subject && `its ${subject} ${actual}, not ${expected}`;
  }

  async function findLabelDifference(raster: Raster, signal?: AbortSignal): Promise<string | undefined> {
    const [axes, firstAxes] = [raster, first].map(mapAxes);
    for (const [axis, dim] of dims.entries()) {
      // The description of a lone band often holds the file's own name.
      if (isSpatial(dim) || axis === timeAxis || axes[axis] < 0 || (dim.role === "band" && dim.size === 1)) continue;
      const [actual, expected] = await Promise.all([
        raster.labels(axes[axis], signal),
        first.labels(firstAxes[axis], signal),
      ]);
      const at = actual.findIndex((label, index) => !isSameLabel(label, expected[index]));
      if (at >= 0) return `its ${dim.name} at index ${at} is ${actual[at]}, not ${expected[at]}`;
    }
    return undefined;
  }

  return {
    dims,
    timeAxis,
    mapAxes,
    findDifference: async (raster, times, signal) =>
      findGridDifference(raster) ?? findPropertyDifference(raster, times) ?? findLabelDifference(raster, signal),
  };
}
