import { html, nothing, type TemplateResult } from "lit/html.js";
import { sampleGreatCircles } from "../../../analysis/series/great-circle.js";
import { unwrapLongitude } from "../../../analysis/zonal/geometry/antimeridian.js";
import type { Point } from "../../../model/grid.js";
import { parseLonLatList } from "../../input/places.js";
import type { Session } from "../../session/session.js";
import type { MapShape } from "../../session/shape-overlay.js";
import { renderIconButton } from "../../ui/controls.js";
import { formatPoint, renderPlaceForm, toPointLetter } from "../shared/points.js";

/** The key that holds the line's vertices. */
export const LINE_KEY = "transect.line";
/** The colour of the line on the map. */
const LINE_COLOR = "#d1453b";
/** Each vertex is named by a letter. */
const MAX_VERTICES = 26;
const DRAWN_POINTS = 720;

/** Returns the vertices of a view's line. It adds a notice, and returns none, if they are not valid. */
export function readVertices({ view }: Session, notices: string[] = []): Point[] {
  const vertices = parseLonLatList(view[LINE_KEY]);
  if (vertices && vertices.length <= MAX_VERTICES) return vertices;
  notices.push(`${LINE_KEY} is not a list of up to ${MAX_VERTICES} lon,lat pairs, so it is ignored.`);
  return [];
}

function setVertices(session: Session, vertices: readonly Point[]): void {
  session.change({ [LINE_KEY]: vertices.flat().join() });
}

/** Adds a vertex at the end of the line, unless it ends there already, as after a double click. Returns why it cannot. */
export function addVertex(session: Session, place: Point): string | undefined {
  const vertices = readVertices(session);
  if (vertices.length === MAX_VERTICES) return `A line has at most ${MAX_VERTICES} points.`;
  if (String(place) !== String(vertices.at(-1))) setVertices(session, [...vertices, place]);
  return undefined;
}

/** Returns the path of a line, with longitudes that go on past the antimeridian, or none if it has no path. */
function traceGreatCircles(vertices: readonly Point[]): Point[] {
  const path: Point[] = [];
  try {
    for (const { lonLat } of sampleGreatCircles(vertices, DRAWN_POINTS))
      path.push([unwrapLongitude(lonLat[0], path.at(-1)?.[0] ?? lonLat[0]), lonLat[1]]);
  } catch {
    // Reading the line fails in the same way, and says why.
  }
  return path;
}

/** Returns a line and its lettered vertices, to draw on the map. */
export function createLineShapes(vertices: readonly Point[]): MapShape[] {
  const dots = vertices.map(
    (vertex, at): MapShape => ({ points: [vertex], color: LINE_COLOR, label: toPointLetter(at) }),
  );
  return vertices.length > 1 ? [{ lines: [traceGreatCircles(vertices)], color: LINE_COLOR }, ...dots] : dots;
}

/** Returns the list of a line's vertices, with the controls that add and remove them. */
export function renderLineControls(session: Session, vertices: readonly Point[]): TemplateResult {
  const items = vertices.map(
    (vertex, at) => html`<li>
      <strong>${toPointLetter(at)}</strong>
      <span class="quiet">${formatPoint(vertex)}</span>
      ${renderIconButton("close", `Remove point ${toPointLetter(at)}`, () => setVertices(session, vertices.toSpliced(at, 1)))}
    </li>`,
  );
  const clear = html`<div class="actions"><button type="button" @click=${() => setVertices(session, [])}>Remove the line</button></div>`;
  return html`${items.length > 0 ? html`<ul class="key" aria-label="Points of the line">${items}</ul>` : nothing}
    ${renderPlaceForm((place) => addVertex(session, place))} ${items.length > 0 ? clear : nothing}`;
}
