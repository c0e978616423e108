import { wrapLongitude } from "../../crs/web-mercator.js";
import type { Surface } from "../../grid/surfaces.js";
import { FULL_TURN_DEGREES } from "../../render/viewport/camera.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import type { ViewState } from "../state/view-state.js";

/** Data that crosses the equator is global if it spans this many degrees of longitude, and of latitude. */
const GLOBAL_SPAN = { lon: 300, lat: 60 };
/** A grid is continental if it spans this many degrees of latitude, over which Web Mercator's scale grows by this factor. */
const CONTINENTAL = { lat: 20, stretch: 1.5 };

/** Returns whether data is on a projected grid, in one hemisphere, that Web Mercator would badly distort. */
function isStretchedByMercator({ footprint: { south, north }, unit, crsName }: VariableInfo): boolean {
  if (unit === undefined || unit === "°" || crsName === "EPSG:3857" || south * north < 0) return false;
  const cosines = [south, north].map((lat) => Math.cos((lat * Math.PI) / 180));
  return north - south >= CONTINENTAL.lat && Math.max(...cosines) > CONTINENTAL.stretch * Math.min(...cosines);
}

/** Returns whether data holds a pole, lies near one, or goes round one. */
function isPolar({ footprint: { west, south, east, north }, box, unit }: VariableInfo): boolean {
  const [nearest, furthest] = south + north > 0 ? [south, north] : [-north, -south];
  // The corners of a square grid of one hemisphere, such as EASE-Grid North, reach well into the other.
  const isSquare = unit !== undefined && unit !== "°" && Math.abs((box[2] - box[0]) / (box[3] - box[1]) - 1) < 0.2;
  if (furthest >= 90) return nearest > 0 || (isSquare && nearest > -89);
  return nearest > 80 || (furthest > 80 && nearest > 55) || (nearest >= 30 && east - west >= GLOBAL_SPAN.lon);
}

/**
 * Returns the default view of a variable. Web Mercator cannot show a pole and swells high latitudes, so global data
 * opens in Equal Earth, and polar data in its own projection, or on the globe if its coordinates are degrees.
 * A projected grid of a continent, such as Europe, also keeps the projection that its makers chose.
 */
export function chooseViewName(info: VariableInfo | undefined, { basemap = "" }: ViewState): string {
  if (!info) return "mercator";
  if (isPolar(info)) return info.unit === undefined || info.unit === "°" ? "globe" : "native";
  const { west, south, east, north } = info.footprint;
  const isGlobal = east - west >= GLOBAL_SPAN.lon && north - south >= GLOBAL_SPAN.lat && south < 0 && north > 0;
  // A base map of tiles shows only in Web Mercator.
  if (!["", "outlines", "none"].includes(basemap)) return "mercator";
  return isGlobal ? "equal-earth" : isStretchedByMercator(info) ? "native" : "mercator";
}

/** Returns the central meridian of a world map that is fitted to a variable: its middle, if it has one. */
export function chooseCentralMeridian(info: VariableInfo | undefined): number {
  const { west = -180, east = 180 } = info?.footprint ?? {};
  return east - west >= FULL_TURN_DEGREES ? 0 : wrapLongitude(Math.round((west + east) / 2));
}

/** Returns the surface of a view. Without a `meridian`, an EPSG code has its own, and a world map `worldMeridian`. */
export function createSurface(name: string, meridian: number | undefined, worldMeridian: number): Surface {
  if (name === "mercator" || name === "globe" || name === "native") return name;
  return `${name}@${meridian ?? (name.includes(":") ? "" : worldMeridian)}`;
}
