import { MESH_ROW } from "../../model/dimension.js";
import { type Coloring, getCycleIndex } from "../../render/raster/raster-shader.js";
import type { ValueRange } from "../../render/raster/stretch.js";
import type { Smoothing } from "../../worker/tiles/smoothing.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { KEYS } from "../state/keys.js";
import { describeInvalidKey, readKey, type ViewState } from "../state/view-state.js";
import { type BandStyle, NO_COLORS, resolveBandStyle, type StyleContext } from "../style/band-style.js";
import { keepUnit } from "../style/display-unit.js";
import { describeQuantity, findTurn, type Quantity } from "../style/quantities.js";
import type { StyleLoader } from "../style/style-loader.js";

/** How a layer turns values into colours. */
export interface LayerStyle extends Omit<BandStyle, "coloring"> {
  readonly coloring: Omit<Coloring, "ranges">;
  /** What the values are taken to measure. */
  readonly quantity: Quantity;
  /** Whether the view gives the range, which otherwise follows from the values. */
  readonly isRangeGiven: boolean;
  /** The factor on heights for the hillshade, or undefined for no hillshade. */
  readonly exaggeration: number | undefined;
  /** How to interpolate between cells, or undefined to show each cell in one colour. */
  readonly smoothing: Smoothing | undefined;
  /** Whether a colour map or some code has yet to arrive. Until then the style is incomplete. */
  readonly isLoading: boolean;
}

/** What a style depends on besides the view and the variable. */
export interface StyleSources {
  readonly loader: StyleLoader;
  /** The robust range of the first channel's values, once some have been read. */
  readonly stretch?: ValueRange;
}

/** Returns the entry of a palette, or of a cycle of colours, that the shader uses for a value. */
export function findTableEntry({ mode, table, firstValue }: LayerStyle["coloring"], value: number): number {
  const count = table.length / 4;
  return mode === "cycle"
    ? getCycleIndex(value, count)
    : Math.max(0, Math.min(count - 1, Math.floor(value - firstValue)));
}

/** Returns whether a colouring stretches values over a range, as opposed to looking up classes. */
export function hasRanges({ mode }: Pick<Coloring, "mode">): boolean {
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

/** Returns whether a variable's values are bytes, which a picture shows as they are. */
function holdsBytes({ dataType, isScaled }: VariableInfo): boolean {
  return dataType === "uint8" && !isScaled;
}

function resolveCompositeStyle({ info, bands, ranges, isLog }: StyleContext): BandStyle {
  // A picture that marks its own red, green and blue bytes is shown unstretched.
  const isPicture = holdsBytes(info) && !isLog && String(bands) === String(info.colors.rgbBands);
  return {
    colorMap: undefined,
    ranges: ranges ?? (isPicture ? bands.map(() => [0, 255]) : undefined),
    unit: keepUnit(info.units),
    coloring: { mode: "rgb", table: NO_COLORS, firstValue: 0 },
  };
}

function resolveSmoothing({ view, info, quantity, notices }: StyleContext, style: BandStyle): Smoothing | undefined {
  if (readKey(view, "smooth", notices) === "off") return undefined;
  if (!hasRanges(style.coloring) || info.classes.length > 0 || info.colors.palette) {
    notices.push("Classes are not smoothed, because a value between two classes means nothing.");
  } else if (info.dims.some(({ name }) => name === MESH_ROW.name)) {
    notices.push("The cells of an unstructured grid are not smoothed.");
  } else {
    const turn = findTurn(quantity);
    return { period: turn && turn[1] - turn[0] };
  }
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
  { loader, stretch }: StyleSources,
  notices: string[],
): LayerStyle {
  const isRgb = bands.length !== 1;
  const ranges = readRanges(view, isRgb, notices);
  let isLog = readKey(view, "scale", notices) === "log";
  if (isLog && ranges?.flat().some((end) => end <= 0)) {
    notices.push("A log scale needs a range above 0, so the scale is linear.");
    isLog = false;
  }
  const gamma = readKey(view, "gamma", notices);
  const quantity = describeQuantity(info, view.url, stretch);
  const context = { view, info, bands, quantity, ranges, isLog, gamma, loader, notices };
  loader.isLoading = false;
  const style = isRgb ? resolveCompositeStyle(context) : resolveBandStyle(context);
  const exaggeration = readKey(view, "shade", notices) || undefined;
  return {
    ...style,
    quantity,
    isRangeGiven: ranges !== undefined,
    exaggeration,
    smoothing: resolveSmoothing(context, style),
    isLoading: loader.isLoading,
    coloring: {
      isLog,
      gamma,
      ...style.coloring,
      isShaded: exaggeration !== undefined,
      opacity: readKey(view, "opacity", notices),
      opaqueValue: hasAlpha ? (info.dataType === "uint16" ? 65535 : 255) : undefined,
      isPremultiplied: hasAlpha && info.colors.isPremultiplied,
      // In a picture whose nodata is 255, pure red is still red. A pixel is missing only if all three channels are.
      missingChannel: holdsBytes(info) && bands.length > 0 ? info.nodata : undefined,
    },
  };
}
