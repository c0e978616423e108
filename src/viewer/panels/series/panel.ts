import { isSpatial } from "../../../model/dimension.js";
import type { Point } from "../../../model/grid.js";
import type { Session } from "../../session/session.js";
import { isIdle, type Panel } from "../panel.js";

/** Opens the panel at a clicked place, if the data there has more than one slice to chart. */
async function openAtClick(session: Session, position: Point): Promise<void> {
  const hasSlices = session.layers.chosen.info?.dims.some(
    (dim) => dim.size > 1 && !isSpatial(dim) && dim.role !== "band",
  );
  if (!hasSlices) return;
  const { pickLonLat } = await import("../../input/places.js");
  const found = await pickLonLat(session, position);
  // The user may have opened a panel while the place was being worked out.
  if (found?.isOnData && isIdle(session)) session.change({ panel: "series", "series.at": found.place.join() });
}

/** The panel for charts of the values at clicked places. */
export const seriesPanel: Panel = {
  name: "series",
  title: "Series and profiles",
  icon: { name: "chart", path: "M4 4h2v14h14v2H4zm3.5 9.6 4-4.6 3 2.6L18.5 6l1.6 1.2-5.3 7.3-3.1-2.7L9 14.9z" },
  content: () => import("./content.js"),
  onIdleClick: (session, position) => void openAtClick(session, position),
};
