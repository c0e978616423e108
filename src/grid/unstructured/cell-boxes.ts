// Boxes of longitude and latitude round cells. A box's east is never less than its west, so it may lie past 180°.

import Flatbush from "flatbush";
import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import { RasterLensError } from "../../model/error.js";
import type { Box, Mesh, Point } from "../../model/grid.js";

/** The index holds 32-bit floats, so each box is widened by more than they round a longitude by. */
const ROUNDING_DEGREES = 4e-5;
/** Cells that leave no wider gap in longitude than this are taken to go round the Earth. */
const MIN_GAP_DEGREES = 10;

/** Returns how many degrees a longitude lies east of another, from 0 up to 360. */
export function measureEastward(lon: number, fromLon: number): number {
  return lon - fromLon - 360 * Math.floor((lon - fromLon) / 360);
}

/** Returns the box round all places within some degrees of a centre. */
export function boundCircle([lon, lat]: Point, degrees: number): Box {
  if (Math.abs(lat) + degrees >= 90) return [-180, Math.max(-90, lat - degrees), 180, Math.min(90, lat + degrees)];
  const sine = Math.sin(degrees / DEGREES_PER_RADIAN) / Math.cos(lat / DEGREES_PER_RADIAN);
  const halfWidth = Math.asin(sine) * DEGREES_PER_RADIAN;
  return [lon - halfWidth, lat - degrees, lon + halfWidth, lat + degrees];
}

/** Returns the narrowest box round some cells. It throws if none of them has a place. */
export function boundCells(size: number, getBox: Mesh["getBox"]): Box {
  // For each degree of longitude, these hold the span of the boxes that start in it.
  const wests = new Float64Array(360).fill(Infinity);
  const easts = new Float64Array(360).fill(-Infinity);
  let [south, north] = [Infinity, -Infinity];
  for (let cell = 0; cell < size; cell++) {
    const box = getBox(cell);
    if (!box) continue;
    const west = measureEastward(box[0], -180);
    const degree = Math.min(359, Math.floor(west));
    wests[degree] = Math.min(wests[degree], west);
    easts[degree] = Math.max(easts[degree], west + box[2] - box[0]);
    south = Math.min(south, box[1]);
    north = Math.max(north, box[3]);
  }
  if (south > north) throw new RasterLensError("unsupported", "None of its cells has a valid longitude and latitude.");
  let reached = Math.max(...easts) - 360;
  let [west, gap] = [0, 0];
  for (const [degree, start] of wests.entries()) {
    if (start === Infinity) continue;
    if (start - reached > gap) [west, gap] = [start - 180, start - reached];
    reached = Math.max(reached, easts[degree]);
  }
  return gap < MIN_GAP_DEGREES ? [-180, south, 180, north] : [west, south, west + 360 - gap, north];
}

/** Returns a search for the cells whose boxes meet a box. Its R-tree is built on first use. */
export function createBoxSearch(size: number, getBox: Mesh["getBox"]): (box: Box) => number[] {
  let index: Flatbush | undefined;

  function buildIndex(): Flatbush {
    const built = new Flatbush(size, 8, Float32Array);
    for (let cell = 0; cell < size; cell++) {
      // A cell with no place is put beyond the pole, where no search finds it.
      const box = getBox(cell) ?? [0, 91, 0, 91];
      const west = measureEastward(box[0], -180) - 180;
      const east = west + box[2] - box[0];
      built.add(west - ROUNDING_DEGREES, box[1] - ROUNDING_DEGREES, east + ROUNDING_DEGREES, box[3] + ROUNDING_DEGREES);
    }
    built.finish();
    return built;
  }

  return ([left, south, right, north]) => {
    index ??= buildIndex();
    const west = measureEastward(left, -180) - 180;
    const east = west + right - left;
    let found = index.search(west, south, east, north);
    // A cell or the box may cross the antimeridian, and then they meet in the next copy of the world.
    for (const shift of [-360, 360]) {
      if (west + shift > index.maxX || east + shift < index.minX) continue;
      const more = index.search(west + shift, south, east + shift, north);
      if (more.length > 0) found = [...new Set(found.concat(more))];
    }
    return found;
  };
}
