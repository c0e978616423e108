import type { CrsDefinition } from "../definition.js";
import { expandUtmOptions, type ProjOptions, parseProjOptions } from "../proj-options.js";
import { PROJECTION_METHODS, type ProjectionMethod } from "../projection-methods.js";
import {
  findParameter,
  type ParameterKind,
  PROJ_PARAMETERS,
  type ProjectionParameters,
} from "../projection-parameters.js";
import { type ParameterNames, WRITTEN_PARAMETERS } from "./parameter-names.js";

/** One parameter of a conversion, with its value in degrees or metres. */
interface ConversionParameter extends ParameterNames {
  readonly value: number;
  readonly kind: ParameterKind;
}

/** A projection as a named method with named parameters, which EPSG and WKT 2 call a conversion. */
export interface Conversion {
  readonly method: ProjectionMethod;
  readonly parameters: readonly ConversionParameter[];
  /** The attributes that its CF grid mapping has besides the parameters. */
  readonly cfAttributes?: Record<string, string | number | undefined>;
}

/** Returns the options of a PROJ string, with PROJ's defaults filled in and a UTM zone spelled out. */
function expandOptions(projection: string): ProjOptions {
  const options = expandUtmOptions(parseProjOptions(projection));
  return { axis: "enu", sweep: "y", k_0: options.k ?? 1, ...options };
}

/** Returns the values of some PROJ options. Of two options for one parameter, only that in a row's template counts. */
function readParameters(options: ProjOptions, template: ProjOptions): ProjectionParameters {
  const inTemplate = new Set(Object.keys(template).map((option) => PROJ_PARAMETERS[option]));
  const parameters: ProjectionParameters = {};
  for (const [option, key] of Object.entries(PROJ_PARAMETERS)) {
    const isUsed = option in template || !inTemplate.has(key);
    if (key && isUsed && options[option] !== undefined) parameters[key] ??= Number(options[option]);
  }
  return parameters;
}

/** Returns whether a row's template has the same fixed options, such as `+proj` and `+axis`, as a PROJ string. */
function matchesTemplate(options: ProjOptions, template: ProjOptions): boolean {
  return Object.entries(template).every(
    ([option, value]) => option in PROJ_PARAMETERS || (value === true ? options[option] : options[option] === value),
  );
}

function listParameters(method: ProjectionMethod, given: ProjectionParameters): ConversionParameter[] {
  // In PROJ, the second parallel defaults to the first, the skew angle to the azimuth, and the rest to zero.
  const values = { lat2: given.lat1, gamma: given.azimuth, ...given, ...method.fixed, ...method.beforeWrite?.(given) };
  return method.parameters.map((id) => {
    const { name, geoKey, cfName }: ParameterNames = WRITTEN_PARAMETERS[id];
    const parameter = findParameter(name);
    if (!parameter) throw new Error(`The parameter "${name}" can be written but not read.`);
    const { key, kind } = parameter;
    return {
      name,
      kind,
      value: values[key] ?? 0,
      geoKey: method.geoKeys?.[key] ?? geoKey,
      cfName: method.cfNames?.[key] ?? cfName,
    };
  });
}

/**
 * Returns the named method and parameters of a CRS. It is the inverse of `toProjString`. The result is undefined for
 * longitude and latitude, and for a projection that has no row in `PROJECTION_METHODS`.
 */
export function toConversion({ projection, datum }: CrsDefinition): Conversion | undefined {
  const options = expandOptions(projection ?? "");
  const isOnOtherSphere = options.R !== undefined && (Number(options.R) !== datum.a || datum.a !== datum.b);
  const isUnusual = isOnOtherSphere || options.axis !== "enu";
  for (const method of PROJECTION_METHODS) {
    const template = parseProjOptions(method.proj);
    // A sphere that is not the datum's, or axes other than east and north, take a method that is made for them.
    if (!matchesTemplate(options, template) || (isUnusual && !template.R && !template.axis)) continue;
    const values = readParameters(options, template);
    if (method.writeIf && !method.writeIf(values, datum)) continue;
    return { method, parameters: listParameters(method, values), cfAttributes: method.cfAttributes?.(values) };
  }
  return undefined;
}
