import { findAxisByRole, findTidxAxis, isSpatial } from "../../model/dimension.js";
import { RasterLensError } from "../../model/error.js";
import type { PartialLabels } from "../../model/labels.js";
import { parseSliceKeys } from "../../model/selection.js";
import type { ValueRange } from "../../render/raster/stretch.js";
import type { SliceRef } from "../../worker/reader-service.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { isSliceKey } from "../state/key-lookup.js";
import { KEYS } from "../state/keys.js";
import type { ViewState } from "../state/view-state.js";
import { chooseCompositeBands, formatBands, parseBands, prefersComposite } from "./bands.js";
import { hasRanges, type LayerStyle, resolveStyle, type StyleSources } from "./style.js";

/** A view applied to a variable: which values to read, and how to colour them. */
export interface Scene extends LayerStyle {
  readonly info: VariableInfo;
  /** The index along every dimension. It is 0 for x and y. */
  readonly index: readonly number[];
  /** The indices of one band, or of red, green and blue. It is empty if the three channels are separate variables. */
  readonly bands: readonly number[];
  /** The variable behind each channel: one for a colour map, or three for a composite. */
  readonly channels: readonly VariableInfo[];
  /** The 2-D slices to read: one for each channel, and then one for alpha if there is any. */
  readonly planes: readonly SliceRef[];
  readonly notices: readonly string[];
}

function chooseBands(view: ViewState, info: VariableInfo, selectedBand: number | undefined): readonly number[] {
  if (view.bands !== undefined) return parseBands(view.bands, info);
  const isSingle = selectedBand !== undefined || view.cmap !== undefined || !prefersComposite(info);
  return (isSingle ? undefined : chooseCompositeBands(info)) ?? [selectedBand ?? 0];
}

/** Returns the `tlabel` key, `INDEX:LABEL`, with which a link records what its slice was called. */
function formatTlabel({ dims, labels }: VariableInfo, index: readonly number[]): string | undefined {
  const axis = findTidxAxis(dims);
  const label = labels[axis]?.[index[axis]];
  return label === undefined ? undefined : `${index[axis]}:${label}`;
}

/** Returns a notice if the slice that a link names has another label by now. */
function checkTlabel(stated: string | undefined, actual: string | undefined): string[] {
  const [[, statedIndex, statedLabel] = [], [, index, label] = []] = [stated, actual].map(
    (text) => /^(\d+):(.*)$/s.exec(text ?? "") ?? [],
  );
  if (index === undefined || statedIndex !== index || statedLabel === label) return [];
  return [
    `When this link was made, slice ${index} was ${statedLabel}. It is now ${label}: the data has changed since.`,
  ];
}

/**
 * Returns whether two dimensions have the same label at an index. While either label has not been read, it is enough
 * that their lengths and first labels agree.
 */
function mayHaveSameLabel(a: PartialLabels, b: PartialLabels, index: number): boolean {
  if (a[index] !== undefined && b[index] !== undefined) return a[index] === b[index];
  return a.length === b.length && a[0] === b[0];
}

/**
 * Returns the slice of another variable with the same labels. It throws if there is none, since a nearby slice would
 * give a wrong picture.
 */
function findMatchingPlane(other: VariableInfo, info: VariableInfo, index: readonly number[]): SliceRef {
  const otherIndex = other.dims.map((dim, axis) => {
    const shared = info.dims.findIndex(({ name }) => name === dim.name);
    if (isSpatial(dim) || (shared < 0 && dim.size === 1)) return 0;
    if (shared >= 0 && mayHaveSameLabel(other.labels[axis], info.labels[shared], index[shared])) return index[shared];
    const problem = `"${other.name}" cannot be shown with "${info.name}": they differ along "${dim.name}".`;
    throw new RasterLensError("bad-selection", `${problem} Choose three variables with the same dimensions.`);
  });
  if (other.isOnEarth !== info.isOnEarth) {
    throw new RasterLensError("bad-selection", `Only one of "${other.name}" and "${info.name}" is on the Earth.`);
  }
  return { id: other.id, index: otherIndex };
}

/**
 * Applies a view to a variable, and throws if the view names a slice that the variable lacks. `variables` are the three
 * that the `bands` key names, if it names variables.
 */
export function resolveScene(
  view: ViewState,
  info: VariableInfo,
  sources: StyleSources,
  variables?: readonly VariableInfo[],
): Scene {
  const { id, dims, colors } = info;
  const selected = new Map(Object.entries(parseSliceKeys(view, dims)));
  const index = dims.map((dim) => (isSpatial(dim) ? 0 : (selected.get(dim.name) ?? 0)));
  const bandAxis = findAxisByRole(dims, "band");
  const bands = variables ? [] : chooseBands(view, info, selected.get(dims[bandAxis]?.name));
  const alpha =
    !variables && colors.alphaBand !== undefined && !bands.includes(colors.alphaBand) ? [colors.alphaBand] : [];
  const notices = checkTlabel(view.tlabel, formatTlabel(info, index));
  const planes =
    variables?.map((other) => findMatchingPlane(other, info, index)) ??
    [...bands, ...alpha].map((band) => ({ id, index: bandAxis < 0 ? index : index.with(bandAxis, band) }));
  const style = resolveStyle(view, info, bands, alpha.length > 0, sources, notices);
  return { info, index, bands, channels: variables ?? bands.map(() => info), planes, ...style, notices };
}

/** Returns the keys that describe a scene in full, so that a link to it leaves nothing to a default. */
export function pinSceneKeys(
  { info, index, bands, colorMap, coloring, unit }: Scene,
  ranges: readonly ValueRange[] | undefined,
): ViewState {
  const { dims } = info;
  const keys: Record<string, string | undefined> = { tlabel: formatTlabel(info, index) };
  for (const [axis, dim] of dims.entries()) {
    if (axis === findTidxAxis(dims)) keys.tidx = String(index[axis]);
    else if (dim.size > 1 && dim.role === "band" && bands.length > 0) keys.bands = formatBands(bands);
    else if (dim.size > 1 && !isSpatial(dim)) keys[`sel.${dim.name}`] = String(index[axis]);
  }
  if (coloring.mode !== "rgb") keys.cmap = colorMap;
  if (unit.name) keys.units = unit.name;
  if (hasRanges(coloring) && ranges) keys.range = KEYS.range.print(ranges);
  return keys;
}

/** Returns the slice keys of a view that would mean something else, or nothing, on another variable. */
export function findUnsharedSliceKeys(view: ViewState, from: VariableInfo, to: VariableInfo): string[] {
  const findAxis = (key: string, { dims }: VariableInfo): number =>
    key === "tidx"
      ? findTidxAxis(dims)
      : dims.findIndex(({ name }) => `sel.${name}`.toLowerCase() === key.toLowerCase());
  const isShared = (key: string): boolean => {
    const [fromAxis, toAxis] = [findAxis(key, from), findAxis(key, to)];
    return (
      from.dims[fromAxis]?.name === to.dims[toAxis]?.name &&
      mayHaveSameLabel(from.labels[fromAxis] ?? [], to.labels[toAxis] ?? [], Number(view[key]))
    );
  };
  return Object.keys(view).filter((key) => isSliceKey(key) && !isShared(key));
}
