import { readGzippedText } from "../../../array/gzipped-text.js";

/** Loads the table of places, for the widget and the package. As with the outlines, it comes as text inside a script. */
export async function loadPlacesFile(): Promise<unknown> {
  return JSON.parse(await readGzippedText(import("./places.json?gzip")));
}
