import { html, nothing, type TemplateResult } from "lit/html.js";
import { findAxisByRole } from "../../../model/dimension.js";
import { getLoadedValue } from "../../../render/load-cache.js";
import type { MapLayer } from "../../layers/map-layer.js";
import type { Scene } from "../../layers/scene.js";
import type { VectorDescription } from "../../overlays/vectors/layer-vectors.js";
import type { Session } from "../../session/session.js";
import { NUMBERS } from "../../state/value-types.js";
import { printKeys, readKey } from "../../state/view-state.js";
import { fromShownValue, toShownValue } from "../../style/display-unit.js";
import { renderLabelled, renderSelect, renderSlider, renderTextForm, type SelectOption } from "../../ui/controls.js";
import { formatBand, formatLabel } from "../../ui/format.js";
import { type PairCandidate, suggestVectorPairs } from "./vector-pairs.js";

const OTHER_PAIR = "other";
const AXES = [
  ["", "As the file says"],
  ["earth", "East and north"],
  ["grid", "The grid's x and y"],
] as const;
/** A standard name is known only once its variable is open, so a source with more than this is judged by names alone. */
const MAX_OPENED_VARIABLES = 40;

/** Returns the source's variables, with their standard names once those have been read. */
function listVariables({ reader, panelLoads }: Session, { loader: { key, names } }: MapLayer): PairCandidate[] {
  const plain = names.map((name) => ({ name }));
  if (key === undefined || names.length < 2 || names.length > MAX_OPENED_VARIABLES) return plain;
  const describe = (name: string, signal: AbortSignal): Promise<PairCandidate> =>
    reader.call("openVariable", signal, key, { var: name }).then(
      ({ standardName }) => ({ name, standardName }),
      () => ({ name }),
    );
  const load = panelLoads.get(`standard names ${key}`, (signal) =>
    Promise.all(names.map((name) => describe(name, signal))),
  );
  return (getLoadedValue(load) as PairCandidate[] | undefined) ?? plain;
}

/** Returns the bands of the scene's variable, each by the word that names it in the key `vectors`. */
function listBands({ info }: Scene): SelectOption[] {
  const axis = findAxisByRole(info.dims, "band");
  const labels = info.labels[axis] ?? [];
  const toWord = (label: unknown, band: number): string =>
    typeof label === "string" && /^[^,\d][^,]*$/.test(label) && labels.indexOf(label) === band ? label : `${band + 1}`;
  return labels.length < 2 ? [] : labels.map((label, band) => [toWord(label, band), formatBand(info, axis, band)]);
}

function renderPairControls(session: Session, layer: MapLayer, scene: Scene): TemplateResult {
  const variables = listVariables(session, layer);
  const bands = listBands(scene);
  const choices = [...(variables.length > 1 ? variables.map(({ name }): SelectOption => [name, name]) : []), ...bands];
  const text = readKey(layer.view, "vectors");
  if (choices.length < 2 && text === "off")
    return html`<p class="quiet">Vectors need two variables or bands, and this source lists only one.</p>`;
  const pairs = [variables, bands.map(([name]) => ({ name }))].flatMap(suggestVectorPairs).map(String);
  const options: SelectOption[] = [
    ["off", "None"],
    ...pairs.map((pair): SelectOption => [pair, pair.replace(",", " and ")]),
    [OTHER_PAIR, "Another pair"],
  ];
  const onPair = (picked: string): void => {
    const names = choices.map(([name]) => name);
    const other = pairs.includes(text) || text === "off" ? names.slice(0, 2).join() : text;
    setPair(picked === OTHER_PAIR ? other : picked);
  };
  const setPair = (vectors: string): void =>
    layer.change(printKeys({ vectors, vectorscale: undefined, vectorslice: undefined, vectoraxes: undefined }));
  const words = text.split(",");
  const renderComponent = (short: string, label: string, at: number): TemplateResult =>
    renderLabelled(
      short,
      renderSelect(label, choices, words[at], (name) => setPair([words[0], words[1]].with(at, name).join())),
    );
  const chosen = text === "off" || pairs.includes(text) ? text : OTHER_PAIR;
  return html`${renderLabelled("Pair", renderSelect("Pair of components", options, chosen, onPair))}
    ${text === "off" ? nothing : [renderComponent("U", "U, eastward or along x", 0), renderComponent("V", "V, northward or along y", 1)]}`;
}

/** Returns a slider for each dimension that the components have and the layer lacks. */
function renderOwnDimensions(layer: MapLayer, { ownDimensions }: VectorDescription): TemplateResult[] {
  return ownDimensions.map(({ info, axis, index }, at) => {
    const { name, size } = info.dims[axis];
    const text = formatLabel(info, axis, index);
    const onMove = (moved: number, isContinuation: boolean): void =>
      layer.change(
        { vectorslice: ownDimensions.map((own, other) => (other === at ? moved : own.index)).join() },
        isContinuation,
      );
    return html`<div class="field">
      <div class="spread"><span class="quiet">${name}</span>${text}</div>
      ${renderSlider({ label: `${name} of the vectors`, size, index, text, onMove })}
    </div>`;
  });
}

function renderKeySpeed(layer: MapLayer, { keySpeed, unit }: VectorDescription): TemplateResult {
  const label = `Speed of the key arrow${unit.label && ` in ${unit.label}`}`;
  const value = keySpeed === undefined ? "" : String(toShownValue(unit, keySpeed));
  const onText = (text: string): string | undefined => {
    const [speed = 0, ...more] = NUMBERS.parse(text) ?? [];
    if (text && (speed <= 0 || more.length > 0)) return "Give one number above 0, or nothing.";
    layer.change(printKeys({ vectorscale: text ? fromShownValue(unit, speed) : undefined }));
    return undefined;
  };
  return html`<div class="field">
    <span class="quiet" aria-hidden="true">${label}</span>
    ${renderTextForm({ label, placeholder: "automatic", action: "Set", value, isOptional: true }, onText)}
  </div>`;
}

/** Returns the controls for a layer's vectors. */
export function renderVectorControls(session: Session, layer: MapLayer, scene: Scene): TemplateResult {
  const { view } = layer;
  const overlays = session.overlays.loaded;
  const description = overlays?.describeVectors(layer);
  const style = readKey(view, "vectorstyle");
  const renderStyle = (vectorstyle: typeof style, name: string): TemplateResult =>
    html`<button type="button" aria-pressed=${style === vectorstyle} @click=${() => layer.change(printKeys({ vectorstyle }))}>${name}</button>`;
  const onAxes = (axes: string): void => layer.change({ vectoraxes: axes || undefined });
  const renderSettings = (): TemplateResult => html`
    ${renderLabelled("Along", renderSelect("What the components point along", AXES, readKey(view, "vectoraxes") ?? "", onAxes))}
    <div class="choices" role="group" aria-label="How vectors are drawn">${renderStyle("arrows", "Arrows")}${renderStyle("streaks", "Moving streaks")}</div>
    ${style === "streaks" && overlays?.reducesMotion ? html`<p class="quiet">Your system asks for less motion, so arrows are drawn.</p>` : nothing}
    ${description ? [renderOwnDimensions(layer, description), renderKeySpeed(layer, description)] : nothing}`;
  return html`${renderPairControls(session, layer, scene)} ${readKey(view, "vectors") === "off" ? nothing : renderSettings()}`;
}
