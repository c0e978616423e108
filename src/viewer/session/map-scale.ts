import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import { latToMercatorY } from "../../crs/web-mercator.js";
import {
  angleBetween,
  fromNativeSquare,
  getNativeSquareSide,
  isProjected,
  lonLatToVector,
  type Vector3,
} from "../../grid/surfaces.js";
import { EARTH_RADIUS } from "../../model/grid.js";
import { WORLD_PIXELS } from "../../render/viewport/camera.js";
import type { MapViewport } from "../../render/viewport/map-viewport.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";

/** The radius in metres of Web Mercator's sphere, which is the equatorial radius of WGS 84. */
const MERCATOR_RADIUS = 6_378_137;
const MAX_BAR_PIXELS = 100;
const METRES_PER_UNIT = new Map<unknown, number>(Object.entries({ m: 1, km: 1000, ft: 0.3048 }));

/**
 * Returns the ground distance that one pixel spans from west to east at the centre of the view, or undefined if the
 * data's coordinates have no known unit.
 */
function computeMetresPerPixel(viewport: MapViewport, info: VariableInfo | undefined): number | undefined {
  const { surface, camera, size } = viewport;
  const pixels = WORLD_PIXELS * 2 ** camera.zoom;
  if (isProjected(surface)) {
    const findPlace = (offset: number): Vector3 | undefined => {
      const point = viewport.unproject([size.width / 2 + offset, size.height / 2]);
      return point && "lonLat" in point ? lonLatToVector(point.lonLat) : undefined;
    };
    // At the edge of the map, only one of the centre's neighbours is on it.
    const [centre, beside] = [findPlace(0), findPlace(1) ?? findPlace(-1)];
    return centre && beside ? angleBetween(centre, beside) * MERCATOR_RADIUS : (2 * Math.PI * EARTH_RADIUS) / pixels;
  }
  if (surface === "globe") return (2 * Math.PI * EARTH_RADIUS) / pixels;
  if (surface === "mercator")
    return (2 * Math.PI * MERCATOR_RADIUS * Math.cos(camera.lat / DEGREES_PER_RADIAN)) / pixels;
  if (!info) return undefined;
  const lat = Math.min(89, Math.abs(fromNativeSquare(info.box, [0.5, latToMercatorY(camera.lat)])[1]));
  const metres =
    info.unit === "°"
      ? (info.radius / DEGREES_PER_RADIAN) * Math.cos(lat / DEGREES_PER_RADIAN)
      : METRES_PER_UNIT.get(info.unit);
  return metres && (metres * getNativeSquareSide(info.box)) / pixels;
}

/** Returns the zoom at which Web Mercator, at the equator, has the same scale as a viewport. */
export function computeMercatorZoom(viewport: MapViewport, info: VariableInfo | undefined): number {
  if (viewport.surface !== "native" || !info) return viewport.camera.zoom;
  // If the coordinates have no known unit, the data's extent in latitude gives an estimate of its size.
  const estimatedMetres =
    (2 * (info.footprint.north - info.footprint.south) * EARTH_RADIUS) /
    DEGREES_PER_RADIAN /
    (WORLD_PIXELS * 2 ** viewport.camera.zoom);
  return Math.log2(
    (2 * Math.PI * EARTH_RADIUS) / WORLD_PIXELS / (computeMetresPerPixel(viewport, info) ?? estimatedMetres),
  );
}

/**
 * Returns a scale bar of a round length, at most 100 pixels long: in metres, or else in the data's own units or cells.
 */
export function computeScaleBar(
  viewport: MapViewport,
  info: VariableInfo | undefined,
): { pixels: number; text: string } {
  const metres = computeMetresPerPixel(viewport, info);
  const perPixel =
    metres ?? getNativeSquareSide(info?.box ?? [0, 0, 1, 1]) / (WORLD_PIXELS * 2 ** viewport.camera.zoom);
  const power = 10 ** Math.floor(Math.log10(perPixel * MAX_BAR_PIXELS));
  const length = power * ([5, 2].find((digit) => digit * power <= perPixel * MAX_BAR_PIXELS) ?? 1);
  const [amount, unit] =
    metres === undefined ? [length, info?.unit ?? "cells"] : length >= 1000 ? [length / 1000, "km"] : [length, "m"];
  return {
    pixels: length / perPixel,
    text: `${Number(amount.toPrecision(1)).toLocaleString("en", { maximumFractionDigits: 9 })} ${unit}`,
  };
}
