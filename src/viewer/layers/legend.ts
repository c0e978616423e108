import { findClassNames } from "../../model/classes.js";
import { findAxisByRole, isSpatial } from "../../model/dimension.js";
import type { Commit } from "../../model/history.js";
import { DEFAULT_VARIABLE_NAME } from "../../model/raster.js";
import { findEntryAt, getCssColor, type RampStop } from "../../render/color/color-maps.js";
import { findValueAlongBar, toMapPosition } from "../../render/color/color-scale.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { formatBand, formatLabel, formatNumber, formatSingleDate, getUrlFileName } from "../ui/format.js";
import type { MapLayer } from "./map-layer.js";
import type { Scene } from "./scene.js";
import { findTableEntry } from "./style.js";

// The contents of a legend, which the panels and a saved picture share.

const GRADIENT_STEPS = 64;
const MAX_LEGEND_CLASSES = 32;

/** Returns a variable's long name, else its name, else the name of its file. */
export function formatTitle(info: VariableInfo | undefined, url: string | undefined): string {
  return info?.longName ?? (info && info.name !== DEFAULT_VARIABLE_NAME ? info.name : getUrlFileName(url));
}

/** Returns when a commit was made, to the second. */
export function formatCommitDate({ date }: Commit): string {
  return date.replace(/T(.{8}).*/, " $1 UTC");
}

/** Returns the label of a layer's snapshot, if it has one: the start of its message, its date and the start of its id. */
export function formatVersion({ loader: { commit } }: MapLayer): string[] {
  if (!commit) return [];
  const message = commit.message.replace(/^(.{48}).{2,}/su, "$1…");
  return [[message, formatCommitDate(commit), commit.id.slice(0, 8)].filter(Boolean).join(" · ")];
}

/** Returns the labels of a scene's slice, such as its date and its depth. */
export function formatSliceLabels({ info, index }: Scene): string[] {
  const labels = info.dims.flatMap((dim, axis) => {
    if (isSpatial(dim) || dim.role === "band") return [];
    const isBareNumber = typeof info.labels[axis][index[axis]] === "number" && !info.labelUnits[axis];
    return `${isBareNumber ? `${dim.name} ` : ""}${formatLabel(info, axis, index[axis])}`;
  });
  return info.date === undefined ? labels : [formatSingleDate(info.date), ...labels];
}

/** Returns whether a scene has more than one band or channel, so that a legend must say which are shown. */
export function hasChoiceOfBands({ info, channels }: Scene): boolean {
  return channels.length > 1 || info.dims.some(({ role, size }) => role === "band" && size > 1);
}

/** Returns the name of the band or variable behind each channel. */
export function formatChannelNames({ info, bands, channels }: Scene): string[] {
  const axis = findAxisByRole(info.dims, "band");
  return channels.map(({ name }, at) => (bands.length > 0 && axis >= 0 ? formatBand(info, axis, bands[at]) : name));
}

/**
 * Returns the colours of a legend's bar, from the first end of the scene's range to the second. Values run evenly along
 * the bar, or their logarithms do. The classes of a stepped scale are all equally wide.
 */
export function listRampStops({ coloring, ranges }: Scene): RampStop[] {
  const { table, breaks, isLog, isHinged } = coloring;
  const range = ranges?.[0] ?? [1, 2];
  if (breaks) {
    const count = breaks.length - 1;
    return Array.from({ length: 2 * count }, (_, at) => ({
      position: Math.ceil(at / 2) / count,
      color: getCssColor(table, range[0] < range[1] ? at >> 1 : count - 1 - (at >> 1)),
    }));
  }
  const positions = Array.from({ length: GRADIENT_STEPS + 1 }, (_, at) => at / GRADIENT_STEPS);
  const seaLevel = range[0] / (range[0] - range[1]);
  if (isHinged) positions.push(seaLevel * (1 - 1e-3), seaLevel * (1 + 1e-9));
  return positions
    .sort((a, b) => a - b)
    .map((position) => {
      const value = findValueAlongBar(isLog, range, position);
      return { position, color: getCssColor(table, findEntryAt(table, toMapPosition(coloring, range, value))) };
    });
}

const distinctValues = new WeakMap<Float32Array, number[]>();

/**
 * Returns the legend's entries for the classes in view, and how many more there are than it has room for. A fractional
 * value belongs to the class of the whole number below it.
 */
export function listClassesInView(
  { buffer }: MapLayer,
  { info, coloring }: Scene,
): { entries: { color: string; text: string }[]; more: number } {
  const samples = buffer.getSamples(0);
  const values = distinctValues.get(samples) ?? [...new Set(samples.map(Math.floor))];
  distinctValues.set(samples, values);
  const entries = values.slice(0, MAX_LEGEND_CLASSES).map((value) => ({
    color: getCssColor(coloring.table, findTableEntry(coloring, value)),
    text: [formatNumber(value), findClassNames(info.classes, value).join(", ")].filter(Boolean).join(" "),
  }));
  return { entries, more: values.length - entries.length };
}
