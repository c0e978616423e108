import { DEGREES_PER_RADIAN } from "../../../crs/definition.js";
import { type Surface, splitSurface } from "../../../grid/surfaces.js";
import { clampCamera } from "../../../render/viewport/camera.js";
import type { Session } from "../../session/session.js";
import { KEYS } from "../../state/keys.js";
import type { ViewState } from "../../state/view-state.js";

/** From further out than this zoom, a change of view fits the camera to the data. */
const MIN_KEPT_ZOOM = 2.5;

/** Returns the levels of zoom by which a view enlarges the ground at a latitude. Only Web Mercator's are many. */
function computeEnlargement(name: string, lat: number): number {
  return name === "mercator" ? -Math.log2(Math.cos(Math.min(85, Math.abs(lat)) / DEGREES_PER_RADIAN)) : 0;
}

/**
 * Returns the keys that show the same place at about the same scale in another view. From far out, and to or from the
 * native view, they fit the camera to the data instead.
 */
export function toViewKeys({ viewport: { surface, camera }, camera: { labels } }: Session, to: string): ViewState {
  const keys = { view: to, meridian: undefined, labels };
  if (surface === "native" || to === "native" || camera.zoom < MIN_KEPT_ZOOM) return { ...keys, map: undefined };
  const zoom =
    camera.zoom + computeEnlargement(splitSurface(surface).name, camera.lat) - computeEnlargement(to, camera.lat);
  return { ...keys, map: KEYS.map.print(clampCamera({ ...camera, zoom }, to as Surface)) };
}

/** Returns the keys that put OpenStreetMap under the data, which takes Web Mercator. */
export function toStreetMapKeys(session: Session): ViewState {
  const { viewport, camera, layers, view } = session;
  const keys =
    viewport.surface === "mercator" ? camera.pinKeys(layers.base, view.map) : toViewKeys(session, "mercator");
  return { ...keys, basemap: "osm", attribution: undefined };
}
