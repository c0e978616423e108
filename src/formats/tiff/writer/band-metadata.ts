// A COG flattens every dimension but y and x into bands. These items tell a reader how to unflatten them.
import { iterateIndices } from "../../../array/shape.js";
import { DEFAULT_VARIABLE_NAME } from "../../../model/raster.js";
import { encodeCfTimes, hasDateLabels } from "../../writing/cf-time.js";
import type { Subset, SubsetDimension } from "../../writing/subset.js";
import { createScalingItems, type GdalItemToWrite } from "./gdal-fields.js";

/** netCDF's number for the type NC_DOUBLE. */
const NETCDF_DOUBLE = 6;
/** The `type` of a dimension in STAC's datacube extension, by its role. */
const STAC_DIMENSION_TYPES: Record<string, string | undefined> = {
  time: "temporal",
  band: "bands",
  vertical: "spatial",
};

/**
 * Returns whether the dimensions are at most one of numbered or named bands, which a TIFF needs no more metadata for.
 */
export function arePlainBands(dims: readonly SubsetDimension[]): boolean {
  if (dims.length !== 1) return dims.length === 0;
  const [{ role, hasIndexLabels, labels }] = dims;
  return role === "band" && (hasIndexLabels || labels.every((label) => typeof label === "string"));
}

/** Replaces the characters that have a meaning in a band pattern or in the name of a `NETCDF_DIM_` item. */
function toItemName({ name }: SubsetDimension): string {
  return name.replace(/[\s(),{}=>#]/g, "_");
}

/** Returns mCOG's band pattern, such as "time band y x -> (time band) y x". It can hold labels of any kind. */
function createBandPatternItem(dims: readonly SubsetDimension[]): GdalItemToWrite {
  const names = dims.map(toItemName).join(" ");
  const coordinates = dims.map((dim) => {
    const { role, labels, units, calendar, positive } = dim;
    const [type, axis] = [STAC_DIMENSION_TYPES[role] ?? "other", role === "vertical" ? "z" : undefined];
    return [toItemName(dim), { type, axis, values: labels, unit: units, calendar, positive }];
  });
  const document = {
    "md:pattern": `${names} y x -> (${names}) y x`,
    "md:coordinates": Object.fromEntries(coordinates),
    "md:coordinates_len": Object.fromEntries(dims.map((dim) => [toItemName(dim), dim.size])),
  };
  return ["MD_METADATA", JSON.stringify(document)];
}

/**
 * Returns the items in which GDAL records the dimensions of a netCDF variable, and from which GDAL and rioxarray
 * rebuild them. They hold only numbers, so there are none if any label is neither a number nor a date.
 */
function createNetCdfItems(dims: readonly SubsetDimension[], bandIndices: readonly number[][]): GdalItemToWrite[] {
  const coordinates = dims.map((dim) => (hasDateLabels(dim) ? encodeCfTimes(dim) : { ...dim, values: dim.labels }));
  if (!coordinates.every(({ values }) => values.every(Number.isFinite))) return [];
  const items = coordinates.flatMap(({ values, units, calendar }, axis): GdalItemToWrite[] => {
    const name = toItemName(dims[axis]);
    return [
      [`NETCDF_DIM_${name}_DEF`, `{${values.length},${NETCDF_DOUBLE}}`],
      [`NETCDF_DIM_${name}_VALUES`, `{${values}}`],
      [`${name}#units`, units],
      [`${name}#calendar`, calendar],
      [`${name}#positive`, dims[axis].positive],
      ...bandIndices.map((index, band): GdalItemToWrite => [`NETCDF_DIM_${name}`, values[index[axis]], band]),
    ];
  });
  return [["NETCDF_DIM_EXTRA", `{${dims.map(toItemName)}}`], ...items];
}

/**
 * Describes a band by its labels. One that only has a number gets the variable's name if it is alone, and else none.
 */
function describeBand(subset: Subset, dims: readonly SubsetDimension[], index: readonly number[]): string | undefined {
  const [first] = dims;
  if (!first || (dims.length === 1 && first.role === "band" && first.hasIndexLabels)) {
    if (first?.size > 1) return undefined;
    return subset.longName ?? (subset.name === DEFAULT_VARIABLE_NAME ? undefined : subset.name);
  }
  const parts = dims.map(({ name, labels }, axis) => {
    const label = labels[index[axis]];
    return typeof label === "string" ? label : `${name}=${label}`;
  });
  return parts.join(" ");
}

/** Returns the items that describe a COG's bands, which are the slices of `dims` in C order. */
export function createBandItems(subset: Subset, dims: readonly SubsetDimension[]): GdalItemToWrite[] {
  const { longName, colors } = subset;
  const shape = dims.map(({ size }) => size);
  const origin = shape.map(() => 0);
  const bandIndices = [...iterateIndices(origin, shape)];
  const isPlain = arePlainBands(dims);
  const colorByBand = new Map(["red", "green", "blue"].map((color, channel) => [colors.rgbBands?.[channel], color]));
  colorByBand.set(colors.alphaBand, "alpha");
  return [
    ...(isPlain ? [] : [createBandPatternItem(dims), ...createNetCdfItems(dims, bandIndices)]),
    ...bandIndices.flatMap((index, band): GdalItemToWrite[] => [
      ["DESCRIPTION", describeBand(subset, dims, index), band],
      ["long_name", longName, band],
      ["COLORINTERP", isPlain ? colorByBand.get(band) : undefined, band],
      ...createScalingItems(subset, band),
    ]),
  ];
}
