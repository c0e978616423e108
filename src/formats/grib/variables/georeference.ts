// Describes a GRIB grid in the terms of the CF conventions, by which any container's arrays are placed.
import { SCANNING } from "../../../codec/grib/grid-layout.js";
import { computeGridAxes, type GribAxes } from "../../../codec/grib/grids/axes.js";
import type { GribGrid } from "../../../codec/grib/grids/grid.js";
import { hasCode } from "../../../model/error.js";
import type { JsonObject } from "../../../model/text/json.js";
import type { ContainerArray } from "../../cf/container.js";
import { georeferenceError } from "../../georeferencer.js";
import { createCoordinateArray, createScalarArray } from "./coordinate-arrays.js";

/** What a variable needs in order to be placed on the Earth. */
export interface GribGeoreference {
  readonly dimensionNames: readonly string[];
  /** The coordinates and the grid mapping. */
  readonly arrays: readonly ContainerArray[];
  readonly attributes: JsonObject;
  readonly notices: readonly string[];
}

/** The longitude of the first cell of a HEALPix grid that is not turned. */
const HEALPIX_FIRST_LONGITUDE = 45;

const AXES = {
  lonLat: {
    names: ["latitude", "longitude"],
    units: ["degrees_north", "degrees_east"],
    standardNames: ["latitude", "longitude"],
  },
  rotated: { names: ["y", "x"], units: ["degrees", "degrees"], standardNames: ["grid_latitude", "grid_longitude"] },
  projected: {
    names: ["y", "x"],
    units: ["m", "m"],
    standardNames: ["projection_y_coordinate", "projection_x_coordinate"],
  },
};

/** Returns the attributes that cfgrib gives for a grid. Those of a reduced or HEALPix grid are what places it. */
function createGridAttributes({ type, shape, keys, scanningMode, rowLengths }: GribGrid): JsonObject {
  const isSet = (bit: number): number => Number((scanningMode & bit) !== 0);
  const { ordering, ...numbers } = keys;
  const facts = {
    gridType: type,
    numberOfPoints: shape[0] * (shape[1] ?? 1),
    ...(shape.length === 2 && { Nx: shape[1], Ny: shape[0] }),
    ...numbers,
    ...(rowLengths && { pl: rowLengths }),
    ...(type === "healpix" && { orderingConvention: ["ring", "nested"][ordering] ?? ordering }),
    iScansNegatively: isSet(SCANNING.negativeI),
    jScansPositively: isSet(SCANNING.positiveJ),
  };
  return Object.fromEntries(Object.entries(facts).map(([name, value]) => [`GRIB_${name}`, value]));
}

function describeAxes({ scanningMode }: GribGrid, { x, y, step, gridMapping, crs }: GribAxes): GribGeoreference {
  const { names, units, standardNames } = AXES[!crs ? "lonLat" : crs.unit === "°" ? "rotated" : "projected"];
  const arrays = [y, x].map((centres, axis) =>
    createCoordinateArray(names[axis], centres, { units: units[axis], standard_name: standardNames[axis] }),
  );
  // A single row or column has no neighbour to give its size.
  const needsCellSize = (x.length === 1 || y.length === 1) && step.every((size) => Math.abs(size) > 0);
  const transform = [step[0], 0, x[0] - step[0] / 2, 0, step[1], y[0] - step[1] / 2];
  const isAgainstFlag = y.length > 1 && y[1] > y[0] !== ((scanningMode & SCANNING.positiveJ) !== 0);
  const conflict = "The grid's scanning mode contradicts its first and last latitudes. It is placed by the latitudes.";
  return {
    dimensionNames: names,
    arrays: gridMapping ? [...arrays, createScalarArray("crs", 0, gridMapping)] : arrays,
    attributes: {
      ...(gridMapping && { grid_mapping: "crs" }),
      ...(needsCellSize && { "spatial:transform": transform }),
    },
    notices: isAgainstFlag ? [conflict] : [],
  };
}

/** Returns the dimensions of a grid and what places them. A grid that cannot be placed gets a notice instead. */
export async function georeferenceGrid(grid: GribGrid): Promise<GribGeoreference> {
  const attributes = createGridAttributes(grid);
  if (grid.shape.length === 1) {
    const isTurned =
      grid.type === "healpix" && grid.keys.longitudeOfFirstGridPointInDegrees !== HEALPIX_FIRST_LONGITUDE;
    if (isTurned) throw georeferenceError("The HEALPix grid does not start at 45° east, so it cannot be placed.");
    return { dimensionNames: ["values"], arrays: [], attributes, notices: [] };
  }
  try {
    const described = describeAxes(grid, await computeGridAxes(grid));
    return { ...described, attributes: { ...attributes, ...described.attributes } };
  } catch (error) {
    if (!hasCode(error, "unsupported", "corrupt", "limit")) throw error;
    const notices = [`${error.message} The data is in pixel space, not on the Earth.`];
    return { dimensionNames: ["y", "x"], arrays: [], attributes, notices };
  }
}
