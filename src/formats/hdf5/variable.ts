// Presents a dataset as the variable that the netCDF library makes of it.
import { readWindow } from "../../array/blocks.js";
import { product } from "../../array/shape.js";
import { toStored, viewAsBytes } from "../../model/data-type.js";
import { RasterLensError, reportAsCorrupt } from "../../model/error.js";
import type { BlockArray } from "../../model/raster.js";
import { asText, type JsonObject } from "../../model/text/json.js";
import { joinKey } from "../../store/store.js";
import type { ContainerArray } from "../cf/container.js";
import { DEFAULT_FILL_VALUES, findImplicitNodata, joinCharsAsText } from "../netcdf/conventions.js";
import { type DatasetView, openDatasetValues } from "./data/dataset-values.js";
import type { Hdf5Variable } from "./dimensions.js";
import { UNDEFINED } from "./file/fields.js";
import { type Hdf5File, MetadataReader } from "./file/hdf5-file.js";
import { decodeElements } from "./objects/attributes.js";
import { decodeNumbers, type NumberDatatype, type TextDatatype } from "./objects/datatype.js";

/** The attributes by which netCDF and HDF5 describe dimensions and themselves. netCDF does not show them. */
const HIDDEN_ATTRIBUTE = /^((DIMENSION|REFERENCE)_LIST|_Netcdf4(Dimid|Coordinates)|_NCProperties|_nc3_strict)$/;
const SCALE_ATTRIBUTE = /^(CLASS|NAME)$/;
/** What netCDF puts before the name of a variable that is named like a dimension but is not its coordinate. */
const NON_COORDINATE_PREFIX = /(?<=^|\/)_nc4_non_coord_(?=[^/]+$)/;

/** The labels of a coordinate in more chunks than this are read only as they are needed. */
const MAX_EAGER_CHUNKS = 4;

/** Returns the attributes that netCDF shows. */
export function omitHiddenAttributes(attributes: JsonObject): JsonObject {
  const isScale = attributes.CLASS === "DIMENSION_SCALE";
  const isHidden = (name: string): boolean => HIDDEN_ATTRIBUTE.test(name) || (isScale && SCALE_ATTRIBUTE.test(name));
  return Object.fromEntries(Object.entries(attributes).filter(([name]) => !isHidden(name)));
}

/** Returns an enum's members as the attributes by which CF names classes (CF conventions 3.5). */
function describeEnum({ members }: NumberDatatype): JsonObject {
  if (!members) return {};
  const meanings = members.names.map((name) => name.replace(/\s/g, "_")).join(" ");
  return { flag_values: Array.from<number | bigint, number>(members.values, Number), flag_meanings: meanings };
}

/**
 * CF seeks a coordinate in a variable's group and in those above it, but HDF5 lets a scale be anywhere. This returns a
 * `coordinates` attribute that adds the paths to the scales that are elsewhere.
 */
function listDistantScales({ node, dimensions }: Hdf5Variable): JsonObject {
  const toRoot = "../".repeat(node.path.split("/").length - 1);
  const paths = dimensions
    .flatMap(({ coordinatePath }) => coordinatePath ?? [])
    .filter((path) => path.includes("/") && !node.path.startsWith(`${joinKey(path, "..")}/`))
    .map((path) => toRoot + path);
  return paths.length > 0 ? { coordinates: [asText(node.attributes.coordinates) ?? [], paths].flat().join(" ") } : {};
}

function openLazily(file: Hdf5File, view: DatasetView): () => BlockArray {
  let values: BlockArray | undefined;
  return () => {
    values ??= openDatasetValues(file, view);
    return values;
  };
}

function refuseValues(what: string, contents: string): () => never {
  return () => {
    throw new RasterLensError("unsupported", `${what} holds ${contents}. Choose an array of plain numbers.`);
  };
}

type ArrayDescription = Omit<ContainerArray, "openValues">;

function createNumberArray(variable: Hdf5Variable, base: ArrayDescription, type: NumberDatatype, what: string) {
  const { dataset } = variable.node;
  const { dataType } = type;
  const storedFill = dataset.fillBytes && decodeNumbers(dataset.fillBytes, type)[0];
  const fill = storedFill ?? toStored(dataType, 0) ?? 0;
  const padding = storedFill ?? DEFAULT_FILL_VALUES[dataType];
  // In plain HDF5, netCDF's default fill is a value like any other, unless the dataset names it as its own.
  const hasDefaultFill = variable.isNetcdf || storedFill === DEFAULT_FILL_VALUES[dataType];
  return {
    ...base,
    attributes: { ...describeEnum(type), ...base.attributes, ...listDistantScales(variable) },
    fillValue: hasDefaultFill ? findImplicitNodata(dataType, base.attributes) : undefined,
    openValues: openLazily(variable.file, { dataset, what, shape: base.shape, dataType, fill, padding }),
  };
}

function createTextArray({ file, node }: Hdf5Variable, base: ArrayDescription, type: TextDatatype, what: string) {
  const { shape } = base;
  const view = { dataset: node.dataset, what, shape, dataType: "uint8", fill: 0, padding: 0 } as const;
  const openBytes = openLazily(file, view);

  async function readStrings(signal?: AbortSignal): Promise<string[]> {
    const reader = new MetadataReader(file, signal);
    reader.charge(product(shape) * type.size);
    const values = openBytes();
    const bytes = await readWindow(values, { start: values.shape.map(() => 0), shape: values.shape }, signal);
    return reportAsCorrupt(what, async () => (await decodeElements(reader, viewAsBytes(bytes), type)).map(String));
  }

  // netCDF's `char` is text of length 1, and the last dimension of such an array spells out each string.
  if (type.size > 1 || shape.length < 2) return { ...base, openValues: refuseValues(what, "text"), readStrings };
  return joinCharsAsText({ ...base, openValues: () => dropByteAxis(openBytes()) }, what);
}

/** Returns an array of single characters without the last dimension, of size 1, that holds the byte of each. */
function dropByteAxis({ dataType, fill, shape, blockShape, readBlock }: BlockArray): BlockArray {
  return {
    dataType,
    fill,
    shape: shape.slice(0, -1),
    blockShape: blockShape.slice(0, -1),
    async readBlock(position, signal) {
      const block = await readBlock([...position, 0], signal);
      return block && { data: block.data, strides: block.strides.slice(0, -1) };
    },
  };
}

/** Returns a variable as an array of a container. */
export function createHdf5Array(variable: Hdf5Variable): ContainerArray {
  const { file, node, dimensions } = variable;
  const { type, shape, maxShape, layout } = node.dataset;
  const path = node.path.replace(NON_COORDINATE_PREFIX, "");
  const what = `"${path}" in ${file.name}`;
  // Each variable grows alone along an unlimited dimension, and netCDF pads those that are shorter than the longest.
  const isPadded = (axis: number): boolean =>
    dimensions[axis].isUnlimited && maxShape[axis] === UNDEFINED && layout.kind === "chunked";
  const isAppended = shape.length === 1 && maxShape[0] === UNDEFINED && layout.kind === "chunked";
  const base: ArrayDescription = {
    isArray: true,
    path,
    shape: shape.map((size, axis) => (isPadded(axis) ? dimensions[axis].size : size)),
    dimensionNames: dimensions.map(({ name }) => name),
    attributes: omitHiddenAttributes(node.attributes),
    // A coordinate that grows with its variables, a few values to a chunk, is spread through the whole file.
    isScattered: isAppended && shape[0] > MAX_EAGER_CHUNKS * layout.chunkShape[0],
    describe: async (understood) => (await import("./details.js")).describeHdf5Variable(variable, base, understood),
  };
  if (type.kind === "number") return createNumberArray(variable, base, type, what);
  if (type.kind === "text") return createTextArray(variable, base, type, what);
  const contents = type.kind === "other" ? type.description : `a ${type.kind} in each cell`;
  return { ...base, openValues: refuseValues(what, contents) };
}
