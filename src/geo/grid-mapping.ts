import { type JsonObject, listOf, numberOf, textOf } from "../model/json.js";
import { type CrsDefinition, semiMinorAxis, WGS84_DATUM } from "./crs-definition.js";
import { fromDescription } from "./described-crs.js";
import { type Parameters, parameterNamed } from "./projection-methods.js";

/**
 * From the bare parameters of a CF grid mapping. CF gives false eastings and northings in the unit of the
 * coordinates, which is `metresPerUnit` metres.
 */
export function fromGridMapping(attributes: JsonObject, metresPerUnit: number): Promise<CrsDefinition> {
  const name = String(attributes.grid_mapping_name);
  const parameters: Parameters = {};
  for (const [attribute, value] of Object.entries(attributes)) {
    const key = parameterNamed(attribute)?.key;
    if (!key) continue;
    const [first, second] = listOf(value).map(numberOf);
    parameters[key] = first !== undefined && (key === "x0" || key === "y0") ? first * metresPerUnit : first;
    if (key === "lat1") parameters.lat2 = second;
  }
  const a = numberOf(attributes.earth_radius ?? attributes.semi_major_axis);
  const b = numberOf(attributes.semi_minor_axis) ?? (a && semiMinorAxis(a, numberOf(attributes.inverse_flattening)));
  const sweep = textOf(attributes.sweep_angle_axis) ?? (attributes.fixed_angle_axis === "y" ? "x" : "y");
  const method = name === "geostationary" ? `Geostationary Satellite (Sweep ${sweep})` : name;
  const toWgs84 = listOf(attributes.towgs84).map(Number);
  return fromDescription({
    name,
    datumName: textOf(attributes.horizontal_datum_name) ?? "",
    a: a ?? WGS84_DATUM.a,
    b: b ?? WGS84_DATUM.b,
    meridian: numberOf(attributes.longitude_of_prime_meridian) ?? 0,
    toWgs84: toWgs84.length > 0 ? toWgs84 : undefined,
    method: name === "latitude_longitude" ? undefined : method,
    parameters,
    unit: 1,
    directions: [],
  });
}
