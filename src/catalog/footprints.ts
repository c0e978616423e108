import { createCrs } from "../crs/crs.js";
import { WGS84 } from "../crs/definition.js";
import { createAffineGrid } from "../grid/grids.js";
import { IDENTITY_ENCODING } from "../model/encoding.js";
import type { Raster } from "../model/raster.js";
import {
  computeItemBbox,
  findMinMax,
  findParallelCrossings,
  getFootprintParts,
  mergeBboxes,
} from "./query/geometry.js";
import type { Bbox, Item } from "./types.js";

/** The name of the variable that counts the scenes over each place. */
export const FOOTPRINTS_VARIABLE = "footprints";

/** The number of cells along the longer side of that variable. */
const FOOTPRINT_CELLS = 512;

const FOOTPRINT_RGB = [31, 111, 235];
/** The alpha of a place under one scene, and of the places under the most. */
const [LEAST_ALPHA, GREATEST_ALPHA] = [40, 170];

/**
 * Returns a translucent colour for each count, which deepens as the count grows. The basemap stays visible, even under
 * a file that covers the whole Earth.
 */
function createCountPalette(maxCount: number): Uint8Array {
  const palette = new Uint8Array(4 * (maxCount + 1));
  for (let count = 1; count <= maxCount; count++) {
    const depth = Math.log(count) / Math.log(Math.max(maxCount, 4));
    palette.set([...FOOTPRINT_RGB, LEAST_ALPHA + depth * (GREATEST_ALPHA - LEAST_ALPHA)], 4 * count);
  }
  return palette;
}

/**
 * Returns a raster that counts the scenes over each place, without opening any asset. The map shows it for a search
 * that is too wide to stack.
 */
export async function rasterizeFootprints(items: readonly Item[], searchBbox: Bbox | undefined): Promise<Raster> {
  const boxes = items.map(computeItemBbox).filter((box) => box !== undefined);
  const [west, south, wrappedEast, north] = mergeBboxes(boxes) ?? searchBbox ?? [-180, -90, 180, 90];
  const east = wrappedEast < west ? wrappedEast + 360 : wrappedEast;
  const cellDegrees = Math.max(east - west, north - south, 1e-3) / FOOTPRINT_CELLS;
  const [width, height] = [east - west, north - south].map((degrees) => Math.max(1, Math.round(degrees / cellDegrees)));
  const data = new Uint16Array(width * height);
  const toColumn = (lon: number): number => Math.max(0, Math.min(width, Math.round((lon - west) / cellDegrees)));
  for (const part of items.flatMap(getFootprintParts)) {
    const [outer] = part.paths;
    const [minLat, maxLat] = findMinMax(outer.map(([, lat]) => lat));
    const firstRow = Math.max(0, Math.floor((north - maxLat) / cellDegrees));
    const endRow = Math.min(height, (north - minLat) / cellDegrees);
    for (let row = firstRow; row < endRow; row++) {
      const crossings = findParallelCrossings(part, north - (row + 0.5) * cellDegrees);
      // The grid or the footprint may run past the antimeridian, and the other's longitudes then differ by 360.
      for (const shift of [-360, 0, 360]) {
        const edges = crossings.map((lon) => toColumn(lon + shift));
        for (let index = 0; index + 1 < edges.length; index += 2)
          for (let column = edges[index]; column < edges[index + 1]; column++) data[row * width + column]++;
      }
    }
  }
  const shape = [height, width];
  return {
    name: FOOTPRINTS_VARIABLE,
    longName: "Scenes over each place",
    dims: [
      { name: "lat", size: height, role: "y" },
      { name: "lon", size: width, role: "x" },
    ],
    levels: [
      {
        grid: createAffineGrid(await createCrs(WGS84), [cellDegrees, 0, west, 0, -cellDegrees, north], width, height),
        values: {
          dataType: "uint16",
          shape,
          blockShape: shape,
          fill: 0,
          readBlock: async () => ({ data, strides: [width, 1] }),
        },
      },
    ],
    colors: { palette: createCountPalette(data.reduce((most, count) => Math.max(most, count), 0)) },
    notices: [],
    encodingAt: () => ({ ...IDENTITY_ENCODING, nodata: [0] }),
    labels: async (axis) =>
      Array.from({ length: shape[axis] }, (_, index) =>
        axis ? west + cellDegrees * (index + 0.5) : north - cellDegrees * (index + 0.5),
      ),
    labelUnits: () => "°",
  };
}
