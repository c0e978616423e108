import { html, nothing, type TemplateResult } from "lit/html.js";
import { findAxisByRole } from "../../../model/dimension.js";
import { listColorMapStops } from "../../../render/color/color-maps.js";
import { chooseCompositeBands, formatBands } from "../../layers/bands.js";
import type { MapLayer } from "../../layers/map-layer.js";
import type { Scene } from "../../layers/scene.js";
import { hasRanges } from "../../layers/style.js";
import { clearKeys, printKeys } from "../../state/view-state.js";
import { fitRange } from "../../style/band-style.js";
import { renderCheckbox, renderLabelled, renderSelect, renderSlider, type SelectOption } from "../../ui/controls.js";
import { formatBand } from "../../ui/format.js";
import { renderExpander } from "./expander.js";
import { renderClassLegend, renderRangeInputs, renderScaleLegend, toGradientStyle } from "./legends.js";

const CHANNELS = ["Red", "Green", "Blue"];
const [COMPOSITE, VARIABLES] = ["composite", "variables"];
/** Relief on cells of this many metres needs no exaggeration. Larger cells average the slopes away. */
const TRUE_RELIEF_METRES = 60;

function renderBandControls(layer: MapLayer, scene: Scene): TemplateResult | typeof nothing {
  const { info, bands, channels } = scene;
  const axis = findAxisByRole(info.dims, "band");
  const names = layer.loader.names.filter((name) => !name.includes(","));
  const hasBands = axis >= 0 && info.dims[axis].size > 1;
  if (!hasBands && names.length < 2) return nothing;
  const choose = (text: string | undefined): void => {
    // The bands that do not change keep the ranges that the user gave them.
    if (layer.view.range && scene.ranges) layer.buffer.holdStretch(scene, scene.ranges);
    layer.change({ ...clearKeys(["range", `sel.${info.dims[axis]?.name}`]), bands: text });
  };
  const singleOptions: SelectOption[] = hasBands
    ? info.labels[axis].map((_, band) => [String(band), formatBand(info, axis, band)])
    : [["0", "One variable"]];
  const composite = chooseCompositeBands(info) ?? [0, 1, 1];
  const compositeOptions: SelectOption[] = [];
  if (hasBands) compositeOptions.push([COMPOSITE, "RGB composite"]);
  if (names.length > 1) compositeOptions.push([VARIABLES, "Three variables as RGB"]);
  const onShow = (value: string): void => {
    if (value === VARIABLES)
      choose(CHANNELS.map((_, at) => names[(Math.max(0, names.indexOf(info.name)) + at) % names.length]).join());
    else choose(hasBands ? formatBands(value === COMPOSITE ? composite : [Number(value)]) : undefined);
  };
  const isVariables = bands.length === 0;
  const shown = renderSelect(
    "Bands",
    hasBands ? [...compositeOptions, ...singleOptions] : [...singleOptions, ...compositeOptions],
    isVariables ? VARIABLES : bands.length > 1 ? COMPOSITE : String(bands[0]),
    onShow,
  );
  const chosen = channels.map(({ name }) => name);
  const rows = CHANNELS.map((channel, at) => {
    const source = isVariables
      ? renderSelect(
          `${channel} variable`,
          names.map((name) => [name, name]),
          chosen[at],
          (name) => choose(chosen.with(at, name).join()),
        )
      : renderSelect(`${channel} band`, singleOptions, String(bands[at]), (value) =>
          choose(formatBands(bands.with(at, Number(value)))),
        );
    return html`<div class="channel"><span class="swatch ${channel.toLowerCase()}"></span>${source}${renderRangeInputs(layer, at, `${channel} `)}</div>`;
  });
  return html`${renderLabelled("Show", shown)}${channels.length > 1 ? rows : nothing}`;
}

function renderColorMapButton(layer: MapLayer, { colorMap, ramp }: Scene): TemplateResult {
  const name = colorMap?.includes(",") ? "custom" : (colorMap ?? "the file's palette");
  const colors = ramp ? html`<span class="ramp" style=${toGradientStyle(listColorMapStops(ramp))}></span>` : nothing;
  const label = html`<span class="quiet">Colours</span> ${colors} <span>${name}</span>`;
  return renderExpander(layer, "picker", label, () => import("./color-picker.js"));
}

function renderStretchControls(layer: MapLayer, { colorMap, coloring, quantity, ramp, unit }: Scene): TemplateResult {
  const stretch = (): void => {
    const ranges = layer.buffer.computeViewStretch();
    const fitted = ranges && ramp && fitRange({ ...quantity, stretch: ranges[0] }, ramp.kind, unit, coloring.isLog);
    if (ranges) layer.setRanges(fitted ? [fitted] : ranges);
  };
  const reverse = (isOn: boolean): void => layer.change({ cmap: colorMap?.replace(/(_r)?$/, isOn ? "_r" : "") });
  const setLog = (isOn: boolean): void => layer.change(printKeys({ scale: isOn ? "log" : "linear", range: undefined }));
  return html`<div class="spread">
    ${renderCheckbox("Log", coloring.isLog, setLog)}
    ${coloring.mode === "scale" ? renderCheckbox("Flip", colorMap?.endsWith("_r") ?? false, reverse) : nothing}
    <button type="button" title="From the 2nd to the 98th percentile of what is in view" @click=${stretch}>Stretch to view</button>
  </div>`;
}

/** Returns whether a scene's values may be heights, which they are not if their unit is other than a length. */
function mayBeHeights({ info }: Scene): boolean {
  return /^\s*$|^(1|none|unknown|gpm|[kcdm]?m|ft)$|^m\b[ .]*a|met(er|re)s?(?!.*(\/|per|-\d))|f(ee|oo)t/i.test(
    info.units ?? "",
  );
}

function renderHillshadeControls(layer: MapLayer, { info, exaggeration }: Scene): TemplateResult {
  const { footprint, radius, sizes } = info;
  const [[columns, rows]] = sizes;
  // A mesh is one long row of cells, so it is judged as if it were a square.
  const cellsDown = rows === 1 ? Math.sqrt(columns) : rows;
  const cellMetres = ((footprint.north - footprint.south) * radius * Math.PI) / 180 / cellsDown;
  const defaultExaggeration = Math.max(1, Math.round(Math.sqrt(cellMetres / TRUE_RELIEF_METRES)));
  const onChange = (event: Event): void => layer.change({ shade: (event.target as HTMLInputElement).value });
  return html`<div class="spread">
    ${renderCheckbox("Hillshade", exaggeration !== undefined, (isOn) => layer.change(printKeys({ shade: isOn ? defaultExaggeration : 0 })))}
    ${
      exaggeration === undefined
        ? nothing
        : html`<span class="quiet units">heights ×</span>
            <input type="number" min="0" step="any" aria-label="Exaggeration of heights" .value=${String(exaggeration)} @change=${onChange} />`
    }
  </div>`;
}

/** Returns the controls for a layer's bands, colours, hillshade and opacity, with its legend. */
export function renderStyleControls(layer: MapLayer, scene: Scene): TemplateResult {
  const { mode, opacity } = scene.coloring;
  const percent = Math.round(100 * opacity);
  const onMove = (to: number, isContinuation: boolean): void =>
    layer.change(printKeys({ opacity: to / 100 }), isContinuation);
  return html`
    ${renderBandControls(layer, scene)}
    ${mode === "rgb" ? nothing : renderColorMapButton(layer, scene)}
    ${mode === "scale" ? renderScaleLegend(layer, scene) : nothing}
    ${hasRanges(scene.coloring) ? renderStretchControls(layer, scene) : renderClassLegend(layer, scene)}
    ${(mode === "scale" && mayBeHeights(scene)) || scene.exaggeration ? renderHillshadeControls(layer, scene) : nothing}
    ${renderLabelled("Opacity", renderSlider({ label: "Opacity", size: 101, index: percent, text: `${percent}%`, onMove }))}
    ${renderExpander(layer, "options", "More options", () => import("./style-options.js"))}
  `;
}
