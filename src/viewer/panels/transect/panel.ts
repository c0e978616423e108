import type { Panel } from "../panel.js";

/** The panel for a profile or a section along a drawn line. */
export const transectPanel: Panel = {
  name: "transect",
  title: "Transect",
  icon: { name: "transect", path: "M3 16h3.6L16 6.6V3h5v5h-3.6L8 17.4V21H3z" },
  content: () => import("./content.js"),
};
