import { getForViewAndSize, getHeight, getWidth } from "ol/extent.js";
import type Layer from "ol/layer/Layer.js";
import type { FrameState } from "ol/Map.js";
import { fromUserExtent } from "ol/proj.js";
import CanvasLayerRenderer from "ol/renderer/canvas/Layer.js";
import { apply as applyTransform } from "ol/transform.js";
import ViewHint from "ol/ViewHint.js";
import { RasterLensError } from "../../model/error.js";
import type { Box } from "../../model/grid.js";
import { CanvasPainter } from "../canvas/canvas-painter.js";
import type { HostPlane } from "../canvas/host-plane.js";
import { chooseExactTiling, findTilesInView, type PlaneView, type Tiling } from "../canvas/plane-view.js";
import type { LayerController } from "../core/layer-controller.js";
import { RotatedPainter } from "./rotated-painter.js";
import { findViewPlane } from "./view-plane.js";

const toBox = ([left, bottom, right, top]: readonly number[]): Box => [left, bottom, right, top];

/** Returns a frame as it would be with north up, for which the base class makes a canvas that is not rotated. */
function removeRotation(frameState: FrameState): FrameState {
  const { viewState, size } = frameState;
  const extent = getForViewAndSize(viewState.center, viewState.resolution, 0, size);
  return { ...frameState, extent, viewState: { ...viewState, rotation: 0 } };
}

/**
 * Draws a layer as OpenLayers' own canvas layers draw. Its base class shares a canvas with the neighbouring layers,
 * and fires `prerender` and `postrender`.
 */
export class RasterLensRenderer extends CanvasLayerRenderer<Layer> {
  readonly #controller: LayerController;
  readonly #painter = new CanvasPainter();
  readonly #rotatedPainter = new RotatedPainter(this.#painter);
  #plane: HostPlane | undefined;
  #tiling: Tiling | undefined;

  constructor(layer: Layer, controller: LayerController) {
    super(layer);
    this.#controller = controller;
  }

  override prepareFrame({ viewState }: FrameState): boolean {
    const plane = findViewPlane(viewState.projection);
    if (plane instanceof RasterLensError || plane instanceof Promise) {
      this.hide();
      if (plane instanceof RasterLensError) this.#controller.setView(plane);
      else void plane.then(() => this.getLayer()?.changed());
      this.ready = plane instanceof RasterLensError;
      return false;
    }
    if (plane !== this.#plane) this.#tiling = undefined;
    this.#plane = plane;
    return true;
  }

  override renderFrame(frameState: FrameState, target: HTMLElement | null): HTMLElement {
    const [controller, { viewHints, viewState, layerStatesArray, layerIndex }] = [this.#controller, frameState];
    this.prepareContainer(removeRotation(frameState), target as HTMLElement);
    const view = this.#describeView(frameState);
    const isMoving = viewHints[ViewHint.ANIMATING] > 0 || viewHints[ViewHint.INTERACTING] > 0;
    this.#tiling = chooseExactTiling(view, isMoving ? this.#tiling : undefined);
    controller.setView(findTilesInView(view, this.#tiling));

    // With decluttering, this context records the calls, and plays them after those of the layers below.
    const context = this.getRenderContext(frameState) as CanvasRenderingContext2D;
    this.preRender(context, frameState);
    const [{ rotation }, { opacity }] = [viewState, layerStatesArray[layerIndex]];
    if (rotation === 0) {
      this.#rotatedPainter.clear();
      this.#painter.paint(context, controller.drawing, view, opacity);
    } else {
      const { width, height } = (this.context as CanvasRenderingContext2D).canvas;
      const placement = { tiling: this.#tiling, rotation, centre: [width / 2, height / 2] as const, opacity };
      this.#rotatedPainter.paint(context, controller.drawing, view, placement);
    }
    this.postRender(context, frameState);
    // The map's `rendercomplete` and `loadend` wait for this.
    this.ready = controller.isComplete || controller.error !== undefined;
    if (!isMoving) controller.reportDrawn(`${view.plane.surface} ${view.extent} ${view.width} ${rotation}`);
    return this.container as HTMLElement;
  }

  override getData(pixel: number[]): Float32Array | null {
    if (!this.frameState) return null;
    const [x, y] = applyTransform(this.frameState.pixelToCoordinateTransform, [...pixel]);
    return this.#painter.findValues([x, y]);
  }

  /** Stops reading tiles, and frees their images, for as long as the layer is not drawn. */
  hide(): void {
    this.#painter.clear();
    this.#rotatedPainter.clear();
    this.#controller.setView(undefined);
    this.ready = true;
  }

  /** The view is the frame's extent, rounded to whole pixels about its centre. */
  #describeView({ viewState, extent, pixelRatio, layerStatesArray, layerIndex }: FrameState): PlaneView {
    const { canvas } = this.context as CanvasRenderingContext2D;
    const toPixels = (side: number): number => Math.ceil((side * pixelRatio) / viewState.resolution);
    const [width, height] = viewState.rotation
      ? [getWidth, getHeight].map((measure) => toPixels(measure(extent as number[])))
      : [canvas.width, canvas.height];
    const [x, y] = viewState.center;
    const [halfWidth, halfHeight] = [width, height].map((pixels) => (pixels * viewState.resolution) / pixelRatio / 2);
    const { extent: clip } = layerStatesArray[layerIndex];
    return {
      plane: this.#plane as HostPlane,
      extent: [x - halfWidth, y - halfHeight, x + halfWidth, y + halfHeight],
      width,
      height,
      pixelRatio,
      clip: clip && toBox(fromUserExtent(clip, viewState.projection)),
      isRepeating: this.getLayer().get("wrapX") !== false,
    };
  }
}
