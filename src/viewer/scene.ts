import { axisOf, isSpatial, tidxAxis } from "../model/dimension.js";
import { RasterLensError } from "../model/error.js";
import { namedSlice } from "../model/selection.js";
import type { VariableInfo } from "../reader/drawable.js";
import type { Plane } from "../reader/warp-tile.js";
import { COLOR_MAP_NAMES, colorTable, DEFAULT_COLOR_MAP } from "../render/color-maps.js";
import type { Coloring } from "../render/raster-shader.js";
import type { Range } from "../render/stretch.js";
import { defaultComposite, formatBands, parseBands, prefersComposite } from "./bands.js";
import { formatRanges, isSliceKey, parseRanges, type ViewState } from "./view-state.js";

/** A view state applied to a variable: which values to read, and how to colour them. */
export interface Scene {
  readonly info: VariableInfo;
  /** An index along every dimension. */
  readonly index: Plane;
  /** One band, or red, green and blue. */
  readonly bands: readonly number[];
  /** A plane for each of `bands`, then one for alpha if there is any. */
  readonly planes: readonly Plane[];
  readonly colorMap: string;
  readonly coloring: Omit<Coloring, "ranges">;
  /** Undefined where the stretch is to come from the data. */
  readonly ranges: readonly Range[] | undefined;
  readonly notices: readonly string[];
}

function bandsOf(view: ViewState, info: VariableInfo, selectedBand: number | undefined): readonly number[] {
  if (view.bands !== undefined) return parseBands(view.bands, info);
  const isSingle = selectedBand !== undefined || view.cmap !== undefined || !prefersComposite(info);
  return (isSingle ? undefined : defaultComposite(info)) ?? [selectedBand ?? 0];
}

/** A shared link says what its slice was called, as `tlabel=INDEX:LABEL`. */
function witnessOf({ dims, labels }: VariableInfo, index: Plane): string | undefined {
  const axis = tidxAxis(dims);
  return axis < 0 ? undefined : `${index[axis]}:${labels[axis][index[axis]]}`;
}

function witnessNotices(stated: string | undefined, actual: string | undefined): string[] {
  const [[, statedIndex, was] = [], [, index, is] = []] = [stated, actual].map(
    (text) => /^(\d+):(.*)$/s.exec(text ?? "") ?? [],
  );
  if (index === undefined || statedIndex !== index || was === is) return [];
  return [`When this link was made, slice ${index} was ${was}. It is now ${is}: the data has changed since.`];
}

/** Throws if the view names a slice that the variable lacks. A style that makes no sense only gets a notice. */
export function sceneOf(view: ViewState, info: VariableInfo): Scene {
  if (view.expr !== undefined) {
    throw new RasterLensError("unsupported", "Band expressions cannot be drawn. Remove expr to see the data itself.");
  }
  const { dims, colors, dataType } = info;
  const selected = new Map(Object.entries(namedSlice(view, dims)));
  const index = dims.map((dim) => (isSpatial(dim) ? 0 : (selected.get(dim.name) ?? 0)));
  const bandAxis = axisOf(dims, "band");
  const bands = bandsOf(view, info, selected.get(dims[bandAxis]?.name));
  const alpha = colors.alphaBand !== undefined && !bands.includes(colors.alphaBand) ? [colors.alphaBand] : [];
  const notices = witnessNotices(view.tlabel, witnessOf(info, index));

  const named = view.cmap?.toLowerCase().replace("grey", "gray") ?? DEFAULT_COLOR_MAP;
  const colorMap = colorTable(named) ? named : DEFAULT_COLOR_MAP;
  if (colorMap !== named)
    notices.push(`There is no colour map "${view.cmap}". Choose from: ${COLOR_MAP_NAMES.join(", ")}.`);
  let ranges = view.range === undefined ? undefined : parseRanges(view.range, bands.length);
  if (view.range !== undefined && !ranges)
    notices.push(`range=${view.range} is not two different numbers, as in range=0,100.`);

  const isRgb = bands.length === 3;
  const isBytes = dataType === "uint8" && !info.isScaled;
  const palette =
    bands.length === 1 && bands[0] === 0 && !info.isScaled && !view.cmap && !ranges ? colors.palette : undefined;
  // A picture's own colours are shown as they are.
  if (isRgb && isBytes && String(bands) === String(colors.rgbBands)) ranges ??= bands.map(() => [0, 255]);
  const opaque = dataType === "uint16" ? 65535 : 255;
  return {
    info,
    index,
    bands,
    planes: bandAxis < 0 ? bands.map(() => index) : [...bands, ...alpha].map((band) => index.with(bandAxis, band)),
    colorMap,
    coloring: {
      mode: isRgb ? "rgb" : palette ? "palette" : "scale",
      table: palette ?? colorTable(colorMap) ?? new Uint8Array(),
      opaque: alpha.length > 0 ? opaque : undefined,
      // In a picture whose nodata is 255, pure red is red, and only white is missing.
      missingChannel: isBytes ? info.nodata : undefined,
    },
    ranges,
    notices,
  };
}

/** The keys that pin a scene down, so that a link to it leaves nothing to a default. */
export function keysOf(
  { info, index, bands, colorMap, coloring }: Scene,
  ranges: readonly Range[] | undefined,
): ViewState {
  const { dims } = info;
  const keys: Record<string, string | undefined> = { tlabel: witnessOf(info, index) };
  for (const [axis, dim] of dims.entries()) {
    if (axis === tidxAxis(dims)) keys.tidx = String(index[axis]);
    else if (dim.size > 1 && dim.role === "band") keys.bands = formatBands(bands);
    else if (dim.size > 1 && !isSpatial(dim)) keys[`sel.${dim.name}`] = String(index[axis]);
  }
  if (coloring.mode === "scale") keys.cmap = colorMap;
  if (coloring.mode !== "palette" && ranges) keys.range = formatRanges(ranges);
  return keys;
}

/** The keys of a view's slice that would mean something else, or nothing, on another variable. */
export function unsharedSliceKeys(view: ViewState, from: VariableInfo, to: VariableInfo): string[] {
  const meaningOf = (key: string, { dims, labels }: VariableInfo): string => {
    const named = dims.findIndex(({ name }) => `sel.${name}`.toLowerCase() === key.toLowerCase());
    const axis = key === "tidx" ? tidxAxis(dims) : named;
    return JSON.stringify([dims[axis]?.name, labels[axis]?.[Number(view[key])]]);
  };
  return Object.keys(view).filter((key) => isSliceKey(key) && meaningOf(key, from) !== meaningOf(key, to));
}
