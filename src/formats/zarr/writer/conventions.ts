// The attributes that georeference a Zarr array: GDAL's `_CRS`, and the GeoZarr conventions.
import type { OutputCrs } from "../../../crs/write/output-crs.js";
import type { Affine } from "../../../grid/affine.js";
import type { JsonObject } from "../../../model/text/json.js";

/** The identifier of each GeoZarr convention, by the name with which its attributes start. */
const CONVENTION_UUIDS = {
  multiscales: "d35379db-88df-4056-af3a-620245f8e347",
  "proj:": "f17cb550-5864-4468-aeb7-f3180cfb622f",
  "spatial:": "689b58e2-cf7b-45e0-9fff-9cfc0883d6b4",
};

/** Adds `zarr_conventions`, which lists the GeoZarr conventions that the attributes use, if they use any. */
export function withConventions(attributes: JsonObject): JsonObject {
  const keys = Object.keys(attributes);
  const used = Object.entries(CONVENTION_UUIDS).filter(([name]) => keys.some((key) => key.startsWith(name)));
  if (used.length === 0) return attributes;
  return { ...attributes, zarr_conventions: used.map(([name, uuid]) => ({ uuid, name })) };
}

/** Returns GeoZarr's `proj:` attribute for a coordinate system: its code if it has one, and otherwise its WKT. */
export function createProjAttributes({ id }: OutputCrs, wkt: string): JsonObject {
  return id ? { "proj:code": `${id.authority}:${id.code}` } : { "proj:wkt2": wkt };
}

/** Returns the `_CRS` attribute that GDAL reads (OGC 21-032, section 5.2), and GeoZarr's `proj:` attribute. */
export function createCrsAttributes(crs: OutputCrs, wkt: string): JsonObject {
  const { id } = crs;
  const url = id?.authority === "EPSG" ? `http://www.opengis.net/def/crs/EPSG/0/${id.code}` : undefined;
  return { _CRS: { url, wkt }, ...createProjAttributes(crs, wkt) };
}

/**
 * Returns GeoZarr's `spatial:` attributes for an array whose `shape` ends in y and x. They need an affine transform.
 */
export function createSpatialAttributes(transform: Affine | undefined, shape: readonly number[]): JsonObject {
  if (!transform) return {};
  const [a, b, c, d, e, f] = transform;
  const [height, width] = shape.slice(-2);
  // These are the extremes of one coordinate over the four corners, so they hold for a rotated grid too.
  const findExtent = (origin: number, alongRow: number, alongColumn: number): number[] => [
    origin + Math.min(0, alongRow) + Math.min(0, alongColumn),
    origin + Math.max(0, alongRow) + Math.max(0, alongColumn),
  ];
  const [left, right] = findExtent(c, a * width, b * height);
  const [bottom, top] = findExtent(f, d * width, e * height);
  return {
    "spatial:transform": transform,
    "spatial:shape": [height, width],
    "spatial:bbox": [left, bottom, right, top],
    "spatial:registration": "pixel",
  };
}
