import type { FormatDefinition } from "../format-definition.js";

/** The header of a WMO bulletin may come before the first message. The eighth byte of a message is its edition. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: The editions are the bytes 1 and 2.
const SIGNATURE = /^GRIB|GRIB...[\x01\x02]/s;

/** GRIB, editions 1 and 2. */
export const gribFormat: FormatDefinition = {
  name: "GRIB",
  description: "a GRIB file",
  extensions: ["grib", "grib1", "grib2", "grb", "grb1", "grb2"],
  matches({ name, head = [] }) {
    const text = String.fromCharCode(...head);
    // A zip file may store a GRIB file, or be named like one. Behind a longer header, only the name tells of GRIB.
    return !text.startsWith("PK") && (SIGNATURE.test(text) || (head.length > 0 && /\.gri?b[12]?$/i.test(name)));
  },
  load: async () => (await import("./open-grib.js")).openGrib,
};
