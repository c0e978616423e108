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

/**
 * Returns the coordinate of one of an array's dimensions. That is the array of the dimension's own name, or else the
 * only 1-D array along it that the `coordinates` attribute lists (CF conventions 5), or else WRF's dates.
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
  if (namesake && isAlongAxis(namesake)) return createCoordinate(tree, namesake);
  const listed = await tree.findArrays(array, parseNameList(array.attributes.coordinates), signal);
  const candidates = listed.filter(isAlongAxis);
  const coordinate = candidates.length === 1 ? createCoordinate(tree, candidates[0]) : undefined;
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
 * selecting one time. Among several, it is the one named "time".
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
    const date = dates.length === 1 ? dates[0] : dates.find(({ name }) => name === "time");
    return (await date?.readLabels(signal))?.[0];
  } catch (error) {
    if (!hasCode(error, "unsupported", "corrupt")) throw error;
    return undefined;
  }
}

function createCoordinate(tree: NodeTree, array: ContainerArray): CfCoordinate {
  const { path, shape, attributes, timeUnits } = array;
  const units = timeUnits ?? asText(attributes.units);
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
