import type { Point } from "../../model/grid.js";
import {
  createContext,
  fitText,
  layOutParagraph,
  type Mark,
  type MarkBlock,
  type MarkBox,
  type MarkColumn,
  measureText,
  traceBox,
  traceLine,
} from "./marks.js";

/** A colour with its meaning. */
export interface Swatch {
  readonly color: string;
  readonly text: string;
  /** How the colour is drawn, if it is that of a line. */
  readonly line?: "solid" | "dashed";
  /** A shape to draw at its own size in place of a square, with its left end at the origin. */
  readonly shape?: { readonly outline: readonly Point[]; readonly length: number };
}

/** A scale of colours. Positions run from 0 at its left end to 1 at its right. */
export interface ColorBar {
  readonly stops: readonly { readonly position: number; readonly color: string }[];
  readonly ticks: readonly { readonly position: number; readonly text: string }[];
  /** Whether there are values beyond its left end, and beyond its right. Such an end is drawn as a point. */
  readonly isExceeded?: readonly [left: boolean, right: boolean];
}

/** What the colours of a map or a chart mean: a bar, or some swatches, with a caption under them. */
export interface ColorKey {
  readonly caption: string;
  readonly bar?: ColorBar;
  readonly swatches?: readonly Swatch[];
}

/** A bar is at most this many times as long as its text is high. */
const MAX_BAR_LENGTH = 36;
const BAR_PICTURE_PIXELS = 2048;

/** Returns a triangle at each end of a bar that values go beyond, as matplotlib's `extend` draws it. */
function drawPointedEnds({ stops, isExceeded }: ColorBar, { x, y, width, height }: MarkBox): Mark[] {
  const ends = [
    { base: x, tip: x - height, fill: stops[0].color },
    { base: x + width, tip: x + width + height, fill: stops[stops.length - 1].color },
  ];
  return ends.flatMap(({ base, tip, fill }, end) => {
    if (!isExceeded?.[end]) return [];
    const path = `M${base} ${y}L${tip} ${y + height / 2}L${base} ${y + height}`;
    return [
      { path, fill },
      { path, lineWidth: 0.75, opacity: 0.7 },
    ];
  });
}

function layOutBar(bar: ColorBar, column: MarkColumn, size: number): MarkBlock {
  const { stops, ticks } = bar;
  const widths = ticks.map(({ text }) => measureText(text, size));
  const width = Math.max(size, Math.min(MAX_BAR_LENGTH * size, column.width - Math.max(2 * size, ...widths)));
  const box = { x: column.x + (column.width - width) / 2, y: column.y, width, height: size };
  const context = createContext(BAR_PICTURE_PIXELS, 1);
  const gradient = context.createLinearGradient(0, 0, BAR_PICTURE_PIXELS, 0);
  for (const { position, color } of stops) gradient.addColorStop(position, color);
  Object.assign(context, { fillStyle: gradient }).fillRect(0, 0, BAR_PICTURE_PIXELS, 1);
  // Where labels would touch, only every second or third tick has one, counting from 0 if that is among them.
  const zero = Math.max(
    0,
    ticks.findIndex(({ text }) => text === "0"),
  );
  const labelEvery = (stride: number): number[] => [...ticks.keys()].filter((at) => (at - zero) % stride === 0);
  const isClear = (labelled: number[]): boolean =>
    labelled.slice(1).every((at, step) => {
      const before = labelled[step];
      return width * Math.abs(ticks[at].position - ticks[before].position) > (widths[at] + widths[before] + size) / 2;
    });
  let stride = 1;
  while (!isClear(labelEvery(stride))) stride++;
  const [toX, bottom] = [(at: number): number => box.x + width * ticks[at].position, box.y + box.height];
  const tickLines = ticks.map((_, at) => traceLine(toX(at), bottom, toX(at), bottom + 3));
  return {
    marks: [
      { image: context.canvas, ...box },
      ...drawPointedEnds(bar, box),
      { path: traceBox(box) + tickLines.join(""), lineWidth: 0.75, opacity: 0.7 },
      ...labelEvery(stride).map(
        (at): Mark => ({ text: ticks[at].text, x: toX(at), y: bottom + size, size, align: "middle" }),
      ),
    ],
    height: 2.7 * size,
  };
}

/** Returns how far a swatch's text is from its left end. */
const measureIndent = ({ shape }: Swatch, size: number): number => (shape?.length ?? 1.2 * size) + 0.4 * size;

function drawSample({ color, line, shape }: Swatch, x: number, y: number, size: number): Mark[] {
  if (shape) return [{ path: `M${shape.outline.map(([dx, dy]) => `${x + dx} ${y + dy}`).join("L")}Z`, fill: color }];
  if (line)
    return [{ path: traceLine(x, y, x + 1.2 * size, y), stroke: color, lineWidth: 2, isDashed: line === "dashed" }];
  const path = traceBox({ x: x + 0.2 * size, y: y - size / 2, width: size, height: size });
  return color === "transparent"
    ? []
    : [
        { path, fill: color },
        { path, lineWidth: 0.5, opacity: 0.5 },
      ];
}

/** Lays swatches out in centred rows. */
function layOutSwatches(swatches: readonly Swatch[], column: MarkColumn, size: number): MarkBlock {
  const [gap, rowHeight] = [size, 1.5 * size];
  const rows: { swatch: Swatch; offset: number }[][] = [];
  const rowWidths: number[] = [];
  for (const given of swatches) {
    const indent = measureIndent(given, size);
    const swatch = { ...given, text: fitText(given.text, column.width - indent, size) };
    const width = indent + measureText(swatch.text, size);
    const fits = rows.length > 0 && rowWidths[rows.length - 1] + gap + width <= column.width;
    if (!fits) rows.push([]);
    const offset = fits ? rowWidths[rows.length - 1] + gap : 0;
    rows[rows.length - 1].push({ swatch, offset });
    rowWidths[rows.length - 1] = offset + width;
  }
  const marks = rows.flatMap((row, at) => {
    const [left, middle] = [column.x + (column.width - rowWidths[at]) / 2, column.y + (at + 0.5) * rowHeight];
    return row.flatMap(({ swatch, offset }) => [
      ...drawSample(swatch, left + offset, middle, size),
      { text: swatch.text, x: left + offset + measureIndent(swatch, size), y: middle, size },
    ]);
  });
  return { marks, height: rows.length * rowHeight };
}

/** Lays a key out in the middle of a column, with text of the size `size`. */
export function layOutColorKey({ caption, bar, swatches = [] }: ColorKey, column: MarkColumn, size: number): MarkBlock {
  const colors = bar ? layOutBar(bar, column, size) : layOutSwatches(swatches, column, size);
  const middle = { ...column, x: column.x + column.width / 2 };
  // A long caption breaks after the quantity's name, and not in the middle of a date or between a number and its unit.
  const lines = measureText(caption, size) > column.width ? caption.split(/ · (.*)/s, 2) : [caption];
  return lines.reduce((block, line) => {
    const words = layOutParagraph(line, { ...middle, y: column.y + block.height }, { size, align: "middle" });
    return { marks: [...block.marks, ...words.marks], height: block.height + words.height };
  }, colors);
}
