import { html, nothing, type TemplateResult } from "lit/html.js";
import type { SearchListing } from "../../../catalog/listing.js";
import { mergeBboxes } from "../../../catalog/query/geometry.js";
import type { Bbox } from "../../../catalog/types.js";
import { wrapLongitude } from "../../../crs/web-mercator.js";
import type { Point } from "../../../model/grid.js";
import { ProjectedViewport } from "../../../render/viewport/projected-viewport.js";
import { findProjectedBounds } from "../../../render/viewport/visible-bounds.js";
import { probePosition } from "../../input/probe-position.js";
import type { Session } from "../../session/session.js";
import { clearKeys, prefixKeys, type ViewState } from "../../state/view-state.js";
import { renderLabelled, renderSelect, type SelectOption } from "../../ui/controls.js";
import type { CollectionList } from "./collection-list.js";

const VIEW_STEPS = 8;
const SCALINGS: SelectOption[] = [
  ["on", "The catalog's"],
  ["scale", "Its scale, no offset"],
  ["off", "Only the file's own"],
];

function search(session: Session, keys: ViewState, more: ViewState = {}): void {
  const { bands, range } = session.layers.chosen.view;
  session.layers.chosen.changeData({ bands, range, ...prefixKeys("catalog.", keys), ...more });
}

/** Returns the bounding box of what is in view, or undefined if none of the Earth is. */
async function findBboxInView(session: Session): Promise<Bbox | undefined> {
  if (session.viewport instanceof ProjectedViewport) {
    const bounds = findProjectedBounds(session.viewport);
    return bounds && [bounds.west, bounds.south, wrapLongitude(bounds.east), bounds.north];
  }
  const { width, height } = session.size;
  const fractions = Array.from({ length: VIEW_STEPS + 1 }, (_, step) => step / VIEW_STEPS);
  const findLonLat = async (position: Point): Promise<Point | null | undefined> => {
    const spot = session.viewport.unproject(position);
    return spot && "lonLat" in spot
      ? spot.lonLat
      : (await probePosition(session, position).catch(() => undefined))?.lonLat;
  };
  const rows = await Promise.all(
    fractions.map((down) => Promise.all(fractions.map((across) => findLonLat([across * width, down * height])))),
  );
  // Each step along a row makes a box, so that the union has a gap in longitude only where the view has one.
  const steps = rows.flatMap((row) =>
    row.flatMap((place, at): Bbox[] => {
      if (!place) return [];
      const next = row[at + 1] ?? place;
      const [from, to] = [place[0], next[0]].map(wrapLongitude);
      const [west, east] = (to - from + 360) % 360 <= 180 ? [from, to] : [to, from];
      return [[west, Math.min(place[1], next[1]), east, Math.max(place[1], next[1])]];
    }),
  );
  return mergeBboxes(steps);
}

/** Returns the first or last day of one end of a STAC `datetime` interval, in the form that a date field takes. */
function toDateFieldValue(end: string | undefined, isLast: boolean): string {
  const [, year, month, day] = /^(\d{4})(?:-(\d\d))?(?:-(\d\d))?/.exec(end ?? "") ?? [];
  if (!year || day) return year ? `${year}-${month}-${day}` : "";
  const date = isLast ? Date.UTC(Number(year), Number(month ?? 12), 0) : Date.UTC(Number(year), Number(month ?? 1) - 1);
  return new Date(date).toISOString().slice(0, 10);
}

function renderCollectionChoice(session: Session, needsCollection: boolean, list: CollectionList): TemplateResult {
  const { collections, isComplete, error } = list;
  const chosen = session.layers.chosen.view["catalog.collections"];
  const choices: SelectOption[] = [["", needsCollection ? "Choose…" : "All"], ...collections];
  const pick = (id: string): void =>
    search(session, { collections: id || undefined }, clearKeys(["var", "bands", "range", "cmap"]));
  const isOffered = collections.length > 1 || needsCollection;
  return html`
    ${isOffered ? html`<label class="field"><span class="quiet">Collection</span>${renderSelect("Collection", choices, chosen ?? "", pick, chosen)}</label>` : nothing}
    ${isOffered && !isComplete && !error ? html`<p class="quiet">Listing the collections…</p>` : nothing}
    ${error ? html`<p class="quiet">The collections could not all be listed. ${error}</p>` : nothing}
  `;
}

/** Returns the controls that narrow a search. Each sets a `catalog.*` key. */
export function renderFilters(
  session: Session,
  { needsCollection = false }: SearchListing,
  collectionList: CollectionList,
): TemplateResult {
  const getFilter = (name: string): string | undefined => session.layers.chosen.view[`catalog.${name}`];
  const ends = getFilter("datetime")?.split("/") ?? [];
  const [first, last] = [toDateFieldValue(ends[0], false), toDateFieldValue(ends.at(-1), true)];
  const onSubmit = (event: SubmitEvent): void => {
    event.preventDefault();
    const [from, to, cloud] = (event.target as HTMLFormElement).querySelectorAll("input");
    to.setCustomValidity(from.value && to.value && to.value < from.value ? "This is before the first date." : "");
    if (!to.reportValidity()) return;
    const isSame = from.value === first && to.value === last;
    const datetime = from.value || to.value ? `${from.value || ".."}/${to.value || ".."}` : undefined;
    search(session, { datetime: isSame ? getFilter("datetime") : datetime, cloud: cloud.value || undefined });
  };
  const onInput = (event: Event): void =>
    (event.currentTarget as HTMLFormElement).querySelectorAll("input")[1].setCustomValidity("");
  const searchHere = async (): Promise<void> => {
    const bbox = (await findBboxInView(session))?.map((degrees) => Number(degrees.toFixed(5))).join();
    search(session, { bbox }, { map: session.pinView().map });
  };
  const pickScaling = (use: string): void =>
    search(session, { scaling: use === "on" ? undefined : use }, { range: undefined });
  const isScaled =
    getFilter("scaling") !== undefined ||
    session.layers.chosen.info?.notices.some((notice) => notice.startsWith("Values are scaled"));
  const unlisted = ["ids", "where", "assets"].filter(getFilter);
  return html`
    ${renderCollectionChoice(session, needsCollection, collectionList)}
    <form class="filters" @submit=${onSubmit} @input=${onInput}>
      <label><span class="quiet">From</span><input type="date" max="9999-12-31" .value=${first} /></label>
      <label><span class="quiet">To</span><input type="date" max="9999-12-31" .value=${last} /></label>
      <label><span class="quiet">Cloud at most, %</span><input type="number" min="0" max="100" step="any" placeholder="Any" .value=${getFilter("cloud") ?? ""} /></label>
      <button>Search</button>
    </form>
    <div class="choices">
      <button type="button" @click=${searchHere}>Only the area in view</button>
      ${getFilter("bbox") ? html`<button type="button" @click=${() => search(session, { bbox: undefined })}>Everywhere</button>` : nothing}
    </div>
    ${unlisted.map((name) => html`<div class="spread"><span class="quiet">${name}: ${getFilter(name)}</span><button type="button" aria-label="Clear ${name}" @click=${() => search(session, { [name]: undefined })}>Clear</button></div>`)}
    ${isScaled ? renderLabelled("Scaling", renderSelect("Scaling", SCALINGS, getFilter("scaling") ?? "on", pickScaling)) : nothing}
  `;
}
