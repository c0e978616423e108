import { guard } from "lit/directives/guard.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import type { Point } from "../../model/grid.js";
import type { Session } from "../session/session.js";
import { readKey } from "../state/view-state.js";
import { renderIconButton } from "../ui/controls.js";
import { renderDrawer, renderPanelButtons, renderToolButton } from "./drawer.js";
import { stackParts } from "./layers/on-demand.js";
import { renderStreetMapOffer } from "./map/street-map-offer.js";
import { PANEL_GROUPS } from "./panel-list.js";
import { renderErrorCard } from "./status/error-card.js";
import { renderLoadAllCard } from "./status/load-all-card.js";
import { renderNotices, renderProgress } from "./status/messages.js";
import { renderAttribution, renderReadout, renderScaleBar } from "./status/readout.js";
import { renderWaitCard } from "./status/wait-card.js";
import { renderTimeBar } from "./time/time-bar.js";
import { renderVariableCard } from "./variable/variable-card.js";

function renderToolbar(session: Session, savePicture: () => void): TemplateResult {
  const centre: Point = [session.size.width / 2, session.size.height / 2];
  const zoomBy = (steps: number): void => session.moveCamera(session.viewport.panAndZoom(centre, centre, steps));
  return html`<div class="tools">
    <div class="card zoom">
      ${renderIconButton("plus", "Zoom in", () => zoomBy(1))} ${renderIconButton("minus", "Zoom out", () => zoomBy(-1))}
      ${renderIconButton("fit", "Fit to the data", () => session.fitToData())}
    </div>
    <div class="card">${renderPanelButtons(session, PANEL_GROUPS.data)}</div>
    <div class="card">${renderPanelButtons(session, PANEL_GROUPS.view)} ${renderToolButton("save", "Save a PNG", savePicture)}</div>
  </div>`;
}

/**
 * Returns everything that lies over the map. With `ui=none` an error or a wait still shows, as a blank map would explain nothing.
 */
export function renderPanels(session: Session, savePicture: () => void): TemplateResult {
  const { view, error, state, revision } = session;
  const failure = error ? renderErrorCard(session, error) : nothing;
  if (!readKey(view, "ui") || view.url === undefined)
    return html`<div class="messages">${failure} ${renderWaitCard(session)}</div><div class="foot">${renderAttribution(session)}</div>`;
  // Only the readout changes as the cursor moves, so the rest is rendered once for each revision.
  const renderControls = (): TemplateResult => html`
    ${stackParts?.renderSwipeBar(session)}
    <div class="side">${stackParts?.renderLegendList(session)}${renderVariableCard(session, session.layers.chosen)}</div>
    <div class="messages">${failure} ${error ? nothing : renderLoadAllCard(session)} ${renderNotices(session)} ${renderWaitCard(session)} ${state === "loading" ? renderProgress(session) : nothing}</div>
    ${renderToolbar(session, savePicture)} ${renderDrawer(session)}
  `;
  return html`${guard([revision], renderControls)}
    <div class="foot">${renderReadout(session)} ${guard([revision], () => [renderScaleBar(session), renderAttribution(session), renderStreetMapOffer(session), renderTimeBar(session)])}</div>`;
}
