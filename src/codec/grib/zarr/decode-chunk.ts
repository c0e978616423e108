// The Zarr codecs whose chunks are GRIB messages, which virtual stores use: Kerchunk's `grib`, gribberish's
// `gribberish` and gribscan's `gribscan.rawgrib`. Each reads a message's first field.
import { product } from "../../../array/shape.js";
import { bytesPerValue, viewAsBytes } from "../../../model/data-type.js";
import { RasterLensError } from "../../../model/error.js";
import { createOverflowError, type DecodeOptions } from "../../decoder.js";
import { decodeField } from "../decode-message.js";
import { readGridLayout, SCANNING } from "../grid-layout.js";
import { readGribGrid } from "../grids/grid.js";
import { type GribField, splitMessage } from "../message.js";
import { toRowMajorOrder } from "../scanning.js";
import { findAntimeridianColumn, reorderGrid, startRowsAtAntimeridian } from "./gribberish.js";

/** What the Zarr reader adds to the codec's own configuration, as `chunk`. */
export interface GribChunk {
  /** The type that the array, or the filter before this codec, gives its values. */
  readonly dataType: unknown;
  readonly shape: readonly number[];
}

/** `dtype` and `shape` only repeat what the array's metadata say. */
const KNOWN_OPTIONS = ["chunk", "var", "dtype", "shape", "adjust_longitude_range", "north_up"];

function refuse(feature: string): never {
  throw new RasterLensError("unsupported", `A Zarr array of GRIB messages with ${feature} cannot be read.`);
}

/** Returns the values, or the coordinate that `var` names. */
async function readArray(field: GribField, name: unknown, shape: readonly number[]): Promise<Float64Array> {
  const layout = readGridLayout(field);
  const { size, scanningMode } = layout;
  // A chunk of rows and columns gets them in that order. Any other, such as gribscan's list of points, was described by
  // the order of the message.
  const isRowMajor = size && shape.at(-1) === size.columns && shape.at(-2) === size.rows;
  if (name !== "latitude" && name !== "longitude") {
    const values = await decodeField(field, product(shape));
    return isRowMajor ? toRowMajorOrder(values, layout) : values;
  }
  const isReordered = scanningMode & (SCANNING.alternating | SCANNING.consecutiveJ);
  if (isReordered && !isRowMajor && product(shape) === layout.pointCount) refuse(`the scanning mode ${scanningMode}`);
  const { computeCoordinates } = await import("./coordinates.js");
  return computeCoordinates(readGribGrid(field).grid, name, product(shape));
}

/** Applies gribberish's options to the values or to a coordinate, which may be one axis alone. */
function applyOptions(values: Float64Array, field: GribField, options: DecodeOptions["configuration"]): Float64Array {
  const { size, scanningMode, pointCount } = readGridLayout(field);
  if (!size) return values;
  const isLatitudeAxis = options.var === "latitude" && values.length < pointCount;
  const rolls = options.adjust_longitude_range && !isLatitudeAxis && !(scanningMode & SCANNING.negativeI);
  const firstColumn = rolls ? findAntimeridianColumn(readGribGrid(field).grid, field.edition) : undefined;
  const flips = Boolean(options.north_up && scanningMode & SCANNING.positiveJ);
  if (!flips && firstColumn === undefined) return values;
  const reordered = reorderGrid(values, isLatitudeAxis ? 1 : size.columns, flips, firstColumn ?? 0);
  return options.var === "longitude" && firstColumn !== undefined ? startRowsAtAntimeridian(reordered) : reordered;
}

/** Decodes a chunk. Points that have no value are NaN. */
export async function decodeGribChunk(bytes: Uint8Array, { limit, configuration }: DecodeOptions): Promise<Uint8Array> {
  const { dataType, shape } = configuration.chunk as GribChunk;
  if (dataType !== "float32" && dataType !== "float64") refuse(`the data type ${dataType}`);
  if (product(shape) * bytesPerValue(dataType) > limit) throw createOverflowError(limit);
  // An option that is not known may move the values.
  const unknownOption = Object.keys(configuration).find((key) => configuration[key] && !KNOWN_OPTIONS.includes(key));
  if (unknownOption) refuse(`the option "${unknownOption}"`);
  const [field] = splitMessage(bytes).fields;
  const values = applyOptions(await readArray(field, configuration.var, shape), field, configuration);
  return viewAsBytes(dataType === "float32" ? new Float32Array(values) : values);
}
