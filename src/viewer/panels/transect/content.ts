import { html, nothing, type TemplateResult } from "lit/html.js";
import type { Point } from "../../../model/grid.js";
import { computeRobustRange } from "../../../render/raster/stretch.js";
import { runJob } from "../../../worker/jobs/run-job.js";
import type { Transect } from "../../../worker/jobs/transect-job.js";
import { Chart, type ChartContent } from "../../charts/chart.js";
import { pickLonLat } from "../../input/places.js";
import { formatChannelNames, formatTitle } from "../../layers/legend.js";
import type { Session } from "../../session/session.js";
import { type MapShape, showShapes } from "../../session/shape-overlay.js";
import { defineNumber } from "../../state/value-types.js";
import { printKeys, readValue } from "../../state/view-state.js";
import { formatNumber } from "../../ui/format.js";
import { createPanelState } from "../shared/panel-state.js";
import { formatPoint, toPointLetter } from "../shared/points.js";
import { renderDetails, renderNotes, renderNumberField } from "../shared/sections.js";
import {
  formatAxisLabel,
  formatFixedLabels,
  getIndexOnMap,
  listChannelSelections,
  readSeriesAxis,
  renderAxisSelect,
  renderAxisSliders,
  showOnMap,
} from "../shared/series-axis.js";
import { SHARED_STYLES } from "../shared/styles.js";
import { TableQuery } from "../shared/table-query.js";
import { formatValue, hasClassValues, renderShares } from "../shared/values.js";
import { addVertex, createLineShapes, LINE_KEY, readVertices, renderLineControls } from "./line.js";
import {
  chooseDistanceUnit,
  listSharesAlongLine,
  plotTransect,
  type SceneTransect,
  toCsvRecords,
} from "./transect-plot.js";

/** The style sheets that the panel needs. */
export const css = SHARED_STYLES;

const PANEL = "transect";
const POINTS_KEY = "transect.points";
const POINT_COUNT_RANGE = [2, 20_000] as const;

const getState = createPanelState((session) => ({
  query: new TableQuery<Transect>(session),
  chart: new Chart(() => session.refresh()),
  /** The transect in the chart. It stays there, under its own labels, while that of another slice is read. */
  charted: undefined as SceneTransect | undefined,
  /** The text of the line that is on the map, and its shapes. */
  drawn: undefined as { text: string | undefined; shapes: MapShape[] } | undefined,
}));

/** Adds the clicked place to the line. */
export async function onMapClick(session: Session, position: Point): Promise<void> {
  const found = await pickLonLat(session, position);
  if (found) addVertex(session, found.place);
}

/** Cancels any reading, and takes the line off the map. */
export function onClose(session: Session): void {
  const state = getState(session);
  state.query.reset();
  state.chart.close();
  state.charted = undefined;
  showShapes(session, PANEL, []);
}

/** Draws the line on the map, with a dot at the place that the chart's pointer is over. */
function showLine(session: Session, vertices: readonly Point[]): void {
  const state = getState(session);
  const text = session.view[LINE_KEY];
  if (!state.drawn || state.drawn.text !== text) state.drawn = { text, shapes: createLineShapes(vertices) };
  const hovered = state.charted?.channels[0].points[state.chart.hovered?.step ?? -1];
  showShapes(session, PANEL, [
    ...state.drawn.shapes,
    ...(hovered ? [{ points: [hovered.lonLat], color: "#18212b" }] : []),
  ]);
}

/** Returns the place and the values under the chart's pointer, or else the length of the line. */
function describeHovered({ scene, seriesAxis, channels }: SceneTransect, chart: Chart): TemplateResult {
  const { points } = channels[0];
  const unit = chooseDistanceUnit(points);
  const { step = -1, row = 0 } = chart.hovered ?? {};
  const { distance, lonLat } = points[step] ?? points[points.length - 1];
  const length = `${formatNumber(distance / unit.metres, 5)} ${unit.label}`;
  if (!points[step] || row * points.length >= channels[0].values.length)
    return html`<span class="quiet">${length} long, read at ${points.length} points</span>`;
  const names = channels.length > 1 ? formatChannelNames(scene) : [];
  const values = channels.map((channel, at) =>
    `${names[at] ?? ""} ${formatValue(scene, channel.values[row * points.length + step], at)}`.trim(),
  );
  const slice = seriesAxis.axis < 0 ? [] : [formatAxisLabel(scene.info, seriesAxis.axis, seriesAxis.span[0] + row)];
  const place = formatPoint(lonLat, unit.metres === 1 ? 6 : 3);
  return html`<strong>${values.join(", ")}</strong> <span class="quiet">${[length, place, ...slice].join(" · ")}</span>`;
}

function renderChart(session: Session, transect: SceneTransect): TemplateResult {
  const { query, chart } = getState(session);
  const { scene, seriesAxis, vertices, channels } = transect;
  const [{ info, coloring }, { axis, span }, layer] = [scene, seriesAxis, session.layers.chosen];
  const title = formatTitle(info, layer.view.url);
  const fixedLabels = formatFixedLabels(seriesAxis, info, scene.planes[0].index).filter(
    (label) => channels.length === 1 || label !== formatChannelNames(scene)[0],
  );
  const route = vertices.map((vertex, at) => `${toPointLetter(at)} ${formatPoint(vertex)}`).join("; ");
  const content: ChartContent = {
    title,
    subtitle: [...fixedLabels, route].join(" · "),
    revision: [transect.revision, layer.ranges, scene.unit, scene.colorMap, { ...coloring, table: undefined }],
    createPlot: () => plotTransect(transect, layer.ranges),
    marked: axis < 0 ? undefined : { row: getIndexOnMap(seriesAxis, scene) - span[0] },
    onPick: ({ row }) => axis >= 0 && showOnMap(session, info, axis, span[0] + row),
  };
  const readout = html`<p class="quiet">${[title, ...fixedLabels].join(" · ")}</p>
    <p class="transect-value">${describeHovered(transect, chart)}</p>
    ${axis < 0 && hasClassValues(scene) ? renderShares(scene, listSharesAlongLine(channels[0])) : nothing}`;
  const stretch = (): void => {
    const range = computeRobustRange(
      Float32Array.from(channels[0].values.filter(Number.isFinite)).sort(),
      coloring.isLog,
    );
    if (!range) return;
    // A range that is centred on 0 stays so, or the middle colour of a diverging map would change its meaning.
    const [[min, max] = [0, 1]] = layer.ranges ?? [];
    const reach = Math.max(...range.map(Math.abs));
    layer.change(printKeys({ range: [min === -max ? [-reach, reach] : range] }));
  };
  const hasLabels = axis < 0 || !info.labels[axis].slice(...span).includes(undefined);
  return chart.render(content, readout, [
    chart.renderSaveButton(query.toFileName("transect.svg"), hasLabels && query.isComplete),
    hasLabels ? query.renderSaveButton(PANEL, (_, channel) => toCsvRecords(transect, channel)) : nothing,
    axis >= 0 && coloring.mode === "scale"
      ? html`<button type="button" @click=${stretch}>Fit the colours to the section</button>`
      : nothing,
  ]);
}

/** Returns the profile or the section along the line, with the controls that change the line. */
export function render(session: Session): TemplateResult {
  const state = getState(session);
  const { query } = state;
  const notices: string[] = [];
  const vertices = readVertices(session, notices);
  const scene = session.layers.chosen.requestedScene;
  showLine(session, vertices);
  if (!scene?.info.isOnEarth || vertices.length < 2) query.reset();
  if (!scene) return html`<p class="quiet">Nothing is on the map yet.</p>`;
  const { info } = scene;
  if (!info.isOnEarth) return html`<p>This variable is not tied to the Earth, so it has no values along a line.</p>`;
  const seriesAxis = readSeriesAxis(session, PANEL, info, ({ role }) => role === "vertical");
  const givenCount = readValue(session.view, POINTS_KEY, defineNumber(...POINT_COUNT_RANGE), notices);
  const pointCount = givenCount && Math.round(givenCount);
  const requests = listChannelSelections(seriesAxis, scene);
  if (vertices.length > 1) {
    query.run(
      [requests, vertices, pointCount],
      requests.map(
        ({ variable, selection }) =>
          (options) =>
            runJob(session.reader, "transect", { vertices, selection, pointCount }, { ...options, variable }),
      ),
    );
  }
  const identify = (one: Pick<SceneTransect, "scene" | "seriesAxis" | "vertices">): string =>
    JSON.stringify([one.scene.channels.map(({ id }) => id), one.seriesAxis, one.vertices]);
  const wanted = { scene, seriesAxis, vertices };
  if (query.isComplete)
    state.charted = { ...wanted, channels: query.tables.map(([one]) => one as Transect), revision: query.revision };
  else if (state.charted && !(query.isWorking && identify(state.charted) === identify(wanted)))
    state.charted = undefined;
  const prompt = `Click the map at the ${vertices.length === 0 ? "start" : "next point"} of a line, or type that place.`;
  return html`${vertices.length < 2 ? html`<p role="status">${prompt}</p>` : nothing}
    ${state.charted ? renderChart(session, state.charted) : nothing}
    ${query.renderStatus()} ${renderNotes([...notices, ...seriesAxis.notices])}
    ${renderAxisSelect(session, PANEL, info, seriesAxis, "Against")} ${renderLineControls(session, vertices)}
    ${renderDetails("Range and points", [
      renderAxisSliders(session, PANEL, info, seriesAxis),
      renderNumberField(session, "Points", POINTS_KEY, POINT_COUNT_RANGE, "automatic"),
    ])}`;
}
