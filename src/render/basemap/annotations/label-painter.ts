import type { Point } from "../../../model/grid.js";
import type { Rectangle } from "../../../worker/tiles/tile.js";
import type { ScreenSize } from "../../viewport/camera.js";
import { intersectRectangles } from "../../viewport/tiling.js";

const FONT_FAMILY = "Inter, system-ui, sans-serif";
const INK = "#18212b";
const HALO = "rgb(255 255 255 / 85%)";
const LINE_HEIGHT = 14;
const DOT_RADIUS = 2.2;
/** A label is this far from the point that it names, in CSS pixels. */
const OFFSET = 5;
/** The space that is kept free round a place's name, which is what thins the names out. */
const PLACE_PADDING = 16;
const ANGLE_PADDING = 3;

/** Writes labels in the order of their importance, and leaves out any that would crowd an earlier one. */
export class LabelPainter {
  readonly #context: CanvasRenderingContext2D;
  readonly #size: ScreenSize;
  readonly #taken: Rectangle[] = [];

  constructor(context: CanvasRenderingContext2D, size: ScreenSize) {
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

  /** Writes a longitude or a latitude beside the end of its line, or over that end if the screen has no room there. */
  paintAngle(text: string, [x, y]: Point, side: "below" | "left"): void {
    const width = this.#measure(text, "500 11px");
    const [left, middle] = side === "left" ? [x - OFFSET - width, y] : [x - width / 2, y + OFFSET + LINE_HEIGHT / 3];
    const lowest = this.#size.height - LINE_HEIGHT / 2 - 1;
    this.#write(text, [Math.max(side === "left" ? 3 : left, left), Math.min(middle, lowest)], width, ANGLE_PADDING);
  }

  #measure(text: string, font: string): number {
    this.#context.font = `${font} ${FONT_FAMILY}`;
    return this.#context.measureText(text).width;
  }

  /** Writes a text from the middle of its left side, and returns whether there was room for it. */
  #write(text: string, [left, y]: Point, width: number, padding: number): boolean {
    const box = { left, top: y - LINE_HEIGHT / 2, right: left + width, bottom: y + LINE_HEIGHT / 2 };
    const isOnScreen = left >= 0 && box.top >= 0 && box.right <= this.#size.width && box.bottom <= this.#size.height;
    const padded = {
      left: left - padding,
      top: box.top - padding,
      right: box.right + padding,
      bottom: box.bottom + padding,
    };
    if (!isOnScreen || this.#taken.some((other) => intersectRectangles(other, padded))) return false;
    this.#taken.push(box);
    const style = { textBaseline: "middle", lineJoin: "round", lineWidth: 2.5, strokeStyle: HALO, fillStyle: INK };
    Object.assign(this.#context, style).strokeText(text, left, y);
    this.#context.fillText(text, left, y);
    return true;
  }
}
