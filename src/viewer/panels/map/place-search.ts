import { html, nothing, type TemplateResult } from "lit/html.js";
import { MAX_MERCATOR_LATITUDE, mercatorXToLon, mercatorYToLat } from "../../../crs/web-mercator.js";
import { isProjected, splitSurface, toNativeSquare } from "../../../grid/surfaces.js";
import type { Box, Point } from "../../../model/grid.js";
import { loadPlaces, type Place, searchPlaces } from "../../../render/basemap/annotations/gazetteer.js";
import { clampCamera } from "../../../render/viewport/camera.js";
import { parseTypedLonLat } from "../../input/coordinates.js";
import { computeMercatorZoom } from "../../session/map-scale.js";
import type { Session } from "../../session/session.js";
import { renderTextForm } from "../../ui/controls.js";

/** Going to coordinates zooms in at least this far, since from further out the map would hardly seem to move. */
const MIN_COORDINATES_ZOOM = 3;
/** Going to a named place zooms in at least this far, where its name is on the map. */
const MIN_PLACE_ZOOM = 6.5;
const MAX_SUGGESTIONS = 5;

/** The text in each session's search box, and the places that match it. */
const searches = new WeakMap<Session, { text: string; matches: readonly Place[] }>();

/** Centres the map on what its camera calls a longitude and latitude, and reads the value there. */
function centreOn(session: Session, [lon, lat]: Point, minZoom: number): void {
  const { surface, camera } = session.viewport;
  session.moveCamera(clampCamera({ zoom: Math.max(minZoom, camera.zoom), lon, lat }, surface));
  session.movePointer([session.size.width / 2, session.size.height / 2]);
}

function goToNativePoint(session: Session, point: Point | null, minZoom: number): string | undefined {
  if (!point?.every((part) => part > 0 && part < 1))
    return "That is too far from the data to show in its own coordinates.";
  centreOn(session, [mercatorXToLon(point[0]), mercatorYToLat(point[1])], minZoom);
  return undefined;
}

function goToCell(session: Session, box: Box, text: string): string | undefined {
  const numbers = text.split(/[\s,;]+/).map(Number);
  if (numbers.length !== 2 || !numbers.every(Number.isFinite)) return "Give a column and a row, such as 120, 45.";
  return goToNativePoint(session, toNativeSquare(box, [numbers[0] + 0.5, -numbers[1] - 0.5]), MIN_COORDINATES_ZOOM);
}

/** Centres the map on a longitude and latitude. Returns a message for the user if the view cannot show it. */
async function goToLonLat(session: Session, lonLat: Point, minZoom: number): Promise<string | undefined> {
  const { viewport, layers, reader } = session;
  const { surface } = viewport;
  const { info } = layers.base;
  if (surface === "native" && info) {
    const point = await reader.call("projectPoint", new AbortController().signal, info.id, lonLat);
    return goToNativePoint(session, point, minZoom + viewport.camera.zoom - computeMercatorZoom(viewport, info));
  }
  if (surface === "mercator" && Math.abs(lonLat[1]) > MAX_MERCATOR_LATITUDE)
    return "Web Mercator ends at 85°. Choose the globe.";
  if (isProjected(surface) && !viewport.project({ lonLat }))
    return `That is outside the area that ${splitSurface(surface).name} can show.`;
  centreOn(session, lonLat, minZoom);
  return undefined;
}

/** Returns the places that match a text, or undefined if the names cannot be loaded. */
async function findMatches(session: Session, text: string): Promise<Place[] | undefined> {
  if (session.layers.base.info?.isOnEarth === false || !/^\s*\p{L}/u.test(text)) return [];
  const places = await loadPlaces().catch(() => undefined);
  return places && searchPlaces(places, text).slice(0, MAX_SUGGESTIONS);
}

async function goToText(session: Session, text: string): Promise<string | undefined> {
  const { info } = session.layers.base;
  if (info?.radius === 0) return goToCell(session, info.box, text);
  const lonLat = parseTypedLonLat(text);
  if (lonLat) return goToLonLat(session, lonLat, MIN_COORDINATES_ZOOM);
  const matches = await findMatches(session, text);
  if (!matches) return "The place names could not be loaded.";
  if (matches.length === 0) return "Give a town or a city, or a latitude and a longitude such as 51.5, -0.12.";
  return goToLonLat(session, matches[0].lonLat, MIN_PLACE_ZOOM);
}

async function suggest(session: Session, text: string): Promise<void> {
  const search = { text, matches: searches.get(session)?.matches ?? [] };
  searches.set(session, search);
  search.matches = (await findMatches(session, text)) ?? [];
  session.refresh();
}

/** Returns the box that goes to a named place or to coordinates, with the places that match what has been typed. */
export function renderPlaceSearch(session: Session): TemplateResult {
  const field = {
    label: "Go to coordinates or a place",
    placeholder: session.layers.base.info?.radius === 0 ? "column, row" : "A place, or latitude, longitude",
    action: "Go",
  };
  const matches = searches.get(session)?.matches ?? [];
  const renderMatch = ({ name, region, country, lonLat }: Place): TemplateResult => {
    const onClick = async ({ target }: Event): Promise<void> => {
      const input = (target as Element).closest(".search")?.querySelector("input");
      input?.setCustomValidity((await goToLonLat(session, lonLat, MIN_PLACE_ZOOM)) ?? "");
      input?.reportValidity();
    };
    const area = [region === name ? "" : region, country].filter(Boolean).join(", ");
    return html`<li><button type="button" @click=${onClick}>${name} <span class="quiet">${area}</span></button></li>`;
  };
  return html`<div class="search" role="search" @input=${({ target }: Event) => suggest(session, (target as HTMLInputElement).value)}>
    ${renderTextForm(field, (text) => goToText(session, text))}
    ${matches.length > 0 ? html`<ul aria-label="Matching places">${matches.map(renderMatch)}</ul>` : nothing}
  </div>`;
}
