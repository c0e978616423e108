import {
  formatChannelNames,
  formatSliceLabels,
  formatTitle,
  formatVersion,
  hasChoiceOfBands,
  listClassesInView,
  sampleRampColors,
} from "../layers/legend.js";
import type { MapLayer } from "../layers/map-layer.js";
import { findXyzBasemap } from "../session/base-map.js";
import { computeScaleBar } from "../session/map-scale.js";
import type { Session } from "../session/session.js";
import { getUrlFileName } from "../ui/format.js";

const PADDING = 14;
const FONT = "13px Inter, system-ui, sans-serif";
const LINE_HEIGHT = 20;
const RAMP_WIDTH = 320;
const CHANNEL_COLORS = ["#e5484d", "#30a46c", "#3e63dd"];
const [INK, QUIET] = ["#18212b", "#56616d"];

function drawText(
  context: CanvasRenderingContext2D,
  text: string,
  x: number,
  y: number,
  width: number,
  style: object = {},
): void {
  Object.assign(context, { font: FONT, fillStyle: INK, textAlign: "left", textBaseline: "top" }, style).fillText(
    text,
    x,
    y,
    width,
  );
}

/** Draws one layer's legend from `top` down, and returns the y at which it ends. */
function drawLegend(
  context: CanvasRenderingContext2D,
  layer: MapLayer,
  left: number,
  top: number,
  width: number,
): number {
  const scene = layer.display?.scene;
  if (!scene) return top;
  const ranges = layer.display?.drawing?.coloring.ranges ?? [];
  const { mode, isLog } = scene.coloring;
  const band = mode !== "rgb" && hasChoiceOfBands(scene) ? formatChannelNames(scene) : [];
  const title = new Set([
    formatTitle(scene.info, layer.view.url),
    ...band,
    ...formatSliceLabels(scene),
    getUrlFileName(layer.view.url),
    ...formatVersion(layer),
  ]);
  drawText(context, [...title].join(" · "), left, top, width, {
    font: `600 ${FONT}`,
  });
  let y = top + LINE_HEIGHT + 4;
  if (mode === "scale") {
    const length = Math.min(width, RAMP_WIDTH);
    const ramp = context.createLinearGradient(left, 0, left + length, 0);
    const colors = sampleRampColors(scene);
    for (const [at, color] of colors.entries()) ramp.addColorStop(at / (colors.length - 1), color);
    Object.assign(context, { fillStyle: ramp }).fillRect(left, y, length, 14);
    const texts = [
      ranges[0]?.[0],
      [scene.info.units, isLog && "(log scale)"].filter(Boolean).join(" "),
      ranges[0]?.[1],
    ];
    for (const [at, textAlign] of ["left", "center", "right"].entries())
      drawText(context, String(texts[at] ?? ""), left + (length * at) / 2, y + 18, length / 3, { textAlign });
    return y + 18 + LINE_HEIGHT;
  }
  const classes = listClassesInView(layer, scene);
  const entries =
    mode === "rgb"
      ? formatChannelNames(scene).map((name, at) => ({
          color: CHANNEL_COLORS[at],
          text: `${name}: ${ranges[at]?.join(" to ") ?? ""}${isLog ? " (log scale)" : ""}`,
        }))
      : [...classes.entries, ...(classes.more > 0 ? [{ color: "transparent", text: `and ${classes.more} more` }] : [])];
  let x = left;
  for (const { color, text } of entries) {
    context.font = FONT;
    const length = Math.min(width, 18 + context.measureText(text).width);
    if (x > left && x + length > left + width) [x, y] = [left, y + LINE_HEIGHT];
    Object.assign(context, { fillStyle: color }).fillRect(x, y, 13, 13);
    drawText(context, text, x + 18, y, width - 18);
    x += length + PADDING;
  }
  return y + LINE_HEIGHT;
}

/** Draws the legends, the scale bar and the attribution under the map, and returns the height of the whole picture. */
function drawFooter(context: CanvasRenderingContext2D, { layers, size, viewport, view }: Session): number {
  const column = size.width / layers.all.length;
  const ends = layers.all.map((layer, at) =>
    drawLegend(context, layer, at * column + PADDING, size.height + PADDING, column - 2 * PADDING),
  );
  const y = Math.max(...ends) + 4;
  const { pixels, text } = computeScaleBar(viewport, layers.base.info);
  Object.assign(context, { fillStyle: INK }).fillRect(PADDING, y + 6, pixels, 2);
  drawText(context, text, PADDING + pixels + 6, y, size.width, { fillStyle: QUIET });
  const credit = viewport.surface === "mercator" ? findXyzBasemap(view)?.attribution : undefined;
  drawText(context, credit ?? "", size.width - PADDING, y, size.width / 2, { fillStyle: QUIET, textAlign: "right" });
  return Math.ceil(y + LINE_HEIGHT + PADDING / 2);
}

/** Returns a PNG of the map as it is on screen. The legends go below the map, so that they cover no data. */
export function takeSnapshot(session: Session, background: string): Promise<Blob> {
  const { size, canvases, layers } = session;
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  // The footer is drawn once only to measure it. Resizing the canvas then erases it.
  const height = drawFooter(context, session);
  [canvas.width, canvas.height] = [size.width, height].map((length) => Math.round(length * devicePixelRatio));
  context.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(context, { fillStyle: "#fff", imageSmoothingEnabled: false }).fillRect(0, 0, size.width, height);
  Object.assign(context, { fillStyle: background }).fillRect(0, 0, size.width, size.height);
  for (const source of canvases.visible) context.drawImage(source, 0, 0, size.width, size.height);
  if (layers.right.length > 0)
    Object.assign(context, { fillStyle: "#fff" }).fillRect(
      Math.round(layers.swipe * size.width) - 1,
      0,
      2,
      size.height,
    );
  drawFooter(context, session);
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("The picture is too large.")))),
  );
}
