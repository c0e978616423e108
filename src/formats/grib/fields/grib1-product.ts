// Reads GRIB1's product definition section (WMO Manual on Codes, FM 92 GRIB edition 1, section 1).
import type { GribSection } from "../../../codec/grib/section.js";
import { CENTRES, isEcmwf, NO_SURFACE, type Product } from "./product.js";
import { addTime, TIME_UNITS, toSeconds } from "./time.js";

/** The types of table 3 that are layers, whose top and bottom take one octet each. */
const LAYER_TYPES = [101, 104, 106, 108, 110, 112, 114, 116, 120, 121, 128, 141];

/** The time range indicators of table 5 that cover the time from P1 to P2, with ecCodes' names. */
const INTERVAL_TYPES: Record<number, string | undefined> = { 2: "range", 3: "avg", 4: "accum", 5: "diff" };
/** The indicators of statistics over several runs. As in ecCodes, their step is P1. */
const OTHER_TYPES: Record<number, string | undefined> = { 113: "avgd", 123: "avgua", 124: "avgia" };
const INSTANT_TYPES = [0, 1, 10];
const TWO_OCTET_STEP = 10;

/** The octet at which a centre's own part of the section starts. */
const LOCAL_OCTET = 41;
/** ECMWF's local definitions that hold the number of an ensemble's member, in one octet and in two. */
const ECMWF_MEMBER_DEFINITIONS = [1, 13, 14, 17, 18, 19, 26, 27, 28, 30, 31, 36, 37, 39, 40, 49, 50];
const ECMWF_LONG_MEMBER_DEFINITIONS = [12, 15, 16, 23];
const ECMWF_WAVE_SPECTRUM = 13;
/** The types of ECMWF's archive that sum up an ensemble. */
const ECMWF_QUALIFIERS: Record<number, string | undefined> = { 17: "mean", 18: "spread" };

function readTimes(section: GribSection): Pick<Product, "runTime" | "startTime" | "validTime" | "stepType"> {
  const [year, ...rest] = section.slice(13, 5);
  const runTime = toSeconds([100 * (section.unsigned(25) - 1) + year, ...rest]);
  const [unitCode, p1, p2, indicator] = section.slice(18, 4);
  const addSteps = (count: number): number => addTime(runTime, count, TIME_UNITS[1][unitCode]);
  const interval = INTERVAL_TYPES[indicator];
  if (interval) return { runTime, startTime: addSteps(p1), validTime: addSteps(p2), stepType: interval };
  const validTime = addSteps(indicator === TWO_OCTET_STEP ? section.unsigned(19, 2) : p1);
  const stepType = INSTANT_TYPES.includes(indicator) ? "instant" : (OTHER_TYPES[indicator] ?? `statistic${indicator}`);
  return { runTime, startTime: validTime, validTime, stepType };
}

function readEcmwfPart(section: GribSection): Partial<Product> {
  if (section.bytes.length < 52) return {};
  const definition = section.unsigned(LOCAL_OCTET);
  const memberBytes = ECMWF_LONG_MEMBER_DEFINITIONS.includes(definition) ? 2 : 1;
  const hasMember = memberBytes === 2 || ECMWF_MEMBER_DEFINITIONS.includes(definition);
  const qualifier =
    definition === ECMWF_WAVE_SPECTRUM
      ? `direction${section.unsigned(52)}_frequency${section.unsigned(53)}`
      : (ECMWF_QUALIFIERS[section.unsigned(43)] ?? "");
  return { member: hasMember ? section.unsigned(50, memberBytes) : undefined, qualifier };
}

/** NCEP's ensembles number their members within a type: the controls, and the negative and positive perturbations. */
function readNcepPart(section: GribSection): Partial<Product> {
  if (section.bytes.length < 44 || section.unsigned(LOCAL_OCTET) !== 1) return {};
  const [type, number, statistic] = section.slice(42, 3);
  if (type > 3 || statistic !== 1) return { variant: section.slice(42).join() };
  return { member: type === 1 ? 0 : type === 2 ? -number : number };
}

/** Reads what a GRIB1 field holds. */
export function readGrib1Product(section: GribSection): Product {
  const [centre, subCentre, type] = [section.unsigned(5), section.unsigned(26), section.unsigned(10)];
  return {
    edition: 1,
    centre,
    subCentre,
    code: `${section.unsigned(4)}.${section.unsigned(9)}`,
    surfaces: LAYER_TYPES.includes(type)
      ? [
          { type, value: section.unsigned(11) },
          { type, value: section.unsigned(12) },
        ]
      : [{ type, value: section.unsigned(11, 2) }, { type: NO_SURFACE }],
    qualifier: "",
    variant: "",
    ...readTimes(section),
    ...(isEcmwf({ centre, subCentre }) ? readEcmwfPart(section) : centre === CENTRES.ncep ? readNcepPart(section) : {}),
  };
}
