import type { Panel } from "../panel.js";

/** The panel for the projection, the base map, the graticule, and going to a place. */
export const mapPanel: Panel = {
  name: "map",
  title: "Projection and base map",
  icon: { name: "layers", path: "M12 4l9 5.5-9 5.5-9-5.5zM5 13.2l7 4.3 7-4.3 2 1.3-9 5.5-9-5.5z" },
  content: () => import("./content.js"),
};
