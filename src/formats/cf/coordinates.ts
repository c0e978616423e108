import { computeBlockBytes, readWindow } from "../../array/blocks.js";
import { product } from "../../array/shape.js";
import type { Stored } from "../../model/data-type.js";
import { checkCoordinateSize, type Label } from "../../model/dimension.js";
import { isScaled, toPhysical } from "../../model/encoding.js";
import { hasCode } from "../../model/error.js";
import type { BlockArray, LabelReader } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";
import { asText, type JsonObject } from "../../model/text/json.js";
import { createTimeDecoder, isTimeUnit, normalizeDates } from "../../model/time/cf-time.js";
import { labelDurations } from "../../model/time/durations.js";
import { getBaseName } from "../../store/store.js";
import type { ContainerArray } from "./container.js";
import { parseCfEncoding } from "./encoding.js";
import { type NodeTree, parseNameList } from "./node-tree.js";

/** The 1-D array that labels a dimension, or a scalar coordinate. */
export interface CfCoordinate {
  readonly name: string;
  readonly attributes: JsonObject;
  readonly isText: boolean;
  /** Whether its unit is a time since a date, even if that gives no exact dates. */
  readonly isTime: boolean;
  /** The unit of its labels, unless they are dates. */
  readonly labelUnits: string | undefined;
  readonly calendar: string | undefined;
  /** Returns its values, unpacked. */
  readNumbers(signal?: AbortSignal): Promise<Float64Array>;
  /** Returns its values as dates, names or numbers. */
  readLabels(signal?: AbortSignal): Promise<Label[]>;
  /** Reads one label. It is present only if reading all of them would take many requests. */
  readonly readLabel: LabelReader | undefined;
  /** Starts to fetch its values, if they are one small chunk. Any failure is left for a later read to report. */
  prefetch(signal?: AbortSignal): void;
}

const MAX_PREFETCH_BYTES = 256 * 1024;

/** The units that xarray falls back on for durations, and that are too short for people to read. */
const SUBSECOND_UNITS = /^(nano|micro|milli)seconds?$/;

/** Returns whether an array holds the starts of a forecast's runs or the times since, as cfgrib and Iris mark them. */
function isRunOrStep({ path, attributes, durationUnits }: ContainerArray): boolean {
  const isMarked = /^forecast_(reference_time|period)$/.test(String(attributes.standard_name));
  return isMarked || durationUnits !== undefined || getBaseName(path) === "step";
}

/** Returns whether a coordinate holds the dates for which values are valid, and not those of a forecast's runs. */
function isValidTime({ name, attributes, isTime, labelUnits }: CfCoordinate): boolean {
  return isTime && !labelUnits && (name === "valid_time" || attributes.standard_name === "time");
}

/** Returns an array as a coordinate. Raw counts of durations are read at once, to choose the unit of their labels. */
async function openCoordinate(tree: NodeTree, array: ContainerArray, signal?: AbortSignal): Promise<CfCoordinate> {
  const coordinate = createCoordinate(tree, array);
  if (!array.durationUnits && !SUBSECOND_UNITS.test(String(coordinate.labelUnits))) return coordinate;
  try {
    const { labels, units } = labelDurations(await coordinate.readNumbers(signal), String(coordinate.labelUnits));
    return { ...coordinate, labelUnits: units, readLabel: undefined, readLabels: async () => [...labels] };
  } catch (error) {
    // The variable's values can still be read. Whoever asks for the labels is told what is wrong with them.
    if (!hasCode(error, "unsupported", "corrupt", "limit")) throw error;
    return coordinate;
  }
}

/**
 * Returns the coordinate of one of an array's dimensions. That is the array of the dimension's own name, or else the
 * only 1-D array along it that the `coordinates` attribute lists (CF conventions 5), or else WRF's dates. The runs or
 * the steps of a forecast give way to its valid times, if those are listed and vary along this dimension alone.
 */
export async function findCoordinate(
  tree: NodeTree,
  array: ContainerArray,
  axis: number,
  signal?: AbortSignal,
): Promise<CfCoordinate | undefined> {
  const name = array.dimensionNames[axis];
  if (name === undefined) return undefined;
  const isAlongAxis = ({ shape, dimensionNames, path }: ContainerArray): boolean =>
    shape.length === 1 && shape[0] === array.shape[axis] && (dimensionNames[0] ?? getBaseName(path)) === name;
  const namesake = await tree.findArray(array, name, signal);
  const own = namesake && isAlongAxis(namesake) ? namesake : undefined;
  if (own && !isRunOrStep(own)) return openCoordinate(tree, own, signal);
  const listed = await tree.findArrays(array, parseNameList(array.attributes.coordinates), signal);
  const candidates = listed.filter(isAlongAxis);
  const validTime = candidates.map((candidate) => createCoordinate(tree, candidate)).find(isValidTime);
  if (validTime && (own || candidates.some(isRunOrStep))) return validTime;
  const chosen = own ?? (candidates.length === 1 ? candidates[0] : undefined);
  const coordinate = chosen && (await openCoordinate(tree, chosen, signal));
  if (name !== "Time" || (coordinate?.isTime && !coordinate.labelUnits)) return coordinate;

  // WRF's output is not CF. Its dates are the text in "Times", as in "2019-07-01_06:00:00".
  const times = await tree.findArray(array, "Times", signal);
  if (!times?.readStrings || !isAlongAxis(times)) return coordinate;
  const readStrings = async (readSignal?: AbortSignal): Promise<string[]> =>
    ((await times.readStrings?.(readSignal)) ?? []).map((text) => text.replace("_", "T"));
  return createCoordinate(tree, { ...times, openValues: () => times.openValues(), readStrings });
}

/**
 * Returns the date in one of an array's scalar coordinates (CF conventions 5.7), which is where xarray leaves it after
 * selecting one time. Among several, it is a forecast's valid time, or else the one named "time".
 */
export async function readScalarDate(
  tree: NodeTree,
  array: ContainerArray,
  signal?: AbortSignal,
): Promise<Label | undefined> {
  try {
    const listed = await tree.findArrays(array, parseNameList(array.attributes.coordinates), signal);
    const dates = listed
      .filter(({ shape }) => shape.length === 0)
      .map((scalar) => createCoordinate(tree, scalar))
      .filter(({ isTime, labelUnits }) => isTime && !labelUnits);
    const date =
      dates.length === 1
        ? dates[0]
        : (dates.find(({ name }) => name === "valid_time") ??
          dates.find(({ name }) => name === "time") ??
          dates.find(isValidTime));
    return (await date?.readLabels(signal))?.[0];
  } catch (error) {
    if (!hasCode(error, "unsupported", "corrupt")) throw error;
    return undefined;
  }
}

function createCoordinate(tree: NodeTree, array: ContainerArray): CfCoordinate {
  const { path, shape, attributes, timeUnits } = array;
  const units = timeUnits ?? array.durationUnits ?? asText(attributes.units);
  const calendar = timeUnits ? "proleptic_gregorian" : asText(attributes.calendar);
  const toDate = isTimeUnit(units) ? createTimeDecoder(units, calendar) : undefined;

  // The values are opened once, so that a read finds the block that was prefetched.
  let opened: BlockArray | undefined;
  function openValues(): BlockArray {
    opened ??= array.openValues();
    return opened;
  }

  async function readUnpacked(
    signal?: AbortSignal,
    window: Window = { start: shape.map(() => 0), shape },
  ): Promise<ArrayLike<Stored>> {
    checkCoordinateSize(`"${path}" in ${tree.name}`, product(shape));
    const values = openValues();
    const stored = await readWindow(values, window, signal);
    // Nothing is masked, because writers leave a fill value of 0 on axes that pass through 0.
    const encoding = { ...parseCfEncoding(array, values.dataType), nodata: [] };
    return isScaled(encoding) ? Array.from<Stored, number>(stored, (value) => toPhysical(value, encoding)) : stored;
  }

  async function readIfSmall(signal?: AbortSignal): Promise<void> {
    const values = openValues();
    const isOneBlock = values.blockShape[0] >= values.shape[0];
    if (isOneBlock && computeBlockBytes(values) <= MAX_PREFETCH_BYTES) await values.readBlock([0], signal);
  }

  const readLabel: LabelReader = async (index, signal) =>
    (toDate ?? Number)((await readUnpacked(signal, { start: [index], shape: [1] }))[0]);

  return {
    name: getBaseName(path),
    attributes,
    isText: array.readStrings !== undefined,
    isTime: isTimeUnit(units),
    labelUnits: toDate ? undefined : units,
    calendar: isTimeUnit(units) ? (calendar ?? "standard") : undefined,
    prefetch: (signal) => void readIfSmall(signal).catch(() => undefined),
    readNumbers: async (signal) => Float64Array.from(await readUnpacked(signal), Number),
    readLabel: array.isScattered && !array.readStrings ? readLabel : undefined,
    async readLabels(signal) {
      if (!array.readStrings) return Array.from<Stored, Label>(await readUnpacked(signal), toDate ?? Number);
      const texts = await array.readStrings(signal);
      return normalizeDates(texts) ?? texts;
    },
  };
}
