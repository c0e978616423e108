import type { FormatDefinition } from "../format-definition.js";
import { hasSignature } from "../signatures.js";

/** A local file header, or the end of the central directory, which is all that an empty zip holds. */
const SIGNATURES = ["PK\x03\x04", "PK\x05\x06"];

/** A zip file that holds rasters in any of the other formats. */
export const zipFormat: FormatDefinition = {
  name: "zip",
  description: "a zip file",
  extensions: ["zip"],
  matches: ({ head }) => hasSignature(head, SIGNATURES),
  load: async () => (await import("./open-zip.js")).openZip,
};
