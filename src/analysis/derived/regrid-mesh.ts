import { acquireBuffer } from "../../array/blockwise/buffer-pool.js";
import { getSpatialLevel, listStoredReads, type SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { replaceAxes, selectAxes } from "../../array/blockwise/windows.js";
import { iterateIndices, product } from "../../array/shape.js";
import { isAngular } from "../../crs/definition.js";
import { computeMeanSide, createRegularGrid, getNativeExtent } from "../../grid/unstructured/mesh-grid.js";
import { bytesPerValue } from "../../model/data-type.js";
import { createIndexLabels, type Dimension } from "../../model/dimension.js";
import { IDENTITY_ENCODING } from "../../model/encoding.js";
import { RasterLensError } from "../../model/error.js";
import { EARTH_RADIUS, type Grid, type Mesh, type Point } from "../../model/grid.js";
import { CACHE_BYTES } from "../../model/limits.js";
import type { Formula, Raster } from "../../model/raster.js";
import type { Selection, Window } from "../../model/selection.js";
import { Cache } from "../../store/cache.js";
import { gatherSlice } from "../../warp/gather.js";
import { estimatePlanBytes, type GatherPlan, planGather } from "../../warp/gather-plan.js";
import { createEmptyLookup } from "../../warp/lookup.js";
import { createDerivedArray } from "./derived-raster.js";

/** The part of a variable that is wanted. */
interface RegridRequest {
  /** West, south, east and north, in degrees. Its cells decide the resolution. */
  readonly bbox?: readonly number[];
  readonly selection?: Selection;
  readonly level?: number;
}

const BLOCK_SIDE = 512;
/** The mesh's cells are measured, and the cost of a window is estimated, at a square of places this many to a side. */
const PROBES_PER_SIDE = 64;
/** The grid of a whole mesh is at most this many times finer each way than one with as many cells as the mesh. */
const MAX_REFINEMENT = 16;

/**
 * Returns the side of the regular cells, in the unit of the mesh's own coordinates. That is half the side of the mesh's
 * smaller cells in the box, so that few of them are lost, rounded down to 1, 2, 2.5 or 5 times a power of ten.
 */
function chooseCellSide(grid: Grid, mesh: Mesh, [west, south, east, north]: readonly number[]): number {
  const { crs, box } = getNativeExtent(grid);
  const width = east < west ? east + 360 - west : east - west;
  const cells = new Set<number>();
  for (const [across, down] of iterateIndices([0, 0], [PROBES_PER_SIDE, PROBES_PER_SIDE])) {
    const lat = south + ((north - south) * (down + 0.5)) / PROBES_PER_SIDE;
    if (Math.abs(lat) <= 90) cells.add(mesh.findCell(west + (width * (across + 0.5)) / PROBES_PER_SIDE || 0, lat));
  }
  cells.delete(-1);
  const areas = Float64Array.from(cells, mesh.getArea).sort();
  const metresPerUnit = crs.definition.unit * (isAngular(crs.definition) ? (EARTH_RADIUS * Math.PI) / 180 : 1);
  const meanSide = computeMeanSide(box, mesh.size);
  const side = (Math.sqrt(areas[areas.length >> 2]) / metresPerUnit || meanSide) / 2;
  // A mesh may be far finer in places than on average, which only an export of a part of it can afford to follow.
  const isPart = width * (north - south) < 0.5 * computeMeanSide(mesh.box, 1) ** 2;
  const bounded = isPart ? side : Math.max(side, meanSide / MAX_REFINEMENT);
  const power = 10 ** Math.floor(Math.log10(bounded));
  return power * ([5, 2.5, 2].find((digit) => digit * power <= bounded) ?? 1);
}

/** Returns the grid that covers a mesh, with edges at whole multiples of a cell's side unless they would pass a pole. */
function createTargetGrid(grid: Grid, side: number): Grid {
  const { crs, box } = getNativeExtent(grid);
  const [left, bottom, right, top] = box.map(
    (edge, at) => side * (at < 2 ? Math.floor(edge / side + 1e-9) : Math.ceil(edge / side - 1e-9)),
  );
  const fits =
    !crs.period || (right - left <= crs.period && (!isAngular(crs.definition) || Math.max(top, -bottom) <= 90));
  return createRegularGrid({ crs, box: fits ? [left, bottom, right, top] : box }, side);
}

/** Returns the formula that gives each cell of a regular grid the value of the mesh's cell under its centre. */
function createFormula(level: SpatialLevel, grid: Grid, mesh: Mesh, target: Grid): Formula {
  const { otherAxes, xAxis, yAxis, values } = level;
  const source = { ...level, grid };
  const plans = new Cache(CACHE_BYTES / 4);
  const leadingAxes = [...otherAxes.keys()];

  /** Plans the gather of a window's rows and columns, at some number of evenly spaced places across and down. */
  function planWindow({ start, shape }: Window, [width, height]: Point): GatherPlan {
    const [[top, left], [rows, columns]] = [start.slice(-2), shape.slice(-2)];
    const lookup = createEmptyLookup([width, height], grid);
    for (let y = 0; y < height; y++) {
      const planeY = target.y.edge(top + ((y + 0.5) * rows) / height);
      for (let x = 0; x < width; x++) {
        const lonLat = target.toLonLat([target.x.edge(left + ((x + 0.5) * columns) / width), planeY]);
        if (lonLat) lookup.columns[y * width + x] = mesh.findCell(lonLat[0], lonLat[1]);
      }
    }
    return planGather(source, lookup);
  }

  const toSourceWindow = (slices: Window): Window =>
    replaceAxes({ start: values.shape.map(() => 0), shape: values.shape }, otherAxes, slices);

  return {
    async compute(window, signal) {
      const [height, width] = window.shape.slice(-2);
      const plan = await plans.get(String([window.start.slice(-2), height, width]), async () => {
        const value = planWindow(window, [width, height]);
        return { value, bytes: estimatePlanBytes(value) };
      });
      const result = acquireBuffer(product(window.shape)).fill(Number.NaN);
      const { start, shape } = selectAxes(window, leadingAxes);
      let offset = 0;
      for (const slice of iterateIndices(start, shape)) {
        const index = toSourceWindow({ start: slice, shape }).start;
        await gatherSlice(source, plan, index, result.subarray(offset, offset + width * height), { signal });
        offset += width * height;
      }
      return result;
    },
    reads(window) {
      const slices = toSourceWindow(selectAxes(window, leadingAxes));
      return planWindow(window, [4 * PROBES_PER_SIDE, 4 * PROBES_PER_SIDE]).values.flatMap(({ left }) => {
        const cells = { start: [0, left], shape: [1, Math.min(values.blockShape[xAxis], mesh.size - left)] };
        return listStoredReads(level, replaceAxes(slices, [yAxis, xAxis], cells));
      });
    },
  };
}

/**
 * Returns a variable on a mesh resampled by nearest neighbour to a regular grid, for the writers, which know only rows
 * and columns. It has one level, of physical values, and a notice that says what was done.
 */
export function regridMesh(raster: Raster, { bbox, selection = {}, level: levelIndex }: RegridRequest): Raster {
  const level = getSpatialLevel(raster, levelIndex);
  const grid = level.grid as Grid;
  const mesh = grid.mesh as Mesh;
  const { otherAxes, xAxis, values } = level;
  if (selection[raster.dims[xAxis].name] !== undefined) {
    const fault = `"${raster.dims[xAxis].name}" numbers the cells of a mesh, and an export is on a regular grid.`;
    throw new RasterLensError("bad-selection", `${fault} Give a box instead.`);
  }
  const target = createTargetGrid(grid, chooseCellSide(grid, mesh, bbox?.length === 4 ? bbox : mesh.box));
  const { crs } = getNativeExtent(grid);
  const [yName, xName] = crs.definition.projection ? ["y", "x"] : ["lat", "lon"];
  const others = otherAxes.map((axis) => raster.dims[axis]);
  const claimName = (name: string): string => (others.some((dim) => dim.name === name) ? claimName(`${name}_`) : name);
  const dims: Dimension[] = [
    ...others,
    { name: claimName(yName), size: target.y.size, role: "y" },
    { name: claimName(xName), size: target.x.size, role: "x" },
  ];
  const shape = dims.map(({ size }) => size);
  const blockShape = [...others.map(() => 1), BLOCK_SIDE, BLOCK_SIDE];
  const dataType = values.dataType === "float32" || bytesPerValue(values.dataType) < 4 ? "float32" : "float64";
  const formula = createFormula(level, grid, mesh, target);
  const cell = `${Number(target.x.step.toPrecision(4))}${crs.unit === "°" ? "" : " "}${crs.unit}`;
  const notice = `"${raster.name}" is on a mesh (${grid.crsName}). It is resampled by nearest neighbour to a regular grid of ${cell}.`;
  const { name, longName, units, classes, date, details } = raster;
  return {
    ...{ name, longName, units, classes, date, details, dims },
    levels: [{ grid: target, values: createDerivedArray(shape, blockShape, formula, { dataType }) }],
    colors: {},
    notices: [...raster.notices, notice],
    encodingAt: () => IDENTITY_ENCODING,
    labels: async (axis, signal) =>
      axis < others.length ? raster.labels(otherAxes[axis], signal) : createIndexLabels(shape[axis]),
    labelUnits: (axis) => (axis < others.length ? raster.labelUnits(otherAxes[axis]) : undefined),
    calendar: (axis) => (axis < others.length ? raster.calendar?.(otherAxes[axis]) : undefined),
  };
}
