// Decides whether the two components of a vector point east and north, or along the x and y of their grid.

import type { FormatDetails } from "../../model/details.js";

/** What the components of a vector point along: east and north, or the grid's x and y. */
export type ComponentAxes = "earth" | "grid";

/** What is known of one component. */
export interface ComponentDescription {
  /** The name of its variable or band. */
  readonly name: string;
  readonly attributes: FormatDetails["attributes"];
}

/** Returns what a component's metadata says that it points along, or undefined if it does not say. */
function readStatedAxes({ name, attributes }: ComponentDescription): ComponentAxes | undefined {
  const { GRIB_uvRelativeToGrid, standard_name = "", long_name, description, stagger } = Object.fromEntries(attributes);
  // The flag comes first, because cfgrib calls every wind eastward or northward (WMO GRIB2 flag table 3.3, bit 5).
  if (GRIB_uvRelativeToGrid !== undefined) return Number(GRIB_uvRelativeToGrid) ? "grid" : "earth";
  // These are CF's standard names, such as x_wind, sea_water_y_velocity, sea_ice_x_velocity and grid_eastward_wind.
  if (/(^|_)(x|y|grid_(east|north)ward)(_|$)/.test(standard_name)) return "grid";
  if (/(east|north)ward/.test(standard_name)) return "earth";
  const words = [name, long_name, description].join(" ");
  if (/grid[ _-]?(relative|eastward|northward)|along[ -][xyij]\b|\b[xy][ _-](wind|direction)/i.test(words))
    return "grid";
  if (/(east|north)ward|earth[ _-]?(rotated|relative)/i.test(words)) return "earth";
  // WRF gives each variable this attribute, and all its winds follow the grid, even those at 10 m that are not staggered.
  return stagger === undefined ? undefined : "grid";
}

/** Returns what the metadata says that two components point along, or undefined if it is silent or they disagree. */
export function findStatedAxes(components: readonly ComponentDescription[]): ComponentAxes | undefined {
  const stated = new Set(components.flatMap((component) => readStatedAxes(component) ?? []));
  return stated.size === 1 ? [...stated][0] : undefined;
}

/** Returns whether components seem to be those of a wind, whose direction is by custom the one that it comes from. */
export function isWind(components: readonly ComponentDescription[]): boolean {
  return components.some(
    ({ name, attributes }) =>
      /wind|wnd|^[uv](10m?|100m?|a|as|grd)$/i.test(name) ||
      attributes.some(([key, text]) => /^(standard_name|long_name|description)$/.test(key) && /wind/i.test(text)),
  );
}
