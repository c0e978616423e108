import { html, nothing, type TemplateResult } from "lit/html.js";
import type { Session } from "../../session/session.js";

/** Returns the card that counts down a wait that a host has asked for, if there is one. */
export function renderWaitCard(session: Session): TemplateResult | typeof nothing {
  if (!session.hostWait) return nothing;
  const { host, until } = session.hostWait;
  const seconds = Math.max(0, Math.ceil((until - Date.now()) / 1000));
  return html`<div class="card notice offer">
    <p>
      <span role="status">${host} limits how often it may be asked.</span>
      <span role="timer">Waiting ${seconds > 120 ? `${Math.ceil(seconds / 60)} min` : `${seconds} s`}.</span>
    </p>
    <button type="button" @click=${() => session.reader.cancelWaits()}>Cancel</button>
  </div>`;
}
