import {
  latToMercatorY,
  lonToMercatorX,
  mercatorXToLon,
  mercatorYToLat,
  wrapLongitude,
} from "../../crs/web-mercator.js";
import type { Surface } from "../../grid/surfaces.js";
import type { Point } from "../../model/grid.js";
import type { MapPoint } from "../../worker/reader-service.js";
import type { Rectangle, Tile } from "../../worker/tiles/tile.js";
import { type Camera, clamp, clampCamera, type ScreenSize, WORLD_PIXELS } from "./camera.js";
import type { MapViewport } from "./map-viewport.js";
import { chooseTiling } from "./tiling.js";

/** A viewport of Web Mercator, which repeats to the east and west, or of another flat surface, which does not. */
export class FlatViewport implements MapViewport {
  readonly surface: Surface;
  readonly camera: Camera;
  readonly size: ScreenSize;
  readonly rectangle: Rectangle;
  /** The width of the surface's whole square on the screen, in CSS pixels. */
  readonly worldPixels: number;

  /** The last arguments are the point of the square that the camera names, and the square's side in equators. */
  constructor(
    surface: Surface,
    camera: Camera,
    size: ScreenSize,
    [x, y]: Point = [lonToMercatorX(wrapLongitude(camera.lon)), latToMercatorY(camera.lat)],
    side = 1,
  ) {
    this.surface = surface;
    this.camera = camera;
    this.size = size;
    this.worldPixels = side * WORLD_PIXELS * 2 ** camera.zoom;
    const [halfWidth, halfHeight] = [size.width / this.worldPixels / 2, size.height / this.worldPixels / 2];
    this.rectangle = { left: x - halfWidth, top: y - halfHeight, right: x + halfWidth, bottom: y + halfHeight };
  }

  /** A tile is listed once, however many copies of the world show it. */
  listTiles(pixelRatio = 1, tiling = chooseTiling(this.worldPixels * pixelRatio)): Tile[] {
    const { surface } = this;
    const count = 2 ** tiling.z;
    const { left, top, right, bottom } = this.rectangle;
    const isRepeating = surface === "mercator";
    const firstColumn = Math.max(isRepeating ? -Infinity : 0, Math.floor(left * count));
    const endColumn = Math.min(right * count, isRepeating ? firstColumn + count : count);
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

  /** Returns the screen position of fractions of the square. In Web Mercator it is in the nearest copy of the world. */
  toScreen([x, y]: Point): Point {
    const { left, top, right } = this.rectangle;
    const worldCopy = this.surface === "mercator" ? Math.round((left + right) / 2 - x) : 0;
    return [(x + worldCopy - left) * this.worldPixels, (y - top) * this.worldPixels];
  }

  /** Returns the fractions of the square at a screen position. */
  fromScreen([x, y]: Point): Point {
    return [this.rectangle.left + x / this.worldPixels, this.rectangle.top + y / this.worldPixels];
  }

  project(point: MapPoint): Point | undefined {
    if ("lonLat" in point === (this.surface === "native")) return undefined;
    return this.toScreen(
      "lonLat" in point ? [lonToMercatorX(point.lonLat[0]), latToMercatorY(point.lonLat[1])] : point.nativeFraction,
    );
  }

  unproject(position: Point): MapPoint | undefined {
    const [x, y] = this.fromScreen(position);
    if (this.surface === "native") return { nativeFraction: [x, y] };
    return y < 0 || y > 1 ? undefined : { lonLat: [wrapLongitude(mercatorXToLon(x)), mercatorYToLat(y)] };
  }

  panAndZoom(from: Point, to: Point, zoomDelta: number): Camera {
    const { surface, camera, size } = this;
    const { zoom } = clampCamera({ ...camera, zoom: camera.zoom + zoomDelta }, surface);
    const newWorldPixels = this.worldPixels * 2 ** (zoom - camera.zoom);
    const [x, y] = this.fromScreen(from);
    return this.centreOn(
      [x + (size.width / 2 - to[0]) / newWorldPixels, y + (size.height / 2 - to[1]) / newWorldPixels],
      zoom,
    );
  }

  /** Returns the camera whose centre is at fractions of the square, or as near to them as it may go. */
  protected centreOn([x, y]: Point, zoom: number): Camera {
    // The native surface does not repeat, so its centre must stay short of the edge at which a longitude wraps.
    const lon = mercatorXToLon(this.surface === "native" ? clamp(x, 0.001, 0.999) : x);
    return clampCamera({ zoom, lat: mercatorYToLat(y), lon }, this.surface);
  }
}
