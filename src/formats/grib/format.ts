import { RasterLensError } from "../../model/error.js";
import type { FormatDefinition } from "../format-definition.js";
import { hasSignature } from "../signatures.js";

/** GRIB, editions 1 and 2. It is recognised, and refused by name. */
export const gribFormat: FormatDefinition = {
  name: "GRIB",
  description: "a GRIB file",
  matches: ({ head }) => hasSignature(head, ["GRIB"]),
  load: async () => {
    throw new RasterLensError("unsupported", "GRIB files are not read.");
  },
};
