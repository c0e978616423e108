import { styleMap } from "lit/directives/style-map.js";
import { html, type TemplateResult } from "lit/html.js";
import type { Point } from "../../../model/grid.js";
import { KEY_ARROW_PIXELS, outlineArrow } from "./arrows.js";
import type { VectorDescription } from "./layer-vectors.js";
import { formatSpeed } from "./speeds.js";

/** The key arrow of a layer's legend. */
export interface VectorKey {
  /** The corners of the arrow in CSS pixels. Its tail is at the origin, and it points to the right. */
  readonly outline: readonly Point[];
  readonly length: number;
  /** The speed that it stands for, with its unit. */
  readonly speed: string;
  /** The names of the components, and their slice if it is not the layer's. */
  readonly title: string;
}

/** The row is part of several legends, so it carries its own style. */
const ROW_STYLE = {
  display: "flex",
  flexWrap: "wrap",
  alignItems: "center",
  gap: "0 6px",
  font: "400 12px/20px Inter, system-ui, sans-serif",
};

/** Returns the key arrow for some vectors, or undefined while their scale is not known. */
export function createVectorKey({ keySpeed, unit, title }: VectorDescription): VectorKey | undefined {
  if (keySpeed === undefined) return undefined;
  const outline = outlineArrow([KEY_ARROW_PIXELS / 2, 0], [KEY_ARROW_PIXELS, 0]);
  return { outline, length: KEY_ARROW_PIXELS, speed: formatSpeed(keySpeed, unit), title };
}

/** Returns a key arrow as a row of a legend. */
export function renderVectorKey({ outline, length, speed, title }: VectorKey): TemplateResult {
  return html`<span class="vector-key" role="group" aria-label="Key arrow" style=${styleMap(ROW_STYLE)}>
    <svg width=${length} height="10" viewBox="0 -5 ${length} 10" aria-hidden="true"><polygon points=${outline.join(" ")} fill="currentcolor" /></svg>
    <span>${speed}</span> <span class="quiet">${title}</span>
  </span>`;
}
