import { nothing, type TemplateResult } from "lit/html.js";
import { OUTLINES_END_ZOOM } from "../../../render/basemap/basemap.js";
import { computeMercatorZoom } from "../../session/map-scale.js";
import type { Session } from "../../session/session.js";
import { readKey } from "../../state/view-state.js";

let whereabouts: typeof import("./whereabouts.js") | undefined;

/** Returns what says where the map is once the outlines have faded out. Its code loads after the first view. */
export function renderStreetMapOffer(session: Session): TemplateResult | typeof nothing {
  const { view, viewport, layers, state, panelLoads } = session;
  const { info } = layers.base;
  const isBeyondOutlines = computeMercatorZoom(viewport, info) >= OUTLINES_END_ZOOM - 1;
  if (!info?.isOnEarth || !isBeyondOutlines || readKey(view, "basemap") !== "outlines") return nothing;
  if (!whereabouts && state === "ready") {
    panelLoads.get("whereabouts", async () => {
      whereabouts = await import("./whereabouts.js");
    });
  }
  return whereabouts?.renderWhereabouts(session) ?? nothing;
}
