import type { Grid } from "../model/grid.js";
import { evenAxis } from "./axis.js";
import { latAt, lonAt, xAt, yAt } from "./mercator.js";

/**
 * Lays an array that is not tied to the Earth on the map, with square cells and row 0 at the top. It is centred,
 * and its longer side spans half of the map's square. Permalinks to such arrays depend on this placement.
 * `aspect` is the full-resolution width over its height, so that every level covers the same place.
 */
export function pixelGrid(width: number, height: number, aspect: number): Grid {
  const across = 0.5 * Math.min(1, aspect);
  const down = across / aspect;
  const [left, top] = [(1 - across) / 2, (1 - down) / 2];
  return {
    crsName: "pixels",
    x: evenAxis(width, left, across / width),
    y: evenAxis(height, top, down / height),
    toPlane: (lon, lat) => [xAt(lon), yAt(lat)],
    footprint: () => ({
      west: lonAt(left),
      south: latAt(top + down),
      east: lonAt(left + across),
      north: latAt(top),
      isComplete: true,
    }),
  };
}
