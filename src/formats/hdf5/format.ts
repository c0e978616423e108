import { RasterLensError } from "../../model/error.js";
import type { FormatDefinition } from "../format-definition.js";
import { hasSignature } from "../signatures.js";

/** HDF5, which includes NetCDF-4. It is recognised, and refused by name. */
export const hdf5Format: FormatDefinition = {
  name: "HDF5",
  description: "a NetCDF-4 or HDF5 file",
  matches: ({ head }) => hasSignature(head, ["\x89HDF"]),
  load: async () => {
    throw new RasterLensError("unsupported", "HDF5 files are not read.");
  },
};
