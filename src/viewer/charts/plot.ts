import type { Point } from "../../model/grid.js";
import type { ScreenSize } from "../../render/viewport/camera.js";
import { type ChartAxis, createStepFinder, type StepAxis, sortSteps } from "./axes.js";
import { type ColorKey, layOutColorKey } from "./color-key.js";
import {
  createContext,
  fitText,
  type Mark,
  type MarkBox,
  measureText,
  roundPosition,
  traceBox,
  traceLine,
} from "./marks.js";
import type { AxisTick } from "./ticks.js";

/** One line of a chart, with a value for each step. A value that is not finite leaves a gap. */
export interface PlotLine {
  readonly name: string;
  readonly color: string;
  readonly isDashed?: boolean;
  readonly values: readonly number[];
}

/** A colour for each pair of steps along two axes. */
export interface PlotCells {
  readonly rows: StepAxis;
  /** Returns a cell's red, green, blue and alpha bytes, or undefined for no data. */
  getColor(step: number, row: number): ArrayLike<number> | undefined;
}

/** What a chart shows: lines, or coloured cells, along a series of steps. */
export interface Plot {
  readonly steps: StepAxis;
  /** The other axis: that of the lines' values, or of the cells' rows. */
  readonly across: ChartAxis;
  /** Whether the steps run up or down the chart, as in a profile, and not from left to right. */
  readonly isUpright?: boolean;
  readonly lines?: readonly PlotLine[];
  /** Whether the values are classes, so that a line must not slope through those between two of them. */
  readonly isStepped?: boolean;
  readonly cells?: PlotCells;
  /** Named places along the steps' axis, which are written above the chart. */
  readonly landmarks?: readonly AxisTick[];
  /** The meaning of the cells' colours, which is drawn under the chart. */
  readonly key?: ColorKey;
}

/** A plot as marks, with the conversions between its axes and their pixels. */
export interface PlotLayout {
  readonly marks: Mark[];
  /** The rectangle within the axes. */
  readonly box: MarkBox;
  /** Returns the pixel of a place along the steps' axis and one along the other. */
  toPixel(along: number, across: number): Point;
  fromPixel(pixel: Point): [along: number, across: number];
}

/** With up to this many steps, each has a dot. With more, only a value that no line reaches has one. */
const MAX_DOTS = 48;
/** A line is thinned to the extremes in each column of this width in pixels, which no printer can tell from all of it. */
const COLUMN_PIXELS = 0.25;
/** The cells' picture has this many pixels to each of the chart's, which is about 300 to an inch. */
const CELL_PIXEL_RATIO = 3;
const TICK_PIXELS = 4;

/** Returns the most ticks whose labels stay apart on an axis. `measureRoom` gives the pixels that a label needs. */
function fitTicks(axis: ChartAxis, pixels: number, measureRoom: (text: string) => number): AxisTick[] {
  const perPixel = (axis.max - axis.min) / Math.max(1, pixels);
  for (let gap = measureRoom(""); ; gap *= 1.2) {
    const ticks = axis.listTicks(axis.min, axis.max, gap * perPixel);
    const isClear = ({ value, text }: AxisTick, at: number): boolean =>
      at === 0 || (value - ticks[at - 1].value) / perPixel >= (measureRoom(text) + measureRoom(ticks[at - 1].text)) / 2;
    if (ticks.every(isClear)) return ticks;
  }
}

/** Keeps the first, lowest, highest and last pixel of each narrow column. `side` is the coordinate that they run along. */
function thinPixels(pixels: readonly Point[], side: 0 | 1): Point[] {
  const columns: Point[][] = [];
  for (const [at, pixel] of pixels.entries()) {
    const isNewColumn = at === 0 || Math.abs(pixel[side] - columns[columns.length - 1][0][side]) >= COLUMN_PIXELS;
    if (isNewColumn) columns.push([]);
    columns[columns.length - 1].push(pixel);
  }
  return columns.flatMap((column) => {
    if (column.length <= 4) return column;
    const byValue = column.toSorted((a, b) => a[1 - side] - b[1 - side]);
    return [column[0], byValue[0], byValue[column.length - 1], column[column.length - 1]];
  });
}

function layOutLine(plot: Plot, { values, color, isDashed }: PlotLine, toPixel: PlotLayout["toPixel"]): Mark[] {
  const { positions } = plot.steps;
  const runs: Point[][] = [[]];
  const dots: Point[] = [];
  const steps = sortSteps(plot.steps);
  for (const [at, step] of steps.entries()) {
    const [before, run] = [steps[at - 1], runs[runs.length - 1]];
    if (!Number.isFinite(values[step])) {
      if (run.length > 0) runs.push([]);
      continue;
    }
    if (plot.isStepped && run.length > 0 && values[step] !== values[before]) {
      const halfway = (positions[before] + positions[step]) / 2;
      run.push(toPixel(halfway, values[before]), toPixel(halfway, values[step]));
    }
    const pixel = toPixel(positions[step], values[step]);
    if (steps.length <= MAX_DOTS || (run.length === 0 && !Number.isFinite(values[steps[at + 1]]))) dots.push(pixel);
    run.push(pixel);
  }
  const format = (pixel: Point): string => pixel.map(roundPosition).join(" ");
  const paths = runs
    .filter((run) => run.length > 1)
    .map(
      (run) =>
        `M${thinPixels(run, plot.isUpright ? 1 : 0)
          .map(format)
          .join("L")}`,
    );
  const circles = dots.map(([x, y]) => `M${format([x - 2, y])}a2 2 0 1 0 4 0a2 2 0 1 0-4 0`);
  return [
    { path: paths.join(""), stroke: color, lineWidth: 1.5, isDashed },
    { path: circles.join(""), fill: color },
  ].filter(({ path }) => path);
}

/** Paints each pixel in the colour of the nearest cell, which keeps unevenly spaced rows true to scale. */
function paintCells({ steps }: Plot, { rows, getColor }: PlotCells, { box, fromPixel }: PlotLayout): Mark {
  const [width, height] = [box.width, box.height].map((length) => Math.max(1, Math.round(length * CELL_PIXEL_RATIO)));
  const [findStep, findRow] = [steps, rows].map(createStepFinder);
  const toPlace = (x: number, y: number): number[] =>
    fromPixel([box.x + ((x + 0.5) * box.width) / width, box.y + ((y + 0.5) * box.height) / height]);
  const columnSteps = Array.from({ length: width }, (_, x) => findStep(toPlace(x, 0)[0]));
  const picture = new ImageData(width, height);
  for (let y = 0, rowAbove = -1; y < height; y++) {
    const [row, start] = [findRow(toPlace(0, y)[1]), 4 * width * y];
    if (row === rowAbove) picture.data.copyWithin(start, start - 4 * width, start);
    else for (const [x, step] of columnSteps.entries()) picture.data.set(getColor(step, row) ?? [], start + 4 * x);
    rowAbove = row;
  }
  const context = createContext(width, height);
  context.putImageData(picture, 0, 0);
  return { image: context.canvas, ...box };
}

/** Lays a plot out to fill a size, from the height `top` down, with text of the size `size`. */
export function layOutPlot(plot: Plot, { width, height }: ScreenSize, size: number, top = 0): PlotLayout {
  const { steps, across, isUpright, lines = [], cells, landmarks = [], key } = plot;
  const [xAxis, yAxis] = isUpright ? [across, steps] : [steps, across];
  const lineHeight = Math.round(1.5 * size);
  const keyHeight = key ? layOutColorKey(key, { x: size, y: 0, width: width - 2 * size }, size).height + size / 2 : 0;
  const y = top + (landmarks.length > 0 ? lineHeight : size / 2) + 2;
  const boxHeight = Math.max(size, height - keyHeight - y - TICK_PIXELS - lineHeight * (xAxis.title ? 2 : 1));
  const yTicks = fitTicks(yAxis, boxHeight, () => 2 * size).map((tick) => ({
    ...tick,
    text: fitText(tick.text, 0.3 * width, size),
  }));
  const labelWidth = Math.max(0, ...yTicks.map(({ text }) => measureText(text, size)));
  const x = Math.round((yAxis.title ? lineHeight + 2 : 0) + labelWidth + 2 * TICK_PIXELS);
  const box = { x, y, width: Math.max(size, width - x - size), height: boxHeight };
  const [right, bottom] = [x + box.width, y + box.height];
  const xTicks = fitTicks(xAxis, box.width, (text) => Math.max(2.5 * size, measureText(text, size)) + size);

  const [yAtMin, yAtMax] = yAxis.isDownward ? [y, bottom] : [bottom, y];
  const toX = (value: number): number => x + (box.width * (value - xAxis.min)) / (xAxis.max - xAxis.min);
  const toY = (value: number): number => yAtMin + ((yAtMax - yAtMin) * (value - yAxis.min)) / (yAxis.max - yAxis.min);
  const layout: PlotLayout = {
    marks: [],
    box,
    toPixel: (along, value) => (isUpright ? [toX(value), toY(along)] : [toX(along), toY(value)]),
    fromPixel(pixel) {
      const xValue = xAxis.min + ((pixel[0] - x) / box.width) * (xAxis.max - xAxis.min);
      const yValue = yAxis.min + ((pixel[1] - yAtMin) / (yAtMax - yAtMin)) * (yAxis.max - yAxis.min);
      return isUpright ? [yValue, xValue] : [xValue, yValue];
    },
  };

  const traceColumns = (ticks: readonly AxisTick[], from: number, to: number): string =>
    ticks.map(({ value }) => traceLine(toX(value), from, toX(value), to)).join("");
  const traceRows = (from: number, to: number): string =>
    yTicks.map(({ value }) => traceLine(from, toY(value), to, toY(value))).join("");
  const centreText = (text: string, middle: number, at: number, isBold = false): Mark => {
    const half = measureText(text, size, isBold) / 2;
    return { text, x: Math.max(half, Math.min(width - half, middle)), y: at, size, align: "middle", isBold };
  };
  const yTitle = fitText(yAxis.title, height - top - keyHeight, size);
  const marks: Mark[] = [
    cells
      ? { path: traceBox(box), fill: "#808080", opacity: 0.2 }
      : { path: traceColumns(xTicks, y, bottom) + traceRows(x, right), opacity: 0.12 },
    ...(cells ? [paintCells(plot, cells, layout)] : []),
    { path: traceColumns(landmarks.slice(1, -1), y, bottom), isDashed: true, opacity: 0.6 },
    {
      path: traceBox(box) + traceColumns(xTicks, bottom, bottom + TICK_PIXELS) + traceRows(x - TICK_PIXELS, x),
      lineWidth: 0.75,
      opacity: 0.7,
    },
    ...lines.flatMap((line) => layOutLine(plot, line, layout.toPixel)),
    ...landmarks.map(({ value, text }) => centreText(text, toX(value), y - lineHeight / 2, true)),
    ...xTicks.map(({ value, text }) => centreText(text, toX(value), bottom + TICK_PIXELS + lineHeight / 2)),
    ...yTicks.map(({ value, text }): Mark => ({ text, x: x - TICK_PIXELS - 3, y: toY(value), size, align: "end" })),
    centreText(fitText(xAxis.title, width, size), x + box.width / 2, bottom + TICK_PIXELS + 1.5 * lineHeight),
    {
      text: yTitle,
      x: size / 2 + 1,
      y: Math.max(y + box.height / 2, top + measureText(yTitle, size) / 2),
      size,
      align: "middle",
      isTurned: true,
    },
    ...(key
      ? layOutColorKey(key, { x: size, y: height - keyHeight + size / 2, width: width - 2 * size }, size).marks
      : []),
  ];
  return { ...layout, marks: marks.filter((mark) => ("text" in mark ? mark.text : !("path" in mark) || mark.path)) };
}
