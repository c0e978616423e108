import { live } from "lit/directives/live.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import { type Cost, describeCost } from "../../../analysis/cost/read-cost.js";
import { SPECTRAL_INDICES } from "../../../analysis/expression/spectral-indices.js";
import { formatReduction, parseReduction, type Reducer, type Reduction } from "../../../analysis/reduce/reduction.js";
import { findAxisByRole } from "../../../model/dimension.js";
import { getErrorMessage } from "../../../model/error.js";
import { DEFAULT_VARIABLE_NAME } from "../../../model/raster.js";
import { getLoadedValue, type LoadState } from "../../../render/load-cache.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { selectSceneTiles, toTileContent } from "../../layers/slice-buffer.js";
import { findVisibleTiles } from "../../session/camera.js";
import type { Session } from "../../session/session.js";
import { renderLabelled, renderSelect, type SelectOption } from "../../ui/controls.js";
import { createPanelState } from "../shared/panel-state.js";
import { renderChunkingAdvice } from "../shared/sections.js";
import { listSeriesAxes, renderSliceSlider, renderSpanSliders } from "../shared/series-axis.js";
import { SHARED_STYLES } from "../shared/styles.js";
import ownStyles from "./calculate.css?inline";

/** The style sheets that the panel needs. */
export const css = [...SHARED_STYLES, ownStyles];

const MAX_NAMES = 24;
const METHODS: SelectOption[] = Object.entries({
  mean: "Mean",
  min: "Minimum",
  max: "Maximum",
  sum: "Sum",
  count: "Count of values",
  diff: "Difference of two slices",
});

/** What the user has entered but not yet put on the map. It is dropped when the view's own keys change. */
interface CalculationDraft {
  /** Identifies the source, variable, expression and reduction that the draft started from. */
  viewKey?: string;
  text: string;
  /** An expression that is being checked, or that has turned out to have a mistake. */
  pendingExpression?: string;
  reduction?: Reduction;
}

const getDraft = createPanelState((): CalculationDraft => ({ text: "" }));

function tryParseReduction(text: string | undefined): Reduction | undefined {
  try {
    return text === undefined ? undefined : parseReduction(text);
  } catch {
    // The map's error card already reports the mistake.
    return undefined;
  }
}

/** Returns the names of the bands and variables, spelled as an expression needs them. */
function listOperandNames(stored: VariableInfo | undefined, variables: readonly string[]): string[] {
  const quoteIfNeeded = (name: string): string =>
    /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) && !/^(and|or|not|in)$/.test(name) ? name : `"${name}"`;
  const labels = stored?.labels[findAxisByRole(stored.dims, "band")] ?? [];
  const bands = labels.map((label, at) => (typeof label === "string" ? quoteIfNeeded(label) : `b${at + 1}`));
  return [
    ...bands,
    ...variables.filter((name) => name !== DEFAULT_VARIABLE_NAME || bands.length === 0).map(quoteIfNeeded),
  ].slice(0, MAX_NAMES);
}

/** Puts the entered expression on the map once the worker has accepted it. Returns its error, if it has one. */
function checkPendingExpression({ layers }: Session, draft: CalculationDraft): string | undefined {
  const { view } = layers.chosen;
  const expr = draft.pendingExpression;
  const load = expr === undefined ? undefined : layers.chosen.loader.loadVariable({ var: view.var, expr });
  if (load?.state !== "done") return load?.state === "failed" ? getErrorMessage(load.error) : undefined;
  const reduced = tryParseReduction(view.reduce)?.dimension;
  const reduce = load.value.dims.some(({ name }) => name === reduced) ? view.reduce : undefined;
  draft.pendingExpression = undefined;
  if (expr !== view.expr) queueMicrotask(() => layers.chosen.changeData({ expr, reduce }));
  return undefined;
}

function renderExpressionForm(session: Session, draft: CalculationDraft): TemplateResult {
  const { layers } = session;
  const { view } = layers.chosen;
  const errorMessage = checkPendingExpression(session, draft);
  const apply = (text: string): void => {
    Object.assign(draft, { text, pendingExpression: text || undefined });
    if (!text && view.expr) layers.chosen.changeData({ expr: undefined });
    session.refresh();
  };
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    apply(draft.text.trim());
  };
  const insert = (name: string, { target }: Event): void => {
    const input = (target as HTMLElement).closest(".fields")?.querySelector("input") as HTMLInputElement;
    input.setRangeText(name, input.selectionStart ?? 0, input.selectionEnd ?? 0, "end");
    draft.text = input.value;
    input.focus();
  };
  const names = listOperandNames(
    getLoadedValue(layers.chosen.loader.loadVariable({ var: view.var })),
    layers.chosen.loader.names,
  );
  const [firstLine, ...caretLines] = errorMessage?.split("\n") ?? [];
  return html`<form class="spread" @submit=${onSubmit}>
      <input
        class="formula-text"
        aria-label="Expression"
        aria-invalid=${errorMessage !== undefined}
        placeholder=${names.length > 1 ? `${names[1]} - ${names[0]}` : `${names[0] ?? "b1"} > 0`}
        .value=${live(draft.text)}
        spellcheck="false"
        autocomplete="off"
        autocapitalize="off"
        @input=${({ target }: Event) => Object.assign(draft, { text: (target as HTMLInputElement).value })}
      />
      <button>Apply</button>
    </form>
    ${errorMessage ? html`<div class="note" role="alert">${firstLine}${caretLines.length > 0 ? html`<pre>${caretLines.join("\n")}</pre>` : nothing}</div>` : nothing}
    <div class="names" role="group" aria-label="Names to insert">
      ${names.map((name) => html`<button type="button" @click=${(event: Event) => insert(name, event)}>${name}</button>`)}
    </div>
    <div class="choices" role="group" aria-label="Presets">
      ${Array.from(SPECTRAL_INDICES, ([name, [a, b]]) => html`<button type="button" title="(${a} − ${b}) / (${a} + ${b})" aria-pressed=${view.expr === name} @click=${() => apply(name)}>${name.toUpperCase()}</button>`)}
    </div>`;
}

function renderReductionForm(session: Session, draft: CalculationDraft): TemplateResult | typeof nothing {
  const { layers } = session;
  const { view } = layers.chosen;
  const info = getLoadedValue(layers.chosen.loader.loadVariable({ var: view.var, expr: view.expr }));
  const axes = info ? listSeriesAxes(info) : [];
  if (!info || axes.length === 0) return nothing;
  const given = draft.reduction ?? tryParseReduction(view.reduce);
  const axis =
    axes.find((one) => info.dims[one].name === given?.dimension) ??
    axes.find((one) => info.dims[one].role === "time") ??
    axes[0];
  const { name: dimension, size } = info.dims[axis];
  const reduction: Reduction = given?.dimension === dimension ? given : { method: "mean", dimension };
  const set = (to: Reduction): void => {
    draft.reduction = to;
    session.refresh();
  };
  const createReduction = (method: string, along: string): Reduction => {
    const last = (info.dims.find(({ name }) => name === along)?.size ?? 1) - 1;
    if (method === "diff") return { method, dimension: along, slices: [last, 0] };
    return {
      method: method as Reducer,
      dimension: along,
      range: along === dimension && reduction.method !== "diff" ? reduction.range : undefined,
    };
  };
  const clampIndex = (index: number): number => Math.max(0, Math.min(size - 1, index));
  const sliders =
    reduction.method === "diff"
      ? ["Slice", "Minus"].map((label, at) =>
          renderSliceSlider(label, info, axis, clampIndex(reduction.slices[at]), (to) =>
            set({ ...reduction, slices: at === 0 ? [to, reduction.slices[1]] : [reduction.slices[0], to] }),
          ),
        )
      : renderSpanSliders(
          info,
          axis,
          [clampIndex(reduction.range?.[0] ?? 0), clampIndex((reduction.range?.[1] ?? size) - 1) + 1],
          (range) => set({ ...reduction, range: range[1] - range[0] < size ? range : undefined }),
        );
  const dimensions = axes.map((one): SelectOption => [info.dims[one].name, info.dims[one].name]);
  const text = formatReduction(reduction);
  return html`<h3>Combine slices</h3>
    ${renderLabelled(
      "Take",
      renderSelect("Reduction", METHODS, reduction.method, (method) => set(createReduction(method, dimension))),
    )}
    ${
      axes.length > 1
        ? renderLabelled(
            "Along",
            renderSelect("Along", dimensions, dimension, (along) => set(createReduction(reduction.method, along))),
          )
        : nothing
    }
    ${sliders}
    <button type="button" @click=${() => layers.chosen.changeData({ reduce: text === view.reduce ? undefined : text })}>
      ${text === view.reduce ? "Show single slices again" : "Show on the map"}
    </button>`;
}

function renderViewCost(session: Session): TemplateResult | typeof nothing {
  const { layers, camera, viewport, panelLoads, reader } = session;
  const scene = layers.chosen.requestedScene;
  if (!scene || !camera.isSettled) return nothing;
  const tiles = selectSceneTiles(scene, findVisibleTiles(viewport, scene.info.id));
  const content = toTileContent(scene, scene.info.id);
  const load = panelLoads.get(JSON.stringify(["cost", tiles, content]), (signal) =>
    reader.call("estimateCost", signal, tiles, content, true),
  ) as LoadState<Cost>;
  const text =
    load.state === "done"
      ? `This view reads ${describeCost(load.value)}.`
      : load.state === "failed"
        ? getErrorMessage(load.error)
        : "Working out…";
  return html`<h3>Cost</h3><p>${text}</p>${renderChunkingAdvice(session, scene.info)}`;
}

/** Returns the forms for an expression and a reduction, and the cost of the view. */
export function render(session: Session): TemplateResult {
  const { layers, state } = session;
  const { view } = layers.chosen;
  if (!layers.chosen.loader.isOpen) return html`<p class="quiet">Nothing is open.</p>`;
  const draft = getDraft(session);
  const viewKey = JSON.stringify([view.url, view.var, view.expr, view.reduce]);
  if (draft.viewKey !== viewKey)
    Object.assign(draft, { viewKey, text: view.expr ?? "", pendingExpression: undefined, reduction: undefined });
  const isDerived = view.expr !== undefined || view.reduce !== undefined;
  const undo = (): void => layers.chosen.changeData({ expr: undefined, reduce: undefined });
  return html`${renderExpressionForm(session, draft)} ${renderReductionForm(session, draft)}
    ${isDerived ? html`<button type="button" @click=${undo}>${state === "loading" ? "Cancel, and show the stored data" : "Show the stored data"}</button>` : nothing}
    ${renderViewCost(session)}`;
}
