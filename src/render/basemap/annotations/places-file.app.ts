import url from "./places.json?url";

/** Loads the table of places. The app's build uses this in place of places-file.ts, to fetch it at a low priority. */
export async function loadPlacesFile(): Promise<unknown> {
  return (await fetch(url, { priority: "low" })).json();
}
