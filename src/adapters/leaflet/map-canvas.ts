import type { CRS, LatLngBoundsExpression, Map as LeafletMap, Point as LeafletPoint, ZoomAnimEvent } from "leaflet";
import { DomUtil, LatLngBounds } from "#platform/adapters/leaflet/library";
import { RasterLensError } from "../../model/error.js";
import type { Box } from "../../model/grid.js";
import type { RasterDrawing } from "../../render/raster/map-frame.js";
import { sampleBounds } from "../../worker/tiles/tile.js";
import { CanvasPainter } from "../canvas/canvas-painter.js";
import type { PlaneView } from "../canvas/plane-view.js";
import { findMapPlane, type LeafletPlane } from "./map-plane.js";

/** Returns the extent, in projected coordinates, that holds some bounds. */
function projectBounds({ project }: LeafletPlane, expression: LatLngBoundsExpression): Box {
  const bounds = expression instanceof LatLngBounds ? expression : new LatLngBounds(expression);
  const [west, south, east, north] = [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()];
  const points = sampleBounds({ west, south, east, north }, west + 180).map(project);
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]).filter(Number.isFinite));
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

/** A canvas in one of a map's panes, which covers the map's container each time that it is painted. */
export class MapCanvas {
  readonly element = document.createElement("canvas");
  readonly #map: LeafletMap;
  readonly #painter = new CanvasPainter();
  /** The zoom level that it was last painted at, and its top left corner in that level's pixels. */
  #painted: { zoom: number; corner: LeafletPoint } | undefined;

  constructor(map: LeafletMap) {
    this.#map = map;
    // Leaflet's style sheet gives this class the transition of a zoom animation.
    this.element.className = "leaflet-zoom-animated";
    Object.assign(this.element.style, { position: "absolute", left: "0", top: "0", pointerEvents: "none" });
    this.clear();
  }

  /** Returns what the map has in view, or why data cannot be placed on it. */
  describeView(bounds: LatLngBoundsExpression | undefined, isRepeating: boolean): PlaneView | RasterLensError {
    const map = this.#map;
    const mapPlane = findMapPlane(map.options.crs as CRS, map.getCenter());
    if (mapPlane instanceof RasterLensError) return mapPlane;
    const [corner, size, zoom] = [this.#findCorner(), map.getSize(), map.getZoom()];
    const [width, height] = [size.x, size.y].map((pixels) => Math.ceil(pixels * devicePixelRatio));
    const topLeft = mapPlane.fromPixels(corner, zoom);
    const bottomRight = mapPlane.fromPixels(corner.add([width / devicePixelRatio, height / devicePixelRatio]), zoom);
    return {
      plane: mapPlane.plane,
      extent: [topLeft.x, bottomRight.y, bottomRight.x, topLeft.y],
      width,
      height,
      pixelRatio: devicePixelRatio,
      clip: bounds && projectBounds(mapPlane, bounds),
      isRepeating: isRepeating && Boolean(map.options.crs?.wrapLng),
    };
  }

  /** Moves the canvas to the view that the map has now, and paints a drawing on it. */
  paint(drawing: RasterDrawing | undefined, view: PlaneView): void {
    if (!drawing?.quads.length) {
      this.clear();
      return;
    }
    const [{ element }, { width, height, pixelRatio }, corner] = [this, view, this.#findCorner()];
    if (element.width !== width || element.height !== height) Object.assign(element, { width, height });
    Object.assign(element.style, { width: `${width / pixelRatio}px`, height: `${height / pixelRatio}px` });
    DomUtil.setPosition(element, corner.subtract(this.#map.getPixelOrigin()));
    this.#painted = { zoom: this.#map.getZoom(), corner };
    const context = element.getContext("2d") as CanvasRenderingContext2D;
    context.clearRect(0, 0, width, height);
    this.#painter.paint(context, drawing, view);
  }

  /** Sends the picture to where it will be at the end of a zoom animation. The browser animates the way there. */
  animateZoom({ center, zoom }: ZoomAnimEvent): void {
    if (!this.#painted) return;
    const map = this.#map;
    const scale = map.getZoomScale(zoom, this.#painted.zoom);
    const paneOffset = map.layerPointToContainerPoint([0, 0]);
    const pixelOrigin = map.project(center, zoom).subtract(map.getSize().divideBy(2)).add(paneOffset).round();
    DomUtil.setTransform(this.element, this.#painted.corner.multiplyBy(scale).subtract(pixelOrigin), scale);
  }

  /** Empties the canvas, and frees its memory. */
  clear(): void {
    Object.assign(this.element, { width: 0, height: 0 });
    this.#painter.clear();
    this.#painted = undefined;
  }

  /** Returns the container's top left corner in the pixels of the map's zoom level. */
  #findCorner(): LeafletPoint {
    return this.#map.containerPointToLayerPoint([0, 0]).round().add(this.#map.getPixelOrigin());
  }
}
