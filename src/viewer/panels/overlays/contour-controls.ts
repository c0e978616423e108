import { html, nothing, type TemplateResult } from "lit/html.js";
import type { MapLayer } from "../../layers/map-layer.js";
import type { Scene } from "../../layers/scene.js";
import { type ContourChoice, chooseInterval, parseContourChoice } from "../../overlays/contours/levels.js";
import { NUMBERS } from "../../state/value-types.js";
import { type DisplayUnit, fromShownValue, toShownValue } from "../../style/display-unit.js";
import { renderLabelled, renderSelect, renderTextForm } from "../../ui/controls.js";

const MODES = [
  ["off", "None"],
  ["on", "Round values"],
  ["interval", "At an interval"],
  ["levels", "At chosen values"],
] as const;
/** This many digits drop the noise of a conversion between units. */
const DIGITS = 10;

function readChoice({ view }: MapLayer): ContourChoice | undefined {
  try {
    return view.contours === undefined ? undefined : parseContourChoice(view.contours);
  } catch {
    // That is so for "off". Any other such text has a notice on the map.
    return undefined;
  }
}

function printInterval(shown: number, { scale }: DisplayUnit): string {
  return NUMBERS.print([Number((shown / scale).toPrecision(12))]);
}

function printLevels(shown: readonly number[], unit: DisplayUnit): string {
  return NUMBERS.print(shown.map((level) => fromShownValue(unit, level))) + (shown.length === 1 ? "," : "");
}

/** Returns the field for an interval or for levels. Its numbers are in the unit that is shown. */
function renderNumbers(layer: MapLayer, choice: Exclude<ContourChoice, "on">, unit: DisplayUnit): TemplateResult {
  const isInterval = "interval" in choice;
  const shown = isInterval
    ? [Number((choice.interval * unit.scale).toPrecision(DIGITS))]
    : choice.levels.map((level) => toShownValue(unit, level, DIGITS));
  const label = `${isInterval ? "Interval" : "Values"}${unit.label && ` in ${unit.label}`}`;
  const onText = (text: string): string | undefined => {
    const numbers = NUMBERS.parse(text.replace(/[\s,;]+/g, ",").replace(/,$/, ""));
    if (!numbers) return isInterval ? "Give a number, such as 5." : "Give numbers, such as 0, 10, 25.";
    if (isInterval && !(numbers.length === 1 && numbers[0] > 0)) return "Give one number above 0.";
    layer.change({ contours: isInterval ? printInterval(numbers[0], unit) : printLevels(numbers, unit) });
    return undefined;
  };
  return html`<div class="field">
    <span class="quiet" aria-hidden="true">${label}</span>
    ${renderTextForm({ label, placeholder: isInterval ? "5" : "0, 10, 25", action: "Set", value: shown.join(", ") }, onText)}
  </div>`;
}

/** Returns the controls for a layer's contours. */
export function renderContourControls(layer: MapLayer, { unit, channels }: Scene): TemplateResult {
  const choice = readChoice(layer);
  if (channels.length > 1 && !choice) return html`<p class="quiet">Show a single band to draw its contours.</p>`;
  const mode = typeof choice === "object" ? ("interval" in choice ? "interval" : "levels") : (choice ?? "off");
  const onMode = (picked: string): void => {
    const range = layer.ranges?.[0] ?? [0, 10];
    const interval = chooseInterval(range, unit);
    const middle = Math.round(toShownValue(unit, (range[0] + range[1]) / 2) / interval) * interval;
    const texts: Record<string, string | undefined> = {
      on: "on",
      interval: printInterval(interval, unit),
      levels: printLevels([Number(middle.toPrecision(DIGITS))], unit),
    };
    layer.change({ contours: texts[picked] });
  };
  return html`${renderLabelled("Lines", renderSelect("Contour lines", MODES, mode, onMode))}
    ${typeof choice === "object" ? renderNumbers(layer, choice, unit) : nothing}`;
}
