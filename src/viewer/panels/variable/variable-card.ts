import { html, nothing, type TemplateResult } from "lit/html.js";
import { findAxisByRole, findTidxAxis, isSpatial, MESH_ROW } from "../../../model/dimension.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { formatTitle, formatVersion } from "../../layers/legend.js";
import type { MapLayer } from "../../layers/map-layer.js";
import { WIDE_LAYOUT_PIXELS } from "../../session/free-area.js";
import type { Session } from "../../session/session.js";
import { renderLabelled, renderSelect, renderSlider } from "../../ui/controls.js";
import { formatLabel, formatSingleDate } from "../../ui/format.js";
import { renderCrsForm } from "./crs-form.js";
import { renderFoldedLegend } from "./legends.js";
import { renderNodataForm } from "./nodata-form.js";
import { renderStyleControls } from "./style-controls.js";

/** In an element lower than this, the card starts folded, as it does in a narrow one. */
const TALL_LAYOUT_PIXELS = 520;

function renderDimensionControls(layer: MapLayer, info: VariableInfo, hasTidx: boolean): TemplateResult[] {
  return info.dims.flatMap((dim, axis) => {
    const isTidx = axis === findTidxAxis(info.dims);
    if (isSpatial(dim) || dim.role === "band" || (isTidx && !hasTidx)) return [];
    const index = layer.scene?.index[axis];
    const text = index === undefined ? "" : formatLabel(info, axis, index);
    const onMove = (to: number, isContinuation: boolean): void =>
      isTidx ? layer.goToTidx(to, isContinuation) : layer.change({ [`sel.${dim.name}`]: String(to) }, isContinuation);
    const isOnMap = layer.display?.scene?.index[axis] === index;
    return html`<div class="field">
      <div class="spread"><span class="quiet">${dim.name}</span><strong class=${isOnMap ? "" : "coming"}>${text}</strong></div>
      ${dim.size > 1 ? renderSlider({ label: dim.name, size: dim.size, index: index ?? 0, text, onMove }) : nothing}
    </div>`;
  });
}

function summarizeVariable({ dims, dataType, crsName, date }: VariableInfo): string {
  const [width, height] = (["x", "y"] as const).map((role) => dims[findAxisByRole(dims, role)]);
  const size = height.name === MESH_ROW.name ? `${width.size} cells` : `${width.size} × ${height.size}`;
  const when = date === undefined ? "" : `${formatSingleDate(date)} · `;
  return `${when}${size} · ${dataType} · ${crsName ?? "pixel space, not georeferenced"}`;
}

/**
 * Returns the controls for what a layer shows and how. `hasTidx` is false for the base layer, whose `tidx` has the time
 * bar instead of a slider here.
 */
export function renderLayerControls(layer: MapLayer, hasTidx: boolean): TemplateResult {
  const { info, scene, loader, view } = layer;
  const options = [
    ...new Set([...loader.names, ...(loader.info && !loader.info.derivation ? [loader.info.name] : [])]),
  ];
  const variables = renderSelect(
    "Variable",
    options.map((name) => [name, name]),
    view.var ?? loader.names[0],
    (name) => layer.chooseVariable(name),
  );
  return html`
    ${info ? html`<p class="quiet">${summarizeVariable(info)}</p>` : nothing}
    ${formatVersion(layer).map((label) => html`<p class="quiet">Snapshot: ${label}</p>`)}
    ${info?.needsCrs || view.crs ? renderCrsForm(layer) : nothing}
    ${view.nodata === undefined ? nothing : renderNodataForm(layer)}
    ${options.length > (info ? 1 : 0) ? renderLabelled("Variable", variables) : nothing}
    ${info ? renderDimensionControls(layer, info, hasTidx) : nothing}
    ${scene ? renderStyleControls(layer, scene) : nothing}
  `;
}

/** Returns the card beside the map that has a layer's title, legend and controls. */
export function renderVariableCard(
  { layers, overlays, size }: Session,
  layer: MapLayer,
): TemplateResult | typeof nothing {
  if (!layer.info && layer.loader.names.length === 0) return nothing;
  return html`<details class="card variable" ?open=${size.width >= WIDE_LAYOUT_PIXELS && size.height >= TALL_LAYOUT_PIXELS}>
    <summary><span>${formatTitle(layer.info, layer.view.url)}${renderFoldedLegend(layer)}${overlays.loaded?.renderVectorKey(layer)}</span></summary>
    <div class="fields">${renderLayerControls(layer, layer !== layers.timed)}</div>
  </details>`;
}
