import { formatWkt } from "../../../crs/write/wkt.js";
import type { DataType, TypedArray } from "../../../model/data-type.js";
import { RasterLensError } from "../../../model/error.js";
import { type CoordinateToWrite, NOT_A_TIME } from "../../writing/cf/coordinates.js";
import { planCfVariable } from "../../writing/cf/variable.js";
import type { FormatWriter, WriteTask } from "../../writing/format-writer.js";
import { explainMissingTransform } from "../../writing/georeference.js";
import { createOptionError } from "../../writing/option-errors.js";
import type { ExportOptions } from "../../writing/options.js";
import { streamCube } from "../../writing/pyramid/stream-cube.js";
import type { Subset } from "../../writing/subset.js";
import { findImplicitNodata } from "../conventions.js";
import { createPadding, encodeHeader, type OutputVariable, toBigEndian } from "./encode-header.js";

/**
 * The 64-bit offset format has no unsigned types. Each is written as a type that holds all of its values, and not with
 * the attribute `_Unsigned`, because a reader that ignores that attribute would get negative numbers.
 */
const SIGNED_TYPES: Partial<Record<DataType, DataType>> = { uint8: "int16", uint16: "int32", uint32: "float64" };
/** The longest dimension of a 64-bit offset file. */
const MAX_DIMENSION_SIZE = 2 ** 31 - 4;

/** A small variable whose values are all in memory. */
interface LoadedVariable extends OutputVariable {
  readonly values: TypedArray;
}

function checkOptions({ codec = "none", chunks, shards, pyramid }: ExportOptions): void {
  const given = { compression: codec !== "none", chunks: chunks !== undefined, shards: shards !== undefined, pyramid };
  const feature = Object.entries(given).find(([, isGiven]) => isGiven)?.[0];
  if (feature)
    throw createOptionError(`A classic NetCDF file has no ${feature}. Leave that option out, or choose Zarr or a COG.`);
}

/** Throws for a grid that CF cannot state, and adds a notice for anything else that will not be kept. */
function checkSubset({ name, georeference, colors, notices }: Subset): void {
  const { controlPoints, transform, axes } = georeference;
  if (controlPoints || (transform && !axes)) {
    const fault = controlPoints ? explainMissingTransform(georeference) : "is on a rotated grid";
    throw new RasterLensError("unsupported", `"${name}" ${fault}, which NetCDF cannot state. Export it as a COG.`);
  }
  if (colors.palette || colors.rgbBands || colors.alphaBand)
    notices.push("NetCDF has no palettes or colour bands, so only the values are kept.");
}

/** Chooses the version of the format, and adds a notice if that is not the usual one. */
function chooseVersion({ cube: { dataType, shape }, notices }: Subset): 2 | 5 {
  const isTooLong = shape.some((size) => size > MAX_DIMENSION_SIZE);
  if (!isTooLong && !dataType.endsWith("int64")) return 2;
  const subject = isTooLong ? "so long a dimension" : dataType;
  notices.push(`The file is CDF-5, since older NetCDF cannot hold ${subject}. xarray reads that, but GDAL may not.`);
  return 5;
}

/** Returns a coordinate in the types of the classic format: text as characters, and times as doubles. */
function toClassicVariable(coordinate: CoordinateToWrite): LoadedVariable {
  if (!("texts" in coordinate)) {
    const { dataType, values } = coordinate;
    if (dataType !== "int64") return { ...coordinate, type: dataType };
    const times = Float64Array.from(values as BigInt64Array, (time) =>
      time === NOT_A_TIME ? Number.NaN : Number(time),
    );
    return { ...coordinate, type: "float64", values: times };
  }
  const { name, dims, texts, attributes } = coordinate;
  const encoded = texts.map((text) => new TextEncoder().encode(text));
  const size = encoded.reduce((longest, { length }) => Math.max(longest, length), 1);
  const values = new Uint8Array(texts.length * size);
  for (const [index, bytes] of encoded.entries()) values.set(bytes, index * size);
  // No other name that is written can have a "+" in it.
  const characters = { name: `${name}+strlen`, size };
  return { name, dims: [...dims, characters], type: "char", values, attributes: { ...attributes, _Encoding: "utf-8" } };
}

async function planNetcdf(subset: Subset, options: ExportOptions): Promise<WriteTask> {
  checkOptions(options);
  checkSubset(subset);
  const { cube, georeference, nodata, notices } = subset;
  const [version, type] = [chooseVersion(subset), cube.dataType];
  const wkt = georeference.crs && (await formatWkt(georeference.crs));
  // GDAL 3.12 turns a north-up file upside down if it has a `GeoTransform`. So that attribute is written only if a
  // single row or column leaves the coordinates unable to give the size of a cell.
  const transform = cube.shape.slice(-2).includes(1) ? georeference.transform : undefined;
  const planned = planCfVariable(subset, { shape: cube.shape, georeference: { ...georeference, transform }, wkt });
  const coordinates = planned.coordinates.map(toClassicVariable);
  // Text labels are an auxiliary coordinate (CF 6.1). Unless they are listed, GDAL takes their characters for a raster.
  const textNames = coordinates.filter((coordinate) => coordinate.type === "char").map(({ name }) => name);
  const attributes = {
    ...(nodata !== undefined && { _FillValue: nodata }),
    ...planned.attributes,
    coordinates: [planned.attributes.coordinates ?? [], textNames].flat().join(" ") || undefined,
  };
  // The coordinates come first, so that a reader gets them with the header, and the variable can be of any size.
  const header = encodeHeader(version, { Conventions: "CF-1.8" }, [...coordinates, { ...planned, type, attributes }]);
  const implicitNodata = findImplicitNodata(type, attributes);

  return async (context) => {
    await context.write(header);
    for (const { values } of coordinates) {
      await context.write(toBigEndian(values.slice()));
      await context.write(createPadding(values.byteLength));
    }
    let byteLength = 0;
    let hasImplicitNodata = false;
    for await (const values of streamCube(cube, context)) {
      hasImplicitNodata ||= implicitNodata !== undefined && values.includes(implicitNodata as never);
      byteLength += values.byteLength;
      await context.write(toBigEndian(values));
    }
    await context.write(createPadding(byteLength));
    if (hasImplicitNodata)
      notices.push(
        `Some cells hold ${implicitNodata}, which NetCDF's readers take for no data: it is the default fill.`,
      );
  };
}

/** The writer of NetCDF files in the 64-bit offset format, or in CDF-5 for what that cannot hold. */
export const netcdfWriter: FormatWriter = { substituteTypes: SIGNED_TYPES, plan: planNetcdf };
