import { type GeoKeys, parseGeoKeys } from "../../../crs/parse/geo-keys.js";
import { type Affine, centreToCornerAffine } from "../../../grid/affine.js";
import type { ControlPoint } from "../../../grid/control-points.js";
import { reportAsCorrupt } from "../../../model/error.js";
import type { Ifd } from "../ifd/ifd.js";
import type { StatedGeoreference } from "./placement.js";

/** The value of GTRasterTypeGeoKey by which coordinates refer to the centres of cells (GeoTIFF 1.1, "Raster Space"). */
const PIXEL_IS_POINT = 2;
/** A tie point is a column, a row and a height in the raster, and then x, y and z in the CRS. */
const TIE_POINT_LENGTH = 6;

/** Returns the affine transform from a tie point and a pixel scale, or else from the ModelTransformation matrix. */
function parseGeoTransform(ifd: Ifd): Affine | undefined {
  const [scaleX, scaleY] = ifd.getNumbers("ModelPixelScale");
  const tiePoints = ifd.getNumbers("ModelTiepoint");
  if (scaleX && scaleY && tiePoints.length >= TIE_POINT_LENGTH) {
    const [column, row, , x, y] = tiePoints;
    // By the specification a negative y scale means south up, but GDAL treats it as a writer's mistake. We follow GDAL.
    const stepY = -Math.abs(scaleY);
    return [scaleX, 0, x - column * scaleX, 0, stepY, y - row * stepY];
  }
  const matrix = ifd.getNumbers("ModelTransformation");
  return matrix.length === 16 ? [matrix[0], matrix[1], matrix[3], matrix[4], matrix[5], matrix[7]] : undefined;
}

function toControlPoints(tiePoints: readonly number[], cellShift: number): ControlPoint[] {
  return Array.from({ length: Math.floor(tiePoints.length / TIE_POINT_LENGTH) }, (_, index) => {
    const [column, row, , x, y] = tiePoints.slice(index * TIE_POINT_LENGTH, (index + 1) * TIE_POINT_LENGTH);
    return [
      [column + cellShift, row + cellShift],
      [x, y],
    ];
  });
}

/** Returns what an image's GeoTIFF tags say about where it lies. `name` is the file's name in messages. */
export async function readTiffGeoreference(name: string, ifd: Ifd): Promise<StatedGeoreference> {
  const readKeys = (): Promise<GeoKeys> => reportAsCorrupt(name, async () => ifd.parseGeoKeys());
  // Damaged keys are reported when the coordinate system is read.
  const keys = await readKeys().catch(() => undefined);
  const isPixelIsPoint = keys?.GTRasterTypeGeoKey === PIXEL_IS_POINT;
  const transform = parseGeoTransform(ifd);
  const points = toControlPoints(ifd.getNumbers("ModelTiepoint"), isPixelIsPoint ? 0.5 : 0);
  const namesCrs = !keys || keys.GTModelTypeGeoKey || keys.ProjectedCSTypeGeoKey || keys.GeographicTypeGeoKey;
  const rpc = transform || points.length > 0 ? [] : await ifd.readRpcCoefficients();
  return {
    transform: transform && isPixelIsPoint ? centreToCornerAffine(transform) : transform,
    controlPoints: points.length > 0 ? points : undefined,
    // The tag starts with two estimates of the error.
    rpc: rpc.length > 0 ? rpc.slice(2) : undefined,
    namesCrs: Boolean(namesCrs),
    readCrs: async () => parseGeoKeys(await readKeys()),
  };
}
