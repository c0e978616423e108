import type { Point } from "../../model/grid.js";
import type { RasterDrawing } from "../../render/raster/map-frame.js";
import type { Coloring } from "../../render/raster/raster-shader.js";
import type { LoadedTile } from "../../render/raster/tile-set.js";
import { getTileRectangle, intersectRectangles } from "../../render/viewport/tiling.js";
import type { Rectangle } from "../../worker/tiles/tile.js";
import { colorTile } from "./color-tile.js";
import { toSquareRectangle } from "./host-plane.js";
import { listWorldCopies, type PlaneView } from "./plane-view.js";

/**
 * A tile's image repeats its outermost pixels once more on each side. A canvas blends the edge of an image that ends
 * between two pixels, which would show as a seam, so that edge is kept outside of the tile's own rectangle.
 */
const BORDER_PIXELS = 1;

/**
 * Returns what a canvas holds now as a pattern, to fill a rectangle with. Firefox blends the pixels of an image that
 * `drawImage` shrinks, whatever `imageSmoothingEnabled` says, but does not blend those of a pattern.
 */
export function toPattern(context: CanvasRenderingContext2D): CanvasPattern {
  return context.createPattern(context.canvas, "no-repeat") as CanvasPattern;
}

function createTileImage(values: Float32Array, size: number, coloring: Coloring): CanvasPattern {
  const colors = new Uint32Array(colorTile(values, size, coloring).buffer);
  const side = size + 2 * BORDER_PIXELS;
  const image = new ImageData(side, side);
  const pixels = new Uint32Array(image.data.buffer);
  for (let y = 0; y < side; y++) {
    const start = size * Math.max(0, Math.min(size - 1, y - BORDER_PIXELS));
    pixels.set(colors.subarray(start, start + size), y * side + BORDER_PIXELS);
    [pixels[y * side], pixels[(y + 1) * side - 1]] = [colors[start], colors[start + size - 1]];
  }
  const canvas = Object.assign(document.createElement("canvas"), { width: side, height: side });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.putImageData(image, 0, 0);
  const pattern = toPattern(context);
  // Safari limits the memory of a page's canvases, and counts those that are waiting to be collected.
  canvas.width = 0;
  return pattern;
}

/** Returns whether two colourings give a tile the same image. A table never changes, so its identity is enough. */
function isSameColoring(one: Coloring, other: Coloring): boolean {
  const print = (coloring: Coloring): string => JSON.stringify({ ...coloring, table: undefined, opacity: undefined });
  return one.table === other.table && print(one) === print(other);
}

/** Paints drawings on a 2-D canvas. It keeps the images of the tiles that it painted last, and of no others. */
export class CanvasPainter {
  #images = new Map<LoadedTile, CanvasPattern>();
  #painted: { drawing: RasterDrawing; view: PlaneView } | undefined;

  /** Paints over what the canvas holds, whose pixels must be the context's units. */
  paint(context: CanvasRenderingContext2D, drawing: RasterDrawing | undefined, view: PlaneView, opacity = 1): void {
    this.#updateImages(drawing);
    this.#painted = drawing && { drawing, view };
    if (!drawing) return;
    const whole = toSquareRectangle(view.plane, view.extent);
    const [scaleX, scaleY] = [view.width / (whole.right - whole.left), view.height / (whole.bottom - whole.top)];
    for (const { rectangle: visible, shift } of listWorldCopies(view)) {
      const toPixels = ({ left, top, right, bottom }: Rectangle): number[] => [
        (left + shift - whole.left) * scaleX,
        (top - whole.top) * scaleY,
        (right + shift - whole.left) * scaleX,
        (bottom - whole.top) * scaleY,
      ];
      for (const { source, rectangle } of drawing.quads) {
        const [image, part] = [this.#images.get(source), intersectRectangles(rectangle, visible)];
        if (!image || !part) continue;
        context.save();
        // Each pixel of the canvas belongs to the one tile that holds its centre.
        const [clipLeft, clipTop, clipRight, clipBottom] = toPixels(part).map(Math.round);
        context.beginPath();
        context.rect(clipLeft, clipTop, clipRight - clipLeft, clipBottom - clipTop);
        context.clip();
        context.globalAlpha = opacity * drawing.coloring.opacity;
        const [left, top, right, bottom] = toPixels(getTileRectangle(source.tile));
        context.transform((right - left) / source.tile.size, 0, 0, (bottom - top) / source.tile.size, left, top);
        context.translate(-BORDER_PIXELS, -BORDER_PIXELS);
        context.imageSmoothingEnabled = false;
        context.fillStyle = image;
        context.fillRect(0, 0, source.tile.size + 2 * BORDER_PIXELS, source.tile.size + 2 * BORDER_PIXELS);
        context.restore();
      }
    }
  }

  /** Returns the value of each colour channel that was painted at a point of the map, or null if nothing was. */
  findValues([x, y]: Point): Float32Array | null {
    if (!this.#painted) return null;
    const { drawing, view } = this.#painted;
    const { left, top } = toSquareRectangle(view.plane, [x, y, x, y]);
    const holds = (area: Rectangle, shift: number): boolean =>
      left - shift >= area.left && left - shift < area.right && top >= area.top && top < area.bottom;
    const copy = listWorldCopies(view).find(({ rectangle, shift }) => holds(rectangle, shift));
    const { tile, values } =
      (copy && drawing.quads.findLast((quad) => holds(quad.rectangle, copy.shift))?.source) ?? {};
    if (!copy || !tile || !values) return null;
    const toPixel = (fraction: number, origin: number): number =>
      Math.floor((fraction * 2 ** tile.z - origin) * tile.size);
    const pixel = toPixel(top, tile.y) * tile.size + toPixel(left - copy.shift, tile.x);
    const length = drawing.coloring.mode === "rgb" ? 3 : 1;
    const found = Float32Array.from({ length }, (_, plane) => values[plane * tile.size ** 2 + pixel]);
    return found.every(Number.isNaN) ? null : found;
  }

  /** Frees the images. */
  clear(): void {
    this.#images.clear();
    this.#painted = undefined;
  }

  #updateImages(drawing: RasterDrawing | undefined): void {
    const previous = this.#images;
    const canReuse = drawing && this.#painted && isSameColoring(drawing.coloring, this.#painted.drawing.coloring);
    this.#images = new Map();
    for (const source of new Set(drawing?.quads.map((quad) => quad.source))) {
      if (!drawing || !source.values || !source.hasData) continue;
      const kept = canReuse ? previous.get(source) : undefined;
      this.#images.set(source, kept ?? createTileImage(source.values, source.tile.size, drawing.coloring));
    }
  }
}
