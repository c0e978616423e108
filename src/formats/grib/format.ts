import type { FormatDefinition } from "../format-definition.js";

/** A WMO bulletin's header may come before "GRIB". A zip file that stores a GRIB file is left to the zip format. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: The eighth byte of a message is its edition.
const SIGNATURE = /^GRIB|^(?!PK).*GRIB...[\x01\x02]/s;

/** GRIB, editions 1 and 2. */
export const gribFormat: FormatDefinition = {
  name: "GRIB",
  description: "a GRIB file",
  extensions: ["grib", "grib1", "grib2", "grb", "grb1", "grb2"],
  matches: ({ head = [] }) => SIGNATURE.test(String.fromCharCode(...head)),
  load: async () => (await import("./open-grib.js")).openGrib,
};
