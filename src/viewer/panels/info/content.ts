import { html, nothing, type TemplateResult } from "lit/html.js";
import { describeOptimisation, listReportFacts, type VariableReport } from "../../../formats/report.js";
import { getErrorMessage } from "../../../model/error.js";
import type { LoadState } from "../../../render/load-cache.js";
import type { Session } from "../../session/session.js";
import ownStyles from "./info.css?inline";

/** The style sheets that the panel needs. */
export const css = [ownStyles];

const MAX_TEXT_LENGTH = 2000;
const MAX_ATTRIBUTES = 300;

function renderTable(rows: readonly (readonly [string, string])[]): TemplateResult {
  const truncate = (text: string): string =>
    text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text;
  return html`<dl>${rows.map(([name, text]) => html`<dt>${truncate(name)}</dt><dd>${truncate(text)}</dd>`)}</dl>`;
}

function renderVerdict(report: VariableReport): TemplateResult | typeof nothing {
  const { findings } = report;
  if (!findings) return nothing;
  const fixes = [...new Set(findings.flatMap(({ fix }) => fix ?? []))];
  return html`<div class="verdict ${findings.length === 0 ? "good" : ""}">
    <strong>${describeOptimisation(report)}</strong>
    ${findings.map(({ fault }) => html`<p>${fault}</p>`)}
    ${fixes.map((fix) => html`<code tabindex="0" role="region" aria-label="Command that fixes it">${fix}</code>`)}
  </div>`;
}

/** Returns the verdict on the base layer's file, and the variable's metadata and attributes. */
export function render({ layers, panelLoads, reader }: Session): TemplateResult {
  const { info } = layers.chosen;
  const load =
    info &&
    (panelLoads.get(`report ${info.id}`, (signal) =>
      reader.call("readReport", signal, info.id),
    ) as LoadState<VariableReport>);
  if (load?.state === "failed") return html`<p>${getErrorMessage(load.error)}</p>`;
  if (load?.state !== "done") return html`<p class="quiet">${load ? "Reading…" : "Nothing is open."}</p>`;
  const attributes = Object.entries(load.value.attributes);
  const more = attributes.length - MAX_ATTRIBUTES;
  return html`${renderVerdict(load.value)} ${renderTable(listReportFacts(load.value))}
    ${attributes.length > 0 ? html`<h3>Attributes</h3>${renderTable(attributes.slice(0, MAX_ATTRIBUTES))}` : nothing}
    ${more > 0 ? html`<p class="quiet">And ${more} more, which "rasterlens info" lists.</p>` : nothing}`;
}
