import type { FormatDefinition } from "../format-definition.js";
import { hasSignature } from "../signatures.js";

/** Classic NetCDF, with 64-bit offsets or 64-bit data too. NetCDF-4 is HDF5. */
export const netcdfFormat: FormatDefinition = {
  name: "NetCDF",
  description: "a NetCDF file",
  extensions: ["nc", "nc3", "cdf"],
  matches: ({ head }) => hasSignature(head, ["CDF\x01", "CDF\x02", "CDF\x05"]),
  load: async () => (await import("./open-netcdf.js")).openNetcdf,
  writers: [
    { name: "netcdf", extension: ".nc", load: async () => (await import("./writer/netcdf-writer.js")).netcdfWriter },
  ],
};
