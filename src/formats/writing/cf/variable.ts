// Names and describes a variable and its coordinates by the CF conventions, as xarray and rioxarray lay them out.
import { toCfGridMapping } from "../../../crs/write/cf-grid-mapping.js";
import type { OutputCrs } from "../../../crs/write/output-crs.js";
import type { Affine } from "../../../grid/affine.js";
import type { JsonObject } from "../../../model/text/json.js";
import { createDateDimensions } from "../cf-time.js";
import { toSafeFileName } from "../file-names.js";
import type { OutputGeoreference } from "../georeference.js";
import { type Subset, type SubsetDimension, toCfFlagAttributes } from "../subset.js";
import { type CoordinateToWrite, createDimensionCoordinate, LON_LAT_ATTRIBUTES } from "./coordinates.js";

/** The name, dimensions and attributes of the variable that is written, and its coordinates. */
export interface CfVariableToWrite {
  readonly name: string;
  readonly dims: readonly SubsetDimension[];
  readonly attributes: JsonObject;
  readonly coordinates: readonly CoordinateToWrite[];
}

/** The grid of one resolution level. `wkt` is that of its coordinate system, if it has one. */
interface OutputLevel {
  readonly shape: readonly number[];
  readonly georeference: OutputGeoreference;
  readonly wkt: string | undefined;
}

/** Returns a function that gives each array a safe name, which is unique even where a disk ignores case. */
function createUniqueNamer(): (wanted: string) => string {
  const taken = new Set<string>();
  return (wanted) => {
    let name = toSafeFileName(wanted);
    for (let count = 2; taken.has(name.toLowerCase()); count++) name = `${toSafeFileName(wanted)}_${count}`;
    taken.add(name.toLowerCase());
    return name;
  };
}

/** Returns a grid mapping variable (CF 5.6), with the `spatial_ref` and `GeoTransform` attributes that GDAL adds. */
function createGridMapping(name: string, crs: OutputCrs, wkt: string, transform?: Affine): CoordinateToWrite {
  const attributes = {
    ...toCfGridMapping(crs),
    crs_wkt: wkt,
    spatial_ref: wkt,
    GeoTransform: transform && formatGeoTransform(transform),
  };
  return { name, dims: [], dataType: "int32", values: Int32Array.of(0), attributes };
}

function formatGeoTransform([a, b, c, d, e, f]: Affine): string {
  return [c, a, b, f, d, e].join(" ");
}

/** Describes one resolution level of a subset. */
export function planCfVariable(subset: Subset, { shape, georeference, wkt }: OutputLevel): CfVariableToWrite {
  const { crs, transform, lonLats } = georeference;
  const claimName = createUniqueNamer();
  const dims = subset.dims.map((dim, axis) => ({ ...dim, name: claimName(dim.name), size: shape[axis] }));
  const name = claimName(subset.name);

  // These coordinates belong to no one dimension, so the variable lists them in its `coordinates` attribute.
  const auxiliaries: CoordinateToWrite[] = [];
  for (const dateDim of createDateDimensions(subset)) {
    // A lone date is a scalar coordinate (CF 5.7), so that the variable keeps its dimensions.
    const date = createDimensionCoordinate(dateDim, georeference);
    if (date && "values" in date) auxiliaries.push({ ...date, name: claimName(date.name), dims: [] });
  }
  if (lonLats) {
    const plane = { dims: dims.slice(-2), dataType: "float64" } as const;
    auxiliaries.push({ ...plane, name: claimName("lon"), values: lonLats.lons, attributes: LON_LAT_ATTRIBUTES.x });
    auxiliaries.push({ ...plane, name: claimName("lat"), values: lonLats.lats, attributes: LON_LAT_ATTRIBUTES.y });
  }
  const gridMapping = crs && wkt ? createGridMapping(claimName("spatial_ref"), crs, wkt, transform) : undefined;
  if (gridMapping) auxiliaries.push(gridMapping);

  const [{ scale, offset }] = subset.scalings;
  const attributes = {
    ...subset.attributes,
    long_name: subset.longName,
    units: subset.units,
    ...((scale !== 1 || offset !== 0) && { scale_factor: scale, add_offset: offset }),
    ...toCfFlagAttributes(subset),
    coordinates: auxiliaries.map((coordinate) => coordinate.name).join(" ") || undefined,
    grid_mapping: gridMapping?.name,
  };
  const dimensionCoordinates = dims.flatMap((dim) => createDimensionCoordinate(dim, georeference) ?? []);
  return { name, dims, attributes, coordinates: [...dimensionCoordinates, ...auxiliaries] };
}
