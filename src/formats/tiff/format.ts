import type { FormatDefinition } from "../format-definition.js";
import { isTiff } from "./signature.js";
import { tiffWriters } from "./writer/entries.js";

const loadReader = () => import("./open-tiff.js");

/** TIFF, which includes GeoTIFF and Cloud Optimized GeoTIFF. */
export const tiffFormat: FormatDefinition = {
  name: "TIFF",
  description: "a TIFF",
  extensions: ["tif", "tiff", "gtiff", "geotiff", "cog", "btf", "tf8"],
  matches: ({ head }) => isTiff(head),
  load: async () => (await loadReader()).openTiff,
  writers: tiffWriters,
  preload: { pattern: /\.tiff?\b/i, load: loadReader },
};
