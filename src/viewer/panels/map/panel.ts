import type { Panel } from "../panel.js";

/** The panel for the projection, the base map, the graticule, and going to a place. */
export const mapPanel: Panel = {
  name: "map",
  title: "Projection and base map",
  icon: {
    name: "globe",
    path: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM5.1 11a7 7 0 0 1 4-5.4A15 15 0 0 0 8 11zm0 2H8a15 15 0 0 0 1.1 5.4 7 7 0 0 1-4-5.4zm4.9-2c.2-3.2 1.2-5.6 2-6 .8.4 1.8 2.8 2 6zm0 2h4c-.2 3.2-1.2 5.6-2 6-.8-.4-1.8-2.8-2-6zm6-2a15 15 0 0 0-1.1-5.4 7 7 0 0 1 4 5.4zm0 2h2.9a7 7 0 0 1-4 5.4A15 15 0 0 0 16 13z",
  },
  content: () => import("./content.js"),
};
