import { ref } from "lit/directives/ref.js";
import { html, type TemplateResult } from "lit/html.js";
import type { Point } from "../../model/grid.js";
import { renderIconButton } from "../ui/controls.js";
import { download } from "../ui/download.js";
import { createStepFinder, sortSteps } from "./axes.js";
import { createChartFile } from "./chart-file.js";
import { layOutPlot, type Plot, type PlotLayout } from "./plot.js";
import { createSvg } from "./svg.js";

const [HEIGHT, TALL_HEIGHT] = [200, 260];
const [TEXT_SIZE, LARGE_TEXT_SIZE] = [11, 14];
const ARROW_MOVES: Record<string, Point | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** A step of a chart, and for a chart of cells one of its rows. */
export interface ChartPlace {
  readonly step: number;
  readonly row: number;
}

/** What a panel gives its chart to show. */
export interface ChartContent {
  readonly title: string;
  /** What the chart is of, such as the depth or the date that all its values share. */
  readonly subtitle: string;
  /** Plain data that changes whenever the plot does. */
  readonly revision: unknown;
  /** Returns the plot, or undefined while it cannot be drawn. It is called once for each revision. */
  createPlot(): Plot | undefined;
  /** The step or the row that is on the map, which the chart marks. */
  readonly marked?: Partial<ChartPlace>;
  onPick?(place: ChartPlace): void;
}

const createDiv = (className: string): HTMLElement => Object.assign(document.createElement("div"), { className });

/** Opens a dialog that has just been rendered, as soon as it is on the page. */
function showDialog(dialog: Element | undefined): void {
  queueMicrotask(() => dialog?.isConnected && (dialog as HTMLDialogElement).showModal());
}

/** A chart in a panel. It can be read with the pointer or the arrow keys, made large, and saved as SVG. */
export class Chart {
  /** The place under the pointer, or the one that the arrow keys have reached. */
  hovered: ChartPlace | undefined;
  readonly #element = Object.assign(createDiv("plot"), { role: "application", tabIndex: 0 });
  /** The rectangle within the axes, which takes the pointer, and holds the lines that mark places. */
  readonly #area = createDiv("plot-area");
  readonly #onChange: () => void;
  readonly #resizeObserver = new ResizeObserver(() => this.#requestDraw());
  #content: ChartContent | undefined;
  #built: { revision: string; plot: Plot | undefined } | undefined;
  #drawn: { plot: Plot; size: string; layout: PlotLayout; findPlace(pixel: Point): ChartPlace } | undefined;
  #frame = 0;
  #isLarge = false;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
    const findPlace = ({ offsetX, offsetY }: MouseEvent): ChartPlace | undefined =>
      this.#drawn?.findPlace([this.#drawn.layout.box.x + offsetX, this.#drawn.layout.box.y + offsetY]);
    this.#area.addEventListener("pointermove", (event) => this.#hover(findPlace(event)));
    this.#area.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || this.#hover(undefined));
    this.#area.addEventListener("click", (event) => this.#pick(findPlace(event)));
    this.#element.addEventListener("keydown", (event) => this.#onKey(event));
    this.#element.addEventListener("blur", () => this.#hover(undefined));
  }

  /** Returns the chart, with `readout` and `buttons` under it. While it is large, they are in a dialog. */
  render(content: ChartContent, readout: unknown, buttons: unknown): TemplateResult {
    this.#content = content;
    const revision = JSON.stringify(content.revision);
    if (this.#built?.revision !== revision || !this.#built.plot) this.#built = { revision, plot: content.createPlot() };
    const { plot } = this.#built;
    const [stepCount, rowCount] = [plot?.steps, plot?.cells?.rows].map((axis) => axis?.positions.length ?? 1);
    if (this.hovered && (this.hovered.step >= stepCount || this.hovered.row >= rowCount)) this.hovered = undefined;
    this.#element.ariaLabel = `Chart: ${content.title}. Arrow keys move along it, and its values follow it.`;
    this.#element.style.height = this.#isLarge ? "" : `${plot?.isUpright || plot?.cells ? TALL_HEIGHT : HEIGHT}px`;
    this.#resizeObserver.observe(this.#element);
    this.#requestDraw();
    const enlarge = html`<button type="button" @click=${() => this.#setLarge(true)}>Enlarge</button>`;
    // The row of buttons stays in the panel, so that the keyboard's focus can return to it.
    return html`${this.#isLarge ? this.#renderDialog(content, readout, buttons) : html`${this.#element}${readout}`}
      <div class="actions">${enlarge}${buttons}</div>`;
  }

  #renderDialog(content: ChartContent, readout: unknown, buttons: unknown): TemplateResult {
    const close = ({ target }: Event): void => (target as Element).closest("dialog")?.close();
    // Escape closes the dialog, and must not also close the panel that holds it.
    return html`<dialog
      class="card large-chart"
      aria-label=${content.title}
      ${ref(showDialog)}
      @close=${() => this.#setLarge(false)}
      @keydown=${(event: KeyboardEvent) => event.stopPropagation()}
    >
      <div class="spread"><h2>${content.title}</h2>${renderIconButton("close", "Close the large chart", close)}</div>
      ${this.#element}${readout}
      <div class="actions">${buttons}</div>
    </dialog>`;
  }

  /** Returns the button that saves the chart as `name`. It waits until `isComplete`, as a file would not show what is missing. */
  renderSaveButton(name: string, isComplete: boolean): TemplateResult {
    const save = (): void => {
      const [content, plot] = [this.#content, this.#built?.plot];
      if (content && plot) download(createChartFile(plot, content.title, content.subtitle), name);
    };
    return html`<button type="button" ?disabled=${!isComplete} @click=${save}>Save SVG</button>`;
  }

  close(): void {
    cancelAnimationFrame(this.#frame);
    this.#resizeObserver.disconnect();
    this.#content = this.#built = this.#drawn = this.hovered = undefined;
    [this.#frame, this.#isLarge] = [0, false];
  }

  #setLarge(isLarge: boolean): void {
    this.#isLarge = isLarge;
    this.#onChange();
  }

  #hover(place: ChartPlace | undefined): void {
    if (place?.step === this.hovered?.step && place?.row === this.hovered?.row) return;
    this.hovered = place;
    this.#onChange();
  }

  #pick(place: ChartPlace | undefined): void {
    this.#hover(place);
    if (place) this.#content?.onPick?.(place);
  }

  #onKey(event: KeyboardEvent): void {
    const [plot, move] = [this.#built?.plot, ARROW_MOVES[event.key]];
    if (event.key === "Enter") this.#pick(this.hovered);
    if (!plot || !move) return;
    event.preventDefault();
    const { step = 0, row = 0 } = this.hovered ?? this.#content?.marked ?? {};
    const advance = (axis: Plot["steps"], from: number, by: number): number => {
      const order = sortSteps(axis);
      const to = order.indexOf(from) + by * (event.shiftKey ? 10 : 1);
      return order[Math.max(0, Math.min(order.length - 1, to))];
    };
    const { steps, cells, isUpright, across } = plot;
    const down = (isUpright ? steps : across).isDownward ? move[1] : -move[1];
    this.#hover({
      step: advance(steps, step, isUpright ? down : move[0]),
      row: cells ? advance(cells.rows, row, down) : 0,
    });
  }

  /** Drawing waits for the next frame, by when the element is on the page and has a size. */
  #requestDraw(): void {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
      this.#drawRules();
    });
  }

  #draw(): void {
    const [plot, { clientWidth: width, clientHeight: height }] = [this.#built?.plot, this.#element];
    const size = `${width} ${height}`;
    if (plot && this.#drawn?.plot === plot && this.#drawn.size === size) return;
    this.#drawn = undefined;
    this.#element.querySelector("svg")?.remove();
    this.#area.hidden = !plot || width === 0;
    if (!plot || width === 0) return;
    const layout = layOutPlot(plot, { width, height }, width > 700 ? LARGE_TEXT_SIZE : TEXT_SIZE);
    const [findStep, findRow] = [createStepFinder(plot.steps), plot.cells && createStepFinder(plot.cells.rows)];
    const findPlace = (pixel: Point): ChartPlace => {
      const [along, across] = layout.fromPixel(pixel);
      return { step: findStep(along), row: findRow?.(across) ?? 0 };
    };
    this.#drawn = { plot, size, layout, findPlace };
    const { x, y, width: areaWidth, height: areaHeight } = layout.box;
    this.#area.style.cssText = `left: ${x}px; top: ${y}px; width: ${areaWidth}px; height: ${areaHeight}px`;
    this.#element.prepend(Object.assign(createSvg(layout.marks, { width, height }), { ariaHidden: "true" }));
    if (!this.#area.parentNode) this.#element.append(this.#area);
  }

  /** Draws a line through the place that is on the map, and through the one that is hovered. */
  #drawRules(): void {
    if (!this.#drawn) return;
    const { plot, layout } = this.#drawn;
    const createRule = (kind: string, [x, y]: Point, isLevel: boolean): HTMLElement[] => {
      const rule = createDiv(`${kind} ${isLevel ? "level" : "plumb"}`);
      const offset = isLevel ? y - layout.box.y : x - layout.box.x;
      rule.style[isLevel ? "top" : "left"] = `${offset}px`;
      return Number.isNaN(offset) ? [] : [rule];
    };
    const createRules = (kind: string, { step = -1, row = -1 }: Partial<ChartPlace> = {}): HTMLElement[] => {
      const rows = plot.cells?.rows.positions ?? [];
      const pixel = layout.toPixel(plot.steps.positions[step], rows.length > 1 ? rows[row] : Number.NaN);
      return [true, false].flatMap((isLevel) => createRule(kind, pixel, isLevel));
    };
    this.#area.replaceChildren(
      ...createRules("marked", this.#content?.marked),
      ...createRules("hovered", this.hovered),
    );
  }
}
