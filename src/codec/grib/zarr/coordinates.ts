// Computes the chunks of latitudes and longitudes that Zarr's GRIB codecs derive from a message's grid.
import { gaussianLatitudes } from "../../../grid/gaussian-latitudes.js";
import { RasterLensError } from "../../../model/error.js";
import { computeGridAxes } from "../grids/axes.js";
import type { GribGrid } from "../grids/grid.js";

/** The index of each coordinate in a point. */
const AXES = { longitude: 0, latitude: 1 };

function computeReducedCoordinates({ type, shape, keys, rowLengths = [], scanningMode }: GribGrid, axis: number) {
  const isGlobal = rowLengths.length === 2 * keys.N && rowLengths.reduce((sum, length) => sum + length, 0) === shape[0];
  if (type !== "reduced_gg" || !isGlobal || scanningMode !== 0 || keys.longitudeOfFirstGridPointInDegrees !== 0) {
    const message = "A Zarr array takes its coordinates from a reduced GRIB grid that is not a global Gaussian one.";
    throw new RasterLensError("unsupported", `${message} Store the coordinates as values.`);
  }
  const latitudes = gaussianLatitudes(keys.N);
  const coordinates = new Float64Array(shape[0]);
  let point = 0;
  for (const [row, length] of rowLengths.entries()) {
    for (let i = 0; i < length; i++)
      coordinates[point++] = axis === AXES.latitude ? latitudes[row] : (360 * i) / length;
  }
  return coordinates;
}

/**
 * Returns a coordinate of every point, row by row. If `count` is instead the length of that axis of a grid whose rows
 * are parallels, it returns the axis.
 */
export async function computeCoordinates(
  grid: GribGrid,
  name: keyof typeof AXES,
  count: number,
): Promise<Float64Array> {
  const axis = AXES[name];
  const pointCount = grid.shape.reduce((product, size) => product * size);
  const isAxis = count === grid.shape[1 - axis] && /^regular_/.test(grid.type);
  if (count !== pointCount && !isAxis) throw new Error(`it has ${pointCount} points instead of ${count}`);
  if (grid.rowLengths) return computeReducedCoordinates(grid, axis);

  const { x, y, crs } = await computeGridAxes(grid);
  if (isAxis) return [x, y][axis];
  const coordinates = new Float64Array(count);
  let point = 0;
  for (const rowY of y) {
    for (const columnX of x) {
      const lonLat = crs ? crs.inverse([columnX, rowY]) : [columnX, rowY];
      coordinates[point++] = lonLat?.[axis] ?? Number.NaN;
    }
  }
  // ecCodes gives a projected grid longitudes from 0° to 360°.
  const wraps = name === "longitude" && !/_(ll|gg)$/.test(grid.type);
  return wraps ? coordinates.map((longitude) => (longitude < 0 ? longitude + 360 : longitude)) : coordinates;
}
