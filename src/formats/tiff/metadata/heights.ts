import type { GeoKeys } from "../../../crs/parse/geo-keys.js";
import type { MetadataItem } from "../ifd/gdal-metadata.js";
import type { Ifd } from "../ifd/ifd.js";

/** GeoTIFF names WGS 84 with ellipsoidal heights in the key of the vertical CRS. It is not a compound CRS. */
const WGS84_3D = 4979;

function hasVerticalCrs(ifd: Ifd): boolean {
  let keys: GeoKeys;
  try {
    keys = ifd.parseGeoKeys();
  } catch {
    // Damaged keys are reported when the coordinate system is read.
    return false;
  }
  const { VerticalCSTypeGeoKey: code, VerticalDatumGeoKey: datum, VerticalUnitsGeoKey: units } = keys;
  return code !== WGS84_3D && Boolean(code || datum || units);
}

/**
 * Returns the scale and offset of an elevation model with a compound CRS, as items of GDAL's metadata. It keeps them in
 * the Z terms of ModelPixelScale and ModelTiepoint (GeoTIFF 1.1, "Raster to Model Coordinate Transformation").
 */
export function parseHeightScaling(ifd: Ifd, notices: string[]): MetadataItem[] {
  const [, , scale] = ifd.getNumbers("ModelPixelScale");
  const [, , storedHeight, , , height] = ifd.getNumbers("ModelTiepoint");
  const [bands = 1] = ifd.getNumbers("SamplesPerPixel");
  if (bands !== 1 || !scale || height === undefined || !hasVerticalCrs(ifd)) return [];
  const offset = height - storedHeight * scale;
  const [, , minorRevision] = ifd.getNumbers("GeoKeyDirectory");
  if (minorRevision > 0) {
    return Object.entries({ SCALE: scale, OFFSET: offset }).map(([name, value]) => ({
      name,
      band: 0,
      text: `${value}`,
    }));
  }
  if (scale !== 1 || offset !== 0) {
    const terms = `This file gives its heights a scale of ${scale} and an offset of ${offset}.`;
    notices.push(`${terms} As in GDAL, they are not applied, because the file is in GeoTIFF 1.0.`);
  }
  return [];
}
