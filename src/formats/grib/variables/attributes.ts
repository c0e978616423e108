// Gives a variable the attributes that cfgrib would, and says what a user could misread.
import type { JsonObject } from "../../../model/text/json.js";
import type { FieldHeader, FileField } from "../fields/field.js";
import { describeLevel } from "../fields/levels.js";
import { formatTime, HOUR } from "../fields/time.js";

/** ecCodes' names for the centres that publish most GRIB files (WMO common code table C-11). */
// biome-ignore format: One line for each would hide the table's shape.
const CENTRE_NAMES: Record<number, string | undefined> = {
  1: "ammc", 7: "kwbc", 34: "rjtd", 38: "babj", 40: "rksl", 46: "sbsj", 54: "cwao", 74: "egrr", 78: "edzw", 80: "cnmc",
  82: "eswi", 84: "lfpw", 85: "lfpw", 86: "efkl", 88: "enmi", 94: "ekmi", 98: "ecmf",
};
/** Matches the long names of a vector's components and direction. */
const VECTOR_PART = /\b[uv][- ](wind|comp)|wind direction/i;
/** Matches the statistics and qualifiers whose values are not in the parameter's unit. */
const UNITLESS = /cov|ratio|stdanom|index|return_period|normalised|derived/;
/** The most steps that an attribute lists. */
const MAX_LISTED_STEPS = 400;

/** Returns the steps of some fields in hours, as ecCodes' `stepRange` does: "6", or "0-6" for an interval. */
function listStepRanges(fields: readonly FileField[], { product }: FieldHeader): string[] {
  // ECMWF's index does not give the start of an interval, and a list without them would mislead.
  const isComplete = product.startTime === product.validTime || fields.every(({ key }) => key.startTime !== undefined);
  const times = isComplete ? fields.map(({ key }) => key) : [product];
  const ranges = times
    .map(({ runTime, validTime, startTime = validTime }) => [startTime, validTime].map((at) => (at - runTime) / HOUR))
    .sort((a, b) => a[1] - b[1])
    .map((range) => [...new Set(range)].map((hours) => Number(hours.toFixed(4))).join("-"));
  return [...new Set(ranges)].slice(0, MAX_LISTED_STEPS);
}

/** The grids whose rows run from west to east, so that their x and y are east and north. */
const UNPROJECTED_GRID = /^(regular|reduced)_|^healpix|^mercator/;

/** Returns whether a field is part of a vector whose components are not eastward and northward. */
function isAlongGrid({ grid, parameter, isUvRelativeToGrid }: FieldHeader): boolean {
  return (
    isUvRelativeToGrid && "type" in grid && !UNPROJECTED_GRID.test(grid.type) && VECTOR_PART.test(parameter.longName)
  );
}

/** Returns a qualifier in words, as in "probability > 0.254". */
function spellQualifier(qualifier: string): string {
  const words = qualifier.replace("prob_", "probability ").replace("gt_", "> ").replace("lt_", "< ");
  return words.replace(/^p(\d+)$/, "percentile $1").replaceAll("_", " ");
}

/**
 * Returns the names and the unit of the values. They are not the parameter's own for a probability, an index and the
 * like, unless the table has a row for just that.
 */
function describeQuantity({ product, parameter }: FieldHeader): JsonObject {
  const { longName, units, standardName, conditions } = parameter;
  const isInTable = (fact: string): boolean => conditions.some((condition) => condition.startsWith(`${fact}=`));
  const statistic = UNITLESS.test(product.stepType) && !isInTable("statistic") ? product.stepType : "";
  const qualifier = isInTable("qualifier") ? "" : product.qualifier || statistic;
  if (!qualifier) return { long_name: longName, units, standard_name: standardName };
  const ownUnits = statistic || UNITLESS.test(qualifier) ? undefined : units;
  return {
    long_name: `${longName} (${spellQualifier(qualifier)})`,
    units: qualifier.startsWith("prob_") ? "%" : ownUnits,
  };
}

/** Returns the attributes of a variable, other than those of its grid. `header` is that of any of its fields. */
export function createAttributes(fields: readonly FileField[], header: FieldHeader): JsonObject {
  const { product, parameter, isUvRelativeToGrid } = header;
  const level = describeLevel(product);
  const isShared = (getValue: (field: FileField) => unknown): boolean =>
    fields.every((field) => getValue(field) === getValue(fields[0]));
  const isOneLevel = fields.length === 1 || isShared(({ key }) => String(key.level ?? level.values));
  const attributes = {
    ...describeQuantity(header),
    // ecCodes calls every wind eastward or northward.
    ...(isAlongGrid(header) && { standard_name: undefined }),
    forecast_reference_time: isShared(({ key }) => key.runTime) ? formatTime(product.runTime) : undefined,
    GRIB_edition: product.edition,
    GRIB_centre: CENTRE_NAMES[product.centre] ?? String(product.centre),
    GRIB_subCentre: product.subCentre,
    GRIB_paramId: parameter.paramId,
    GRIB_shortName: parameter.shortName,
    GRIB_cfVarName: parameter.name,
    GRIB_name: parameter.longName,
    GRIB_units: parameter.units,
    GRIB_parameterCode: product.code,
    GRIB_typeOfLevel: level.type,
    GRIB_level:
      isOneLevel && level.values.length > 0
        ? `${level.values.join("-")} ${level.units}`.replace(/ 1?$/, "")
        : undefined,
    GRIB_number: isShared(({ key }) => key.member) ? product.member : undefined,
    GRIB_stepType: product.stepType,
    GRIB_stepRange: listStepRanges(fields, header).join(" "),
    GRIB_uvRelativeToGrid: Number(isUvRelativeToGrid),
  };
  return Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== undefined));
}

/** Returns the notices about what a variable holds. */
export function listProductNotices(name: string, header: FieldHeader): string[] {
  const { product } = header;
  const notices: string[] = [];
  if (isAlongGrid(header)) {
    notices.push(`"${name}" is relative to the grid's x and y, not to east and north. It has not been rotated.`);
  }
  if (product.unknownTemplate !== undefined) {
    notices.push(
      `"${name}" has the product definition template 4.${product.unknownTemplate}, which is not known. ` +
        "Its level and step are not read, and its date is the reference time.",
    );
  }
  return notices;
}
