import { isObject, type JsonObject, listOf, numberOf, objectOf, textOf } from "../model/json.js";
import { type CrsDefinition, degreesIn, semiMinorAxis, unknownCrs } from "./crs-definition.js";
import { boundShift, fromDescription } from "./described-crs.js";
import { type Parameters, parameterNamed } from "./projection-methods.js";

/** Metres or degrees in a unit. The three that PROJJSON names in plain text are metre, degree and unity. */
function factorOf(unit: unknown): number {
  if (!isObject(unit)) return 1;
  const factor = Number(unit.conversion_factor);
  return unit.type === "AngularUnit" ? degreesIn(factor) : factor;
}

function measure(value: unknown): number | undefined {
  return isObject(value) ? Number(value.value) * factorOf(value.unit) : numberOf(value);
}

function codeOf(crs: JsonObject): number | undefined {
  const ids = listOf(crs.id ?? crs.ids).map(objectOf);
  return numberOf(ids.find(({ authority }) => authority === "EPSG" || authority === "ESRI")?.code);
}

export async function fromProjJson(crs: JsonObject, toWgs84?: number[]): Promise<CrsDefinition> {
  if (crs.type === "CompoundCRS") return fromProjJson(objectOf(listOf(crs.components)[0]));
  if (crs.type === "BoundCRS") {
    const { method, parameters } = objectOf(crs.transformation);
    const values = listOf(parameters).map((parameter) => Number(objectOf(parameter).value));
    return fromProjJson(objectOf(crs.source_crs), boundShift(String(objectOf(method).name), values));
  }
  const name = textOf(crs.name) ?? "unnamed";
  const base = isObject(crs.base_crs) ? crs.base_crs : crs;
  const datum = objectOf(base.datum ?? base.datum_ensemble);
  const ellipsoid = objectOf(datum.ellipsoid);
  const conversion = objectOf(crs.conversion);
  const method = textOf(objectOf(conversion.method).name);
  const system = objectOf(crs.coordinate_system);
  const axes = listOf(system.axis).map(objectOf);
  const a = measure(ellipsoid.semi_major_axis ?? ellipsoid.radius);
  if (a === undefined || (!method && (base !== crs || system.subtype === "Cartesian"))) {
    throw unknownCrs(`The coordinate system "${name}"`);
  }
  const parameters: Parameters = {};
  for (const parameter of listOf(conversion.parameters).map(objectOf)) {
    const known = parameterNamed(String(parameter.name));
    if (known) parameters[known.key] = measure(parameter);
  }
  return fromDescription({
    name,
    code: codeOf(crs),
    baseCode: codeOf(base),
    datumName: textOf(datum.name) ?? "",
    a,
    b: measure(ellipsoid.semi_minor_axis) ?? semiMinorAxis(a, numberOf(ellipsoid.inverse_flattening)),
    meridian: measure(objectOf(datum.prime_meridian).longitude) ?? 0,
    toWgs84,
    method,
    parameters,
    unit: factorOf(axes[0]?.unit),
    directions: axes.map(({ direction }) => String(direction)),
  });
}
