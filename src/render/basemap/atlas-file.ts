import { readGzippedText } from "../../array/gzipped-text.js";
import type { AtlasDetail } from "./atlas-detail.js";

/**
 * Loads the TopoJSON of the outlines, for the widget and the package. It comes as text inside a script, because a page
 * may load a script from any origin without CORS, and every bundler follows an `import()`.
 */
export async function loadAtlasFile(detail: AtlasDetail): Promise<unknown> {
  const file =
    detail === "fine" ? import("world-atlas/countries-50m.json?gzip") : import("world-atlas/countries-110m.json?gzip");
  return JSON.parse(await readGzippedText(file));
}
