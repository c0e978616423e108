import { html, nothing, type TemplateResult } from "lit/html.js";
import { clampCamera } from "../../render/camera.js";
import type { Session } from "../session.js";
import { iconButton } from "./controls.js";
import { readout } from "./readout.js";
import { errorCard, noticeCards, progress } from "./status.js";
import { timePanel } from "./time-panel.js";
import { variablePanel } from "./variable-panel.js";

function zoomButtons(session: Session): TemplateResult {
  const zoomBy = (steps: number): void =>
    session.moveCamera(clampCamera({ ...session.camera, zoom: session.camera.zoom + steps }));
  return html`<div class="card zoom">
    ${iconButton("plus", "Zoom in", () => zoomBy(1))} ${iconButton("minus", "Zoom out", () => zoomBy(-1))}
    ${iconButton("fit", "Fit to the data", () => session.change({ map: undefined }, true))}
  </div>`;
}

/** Everything that lies over the map. With `ui=none` only an error shows, since a blank map would explain nothing. */
export function overlay(session: Session): TemplateResult {
  const { view, error, state, loader, showing } = session;
  const failure = error ? errorCard(session, error) : nothing;
  if (view.ui === "none") return html`<div class="messages">${failure}</div>`;
  // While another variable opens, the panels go on describing the one that is on the map.
  const scene = session.wanted ?? showing?.scene;
  const info = loader.info ?? scene?.info;
  return html`
    <div class="side">${variablePanel(session, info, scene)}</div>
    <div class="messages">${failure} ${noticeCards(session.notices)} ${state === "loading" ? progress(session) : nothing}</div>
    ${zoomButtons(session)}
    <div class="foot">
      ${readout(session.cursor.reading, session.camera.zoom)} ${info ? timePanel(session, info, scene) : nothing}
    </div>
  `;
}
