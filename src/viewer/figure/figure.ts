import { RasterLensError } from "../../model/error.js";
import { limitError } from "../../model/limits.js";
import { createContext, type MarkBlock, type MarkBox, paintMarks, traceBox } from "../charts/marks.js";
import type { Session } from "../session/session.js";
import { layOutFooter, layOutHeading, listLegends, listSharedLabels } from "./annotations.js";
import { type FigureArea, measureAspect } from "./offscreen-map.js";
import { copyMap } from "./picture.js";

/** What a figure is to be. */
export interface FigureRequest {
  /** Its width in pixels. */
  readonly width: number;
  /** Its height in pixels. By default it is as high as its area needs. */
  readonly height?: number;
  /** Its pixels for each CSS pixel. Text and lines are as large on paper at any ratio. */
  readonly pixelRatio: number;
  readonly area: FigureArea;
  readonly title: string;
  readonly credit: string;
}

/** A figure with its height, and the place of its map, in whole pixels. */
export interface FigureLayout extends Required<FigureRequest> {
  readonly map: MarkBox;
  /** The size of its text in CSS pixels. */
  readonly textSize: number;
}

const MAX_SIDE_PIXELS = 8192;
const MAX_PIXELS = 40_000_000;
/** The least size of the map in a figure, in CSS pixels. */
const MIN_MAP_PIXELS = 60;
/** A height that is chosen for the area is between these multiples of the width. */
const [MIN_ASPECT, MAX_ASPECT] = [0.3, 1.1];

/** Returns a size of text for a figure's width: 7 points in one column of a journal, 8 in two, and more on a poster. */
const chooseTextSize = (width: number): number => Math.max(11.6, width / 62);

/** Returns what is written above and below the map, which has the rest of the figure. */
function layOutWords(
  session: Session,
  request: FigureRequest,
  margin: number,
  size: number,
  footerTop: number,
): MarkBlock[] {
  const column = { x: margin, y: margin / 2, width: request.width / request.pixelRatio - 2 * margin };
  // The heading has what all layers agree on, and each legend the rest of its own date and level.
  const labels = listSharedLabels(session);
  const legends = listLegends(session, labels).map((key) =>
    key.caption === request.title ? { ...key, caption: "" } : key,
  );
  return [
    layOutHeading(request.title, labels.join(" · "), column, size),
    layOutFooter(session, legends, request.credit, { ...column, y: footerTop }, size),
  ];
}

/** Places the map of a session's figure between its heading and its legends. Throws if the size cannot be drawn. */
export function layOutFigure(session: Session, request: FigureRequest): FigureLayout {
  const { width, pixelRatio, area } = request;
  const textSize = chooseTextSize(width / pixelRatio);
  const x = Math.round(textSize * pixelRatio);
  const [heading, footer] = layOutWords(session, request, x / pixelRatio, textSize, 0);
  const y = Math.round((heading.height + textSize) * pixelRatio);
  const below = Math.round((footer.height + 1.5 * textSize) * pixelRatio);
  const naturalHeight = (): number =>
    (width - 2 * x) * Math.max(MIN_ASPECT, Math.min(MAX_ASPECT, measureAspect(session, area)));
  // Video encoders need an even number of rows.
  const height = request.height ?? 2 * Math.round((y + naturalHeight() + below) / 2);
  const map = { x, y, width: width - 2 * x, height: height - y - below };
  const advice = "Choose a smaller size or a lower resolution.";
  if (Math.max(width, height) > MAX_SIDE_PIXELS)
    throw limitError("A side would have", MAX_SIDE_PIXELS, "pixels", advice);
  if (width * height > MAX_PIXELS) throw limitError("The figure would have", MAX_PIXELS, "pixels", advice);
  if (!(Math.min(map.width, map.height) >= MIN_MAP_PIXELS * pixelRatio)) {
    const problem = "On paper, the figure is too small to hold a map with its title and legends.";
    throw new RasterLensError("limit", `${problem} Make it larger, or lower the resolution of a size in pixels.`);
  }
  return { ...request, height, map, textSize };
}

/** Paints a figure around the map of a session, which has been drawn at the size that the layout gives it. */
export function paintFigure(
  session: Session,
  layout: FigureLayout,
  context = createContext(layout.width, layout.height),
): HTMLCanvasElement {
  const { width, height, pixelRatio, map, textSize } = layout;
  const [left, top, mapWidth, mapHeight] = [map.x, map.y, map.width, map.height].map((length) => length / pixelRatio);
  const footerTop = top + mapHeight + textSize;
  // This map may have more classes or a longer date than the one that the room was measured on. The text then shrinks.
  let words: MarkBlock[];
  let size = textSize;
  do {
    words = layOutWords(session, layout, left, size, footerTop);
    size *= 0.95;
  } while (
    size > textSize / 3 &&
    (words[0].height > top - textSize / 2 || footerTop + words[1].height > height / pixelRatio)
  );
  context.resetTransform();
  Object.assign(context, { fillStyle: "#fff" }).fillRect(0, 0, width, height);
  copyMap(context, session, map, Math.round(2 * pixelRatio));
  context.scale(pixelRatio, pixelRatio);
  const frame = {
    path: traceBox({ x: left, y: top, width: mapWidth, height: mapHeight }),
    lineWidth: 0.75,
    opacity: 0.7,
  };
  paintMarks(context, [frame, ...words.flatMap(({ marks }) => marks)]);
  return context.canvas;
}
