// Reads the index that ECMWF publishes beside each file of its open data. Each line is a JSON object such as this:
// {"date": "20240101", "time": "0000", "type": "fc", "step": "6", "levtype": "pl", "levelist": "500", "param": "t",
//  "_offset": 0, "_length": 609069}
import { asObject, type JsonObject } from "../../../model/text/json.js";
import type { Product } from "../fields/product.js";
import { HOUR, toSeconds } from "../fields/time.js";
import { mapShortNames } from "../parameters/parameter-tables.js";
import type { IndexEntry } from "./index-entry.js";

/** The types of level that the index names exactly. Its "sfc" stands for many, such as the surface and 2 m above it. */
const LEVEL_TYPES = new Map(Object.entries({ pl: "isobaricInhPa", ml: "hybrid", pt: "theta", sol: "soilLayer" }));
/** The types of data that hold the parameter itself: analyses, forecasts, and the members of ensembles. */
const PLAIN_TYPES = ["an", "fc", "cf", "pf"];
/** More than this between two messages is not padding, but a message that the index leaves out. */
const MAX_PADDING_BYTES = 120;

function parseLine(line: string): JsonObject {
  try {
    return asObject(JSON.parse(line));
  } catch {
    return {};
  }
}

function parseField(
  record: JsonObject,
  names: ReadonlyMap<string, string | undefined>,
): Pick<IndexEntry, "key" | "unnamed"> {
  const { param, type = "fc", date, time, step = 0, number = 0, levtype, levelist } = record;
  const name = names.get(String(param));
  const dateParts = /^(\d{4})(\d\d)(\d\d) (\d\d)(\d\d)$/.exec(`${date} ${String(time).padStart(4, "0")}`);
  const endStep = /^(?:\d+-)?(\d{1,6})$/.exec(String(step))?.[1];
  const [member, level] = [Number(number), Number(levelist)];
  const levelType = LEVEL_TYPES.get(String(levtype));
  const isLevelKnown = levelType ? Number.isFinite(level) : levtype === "sfc" && levelist === undefined;
  if (!dateParts || !endStep || !isLevelKnown || Number.isNaN(member)) return {};
  if (!PLAIN_TYPES.includes(String(type))) return {};
  const runTime = toSeconds(dateParts.slice(1).map(Number));
  const validTime = runTime + Number(endStep) * HOUR;
  const place = { member, runTime, validTime, levelType, level: levelType ? [level] : undefined };
  if (name) return { key: { name, ...place } };
  return {
    unnamed: {
      parameter: `${param} ${levtype}`,
      createKey: async ({ parameter }) => ({ name: parameter.name, ...place }),
    },
  };
}

/**
 * Returns the entries of an index, or undefined if the text is not that of a whole file. `sample` is the first field
 * of the file, which tells who made it.
 */
export async function parseEcmwfIndex(lines: readonly string[], sample: Product): Promise<IndexEntry[] | undefined> {
  if (!lines[0].startsWith("{")) return undefined;
  const records = lines
    .map(parseLine)
    .map((record) => ({ record, offset: Number(record._offset), length: Number(record._length) }))
    .sort((a, b) => a.offset - b.offset);
  const isWhole = records.every(({ offset, length }, index) => {
    const padding = (records[index + 1]?.offset ?? offset + length) - offset - length;
    return Number.isSafeInteger(offset) && padding >= 0 && padding < MAX_PADDING_BYTES;
  });
  if (!isWhole) return undefined;
  const names = await mapShortNames(sample);
  return records.map(({ record, offset }) => ({ offset, position: 0, ...parseField(record, names) }));
}
