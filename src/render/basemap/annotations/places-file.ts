/** Loads the table of places, for the widget and the package. As with the outlines, it comes as text inside a script. */
export async function loadPlacesFile(): Promise<unknown> {
  return JSON.parse((await import("./places.json?raw")).default);
}
