import { RasterLensError } from "../../model/error.js";
import type { FormatDefinition } from "../format-definition.js";
import { hasSignature } from "../signatures.js";

/** Classic NetCDF. It is recognised, and refused by name. */
export const netcdfFormat: FormatDefinition = {
  name: "NetCDF",
  description: "a NetCDF file",
  matches: ({ head }) => hasSignature(head, ["CDF\x01", "CDF\x02", "CDF\x05"]),
  load: async () => {
    throw new RasterLensError("unsupported", "NetCDF files are not read.");
  },
};
