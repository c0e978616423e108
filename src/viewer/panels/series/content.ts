import { styleMap } from "lit/directives/style-map.js";
import { html, type TemplateResult } from "lit/html.js";
import type { SeriesRow } from "../../../analysis/table/rows.js";
import type { Point } from "../../../model/grid.js";
import { runJob } from "../../../worker/jobs/run-job.js";
import { Chart, type ChartContent } from "../../charts/chart.js";
import type { Plot } from "../../charts/plot.js";
import { parseLonLatList, pickLonLat } from "../../input/places.js";
import { formatChannelNames, formatTitle } from "../../layers/legend.js";
import type { Session } from "../../session/session.js";
import { type MapShape, showShapes } from "../../session/shape-overlay.js";
import { renderIconButton } from "../../ui/controls.js";
import { pickChannelColor, pickLineColor } from "../shared/line-colors.js";
import { createPanelState } from "../shared/panel-state.js";
import { formatPoint, renderPlaceForm, toPointLetter } from "../shared/points.js";
import { renderChunkingAdvice, renderDetails, renderNotes } from "../shared/sections.js";
import {
  formatAxisLabel,
  formatFixedLabels,
  getIndexOnMap,
  listChannelSelections,
  readSeriesAxis,
  renderAxisSelect,
  renderAxisSliders,
  showOnMap,
  toChartAxis,
} from "../shared/series-axis.js";
import { SHARED_STYLES } from "../shared/styles.js";
import { TableQuery } from "../shared/table-query.js";
import { addShownColumn, formatValue, plotValues } from "../shared/values.js";

/** The style sheets that the panel needs. */
export const css = SHARED_STYLES;

const PANEL = "series";
const POINTS_KEY = "series.at";
const MAX_POINTS = 8;

const getState = createPanelState((session) => ({
  query: new TableQuery<SeriesRow>(session),
  chart: new Chart(() => session.refresh()),
  /** The text of the points that are marked on the map. */
  markedPoints: undefined as string | undefined,
}));

function readPlaces({ view }: Session): Point[] {
  return parseLonLatList(view[POINTS_KEY])?.slice(0, MAX_POINTS) ?? [];
}

function setPlaces(session: Session, places: readonly Point[]): void {
  session.change({ [POINTS_KEY]: places.slice(-MAX_POINTS).flat().join() });
}

function addPlace(session: Session, place: Point): void {
  const places = readPlaces(session);
  if (!places.some((other) => String(other) === String(place))) setPlaces(session, [...places, place]);
}

/** Adds the clicked place to the chart, if it is on the data. */
export async function onMapClick(session: Session, position: Point): Promise<void> {
  const found = await pickLonLat(session, position);
  if (found?.isOnData) addPlace(session, found.place);
}

/** Cancels any reading, and takes the points off the map. */
export function onClose(session: Session): void {
  const state = getState(session);
  state.query.reset();
  state.chart.close();
  state.markedPoints = undefined;
  showShapes(session, PANEL, []);
}

/** Returns the chart of the values at the chosen points, with its key and its controls. */
export function render(session: Session): TemplateResult {
  const state = getState(session);
  const { query, chart } = state;
  const { layers, view, reader } = session;
  const places = readPlaces(session);
  if (state.markedPoints !== view[POINTS_KEY]) {
    state.markedPoints = view[POINTS_KEY];
    showShapes(
      session,
      PANEL,
      places.map((place, at): MapShape => ({ points: [place], color: pickLineColor(at), label: toPointLetter(at) })),
    );
  }
  const scene = layers.chosen.requestedScene;
  if (!scene?.info.isOnEarth || places.length === 0) query.reset();
  if (!scene) return html`<p class="quiet">Nothing is on the map yet.</p>`;
  const { info } = scene;
  if (!info.isOnEarth) return html`<p>This variable is not tied to the Earth, so it has no value at a place.</p>`;
  const seriesAxis = readSeriesAxis(session, PANEL, info, () => true);
  const { axis, span } = seriesAxis;
  const notices = parseLonLatList(view[POINTS_KEY])
    ? seriesAxis.notices
    : [`${POINTS_KEY} is not a list of lon,lat pairs, so it is ignored.`];
  const settings = html`${renderPlaceForm((place) => addPlace(session, place))} ${renderAxisSelect(session, PANEL, info, seriesAxis)}`;
  const more = renderDetails("Range and chunking", [
    renderAxisSliders(session, PANEL, info, seriesAxis),
    renderChunkingAdvice(session, info),
  ]);
  if (places.length === 0)
    return html`${renderNotes(notices)}<p>Click the map to chart the values at a place.</p>${settings}${more}`;

  const requests = listChannelSelections(seriesAxis, scene);
  query.run(
    [requests, places],
    requests.map(
      ({ variable, selection }) =>
        (options) =>
          runJob(reader, "series", { lonLats: places, selection }, { ...options, variable }),
    ),
  );

  const names = requests.length > 1 ? formatChannelNames(scene) : [];
  const length = span[1] - span[0];
  const getValue = (point: number, channel: number, step: number): number | undefined =>
    query.tables[channel]?.[point * length + step]?.value;
  const markedStep = getIndexOnMap(seriesAxis, scene) - span[0];
  const step = chart.hovered ? Math.min(chart.hovered.step, length - 1) : markedStep;
  const fixedLabels = formatFixedLabels(seriesAxis, info, scene.planes[0].index).filter((label) => label !== names[0]);
  const createPlot = (): Plot | undefined => {
    const steps = toChartAxis(seriesAxis, info, query.tables[0]?.length > 0);
    // The lines of a composite are red, green and blue, and every other point's lines are dashed.
    const lines = places.flatMap((place, point) =>
      requests.map((_, channel) => ({
        name: `${toPointLetter(point)} ${names[channel] ?? ""} (${formatPoint(place)})`.replace("  ", " "),
        color: names.length > 0 ? pickChannelColor(channel) : pickLineColor(point),
        isDashed: names.length > 0 && point % 2 === 1,
        values: Array.from({ length }, (_value, at) => getValue(point, channel, at) ?? Number.NaN),
      })),
    );
    return steps && { steps, isUpright: info.dims[axis].role === "vertical", ...plotValues(scene, lines) };
  };
  const title = formatTitle(info, layers.chosen.view.url);
  const content: ChartContent = {
    title,
    subtitle: fixedLabels.join(" · "),
    revision: [query.revision, scene.unit, scene.coloring.mode],
    createPlot,
    marked: { step: markedStep },
    onPick: (picked) => showOnMap(session, info, axis, span[0] + picked.step),
  };
  const formatChannel = (point: number, channel: number): string =>
    step < 0 || step >= length
      ? ""
      : `${names[channel] ?? ""} ${formatValue(scene, getValue(point, channel, step), channel)}`;
  const items = places.map(
    (place, point) => html`<li>
      <span class="swatch" style=${styleMap({ background: pickLineColor(point) })}></span>
      <span>${toPointLetter(point)} <span class="quiet">${formatPoint(place)}</span></span>
      <strong>${requests.map((_, channel) => html`<span>${formatChannel(point, channel)}</span>`)}</strong>
      ${renderIconButton("close", `Remove point ${toPointLetter(point)}`, () => setPlaces(session, places.toSpliced(point, 1)))}
    </li>`,
  );
  const caption = [
    names.length > 0 ? [] : title,
    axis < 0 ? [] : formatAxisLabel(info, axis, span[0] + step),
    fixedLabels,
  ];
  const readout = html`<p class="quiet">${caption.flat().join(" · ")}</p><ul class="key">${items}</ul>`;
  const saveCsv = query.renderSaveButton(PANEL, (row, at) =>
    scene.bands.length === 0 ? { variable: names[at], ...row } : addShownColumn(row, "value", scene.unit),
  );
  const buttons = [chart.renderSaveButton(query.toFileName("series.svg"), query.isComplete), saveCsv];
  return html`${axis < 0 ? html`${readout}<div class="actions">${saveCsv}</div>` : chart.render(content, readout, buttons)}
    ${query.renderStatus()} ${renderNotes(notices)} ${settings}
    <div class="actions"><button type="button" @click=${() => setPlaces(session, [])}>Remove all points</button></div>
    ${more}`;
}
