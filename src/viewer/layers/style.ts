import {
  COLOR_MAP_NAMES,
  DEFAULT_CATEGORICAL,
  DEFAULT_COLOR_MAP,
  getColorTable,
  isCategorical,
} from "../../render/raster/color-maps.js";
import { type Coloring, getCycleIndex } from "../../render/raster/raster-shader.js";
import type { ValueRange } from "../../render/raster/stretch.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { KEYS } from "../state/keys.js";
import { describeInvalidKey, readKey, type ViewState } from "../state/view-state.js";
import { type DisplayUnit, keepUnit } from "../style/display-unit.js";

const MAX_TABLE_ENTRIES = 2 ** 16;
/** The RGBA colour of a value that is in none of a variable's classes. */
const UNLISTED_CLASS_COLOR = [150, 150, 150, 255];

/** How a layer turns values into colours. */
export interface LayerStyle {
  /** The name of the colour map, or undefined for the file's own palette. */
  readonly colorMap: string | undefined;
  readonly coloring: Omit<Coloring, "ranges">;
  /** The value range of each channel, or undefined if the stretch is to come from the data. */
  readonly ranges: readonly ValueRange[] | undefined;
  /** The factor on heights for the hillshade, or undefined for no hillshade. */
  readonly exaggeration: number | undefined;
  /** The unit in which the legend, the cursor and the charts show values. */
  readonly unit: DisplayUnit;
}

const classTables = new WeakMap<object, Map<Uint8Array, Uint8Array>>();

/**
 * Returns a palette that gives a variable's classes the colours of a categorical scheme in turn. It has a spare entry
 * at each end, to which values outside the classes are clamped. Returns undefined if the classes are bit flags, or span
 * too many values for a table.
 */
function buildClassPalette(
  { classes }: VariableInfo,
  scheme: Uint8Array,
): Pick<Coloring, "table" | "firstValue"> | undefined {
  const values = classes.map(({ value }) => value);
  const firstValue = Math.min(...values) - 1;
  const count = Math.max(...values) + 2 - firstValue;
  if (classes.length === 0 || classes.some(({ mask }) => mask !== undefined) || !(count <= MAX_TABLE_ENTRIES))
    return undefined;
  const tables = classTables.get(classes) ?? new Map<Uint8Array, Uint8Array>();
  const table = tables.get(scheme) ?? Uint8Array.from({ length: 4 * count }, (_, at) => UNLISTED_CLASS_COLOR[at % 4]);
  for (const [at, value] of values.entries())
    table.set(scheme.subarray((4 * at) % scheme.length).subarray(0, 4), 4 * (value - firstValue));
  classTables.set(classes, tables.set(scheme, table));
  return { table, firstValue };
}

/** Returns the entry of a palette, or of a cycle of colours, that the shader uses for a value. */
export function findTableEntry({ mode, table, firstValue }: LayerStyle["coloring"], value: number): number {
  const count = table.length / 4;
  return mode === "cycle"
    ? getCycleIndex(value, count)
    : Math.max(0, Math.min(count - 1, Math.floor(value - firstValue)));
}

/** Returns whether a colouring stretches values over a range, as opposed to looking up classes. */
export function hasRanges({ mode }: LayerStyle["coloring"]): boolean {
  return mode === "scale" || mode === "rgb";
}

/**
 * Returns the view's range for each channel. One pair serves all three of a composite, but three cannot serve one band.
 */
function readRanges(view: ViewState, isRgb: boolean, notices: string[]): readonly ValueRange[] | undefined {
  const ranges = readKey(view, "range", notices);
  if (ranges?.length === 1) return isRgb ? [ranges[0], ranges[0], ranges[0]] : ranges;
  if (!ranges || isRgb) return ranges;
  notices.push(describeInvalidKey(view, "range", KEYS.range));
  return undefined;
}

/**
 * Returns the style that a view gives some bands. A key that makes no sense adds a notice and takes its default.
 * `bands` is empty if three variables are shown.
 */
export function resolveStyle(
  view: ViewState,
  info: VariableInfo,
  bands: readonly number[],
  hasAlpha: boolean,
  notices: string[],
): LayerStyle {
  const { colors, dataType } = info;
  const cmap = view.cmap === KEYS.cmap.default ? undefined : view.cmap;
  const isRgb = bands.length !== 1;
  let ranges = readRanges(view, isRgb, notices);
  let isLog = readKey(view, "scale", notices) === "log";
  if (isLog && ranges?.flat().some((end) => end <= 0)) {
    notices.push("A log scale needs a range above 0, so the scale is linear.");
    isLog = false;
  }

  const isDefault = !isRgb && bands[0] === 0 && !info.isScaled && !cmap && !ranges && !isLog;
  const hasClasses = info.classes.length > 0 && info.classes.every(({ mask }) => mask === undefined);
  const defaultScale = colors.isMinWhite ? "gray_r" : DEFAULT_COLOR_MAP;
  const defaultColorMap = isDefault && hasClasses ? DEFAULT_CATEGORICAL : defaultScale;
  const requested = cmap?.toLowerCase().replace("grey", "gray") ?? defaultColorMap;
  const colorMap = getColorTable(requested) ? requested : defaultColorMap;
  if (colorMap !== requested)
    notices.push(`There is no colour map "${view.cmap}". Choose from: ${COLOR_MAP_NAMES.join(", ")}.`);
  const table = getColorTable(colorMap) ?? new Uint8Array();
  const filePalette = isDefault && colors.palette ? { table: colors.palette, firstValue: 0 } : undefined;
  const palette = filePalette ?? (isCategorical(colorMap) ? buildClassPalette(info, table) : undefined);

  const isBytes = dataType === "uint8" && !info.isScaled && bands.length > 0;
  // A picture that marks its own red, green and blue bytes is shown unstretched.
  if (isRgb && isBytes && !isLog && String(bands) === String(colors.rgbBands)) ranges ??= bands.map(() => [0, 255]);
  if (isDefault && isBytes && colors.isMinWhite) ranges = [[0, 255]];
  const exaggeration = readKey(view, "shade", notices) || undefined;
  return {
    colorMap: filePalette ? undefined : colorMap,
    ranges,
    exaggeration,
    unit: keepUnit(info.units),
    coloring: {
      mode: isRgb ? "rgb" : palette ? "palette" : isCategorical(colorMap) ? "cycle" : "scale",
      table,
      firstValue: 0,
      ...palette,
      isLog,
      isShaded: exaggeration !== undefined,
      opacity: readKey(view, "opacity", notices),
      opaqueValue: hasAlpha ? (dataType === "uint16" ? 65535 : 255) : undefined,
      isPremultiplied: hasAlpha && colors.isPremultiplied,
      // In a picture whose nodata is 255, pure red is still red. A pixel is missing only if all three channels are.
      missingChannel: isBytes ? info.nodata : undefined,
    },
  };
}
