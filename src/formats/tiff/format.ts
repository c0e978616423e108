import type { FormatDefinition } from "../format-definition.js";
import { isTiff } from "./signature.js";
import { tiffWriters } from "./writer/entries.js";

/** TIFF, which includes GeoTIFF and Cloud Optimized GeoTIFF. */
export const tiffFormat: FormatDefinition = {
  name: "TIFF",
  description: "a TIFF",
  extensions: ["tif", "tiff", "gtiff", "geotiff", "cog", "btf", "tf8"],
  matches: ({ head }) => isTiff(head),
  load: async () => (await import("./open-tiff.js")).openTiff,
  writers: tiffWriters,
  preload: {
    pattern: /\.tiff?\b/i,
    load: () => Promise.allSettled([import("./open-tiff.js"), import("../../crs/proj4-transforms.js")]),
  },
};
