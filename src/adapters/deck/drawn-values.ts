import { latToMercatorY, lonToMercatorX, wrapLongitude } from "../../crs/web-mercator.js";
import type { RasterDrawing } from "../../render/raster/map-frame.js";

/** Returns the value of each plane in the pixel that a drawing in Web Mercator has at a place, if it has a tile there. */
export function findDrawnValues({ quads }: RasterDrawing, [lon, lat]: readonly number[]): number[] | undefined {
  const [x, y] = [lonToMercatorX(wrapLongitude(lon)), latToMercatorY(lat)];
  // Later quads are drawn over earlier ones.
  const { tile, values } =
    quads.findLast(({ rectangle: { left, top, right, bottom } }) => left <= x && x < right && top <= y && y < bottom)
      ?.source ?? {};
  if (!tile || !values) return undefined;
  const { z, size } = tile;
  const [column, row] = [x * 2 ** z - tile.x, y * 2 ** z - tile.y].map((fraction) => Math.floor(fraction * size));
  return Array.from({ length: values.length / size ** 2 }, (_, plane) => values[(plane * size + row) * size + column]);
}
