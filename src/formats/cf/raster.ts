import { parseFlagClasses } from "../../model/classes.js";
import type { FormatDetails } from "../../model/details.js";
import {
  assignSpatialRoles,
  createIndexLabels,
  type Dimension,
  findAxisByRole,
  isSpatial,
  omitMeshRow,
  parsePositive,
  type Role,
} from "../../model/dimension.js";
import { hasCode } from "../../model/error.js";
import type { Raster } from "../../model/raster.js";
import { asList, asText } from "../../model/text/json.js";
import { type GeoreferenceOptions, Georeferencer } from "../georeferencer.js";
import type { ArrayAsVariable, ContainerArray } from "./container.js";
import { findCoordinate, readScalarDate } from "./coordinates.js";
import { parseVariableEncoding } from "./encoding.js";
import { findGeolocationArrays } from "./georeference/geolocation.js";
import { readCfGrid } from "./georeference/grid.js";
import type { NodeTree } from "./node-tree.js";
import { assignRoles } from "./roles.js";

/** What marks differences and spreads in `units_metadata` (CF conventions 3.1.2) and `cell_methods` (appendix E). */
const DIFFERENCE = /: *(difference|range|standard_deviation)\b/;

interface CfRasterOptions extends GeoreferenceOptions {
  /** The name of the variable, which for a level of a pyramid is not the array's path. */
  readonly name: string;
  readonly levelCount: number;
}

/** A selection refers to dimensions by name, so one whose name is missing or repeated is named as xarray would. */
function makeNamesDistinct(given: readonly (string | undefined)[]): string[] {
  return given.map((name, axis) => (name && given.indexOf(name) === axis ? name : `dim_${axis}`));
}

async function describeArray(array: ContainerArray, variable: ArrayAsVariable): Promise<FormatDetails> {
  const details = (await array.describe?.(variable)) ?? { format: "other", codecs: [] };
  const toText = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));
  const attributes = Object.entries(details.attributes ?? array.attributes);
  return { ...details, attributes: attributes.map(([name, value]) => [name, toText(value)]) };
}

/** Returns one array as a raster of one level. It reads the coordinates that place the array, and no other values. */
export async function createCfRaster(
  tree: NodeTree,
  array: ContainerArray,
  options: CfRasterOptions,
  signal?: AbortSignal,
): Promise<Raster> {
  const { attributes } = array;
  const storedValues = array.openValues();
  const georeferencer = new Georeferencer(options);
  const { notices } = georeferencer;

  // The array's own values can be read even if the metadata of a node that it refers to is damaged.
  const noticeIfCorrupt = <T>(search: Promise<T>): Promise<T | undefined> =>
    search.catch((error: unknown) => {
      if (!hasCode(error, "corrupt")) throw error;
      if (!notices.includes(error.message)) notices.push(error.message);
      return undefined;
    });
  const [storedCoordinates, geolocation, group] = await Promise.all([
    Promise.all(array.shape.map((_, axis) => noticeIfCorrupt(findCoordinate(tree, array, axis, signal)))),
    noticeIfCorrupt(findGeolocationArrays(tree, array, signal)),
    noticeIfCorrupt(tree.getParent(array, signal)),
  ]);

  const names = makeNamesDistinct(array.dimensionNames);
  const spatialDimensions = asList(attributes["spatial:dimensions"] ?? group?.attributes["spatial:dimensions"]);
  const roles = assignRoles(names, storedCoordinates, spatialDimensions, geolocation?.dims ?? []);
  function toDimension(role: Role, axis: number): Dimension {
    const direction = parsePositive(storedCoordinates[axis]?.attributes.positive);
    return { name: names[axis], size: storedValues.shape[axis], role, ...direction };
  }
  const onMesh =
    roles.includes("x") && roles.includes("y")
      ? undefined
      : await (await import("./unstructured/find-mesh.js")).placeOnMesh(
          { tree, array, signal },
          roles.map(toDimension),
          storedValues,
          georeferencer,
        );
  // If nothing says which dimensions are x and y, and there is no mesh, their position does.
  const { dims, values } = onMesh ?? { dims: assignSpatialRoles(roles).map(toDimension), values: storedValues };
  const coordinates = dims.map(({ name }) => storedCoordinates[names.indexOf(name)]);

  // Labels are nearly always wanted next, and would cost a round trip of their own.
  for (const [axis, dim] of dims.entries()) if (!isSpatial(dim)) coordinates[axis]?.prefetch(signal);

  const { encoding, notices: encodingNotices } = await parseVariableEncoding(array, values.dataType);
  notices.push(...encodingNotices);
  const [x, y] = (["x", "y"] as const).map((role) => {
    const axis = findAxisByRole(dims, role);
    return axis < 0 ? undefined : { ...dims[axis], coordinate: coordinates[axis] };
  });
  const grid =
    onMesh?.grid ??
    (x && y && onMesh !== null
      ? await georeferencer.tryGeoreference(() => readCfGrid({ tree, array, x, y, signal }, geolocation, georeferencer))
      : undefined);
  for (const coordinate of coordinates) {
    if (coordinate?.calendar?.toLowerCase() === "tai")
      notices.push(`The dates of "${coordinate.name}" are in TAI, which has been 37 seconds ahead of UTC since 2017.`);
    if (!coordinate?.isTime || !coordinate.labelUnits) continue;
    notices.push(
      `"${coordinate.name}" is in ${coordinate.labelUnits}, which gives no exact dates. Its labels are numbers.`,
    );
  }

  return {
    name: options.name,
    longName: asText(attributes.long_name),
    standardName: asText(attributes.standard_name),
    isDifference: DIFFERENCE.test(`${attributes.units_metadata} ${attributes.cell_methods}`),
    units: array.durationUnits ?? asText(attributes.units),
    dims,
    levels: [{ values, grid }],
    colors: {},
    ...georeferencer.getOutcome(),
    encodingAt: () => encoding,
    labels: async (axis, labelSignal) =>
      coordinates[axis]?.readLabels(labelSignal) ?? createIndexLabels(dims[axis].size),
    labelReader: (axis) => coordinates[axis]?.readLabel,
    labelUnits: (axis) => coordinates[axis]?.labelUnits,
    calendar: (axis) => coordinates[axis]?.calendar,
    classes: async () => parseFlagClasses((key) => attributes[key]),
    date: async (dateSignal) =>
      findAxisByRole(dims, "time") < 0 ? readScalarDate(tree, array, dateSignal) : undefined,
    details: () =>
      describeArray(array, { dims: omitMeshRow(dims, dims), values: storedValues, levelCount: options.levelCount }),
  };
}
