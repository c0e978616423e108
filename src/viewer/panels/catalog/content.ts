import { html, nothing, type TemplateResult } from "lit/html.js";
import type { SceneSummary, SearchListing } from "../../../catalog/listing.js";
import { containsPoint } from "../../../catalog/query/geometry.js";
import type { Point } from "../../../model/grid.js";
import { probePosition } from "../../input/probe-position.js";
import type { Session } from "../../session/session.js";
import { type MapShape, showShapes } from "../../session/shape-overlay.js";
import { findKeyRow } from "../../state/key-lookup.js";
import { clearKeys, type ViewState } from "../../state/view-state.js";
import ownStyles from "./catalog.css?inline";
import { CollectionList } from "./collection-list.js";
import { renderFilters } from "./filters.js";

/** The style sheets that the panel needs. */
export const css = [ownStyles];

const OUTLINE_COLOR = "#1f6feb";
const MARKED_COLOR = "#e8590c";

interface CatalogPanelState {
  readonly url: string | undefined;
  readonly collectionList: CollectionList;
  /** The last results, which stay listed while the next are loading. */
  listing?: SearchListing;
  /** The result under the pointer or the keyboard's focus. */
  pointedAt?: SceneSummary;
}

const states = new WeakMap<Session, CatalogPanelState>();
const shapes = new WeakMap<SceneSummary, { plain: MapShape; marked: MapShape }>();

function getState(session: Session): CatalogPanelState {
  const { url } = session.layers.chosen.view;
  const known = states.get(session);
  const state = known && known.url === url ? known : { url, collectionList: new CollectionList() };
  states.set(session, state);
  state.listing = session.layers.chosen.loader.listing ?? state.listing;
  return state;
}

const getShownName = ({ layers }: Session): string | undefined =>
  layers.chosen.view.var ?? layers.chosen.loader.names[0];

function drawFootprints(session: Session): void {
  const { listing, pointedAt } = getState(session);
  const outlines = new Map<string, MapShape>();
  const marked: MapShape[] = [];
  for (const result of listing?.results ?? []) {
    const lines = result.rings;
    const resultShapes = shapes.get(result) ?? {
      plain: { lines, color: OUTLINE_COLOR, isFaint: true },
      marked: { lines, color: MARKED_COLOR },
    };
    shapes.set(result, resultShapes);
    if (result === pointedAt || (result.variable && result.variable === getShownName(session)))
      marked.push(resultShapes.marked);
    // Scenes of one place on different dates share a footprint, which is drawn once.
    else outlines.set(String(lines), resultShapes.plain);
  }
  showShapes(session, "catalog", [...outlines.values(), ...marked]);
}

/** Shows another variable of the search, and keeps the chosen bands and range where they still apply. */
function showVariable(session: Session, name: string, more: ViewState = {}): void {
  const { layers } = session;
  const { view } = layers.chosen;
  const isFromPixels = getShownName(session) !== "footprints";
  const bands = layers.chosen.pinKeys()?.bands;
  const style = isFromPixels ? { bands, range: view.range } : clearKeys(["cmap", "expr", "reduce"]);
  layers.chosen.changeData({ var: name, ...style, ...more });
}

function formatResultDate({ date }: SceneSummary): string {
  return date?.replace(/T00:00:00Z$/, "").replace(/T(\d\d:\d\d).*/, " $1 UTC") ?? "No date";
}

function renderResult(session: Session, result: SceneSummary): TemplateResult {
  const { id, title, variable, cloud, file } = result;
  const onPoint = (event: Event): void => {
    getState(session).pointedAt = event.type === "pointerenter" || event.type === "focusin" ? result : undefined;
    drawFootprints(session);
  };
  const isShown = variable !== undefined && variable === getShownName(session);
  const openFile = (): void => {
    const { chosen, all } = session.layers;
    // With other layers on the map, the camera and the panels stay as they are.
    const kept = ["basemap", "attribution", "view", "budget"];
    const isDropped = (key: string): boolean =>
      all.length > 1 ? findKeyRow(key)?.scope === "layer" : !kept.includes(key);
    chosen.change({ ...clearKeys(Object.keys(chosen.view).filter(isDropped)), url: file, panel: undefined });
  };
  // The page's request headers are meant for the catalog's host, and would be sent to any new source.
  const mayOpenFile =
    isShown &&
    file &&
    URL.canParse(file) &&
    new URL(file).origin === new URL(session.layers.chosen.view.url ?? "", document.baseURI).origin;
  return html`<li @pointerenter=${onPoint} @pointerleave=${onPoint} @focusin=${onPoint} @focusout=${onPoint}>
    <button type="button" class="result" aria-pressed=${isShown} ?disabled=${!variable} @click=${() => variable && showVariable(session, variable, { map: undefined })}>
      <span class="spread"><strong>${formatResultDate(result)}</strong><span>${variable ? (cloud === undefined ? "" : `${Math.round(cloud)}% cloud`) : "Cannot be shown"}</span></span>
      <span class="quiet" title=${id}>${title ?? id}</span>
    </button>
    ${mayOpenFile ? html`<button type="button" @click=${openFile}>Open its file</button>` : nothing}
  </li>`;
}

function summarizeListing(session: Session, { results, isComplete, needsCollection }: SearchListing): string {
  const { listing, error } = session.layers.chosen.loader;
  if (!listing) return error ? "The search failed." : "Searching…";
  if (needsCollection) return "Choose a collection. This catalog cannot search them all at once.";
  if (results.length === 0) return "No scenes match. Widen the search.";
  if (!isComplete)
    return `Over ${results.length} scenes match, and only so many are listed. Narrow the search to see the rest.`;
  return `${results.length} ${results.length === 1 ? "scene" : "scenes"}`;
}

/** Returns the search's filters and its list of scenes, and draws their footprints on the map. */
export function render(session: Session): TemplateResult {
  const { layers } = session;
  const { view } = layers.chosen;
  const { listing = { results: [], isComplete: true }, collectionList } = getState(session);
  collectionList.update(session);
  drawFootprints(session);
  if (layers.chosen.loader.isOpen && !layers.chosen.loader.listing) {
    return html`<p>This source is not a catalog. Open the address of a STAC catalog, a STAC API or a stac-geoparquet file.</p>`;
  }
  const isStacked = getShownName(session) === "stack";
  const canStack = listing.results.some(({ variable }) => variable);
  const viewAll = (): void =>
    showVariable(session, "stack", isStacked || view.var?.startsWith("scenes/") ? { map: undefined } : {});
  return html`
    ${renderFilters(session, listing, collectionList)}
    <div class="choices"><button type="button" aria-pressed=${isStacked} ?disabled=${!canStack} @click=${viewAll}>View the search as one variable</button></div>
    <p class="quiet" role="status">${summarizeListing(session, listing)}</p>
    <ul class="results" aria-label="Scenes">${listing.results.map((result) => renderResult(session, result))}</ul>
  `;
}

/** Shows a scene that covers the clicked place. Each further click there shows the next one. */
export async function onMapClick(session: Session, position: Point): Promise<void> {
  const place = (await probePosition(session, position).catch(() => undefined))?.lonLat;
  const state = getState(session);
  const here = (state.listing?.results ?? []).filter(
    ({ rings, variable }) =>
      variable &&
      place &&
      [0, 360].some((turn) => containsPoint({ paths: rings, isPolygon: true }, [place[0] + turn, place[1]])),
  );
  const next = here[(here.findIndex(({ variable }) => variable === getShownName(session)) + 1) % here.length];
  // While the stack is shown, a click only reads a value.
  if (next?.variable && getShownName(session) !== "stack") showVariable(session, next.variable);
}

/** Takes the footprints off the map. */
export function onClose(session: Session): void {
  showShapes(session, "catalog", []);
}
