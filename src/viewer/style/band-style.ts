// The colour map, the range, the steps and the unit of a single band.
//
// The defaults come from the data only while a view has no `range`. Every link of the first release has one, and so
// keeps its look: viridis, in the file's own units.

import { BUILT_IN_COLOR_MAPS, type ColorMap, type ColorMapKind } from "../../render/color/color-maps.js";
import type { Coloring } from "../../render/raster/raster-shader.js";
import { roundOutward, type ValueRange } from "../../render/raster/stretch.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { KEYS } from "../state/keys.js";
import type { ViewState } from "../state/view-state.js";
import { buildClassPalette } from "./class-palette.js";
import { type DisplayUnit, fromShownValue, keepUnit, toShownValue } from "./display-unit.js";
import { chooseColorMap, findConventionalRange, isRelief, namesClasses, type Quantity } from "./quantities.js";
import type { StyleLoader } from "./style-loader.js";

const [VIRIDIS, , TAB10] = BUILT_IN_COLOR_MAPS;
/** Mountains and trenches are a small part of a map of relief, but they are not outliers. */
const RELIEF_CLIPPED_FRACTION = 0.005;

/** A table of one transparent entry, for a composite and for a colour map that has yet to arrive. */
export const NO_COLORS = new Uint8Array(4);

/** What a style is resolved from. A key that makes no sense adds to `notices`, and takes its default. */
export interface StyleContext extends Pick<Coloring, "isLog" | "gamma"> {
  readonly view: ViewState;
  readonly info: VariableInfo;
  readonly bands: readonly number[];
  readonly quantity: Quantity;
  /** The view's own range for each channel. */
  readonly ranges: readonly ValueRange[] | undefined;
  readonly loader: StyleLoader;
  readonly notices: string[];
}

/** The part of a style that differs between one band and a composite. */
export interface BandStyle {
  /** The name of the colour map, or undefined for the file's own palette and for a composite. */
  readonly colorMap: string | undefined;
  /** What the colour map suits, and its own colours, which a stepped scale has only some of. */
  readonly ramp?: Pick<ColorMap, "kind" | "table">;
  /** The value range of each channel. It is undefined until values have been read, and for a composite's own stretch. */
  readonly ranges: readonly ValueRange[] | undefined;
  /** The fraction of the values that the automatic stretch leaves out at each end, if it is not the usual one. */
  readonly clippedFraction?: number;
  /** The unit in which the legend, the cursor and the charts show values. */
  readonly unit: DisplayUnit;
  readonly coloring: Pick<Coloring, "mode" | "table" | "firstValue" | "isHinged" | "breaks">;
}

/** Returns the range that suits a quantity's stretch on a kind of colour map. Its ends are round in the shown unit. */
export function fitRange(
  quantity: Quantity,
  kind: ColorMapKind,
  unit: DisplayUnit,
  isLog: boolean,
): ValueRange | undefined {
  const conventional = isLog ? undefined : findConventionalRange(quantity, kind);
  const range = conventional ?? quantity.stretch;
  if (!range || isLog || kind === "cyclic" || (unit.scale === 1 && unit.offset === 0)) return range;
  const [min, max] = roundOutward(toShownValue(unit, range[0]), toShownValue(unit, range[1]), 2);
  return [fromShownValue(unit, min), fromShownValue(unit, max)];
}

function resolveUnit({ view: { units }, info, quantity, ranges, loader, notices }: StyleContext): DisplayUnit {
  const own = keepUnit(info.units);
  if (units === undefined) {
    // Loading the table of units would slow the first view of the many rasters that have none, or are heights.
    const isPlain = /^(m|%|)$/.test(quantity.units) && !/precip|evap|runoff/.test(quantity.words);
    return ranges || isPlain ? own : (loader.requestUnits()?.chooseUnit(quantity) ?? own);
  }
  const table = loader.requestUnits();
  const unit = table?.findUnit(quantity, units);
  if (table && !unit) {
    const reason = info.units ? `${info.units} does not convert to it` : "the variable has no unit";
    notices.push(`units=${units} is ignored, because ${reason}.`);
  }
  return unit ?? own;
}

/** Returns the colour map that the view names, or else a default one. */
function resolveColorMap({ loader, notices }: StyleContext, given: string | undefined, fallback: string): ColorMap {
  let map = loader.requestColorMap(given ?? fallback);
  if (map === null) {
    const advice = "Choose one under Colours, or list colours as in cmap=000000,ff0000,ffffff.";
    notices.push(`There is no colour map "${given}". ${advice}`);
    map = loader.requestColorMap(fallback);
  }
  return map ?? { name: given ?? fallback, kind: "sequential", table: NO_COLORS };
}

/** Returns the colouring of a continuous colour map, in steps if the view asks for them, and its range. */
function resolveScale(
  context: StyleContext,
  map: ColorMap,
  automatic: ValueRange | undefined,
): Pick<BandStyle, "coloring" | "ranges"> {
  const { view, ranges, isLog, gamma, loader, notices } = context;
  const text = view.steps === KEYS.steps.default ? undefined : view.steps;
  const classes = text === undefined ? undefined : loader.requestClassBreaks();
  let steps = classes?.parseSteps(text ?? "");
  if (classes && !steps) notices.push(`steps=${text} is not ${classes.EXPECTED_STEPS}, so it is ignored.`);
  if (isLog && Array.isArray(steps) && steps[0] <= 0) {
    notices.push("A log scale needs breaks above 0, so steps is ignored.");
    steps = undefined;
  }
  const range = ranges?.[0] ?? (Array.isArray(steps) ? ([steps[0], steps[steps.length - 1]] as const) : automatic);
  const isHinged = map.kind === "relief" && range !== undefined && range[0] < 0 && range[1] > 0;
  const coloring = { mode: "scale", table: map.table, firstValue: 0, isHinged } as const;
  if (!classes || !steps || !range) return { coloring, ranges: range && [range] };
  const scale = { isLog, gamma, isHinged };
  const edges = classes.listClassEdges(steps, scale, range);
  return {
    coloring: { ...coloring, ...classes.colorClasses(edges, map.table, scale) },
    ranges: [[edges[0], edges[edges.length - 1]]],
  };
}

/** Returns the style that a view gives one band. */
export function resolveBandStyle(context: StyleContext): BandStyle {
  const { view, info, bands, quantity, ranges, isLog, notices } = context;
  const { colors, classes } = info;
  const given = view.cmap === KEYS.cmap.default ? undefined : view.cmap;
  const hasSteps = (view.steps ?? KEYS.steps.default) !== KEYS.steps.default;
  const isAsStored = bands[0] === 0 && !info.isScaled && !given && !ranges && !isLog && !hasSteps;
  const asClasses = { ranges: undefined, unit: keepUnit(info.units) };
  if (isAsStored && colors.palette)
    return { ...asClasses, colorMap: undefined, coloring: { mode: "palette", table: colors.palette, firstValue: 0 } };

  let fallback = (ranges || isLog ? undefined : chooseColorMap(quantity)) ?? VIRIDIS.name;
  if (colors.isMinWhite) fallback = "gray_r";
  if (isAsStored && (classes.length > 0 || namesClasses(quantity, info)))
    fallback = classes.length > TAB10.table.length / 4 ? "tab20" : TAB10.name;
  const map = resolveColorMap(context, given, fallback);
  const { name: colorMap, kind, table } = map;
  if (kind === "categorical") {
    if (hasSteps) notices.push(`steps is ignored, because ${colorMap} gives each whole value a colour of its own.`);
    const palette = buildClassPalette(info, table);
    const coloring = { mode: palette ? "palette" : "cycle", table, firstValue: 0, ...palette } as const;
    return { ...asClasses, colorMap, ramp: map, coloring };
  }
  const unit = resolveUnit(context);
  const isPicture = isAsStored && colors.isMinWhite && info.dataType === "uint8";
  const automatic = isPicture ? ([0, 255] as const) : fitRange(quantity, kind, unit, isLog);
  const clippedFraction = !given && isRelief(quantity) ? RELIEF_CLIPPED_FRACTION : undefined;
  return { colorMap, ramp: map, unit, clippedFraction, ...resolveScale(context, map, automatic) };
}
