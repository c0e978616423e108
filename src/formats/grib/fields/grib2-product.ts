// Reads GRIB2's identification and product definition sections (WMO Manual on Codes, FM 92, sections 1 and 4).
import type { GribField } from "../../../codec/grib/message.js";
import type { GribSection } from "../../../codec/grib/section.js";
import { findProductTemplate, type ProductTemplate, type TemplatePart } from "./grib2-templates.js";
import { type FixedSurface, NO_SURFACE, type Product, roundAsInIndex } from "./product.js";
import { addTime, TIME_UNITS, toSeconds } from "./time.js";

/** ecCodes' names for the statistics of code table 4.10. */
export const STEP_TYPES = "avg accum max min diff rms sd cov sdiff ratio stdanom sum return_period".split(" ");
const INDEX_STATISTIC = 102;
/** The names of the forecasts that code table 4.7 derives from an ensemble. */
const DERIVED_FORECASTS = "mean weighted_mean sd normalised_sd spread anomaly_index cluster_mean iqr lowest highest";
/** The generating processes of code table 4.3 whose values are not those of the parameter itself. */
const PROCESS_QUALIFIERS: Record<number, string | undefined> = { 6: "error", 7: "error", 9: "climatology" };
/** The templates of radar and satellite pictures, which have no forecast time. */
const OBSERVATION_TEMPLATES = [20, 30, 31, 35];

/** What a group of octets adds to a product, and how many octets it has. */
type PartReader = (section: GribSection, octet: number, product: Product) => [Partial<Product>, length: number];

function readDate(section: GribSection, octet: number): number {
  return toSeconds([section.unsigned(octet, 2), ...section.slice(octet + 2, 5)]);
}

/** Reads a scale factor and the scaled value that follows it. */
function readScaled(section: GribSection, octet: number): number | undefined {
  if (section.isMissing(octet + 1, 4)) return undefined;
  return Number(`${section.signed(octet + 1, 4)}e${section.isMissing(octet) ? 0 : -section.signed(octet)}`);
}

function readLimits(section: GribSection, octet: number): (number | undefined)[] {
  return [readScaled(section, octet), readScaled(section, octet + 5)].map((limit) => limit && roundAsInIndex(limit));
}

/** Code table 4.9 says which of two limits a probability is of. */
function readProbability(section: GribSection, octet: number): string {
  const [type, [lower, upper]] = [section.unsigned(octet), readLimits(section, octet + 1)];
  const between = lower === upper ? `eq_${lower}` : `${lower}_to_${upper}`;
  const events = [`lt_${lower}`, `gt_${upper}`, between, `gt_${lower}`, `lt_${upper}`, `eq_${lower}`];
  return `prob_${[...events, "above_normal", "near_normal", "below_normal"][type] ?? `type${type}`}`;
}

const readInterval: PartReader = (section, octet, { startTime }) => {
  const rangeCount = section.unsigned(octet + 7);
  const [statistic, , unitCode] = rangeCount > 0 ? section.slice(octet + 12, 3) : [];
  const unit = TIME_UNITS[2][unitCode];
  // Writers often get the date of the interval's end wrong. Like ecCodes and wgrib2, we use its length if we can.
  const hasLength = rangeCount === 1 && unit && !section.isMissing(octet + 15, 4);
  const validTime = hasLength ? addTime(startTime, section.unsigned(octet + 15, 4), unit) : readDate(section, octet);
  const statistics = Array.from({ length: rangeCount }, (_, range) => section.unsigned(octet + 12 + 12 * range));
  const names = statistics.map((code) => STEP_TYPES[code] ?? (code === INDEX_STATISTIC ? "index" : `statistic${code}`));
  const stepType = names.join("_") || "range";
  return [{ validTime, statistic, stepType }, 12 + 12 * rangeCount];
};

const partReaders: Record<Exclude<TemplatePart, number>, PartReader> = {
  surfaces(section, octet) {
    const read = (at: number): FixedSurface => ({ type: section.unsigned(at), value: readScaled(section, at + 1) });
    return [{ surfaces: [read(octet), read(octet + 6)] }, 12];
  },
  member: (section, octet) => [{ member: section.unsigned(octet + 1) }, 3],
  largeMember: (section, octet) => [{ member: section.unsigned(octet + 1, 4) }, 9],
  derived(section, octet) {
    const code = section.unsigned(octet);
    return [{ qualifier: DERIVED_FORECASTS.split(" ")[code] ?? `derived${code}` }, 2];
  },
  probability: (section, octet) => [{ qualifier: readProbability(section, octet + 2) }, 13],
  percentile: (section, octet) => [{ qualifier: `p${section.unsigned(octet)}` }, 1],
  interval: readInterval,
  bands(section, octet) {
    const length = 1 + 11 * section.unsigned(octet);
    return [{ variant: section.slice(octet, length).join() }, length];
  },
};

function readSubject(section: GribSection, { subject }: ProductTemplate): Partial<Product> {
  if (subject === "constituent") return { constituent: section.unsigned(12, 2) };
  if (subject !== "wavePeriod") return {};
  return { qualifier: ["period", ...readLimits(section, 13).filter((limit) => limit !== undefined)].join("_") };
}

/** Reads what a GRIB2 field holds. */
export function readGrib2Product({ identification, product: section }: GribField, discipline: number): Product {
  const runTime = readDate(identification, 13);
  const number = section.unsigned(8, 2);
  // The template is followed by the coefficients of hybrid levels, which take 4 bytes each.
  const endOctet = section.bytes.length - 4 * section.unsigned(6, 2) + 1;
  const joinOctets = (from: number, to = endOctet): string => section.slice(from, Math.max(0, to - from)).join();
  let product: Product = {
    edition: 2,
    centre: identification.unsigned(6, 2),
    subCentre: identification.unsigned(8, 2),
    code: `${discipline}.${section.unsigned(10)}.${section.unsigned(11)}`,
    surfaces: [{ type: NO_SURFACE }, { type: NO_SURFACE }],
    runTime,
    startTime: runTime,
    validTime: runTime,
    stepType: "instant",
    qualifier: "",
    variant: "",
  };
  const template = findProductTemplate(number);
  if (!template) {
    const unknownTemplate = OBSERVATION_TEMPLATES.includes(number) ? undefined : number;
    return { ...product, variant: `${number}:${joinOctets(12)}`, unknownTemplate };
  }

  const { insertedBytes, parts } = template;
  const processOctet = 12 + (typeof insertedBytes === "number" ? insertedBytes : insertedBytes(section));
  const process = section.unsigned(processOctet);
  const step = section.isMissing(processOctet + 7, 4) ? 0 : section.signed(processOctet + 7, 4);
  const startTime = addTime(runTime, step, TIME_UNITS[2][section.unsigned(processOctet + 6)]);
  const qualifier = PROCESS_QUALIFIERS[process] ?? "";
  product = { ...product, process, qualifier, startTime, validTime: startTime, ...readSubject(section, template) };
  let octet = processOctet + 11;
  for (const part of parts) {
    const [members, length] = typeof part === "number" ? [{}, part] : partReaders[part](section, octet, product);
    product = { ...product, ...members };
    octet += length;
  }
  const variants = [joinOctets(12, processOctet), product.variant, joinOctets(octet)];
  return { ...product, variant: variants.filter(Boolean).join() };
}
