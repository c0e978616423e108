import type { Point } from "../../model/grid.js";
import type { RasterDrawing } from "../../render/raster/map-frame.js";
import { type CanvasPainter, toPattern } from "../canvas/canvas-painter.js";
import type { PlaneView, Tiling } from "../canvas/plane-view.js";

/** How a view goes on to a canvas. */
interface RotatedPlacement {
  /** The tiles that the view has asked for. */
  readonly tiling: Tiling;
  /** The view turns clockwise by this many radians about its centre, which goes to this pixel of the canvas. */
  readonly rotation: number;
  readonly centre: Point;
  readonly opacity: number;
}

/**
 * Paints rotated views. OpenLayers rotates a canvas with CSS, which blends neighbouring cells into colours that the data
 * does not have, and tiles that are rotated one by one show seams. So the tiles are first copied side by side, pixel for
 * pixel, and that mosaic is rotated without blending.
 */
export class RotatedPainter {
  readonly #painter: CanvasPainter;
  #mosaic: HTMLCanvasElement | undefined;

  constructor(painter: CanvasPainter) {
    this.#painter = painter;
  }

  /** Paints over what a canvas holds. The view's extent must reach the canvas's corners once it is rotated. */
  paint(
    context: CanvasRenderingContext2D,
    drawing: RasterDrawing | undefined,
    view: PlaneView,
    { tiling, rotation, centre, opacity }: RotatedPlacement,
  ): void {
    const { plane, extent } = view;
    const tilePixel = plane.side / 2 ** tiling.z / tiling.size;
    const snap = (coordinate: number, outward: number): number =>
      (Math.round((coordinate + plane.side / 2) / tilePixel) + outward) * tilePixel - plane.side / 2;
    const [left, bottom, right, top] = extent.map((coordinate, at) => snap(coordinate, at < 2 ? -1 : 1));
    const [width, height] = [right - left, top - bottom].map((side) => Math.round(side / tilePixel));
    this.#mosaic ??= document.createElement("canvas");
    // Setting the size also clears the canvas.
    const mosaic = Object.assign(this.#mosaic, { width, height }).getContext("2d") as CanvasRenderingContext2D;
    const mosaicView: PlaneView = { ...view, extent: [left, bottom, right, top], width, height };
    this.#painter.paint(mosaic, drawing, mosaicView);

    const scale = (tilePixel * view.width) / (extent[2] - extent[0]);
    const [x, y] = [(extent[0] + extent[2]) / 2, (extent[1] + extent[3]) / 2];
    context.save();
    context.translate(...centre);
    context.rotate(rotation);
    context.scale(scale, scale);
    context.translate((left - x) / tilePixel, (y - top) / tilePixel);
    context.globalAlpha = opacity;
    context.imageSmoothingEnabled = false;
    context.fillStyle = toPattern(mosaic);
    context.fillRect(0, 0, width, height);
    context.restore();
  }

  /** Frees the mosaic. */
  clear(): void {
    if (this.#mosaic) this.#mosaic.width = 0;
    this.#mosaic = undefined;
  }
}
