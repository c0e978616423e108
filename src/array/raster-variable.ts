import { isSpatial, omitMeshRow } from "../model/dimension.js";
import { RasterLensError } from "../model/error.js";
import { findCellAtLonLat, isOnEarth } from "../model/grid.js";
import type { Raster } from "../model/raster.js";
import { findAxisByName, type Selection, selectionToWindow } from "../model/selection.js";
import type { Variable } from "../model/variable.js";
import { readWindow } from "./blocks.js";
import { sampleCell } from "./sample.js";

const rasters = new WeakMap<Variable, Raster>();

/**
 * Returns the raster behind a public variable.
 * @internal
 */
export function getRaster(variable: Variable): Raster {
  const raster = rasters.get(variable);
  if (!raster) throw new RasterLensError("bad-selection", "This is not a variable. Get one from dataset.variable().");
  return raster;
}

/**
 * Wraps a raster in the public Variable interface. `namedSelection` becomes its `selection`.
 * @internal
 */
export function createVariable(raster: Raster, namedSelection: Selection): Variable {
  const { name, units, dims, levels, notices, plainBands } = raster;
  const plain = plainBands && createVariable(plainBands, {});
  /** Where a file's bands were unfolded into other dimensions, the name "band" still selects the bands themselves. */
  const findPlainBands = (names: readonly string[]): Variable | undefined =>
    names.includes("band") && !dims.some((dim) => dim.name === "band") ? plain : undefined;
  const variable: Variable = {
    name,
    units,
    dataType: levels[0].values.dataType,
    dims: omitMeshRow(dims, dims).map(({ positive: _, ...dim }) => dim),
    levels: levels.map(({ values }) => ({ shape: omitMeshRow(values.shape, dims) })),
    selection: namedSelection,
    get notices() {
      return raster.notices;
    },

    async labels(dimension, { signal } = {}) {
      return (
        findPlainBands([dimension])?.labels(dimension) ?? [
          ...(await raster.labels(findAxisByName(dimension, dims), signal)),
        ]
      );
    },

    async read(selection = {}, { level = 0, signal, onProgress } = {}) {
      const other = findPlainBands(Object.keys(selection));
      if (other) return other.read(selection, { level, signal, onProgress });
      const values = levels[level]?.values;
      if (!values) {
        throw new RasterLensError("bad-selection", `There is no level ${level}. Give 0 to ${levels.length - 1}.`);
      }
      const window = selectionToWindow(selection, dims, values.shape);
      return { data: await readWindow(values, window, signal, onProgress), shape: omitMeshRow(window.shape, dims) };
    },

    async sample({ lon, lat }, selection = {}, { signal } = {}) {
      const other = findPlainBands(Object.keys(selection));
      if (other) return other.sample({ lon, lat }, selection, { signal });
      const { grid, values } = levels[0];
      if (!grid || !isOnEarth(grid)) {
        const message = `"${name}" is not tied to the Earth, so it has no value at a position. Use read() instead.`;
        throw new RasterLensError("unsupported", [message, ...notices].join(" "));
      }
      if (!Number.isFinite(lon) || !Number.isFinite(lat) || Math.abs(lat) > 90) {
        throw new RasterLensError("bad-selection", `lon ${lon}, lat ${lat} is not a position. Give WGS 84 degrees.`);
      }
      const window = selectionToWindow(selection, dims, values.shape);
      const data = await sampleCell(raster, findCellAtLonLat(grid, lon, lat), window, signal);
      return { data, shape: window.shape.filter((_, axis) => !isSpatial(dims[axis])) };
    },
  };
  rasters.set(variable, raster);
  return variable;
}
