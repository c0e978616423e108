import { html, nothing, type TemplateResult } from "lit/html.js";
import { getErrorMessage } from "../../../model/error.js";
import type { LoadState } from "../../../render/load-cache.js";
import { runJob } from "../../../worker/jobs/run-job.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import type { Session } from "../../session/session.js";

/** Returns notices as paragraphs of a panel. */
export function renderNotes(notices: readonly string[]): TemplateResult[] {
  return notices.map((notice) => html`<p class="note" role="status">${notice}</p>`);
}

/** Returns advice on which kinds of reading a variable's chunks suit. */
export function renderChunkingAdvice(
  { panelLoads, reader }: Session,
  { id }: VariableInfo,
): TemplateResult[] | TemplateResult | typeof nothing {
  const load = panelLoads.get(`advice ${id}`, (signal) =>
    runJob(reader, "advice", undefined, { variable: id, signal }),
  ) as LoadState<string[]>;
  if (load.state === "failed") return html`<p class="quiet">${getErrorMessage(load.error)}</p>`;
  return load.state === "done" ? load.value.map((line) => html`<p class="quiet">${line}</p>`) : nothing;
}

/** Returns a section that starts folded. */
export function renderDetails(title: string, content: unknown): TemplateResult {
  return html`<details class="more"><summary><span>${title}</span></summary><div class="stack">${content}</div></details>`;
}

/** Returns a field for the number in one of a panel's keys. While it is empty, it shows what the default is. */
export function renderNumberField(
  session: Session,
  label: string,
  key: string,
  [min, max]: readonly [number, number],
  fallback: string | number,
): TemplateResult {
  const onChange = ({ target }: Event): void => session.change({ [key]: (target as HTMLInputElement).value }, true);
  return html`<label class="spread">
    <span class="quiet">${label}</span>
    <input type="number" min=${min} max=${max} step="any" placeholder=${fallback} .value=${session.view[key] ?? ""} @change=${onChange} />
  </label>`;
}
