import { html, nothing, type TemplateResult } from "lit/html.js";
import type { Point } from "../../../model/grid.js";
import { findNearestPlace, loadPlaces } from "../../../render/basemap/annotations/gazetteer.js";
import { getLoadedValue, LoadCache } from "../../../render/load-cache.js";
import { toLonLats } from "../../input/map-points.js";
import type { Session } from "../../session/session.js";
import { addStyles } from "../../ui/style-sheet.js";
import { toStreetMapKeys } from "./switch-view.js";
import css from "./whereabouts.css?inline";

const COMPASS_POINTS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];
/** The places are good to a kilometre or two, so a smaller distance than this, in metres, is not given. */
const NEAR_METRES = 3000;

/** The descriptions of each session's last centres, and the last one that was shown. */
const descriptions = new WeakMap<Session, { loads: LoadCache<string>; shown?: string }>();

async function describePosition(lonLat: Point): Promise<string> {
  const { place, metres, bearingDegrees } = findNearestPlace(await loadPlaces(), lonLat);
  const name = place.name === place.country ? place.name : `${place.name}, ${place.country}`;
  const direction = COMPASS_POINTS[Math.round(bearingDegrees / 45 + 8) % 8];
  return metres < NEAR_METRES ? name : `${Math.round(metres / 1000).toLocaleString("en")} km ${direction} of ${name}`;
}

/** Returns where the centre of the map is, in words. While the map moves, the last description stays. */
function describeCentre(session: Session): string | undefined {
  const { viewport, size, state } = session;
  const known = descriptions.get(session) ?? { loads: new LoadCache<string>(1, () => session.refresh()) };
  descriptions.set(session, known);
  if (state === "loading") return known.shown;
  const centre = viewport.unproject([size.width / 2, size.height / 2]);
  const load = known.loads.get(JSON.stringify([centre, session.layers.base.info?.id]), async (signal) => {
    const [lonLat] = await toLonLats(session, [centre], signal);
    return lonLat ? describePosition(lonLat) : "";
  });
  known.shown = getLoadedValue(load) ?? known.shown;
  return known.shown;
}

/** Returns the nearest place to the centre of the map, and the offer of a street map. */
export function renderWhereabouts(session: Session): TemplateResult {
  addStyles([css]);
  const description = session.view.labels === "off" ? undefined : describeCentre(session);
  return html`<div class="credit whereabouts">
    ${description ? html`<span>${description}</span>` : nothing}
    <button type="button" title="Loads tiles from openstreetmap.org" @click=${() => session.change(toStreetMapKeys(session))}>Show a street map</button>
  </div>`;
}
