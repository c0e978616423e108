import { splitFragment } from "../store/address.js";

/** Matches a path or an address that has the extension of a vector format. A zip may hold one too. */
export const VECTOR_NAME = /\.(geojson[ls]?|shp|dbf|gpkg|km[lz]|fgb|[ct]sv)([?#]|$)/i;

/** Returns whether the paths in a zip have a vector file among them, and no raster of a usual format. */
export function holdsOnlyVectors(paths: readonly string[]): boolean {
  const isRaster = (path: string): boolean =>
    /(\.(tiff?|jp2|vrt|nc4?|h5|hdf5|gri?b\d?|zarray|zgroup|pgw|jgw|wld)|zarr\.json)$/i.test(path);
  return paths.some((path) => VECTOR_NAME.test(path)) && !paths.some(isRaster);
}

/** Splits an address from the keys in its fragment. A plus stays a plus, since PROJ strings and compound codes have them. */
export function splitVectorAddress(address: string): ReturnType<typeof splitFragment> {
  const split = splitFragment(address);
  return { address: split.address, keys: splitFragment(address.replaceAll("+", "%2B")).keys };
}
