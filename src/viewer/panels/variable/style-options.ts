import { html, nothing, type TemplateResult } from "lit/html.js";
import { EXPECTED_STEPS, parseSteps } from "../../../render/color/class-breaks.js";
import type { MapLayer } from "../../layers/map-layer.js";
import type { Scene } from "../../layers/scene.js";
import { hasRanges } from "../../layers/style.js";
import { printKeys, readKey } from "../../state/view-state.js";
import { fromShownValue, toShownValue } from "../../style/display-unit.js";
import { listUnits } from "../../style/units.js";
import { renderCheckbox, renderLabelled, renderSelect, renderSlider, renderTextForm } from "../../ui/controls.js";
import { renderNodataForm } from "./nodata-form.js";

/** The slider for gamma has this many steps on each side of 1, up to 5 and down to 0.2. */
const GAMMA_STEPS = 14;
const MAX_GAMMA = 5;

function renderUnits(layer: MapLayer, { quantity, unit }: Scene): TemplateResult | typeof nothing {
  const options = listUnits(quantity).map(({ name = "", label }) => [name, label || name] as const);
  if (options.length < 2) return nothing;
  const chosen = options.find(([name]) => name === unit.name) ?? options[0];
  return renderLabelled(
    "Units",
    renderSelect("Units", options, chosen[0], (units) => layer.change({ units })),
  );
}

/** Returns the field for a number of classes or for their breaks. The user types breaks in the unit that is shown. */
function renderSteps(layer: MapLayer, { unit, colorMap }: Scene): TemplateResult {
  const steps = parseSteps(layer.view.steps ?? "");
  const value = String(Array.isArray(steps) ? steps.map((edge) => toShownValue(unit, edge)) : (steps ?? ""));
  const onText = (text: string): string | undefined => {
    const typed = parseSteps(text.replace(/[\s,;]+/g, ","));
    if (text && !typed) return `Give ${EXPECTED_STEPS.replace("steps=", "")}.`;
    if (!Array.isArray(typed)) layer.change({ steps: typed?.toString() });
    else
      layer.change({
        steps: typed.map((edge) => fromShownValue(unit, edge)).join(),
        range: undefined,
        cmap: colorMap,
        units: unit.name ?? layer.info?.units,
      });
    return undefined;
  };
  const field = { label: "Steps", placeholder: "8, or 0,1,5,20", action: "Set", value, isOptional: true };
  return renderLabelled("Steps", renderTextForm(field, onText));
}

function renderGamma(layer: MapLayer): TemplateResult {
  const gamma = readKey(layer.view, "gamma");
  const onMove = (index: number, isContinuation: boolean): void => {
    const moved = Number((MAX_GAMMA ** (index / GAMMA_STEPS - 1)).toPrecision(2));
    layer.change(printKeys({ gamma: moved }), isContinuation);
  };
  const index = Math.round(GAMMA_STEPS * (1 + Math.log(gamma) / Math.log(MAX_GAMMA)));
  const slider = renderSlider({ label: "Gamma", size: 2 * GAMMA_STEPS + 1, index, text: String(gamma), onMove });
  return renderLabelled("Gamma", html`<span class="spread">${slider}<span class="quiet gamma">${gamma}</span></span>`);
}

/** Returns the controls that fewer maps need: units, steps, gamma, a further nodata value and smoothing. */
export function render(layer: MapLayer, scene: Scene): TemplateResult {
  const isStretched = hasRanges(scene.coloring);
  const setSmooth = (isOn: boolean): void => layer.change(printKeys({ smooth: isOn ? "on" : "off" }));
  const isSmooth = readKey(layer.view, "smooth") === "on";
  return html`
    ${scene.coloring.mode === "scale" ? [renderUnits(layer, scene), renderSteps(layer, scene)] : nothing}
    ${isStretched ? renderGamma(layer) : nothing}
    ${renderNodataForm(layer)}
    ${isStretched || isSmooth ? renderCheckbox("Smooth between cells", isSmooth, setSmooth) : nothing}
  `;
}
