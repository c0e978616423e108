import type { Panel } from "../panel.js";

/** The panel for contours, and for wind or current vectors. */
export const overlaysPanel: Panel = {
  name: "overlays",
  title: "Contours and vectors",
  icon: {
    name: "contours",
    path: "M3 6q4.5-4 9-1t9-1v2q-4.5 4-9 1T3 8zm0 5q4.5-4 9-1t9-1v2q-4.5 4-9 1t-9 1zm0 6h12v-3l6 4-6 4v-3H3z",
  },
  content: () => import("./content.js"),
};
