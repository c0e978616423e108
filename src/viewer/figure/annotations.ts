// What is written around the map of a figure or a saved picture: its heading, legends, scale bar and credit.

import type { ValueRange } from "../../render/raster/stretch.js";
import { formatAxisTitle } from "../charts/axes.js";
import { type ColorBar, type ColorKey, layOutColorKey, type Swatch } from "../charts/color-key.js";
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

/** Returns the labels of the slice that a layer has on the map, and its band if it has several, except for `omitted`. */
function listLayerLabels({ display }: MapLayer, omitted: readonly string[] = []): string[] {
  const scene = display?.scene;
  if (!scene) return [];
  const band = scene.coloring.mode !== "rgb" && hasChoiceOfBands(scene) ? formatChannelNames(scene) : [];
  return [...band, ...formatSliceLabels(scene)].filter((label) => !omitted.includes(label));
}

/** Returns the labels that hold for every layer that has any, which may therefore stand over the whole map. */
export function listSharedLabels({ layers }: Session): string[] {
  const [first = [], ...others] = layers.visible
    .map((layer) => listLayerLabels(layer))
    .filter((labels) => labels.length > 0);
  return first.filter((label) => others.every((labels) => labels.includes(label)));
}

/** Returns whether a layer's colours show. One that is wholly faded still has its contours and vectors. */
const hasColors = ({ display }: MapLayer): boolean => display?.scene?.coloring.opacity !== 0;

/** Returns the keys to a layer's contours and vectors. They name its slice if it has no legend of colours to do so. */
function listLayerSwatches({ layers, overlays }: Session, layer: MapLayer, omitted: readonly string[]): Swatch[] {
  const scene = layer.display?.scene;
  if (!scene || !overlays.loaded) return [];
  const labels = hasColors(layer) ? [] : listLayerLabels(layer, omitted);
  const swatches: Swatch[] = [];
  // The contours of a map's only layer are plainly those of its colours.
  if (overlays.loaded.hasContours(layer) && (layers.visible.length > 1 || !hasColors(layer))) {
    const title = formatAxisTitle(formatTitle(scene.info, layer.view.url), scene.unit.label);
    swatches.push({ color: PAPER_INK, text: [title, ...labels].join(" · "), line: "solid" });
  }
  const key = overlays.loaded.getVectorKey(layer);
  if (key)
    swatches.push({ color: PAPER_INK, text: [`${key.speed} (${key.title})`, ...labels].join(" · "), shape: key });
  return swatches;
}

/** Returns a swatch for what is drawn over the rasters: contours, vectors, and each layer of outlines. */
function listOverlaySwatches(session: Session, omitted: readonly string[]): Swatch[] {
  const { layers } = session;
  const lines = layers.visible.flatMap((layer) => listLayerSwatches(session, layer, omitted));
  const outlines = (layers.stack?.entries ?? [])
    .filter((entry) => entry.outlines.shapes && isShown(entry))
    .map(
      (entry): Swatch => ({
        color: `#${readKey(entry.ownKeys, "stroke")}`,
        text: formatEntryTitle(entry),
        line: "solid",
      }),
    );
  return [...lines, ...outlines];
}

/** Returns whether some sorted values go beyond each end of a colour bar, whose range may run either way. */
function findExceededEnds(sorted: Float32Array, [left, right]: ValueRange, isLog: boolean): ColorBar["isExceeded"] {
  const shown = isLog ? sorted.filter((value) => value > 0) : sorted;
  const isBelow = shown[0] < Math.fround(Math.min(left, right));
  const isAbove = shown[shown.length - 1] > Math.fround(Math.max(left, right));
  return left < right ? [isBelow, isAbove] : [isAbove, isBelow];
}

/** Returns the legend of each layer that is drawn. Each has the labels of its slice, except for `omitted`. */
export function listLegends(session: Session, omitted: readonly string[] = []): ColorKey[] {
  const { layers } = session;
  const swatches = listOverlaySwatches(session, omitted);
  const rasters = layers.visible.filter(hasColors).flatMap((layer) => {
    const { scene, drawing } = layer.display ?? {};
    if (!scene) return [];
    const listClasses = () => {
      const { entries, more } = listClassesInView(layer, scene);
      return more > 0 ? [...entries, { color: "transparent", text: `and ${more} more` }] : entries;
    };
    const ranges = drawing?.coloring.ranges ?? [];
    const key = createColorKey(scene, ranges, formatTitle(scene.info, layer.view.url), listClasses);
    const isExceeded = ranges[0] && findExceededEnds(layer.buffer.getSamples(0), ranges[0], scene.coloring.isLog);
    const [from, to] = layers.getSwipeRange(layer);
    const side = from > 0 ? "Right: " : to < 1 ? "Left: " : "";
    const details = [...listLayerLabels(layer, omitted), ...formatVersion(layer)];
    return {
      ...key,
      bar: key.bar && { ...key.bar, isExceeded },
      caption: side + [key.caption, ...details].join(" · "),
    };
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
