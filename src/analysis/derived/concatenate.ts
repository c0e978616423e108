import { readWindow } from "../../array/blocks.js";
import { getFullWindow, getSpatialLevel } from "../../array/blockwise/spatial-level.js";
import { clipToBlock } from "../../array/blockwise/windows.js";
import { computeStrides } from "../../array/shape.js";
import { findAxisByRole, isSpatial } from "../../model/dimension.js";
import { hasCode, RasterLensError } from "../../model/error.js";
import type { BlockArray, Raster } from "../../model/raster.js";
import { alignGrids } from "../../warp/alignment.js";

/** One of the rasters to concatenate. */
export interface ConcatInput {
  /** The path or URL that it came from, for use in messages. */
  readonly source: string;
  readonly raster: Raster;
}

/** One time step of an input. */
interface DatedSlice extends ConcatInput {
  /** Its index along the input's own time dimension. */
  readonly index: number;
  readonly date: string;
}

const createUnsupportedError = (message: string): RasterLensError => new RasterLensError("unsupported", message);

async function listDatedSlices(input: ConcatInput): Promise<DatedSlice[]> {
  const { source, raster } = input;
  const timeAxis = findAxisByRole(raster.dims, "time");
  const labels = timeAxis < 0 ? [] : await raster.labels(timeAxis);
  if (labels.length === 0 || !labels.every((label) => typeof label === "string"))
    throw createUnsupportedError(
      `${source} has no dimension of dates. Give cubes that have one, such as those that stack writes.`,
    );
  if (raster.levels[0].mask) throw createUnsupportedError(`${source} has a mask. Export it with --type float32 first.`);
  return labels.map((date, index) => ({ ...input, index, date }));
}

/** Reads the properties that every input must share, each under the name that a message gives it. */
async function readSharedProperties(raster: Raster): Promise<Record<string, unknown>> {
  const { name, dims, units, levels, labels, calendar } = raster;
  const otherLabels = dims.map((dim, axis) => (isSpatial(dim) || dim.role === "time" ? [] : labels(axis)));
  return {
    variable: name,
    dimensions: dims.map((dim) => (dim.role === "time" ? dim.name : `${dim.name} ${dim.size}`)),
    labels: (await Promise.all(otherLabels)).flat(),
    type: levels[0].values.dataType,
    unit: units ?? "none",
    // The Gregorian calendars of CF differ only before October 1582, so they count as one.
    calendar: calendar?.(findAxisByRole(dims, "time"))?.replace(/^(proleptic_)?gregorian$/, "standard") ?? "standard",
  };
}

function hasSameCells(one: Raster, other: Raster): boolean {
  try {
    return alignGrids(getSpatialLevel(one), getSpatialLevel(other)) === undefined;
  } catch (error) {
    if (hasCode(error, "unsupported")) return false;
    throw error;
  }
}

async function checkInputsMatch([first, ...rest]: readonly ConcatInput[]): Promise<void> {
  const expectedProperties = await readSharedProperties(first.raster);
  for (const { source, raster } of rest) {
    const createMismatchError = (reason: string): RasterLensError =>
      createUnsupportedError(`${source} does not fit with ${first.source}: ${reason}.`);
    for (const [property, value] of Object.entries(await readSharedProperties(raster))) {
      const [actual, expected] = [JSON.stringify(value), JSON.stringify(expectedProperties[property])];
      if (actual !== expected) throw createMismatchError(`it has the ${property} ${actual}, not ${expected}`);
    }
    if (!hasSameCells(first.raster, raster)) throw createMismatchError("its cells lie elsewhere");
  }
}

/** Returns an array with one time step to a block, each of which is read from the input that holds it. */
function createConcatenatedArray(slices: readonly DatedSlice[], timeAxis: number): BlockArray {
  const { dataType, fill, shape, blockShape } = slices[0].raster.levels[0].values;
  const values: BlockArray = {
    dataType,
    fill,
    shape: shape.with(timeAxis, slices.length),
    blockShape: blockShape.with(timeAxis, 1),
    async readBlock(position, signal) {
      const { raster, index } = slices[position[timeAxis]];
      const { start, shape } = clipToBlock(getFullWindow({ values }), values.blockShape, position);
      const data = await readWindow(raster.levels[0].values, { start: start.with(timeAxis, index), shape }, signal);
      return { data, strides: computeStrides(shape) };
    },
  };
  return values;
}

/** Orders ISO 8601 dates as text. The Z is dropped, or `00:00:00Z` would sort after `00:00:00.5Z`. */
function compareDates(a: DatedSlice, b: DatedSlice): number {
  const [first, second] = [a.date.replace(/Z$/, ""), b.date.replace(/Z$/, "")];
  return Number(first > second) - Number(first < second);
}

/**
 * Joins rasters on one grid into one raster, with their time steps in order of date. Each step keeps its stored values
 * and its own scale, offset and nodata. Throws if the inputs differ in any other way, or if a date occurs twice.
 */
export async function concatenateAlongTime(inputs: readonly ConcatInput[]): Promise<Raster> {
  const slices: DatedSlice[] = [];
  for (const input of inputs) for (const slice of await listDatedSlices(input)) slices.push(slice);
  await checkInputsMatch(inputs);
  slices.sort(compareDates);
  const duplicate = slices.findIndex(({ date }, index) => date === slices[index + 1]?.date);
  if (duplicate >= 0) {
    const [one, other] = slices.slice(duplicate);
    throw createUnsupportedError(`${one.date} is in both ${one.source} and ${other.source}. Give each date once.`);
  }
  const { raster: first } = slices[0];
  const timeAxis = findAxisByRole(first.dims, "time");
  return {
    ...first,
    dims: first.dims.with(timeAxis, { ...first.dims[timeAxis], size: slices.length }),
    levels: [{ grid: first.levels[0].grid, values: createConcatenatedArray(slices, timeAxis) }],
    notices: [...new Set(inputs.flatMap(({ raster }) => raster.notices))],
    plainBands: undefined,
    encodingAt(index) {
      const slice = slices[index[timeAxis]];
      return slice.raster.encodingAt(index.with(timeAxis, slice.index));
    },
    labels: async (axis, signal) => (axis === timeAxis ? slices.map(({ date }) => date) : first.labels(axis, signal)),
  };
}
