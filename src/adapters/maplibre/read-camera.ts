import type { CustomRenderMethodInput, Map as MapLibreMap } from "maplibre-gl";
import { lonToMercatorX } from "../../crs/web-mercator.js";
import { RasterLensError } from "../../model/error.js";
import type { Tile } from "../../worker/tiles/tile.js";
import { listWorldCopies } from "../perspective/covering-tiles.js";
import type { ClipMatrix, HostGlobe, PerspectiveCamera } from "../perspective/perspective-camera.js";

const KNOWN_PROJECTIONS = ["mercator", "globe", "vertical-perspective"];

/** What `render` is given after the context. In MapLibre 4, which has no globe, it is only a matrix. */
export type RenderInput = CustomRenderMethodInput | ClipMatrix;

function readMatrices(map: MapLibreMap, input: RenderInput): { flatMatrix: ClipMatrix; globe?: HostGlobe } {
  if (!("defaultProjectionData" in input)) return { flatMatrix: input };
  const { mainMatrix, fallbackMatrix, clippingPlane, projectionTransition } = input.defaultProjectionData;
  if (projectionTransition === 0) return { flatMatrix: mainMatrix };
  // MapLibre 5 tells a custom layer that the transition is 1 all the way through it, and rounds `mainMatrix` to 32 bits.
  const transition = Math.min(projectionTransition, map.style.projection?.transitionState ?? 1);
  const globe = { matrix: input.modelViewProjectionMatrix, horizon: clippingPlane, transition };
  return { flatMatrix: fallbackMatrix, globe };
}

/** Returns the camera of the frame that MapLibre is drawing. */
export function readCamera(map: MapLibreMap, input: RenderInput): PerspectiveCamera {
  const [canvas, pixelRatio] = [map.getCanvas(), readPixelRatio(map)];
  const centreX = lonToMercatorX(map.getCenter().lng);
  const copies = map.getRenderWorldCopies() ? listWorldCopies(centreX) : [0];
  const size = { width: canvas.width / pixelRatio, height: canvas.height / pixelRatio };
  return { size, centreX, copies, ...readMatrices(map, input) };
}

/** Returns the canvas's pixels for each CSS pixel, which is less than the map's own ratio if the canvas is at its limit. */
export function readPixelRatio(map: MapLibreMap): number {
  const { width, style } = map.getCanvas();
  return width / Number.parseFloat(style.width) || 1;
}

/** Returns an error if the map is in a projection that a page has added to MapLibre. */
export function findProjectionError(map: MapLibreMap): RasterLensError | undefined {
  const type: unknown = map.getProjection?.()?.type;
  if (typeof type !== "string" || KNOWN_PROJECTIONS.includes(type)) return undefined;
  return new RasterLensError(
    "unsupported",
    `RasterLensLayer draws in Web Mercator and on the globe, but not in ${type}.`,
  );
}

/** Lists the tiles that cover the terrain in view. Only MapLibre knows how high that is, so it chooses them. */
export function listTerrainTiles(map: MapLibreMap, pixelRatio: number): Tile[] {
  // Rounding the zoom gives tiles that are from 181 to 362 pixels wide.
  const options = { tileSize: 256 / pixelRatio, roundZoom: true, terrain: map.terrain };
  const ids = new Map(map.coveringTiles(options).map(({ canonical }) => [canonical.key, canonical]));
  return [...ids.values()].map(({ z, x, y }) => ({ surface: "mercator", z, x, y, size: 363 }));
}
