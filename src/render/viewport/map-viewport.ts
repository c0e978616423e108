import type { Surface } from "../../grid/surfaces.js";
import type { Point } from "../../model/grid.js";
import type { MapPoint } from "../../worker/reader-service.js";
import type { Rectangle, Tile } from "../../worker/tiles/tile.js";
import type { Camera, ScreenSize } from "./camera.js";

/** A surface as a camera sees it on a screen. It never changes. Screen positions are CSS pixels from the top left. */
export interface MapViewport {
  readonly surface: Surface;
  readonly camera: Camera;
  readonly size: ScreenSize;
  /** The part of a flat surface that is in view, as fractions of its square. The globe has none. */
  readonly rectangle?: Rectangle;
  /** Returns the tiles in view, nearest to the centre first, with at least `pixelRatio` pixels to a CSS pixel. */
  listTiles(pixelRatio?: number): Tile[];
  /**
   * Returns the screen position of a point of the map, which may be beyond the screen's edges, or undefined if the view
   * has no place for it. Where the world repeats, it is the copy that is nearest to the centre.
   */
  project(point: MapPoint): Point | undefined;
  /** Returns the point of the map under a screen position, or undefined if that is off the map. */
  unproject(position: Point): MapPoint | undefined;
  /**
   * Returns the camera after zooming by `zoomDelta` levels about the screen position `from`, and dragging that to `to`.
   */
  panAndZoom(from: Point, to: Point, zoomDelta: number): Camera;
}
