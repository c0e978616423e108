// What the name or the media type of a file says about its format. That only chooses among the files of a zip, a folder
// or a catalog. A file is always opened as the format that its content shows.

import type { FormatDefinition } from "./format-definition.js";
import { gribFormat } from "./grib/format.js";
import { hdf5Format } from "./hdf5/format.js";
import { icechunkFormat } from "./icechunk/format.js";
import { jpeg2000Format } from "./jpeg2000/format.js";
import { netcdfFormat } from "./netcdf/format.js";
import { tiffFormat } from "./tiff/format.js";
import { zarrFormat } from "./zarr/format.js";

/** The formats of rasters, each with its media type in a STAC catalog. Most zip and JSON files hold no raster. */
export const RASTER_MEDIA_TYPES: ReadonlyMap<FormatDefinition, string> = new Map([
  [tiffFormat, "image/tiff; application=geotiff"],
  [zarrFormat, "application/vnd.zarr"],
  [icechunkFormat, "application/vnd.zarr+icechunk"],
  [netcdfFormat, "application/netcdf"],
  [hdf5Format, "application/x-hdf5"],
  [gribFormat, "application/wmo-grib2"],
  [jpeg2000Format, "image/jp2"],
]);

/** Returns the format of rasters that a path's extension stands for, if it stands for one. */
export function findRasterFormatByPath(path: string): FormatDefinition | undefined {
  const extension = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? "";
  return [...RASTER_MEDIA_TYPES.keys()].find(({ extensions }) => extensions?.includes(extension));
}

/** Returns the format of rasters that a media type names. Catalogs spell those in many ways, as in `x-netcdf4`. */
export function findRasterFormatByMediaType(mediaType: string): FormatDefinition | undefined {
  const given = mediaType.toLowerCase();
  return [...RASTER_MEDIA_TYPES].find(
    ([{ name }, usual]) => given.includes(name.toLowerCase()) || given.startsWith(usual),
  )?.[0];
}
