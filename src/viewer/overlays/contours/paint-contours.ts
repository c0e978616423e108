import type { Point } from "../../../model/grid.js";
import { type DisplayUnit, toShownValue } from "../../style/display-unit.js";
import { formatNumber } from "../../ui/format.js";
import { HALO, INK, paintWithin, type SwipeRange } from "../ink.js";
import { CONTOUR_SPACING, type MapScreen } from "../map-screen.js";
import type { ContourDrawing } from "./layer-contours.js";
import { type ContourLabel, LABEL_HEIGHT, type LabelledLine, placeLabels } from "./place-labels.js";

const LABEL_FONT = "600 11px Inter, system-ui, sans-serif";
/** The room between a label and the cut ends of its line. */
const LABEL_PADDING = 3;
const LINE_WIDTH = 1;
const INDEX_LINE_WIDTH = 1.7;
const HALO_WIDTH = 1.5;
/** This many digits drop the noise that adding up intervals leaves. */
const LABEL_DIGITS = 10;

/** Returns the label of a level. The minus sign is a true one, which cannot be taken for a piece of the line. */
function formatLevel(level: number, unit: DisplayUnit): string {
  return formatNumber(toShownValue(unit, level, LABEL_DIGITS), LABEL_DIGITS).replace(/^-/, "−");
}

/** Returns the parts of a line that are on the map after it has moved. */
function moveLine(line: Float32Array, move: (position: Point) => Point | undefined): Point[][] {
  const parts: Point[][] = [[]];
  for (let at = 0; at < line.length; at += 2) {
    const position = move([line[at] * CONTOUR_SPACING, line[at + 1] * CONTOUR_SPACING]);
    if (position) parts[parts.length - 1].push(position);
    else if (parts[parts.length - 1].length > 0) parts.push([]);
  }
  return parts;
}

/** Paints the lines of one layer, and returns them for labelling. */
function paintLines(
  context: CanvasRenderingContext2D,
  screen: MapScreen,
  { result, unit }: ContourDrawing,
  swipeRange: SwipeRange,
): LabelledLine[] {
  const move = screen.follow(result.screen);
  if (!move) return [];
  const { size } = screen.viewport;
  const bounds = { left: swipeRange[0] * size.width, top: 0, right: swipeRange[1] * size.width, bottom: size.height };
  const levels = result.value.map(({ level, lines, isIndex }) => {
    const text = formatLevel(level, unit);
    const width = context.measureText(text).width + 2 * LABEL_PADDING;
    const parts = lines.flatMap((line) => moveLine(line, move));
    const path = new Path2D();
    for (const points of parts) for (const [at, [x, y]] of points.entries()) path[at ? "lineTo" : "moveTo"](x, y);
    const lineWidth = isIndex ? INDEX_LINE_WIDTH : LINE_WIDTH;
    return { path, lineWidth, lines: parts.map((points) => ({ points, text, width, bounds })) };
  });
  paintWithin(context, size, swipeRange, () => {
    for (const { path, lineWidth } of levels)
      Object.assign(context, { strokeStyle: HALO, lineWidth: lineWidth + HALO_WIDTH }).stroke(path);
    for (const { path, lineWidth } of levels) Object.assign(context, { strokeStyle: INK, lineWidth }).stroke(path);
  });
  return levels.flatMap(({ lines }) => lines);
}

/** Cuts a label's room out of all that is on the canvas, and writes it there. */
function paintLabel(context: CanvasRenderingContext2D, { text, width, centre, angle }: ContourLabel): void {
  context.save();
  context.translate(...centre);
  context.rotate(angle);
  context.clearRect(-width / 2, -LABEL_HEIGHT / 2, width, LABEL_HEIGHT);
  Object.assign(context, { textAlign: "center", textBaseline: "middle", fillStyle: INK });
  Object.assign(context, { strokeStyle: "rgb(255 255 255 / 90%)", lineWidth: 3 }).strokeText(text, 0, 0.5);
  context.fillText(text, 0, 0.5);
  context.restore();
}

/** Paints the contours of some layers. Their labels are placed together, so that those of two layers do not collide. */
export function paintContours(
  context: CanvasRenderingContext2D,
  screen: MapScreen,
  layers: readonly { drawing: ContourDrawing; swipeRange: SwipeRange }[],
): void {
  context.font = LABEL_FONT;
  const lines = layers.flatMap(({ drawing, swipeRange }) => paintLines(context, screen, drawing, swipeRange));
  for (const label of placeLabels(lines)) paintLabel(context, label);
}
