import type Projection from "ol/proj/Projection.js";
import { equivalent, get as getProjection, getTransform, identityTransform } from "ol/proj.js";
import { asRasterLensError, RasterLensError } from "../../model/error.js";
import type { Box } from "../../model/grid.js";
import {
  createHostPlane,
  type HostPlane,
  type HostProjection,
  LON_LAT_PLANE,
  WEB_MERCATOR_PLANE,
} from "../canvas/host-plane.js";

/** A projection's plane, or why there is none. It is a promise while the projection's definition loads. */
export type PlaneState = HostPlane | RasterLensError | Promise<void>;

const planes = new WeakMap<Projection, PlaneState>();

function createPlane(projection: Projection, transforms: Pick<HostProjection, "forward" | "inverse">): HostPlane {
  return createHostPlane({
    ...transforms,
    // These are the forms in which WMS and WMTS services name a code.
    code: projection.getCode().replace(/^(?:urn:|https?:).*\bEPSG\b.*[:/#](\d+)$/i, "EPSG:$1"),
    isInDegrees: projection.getUnits() === "degrees",
    world: projection.canWrapX() ? (projection.getExtent() as unknown as Box) : undefined,
  });
}

/** Returns the transforms that OpenLayers has between WGS 84 and a projection, if it has any. */
function findTransforms(projection: Projection): Pick<HostProjection, "forward" | "inverse"> | undefined {
  const [forward, inverse] = [getTransform("EPSG:4326", projection), getTransform(projection, "EPSG:4326")];
  // Older versions of OpenLayers give the identity for a transform that they lack.
  if (!forward || !inverse || forward === identityTransform) return undefined;
  return { forward: (lonLat) => forward([...lonLat]), inverse: (point) => inverse([...point]) };
}

/** Returns the plane of a projection that the page has named but not defined, as it may for a WMS in a national grid. */
async function loadEpsgPlane(projection: Projection): Promise<HostPlane> {
  const code = projection.getCode();
  const failure = new RasterLensError(
    "unsupported",
    `OpenLayers cannot transform the view's projection, "${code}", to longitude and latitude. Define it with proj4, and call register from ol/proj/proj4.`,
  );
  if (!/\b(EPSG|ESRI)\b/i.test(code)) throw failure;
  const [{ createCrs }, { parseCrs }] = await Promise.all([
    import("../../crs/crs.js"),
    import("../../crs/parse/parse-crs.js"),
  ]);
  const crs = await createCrs(await parseCrs(code).catch(() => Promise.reject(failure)));
  const isSameUnit =
    crs.unit === "°"
      ? (projection.getUnits() ?? "degrees") === "degrees"
      : Math.abs((projection.getMetersPerUnit() ?? crs.definition.unit) / crs.definition.unit - 1) < 1e-4;
  if (!isSameUnit) throw failure;
  return createPlane(projection, crs);
}

/**
 * Returns the plane of a view's projection. The page's own transform comes first, since the map's other layers are
 * placed by it. Only a projection that has none is looked up by its EPSG code.
 */
export function findViewPlane(projection: Projection): PlaneState {
  const known = planes.get(projection);
  // The page may have defined the projection since it was found to be unknown.
  if (known && !(known instanceof RasterLensError && findTransforms(projection))) return known;
  const isSameAs = (code: string): boolean => equivalent(projection, getProjection(code) as Projection);
  if (isSameAs("EPSG:3857")) return WEB_MERCATOR_PLANE;
  if (isSameAs("EPSG:4326")) return LON_LAT_PLANE;
  const transforms = findTransforms(projection);
  const state = transforms
    ? createPlane(projection, transforms)
    : loadEpsgPlane(projection)
        .catch(asRasterLensError)
        .then((loaded) => void planes.set(projection, loaded));
  planes.set(projection, state);
  return state;
}
