import { html, nothing, type TemplateResult } from "lit/html.js";
import type { ErrorCode, RasterLensError } from "../../../model/error.js";
import { describeBytes } from "../../../model/limits.js";
import { PLUG_IN_ADVICE } from "../../../store/http/errors.js";
import { S3_KEYS_ADVICE } from "../../../store/http/services/s3-advice.js";
import type { MapLayer } from "../../layers/map-layer.js";
import { OverBudgetError } from "../../layers/view-budget.js";
import type { Session } from "../../session/session.js";
import { readKey } from "../../state/view-state.js";
import { renderTextForm } from "../../ui/controls.js";
import { renderCrsForm } from "../variable/crs-form.js";
import { renderKeysForm } from "./keys-form.js";
import { raiseBudget } from "./load-all-card.js";

const ERROR_HEADINGS: Record<ErrorCode, string> = {
  "bad-url": "That is not a usable URL",
  "not-found": "Not found",
  forbidden: "Access refused",
  cors: "Blocked by the host (CORS)",
  network: "The host could not be read",
  changed: "The data has changed",
  "not-raster": "Not a raster",
  "needs-name": "Which array?",
  unsupported: "Not supported",
  corrupt: "Damaged data",
  limit: "Too much data",
  "bad-selection": "No such slice",
  "bad-expression": "The expression has a mistake",
  "bad-geojson": "The zones cannot be used",
  exists: "Something is already there",
  "not-written": "The output could not be written",
  unavailable: "Part of the viewer is missing",
  "no-webgl": "WebGL2 is not available",
  internal: "Something went wrong",
};

const WORTH_RETRYING: readonly ErrorCode[] = [
  "network",
  "cors",
  "forbidden",
  "not-found",
  "corrupt",
  "changed",
  "unavailable",
];

function renderNameForm(layer: MapLayer): TemplateResult {
  const field = { label: "Array name", placeholder: "group/array", action: "Open" };
  return renderTextForm(field, (name) => layer.chooseVariable(name));
}

function renderHeaderForm(session: Session, url: string): TemplateResult {
  const field = {
    label: "Request header",
    placeholder: "Authorization: Bearer …",
    action: "Send",
    pattern: "\\s*[\\w\\-]+:.+",
  };
  return renderTextForm(field, (text) =>
    session.sendHeader(url, text.split(":")[0], text.slice(text.indexOf(":") + 1).trim()),
  );
}

/**
 * Returns the card for an error, with whichever ways out apply: a retry, a name, keys, a header, a CRS or a larger budget.
 */
export function renderErrorCard(session: Session, error: RasterLensError): TemplateResult {
  const { code, message } = error;
  const { stack, base, right } = session.layers;
  const entry = stack?.all.find(({ layer, outlines }) => (outlines.error ?? layer.error) === error);
  const layer = entry?.layer ?? base;
  const { view, loader } = layer;
  const url = entry?.ownKeys.url ?? view.url;
  const needsName = code === "needs-name" || (code === "not-found" && loader.isOpen && loader.names.length === 0);
  const renderButton = (text: string, onClick: () => void): TemplateResult =>
    html`<button type="button" @click=${onClick}>${text}</button>`;
  const [firstLine, ...caretLines] = code === "bad-expression" ? message.split("\n") : [message];
  const isDerived = view.expr !== undefined || view.reduce !== undefined;
  const heading = message.includes(PLUG_IN_ADVICE) ? "A drive is not plugged in" : ERROR_HEADINGS[code];
  const actions = html`${needsName ? renderNameForm(layer) : nothing}
    ${url !== undefined && message.includes(S3_KEYS_ADVICE) ? renderKeysForm(session, url) : nothing}
    ${code === "forbidden" && url !== undefined && !right.includes(layer) ? renderHeaderForm(session, url) : nothing}
    ${view.crs && !loader.isOpen && code === "unsupported" ? renderCrsForm(layer) : nothing}
    ${WORTH_RETRYING.includes(code) && !needsName ? renderButton("Try again", () => session.retry()) : nothing}
    ${isDerived && !right.includes(layer) && loader.isOpen ? renderButton("Show the stored data", () => layer.changeData({ expr: undefined, reduce: undefined })) : nothing}
    ${error instanceof OverBudgetError ? renderButton(`Load ${describeBytes(error.bytes)}`, () => session.change({ budget: raiseBudget(error.bytes + error.otherBytes) })) : nothing}`;
  return html`<div class="card error" role="alert" data-code=${code}>
    <strong>${layer.label}${heading}</strong>
    <p>${firstLine}</p>
    ${caretLines.length > 0 ? html`<pre>${caretLines.join("\n")}</pre>` : nothing}
    ${!readKey(session.view, "ui") ? nothing : actions}
  </div>`;
}
