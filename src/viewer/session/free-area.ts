// The sizes here follow layout.css and drawer.css. They are not measured, as the camera is placed before any card is drawn.
import type { Box } from "../../model/grid.js";
import type { ScreenSize } from "../../render/viewport/camera.js";

/** In an element narrower than this, the variable's card starts folded, and a panel lies along the bottom. */
export const WIDE_LAYOUT_PIXELS = 640;
/** In an element lower than this, an open panel takes the place of the toolbar. */
const SHORT_LAYOUT_PIXELS = 440;
/** The room that the variable's card takes, with its margins. */
export const CARD_PIXELS = 300;
/** The room that the bars at the top and the bottom take. */
export const BAR_PIXELS = 84;
/** On a phone, the page's header has two rows. */
const NARROW_HEADER_PIXELS = 100;
/** These panels hold charts, and so are wider than the rest. */
const CHART_PANELS = ["series", "zones", "transect"];
/** The room that the toolbar takes when it has words, and the least size of an element in which it always does. */
const WORDED_TOOLBAR = { pixels: 152, width: 1200, height: 600 };

const hasWordedToolbar = ({ width, height }: ScreenSize): boolean =>
  width >= WORDED_TOOLBAR.width && height >= WORDED_TOOLBAR.height;

/** Returns the part of the map between the variable's card and the toolbar, if it is wide enough for a map of the world. */
export function findWorldArea(size: ScreenSize): Box | undefined {
  const { width, height } = size;
  return hasWordedToolbar(size)
    ? [CARD_PIXELS, BAR_PIXELS, width - WORDED_TOOLBAR.pixels, height - BAR_PIXELS]
    : undefined;
}

/** Returns the left, top, right and bottom of the part of the map that an open panel and the cards leave in sight. */
export function findFreeArea({ width, height }: ScreenSize, panel: string): Box {
  const isShort = height < SHORT_LAYOUT_PIXELS;
  if (width < (isShort ? 560 : WIDE_LAYOUT_PIXELS)) return [0, isShort ? 0 : NARROW_HEADER_PIXELS, width, height / 2];
  const hasChart = CHART_PANELS.includes(panel);
  const drawer = hasChart ? 400 : 340;
  const toolbar = hasWordedToolbar({ width, height }) ? WORDED_TOOLBAR.pixels : 88;
  const right = isShort ? Math.min(drawer, width / 2 - 36) + 12 : drawer + toolbar + 12;
  const hasCard = width >= (hasChart ? 1080 : panel === "calculate" ? 960 : 1200);
  const bar = Math.min(BAR_PIXELS, height / 4);
  return [hasCard ? CARD_PIXELS : 0, bar, width - right, height - bar];
}
