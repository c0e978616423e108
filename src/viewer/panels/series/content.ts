import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import type { SeriesRow } from "../../../analysis/table/rows.js";
import type { PointCollection } from "../../../analysis/zonal/geometry/points.js";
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
import { VectorFilePicker } from "../shared/vector-file.js";

/** The style sheets that the panel needs. */
export const css = SHARED_STYLES;

const PANEL = "series";
const POINTS_KEY = "series.at";
/** The most points that can be clicked, and that are charted together. Of a file's points, this many are listed. */
const [MAX_POINTS, MAX_LISTED_POINTS] = [8, 200];

const UNCHARTED_COLOR = "#7a8591";

const getState = createPanelState((session) => ({
  query: new TableQuery<SeriesRow>(session),
  chart: new Chart(() => session.refresh()),
  file: new VectorFilePicker<PointCollection>(session, {
    panel: PANEL,
    noun: "points",
    read: (input, signal) => runJob(session.reader, "points", input, { signal }),
  }),
  /** The index of the point that is charted, when there are too many to chart them all. */
  picked: 0,
  /** Identifies the points that are marked on the map. */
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

/** Returns the points of the file and then those that were clicked, with the indices of those to chart. */
function listPoints(session: Session) {
  const { file, picked } = getState(session);
  const { lonLats = [], pointNames, notices = [] } = file.content ?? {};
  const clicked = readPlaces(session);
  const places = [...lonLats, ...clicked];
  const labels = [
    ...lonLats.map((_, at) => String(pointNames?.[at] ?? at + 1)),
    ...clicked.map((_, at) => toPointLetter(at)),
  ];
  const charted = places.length > MAX_POINTS ? [Math.min(picked, places.length - 1)] : [...places.keys()];
  const key = JSON.stringify([file.key, lonLats.length, clicked]);
  return { key, places, labels, charted, clicked, fileNotices: notices, pointNames: pointNames && labels };
}

function markPoints(session: Session, { key, places, labels, charted }: ReturnType<typeof listPoints>): void {
  const state = getState(session);
  if (state.markedPoints === key + charted) return;
  state.markedPoints = key + charted;
  const marks = charted.map((at): MapShape => ({ points: [places[at]], color: pickLineColor(at), label: labels[at] }));
  showShapes(
    session,
    PANEL,
    places.length > MAX_POINTS ? [{ points: places, color: UNCHARTED_COLOR }, ...marks] : marks,
  );
}

/** Returns the chart of the values at the chosen points, with its key and its controls. */
export function render(session: Session): TemplateResult {
  return getState(session).file.renderDropTarget(renderBody(session));
}

function renderBody(session: Session): TemplateResult {
  const state = getState(session);
  const { query, chart, file } = state;
  const { layers, view, reader } = session;
  const points = listPoints(session);
  const { places, labels, charted, clicked, pointNames } = points;
  markPoints(session, points);
  const scene = layers.chosen.requestedScene;
  if (!scene?.info.isOnEarth || places.length === 0) query.reset();
  if (!scene) return html`<p class="quiet">Nothing is on the map yet.</p>`;
  const { info } = scene;
  if (!info.isOnEarth) return html`<p>This variable is not tied to the Earth, so it has no value at a place.</p>`;
  const seriesAxis = readSeriesAxis(session, PANEL, info, () => true);
  const { axis, span } = seriesAxis;
  const notices = parseLonLatList(view[POINTS_KEY])
    ? [...seriesAxis.notices, ...points.fileNotices]
    : [`${POINTS_KEY} is not a list of lon,lat pairs, so it is ignored.`];
  const settings = html`${renderPlaceForm((place) => addPlace(session, place))}
    <div class="actions">${file.renderButton("Open a file of points")}</div>
    ${file.renderLayerChoice()} ${file.renderStatus()} ${renderAxisSelect(session, PANEL, info, seriesAxis)}`;
  const more = [
    renderDetails("Range and chunking", [
      renderAxisSliders(session, PANEL, info, seriesAxis),
      renderChunkingAdvice(session, info),
    ]),
    renderDetails("Points from a URL", file.renderUrlForm()),
  ];
  if (places.length === 0)
    return html`${renderNotes(notices)}<p>Click the map to chart the values at a place.</p>${settings}${more}`;

  const requests = listChannelSelections(seriesAxis, scene);
  query.run(
    [requests, points.key],
    requests.map(
      ({ variable, selection }) =>
        (options) =>
          runJob(reader, "series", { lonLats: places, pointNames, selection }, { ...options, variable }),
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
    const lines = charted.flatMap((point) =>
      requests.map((_, channel) => ({
        name: `${labels[point]} ${names[channel] ?? ""} (${formatPoint(places[point])})`.replace("  ", " "),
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
    revision: [query.revision, String(charted), scene.unit, scene.coloring.mode],
    createPlot,
    marked: { step: markedStep },
    onPick: (picked) => showOnMap(session, info, axis, span[0] + picked.step),
  };
  const formatChannel = (point: number, channel: number): string =>
    step < 0 || step >= length
      ? ""
      : `${names[channel] ?? ""} ${formatValue(scene, getValue(point, channel, step), channel)}`;
  const pick = (point: number): void => {
    state.picked = point;
    session.refresh();
  };
  const firstClicked = places.length - clicked.length;
  const listed = [...places.keys()].filter((point) => point < MAX_LISTED_POINTS || point >= firstClicked);
  const renderLabel = (point: number): TemplateResult =>
    places.length > MAX_POINTS
      ? html`<button type="button" aria-pressed=${point === charted[0]} @click=${() => pick(point)}>${labels[point]}</button>`
      : html`<span>${labels[point]} <span class="quiet">${formatPoint(places[point], point < firstClicked ? 5 : undefined)}</span></span>`;
  const remove = (point: number): void => setPlaces(session, clicked.toSpliced(point - firstClicked, 1));
  const items = listed.map(
    (point) => html`<li>
      <span class="swatch" style=${styleMap({ background: pickLineColor(point) })}></span>
      ${renderLabel(point)}
      <strong>${requests.map((_, channel) => html`<span>${formatChannel(point, channel)}</span>`)}</strong>
      ${point < firstClicked ? nothing : renderIconButton("close", `Remove point ${labels[point]}`, () => remove(point))}
    </li>`,
  );
  const caption = [
    names.length > 0 ? [] : title,
    axis < 0 ? [] : formatAxisLabel(info, axis, span[0] + step),
    fixedLabels,
  ];
  const readout = html`<p class="quiet">${caption.flat().join(" · ")}</p><ul class="key">${items}</ul>
    ${listed.length < places.length ? html`<p class="quiet">The CSV has all ${places.length} points.</p>` : nothing}`;
  const saveCsv = query.renderSaveButton(PANEL, (row, at) =>
    scene.bands.length === 0 ? { variable: names[at], ...row } : addShownColumn(row, "value", scene.unit),
  );
  const buttons = [chart.renderSaveButton(query.toFileName("series.svg"), query.isComplete), saveCsv];
  return html`${axis < 0 ? html`${readout}<div class="actions">${saveCsv}</div>` : chart.render(content, readout, buttons)}
    ${query.renderStatus()} ${renderNotes(notices)} ${settings}
    <div class="actions"><button type="button" @click=${() => session.change({ [POINTS_KEY]: undefined, "series.url": undefined })}>Remove all points</button></div>
    ${more}`;
}
