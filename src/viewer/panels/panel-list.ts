import { calculatePanel } from "./calculate/panel.js";
import { catalogPanel } from "./catalog/panel.js";
import { comparePanel } from "./compare/panel.js";
import { exportPanel } from "./export/panel.js";
import { figurePanel } from "./figure/panel.js";
import { infoPanel } from "./info/panel.js";
import { layersPanel } from "./layers/panel.js";
import { mapPanel } from "./map/panel.js";
import { networkPanel } from "./network/panel.js";
import { overlaysPanel } from "./overlays/panel.js";
import type { Panel } from "./panel.js";
import { seriesPanel } from "./series/panel.js";
import { transectPanel } from "./transect/panel.js";
import { versionsPanel } from "./versions/panel.js";
import { zonesPanel } from "./zones/panel.js";

/** The toolbar's two groups of panels, each from the top down. To add a panel, add it to one of them. */
export const PANEL_GROUPS = {
  data: [calculatePanel, seriesPanel, transectPanel, zonesPanel, exportPanel, figurePanel, catalogPanel, versionsPanel],
  view: [layersPanel, overlaysPanel, mapPanel, comparePanel, infoPanel, networkPanel],
};

/** Every panel. */
export const PANELS: readonly Panel[] = Object.values(PANEL_GROUPS).flat();
