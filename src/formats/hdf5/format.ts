import type { FormatDefinition } from "../format-definition.js";
import { hasSignature } from "../signatures.js";

const loadReader = () => import("./open-hdf5.js");

/** HDF5, which includes NetCDF-4. */
export const hdf5Format: FormatDefinition = {
  name: "HDF5",
  description: "a NetCDF-4 or HDF5 file",
  extensions: ["nc4", "h5", "hdf5", "he5"],
  // The signature may follow a user block. One that ends within the first page is found at no cost, and a longer one
  // is sought only if the name says HDF5.
  matches: ({ name, head }, file) =>
    [head, ...[512, 1024, 2048, 4096, 8192, 16384].map((offset) => file?.peek({ offset, length: 8 }))].some((bytes) =>
      hasSignature(bytes, ["\x89HDF"]),
    ) ||
    (!!head && /\.(nc4?|h(df|e)?5)$/i.test(name)),
  load: async () => (await loadReader()).openHdf5,
  preload: { pattern: /\.(nc4?|h(df|e)?5)\b/i, load: loadReader },
};
