import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import type { StatisticsRow } from "../../../analysis/table/rows.js";
import type { Zone } from "../../../analysis/zonal/geometry/geojson.js";
import type { Point } from "../../../model/grid.js";
import { runJob } from "../../../worker/jobs/run-job.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { createValueAxis, formatAxisTitle } from "../../charts/axes.js";
import { Chart, type ChartContent } from "../../charts/chart.js";
import type { Plot } from "../../charts/plot.js";
import { formatTitle } from "../../layers/legend.js";
import type { Scene } from "../../layers/scene.js";
import type { Session } from "../../session/session.js";
import { type MapShape, showShapes } from "../../session/shape-overlay.js";
import { defineChoice, defineNumber } from "../../state/value-types.js";
import { readValue } from "../../state/view-state.js";
import { renderCheckbox, renderLabelled, renderSelect, type SelectOption } from "../../ui/controls.js";
import { pickLineColor } from "../shared/line-colors.js";
import { createPanelState } from "../shared/panel-state.js";
import { renderChunkingAdvice, renderDetails, renderNotes } from "../shared/sections.js";
import {
  formatAxisLabel,
  formatFixedLabels,
  getIndexOnMap,
  readSeriesAxis,
  renderAxisSelect,
  renderAxisSliders,
  showOnMap,
  toChartAxis,
  toSeriesSelection,
} from "../shared/series-axis.js";
import { SHARED_STYLES } from "../shared/styles.js";
import { TableQuery } from "../shared/table-query.js";
import { hasClassValues } from "../shared/values.js";
import {
  formatCommonestClass,
  formatStatistic,
  getStatisticUnit,
  plotShares,
  renderStatistics,
  showStatistic,
  toCsvRecord,
} from "./statistics.js";
import { ALL_DATA, type ChosenZones, ZoneSource } from "./zone-source.js";
import ownStyles from "./zones.css?inline";

/** The style sheets that the panel needs. */
export const css = [...SHARED_STYLES, ownStyles];

const PANEL = "zones";
const PERCENTILES = [5, 25, 50, 75, 95];
const [MAX_CHARTED_ZONES, MAX_LISTED_ZONES] = [8, 200];
const STATISTICS = Object.entries({
  mean: "Mean",
  min: "Minimum",
  max: "Maximum",
  std: "Standard deviation",
  sum: "Sum",
  count: "Cells",
});
const PERCENTILE_STATISTICS = PERCENTILES.map(
  (percent): SelectOption => [`p${percent}`, percent === 50 ? "Median" : `${percent}th percentile`],
);

const getState = createPanelState((session) => ({
  source: new ZoneSource(session),
  query: new TableQuery<StatisticsRow>(session),
  chart: new Chart(() => session.refresh()),
  /** The index of the zone whose statistics are all listed. */
  picked: 0,
}));

const outlines = new WeakMap<Zone, MapShape>();

function getZoneOutline(zone: Zone, at: number): MapShape {
  const toClosedLine = (ring: readonly number[]): Point[] =>
    Array.from({ length: ring.length / 2 + 1 }, (_, corner) => [
      ring[(2 * corner) % ring.length],
      ring[(2 * corner + 1) % ring.length],
    ]);
  const shape = outlines.get(zone) ?? { lines: zone.rings.map(toClosedLine), color: pickLineColor(at), isFilled: true };
  outlines.set(zone, shape);
  return shape;
}

/** Adds a corner to the zone, if one is being drawn. */
export function onMapClick(session: Session, position: Point): void {
  void getState(session).source.addCorner(position);
}

/** Cancels any drawing or reading, and takes the zones off the map. */
export function onClose(session: Session): void {
  const { source, query, chart } = getState(session);
  source.stopDrawing();
  query.reset();
  chart.close();
  showShapes(session, PANEL, []);
}

function formatLevel({ sizes }: VariableInfo, level: number): string {
  return `${level === 0 ? "Full resolution" : `Overview ${level}`}, ${sizes[level].join(" × ")}`;
}

/** Returns the settings in the `zones.*` keys, with the controls that change them. */
function readSettings(session: Session, scene: Scene) {
  const [{ view }, [info]] = [session, scene.channels];
  const notices: string[] = [];
  const isOn = (key: string, isOnByDefault: boolean): boolean =>
    (readValue(view, key, defineChoice("on", "off"), notices) ?? (isOnByDefault ? "on" : "off")) === "on";
  const level = Math.floor(readValue(view, "zones.level", defineNumber(0, info.sizes.length - 1), notices) ?? 0);
  const hasClasses = hasClassValues(scene);
  const classes = isOn("zones.classes", hasClasses);
  // The numbers of classes are only names, so their mean, sum or median would mean nothing.
  const isSharesOnly = classes && hasClasses;
  const request = { percentiles: isOn("zones.percentiles", false) && !isSharesOnly ? PERCENTILES : [], classes };
  const statistics: SelectOption[] = isSharesOnly
    ? STATISTICS.filter(([name]) => name === "count")
    : [...STATISTICS, ...(request.percentiles.length > 0 ? PERCENTILE_STATISTICS : [])];
  const [statistic, statisticName] = statistics.find(([name]) => name === view["zones.chart"]) ?? statistics[0];
  const set = (key: string, value: string): void => session.change({ [`zones.${key}`]: value }, true);
  const levels = info.sizes.map((_, at): SelectOption => [String(at), formatLevel(info, at)]);
  const controls = html`
    ${
      levels.length > 1
        ? renderLabelled(
            "Level",
            renderSelect("Level", levels, String(level), (value) => set("level", value)),
          )
        : nothing
    }
    <div class="actions">
      ${isSharesOnly ? nothing : renderCheckbox("Percentiles", request.percentiles.length > 0, (isChecked) => set("percentiles", isChecked ? "on" : "off"))}
      ${renderCheckbox("Class shares", request.classes, (isChecked) => set("classes", isChecked ? "on" : "off"))}
    </div>`;
  const statisticSelect = renderLabelled(
    "Show",
    renderSelect("Statistic", statistics, statistic, (value) => set("chart", value)),
  );
  return { level, request, isSharesOnly, statistics, statistic, statisticName, notices, controls, statisticSelect };
}

function renderResults(session: Session, scene: Scene, chosen: ChosenZones): TemplateResult {
  const zones = chosen.zones?.zones ?? [{ name: ALL_DATA }];
  const state = getState(session);
  const { query, chart } = state;
  const [info, { index }] = [scene.channels[0], scene.planes[0]];
  const seriesAxis = readSeriesAxis(session, PANEL, info, ({ role }) => role !== "band");
  const { axis, span } = seriesAxis;
  const settings = readSettings(session, scene);
  const { level, request, isSharesOnly, statistics, statistic, statisticName } = settings;
  const input = { selection: toSeriesSelection(seriesAxis, info, index), level, request };
  query.run(
    [info.id, chosen.key, input],
    [
      (options) =>
        runJob(session.reader, "statistics", { ...input, zones: chosen.zones }, { ...options, variable: info.id }),
    ],
  );

  const length = span[1] - span[0];
  const getRow = (zone: number, step: number): StatisticsRow | undefined => query.tables[0]?.[zone * length + step];
  const listRows = (zone: number) => Array.from({ length }, (_, step) => getRow(zone, step));
  const picked = Math.min(state.picked, zones.length - 1);
  const zoneNames = zones.map(({ name }) => (typeof name === "number" ? `Zone ${name}` : name));
  const createPlot = (): Plot | undefined => {
    const steps = toChartAxis(seriesAxis, info, query.tables[0]?.length > 0);
    if (!steps) return undefined;
    const isUpright = info.dims[axis].role === "vertical";
    if (isSharesOnly) return { steps, isUpright, ...plotShares(scene, listRows(picked)) };
    const lines = (zones.length > MAX_CHARTED_ZONES ? [picked] : [...zones.keys()]).map((zone) => ({
      name: zones.length > 1 ? zoneNames[zone] : "",
      color: pickLineColor(zone),
      values: listRows(zone).map((row) => showStatistic(scene, row, statistic) ?? Number.NaN),
    }));
    const axisTitle = formatAxisTitle(statisticName, getStatisticUnit(scene, statistic).label);
    return {
      steps,
      isUpright,
      lines,
      across: createValueAxis(
        axisTitle,
        lines.flatMap(({ values }) => values),
      ),
    };
  };
  const markedStep = getIndexOnMap(seriesAxis, scene) - span[0];
  const step = Math.max(0, Math.min(length - 1, chart.hovered?.step ?? markedStep));
  const title = formatTitle(info, session.layers.chosen.view.url);
  const fixedLabels = [...formatFixedLabels(seriesAxis, info, index), formatLevel(info, level)];
  const content: ChartContent = {
    title,
    subtitle: [...(isSharesOnly && zones.length > 1 ? [zoneNames[picked]] : []), ...fixedLabels].join(" · "),
    revision: [query.revision, statistic, picked, scene.unit, scene.colorMap, scene.coloring.mode],
    createPlot,
    marked: { step: markedStep },
    onPick: (place) => showOnMap(session, info, axis, span[0] + place.step),
  };
  const pick = (zone: number): void => {
    state.picked = zone;
    session.refresh();
  };
  const items = zoneNames.slice(0, MAX_LISTED_ZONES).map(
    (name, zone) => html`<li>
      <span class="swatch" style=${styleMap({ background: pickLineColor(zone) })}></span>
      <button type="button" aria-pressed=${zone === picked} @click=${() => pick(zone)}>${name}</button>
      <strong>${isSharesOnly ? formatCommonestClass(scene, getRow(zone, step)) : formatStatistic(scene, getRow(zone, step), statistic)}</strong>
    </li>`,
  );
  const caption = [title, axis < 0 ? [] : formatAxisLabel(info, axis, span[0] + step), fixedLabels];
  const readout = html`<p class="quiet">${caption.flat().join(" · ")}</p>
    ${zones.length > 1 ? html`<ul class="key">${items}</ul>` : nothing}
    ${zones.length > MAX_LISTED_ZONES ? html`<p class="quiet">The CSV has all ${zones.length} zones.</p>` : nothing}
    ${renderStatistics(scene, getRow(picked, step), statistics)}`;
  const saveCsv = query.renderSaveButton("statistics", (row) => toCsvRecord(scene, row, statistics));
  const buttons = [chart.renderSaveButton(query.toFileName("statistics.svg"), query.isComplete), saveCsv];
  return html`${query.renderStatus()} ${renderNotes([...settings.notices, ...seriesAxis.notices])}
    ${axis < 0 ? html`${readout}<div class="actions">${saveCsv}</div>` : chart.render(content, readout, buttons)}
    ${!isSharesOnly && (axis >= 0 || zones.length > 1) ? settings.statisticSelect : nothing}
    ${renderAxisSelect(session, PANEL, info, seriesAxis)} ${settings.controls}
    ${renderDetails("Range and chunking", [renderAxisSliders(session, PANEL, info, seriesAxis), renderChunkingAdvice(session, info)])}`;
}

/** Returns the controls that choose zones, and the statistics of those that are chosen. */
export function render(session: Session): TemplateResult {
  const { source, query } = getState(session);
  const scene = session.layers.chosen.requestedScene;
  const { chosen, draft } = source;
  showShapes(session, PANEL, draft ? [draft] : (chosen?.zones?.zones.map(getZoneOutline) ?? []));
  if (!scene || !chosen) query.reset();
  if (!scene) return html`<p class="quiet">Nothing is on the map yet.</p>`;
  const { isOnEarth } = scene.info;
  const hint = html`<p class="quiet">Each cell counts by the share of it that a zone covers, and by its true area.</p>
    <p class="quiet">Zones may be GeoJSON, a shapefile (a zip, or all its files together), a GeoPackage, KML or FlatGeobuf.</p>`;
  return source.file.renderDropTarget(html`${source.renderControls(isOnEarth)}
    ${chosen ? renderResults(session, scene, chosen) : draft ? nothing : hint}
    ${isOnEarth && !draft ? renderDetails("Zones from a URL", source.file.renderUrlForm()) : nothing}`);
}
