import { html, nothing, type TemplateResult } from "lit/html.js";
import { getErrorMessage } from "../../../model/error.js";
import { LoadCache } from "../../../render/load-cache.js";
import type { MapLayer } from "../../layers/map-layer.js";
import type { Scene } from "../../layers/scene.js";

/** The module of a part of the variable card that is loaded when it is first opened. */
interface ExpanderContent {
  render(layer: MapLayer, scene: Scene): TemplateResult;
}

/** The parts of each layer's card, and the name of the one that is open. One at a time keeps the card short. */
const cards = new WeakMap<MapLayer, { open?: string; readonly contents: LoadCache<ExpanderContent> }>();

/** Returns a button, and under it, while it is expanded, some controls of a layer. Escape closes them. */
export function renderExpander(
  layer: MapLayer,
  name: string,
  label: TemplateResult | string,
  load: () => Promise<ExpanderContent>,
): TemplateResult {
  const card = cards.get(layer) ?? { contents: new LoadCache<ExpanderContent>(4, layer.refresh) };
  cards.set(layer, card);
  const isOpen = card.open === name;
  const toggle = (): void => {
    card.open = isOpen ? undefined : name;
    layer.refresh();
  };
  const onKey = (event: KeyboardEvent): void => {
    if (event.key !== "Escape" || !isOpen) return;
    event.stopPropagation();
    (event.currentTarget as HTMLElement).querySelector("button")?.focus();
    toggle();
  };
  const renderContent = (scene: Scene): TemplateResult => {
    const content = card.contents.get(name, load);
    if (content.state === "done") return content.value.render(layer, scene);
    return content.state === "failed"
      ? html`<p role="alert">These controls could not be loaded (${getErrorMessage(content.error)}). Reload the page.</p>`
      : html`<p class="quiet">Loading…</p>`;
  };
  return html`<div class="field" @keydown=${onKey}>
    <button type="button" class="expander" aria-expanded=${isOpen} @click=${toggle}>${label}</button>
    ${isOpen && layer.scene ? renderContent(layer.scene) : nothing}
  </div>`;
}
