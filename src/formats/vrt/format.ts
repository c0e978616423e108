import type { FormatDefinition } from "../format-definition.js";
import { isVrt } from "./signature.js";

/** GDAL's virtual raster. It has no `extensions`, because a scan of a drive finds its sources by themselves. */
export const vrtFormat: FormatDefinition = {
  name: "VRT",
  description: "a VRT",
  matches: ({ head }) => isVrt(head),
  load: async () => (await import("./open-vrt.js")).openVrt,
};
