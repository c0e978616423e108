import { mercatorXToLon, mercatorYToLat, wrapLongitude } from "../../../crs/web-mercator.js";
import type { ExportBbox } from "../../../formats/writing/options.js";
import type { Point } from "../../../model/grid.js";
import { ProjectedViewport } from "../../../render/viewport/projected-viewport.js";
import { findProjectedBounds } from "../../../render/viewport/visible-bounds.js";
import { parseLonLatList, pickLonLat } from "../../input/places.js";
import type { Session } from "../../session/session.js";
import type { MapShape } from "../../session/shape-overlay.js";

/** On the globe and in the native view, the visible area is found by sampling this many steps across and down. */
const STEPS = 16;
const COLOR = "#d1453b";

/** Rounds a box outward to about a thousandth of its size, and wraps its longitudes. */
function roundOutward([west, south, east, north]: ExportBbox): ExportBbox {
  const scale = 10 ** Math.max(2, Math.min(9, Math.ceil(3 - Math.log10(Math.min(east - west, north - south)))));
  const [down, up] = [Math.floor, Math.ceil].map((round) => (degrees: number) => round(degrees * scale) / scale);
  const lats = [down(Math.max(-90, south)), up(Math.min(90, north))];
  if (east - west >= 360) return [-180, lats[0], 180, lats[1]];
  const [left, right] = [wrapLongitude(west), -wrapLongitude(-east)];
  return [down(left), lats[0], up(right), lats[1]];
}

/** Returns the box around some places, going the shorter way from the first, or undefined if it has no area. */
export function computeEnclosingBbox(places: readonly Point[]): ExportBbox | undefined {
  const lons = places.map(([lon]) => places[0][0] + wrapLongitude(lon - places[0][0]));
  const lats = places.map(([, lat]) => lat);
  const box: ExportBbox = [Math.min(...lons), Math.min(...lats), Math.max(...lons), Math.max(...lats)];
  return box[0] < box[2] && box[1] < box[3] ? roundOutward(box) : undefined;
}

/** Returns the bounding box of what is in view, or undefined if none of the Earth is. */
export async function findVisibleBbox(session: Session): Promise<ExportBbox | undefined> {
  const { surface, rectangle, size } = session.viewport;
  if (session.viewport instanceof ProjectedViewport) {
    const bounds = findProjectedBounds(session.viewport);
    return bounds && roundOutward([bounds.west, bounds.south, bounds.east, bounds.north]);
  }
  if (surface === "mercator" && rectangle) {
    const { left, right, top, bottom } = rectangle;
    return roundOutward([
      mercatorXToLon(left),
      bottom >= 1 ? -90 : mercatorYToLat(bottom),
      mercatorXToLon(right),
      top <= 0 ? 90 : mercatorYToLat(top),
    ]);
  }
  const fractions = [0.5, ...Array.from({ length: STEPS + 1 }, (_, step) => step / STEPS)];
  const found = await Promise.all(
    fractions.flatMap((across) =>
      fractions.map((down) => pickLonLat(session, [across * size.width, down * size.height])),
    ),
  );
  const places = found.flatMap((one) => (one ? [one.place] : []));
  const box = computeEnclosingBbox(places);
  if (!box) return undefined;
  // Longitudes that go most of the way round mean that a pole is in view.
  if ((box[2] - box[0] + 360) % 360 < 270 && box[2] - box[0] < 360) return box;
  const [, lat] = places[0];
  return [-180, lat < 0 ? -90 : box[1], 180, lat < 0 ? box[3] : 90];
}

/** Parses west, south, east and north. Returns undefined unless they are four numbers with valid latitudes. */
export function parseTypedBbox(text: string): ExportBbox | undefined {
  const corners = parseLonLatList(text.split(/[\s,;]+/).join());
  return corners?.length === 2 ? [...corners[0], ...corners[1]] : undefined;
}

/** Returns the shape that shows a box on the map. The box may cross the antimeridian. */
export function toBboxOutline([west, south, given, north]: ExportBbox): MapShape {
  const east = given < west ? given + 360 : given;
  const corners: Point[] = [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
  ];
  return { lines: [[...corners, corners[0]]], color: COLOR, isFilled: true };
}

/** Returns the shape that marks the first corner of a box that is being drawn. */
export function toCornerMark(corner: Point): MapShape {
  return { points: [corner], color: COLOR };
}
