import { LayerStack, type LayerStackHost } from "../../layers/stack/layer-stack.js";
import type { Session } from "../../session/session.js";
import { addStyles } from "../../ui/style-sheet.js";
import swipeStyles from "../compare/swipe-bar.css?inline";
import layerStyles from "./layers.css?inline";
import { addOutlineOverlay } from "./outline-overlay.js";

export { renderSwipeBar } from "../compare/swipe-bar.js";
export { renderLayerDates } from "./layer-dates.js";
export { renderLegendList } from "./legend-list.js";
export { renderOutlineReadings } from "./outline-readings.js";

/** Returns a new stack of layers for a map, and prepares the map to show it. */
export function startStack(session: Session, host: LayerStackHost): LayerStack {
  addStyles([swipeStyles, layerStyles]);
  addOutlineOverlay(session, host.onChange);
  return new LayerStack(host);
}
