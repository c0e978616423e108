import { computeBlockBytes } from "../../array/blocks.js";
import { createIndexLabels, type Dimension, isSpatial } from "../../model/dimension.js";
import { isScaled } from "../../model/encoding.js";
import { hasCode } from "../../model/error.js";
import { type Grid, isOnEarth, type Point } from "../../model/grid.js";
import { type PartialLabels, readCheapLabels } from "../../model/labels.js";
import { narrowToSlices } from "../../warp/gather.js";
import { countLevelBlocks, type Drawable } from "./drawable.js";
import type { VariableInfo } from "./variable-info.js";

const LATTICE_FRACTIONS = [0, 0.25, 0.5, 0.75, 1];

function listLatticePlaces(grid: Grid): (Point | null)[] {
  const [xs, ys] = [grid.x, grid.y].map((axis) =>
    LATTICE_FRACTIONS.map((part) => axis.edge(Math.round(part * axis.size))),
  );
  return ys.flatMap((y) => xs.map((x) => grid.toLonLat([x, y])));
}

/** Reads the labels, classes and date of a variable, and returns all that the main thread needs to know about it. */
export async function describeDrawable(drawable: Drawable, signal: AbortSignal): Promise<VariableInfo> {
  const { id, raster, levels, spec } = drawable;
  const { name, longName, standardName, isDifference, units, dims, colors } = raster;
  const notices = [...raster.notices];
  const readLabels = async (dim: Dimension, axis: number): Promise<PartialLabels> => {
    try {
      return isSpatial(dim) ? [] : await readCheapLabels(raster, axis, signal);
    } catch (error) {
      if (!hasCode(error, "unsupported", "corrupt")) throw error;
      notices.push(`The labels of "${dim.name}" are indices. ${error.message}`);
      return createIndexLabels(dim.size);
    }
  };
  const [labels, classes = [], date] = await Promise.all([
    Promise.all(dims.map(readLabels)),
    raster.classes?.(signal),
    raster.date?.(signal),
  ]);
  const encoding = raster.encodingAt(dims.map(() => 0));
  const { grid } = levels[0];
  return {
    id,
    name,
    longName,
    standardName,
    isDifference,
    derivation: spec && `${spec.reduce ?? ""} ${spec.expr ?? ""}`,
    units,
    dataType: levels[0].values.dataType,
    dims,
    labels,
    labelUnits: dims.map((_, axis) => raster.labelUnits(axis)),
    calendars: dims.map((_, axis) => raster.calendar?.(axis)),
    date,
    colors,
    classes,
    isScaled: isScaled(encoding),
    scaling: { scale: encoding.scale, offset: encoding.offset },
    nodata: encoding.nodata.length > 0 ? Number(encoding.nodata[0]) : undefined,
    crsName: raster.levels[0].grid?.crsName,
    needsCrs: raster.needsCrs ?? false,
    isOnEarth: isOnEarth(grid),
    radius: grid.radius,
    footprint: { ...grid.footprint(), lattice: listLatticePlaces(grid) },
    box: grid.nativeSpace.box,
    unit: grid.nativeSpace.unit,
    sizes: raster.levels.map(({ values: { shape } }) => [shape[drawable.xAxis], shape[drawable.yAxis]]),
    sliceBytes:
      spec || levels.some(({ values }) => values.listSourceReads)
        ? await (await import("./map-cost.js")).computeStoredSliceBytes(drawable, signal)
        : levels.map(
            (level) =>
              countLevelBlocks(drawable, level).reduce((a, b) => a * b) * computeBlockBytes(narrowToSlices(level)),
          ),
    notices,
  };
}
