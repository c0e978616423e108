import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import { wrapLongitude } from "../../crs/web-mercator.js";
import { angleBetween, CUBE_FACES, dot, lonLatToVector, type Vector3, vectorToLonLat } from "../../grid/surfaces.js";
import type { Point } from "../../model/grid.js";
import type { MapPoint } from "../../worker/reader-service.js";
import { computeBoundingCap, type Tile } from "../../worker/tiles/tile.js";
import { type Camera, clampCamera, type ScreenSize, WORLD_PIXELS } from "./camera.js";
import type { MapViewport } from "./map-viewport.js";
import { chooseTiling } from "./tiling.js";

/** A viewport of the globe in the orthographic projection, with north up. Its tiles lie on the six faces of a cube. */
export class GlobeViewport implements MapViewport {
  readonly surface = "globe";
  readonly camera: Camera;
  readonly size: ScreenSize;
  /** The globe's radius on the screen, in CSS pixels. */
  readonly radius: number;
  /** The unit vectors of view space: to the right, up, and toward the viewer. */
  readonly #viewAxes: readonly Vector3[];

  constructor(camera: Camera, size: ScreenSize) {
    const { zoom, lat, lon } = camera;
    this.camera = camera;
    this.size = size;
    this.radius = (WORLD_PIXELS * 2 ** zoom) / (2 * Math.PI);
    this.#viewAxes = [lonLatToVector([lon + 90, 0]), lonLatToVector([lon, lat + 90]), lonLatToVector([lon, lat])];
  }

  /** Returns an Earth-centred vector as its components to the right, up, and toward the viewer. */
  toViewSpace(vector: Vector3): Vector3 {
    const [right, up, towardViewer] = this.#viewAxes;
    return [dot(vector, right), dot(vector, up), dot(vector, towardViewer)];
  }

  /** Descends each face's quadtree, and skips a tile whose bounding cap is behind the globe or off the screen. */
  listTiles(pixelRatio = 1): Tile[] {
    const { surface, size, radius } = this;
    // At its centre, a face of the cube has the resolution of a flat square that is twice the globe's radius wide.
    const tiling = chooseTiling(2 * radius * pixelRatio);
    const visible: { tile: Tile; angleFromCentre: number }[] = [];
    const visit = (z: number, x: number, y: number): void => {
      const tile = { surface, size: tiling.size, z, x, y } as const;
      const { centre, angularRadius: capRadians } = computeBoundingCap(tile);
      const angleFromCentre = angleBetween(centre, this.#viewAxes[2]);
      // These are the least distances of the cap from the screen's centre, in radii of the globe.
      const [minX, minY] = this.toViewSpace(centre).map((part) => Math.abs(part) / Math.hypot(...centre) - capRadians);
      const isBehind = angleFromCentre - capRadians > Math.PI / 2;
      if (isBehind || minX * radius > size.width / 2 || minY * radius > size.height / 2) return;
      if (z === tiling.z) visible.push({ tile, angleFromCentre });
      else for (const child of [0, 1, 2, 3]) visit(z + 1, 2 * x + (child & 1), 2 * y + (child >> 1));
    };
    for (let face = 0; face < CUBE_FACES; face++) visit(0, face, 0);
    return visible.sort((a, b) => a.angleFromCentre - b.angleFromCentre).map(({ tile }) => tile);
  }

  project(point: MapPoint): Point | undefined {
    if (!("lonLat" in point)) return undefined;
    const { size, radius } = this;
    const [right, up, towardViewer] = this.toViewSpace(lonLatToVector(point.lonLat));
    return towardViewer < 0 ? undefined : [size.width / 2 + right * radius, size.height / 2 - up * radius];
  }

  unproject([x, y]: Point): (MapPoint & { lonLat: Point }) | undefined {
    const [right, up] = [(x - this.size.width / 2) / this.radius, (this.size.height / 2 - y) / this.radius];
    const inViewSpace = [right, up, Math.sqrt(1 - right * right - up * up)];
    if (Number.isNaN(inViewSpace[2])) return undefined;
    const getComponent = (axis: number): number =>
      inViewSpace.reduce((sum, part, viewAxis) => sum + part * this.#viewAxes[viewAxis][axis], 0);
    return { lonLat: vectorToLonLat([getComponent(0), getComponent(1), getComponent(2)]) };
  }

  panAndZoom(from: Point, to: Point, zoomDelta: number): Camera {
    const { camera, size, surface } = this;
    const zoomed = new GlobeViewport(clampCamera({ ...camera, zoom: camera.zoom + zoomDelta }, surface), size);
    // After the zoom, this is the arc from `to` to the point that was under `from`, along one axis of the screen.
    const measureDegrees = (axis: number, screenLength: number): number =>
      ((from[axis] - screenLength / 2) / this.radius - (to[axis] - screenLength / 2) / zoomed.radius) *
      DEGREES_PER_RADIAN;
    const [east, north] = [measureDegrees(0, size.width), -measureDegrees(1, size.height)];
    // A degree of longitude shrinks to nothing at a pole, where a sideways drag would spin the globe wildly. So the
    // radius of the parallel has a floor, at which the rim of the view goes by about as fast as the pointer.
    const parallelRadius = Math.max(
      Math.cos(camera.lat / DEGREES_PER_RADIAN),
      Math.min(0.5, size.height / 4 / zoomed.radius),
    );
    return clampCamera(
      { zoom: zoomed.camera.zoom, lat: camera.lat + north, lon: wrapLongitude(camera.lon + east / parallelRadius) },
      surface,
    );
  }
}
