import {
  latToMercatorY,
  lonToMercatorX,
  mercatorXToLon,
  mercatorYToLat,
  wrapLongitude,
} from "../../crs/web-mercator.js";
import type { Point } from "../../model/grid.js";
import type { MapPoint } from "../../worker/reader-service.js";
import type { Rectangle, Tile } from "../../worker/tiles/tile.js";
import { type Camera, clamp, clampCamera, type ScreenSize, WORLD_PIXELS } from "./camera.js";
import type { MapViewport } from "./map-viewport.js";
import { chooseTiling } from "./tiling.js";

/** A viewport of Web Mercator, which repeats to the east and west, or of the native surface, which does not. */
export class FlatViewport implements MapViewport {
  readonly surface: "mercator" | "native";
  readonly camera: Camera;
  readonly size: ScreenSize;
  readonly rectangle: Rectangle;
  /** The width of the surface's whole square on the screen, in CSS pixels. */
  readonly worldPixels: number;

  constructor(surface: "mercator" | "native", camera: Camera, size: ScreenSize) {
    this.surface = surface;
    this.camera = camera;
    this.size = size;
    this.worldPixels = WORLD_PIXELS * 2 ** camera.zoom;
    const [x, y] = [lonToMercatorX(wrapLongitude(camera.lon)), latToMercatorY(camera.lat)];
    const [halfWidth, halfHeight] = [size.width / this.worldPixels / 2, size.height / this.worldPixels / 2];
    this.rectangle = { left: x - halfWidth, top: y - halfHeight, right: x + halfWidth, bottom: y + halfHeight };
  }

  /** A tile is listed once, however many copies of the world show it. */
  listTiles(tiling = chooseTiling(this.worldPixels)): Tile[] {
    const { surface } = this;
    const count = 2 ** tiling.z;
    const { left, top, right, bottom } = this.rectangle;
    const firstColumn = surface === "native" ? Math.max(0, Math.floor(left * count)) : Math.floor(left * count);
    const endColumn = Math.min(right * count, surface === "native" ? count : firstColumn + count);
    const [centreX, centreY] = [((left + right) / 2) * count, ((top + bottom) / 2) * count];
    const visible: { column: number; y: number; distance: number }[] = [];
    for (let y = Math.max(0, Math.floor(top * count)); y < Math.min(count, bottom * count); y++) {
      for (let column = firstColumn; column < endColumn; column++)
        visible.push({ column, y, distance: Math.hypot(column + 0.5 - centreX, y + 0.5 - centreY) });
    }
    return visible
      .sort((a, b) => a.distance - b.distance)
      .map(({ column, y }) => ({ surface, ...tiling, x: ((column % count) + count) % count, y }));
  }

  project(point: MapPoint): Point | undefined {
    const { left, top, right } = this.rectangle;
    if ("lonLat" in point === (this.surface === "native")) return undefined;
    const [x, y] =
      "lonLat" in point ? [lonToMercatorX(point.lonLat[0]), latToMercatorY(point.lonLat[1])] : point.nativeFraction;
    const worldCopy = this.surface === "native" ? 0 : Math.round((left + right) / 2 - x);
    return [(x + worldCopy - left) * this.worldPixels, (y - top) * this.worldPixels];
  }

  unproject([screenX, screenY]: Point): MapPoint | undefined {
    const x = this.rectangle.left + screenX / this.worldPixels;
    const y = this.rectangle.top + screenY / this.worldPixels;
    if (this.surface === "native") return { nativeFraction: [x, y] };
    return y < 0 || y > 1 ? undefined : { lonLat: [wrapLongitude(mercatorXToLon(x)), mercatorYToLat(y)] };
  }

  panAndZoom(from: Point, to: Point, zoomDelta: number): Camera {
    const { surface, camera, size, rectangle } = this;
    const { zoom } = clampCamera({ ...camera, zoom: camera.zoom + zoomDelta }, surface);
    const newWorldPixels = WORLD_PIXELS * 2 ** zoom;
    const x = rectangle.left + from[0] / this.worldPixels + (size.width / 2 - to[0]) / newWorldPixels;
    const y = rectangle.top + from[1] / this.worldPixels + (size.height / 2 - to[1]) / newWorldPixels;
    // The native surface does not repeat, so its centre must stay short of the edge at which a longitude wraps.
    const lon = mercatorXToLon(surface === "native" ? clamp(x, 0.001, 0.999) : x);
    return clampCamera({ zoom, lat: mercatorYToLat(y), lon }, surface);
  }
}
