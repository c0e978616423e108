import { html, nothing, type TemplateResult } from "lit/html.js";
import { type Dimension, findTidxAxis, isSpatial } from "../../../model/dimension.js";
import type { Selection } from "../../../model/selection.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { createDimensionAxis, type StepAxis } from "../../charts/axes.js";
import type { Scene } from "../../layers/scene.js";
import type { Session } from "../../session/session.js";
import { defineNumber } from "../../state/value-types.js";
import { readValue } from "../../state/view-state.js";
import { renderLabelled, renderSelect, renderSlider, type SelectOption } from "../../ui/controls.js";
import { formatBand, formatLabel, formatSingleDate } from "../../ui/format.js";
import { requestLabels } from "../../ui/lazy-labels.js";

/** The value of `PANEL.along` that follows no dimension, and so reads only the slice on the map. */
const NO_DIMENSION = "-";

/** A half-open range of indices along one dimension. */
export type IndexSpan = readonly [start: number, stop: number];

/** The slices that a chart runs through: a span of one dimension, with the others fixed as they are on the map. */
export interface SeriesAxis {
  /** The index of the dimension, or -1 for the slice on the map alone. */
  readonly axis: number;
  readonly span: IndexSpan;
  readonly notices: readonly string[];
}

/** Returns the axes that a series can run along: those other than x and y that have more than one slice. */
export function listSeriesAxes({ dims }: VariableInfo): number[] {
  return dims.flatMap((dim, axis) => (isSpatial(dim) || dim.size < 2 ? [] : axis));
}

/**
 * Returns the series axis that the keys `PANEL.along`, `PANEL.from` and `PANEL.to` choose. `mayBeDefault` says which
 * dimensions the series may follow without being asked to.
 */
export function readSeriesAxis(
  { view }: Session,
  panel: string,
  info: VariableInfo,
  mayBeDefault: (dim: Dimension) => boolean,
): SeriesAxis {
  const axes = listSeriesAxes(info);
  const along = view[`${panel}.along`];
  const named = axes.find((axis) => info.dims[axis].name === along);
  const defaultAxis = [findTidxAxis(info.dims), ...axes].find(
    (axis) => axes.includes(axis) && mayBeDefault(info.dims[axis]),
  );
  const axis = along === NO_DIMENSION ? -1 : (named ?? defaultAxis ?? -1);
  // A span belongs to the dimension that it was set on, which a reduction may since have removed.
  if (axis < 0 || (along !== undefined && named === undefined))
    return { axis, span: [0, info.dims[axis]?.size ?? 1], notices: [] };
  const [last, notices] = [info.dims[axis].size - 1, []];
  const from = Math.floor(readValue(view, `${panel}.from`, defineNumber(0, last), notices) ?? 0);
  const to = Math.floor(readValue(view, `${panel}.to`, defineNumber(from, last), notices) ?? last);
  return { axis, span: [from, to + 1], notices };
}

/** Returns the selection of a series: its span along its axis, and `index` along the other dimensions. */
export function toSeriesSelection(
  { axis, span }: SeriesAxis,
  { dims }: VariableInfo,
  index: readonly number[],
): Selection {
  return Object.fromEntries(
    dims.flatMap((dim, at) => (isSpatial(dim) ? [] : [[dim.name, at === axis ? span : index[at]]])),
  );
}

/**
 * Returns a series axis as the axis of a chart, or undefined while some of its labels are missing. Labels that take a
 * request each are read once the series `hasValues`, by when the user has accepted its cost.
 */
export function toChartAxis({ axis, span }: SeriesAxis, info: VariableInfo, hasValues: boolean): StepAxis | undefined {
  if (!info.labels[axis].slice(...span).includes(undefined)) return createDimensionAxis(info, axis, span);
  if (hasValues) requestLabels(info, axis, ...span);
  return undefined;
}

/** Returns the selection of a series in each channel of a scene, with the id of that channel's variable. */
export function listChannelSelections(
  seriesAxis: SeriesAxis,
  { info, channels, bands, planes }: Scene,
): { variable: string; selection: Selection }[] {
  const along = info.dims[seriesAxis.axis];
  // A series along the bands already holds every channel of a composite.
  const distinct = channels.slice(0, bands.length > 0 && along?.role === "band" ? 1 : undefined);
  return distinct.map((channel, at) => {
    const axis = channel.dims.findIndex(({ name }) => name === along?.name);
    return { variable: channel.id, selection: toSeriesSelection({ ...seriesAxis, axis }, channel, planes[at].index) };
  });
}

/** Formats one label of a dimension. A number with no units gets the dimension's name in front. */
export function formatAxisLabel(info: VariableInfo, axis: number, index: number): string {
  if (info.dims[axis].role === "band") return formatBand(info, axis, index);
  const isBareNumber = typeof info.labels[axis][index] === "number" && !info.labelUnits[axis];
  return `${isBareNumber ? `${info.dims[axis].name} ` : ""}${formatLabel(info, axis, index)}`;
}

/** Returns the labels of the dimensions that stay as they are on the map, after the date of a variable that has only one. */
export function formatFixedLabels({ axis }: SeriesAxis, info: VariableInfo, index: readonly number[]): string[] {
  const labels = listSeriesAxes(info).flatMap((other) =>
    other === axis ? [] : formatAxisLabel(info, other, index[other]),
  );
  return info.date === undefined ? labels : [formatSingleDate(info.date), ...labels];
}

/** Returns the index along a series axis of the slice that is on the map. */
export function getIndexOnMap({ axis }: SeriesAxis, { planes }: Scene): number {
  return planes[0].index[axis] ?? 0;
}

/** Stops playback, and moves the map to an index along one dimension. */
export function showOnMap({ layers, playback }: Session, { dims }: VariableInfo, axis: number, index: number): void {
  playback.stop();
  if (axis === findTidxAxis(dims)) layers.chosen.goToTidx(index);
  else if (dims[axis].role === "band") layers.chosen.change({ bands: String(index + 1), range: undefined });
  else layers.chosen.change({ [`sel.${dims[axis].name}`]: String(index) });
}

/** Returns a slider over one dimension, with the label of its present slice. */
export function renderSliceSlider(
  label: string,
  info: VariableInfo,
  axis: number,
  index: number,
  onMove: (to: number) => void,
): TemplateResult {
  const text = formatAxisLabel(info, axis, index);
  return html`<div class="field">
    <div class="spread"><span class="quiet">${label}</span><strong>${text}</strong></div>
    ${renderSlider({ label, size: info.dims[axis].size, index, text, onMove })}
  </div>`;
}

/** Returns sliders for the two ends of a span. Moving one past the other pushes the other along. */
export function renderSpanSliders(
  info: VariableInfo,
  axis: number,
  [start, stop]: IndexSpan,
  onSpan: (span: IndexSpan) => void,
): TemplateResult[] {
  return [
    renderSliceSlider("From", info, axis, start, (to) => onSpan([to, Math.max(stop, to + 1)])),
    renderSliceSlider("To", info, axis, stop - 1, (to) => onSpan([Math.min(start, to), to + 1])),
  ];
}

/** Returns the menu that chooses which dimension a panel's series runs along. */
export function renderAxisSelect(
  session: Session,
  panel: string,
  info: VariableInfo,
  seriesAxis: SeriesAxis,
  label = "Along",
): TemplateResult | typeof nothing {
  const options = listSeriesAxes(info).map((axis): SelectOption => [info.dims[axis].name, info.dims[axis].name]);
  if (options.length === 0) return nothing;
  const onPick = (name: string): void =>
    session.change({ [`${panel}.along`]: name, [`${panel}.from`]: undefined, [`${panel}.to`]: undefined }, true);
  const chosen = info.dims[seriesAxis.axis]?.name ?? NO_DIMENSION;
  return renderLabelled(label, renderSelect(label, [...options, [NO_DIMENSION, "Only this slice"]], chosen, onPick));
}

/** Returns the sliders that choose the span of a panel's series. */
export function renderAxisSliders(
  session: Session,
  panel: string,
  info: VariableInfo,
  { axis, span }: SeriesAxis,
): TemplateResult[] {
  if (axis < 0) return [];
  const { name, size } = info.dims[axis];
  return renderSpanSliders(info, axis, span, ([start, stop]) =>
    session.change(
      {
        [`${panel}.along`]: name,
        [`${panel}.from`]: start > 0 ? String(start) : undefined,
        [`${panel}.to`]: stop < size ? String(stop - 1) : undefined,
      },
      true,
    ),
  );
}
