// What is written around the map of a figure or a saved picture: its heading, legends, scale bar and credit.

import { type ColorKey, layOutColorKey, type Swatch } from "../charts/color-key.js";
import { createColorKey } from "../charts/layer-colors.js";
import {
  layOutParagraph,
  type MarkBlock,
  type MarkColumn,
  measureText,
  PAPER_INK,
  traceLine,
} from "../charts/marks.js";
import {
  formatChannelNames,
  formatSliceLabels,
  formatTitle,
  formatVersion,
  hasChoiceOfBands,
  listClassesInView,
} from "../layers/legend.js";
import type { MapLayer } from "../layers/map-layer.js";
import { formatEntryTitle, isShown } from "../layers/stack/stack-entry.js";
import { findXyzBasemap } from "../session/base-map.js";
import { computeMercatorZoom, computeScaleBar } from "../session/map-scale.js";
import type { Session } from "../session/session.js";
import { readKey } from "../state/view-state.js";
import { getUrlFileName } from "../ui/format.js";

/** A legend is at least this many times as wide as its text is high. */
const MIN_LEGEND_WIDTH = 18;
/** From further out than this zoom, the scale varies so much across a map that the bar says where it holds. */
const EVEN_SCALE_ZOOM = 4;
const QUIET_OPACITY = 0.75;

/** Returns the labels of the slice that a layer has on the map, with its band if it has several. */
export function listLayerLabels({ display }: MapLayer): string[] {
  const scene = display?.scene;
  if (!scene) return [];
  const band = scene.coloring.mode !== "rgb" && hasChoiceOfBands(scene) ? formatChannelNames(scene) : [];
  return [...band, ...formatSliceLabels(scene)];
}

/** Returns a swatch for what is drawn over the rasters: each key arrow of vectors, and each layer of outlines. */
function listOverlaySwatches({ layers, overlays }: Session): Swatch[] {
  const arrows = layers.visible.flatMap((layer): Swatch | [] => {
    const key = overlays.loaded?.getVectorKey(layer);
    return key ? { color: PAPER_INK, text: `${key.speed} (${key.title})`, shape: key } : [];
  });
  const outlines = (layers.stack?.entries ?? [])
    .filter((entry) => entry.outlines.shapes && isShown(entry))
    .map(
      (entry): Swatch => ({
        color: `#${readKey(entry.ownKeys, "stroke")}`,
        text: formatEntryTitle(entry),
        line: "solid",
      }),
    );
  return [...arrows, ...outlines];
}

/** Returns the legend of each layer that is drawn. With `hasLabels`, each says which slice its layer shows. */
export function listLegends(session: Session, hasLabels: boolean): ColorKey[] {
  const { layers } = session;
  const swatches = listOverlaySwatches(session);
  const rasters = layers.visible.flatMap((layer) => {
    const { scene, drawing } = layer.display ?? {};
    if (!scene) return [];
    const listClasses = () => {
      const { entries, more } = listClassesInView(layer, scene);
      return more > 0 ? [...entries, { color: "transparent", text: `and ${more} more` }] : entries;
    };
    const key = createColorKey(
      scene,
      drawing?.coloring.ranges ?? [],
      formatTitle(scene.info, layer.view.url),
      listClasses,
    );
    const [from, to] = layers.getSwipeRange(layer);
    const side = from > 0 ? "Right: " : to < 1 ? "Left: " : "";
    const details = [...(hasLabels ? listLayerLabels(layer) : []), ...formatVersion(layer)];
    return { ...key, caption: side + [key.caption, ...details].join(" · ") };
  });
  return swatches.length > 0 ? [...rasters, { caption: "", swatches }] : rasters;
}

/** Returns the credit for the layers that nobody has written one for, which is the names of their files. */
export function formatDataCredit({ layers }: Session): string {
  return `Data: ${[...new Set(layers.visible.map(({ view }) => getUrlFileName(view.url)))].join(", ")}`;
}

/** Returns the credit that the base map asks for, if one is drawn. */
function listBasemapCredits({ view, viewport, layers }: Session): string[] {
  const tiles = viewport.surface === "mercator" ? findXyzBasemap(view) : undefined;
  if (tiles) return [tiles.attribution];
  return readKey(view, "basemap") !== "none" && layers.base.info?.isOnEarth ? ["Base map: Natural Earth"] : [];
}

/** Lays out a title, and the slice's labels beside it or, if they have no room there, under it. */
export function layOutHeading(title: string, labels: string, column: MarkColumn, size: number): MarkBlock {
  const titleSize = 1.3 * size;
  const heading = layOutParagraph(title, column, { size: titleSize, isBold: true });
  const isBeside = measureText(title, titleSize, true) + measureText(labels, size) + 2 * size <= column.width;
  const below = layOutParagraph(labels, { ...column, y: column.y + heading.height }, { size });
  if (!isBeside || !title) return { marks: [...heading.marks, ...below.marks], height: heading.height + below.height };
  const y = column.y + heading.height / 2 + 0.1 * size;
  return { ...heading, marks: [...heading.marks, { text: labels, x: column.x + column.width, y, size, align: "end" }] };
}

/** Lays legends out side by side, in as many rows as they need. */
function layOutLegends(legends: readonly ColorKey[], { x, y, width }: MarkColumn, size: number): MarkBlock {
  const perRow = Math.max(1, Math.min(legends.length, Math.floor(width / (MIN_LEGEND_WIDTH * size))));
  const rows: ColorKey[][] = [];
  // The swatches of overlays have no caption, and get a row of their own.
  for (const [at, key] of legends.entries())
    if (at % perRow === 0 || !key.caption) rows.push([key]);
    else rows[rows.length - 1].push(key);
  const marks = [];
  let height = 0;
  for (const row of rows) {
    const share = width / row.length;
    const blocks = row.map((key, at) =>
      layOutColorKey(key, { x: x + at * share + size / 2, y: y + height, width: share - size }, size),
    );
    marks.push(...blocks.flatMap((block) => block.marks));
    height += Math.max(...blocks.map((block) => block.height)) + size / 2;
  }
  return { marks, height };
}

/** Lays out the scale bar on the left, and the credit to the right of it or, if it has no room there, under it. */
function layOutScaleAndCredit(session: Session, credit: string, { x, y, width }: MarkColumn, size: number): MarkBlock {
  const { viewport, layers } = session;
  const { pixels, text } = computeScaleBar(viewport, layers.base.info);
  const isUneven = layers.base.info?.isOnEarth && computeMercatorZoom(viewport, layers.base.info) < EVEN_SCALE_ZOOM;
  const label = isUneven ? `${text} at the centre` : text;
  const [middle, right] = [y + 0.7 * size, x + pixels];
  const ends = [x, right].map((end) => traceLine(end, middle - 3, end, middle + 3));
  const scaleWidth = pixels + measureText(label, size) + 2 * size;
  const creditText = [credit, ...listBasemapCredits(session)].filter(Boolean).join(" · ");
  const isBeside = scaleWidth + measureText(creditText, size) <= width;
  const credits = layOutParagraph(
    creditText,
    isBeside ? { x: x + width, y, width: width - scaleWidth } : { x, y: y + 1.5 * size, width },
    { size, align: isBeside ? "end" : "start", opacity: QUIET_OPACITY },
  );
  return {
    marks: [
      { path: traceLine(x, middle, right, middle) + ends.join("") },
      { text: label, x: right + size / 2, y: middle, size },
      ...credits.marks,
    ],
    height: isBeside ? Math.max(1.5 * size, credits.height) : 1.5 * size + credits.height,
  };
}

/** Lays out all that goes under a session's map: the legends, and then the scale bar and the credit. */
export function layOutFooter(
  session: Session,
  legends: readonly ColorKey[],
  credit: string,
  column: MarkColumn,
  size: number,
): MarkBlock {
  const keys = layOutLegends(legends, column, size);
  const last = layOutScaleAndCredit(session, credit, { ...column, y: column.y + keys.height }, 0.85 * size);
  return { marks: [...keys.marks, ...last.marks], height: keys.height + last.height };
}
