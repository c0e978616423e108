import type { TemplateResult } from "lit/html.js";
import { wrapLongitude } from "../../../crs/web-mercator.js";
import type { Point } from "../../../model/grid.js";
import { parseTypedLonLat } from "../../input/coordinates.js";
import { renderTextForm } from "../../ui/controls.js";

/** Returns the letter that names a point on the map and in a chart. */
export const toPointLetter = (point: number): string => String.fromCharCode(65 + point);

/** Formats a place, latitude first, with the digits that it was given up to `decimals`. */
export function formatPoint([lon, lat]: Point, decimals = 9): string {
  const [east, north] = [wrapLongitude(lon), lat].map((degrees) => Number(degrees.toFixed(decimals)));
  return `${Math.abs(north)}° ${north < 0 ? "S" : "N"}, ${Math.abs(east)}° ${east < 0 ? "W" : "E"}`;
}

/** Returns the field in which a point is typed. If `onPlace` returns a string, it is shown there as an error. */
export function renderPlaceForm(onPlace: (place: Point) => unknown): TemplateResult {
  return renderTextForm({ label: "Add a point", placeholder: "latitude, longitude", action: "Add" }, (text) => {
    const place = parseTypedLonLat(text);
    return place ? onPlace(place) : "Give a latitude and a longitude, such as 51.5, -0.12.";
  });
}
