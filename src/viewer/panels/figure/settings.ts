import { formatDataCredit } from "../../figure/annotations.js";
import type { FigureRequest } from "../../figure/figure.js";
import { formatTitle } from "../../layers/legend.js";
import type { Session } from "../../session/session.js";
import { defineChoice, defineNumber } from "../../state/value-types.js";
import { readValue } from "../../state/view-state.js";

/** The least and the greatest value of each key `figure.NAME` that is a number. */
export const FIGURE_RANGES = { width: [1, 8192], height: [1, 8192], dpi: [50, 1200], pixels: [320, 3840] } as const;
/** The value of `figure.title` or `figure.credit` that leaves it out. */
export const NO_TEXT = "-";

const DEFAULT_DPI = 300;
/** The CSS pixels in an inch of paper. It is more than a screen's 96, since print can have finer lines and labels. */
const PAPER_CSS_DPI = 120;
/** The default width, which is two columns of a journal. */
const DEFAULT_INCHES = 180 / 25.4;
/** The frames of a video are laid out as a figure of this many CSS pixels, however many pixels they have. */
const FRAME_WIDTH = 720;
const [VIDEO_PIXELS, GIF_PIXELS] = [1280, 720];

/** Returns what the keys `figure.*` ask for, with their defaults, and notices about those that are not valid. */
export function readFigureSettings(session: Session, defaultFormat: "mp4" | "webm" | "gif") {
  const { view, layers } = session;
  const notices: string[] = [];
  const readNumber = (name: keyof typeof FIGURE_RANGES): number | undefined =>
    readValue(view, `figure.${name}`, defineNumber(FIGURE_RANGES[name][0], FIGURE_RANGES[name][1]), notices);
  const readText = (name: string, fallback: string): string =>
    view[`figure.${name}`] === NO_TEXT ? "" : (view[`figure.${name}`] ?? fallback);
  const unit = readValue(view, "figure.unit", defineChoice("mm", "in", "px"), notices) ?? "mm";
  const dpi = readNumber("dpi") ?? DEFAULT_DPI;
  const pixelsPerUnit = { mm: dpi / 25.4, in: dpi, px: 1 }[unit];
  const toPixels = (length: number | undefined): number | undefined => length && Math.round(length * pixelsPerUnit);
  const titles = new Set(layers.visible.map((layer) => formatTitle(layer.info, layer.view.url)));
  const figure: FigureRequest = {
    width: toPixels(readNumber("width")) ?? Math.round(DEFAULT_INCHES * dpi),
    height: toPixels(readNumber("height")),
    pixelRatio: dpi / PAPER_CSS_DPI,
    area:
      readValue(view, "figure.area", defineChoice("view", "data"), notices) ??
      (showsAllData(session) ? "data" : "view"),
    title: readText("title", [...titles].join(", ")),
    credit: readText("credit", formatDataCredit(session)),
  };
  const format = readValue(view, "figure.format", defineChoice("mp4", "webm", "gif"), notices) ?? defaultFormat;
  // Video encoders need an even number of columns and of rows.
  const toEven = (pixels: number): number => 2 * Math.round(pixels / 2);
  const width = toEven(readNumber("pixels") ?? (format === "gif" ? GIF_PIXELS : VIDEO_PIXELS));
  const height = figure.height && toEven((width * figure.height) / figure.width);
  const frame: FigureRequest = { ...figure, width, height, pixelRatio: width / FRAME_WIDTH };
  return { unit, dpi, pixelsPerUnit, figure, format, frame, notices };
}

/** Returns whether the map has been left fitted to all of the data. */
function showsAllData({ view, camera }: Session): boolean {
  return view.map === undefined && camera.overBudgetBytes === undefined;
}
