import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import { COLOR_MAP_STEPS } from "../../render/color-maps.js";
import type { Range } from "../../render/stretch.js";
import type { Scene } from "../scene.js";
import type { Session } from "../session.js";
import { formatRanges } from "../view-state.js";

const GRADIENT_STOPS = 18;
const MOST_CLASSES = 32;

function colorAt(table: Uint8Array, index: number): string {
  return `rgb(${table.subarray(4 * index, 4 * index + 3).join(" ")})`;
}

/** The ranges of a scene's bands, if they are known yet. */
function rangesOf({ showing, stage }: Session, scene: Scene): readonly Range[] {
  const drawn = showing?.scene === scene ? showing.raster?.coloring.ranges : undefined;
  return scene.ranges ?? stage.heldStretch(scene) ?? drawn ?? [];
}

/** The two ends of one band's range, to read and to edit. `between` goes between them. */
export function rangeInputs(
  session: Session,
  scene: Scene,
  at: number,
  prefix: string,
  between?: TemplateResult,
): TemplateResult {
  const ranges = rangesOf(session, scene);
  const input = (end: 0 | 1): TemplateResult => {
    const text = String(ranges[at]?.[end] ?? "");
    const onChange = (event: Event): void => {
      const field = event.target as HTMLInputElement;
      const [min, max] = ranges[at];
      const range: Range = end === 0 ? [field.valueAsNumber, max] : [min, field.valueAsNumber];
      if (range.every(Number.isFinite) && range[0] !== range[1])
        session.change({ range: formatRanges(ranges.with(at, range)) });
      else field.value = text;
    };
    const label = `${prefix}${end === 0 ? "minimum" : "maximum"}`;
    return html`<input type="number" step="any" aria-label=${label} ?disabled=${!text} .value=${text} @change=${onChange} />`;
  };
  return html`${input(0)}${between ?? nothing}${input(1)}`;
}

export function scaleLegend(session: Session, scene: Scene): TemplateResult {
  const stops = Array.from({ length: GRADIENT_STOPS }, (_, stop) =>
    colorAt(scene.coloring.table, Math.round((stop * (COLOR_MAP_STEPS - 1)) / (GRADIENT_STOPS - 1))),
  );
  const units = html`<span class="quiet units">${scene.info.units ?? ""}</span>`;
  return html`<div class="field" role="group" aria-label="Legend">
    <div class="ramp" style=${styleMap({ background: `linear-gradient(to right, ${stops})` })}></div>
    <div class="spread">${rangeInputs(session, scene, 0, "", units)}</div>
  </div>`;
}

export function paletteLegend(classes: readonly number[], palette: Uint8Array): TemplateResult {
  const entries = classes
    .slice(0, MOST_CLASSES)
    .map(
      (value) =>
        html`<li><span class="swatch" style=${styleMap({ background: colorAt(palette, value) })}></span>${value}</li>`,
    );
  const more = classes.length > MOST_CLASSES ? html`<li class="quiet">+${classes.length - MOST_CLASSES}</li>` : nothing;
  return html`<ul class="classes" aria-label="Legend">${entries}${more}</ul>`;
}
