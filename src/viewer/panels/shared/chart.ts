import UPlot from "uplot";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { formatNumber } from "../../ui/format.js";
import { requestLabels } from "../../ui/lazy-labels.js";
import { getTimeline } from "../../ui/timeline.js";
import { formatAxisLabel, type IndexSpan } from "./series-axis.js";

const [HEIGHT, PROFILE_HEIGHT] = [190, 240];
/** With up to this many slices, each has a dot. With more, only a value that no line reaches has one. */
const MAX_DOTS = 48;
const FONT = "11px Inter, system-ui, sans-serif";
const LETTER_PIXELS = 6.5;

/** These can be told apart with any kind of colour vision, and seen on both a light and a dark background. */
const COLORS = ["#1f83c9", "#e0670f", "#12a07a", "#cc5fa0", "#b99400", "#8a6fe0", "#d1453b", "#7c8794"];

/** Returns the colour of the line, point or zone with a given index. */
export const pickLineColor = (line: number): string => COLORS[line % COLORS.length];

/** One line of a chart. */
export interface ChartLine {
  readonly color: string;
  readonly isDashed?: boolean;
  /** Returns the value `step` slices into the span: NaN for no data, or undefined if it has not arrived yet. */
  getValue(step: number): number | undefined;
}

/** What a chart shows: some lines along a span of one dimension. */
export interface ChartData {
  readonly info: VariableInfo;
  readonly axis: number;
  readonly span: IndexSpan;
  readonly lines: readonly ChartLine[];
  /** A text that changes whenever the values of the lines do. */
  readonly revision: string;
  /** The index of the slice on the map, which the chart marks. */
  readonly markedIndex: number;
  onPick(index: number): void;
}

/** Returns the slices in the order in which they lie along the chart, and their positions on its axis. */
function layOutSlices({ info, axis, span: [start, stop] }: ChartData): { indices: number[]; positions: number[] } {
  const labels = info.labels[axis];
  const indices = Array.from({ length: stop - start }, (_, step) => start + step);
  const isInOrder = (sign: number): boolean =>
    indices.every(
      (at) => typeof labels[at] === "number" && (at === start || sign * (labels[at] - Number(labels[at - 1])) > 0),
    );
  if (isInOrder(1) || isInOrder(-1)) {
    if (!isInOrder(1)) indices.reverse();
    return { indices, positions: indices.map((at) => Number(labels[at])) };
  }
  const { toFraction } = getTimeline(labels, false);
  return { indices, positions: indices.map((at) => 1000 * toFraction(at)) };
}

/** A chart of values along a dimension. A vertical dimension stands upright, as a profile. */
export class Chart {
  readonly element = Object.assign(document.createElement("div"), { className: "plot", role: "img" });
  /** The index of the slice under the pointer. */
  hovered: number | undefined;
  readonly #onHover: () => void;
  #data: ChartData | undefined;
  #drawn: { plot: UPlot; layoutKey: string; revision?: string; markedIndex?: number; indices: number[] } | undefined;
  #frame = 0;

  constructor(onHover: () => void) {
    this.#onHover = onHover;
  }

  /** Returns the chart's element, and draws it before the next frame. `description` is for screen readers. */
  show(data: ChartData, description: string): HTMLElement {
    this.#data = data;
    this.element.ariaLabel = description;
    this.element.style.height = `${isProfile(data) ? PROFILE_HEIGHT : HEIGHT}px`;
    // Drawing waits for the next frame, by when the element is on the page and has a width.
    this.#frame ||= requestAnimationFrame(() => this.#draw(this.#data ?? data));
    return this.element;
  }

  close(): void {
    cancelAnimationFrame(this.#frame);
    this.#drawn?.plot.destroy();
    [this.#frame, this.#drawn, this.hovered] = [0, undefined, undefined];
  }

  #draw(data: ChartData): void {
    const { info, axis, span, lines, revision, markedIndex } = data;
    const [{ clientWidth, clientHeight }, { color }] = [this.element, getComputedStyle(this.element)];
    const layoutKey = JSON.stringify([info.id, axis, span, lines, clientWidth, color]);
    this.#frame = 0;
    if (clientWidth === 0) return;
    // Labels that take a request each are read once values arrive, by when the user has accepted their cost.
    const hasValues = lines.some((line) => line.getValue(0) !== undefined);
    const lacksLabels = info.labels[axis].slice(...span).some((label) => label === undefined);
    if (lacksLabels) {
      if (hasValues) requestLabels(info, axis, ...span);
      this.close();
      return;
    }
    if (this.#drawn?.layoutKey !== layoutKey) {
      this.close();
      const { indices, positions } = layOutSlices(data);
      const options = { ...this.#buildOptions(data, indices, positions), width: clientWidth, height: clientHeight };
      const plot = new UPlot(options, [positions, ...lines.map(() => positions.map(() => null))], this.element);
      plot.over.addEventListener("click", ({ offsetX, offsetY }) =>
        this.#data?.onPick(indices[plot.posToIdx(isProfile(data) ? offsetY : offsetX)]),
      );
      this.#drawn = { plot, layoutKey, indices };
    }
    const { plot, indices } = this.#drawn;
    if (this.#drawn.revision !== revision) {
      const finite = (value: number | undefined): number | null => (Number.isFinite(value) ? (value as number) : null);
      plot.setData([plot.data[0], ...lines.map((line) => indices.map((at) => finite(line.getValue(at - span[0]))))]);
    } else if (this.#drawn.markedIndex !== markedIndex) plot.redraw(false);
    Object.assign(this.#drawn, { revision, markedIndex });
  }

  #buildOptions(
    data: ChartData,
    indices: readonly number[],
    positions: readonly number[],
  ): Omit<UPlot.Options, "width" | "height"> {
    const { info, axis, lines } = data;
    const { color, borderTopColor: faint, caretColor: accent } = getComputedStyle(this.element);
    const isUpright = isProfile(data);
    const isNumbers = indices.every((at, step) => info.labels[axis][at] === positions[step]);
    const formatSlice = (step: number): string => formatAxisLabel(info, axis, indices[step]).replace(/ UTC$/, "");
    const isInFirstMonth = (text: string): boolean => text.slice(0, 7) === formatSlice(0).slice(0, 7);
    const formatTick = (step: number): string =>
      (isInFirstMonth(formatSlice(indices.length - 1))
        ? formatSlice(step)
        : formatSlice(step).replace(/ \d\d:.*/, "")
      ).slice(0, 16);
    const measureWidest = (texts: readonly string[] | null): number =>
      Math.max(3, ...(texts ?? []).map((text) => text?.length ?? 0)) * LETTER_PIXELS + 14;
    const tickWidth = measureWidest([formatTick(0), formatTick(indices.length >> 1), formatTick(indices.length - 1)]);
    const axisStyle = { font: FONT, stroke: color, grid: { stroke: faint, width: 1 }, ticks: { show: false }, gap: 3 };
    const leftAxis = { side: 3, size: (_: UPlot, texts: string[]) => measureWidest(texts) };
    const bottomAxis = { side: 2, size: 22, space: 60 };
    const numbers = { values: (_: UPlot, ticks: number[]) => ticks.map((tick) => formatNumber(tick, 6)) };
    // Ticks are placed on slices, so that dates in any calendar are written as the file has them.
    const onSlices: UPlot.Axis = {
      splits(plot) {
        const minGap =
          ((positions[positions.length - 1] - positions[0]) * (isUpright ? 20 : tickWidth)) /
          (isUpright ? plot.height : plot.width - 90);
        const ticks = [positions[0]];
        for (const position of positions) if (position - ticks[ticks.length - 1] > minGap) ticks.push(position);
        return ticks;
      },
      values: (_, ticks) => ticks.map((tick) => formatTick(positions.indexOf(tick))),
    };
    const isUpward = /height|alt|elev/i.test(info.dims[axis].name) || positions[positions.length - 1] <= 0;
    const isAlone = (values: ArrayLike<unknown>, at: number): boolean =>
      values[at] !== null && (values[at - 1] ?? values[at + 1] ?? null) === null;
    return {
      legend: { show: false },
      padding: [8, isUpright || isNumbers ? 16 : tickWidth / 2, 0, 0],
      cursor: { y: false, drag: { x: false, y: false }, points: { size: 6 } },
      scales: {
        x: { time: false, ...(isUpright && { ori: 1, dir: isUpward ? 1 : -1 }) },
        y: isUpright ? { ori: 0 } : {},
      },
      axes: [
        { ...axisStyle, ...(isUpright ? leftAxis : bottomAxis), ...(isNumbers ? numbers : onSlices) },
        { ...axisStyle, ...(isUpright ? bottomAxis : leftAxis), ...numbers },
      ],
      series: [
        {},
        ...lines.map(
          ({ color: stroke, isDashed }): UPlot.Series => ({
            stroke,
            width: 1.5,
            dash: isDashed ? [5, 3] : undefined,
            points: {
              show: true,
              size: 4,
              fill: stroke,
              filter: ({ data }, line) =>
                indices.length <= MAX_DOTS ? null : [...indices.keys()].filter((at) => isAlone(data[line], at)),
            },
          }),
        ),
      ],
      hooks: {
        drawAxes: [
          (plot) => {
            const { ctx, bbox } = plot;
            const at =
              plot.valToPos(positions[indices.indexOf(this.#data?.markedIndex ?? -1)], "x", true) - devicePixelRatio;
            ctx.save();
            ctx.fillStyle = accent;
            if (isUpright) ctx.fillRect(bbox.left, at, bbox.width, 2 * devicePixelRatio);
            else ctx.fillRect(at, bbox.top, 2 * devicePixelRatio, bbox.height);
            ctx.restore();
          },
        ],
        setCursor: [
          ({ cursor }) => {
            const hovered = indices[cursor.idx ?? -1];
            if (hovered === this.hovered) return;
            this.hovered = hovered;
            this.#onHover();
          },
        ],
      },
    };
  }
}

function isProfile({ info, axis }: ChartData): boolean {
  return info.dims[axis].role === "vertical";
}
