// Describes the projection of each kind of GRIB grid as a CF grid mapping (CF conventions, Appendix F).
import { RasterLensError } from "../../../model/error.js";
import type { JsonObject } from "../../../model/text/json.js";
import type { GribGrid } from "./grid.js";

type GridKeys = GribGrid["keys"];

const SOUTH_POLE_ON_PLANE = 0x80;
/** GRIB1's polar stereographic grids give their spacing at this latitude. */
const GRIB1_TRUE_LATITUDE = 60;

/** Returns the error for a grid whose values can be read, but not placed. */
export function unplacedGridError(reason: string): RasterLensError {
  return new RasterLensError("unsupported", `The GRIB grid cannot be placed, because ${reason}.`);
}

const wrapLongitude = (lon: number): number => (lon > 180 ? lon - 360 : lon < -180 ? lon + 360 : lon);

function mapCone(name: string, keys: GridKeys): JsonObject {
  const { Latin1InDegrees: first, Latin2InDegrees: second, LaDInDegrees: origin } = keys;
  return {
    grid_mapping_name: name,
    standard_parallel: [first, second],
    longitude_of_central_meridian: wrapLongitude(keys.LoVInDegrees),
    // The first point fixes the grid, so the origin only shifts y. GRIB1 gives none.
    latitude_of_projection_origin: Math.abs(origin) < 90 ? origin : first,
  };
}

function mapRotation(southPoleLon: number, southPoleLat: number): JsonObject {
  return {
    grid_mapping_name: "rotated_latitude_longitude",
    grid_north_pole_longitude: wrapLongitude(southPoleLon - 180),
    grid_north_pole_latitude: -southPoleLat,
  };
}

function mapRotatedGrid(keys: GridKeys): JsonObject {
  // ecCodes and GDAL turn the grid about different axes, so there is no one right place for it.
  if (keys.angleOfRotationInDegrees) throw unplacedGridError("it is turned about its rotated pole");
  return mapRotation(keys.longitudeOfSouthernPoleInDegrees, keys.latitudeOfSouthernPoleInDegrees);
}

function mapMercator(keys: GridKeys): JsonObject {
  if (keys.orientationOfTheGridInDegrees) throw unplacedGridError("its rows are at an angle to the equator");
  return { grid_mapping_name: "mercator", longitude_of_projection_origin: 0, standard_parallel: keys.LaDInDegrees };
}

function mapPolarStereographic(keys: GridKeys): JsonObject {
  const { LaDInDegrees: trueLatitude = GRIB1_TRUE_LATITUDE, projectionCentreFlag } = keys;
  const sign = projectionCentreFlag & SOUTH_POLE_ON_PLANE || trueLatitude < 0 ? -1 : 1;
  return {
    grid_mapping_name: "polar_stereographic",
    straight_vertical_longitude_from_pole: wrapLongitude(keys.LoVInDegrees),
    latitude_of_projection_origin: sign * 90,
    standard_parallel: sign * Math.abs(trueLatitude),
  };
}

const mappersByType: Record<string, ((keys: GridKeys) => JsonObject) | undefined> = {
  rotated_ll: mapRotatedGrid,
  rotated_gg: mapRotatedGrid,
  ncep_32769: (keys) => mapRotation(keys.longitudeOfCentreInDegrees, keys.latitudeOfCentreInDegrees - 90),
  mercator: mapMercator,
  polar_stereographic: mapPolarStereographic,
  lambert: (keys) => mapCone("lambert_conformal_conic", keys),
  albers: (keys) => mapCone("albers_conical_equal_area", keys),
  lambert_azimuthal_equal_area: (keys) => ({
    grid_mapping_name: "lambert_azimuthal_equal_area",
    longitude_of_projection_origin: wrapLongitude(keys.centralLongitudeInDegrees),
    latitude_of_projection_origin: keys.standardParallelInDegrees,
  }),
  transverse_mercator: (keys) => ({
    grid_mapping_name: "transverse_mercator",
    longitude_of_central_meridian: wrapLongitude(keys.longitudeOfReferencePointInDegrees),
    latitude_of_projection_origin: keys.latitudeOfReferencePointInDegrees,
    // The factor is a 32-bit float, which cannot hold UTM's 0.9996 exactly.
    scale_factor_at_central_meridian: Number(keys.scaleFactorAtReferencePoint.toPrecision(7)),
    false_easting: keys.XRInMetres,
    false_northing: keys.YRInMetres,
  }),
};

/** Returns the CF grid mapping of a grid, or undefined for one in true longitudes and latitudes. */
export function createGridMapping({ type, keys, earthAxes }: GribGrid): JsonObject | undefined {
  const mapping = mappersByType[type]?.(keys);
  if (!mapping) return undefined;
  const parameters = Object.values(mapping).flat();
  if (!parameters.every((value) => typeof value === "string" || Number.isFinite(value))) {
    throw unplacedGridError("a parameter of its projection is missing");
  }
  // A rotation turns angles into angles, whatever the shape of the Earth.
  if (mapping.grid_mapping_name === "rotated_latitude_longitude") return mapping;
  if (!earthAxes) throw unplacedGridError("the message gives no known shape for the Earth");
  const [major, minor] = earthAxes;
  return {
    ...mapping,
    ...(major === minor ? { earth_radius: major } : { semi_major_axis: major, semi_minor_axis: minor }),
  };
}
