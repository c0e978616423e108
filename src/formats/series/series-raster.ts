import { bytesPerValue, type DataType } from "../../model/data-type.js";
import type { FormatDetails } from "../../model/details.js";
import { findAxisByRole } from "../../model/dimension.js";
import type { Encoding } from "../../model/encoding.js";
import { RasterLensError } from "../../model/error.js";
import type { Raster, RasterLevel } from "../../model/raster.js";
import type { Cache } from "../../store/cache.js";
import type { Member } from "./names/members.js";
import { createSeriesArray, type FileLevel, toFileOrder, toSeriesOrder } from "./series-array.js";
import { forEachMember } from "./series-files.js";
import type { FileVariable, SeriesVariable } from "./series-variable.js";
import { reportIrregularity, type SeriesTimeAxis } from "./time-axis.js";
import { findRun } from "./time-order.js";

const TIME_ORIGINS = { coordinate: "each file's coordinate", name: "each file's name", none: "the order of the files" };

/**
 * Returns the data type of some files if they share one. Otherwise it is a float that holds all their values. A mask
 * needs a float too, because a raster has one mask for all its slices, and so each file's has to become NaN.
 */
function chooseDataType(levels: readonly Omit<RasterLevel, "grid">[], atLeast?: DataType): DataType {
  const types = [...new Set([atLeast ?? [], levels.map(({ values }) => values.dataType)].flat())];
  if (types.length === 1 && levels.every(({ mask }) => !mask)) return types[0];
  return types.every((type) => type === "float32" || bytesPerValue(type) <= 2) ? "float32" : "float64";
}

function createLevels(variable: SeriesVariable, axis: SeriesTimeAxis, cache: Cache): RasterLevel[] {
  const { dims, timeAxis } = variable.layout;
  const { known, runs } = axis;
  const dataType = chooseDataType(known.map(({ levels }) => levels[0]));
  const maskAxes = [findAxisByRole(dims, "y"), findAxisByRole(dims, "x")];
  const getShape = (level: FileLevel): number[] =>
    toSeriesOrder(level, level.values.shape, 1).with(timeAxis, axis.size);
  // An overview that lacks the file's mask would show what the mask hides.
  const findLevel = ({ levels, axes }: FileVariable, shape: readonly number[]): FileLevel | undefined =>
    levels
      .map((level) => ({ ...level, axes }))
      .find((level) => String(getShape(level)) === String(shape) && (level.mask || !levels[0].mask));

  return variable.reference.levels.flatMap(({ values, mask, grid }) => {
    const first = { values, mask, axes: known[0].axes };
    const shape = getShape(first);
    if (!known.every((file) => findLevel(file, shape))) return [];
    async function openLevel(position: number, signal?: AbortSignal): Promise<FileLevel> {
      const file = await axis.openRun(position, signal);
      const level = findLevel(file, shape);
      if (level && chooseDataType([level], dataType) === dataType) return level;
      const fault = level ? "another data type or mask" : "other overviews";
      throw reportIrregularity(runs, "changed", `${file.member.name} has ${fault} than the first file of the series.`);
    }
    return { grid, values: createSeriesArray({ dataType, shape, timeAxis, maskAxes, runs, first, cache, openLevel }) };
  });
}

function listNotices({ known }: SeriesTimeAxis, dataType: DataType): string[] {
  const notices = new Set(known.flatMap((file) => file.notices));
  if (known[0].times.origin === "none")
    notices.add("These files have no dates, in a coordinate or in their names, so the series is not labelled by date.");
  if (known.some(({ levels: [{ values }] }) => values.dataType !== dataType))
    notices.add(
      `The files of this series have masks or differ in data type, so their values are given as ${dataType}.`,
    );
  return [...notices];
}

/** Joins a variable's files into one raster. Each step keeps its file's stored values, scale, offset and nodata. */
export function createSeriesRaster(variable: SeriesVariable, axis: SeriesTimeAxis, cache: Cache): Raster {
  const { reference, layout } = variable;
  const { dims, timeAxis } = layout;
  const { runs, known } = axis;
  const [{ axes, times }] = known;
  const levels = createLevels(variable, axis, cache);
  const { dataType } = levels[0].values;

  function encodingAt(index: readonly number[]): Encoding {
    const { member, start, startInFile } = runs[findRun(runs, index[timeAxis])];
    const file = variable.opened.get(member);
    if (!file) throw new RasterLensError("internal", `The scale of ${member.name} was needed before it was opened.`);
    const level = { ...file.levels[0], axes: file.axes };
    const encoding = file.encodingAt(
      toFileOrder(level, index.with(timeAxis, index[timeAxis] - start + startInFile), 0),
    );
    return level.values.dataType === dataType ? encoding : { ...encoding, nodata: encoding.nodata.map(Number) };
  }

  async function details(signal?: AbortSignal): Promise<FormatDetails> {
    const first = (await reference.details?.(signal)) ?? { format: "other", codecs: [], attributes: [] };
    const count = new Set(runs.map(({ member }) => member)).size;
    const files = `${count.toLocaleString("en")} file${count === 1 ? "" : "s"}`;
    return {
      ...first,
      format: `${first.format}, in a series of ${files} with time from ${TIME_ORIGINS[times.origin]}`,
    };
  }

  return {
    name: reference.name,
    longName: reference.longName,
    standardName: reference.standardName,
    isDifference: reference.isDifference,
    units: reference.units,
    dims: dims.with(timeAxis, { ...dims[timeAxis], size: axis.size }),
    levels,
    colors: reference.colors,
    notices: listNotices(axis, dataType),
    needsCrs: reference.needsCrs,
    bandAliases: reference.bandAliases,
    encodingAt,
    async loadEncodings({ start, shape }, signal) {
      const [from, to] = [0, shape[timeAxis] - 1].map((step) => findRun(runs, start[timeAxis] + step));
      const positions = new Map(runs.slice(from, to + 1).map(({ member }, at) => [member, from + at]));
      const open = (member: Member, fileSignal?: AbortSignal): Promise<unknown> =>
        axis.openRun(positions.get(member) as number, fileSignal);
      await forEachMember([...positions.keys()], open, signal);
    },
    labels: (at, signal) => (at === timeAxis ? axis.readLabels(signal) : reference.labels(axes[at], signal)),
    labelReader: (at) => (at === timeAxis ? axis.readLabel : undefined),
    labelUnits: (at) => (at === timeAxis ? times.units : reference.labelUnits(axes[at])),
    calendar: (at) => (at === timeAxis ? times.calendar : reference.calendar?.(axes[at])),
    classes: reference.classes,
    details,
  };
}
