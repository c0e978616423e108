import { product } from "../../array/shape.js";
import { bytesPerValue } from "../../model/data-type.js";
import { type Finding, quoteForShell } from "../../model/details.js";
import { isSpatial } from "../../model/dimension.js";
import { describeBytes } from "../../model/limits.js";
import type { ArrayAsVariable, StorageDetails } from "../cf/container.js";
import type { HeaderVariable, NetcdfHeader } from "./header.js";

const FORMAT_NAMES = { 1: "NetCDF classic", 2: "NetCDF 64-bit offset", 5: "NetCDF 64-bit data (CDF-5)" };
/** A slice that is larger than this is slow to download. */
const LARGE_SLICE_BYTES = 16 * 2 ** 20;

/** Returns a variable's format and attributes, and what makes it slow to read from afar. */
export function describeNetcdfVariable(
  fileName: string,
  header: NetcdfHeader,
  variable: HeaderVariable,
  { dims, values }: ArrayAsVariable,
): StorageDetails {
  const sliceBytes = product(dims.filter(isSpatial).map(({ size }) => size)) * bytesPerValue(values.dataType);
  const findings: Finding[] = [];
  if (sliceBytes > LARGE_SLICE_BYTES) {
    findings.push({
      fault: `It has no chunks, compression or pyramid, so seeing all of a slice costs ${describeBytes(sliceBytes)}.`,
      fix: `rasterlens export ${quoteForShell(fileName)} optimised.zarr --var ${quoteForShell(variable.name)} --pyramid`,
    });
  }
  // The file's own attributes follow the variable's, with the prefix that GDAL gives them.
  const globalEntries = Object.entries(header.attributes).map(([name, value]) => [`NC_GLOBAL#${name}`, value]);
  return {
    format: FORMAT_NAMES[header.version],
    codecs: ["none"],
    attributes: { ...variable.attributes, ...Object.fromEntries(globalEntries) },
    // A file with no faults is still not one that was laid out for the cloud, so it gets no verdict.
    findings: findings.length > 0 ? findings : undefined,
  };
}
