import { live } from "lit/directives/live.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import { describeCost } from "../../../analysis/cost/read-cost.js";
import { getErrorMessage, isAbort } from "../../../model/error.js";
import type { Point } from "../../../model/grid.js";
import { describeBytes } from "../../../model/limits.js";
import { DEFAULT_VARIABLE_NAME } from "../../../model/raster.js";
import { getLoadedValue, LoadCache } from "../../../render/load-cache.js";
import type { ExportJobRequest, ExportPreview, ExportReport } from "../../../worker/jobs/export-jobs.js";
import { runJob } from "../../../worker/jobs/run-job.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import type { Session } from "../../session/session.js";
import { renderLabelled } from "../../ui/controls.js";
import { download, toFileStem } from "../../ui/download.js";
import { createPanelState } from "../shared/panel-state.js";
import { renderNotes } from "../shared/sections.js";
import { SHARED_STYLES } from "../shared/styles.js";
import { PanelTask } from "../shared/task.js";
import ownStyles from "./export.css?inline";
import { ExportForm } from "./export-form.js";

/** The style sheets that the panel needs. */
export const css = [...SHARED_STYLES, ownStyles];

type PickFolder = (options: { mode: "readwrite" }) => Promise<FileSystemDirectoryHandle>;

interface ExportPanelState {
  readonly form: ExportForm;
  readonly previews: LoadCache<ExportPreview>;
  /** The last preview to arrive, which stays while the next is worked out. */
  preview?: ExportPreview;
  /** The file name that the user typed, and the suggestion that it replaced. A new suggestion overrides it. */
  stem?: { readonly text: string; readonly suggested: string };
  task?: PanelTask;
  /** A sentence on how the last export ended. */
  outcome?: string;
}

const getState = createPanelState(
  (session): ExportPanelState => ({
    form: new ExportForm(session),
    previews: new LoadCache(1, () => session.refresh()),
  }),
);

function suggestFileStem({ layers }: Session, { name }: VariableInfo): string {
  const { view } = layers.chosen;
  const isNamed = name !== DEFAULT_VARIABLE_NAME && (view.expr !== undefined || layers.chosen.loader.names.length > 1);
  const parts = [toFileStem(view.url, "data").replace(/\.zarr$/, ""), isNamed && name, view.reduce?.split(":")[0]];
  return parts.filter(Boolean).join("-");
}

function startExport(session: Session, variable: string, request: ExportJobRequest): void {
  const state = getState(session);
  state.outcome = undefined;
  state.task = new PanelTask(session, async ({ signal, confirmCost, reportProgress }) => {
    const onReport = (report: ExportReport) =>
      "cost" in report ? confirmCost(report.cost) : reportProgress(report.done, report.total);
    const { name, bytes, blob } = await runJob(session.reader, "export", request, { variable, signal, onReport });
    if (blob) download(blob, name);
    state.outcome = `${name} (${describeBytes(bytes)}) is ${request.folder ? `in ${request.folder.name || "that folder"}` : "with your downloads"}.`;
  });
}

function renderSummary({ summary }: ExportPreview, known: readonly string[]): TemplateResult | typeof nothing {
  if (!summary) return nothing;
  const { sizes, dataType, bytes, cost, notices } = summary;
  const shape = sizes.map(([name, size]) => `${name}\u00a0${size.toLocaleString("en")}`).join(" × ");
  return html`<p>${shape}, ${dataType}: ${describeBytes(bytes)} before compression.</p>
    <p class="quiet">It will read ${describeCost(cost)}.</p>
    ${renderNotes(notices.filter((notice) => !known.includes(notice)))}`;
}

/** Returns the export's form, its size and cost, and its progress. */
export function render(session: Session): TemplateResult {
  const { layers, reader } = session;
  const state = getState(session);
  const { form, task } = state;
  const info = layers.chosen.scene?.info;
  const isBusy = task?.state === "working" || task?.state === "asking";
  if (!info) return html`<p class="quiet">Nothing is open.</p>${isBusy ? task.renderStatus() : nothing}`;

  const options = form.buildOptions(info);
  const load = state.previews.get(JSON.stringify([info.id, options]), (signal) =>
    runJob(reader, "exportPlan", options, { variable: info.id, signal }),
  );
  state.preview = getLoadedValue(load) ?? state.preview;
  const errorMessage =
    form.errorMessage ?? (load.state === "failed" ? getErrorMessage(load.error) : state.preview?.errorMessage);
  const suggested = suggestFileStem(session, info);
  const text = state.stem?.suggested === suggested ? state.stem.text : suggested;
  const stem = (text.trim() || suggested)
    .replace(/[^\p{L}\p{N}_. -]+/gu, "-")
    .replace(/^\.+|\.(tiff?|zarr|nc|zip)$/gi, "");
  const onName = ({ target }: Event): void => {
    state.stem = { text: (target as HTMLInputElement).value, suggested };
    session.refresh();
  };

  // The buttons use aria-disabled rather than disabled, so that they keep the keyboard's focus.
  const isDisabled = isBusy || Boolean(errorMessage);
  const { showDirectoryPicker } = globalThis as { showDirectoryPicker?: PickFolder };
  const toFolder = async (): Promise<void> => {
    try {
      startExport(session, info.id, { options, stem, folder: await showDirectoryPicker?.({ mode: "readwrite" }) });
    } catch (error) {
      if (!isAbort(error))
        state.outcome = `This page may not write to a folder (${getErrorMessage(error)}). Download instead.`;
      session.refresh();
    }
  };
  const renderAction = (label: string, style: string, act: () => unknown): TemplateResult =>
    html`<button type="button" class=${style} aria-disabled=${isDisabled} @click=${() => isDisabled || act()}>${label}</button>`;
  const summary = state.preview
    ? renderSummary(state.preview, info.notices)
    : html`<p class="quiet">Working out the cost…</p>`;
  return html`${form.renderControls(info, state.preview?.formats)}
    ${renderLabelled("Name", html`<input .value=${live(text)} spellcheck="false" autocomplete="off" autocapitalize="off" @input=${onName} />`)}
    <div class="finish">
      ${errorMessage ? html`<p class="note" role="alert">${errorMessage}</p>` : isBusy ? nothing : html`<div class="summary" aria-busy=${load.state === "loading"}>${summary}</div>`}
      <div class="choices">
        ${renderAction("Download", "primary", () => startExport(session, info.id, { options, stem }))}
        ${showDirectoryPicker ? renderAction("Save to a folder…", "", toFolder) : nothing}
      </div>
      ${task?.state === "done" ? nothing : task?.renderStatus()}
      <p role="status">${state.outcome}</p>
    </div>`;
}

/** Sets a corner of the box, if one is being drawn. */
export function onMapClick(session: Session, position: Point): void {
  void getState(session).form.onMapClick(position);
}

/** Lets a running export go on, since the user may only want to see the map. One that awaits consent is cancelled. */
export function onClose(session: Session): void {
  const { form, task } = getState(session);
  form.onClose();
  if (task?.state === "asking") task.cancel();
}
