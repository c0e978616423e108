import type { CRS, LatLng, Point as LeafletPoint, Projection as LeafletProjection, Transformation } from "leaflet";
import { latToMercatorY, lonToMercatorX } from "../../crs/web-mercator.js";
import { RasterLensError } from "../../model/error.js";
import type { Box, Point } from "../../model/grid.js";
import { createHostPlane, type HostPlane, LON_LAT_PLANE, WEB_MERCATOR_PLANE } from "../canvas/host-plane.js";

/** The members that Leaflet's own CRSs and those of Proj4Leaflet have, although Leaflet's types leave them out. */
interface ProjectedLeafletCrs extends CRS {
  readonly projection?: LeafletProjection;
  readonly transformation?: Transformation;
  /** The radius of the Earth. `CRS.Simple` has none. */
  readonly R?: number;
}

/** The plane of a map's CRS, and the way to it from Leaflet's pixels. */
export interface LeafletPlane {
  readonly plane: HostPlane;
  /** Converts pixels at a zoom level, as `map.project` gives them, to projected coordinates. */
  fromPixels(pixels: LeafletPoint, zoom: number): LeafletPoint;
  /** Converts longitude and latitude to projected coordinates, or to NaN where the projection has none. */
  project(lonLat: Point): Point;
}

/** One of these places is in China, where some plugins shift Web Mercator and keep its code. */
const SAMPLE_PLACES: readonly Point[] = [
  [116, 40],
  [-70, -50],
  [10, 75],
];

const planes = new WeakMap<CRS, LeafletPlane | RasterLensError>();

/** Returns the plane of Web Mercator or of longitude and latitude, if a projection is one of those. */
function findBuiltInPlane(project: LeafletPlane["project"]): HostPlane | undefined {
  const matches = ({ side }: HostPlane, toFractionY: (lat: number) => number): boolean =>
    SAMPLE_PLACES.every(([lon, lat]) => {
      const [x, y] = project([lon, lat]);
      return Math.hypot(0.5 + x / side - lonToMercatorX(lon), 0.5 - y / side - toFractionY(lat)) < 1e-12;
    });
  if (matches(WEB_MERCATOR_PLANE, latToMercatorY)) return WEB_MERCATOR_PLANE;
  return matches(LON_LAT_PLANE, (lat) => 0.5 - lat / 360) ? LON_LAT_PLANE : undefined;
}

/** Returns the extent of one world, if a projection is cylindrical. A polar CRS often inherits `wrapLng` all the same. */
function findWorld({ wrapLng }: CRS, project: LeafletPlane["project"]): Box | undefined {
  if (!wrapLng) return undefined;
  const [[left], [right]] = wrapLng.map((lon) => project([lon, 0]));
  const [, top] = project([wrapLng[1], 89.9]);
  const isCylindrical = left < right && Math.abs(project([wrapLng[1], 60])[0] - right) < 1e-9 * (right - left);
  return isCylindrical ? [left, -top, right, top] : undefined;
}

function createMapPlane(crs: ProjectedLeafletCrs, centre: LatLng): LeafletPlane | RasterLensError {
  const { projection, transformation, code = "" } = crs;
  const refuse = (reason: string): RasterLensError =>
    new RasterLensError("unsupported", `The map's CRS ${reason}. Use one of Leaflet's EPSG CRSs, or Proj4Leaflet.`);
  if (!projection || !transformation || !(code || crs.R)) return refuse("is not tied to the Earth");

  const fromPixels: LeafletPlane["fromPixels"] = (pixels, zoom) => transformation.untransform(pixels, crs.scale(zoom));
  const project: LeafletPlane["project"] = ([lng, lat]) => {
    try {
      const { x, y } = projection.project({ lng, lat });
      return [x, y];
    } catch {
      return [Number.NaN, Number.NaN];
    }
  };
  const pixel = crs.latLngToPoint(centre, 0);
  const [here, beside] = [fromPixels(pixel, 0), fromPixels(pixel.add([1, 1]), 0)];
  const isUpright = beside.x > here.x && beside.y < here.y;
  if (!isUpright || here.distanceTo(projection.project(centre)) > 1e-9 * beside.distanceTo(here) + 1e-6)
    return refuse("mirrors, turns or shifts its projected coordinates");

  const builtIn = findBuiltInPlane(project);
  if (builtIn) return { plane: builtIn, fromPixels, project };
  const inverse = ([x, y]: Point): Point => {
    const { lng, lat } = projection.unproject(Object.assign(here.clone(), { x, y }));
    return [lng, lat];
  };
  // Leaflet knows no units. A tenth of a degree of latitude is many units of any length.
  const [x, y] = project([centre.lng, centre.lat + (centre.lat > 0 ? -0.1 : 0.1)]);
  const isInDegrees = Math.hypot(x - here.x, y - here.y) < 1;
  const plane = createHostPlane({ code, forward: project, inverse, isInDegrees, world: findWorld(crs, project) });
  return { plane, fromPixels, project };
}

/** Returns the plane of a map's CRS, or why data cannot be placed in it. `centre` is any place on the map. */
export function findMapPlane(crs: CRS, centre: LatLng): LeafletPlane | RasterLensError {
  const plane = planes.get(crs) ?? createMapPlane(crs, centre);
  planes.set(crs, plane);
  return plane;
}
