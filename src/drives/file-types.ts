import { existsSync } from "node:fs";
import { extname, join } from "node:path";
import { findFormatByExtension, findFormatByMarker } from "../formats/registry.js";

/** Returns a path's extension, in lower case and without its dot. */
export const getExtension = (path: string): string => extname(path).slice(1).toLowerCase();

/** Returns whether a folder is a single dataset, such as a Zarr store, rather than a folder of separate files. */
export function isStoreFolder(folder: string): boolean {
  return findFormatByMarker((name) => existsSync(join(folder, name))) !== undefined;
}

const EXTENSIONS_BY_FORMAT = {
  netCDF: "nc nc4 cdf",
  HDF: "hdf hdf4 hdf5 h4 h5 he5",
  GRIB: "grib grib1 grib2 grb grb2",
  "ERDAS Imagine": "img",
  ECW: "ecw",
  MrSID: "sid",
  NITF: "ntf nitf",
  ENVI: "bil bip bsq",
  "ASCII grid": "asc",
  "Elevation grid": "hgt dem dt0 dt1 dt2 bag",
  Grid: "grd adf sdat rst",
  "GDAL VRT": "vrt",
  Shapefile: "shp",
  GeoPackage: "gpkg",
  GeoJSON: "geojson geojsonl topojson",
  KML: "kml kmz",
  GML: "gml",
  GPX: "gpx",
  FlatGeobuf: "fgb",
  Parquet: "parquet geoparquet",
  "File geodatabase": "gdbtable",
  MapInfo: "tab mif",
  OpenStreetMap: "osm pbf",
  Tiles: "mbtiles pmtiles",
  "Point cloud": "las laz e57",
  CAD: "dxf dwg",
};

/**
 * The names of geospatial formats, by extension. A scan records only the path and size of such a file, unless a
 * built-in format has the same extension and can open it.
 */
export const LISTED_FORMATS = new Map(
  Object.entries(EXTENSIONS_BY_FORMAT).flatMap(([format, extensions]) =>
    extensions.split(" ").map((extension) => [extension, format] as const),
  ),
);

/** Returns whether a scan should look at the files that have an extension. */
export function mayBeGeospatial(extension: string): boolean {
  return findFormatByExtension(extension) !== undefined || LISTED_FORMATS.has(extension);
}
