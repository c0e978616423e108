import type { Panel } from "../panel.js";

/** The panel that saves the map as a figure, or a run of its slices as a video. */
export const figurePanel: Panel = {
  name: "figure",
  title: "Figure and video",
  icon: { name: "figure", path: "M3 4h18v16H3zm2 2v12h14V6zm1.5 10.5 3.5-5 2.5 3 2-2.5 3 4.5z" },
  content: () => import("./content.js"),
};
