import { guard } from "lit/directives/guard.js";
import { live } from "lit/directives/live.js";
import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, svg, type TemplateResult } from "lit/html.js";
import type { RampStop } from "../../../render/color/color-maps.js";
import type { ValueRange } from "../../../render/raster/stretch.js";
import { listClassesInView, listRampStops } from "../../layers/legend.js";
import { separateFills } from "../../layers/likely-fills.js";
import type { MapLayer } from "../../layers/map-layer.js";
import type { Scene } from "../../layers/scene.js";
import { fromShownValue, keepUnit, toShownValue } from "../../style/display-unit.js";
import { type LegendTick, listLegendTicks } from "../../style/legend-ticks.js";
import { createSliderListener } from "../../ui/controls.js";

const BINS = 60;
const HANDLE_STEPS = 200;
/** This fraction of the values at each end is left off the histogram, where one outlier would squash the rest. */
const TAIL_SHARE = 0.001;

/** Returns the style of an element that shows some colours from left to right. */
export function toGradientStyle(stops: readonly RampStop[]): ReturnType<typeof styleMap> {
  const colors = stops.map(({ color, position }) => `${color} ${100 * position}%`);
  return styleMap({ background: `linear-gradient(to right, ${colors})` });
}

/** Returns the fields for the minimum and maximum of the channel with index `at`, with `between` between them. */
export function renderRangeInputs(
  layer: MapLayer,
  at: number,
  prefix: string,
  between?: TemplateResult,
): TemplateResult {
  const ranges = layer.ranges ?? [];
  const unit = layer.scene?.unit ?? keepUnit(undefined);
  const renderInput = (end: 0 | 1): TemplateResult => {
    const text = ranges[at] ? String(toShownValue(unit, ranges[at][end])) : "";
    const onChange = (event: Event): void => {
      const field = event.target as HTMLInputElement;
      const [min, max] = ranges[at];
      const value = fromShownValue(unit, field.valueAsNumber);
      const range: ValueRange = end === 0 ? [value, max] : [min, value];
      if (range.every(Number.isFinite) && range[0] !== range[1]) layer.setRanges(ranges.with(at, range));
      else field.value = text;
    };
    const label = `${prefix}${end === 0 ? "minimum" : "maximum"}`;
    return html`<input type="number" step="any" aria-label=${label} ?disabled=${!text} .value=${text} @change=${onChange} />`;
  };
  return html`${renderInput(0)}${between ?? nothing}${renderInput(1)}`;
}

/**
 * The values that each layer's histogram spans. Once the user has set a range, the span only widens, so that a handle
 * stays under the pointer while it is dragged.
 */
const histogramExtents = new WeakMap<MapLayer, { key: string; span: ValueRange }>();

function updateHistogramExtent(
  layer: MapLayer,
  { info, coloring }: Scene,
  samples: Float32Array,
  range: ValueRange,
): ValueRange {
  const key = `${info.id} ${coloring.isLog}`;
  const first = coloring.isLog ? samples.findIndex((value) => value > 0) : 0;
  const tail = Math.floor((samples.length - first) * TAIL_SHARE);
  const previous = histogramExtents.get(layer);
  const held = previous?.key === key && layer.view.range !== undefined ? previous.span : [];
  const ends = [
    ...range,
    ...held,
    ...(first < 0 ? [] : [samples[first + tail], samples[samples.length - 1 - tail]]),
  ].filter(Number.isFinite);
  const span: ValueRange = [Math.min(...ends), Math.max(...ends)];
  histogramExtents.set(layer, { key, span });
  return span;
}

function renderBars(samples: Float32Array, toFraction: (value: number) => number): TemplateResult {
  const counts = new Array<number>(BINS).fill(0);
  for (const value of samples) {
    const fraction = toFraction(value);
    if (fraction >= 0 && fraction <= 1) counts[Math.min(BINS - 1, Math.floor(fraction * BINS))]++;
  }
  // Heights are square roots of the counts, so that one common value does not flatten all the others.
  const tallest = Math.max(1, ...counts);
  return svg`<path d=${counts.map((count, bin) => `M${bin} 1v${-Math.sqrt(count / tallest).toFixed(3)}h.88V1z`).join("")} />`;
}

function renderHistogram(layer: MapLayer, scene: Scene, range: ValueRange): TemplateResult {
  const sampled = layer.buffer.getSamples(0);
  const samples = separateFills(sampled, scene.info.scaling).data;
  const {
    unit,
    coloring: { isLog, breaks },
  } = scene;
  const [forward, back] = isLog ? [Math.log, Math.exp] : [Number, Number];
  const extent = updateHistogramExtent(layer, scene, samples, range);
  const [low, high] = extent.map((end) => forward(end));
  const toFraction = (value: number): number => (forward(value) - low) / (high - low);
  const [from, to] = range.map(toFraction);
  // Gamma and sea level make the classes of a stepped scale unequal on the histogram's axis.
  const edges = (from < to ? breaks : breaks?.toReversed())?.map(toFraction);
  const stops = listRampStops(scene).map(({ color, position }, at) => ({
    color,
    position: edges?.[Math.ceil(at / 2)] ?? from + (to - from) * position,
  }));
  const renderHandle = (end: 0 | 1): TemplateResult => {
    const gesture = createSliderListener((step, isContinuation) => {
      const [value, next] = [step, step + 1].map((at) =>
        toShownValue(unit, back(low + ((high - low) * at) / HANDLE_STEPS), 15),
      );
      // The value is rounded to the digits that one step of the handle changes.
      const digits = Math.ceil(Math.log10(Math.abs(value) / Math.abs(next - value) || 1)) + 1;
      const moved = range.with(
        end,
        fromShownValue(unit, Number(value.toPrecision(Math.max(1, Math.min(15, digits))))),
      ) as unknown as ValueRange;
      if (Math.sign(moved[1] - moved[0]) === Math.sign(range[1] - range[0])) layer.setRanges([moved], isContinuation);
    });
    return html`<input
      type="range"
      aria-label=${end === 0 ? "Lower limit" : "Upper limit"}
      aria-valuetext=${toShownValue(unit, range[end])}
      max=${HANDLE_STEPS}
      .value=${live(String(Math.round(HANDLE_STEPS * toFraction(range[end]))))}
      @input=${gesture}
      @change=${gesture}
      @pointerdown=${gesture}
      @keydown=${gesture}
    />`;
  };
  return html`<div class="histogram">
    <svg viewBox="0 0 ${BINS} 1" preserveAspectRatio="none" role="img" aria-label="Histogram of the values in view">
      ${guard([sampled, low, high], () => renderBars(samples, toFraction))}
    </svg>
    <div class="ramp" style=${toGradientStyle(from < to ? stops : stops.toReversed())}></div>
    ${renderHandle(0)}${renderHandle(1)}
    ${renderTicks(listLegendTicks({ coloring: { isLog }, unit }, extent, 5))}
  </div>`;
}

function renderTicks(ticks: readonly LegendTick[]): TemplateResult {
  const labels = ticks.map(
    ({ position, text }) => html`<span style=${styleMap({ left: `${100 * position}%` })}>${text}</span>`,
  );
  return html`<div class="ticks quiet">${labels}</div>`;
}

function renderColorBar(scene: Scene, range: ValueRange): TemplateResult {
  return html`<div class="color-bar">
    <div class="ramp" style=${toGradientStyle(listRampStops(scene))}></div>
    ${renderTicks(listLegendTicks(scene, range, 7))}
  </div>`;
}

/** Returns the legend of a colour scale: a histogram with handles, the colours, and the range's fields. */
export function renderScaleLegend(layer: MapLayer, scene: Scene): TemplateResult {
  const range = layer.ranges?.[0];
  const units = html`<span class="quiet units">${scene.unit.label}</span>`;
  // Listed breaks fix the range, and may be far from evenly spaced, so they get a bar of their own.
  if (range && layer.view.steps?.includes(",") && scene.coloring.breaks)
    return html`<div class="field" role="group" aria-label="Legend">${renderColorBar(scene, range)}${units}</div>`;
  return html`<div class="field" role="group" aria-label="Legend">
    ${range ? renderHistogram(layer, scene, range) : html`<div class="histogram"></div>`}
    <div class="spread">${renderRangeInputs(layer, 0, "", units)}</div>
  </div>`;
}

/** Returns the legend of the classes in view. */
export function renderClassLegend(layer: MapLayer, scene: Scene): TemplateResult {
  const { entries, more } = listClassesInView(layer, scene);
  const items = entries.map(
    ({ color, text }) => html`<li><span class="swatch" style=${styleMap({ background: color })}></span>${text}</li>`,
  );
  return html`<ul class="classes ${scene.info.classes.length > 0 ? "named" : ""}" aria-label="Legend">
    ${items}${more > 0 ? html`<li class="quiet">+${more}</li>` : nothing}
  </ul>`;
}

/** Returns a colour scale that is small enough for the title of a folded card. */
export function renderFoldedLegend({ scene, ranges }: MapLayer): TemplateResult | typeof nothing {
  if (scene?.coloring.mode !== "scale" || !ranges) return nothing;
  const [min, max] = ranges[0].map((end) => toShownValue(scene.unit, end));
  const ramp = toGradientStyle(listRampStops(scene));
  return html`<span class="folded spread quiet">
    ${min}<span class="ramp" style=${ramp}></span>${max} ${scene.unit.label}${scene.coloring.isLog ? " (log)" : ""}
  </span>`;
}
