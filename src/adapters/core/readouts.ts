import { findClassNames } from "../../model/classes.js";
import { createIndexLabels, isSpatial, type Label } from "../../model/dimension.js";
import { RasterLensError } from "../../model/error.js";
import type { Point } from "../../model/grid.js";
import { getCssColor } from "../../render/color/color-maps.js";
import { findValueAlongBar } from "../../render/color/color-scale.js";
import type { ValueRange } from "../../render/raster/stretch.js";
import { formatChannelNames, formatTitle, listRampStops } from "../../viewer/layers/legend.js";
import type { MapLayer } from "../../viewer/layers/map-layer.js";
import type { Scene } from "../../viewer/layers/scene.js";
import { findTableEntry, hasRanges } from "../../viewer/layers/style.js";
import { readMissingLabels } from "../../viewer/ui/lazy-labels.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import type { LayerDimension, LayerLegend, LayerValue, LegendClass, LegendStop } from "./readout-types.js";

/** A legend lists at most this many of the values in view, besides the classes that the file names. */
const MAX_UNNAMED_CLASSES = 256;

/** Returns the unit of a scene's values, unless its channels have different ones. */
function findCommonUnits({ channels: [{ units }, ...others] }: Scene): string | undefined {
  return others.every((other) => other.units === units) ? units : undefined;
}

/** Adds to the values of a scene's channels what they mean. */
export function describeValues(scene: Scene, values: readonly number[]): Omit<LayerValue, "column" | "row"> {
  const classNames = values.length === 1 ? findClassNames(scene.info.classes, values[0]) : [];
  return { value: values[0], values, units: findCommonUnits(scene), classNames };
}

/** Returns a scene's dimensions other than x and y. */
export function listDimensions({ info, channels, planes }: Scene): LayerDimension[] {
  const { dims, labels, labelUnits } = channels[0] ?? info;
  return dims.flatMap((dim, axis) => {
    const [{ name, size, role }, index] = [dim, planes[0].index[axis]];
    return isSpatial(dim) ? [] : { name, size, role, units: labelUnits[axis], index, label: labels[axis][index] };
  });
}

/** Reads all the labels of a dimension. It throws if the variable has none of that name, besides x and y. */
export async function readAllLabels(info: VariableInfo, name: string, signal: AbortSignal): Promise<Label[]> {
  const axis = info.dims.findIndex((dim) => dim.name === name && !isSpatial(dim));
  if (axis < 0) {
    const names = info.dims.flatMap((dim) => (isSpatial(dim) ? [] : dim.name)).join(", ") || "none";
    throw new RasterLensError("bad-selection", `There is no dimension "${name}". Besides x and y there are: ${names}.`);
  }
  if (info.labels[axis].includes(undefined))
    await readMissingLabels(info, axis, createIndexLabels(info.dims[axis].size), signal);
  return [...info.labels[axis]] as Label[];
}

function listStops(scene: Scene, range: ValueRange): LegendStop[] {
  const { breaks, isLog } = scene.coloring;
  const edges = range[0] < range[1] ? breaks : breaks?.toReversed();
  return listRampStops({ ...scene, ranges: [range] }).map(({ position, color }, at) => ({
    position,
    value: edges ? edges[Math.ceil(at / 2)] : findValueAlongBar(isLog, range, position),
    color,
  }));
}

function listClasses({ buffer }: MapLayer, { info: { classes }, coloring }: Scene): LegendClass[] {
  const inView = [...new Set(buffer.getSamples(0).map(Math.floor))].slice(0, MAX_UNNAMED_CLASSES);
  const named = classes.flatMap(({ value, mask }) => (mask === undefined ? value : []));
  return [...new Set([...named, ...inView])]
    .sort((a, b) => a - b)
    .map((value) => ({
      value,
      name: findClassNames(classes, value).join(", "),
      color: getCssColor(coloring.table, findTableEntry(coloring, value)),
    }));
}

/** Returns the legend of what a layer has on the map. */
export function describeLegend(layer: MapLayer): LayerLegend | undefined {
  const { scene, drawing } = layer.display ?? {};
  if (!scene || !drawing || scene.isLoading) return undefined;
  const { mode, breaks, isLog, ranges } = drawing.coloring;
  const range = mode === "scale" ? ranges.at(0) : undefined;
  const stops = range ? listStops(scene, range) : [];
  const cssStops = stops.map(({ color, position }) => `${color} ${100 * position}%`);
  const copyRange = (given?: ValueRange): Point | undefined => given && [given[0], given[1]];
  return {
    type: mode === "rgb" ? "rgb" : mode !== "scale" ? "classes" : breaks ? "stepped" : "continuous",
    variable: scene.info.name,
    title: formatTitle(scene.info, layer.view.url),
    units: findCommonUnits(scene),
    cmap: scene.colorMap,
    range: copyRange(range),
    scale: isLog ? "log" : "linear",
    stops,
    gradient: range && `linear-gradient(to right, ${cssStops.join(", ")})`,
    breaks: breaks && [...breaks],
    classes: hasRanges(drawing.coloring) ? [] : listClasses(layer, scene),
    channels: formatChannelNames(scene).map((name, at) => ({ name, range: copyRange(ranges[at]) })),
  };
}
