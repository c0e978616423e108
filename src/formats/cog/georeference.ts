import { crsOf } from "../../geo/crs.js";
import { fromGeoKeys } from "../../geo/geo-keys.js";
import { type Affine, affineGrid, coarsened, fromCentres } from "../../geo/grids.js";
import { blamingData, RasterLensError } from "../../model/error.js";
import type { Grid } from "../../model/grid.js";
import type { Directory } from "./directory.js";

const PIXEL_IS_POINT = 2;

function transformOf(directory: Directory): Affine | undefined {
  const [scaleX, scaleY] = directory.numbers("ModelPixelScale");
  const tiePoints = directory.numbers("ModelTiepoint");
  if (scaleX && scaleY && tiePoints.length >= 6) {
    const [column, row, , x, y] = tiePoints;
    // GDAL takes a negative scale for a writer's mistake, and keeps north up.
    const down = -Math.abs(scaleY);
    return [scaleX, 0, x - column * scaleX, 0, down, y - row * down];
  }
  const matrix = directory.numbers("ModelTransformation");
  if (matrix.length === 16) return [matrix[0], matrix[1], matrix[3], matrix[4], matrix[5], matrix[7]];
  if (tiePoints.length === 0) return undefined;
  throw new RasterLensError("unsupported", "The file is placed by ground control points, which are not followed.");
}

/** The grid of the image at any size, since overviews cover the same ground. Undefined for a plain picture. */
export async function gridsOf(
  name: string,
  directory: Directory,
): Promise<((width: number, height: number) => Grid) | undefined> {
  const given = transformOf(directory);
  if (!given) return undefined;
  const keys = await blamingData(name, async () => directory.geoKeys());
  const definition = await fromGeoKeys(keys);
  if (!definition) throw new RasterLensError("unsupported", "The file names no coordinate system.");
  const crs = await crsOf(definition);
  const transform = keys.GTRasterTypeGeoKey === PIXEL_IS_POINT ? fromCentres(given) : given;
  const [[fullWidth], [fullHeight]] = [directory.numbers("ImageWidth"), directory.numbers("ImageLength")];
  const gridAt = (width: number, height: number): Grid =>
    affineGrid(crs, coarsened(transform, fullWidth / width, fullHeight / height), width, height);
  // A transform that cannot be used fails here, where the caller is ready for it.
  gridAt(fullWidth, fullHeight);
  return gridAt;
}
