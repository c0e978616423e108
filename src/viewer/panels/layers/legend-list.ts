import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import { formatChannelNames, listClassesInView } from "../../layers/legend.js";
import type { MapLayer } from "../../layers/map-layer.js";
import type { LayerStack } from "../../layers/stack/layer-stack.js";
import {
  formatEntryTitle,
  getEntryError,
  getLayerNumber,
  isShown,
  type StackEntry,
} from "../../layers/stack/stack-entry.js";
import { hasRanges } from "../../layers/style.js";
import type { Session } from "../../session/session.js";
import { printKeys, readKey } from "../../state/view-state.js";
import { renderFoldedLegend } from "../variable/legends.js";
import { renderShownDate } from "./layer-dates.js";

/** The variable card of the chosen layer has all of its classes, so this list needs only the first few. */
const MAX_CLASSES = 8;

/** Returns a small legend of any kind: a colour scale, classes, or the channels of a composite. */
function renderLegend(layer: MapLayer): TemplateResult | typeof nothing {
  const { scene } = layer;
  // A layer that is wholly faded is there for its contours or vectors, and has no colours to explain.
  if (scene?.coloring.opacity === 0) return nothing;
  if (!scene || scene.coloring.mode === "scale") return renderFoldedLegend(layer);
  const renderSwatch = (color: string, text: string): TemplateResult =>
    html`<span><span class="swatch" style=${styleMap({ background: color })}></span>${text}</span>`;
  if (hasRanges(scene.coloring)) {
    const channels = formatChannelNames(scene).map((name, at) =>
      renderSwatch(["#e5484d", "#30a46c", "#3e63dd"][at], name),
    );
    return html`<span class="swatches quiet">${channels}</span>`;
  }
  const { entries, more } = listClassesInView(layer, scene);
  const left = more + Math.max(0, entries.length - MAX_CLASSES);
  return html`<span class="swatches quiet">
    ${entries.slice(0, MAX_CLASSES).map(({ color, text }) => renderSwatch(color, text))} ${left > 0 ? `${left} more` : nothing}
  </span>`;
}

/** Makes a layer the one that the variable card and the panels act on. */
export function chooseLayer(session: Session, { prefix }: StackEntry): void {
  session.change(printKeys({ layer: prefix ? getLayerNumber(prefix) : undefined }), true);
}

/** Returns a layer's failure, if it has one. The map's error card announces the first, and has the ways out. */
export function renderLayerError(entry: StackEntry): TemplateResult | typeof nothing {
  const error = getEntryError(entry);
  return error ? html`<span class="layer-error" title=${error.message}>${error.message}</span>` : nothing;
}

function renderEntry(session: Session, stack: LayerStack, entry: StackEntry): TemplateResult {
  const title = html`<span class="layer-name">${formatEntryTitle(entry)}</span>`;
  if (entry.outlines.isActive) {
    const line = html`<span class="line-sample" style=${styleMap({ background: `#${readKey(entry.ownKeys, "stroke")}` })}></span>`;
    return html`<li><div class="legend-entry"><span class="spread">${title}${line}</span>${renderLayerError(entry)}</div></li>`;
  }
  const isChosen = entry.layer === session.layers.chosen;
  return html`<li>
    <button type="button" class="legend-entry" aria-pressed=${isChosen} @click=${() => chooseLayer(session, entry)}>
      <span class="spread">${title}${renderShownDate(stack, entry)}</span>
      ${entry.layer.error ? renderLayerError(entry) : renderLegend(entry.layer)}
      ${session.overlays.loaded?.renderVectorKey(entry.layer)}
    </button>
  </li>`;
}

/** Returns the legend of each layer that is shown, from the top layer down. A click on one chooses its layer. */
export function renderLegendList(session: Session): TemplateResult | typeof nothing {
  const { stack } = session.layers;
  const shown = stack?.entries.filter((entry) => isShown(entry) && (entry.prefix || entry.ownKeys.url)) ?? [];
  if (!stack || shown.length === 0 || (stack.entries.length < 2 && !shown[0].outlines.isActive)) return nothing;
  return html`<ul class="card legend-list" aria-label="Legends">${shown.toReversed().map((entry) => renderEntry(session, stack, entry))}</ul>`;
}
