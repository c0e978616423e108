import { findMapProjection, type MapProjection } from "../../grid/map-projections.js";
import type { ProjectedSurface } from "../../grid/surfaces.js";
import type { Point } from "../../model/grid.js";
import type { MapPoint } from "../../worker/reader-service.js";
import type { Camera, ScreenSize } from "./camera.js";
import { FlatViewport } from "./flat-viewport.js";

/** A move that would take the centre off the map is halved this many times in search of the edge. */
const EDGE_SEARCH_STEPS = 12;

/** A viewport of a projected surface, whose projection must have loaded. The camera is a place on the map. */
export class ProjectedViewport extends FlatViewport {
  readonly projection: MapProjection;

  constructor(surface: ProjectedSurface, camera: Camera, size: ScreenSize) {
    const projection = findMapProjection(surface) as MapProjection;
    super(surface, camera, size, projection.forward([camera.lon, camera.lat]) ?? [0.5, 0.5], projection.side);
    this.projection = projection;
  }

  override project(point: MapPoint): Point | undefined {
    const fraction = "lonLat" in point ? this.projection.forward(point.lonLat) : undefined;
    return fraction?.every((part) => part >= 0 && part <= 1) ? this.toScreen(fraction) : undefined;
  }

  override unproject(position: Point): MapPoint | undefined {
    const lonLat = this.projection.inverse(this.fromScreen(position));
    return lonLat ? { lonLat } : undefined;
  }

  /** The centre must stay on the map, so it goes as far as it can along each axis, and slides along an edge. */
  protected override centreOn(target: Point, zoom: number): Camera {
    const { projection, camera, size } = this;
    let place = projection.inverse(target);
    let reached = this.fromScreen([size.width / 2, size.height / 2]);
    for (const axis of place ? [] : [0, 1]) {
      for (let step = 0; step < EDGE_SEARCH_STEPS; step++) {
        const next: [number, number] = [...reached];
        next[axis] += (target[axis] - reached[axis]) / 2 ** step;
        const nextPlace = projection.inverse(next);
        if (nextPlace) [place, reached] = [nextPlace, next];
      }
    }
    return { zoom, lon: place?.[0] ?? camera.lon, lat: place?.[1] ?? camera.lat };
  }
}
