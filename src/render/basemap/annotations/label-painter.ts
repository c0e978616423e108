import type { Point } from "../../../model/grid.js";
import type { Rectangle } from "../../../worker/tiles/tile.js";
import type { ScreenSize } from "../../viewport/camera.js";
import { intersectRectangles } from "../../viewport/tiling.js";

const FONT_FAMILY = "Inter, system-ui, sans-serif";
const INK = "#18212b";
const HALO = "rgb(255 255 255 / 92%)";
const LINE_HEIGHT = 14;
const DOT_RADIUS = 2.2;
/** A label is this far from the point that it names, in CSS pixels. */
const OFFSET = 5;
/** The space that is kept free round a place's name, which is what thins the names out. */
const PLACE_PADDING = 16;
const ANGLE_PADDING = 3;

function getTextBox([left, y]: Point, width: number, padding: number): Rectangle {
  const halfHeight = LINE_HEIGHT / 2 + padding;
  return { left: left - padding, top: y - halfHeight, right: left + width + padding, bottom: y + halfHeight };
}

/** Writes labels in the order of their importance, and leaves out any that would crowd an earlier one. */
export class LabelPainter {
  readonly #context: CanvasRenderingContext2D;
  readonly #size: ScreenSize;
  readonly #covered: readonly Rectangle[];
  readonly #taken: Rectangle[] = [];

  /** `covered` is the parts of the screen that controls hide. */
  constructor(context: CanvasRenderingContext2D, size: ScreenSize, covered: readonly Rectangle[]) {
    this.#covered = covered;
    this.#context = context;
    this.#size = size;
  }

  /** Marks a place with a dot, and writes its name to the right, or else to the left. */
  paintPlace(name: string, [x, y]: Point, isMajor: boolean): void {
    if (x < 0 || y < 0 || x > this.#size.width || y > this.#size.height) return;
    const context = this.#context;
    const width = this.#measure(name, isMajor ? "600 12.5px" : "500 11.5px");
    if (![x + OFFSET, x - OFFSET - width].some((left) => this.#write(name, [left, y], width, PLACE_PADDING))) return;
    context.beginPath();
    context.arc(x, y, DOT_RADIUS, 0, 2 * Math.PI);
    context.stroke();
    context.fill();
  }

  /** Writes a longitude or a latitude beside the first of some points of its line at which no control hides it. */
  paintAngle(text: string, points: readonly Point[], side: "below" | "left"): void {
    const width = this.#measure(text, "500 11px");
    const lowest = this.#size.height - LINE_HEIGHT / 2 - ANGLE_PADDING;
    const findStart = ([x, y]: Point): Point =>
      side === "left"
        ? [Math.max(ANGLE_PADDING, x - OFFSET - width), y]
        : [x - width / 2, Math.min(y + OFFSET + LINE_HEIGHT / 3, lowest)];
    const start = points.map(findStart).find((one) => this.#fits(one, width, ANGLE_PADDING, this.#covered));
    if (start) this.#write(text, start, width, ANGLE_PADDING);
  }

  #measure(text: string, font: string): number {
    this.#context.font = `${font} ${FONT_FAMILY}`;
    return this.#context.measureText(text).width;
  }

  /** Returns whether a text, given by the middle of its left side, is on the screen and clear of some boxes. */
  #fits([left, y]: Point, width: number, padding: number, others: readonly Rectangle[]): boolean {
    const { top, right, bottom } = getTextBox([left, y], width, 0);
    const padded = getTextBox([left, y], width, padding);
    const isOnScreen = left >= 0 && top >= 0 && right <= this.#size.width && bottom <= this.#size.height;
    return isOnScreen && !others.some((other) => intersectRectangles(other, padded));
  }

  /** Writes a text if there is room for it, and returns whether there was. */
  #write(text: string, start: Point, width: number, padding: number): boolean {
    if (!this.#fits(start, width, padding, this.#taken)) return false;
    this.#taken.push(getTextBox(start, width, 0));
    const style = { textBaseline: "middle", lineJoin: "round", lineWidth: 3, strokeStyle: HALO, fillStyle: INK };
    Object.assign(this.#context, style).strokeText(text, ...start);
    this.#context.fillText(text, ...start);
    return true;
  }
}
