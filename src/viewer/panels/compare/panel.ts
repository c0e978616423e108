import type { Panel } from "../panel.js";

/** The panel for setting up a swipe between two slices or sources. */
export const comparePanel: Panel = {
  name: "compare",
  title: "Compare",
  icon: { name: "compare", path: "M11 3h2v18h-2zM4 6h5v12H4zm11 0h5v12h-5v-2h3V8h-3z" },
  content: () => import("./content.js"),
};
