// Cells that are bounded by two meridians and two parallels.

import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import type { Box, Mesh, Point } from "../../model/grid.js";
import { boundCells, createBoxSearch, measureEastward } from "./cell-boxes.js";
import { getSquareMetresPerSteradian } from "./sphere.js";

/** A step between coordinates counts as a whole number of the usual step if it is within this fraction of one. */
const STEP_TOLERANCE = 0.05;
/** Centres with more distinct longitudes or latitudes than this are not tried as a regular grid. */
const MAX_AXIS_VALUES = 2 ** 16;
/** This many cells are tested for neighbours, and at least half of them must have both kinds. */
const SAMPLED_CELLS = 256;

/** Returns the members of a mesh that follow from the rectangles of its cells. */
export function describeRectangles(getBox: Mesh["getBox"]): Pick<Mesh, "getBox" | "getArea" | "getOutlines"> {
  return {
    getBox,
    getArea(cell) {
      const box = getBox(cell);
      if (!box) return 0;
      const [south, north] = [Math.sin(box[1] / DEGREES_PER_RADIAN), Math.sin(box[3] / DEGREES_PER_RADIAN)];
      const steradians = ((box[2] - box[0]) / DEGREES_PER_RADIAN) * (north - south);
      // The scale is very nearly linear in the square of the sine, so it is taken at the mean of that.
      return steradians * getSquareMetresPerSteradian(Math.sqrt((south ** 2 + south * north + north ** 2) / 3));
    },
    getOutlines(cell) {
      const box = getBox(cell);
      if (!box) return [];
      const [west, south, east, north] = box;
      const [lons, lats] = [
        [west, east, east, west, west],
        [south, south, north, north, south],
      ];
      const locate = (edge: number, fraction: number): Point => [
        lons[edge] + (lons[edge + 1] - lons[edge]) * fraction,
        lats[edge] + (lats[edge + 1] - lats[edge]) * fraction,
      ];
      return [{ edgeCount: 4, locate }];
    },
  };
}

/** Returns the mesh of some rectangles. A place on the edge between two belongs to the eastern or the northern one. */
export function createRectangleMesh(size: number, getBox: Mesh["getBox"]): Mesh {
  const findCellsNear = createBoxSearch(size, getBox);
  let lastCell = 0;

  function holds(cell: number, lon: number, lat: number): boolean {
    const box = getBox(cell);
    if (!box || lat < box[1] || (lat >= box[3] && box[3] < 90)) return false;
    return measureEastward(lon, box[0]) < box[2] - box[0];
  }

  return {
    ...describeRectangles(getBox),
    size,
    box: boundCells(size, getBox),
    findCellsNear,
    findCell(lon, lat) {
      // A warp asks for neighbouring places in turn, so the last answer is tried first.
      if (holds(lastCell, lon, lat)) return lastCell;
      const cell = findCellsNear([lon, lat, lon, lat]).find((near) => holds(near, lon, lat));
      lastCell = cell ?? lastCell;
      return cell ?? -1;
    },
  };
}

/** The usual step between the distinct values of a coordinate, and the two edges of the cell at each. */
interface RegularAxis {
  readonly step: number;
  readonly edges: ReadonlyMap<number, Point>;
}

/** Returns the axis that some coordinates lie on, or undefined if their steps are not multiples of one step. */
function findRegularAxis(coordinates: Float64Array): RegularAxis | undefined {
  const distinct = new Set<number>();
  for (const value of coordinates) if (!Number.isNaN(value) && distinct.add(value).size > MAX_AXIS_VALUES) return;
  const values = Float64Array.from(distinct).sort();
  const steps = values.slice(1).map((value, i) => value - values[i]);
  const step = steps.toSorted()[steps.length >> 1];
  // Rounding adds up over a wide gap, so only the steps between near neighbours can be judged.
  const isRegular = (each: number): boolean =>
    each > 3.5 * step || Math.abs(each / step - Math.max(1, Math.round(each / step))) < STEP_TOLERANCE;
  if (steps.length === 0 || !steps.every(isRegular)) return undefined;
  const findEdge = (i: number, side: number): number =>
    Math.abs(values[i + side] - values[i]) < 1.5 * step
      ? (values[i] + values[i + side]) / 2
      : values[i] + (side * step) / 2;
  return { step, edges: new Map(Array.from(values, (value, i) => [value, [findEdge(i, -1), findEdge(i, 1)]])) };
}

/**
 * Returns the mesh for a list of centres that was taken from a regular grid of longitude and latitude, such as its land
 * points. Each has the cell that it had in that grid. It is undefined for any other list.
 */
export function findRegularGridMesh(lons: Float64Array, lats: Float64Array): Mesh | undefined {
  const x = findRegularAxis(lons);
  const y = x && findRegularAxis(lats);
  if (!x || !y) return undefined;
  const mesh = createRectangleMesh(lons.length, (cell): Box | null => {
    const [across, down] = [x.edges.get(lons[cell]), y.edges.get(lats[cell])];
    return across && down ? [across[0], Math.max(-90, down[0]), across[1], Math.min(90, down[1])] : null;
  });
  // Scattered places whose coordinates were rounded lie on a regular grid too, but they are not each other's neighbours.
  const hasNeighbour = (cell: number, east: number, north: number): boolean =>
    [-1, 1].some((side) => mesh.findCell(lons[cell] + side * east, lats[cell] + side * north) >= 0);
  const sample = Array.from({ length: SAMPLED_CELLS }, (_, i) => Math.floor((i * mesh.size) / SAMPLED_CELLS)).filter(
    mesh.getBox,
  );
  const joined = sample.filter((cell) => hasNeighbour(cell, x.step, 0) && hasNeighbour(cell, 0, y.step));
  return joined.length > sample.length / 2 ? mesh : undefined;
}
