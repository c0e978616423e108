import type { Panel } from "../panel.js";

/** The panel for adding, ordering, hiding, fading and removing layers. */
export const layersPanel: Panel = {
  name: "layers",
  title: "Layers",
  icon: { name: "stack", path: "M12 3l9 6-9 6-9-6zM4.8 13 12 17.8l7.2-4.8 1.8 1.2-9 6-9-6z" },
  content: () => import("./content.js"),
};
