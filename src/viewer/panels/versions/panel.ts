import type { Panel } from "../panel.js";

/** The panel for the branches, the tags and the history of an Icechunk repository. */
export const versionsPanel: Panel = {
  name: "versions",
  title: "Versions",
  icon: {
    name: "versions",
    path: "M13 3a9 9 0 0 0-9 9H1l4 4 4-4H6a7 7 0 1 1 2 4.9l-1.4 1.5A9 9 0 1 0 13 3zm-1 4.5V13l4.3 2.5.7-1.2-3.5-2.1V7.5z",
  },
  content: () => import("./content.js"),
  isOffered: ({ layers }) => layers.chosen.loader.commit !== undefined,
};
