import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import {
  latToMercatorY,
  lonToMercatorX,
  MAX_MERCATOR_LATITUDE,
  mercatorXToLon,
  mercatorYToLat,
  wrapLongitude,
} from "../../crs/web-mercator.js";
import type { MapProjection } from "../../grid/map-projections.js";
import type { Surface } from "../../grid/surfaces.js";
import type { Bounds, Point } from "../../model/grid.js";
import { projectExtent, type Rectangle, sampleBounds } from "../../worker/tiles/tile.js";

/**
 * The zoom and the centre of the map. As in deck.gl, the equator is 512 pixels long at zoom 0. On the native surface,
 * `lat` and `lon` are not a place: they name the point of its square that they would name in Web Mercator.
 */
export interface Camera {
  readonly zoom: number;
  readonly lat: number;
  readonly lon: number;
}

/** A size in CSS pixels. */
export interface ScreenSize {
  readonly width: number;
  readonly height: number;
  /** The pixels that are drawn for each CSS pixel, if they are not the screen's, as in a figure for print. */
  readonly pixelRatio?: number;
}

/** Returns the pixels that are drawn for each CSS pixel. */
export function getPixelRatio({ pixelRatio }: ScreenSize): number {
  return pixelRatio ?? devicePixelRatio;
}

/** The furthest that the map zooms out. */
const MIN_ZOOM = -2;
/** The furthest that the map zooms in. */
export const MAX_ZOOM = 26;
/** The width of the world in CSS pixels at zoom 0. */
export const WORLD_PIXELS = 512;
/** Web Mercator spends much of its height on the polar regions, so a fit to the whole Earth stops at this latitude. */
const GLOBAL_FIT_LATITUDE = 72;
/** Data that spans this many degrees of longitude is taken to go all the way round. */
export const FULL_TURN_DEGREES = 359;
/**
 * In a projection that is not made for the whole Earth, a fit stays this near to the origin, in lengths of the equator.
 * That is a hemisphere in a polar stereographic projection.
 */
const REGIONAL_FIT_RADIUS = 0.32;

/** Returns a value, limited to the range from `min` to `max`. */
export function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(max, value));
}

/** Returns a camera with its zoom and latitude limited to what a surface can show. */
export function clampCamera({ zoom, lat, lon }: Camera, surface: Surface): Camera {
  const maxLat = surface === "mercator" || surface === "native" ? MAX_MERCATOR_LATITUDE : 90;
  return { zoom: clamp(zoom, MIN_ZOOM, MAX_ZOOM), lat: clamp(lat, -maxLat, maxLat), lon };
}

/** Returns a screen's size less a margin on each side. The margins never take more than half of it. */
function subtractMargin(size: ScreenSize, margin: ScreenSize): ScreenSize {
  const shrink = (key: "width" | "height"): number => Math.max(size[key] - 2 * margin[key], size[key] / 2, 1);
  return { width: shrink("width"), height: shrink("height") };
}

/** Returns the camera that centres a rectangle of a flat surface, as large as leaves `margin` free on each side. */
export function fitRectangle({ left, top, right, bottom }: Rectangle, size: ScreenSize, margin: ScreenSize): Camera {
  const { width, height } = subtractMargin(size, margin);
  const zoom = Math.log2(Math.min(width / (right - left), height / (bottom - top)) / WORLD_PIXELS);
  return clampCamera(
    { zoom, lat: mercatorYToLat((top + bottom) / 2), lon: wrapLongitude(mercatorXToLon((left + right) / 2)) },
    "mercator",
  );
}

/**
 * Returns the camera that fits some bounds in Web Mercator. Data that goes all the way round gets no margin at the
 * sides.
 */
export function fitMercator({ west, south, east, north }: Bounds, size: ScreenSize, margin: ScreenSize): Camera {
  const spansAllLongitudes = east - west >= FULL_TURN_DEGREES;
  const isGlobal = spansAllLongitudes && south < -GLOBAL_FIT_LATITUDE && north > GLOBAL_FIT_LATITUDE;
  const [top, bottom] = (isGlobal ? [GLOBAL_FIT_LATITUDE, -GLOBAL_FIT_LATITUDE] : [north, south]).map(latToMercatorY);
  return fitRectangle(
    { left: lonToMercatorX(west), top, right: lonToMercatorX(east), bottom },
    size,
    spansAllLongitudes ? { ...margin, width: 0 } : margin,
  );
}

/** Returns the camera that fits some bounds in a projection, or undefined if it shows no part of them. */
export function fitProjected(
  projection: MapProjection,
  bounds: Bounds & { readonly lattice?: readonly (Point | null)[] },
  size: ScreenSize,
  margin: ScreenSize,
): Camera | undefined {
  const samples = sampleBounds(bounds, projection.meridian);
  const radius = projection.isGlobal ? 0.5 : REGIONAL_FIT_RADIUS / projection.side;
  // The bounds of a projected grid are much larger than the grid. A few of its own places fit it better, unless it is
  // wide enough to bend between them.
  const isCap = bounds.south * bounds.north > 0 && Math.max(-bounds.south, bounds.north) >= 90;
  const isNarrow = bounds.east - bounds.west < 180 || (!projection.isGlobal && isCap);
  const close = isNarrow ? projectExtent(projection, bounds.lattice ?? [], radius) : undefined;
  const rectangle = close?.isWhole
    ? close
    : (projectExtent(projection, samples, radius) ?? projectExtent(projection, samples));
  if (!rectangle) return undefined;
  const { left, top, right, bottom } = rectangle;
  const [lon, lat] = projection.inverse([(left + right) / 2, (top + bottom) / 2]) ?? rectangle.place;
  // A map of the world is too wide to fit beside a panel, so it reaches under it.
  const isWorld = projection.isGlobal && bounds.east - bounds.west >= FULL_TURN_DEGREES;
  const { zoom } = fitRectangle(rectangle, size, isWorld ? { ...margin, width: Math.min(margin.width, 8) } : margin);
  return { zoom: Math.max(MIN_ZOOM, zoom - Math.log2(projection.side)), lat, lon };
}

/** Returns the camera that fits some bounds on the globe. Data round a pole is seen from above that pole. */
export function fitGlobe({ west, south, east, north }: Bounds, size: ScreenSize, margin: ScreenSize): Camera {
  const { width, height } = subtractMargin(size, margin);
  const middleLat = (south + north) / 2;
  const isPolarCap = east - west >= FULL_TURN_DEGREES && south * north > 0;
  // The bounds are widest at the latitude that is nearest to the equator.
  const widestCosine = Math.cos(clamp(0, south, north) / DEGREES_PER_RADIAN);
  const radiusDegrees = isPolarCap
    ? 90 - Math.min(Math.abs(south), Math.abs(north))
    : Math.max(north - south, (east - west) * widestCosine) / 2;
  const globeRadiusPixels = Math.min(width, height) / 2 / Math.sin(Math.min(90, radiusDegrees) / DEGREES_PER_RADIAN);
  const lat = isPolarCap ? 90 * Math.sign(middleLat) : middleLat;
  return clampCamera(
    { zoom: Math.log2((2 * Math.PI * globeRadiusPixels) / WORLD_PIXELS), lat, lon: wrapLongitude((west + east) / 2) },
    "globe",
  );
}
