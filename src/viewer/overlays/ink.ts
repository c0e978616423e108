import { getPixelRatio, type ScreenSize } from "../../render/viewport/camera.js";

/** Lines are dark with a pale edge, so that they show on every colour of the data, in both themes. */
export const INK = "#18212b";
/** The colour of that edge. */
export const HALO = "rgb(255 255 255 / 55%)";

/** The part of the map's width that a layer covers, as two fractions. */
export type SwipeRange = readonly [from: number, to: number];

/** Sizes and clears a canvas, and returns its context, whose unit is then the CSS pixel. */
export function prepareCanvas(canvas: HTMLCanvasElement, size: ScreenSize): CanvasRenderingContext2D {
  const ratio = getPixelRatio(size);
  for (const side of ["width", "height"] as const) {
    const pixels = Math.round(size[side] * ratio);
    if (canvas[side] !== pixels) canvas[side] = pixels;
  }
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, size.width + 1, size.height + 1);
  return Object.assign(context, { lineJoin: "round", lineCap: "round" });
}

/** Calls `paint` with the context clipped to one side of a swipe. */
export function paintWithin(
  context: CanvasRenderingContext2D,
  { width, height }: ScreenSize,
  [from, to]: SwipeRange,
  paint: () => void,
): void {
  context.save();
  context.beginPath();
  context.rect(from * width, 0, (to - from) * width, height);
  context.clip();
  paint();
  context.restore();
}
