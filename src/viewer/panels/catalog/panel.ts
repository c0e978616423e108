import type { Panel } from "../panel.js";

/** The panel for searching a STAC catalog. */
export const catalogPanel: Panel = {
  name: "catalog",
  title: "Catalog",
  icon: {
    name: "search",
    path: "M10.5 4a6.5 6.5 0 1 0 3.8 11.7l4.5 4.5 1.4-1.4-4.5-4.5A6.5 6.5 0 0 0 10.5 4zm0 2a4.5 4.5 0 1 1 0 9 4.5 4.5 0 0 1 0-9z",
  },
  content: () => import("./content.js"),
  isOffered: ({ layers }) => layers.chosen.loader.listing !== undefined,
};
