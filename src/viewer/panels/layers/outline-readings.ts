import { html, type TemplateResult } from "lit/html.js";
import type { OutlineArea } from "../../../analysis/zonal/geometry/outlines.js";
import type { Point } from "../../../model/grid.js";
import { formatEntryTitle, isShown } from "../../layers/stack/stack-entry.js";
import type { Session } from "../../session/session.js";

/** Returns whether a place is in an area, by the even-odd rule, in any copy of the world that the area reaches. */
function containsPlace({ rings, bounds }: OutlineArea, [givenLon, lat]: Point): boolean {
  if (lat < bounds.south || lat > bounds.north) return false;
  const lon = givenLon + 360 * Math.ceil((bounds.west - givenLon) / 360);
  if (lon > bounds.east) return false;
  let isInside = false;
  for (const ring of rings) {
    for (const [at, [x, y]] of ring.entries()) {
      const [toX, toY] = ring[(at + 1) % ring.length];
      if (y > lat !== toY > lat && lon < x + ((toX - x) * (lat - y)) / (toY - y)) isInside = !isInside;
    }
  }
  return isInside;
}

/** Returns the name of the polygon at a place for each GeoJSON layer that has one there, from the top layer down. */
export function renderOutlineReadings({ layers }: Session, place: Point): TemplateResult[] {
  const entries = layers.base.info?.isOnEarth === false ? [] : (layers.stack?.entries.filter(isShown) ?? []);
  return entries.toReversed().flatMap((entry) => {
    const area = entry.outlines.shapes?.areas.findLast((one) => containsPlace(one, place));
    if (!area) return [];
    return html`<span class="reading"><span class="quiet layer-name">${formatEntryTitle(entry)}</span> <strong>${area.name}</strong></span>`;
  });
}
