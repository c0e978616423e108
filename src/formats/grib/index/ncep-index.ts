// Reads the inventory that `wgrib2 -s` writes, which NCEP publishes beside each file. A line looks like this:
// 12.1:301077:d=2023082318:UGRD:10 m above ground:6 hour fcst:ENS=+3
import { createFieldKey, type FieldKey } from "../fields/field.js";
import { STEP_TYPES } from "../fields/grib2-product.js";
import { CENTRES, NO_SURFACE, type Product } from "../fields/product.js";
import { addTime, HOUR, TIME_UNITS, toSeconds } from "../fields/time.js";
import { findParameter } from "../parameters/parameter-tables.js";
import type { IndexEntry } from "./index-entry.js";
import { parseNcepLevel } from "./ncep-levels.js";

const LINE = /^(\d+)(?:\.(\d+))?:(\d+):(.*)$/;
const DATE = /^[dD]=(\d{4})(\d\d)(\d\d)(\d\d)(?:(\d\d)(\d\d)?)?$/;
const STEP = /^(?:anl|(\d+) (\w+) fcst|(\d+)-(\d+) (\w+) (\w+) (?:fcst|anl))$/;
const UNNAMED_PARAMETER = /^var discipline=(\d+) .*parmcat=(\d+) parm=(\d+)$/;

/** wgrib2's words, with their numbers in code tables 4.4 and 4.10. */
const UNIT_CODES = new Map(Object.entries({ min: 0, hour: 1, day: 2, month: 3, year: 4, sec: 13 }));
const STATISTICS = ["ave", "acc", "max", "min"];
const DERIVED_FORECASTS = new Map(Object.entries({ "ens mean": "mean", "ens std dev": "sd", "ens spread": "spread" }));

/** The codes that each abbreviation may stand for. */
type Abbreviations = ReadonlyMap<string, readonly string[]>;

type ProductTimes = Pick<Product, "runTime" | "startTime" | "validTime" | "statistic" | "stepType">;

async function loadAbbreviations(): Promise<Abbreviations> {
  const { default: text } = await import("../parameters/tables/ncep-abbreviations.tsv?raw");
  const lines = text.split("\n").map((line) => line.split("\t"));
  return new Map(lines.map(([abbreviation, ...codes]) => [abbreviation, codes]));
}

function parseTimes(date: string, step: string, sample: Product): ProductTimes | undefined {
  const [dateParts, stepParts] = [DATE.exec(date), STEP.exec(step)];
  if (!dateParts || !stepParts) return undefined;
  // The usual form of the date has no minutes, so they are taken to be those of the first message.
  const minutes = dateParts[5] === undefined ? sample.runTime % HOUR : 0;
  const runTime = toSeconds(dateParts.slice(1).map((part) => Number(part ?? 0))) + minutes;
  const [, count = "0", instantUnit = "hour", start = count, end = count, unitName = instantUnit, word] = stepParts;
  const unit = TIME_UNITS[2][UNIT_CODES.get(unitName) ?? -1];
  const statistic = word === undefined ? undefined : STATISTICS.indexOf(word);
  if (!unit || statistic === -1 || Math.max(start.length, end.length) > 5) return undefined;
  const [startTime, validTime] = [start, end].map((steps) => addTime(runTime, Number(steps), unit));
  return {
    runTime,
    startTime,
    validTime,
    statistic,
    stepType: statistic === undefined ? "instant" : STEP_TYPES[statistic],
  };
}

/** Parses what follows the step, which tells of ensembles and probabilities. */
function parseRemarks(text: string): Partial<Pick<Product, "member" | "qualifier">> | undefined {
  if (text === "") return {};
  const member = /^ENS=(?:[-+]?(\d+)|(?:low|hi)-res ctl)$/.exec(text);
  if (member) return { member: Number(member[1] ?? 0) };
  const probability = /^prob ([<>])(-?[\d.]+(?:e[-+]\d+)?):prob fcst \d+\/\d+(?::probability forecast)?$/.exec(text);
  if (probability) return { qualifier: `prob_${probability[1] === "<" ? "lt" : "gt"}_${Number(probability[2])}` };
  const qualifier = DERIVED_FORECASTS.get(text) ?? /^(\d+)% level$/.exec(text)?.[1].replace(/^/, "p");
  return qualifier === undefined ? undefined : { qualifier };
}

/** Returns what a line tells of its field, from the date on. */
async function parseField(
  text: string,
  sample: Product,
  abbreviations: Abbreviations,
): Promise<Pick<IndexEntry, "key" | "unnamed">> {
  const [date, abbreviation = "", level = "", step = "", ...remarks] = text.split(":");
  const { centre, subCentre, surfaces: sampleSurfaces } = sample;
  const unstatedValue = sampleSurfaces[1].type === NO_SURFACE ? sampleSurfaces[1].value : 0;
  const surfaces = parseNcepLevel(level, unstatedValue);
  const times = parseTimes(date, step, sample);
  const extras = parseRemarks(remarks.filter(Boolean).join(":"));
  if (!surfaces || !times || !extras) return {};

  const numbered = UNNAMED_PARAMETER.exec(abbreviation)?.slice(1).join(".");
  // The table's local numbers are NCEP's, and mean nothing in another centre's file.
  const isUsable = (code: string): boolean => centre === CENTRES.ncep || code.split(".").every((n) => Number(n) < 192);
  const codes = numbered ? [numbered] : (abbreviations.get(abbreviation) ?? []).filter(isUsable);
  const common = { edition: 2, centre, subCentre, surfaces, qualifier: "", variant: "", ...times, ...extras } as const;
  const createKey = async (code: string): Promise<FieldKey> =>
    createFieldKey({ ...common, code }, await findParameter({ ...common, code }));
  const keys = await Promise.all(codes.map(createKey));
  // An abbreviation often stands for both a parameter of NCEP's and the one that WMO later made of it.
  if (new Set(keys.map(({ name }) => name)).size === 1) return { key: keys[0] };
  const parameter = `${abbreviation} ${times.stepType}`;
  return { unnamed: { parameter, createKey: ({ product }) => createKey(product.code) } };
}

/**
 * Returns the entries of an inventory, or undefined if the text is not that of a whole file. `sample` is the first
 * field of the file, which tells who made it.
 */
export async function parseNcepIndex(lines: readonly string[], sample: Product): Promise<IndexEntry[] | undefined> {
  if (!LINE.test(lines[0])) return undefined;
  const abbreviations = await loadAbbreviations();
  const entries: IndexEntry[] = [];
  let messageCount = 0;
  for (const line of lines) {
    const [, message, submessage = "1", offset, text] = LINE.exec(line) ?? [];
    const position = Number(submessage) - 1;
    const previous = entries.at(-1);
    if (position === 0) messageCount++;
    else if (previous?.position !== position - 1 || previous.offset !== Number(offset)) return undefined;
    // An inventory that was filtered, as with grep, would hide the other messages.
    if (Number(message) !== messageCount) return undefined;
    // The inventory of a GRIB1 file has other words, so only its offsets are used.
    const field = sample.edition === 2 ? await parseField(text, sample, abbreviations) : {};
    entries.push({ offset: Number(offset), position, ...field });
  }
  return entries;
}
