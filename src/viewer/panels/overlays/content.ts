import { html, type TemplateResult } from "lit/html.js";
import type { Session } from "../../session/session.js";
import { renderContourControls } from "./contour-controls.js";
import overlaysCss from "./overlays.css?inline";
import { renderVectorControls } from "./vector-controls.js";

/** The panel's style sheets. */
export const css = [overlaysCss];

/** Returns the controls for the contours and the vectors of the chosen layer. */
export function render(session: Session): TemplateResult {
  const { chosen, right } = session.layers;
  // The right side of a swipe follows the left, and has controls of its own for where it should not.
  const layers = right.includes(chosen) ? [chosen] : [chosen, ...right];
  return html`${layers.map((layer) => {
    const { scene } = layer;
    const side = right.includes(layer) ? " on the right" : "";
    if (!scene) return html`<p class="quiet">There is no variable on the map${side} yet.</p>`;
    return html`<fieldset class="overlay-controls">
        <legend>Contours${side}</legend>
        ${renderContourControls(layer, scene)}
      </fieldset>
      <fieldset class="overlay-controls">
        <legend>Wind or current${side}</legend>
        ${renderVectorControls(session, layer, scene)}
      </fieldset>`;
  })}`;
}
