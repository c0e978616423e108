import { live } from "lit/directives/live.js";
import { ref } from "lit/directives/ref.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import {
  type ColorMap,
  type ColorMapKind,
  decodeColorMaps,
  findEntryAt,
  listColorMapStops,
} from "../../../render/color/color-maps.js";
import { findColorMap } from "../../../render/color/find-color-map.js";
import tables from "../../../render/color/tables/all.json";
import type { MapLayer } from "../../layers/map-layer.js";
import type { Scene } from "../../layers/scene.js";
import { clearKeys } from "../../state/view-state.js";
import { renderTextForm } from "../../ui/controls.js";
import { addStyles } from "../../ui/style-sheet.js";
import css from "./color-picker.css?inline";
import { toGradientStyle } from "./legends.js";

const KIND_TITLES: Record<ColorMapKind, string> = {
  sequential: "Sequential",
  diverging: "Diverging",
  relief: "Land and sea",
  cyclic: "Cyclic",
  categorical: "Classes",
};
/** A list of more colours than this can be edited only as text. */
const MAX_COLOR_FIELDS = 12;

// The maps of the family D3 are near copies of ColorBrewer's, and are kept only for the links that name them.
const colorMaps = decodeColorMaps(tables).filter(({ family }) => family !== "D3");
const gradients = new Map(colorMaps.map((map) => [map, listColorMapStops(map)]));

/** Gives each picker's radio buttons a name of their own, since a comparison has two pickers. */
const groupNames = new WeakMap<MapLayer, string>();
let groupCount = 0;

/** Brings the chosen map to the middle of a list that has just opened. */
function scrollToChosen(list: Element | undefined): void {
  requestAnimationFrame(() => {
    const row = list?.querySelector<HTMLElement>("label:has(:checked)");
    if (list && row) list.scrollTop = row.offsetTop - list.clientHeight / 2;
  });
}

function renderColorMaps(layer: MapLayer, { colorMap = "", ramp }: Scene): TemplateResult {
  const group = groupNames.get(layer) ?? `cmap-${groupCount++}`;
  groupNames.set(layer, group);
  const chosen = colorMap.replace(/_r$/, "").toLowerCase();
  const renderOption = (map: ColorMap): TemplateResult => {
    // Flip is kept among maps of one kind. Sequential and diverging maps have no direction in common.
    const cmap = map.kind === ramp?.kind && colorMap.endsWith("_r") ? `${map.name}_r` : map.name;
    return html`<label>
      <input type="radio" name=${group} .checked=${live(map.name.toLowerCase() === chosen)} @change=${() => layer.change({ cmap })} />
      <span class="ramp" style=${toGradientStyle(gradients.get(map) ?? [])}></span>${map.name}
    </label>`;
  };
  const sections = Object.entries(KIND_TITLES).flatMap(([kind, title]) => {
    const maps = colorMaps.filter((map) => map.kind === kind);
    return [...new Set(maps.map(({ family }) => family))].map(
      (family) =>
        html`<p class="quiet">${title} · ${family}</p>${maps.filter((map) => map.family === family).map(renderOption)}`,
    );
  });
  return html`<div class="color-maps" role="radiogroup" aria-label="Colour map" ${ref(scrollToChosen)}>${sections}</div>`;
}

/** Returns the colours of a scene's own list, or else three of its colour map to start a list from. */
function listCustomColors({ colorMap, ramp }: Scene): string[] {
  const listed = colorMap?.replace(/_r$/, "").split(",") ?? [];
  if (listed.length > 1) return colorMap?.endsWith("_r") ? listed.reverse() : listed;
  if (!ramp) return ["000000", "ffffff"];
  return [0, 0.5, 1].map((position) => {
    const bytes = ramp.table.subarray(4 * findEntryAt(ramp.table, position)).subarray(0, 3);
    return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  });
}

function renderCustomColors(layer: MapLayer, scene: Scene): TemplateResult {
  const colors = listCustomColors(scene);
  const setColors = (list: readonly string[]): void => layer.change({ cmap: list.join() });
  const renderField = (color: string, at: number): TemplateResult => {
    const opaque = color.length === 3 ? color.replace(/./g, "$&$&") : color.slice(0, 6);
    const onChange = (event: Event): void =>
      setColors(colors.with(at, (event.target as HTMLInputElement).value.slice(1)));
    return html`<input type="color" aria-label="Colour ${at + 1}" .value=${`#${opaque}`} @change=${onChange} />`;
  };
  const fields = html`<div class="custom-colors">
    ${colors.map(renderField)}
    <button type="button" aria-label="Remove the last colour" ?disabled=${colors.length < 3} @click=${() => setColors(colors.slice(0, -1))}>−</button>
    <button type="button" aria-label="Add a colour" ?disabled=${colors.length === MAX_COLOR_FIELDS} @click=${() => setColors([...colors, "ffffff"])}>+</button>
  </div>`;
  const field = { label: "Custom colours", placeholder: "000000,ff0000,ffffff", action: "Use", value: colors.join() };
  const onText = async (text: string): Promise<string | undefined> => {
    const map = await findColorMap(text);
    if (map) layer.change({ cmap: map.name });
    return map ? undefined : "Give two or more colours, as in 000000,ff0000,ffffff, or the name of a colour map.";
  };
  return html`<p class="quiet">Custom colours</p>${colors.length > MAX_COLOR_FIELDS ? nothing : fields}${renderTextForm(field, onText)}`;
}

/** Returns the picker of colour maps, with the fields for a list of colours. */
export function render(layer: MapLayer, scene: Scene): TemplateResult {
  addStyles([css]);
  const reset = (): void => layer.change(clearKeys(["cmap", "range", "scale", "gamma", "steps"]));
  return html`${renderColorMaps(layer, scene)} ${renderCustomColors(layer, scene)}
    <button type="button" @click=${reset}>${scene.info.colors.palette ? "Use the file's palette" : "Choose from the data"}</button>`;
}
