// A layer's colours, for what is drawn without the map's shader: sections, swatches and the legends of figures.

import { getCssColor } from "../../render/color/color-maps.js";
import { toMapPosition } from "../../render/color/color-scale.js";
import type { ValueRange } from "../../render/raster/stretch.js";
import { formatChannelNames, listRampStops } from "../layers/legend.js";
import type { Scene } from "../layers/scene.js";
import { hasRanges } from "../layers/style.js";
import { listLegendTicks } from "../style/legend-ticks.js";
import { findValueColor } from "../style/value-color.js";
import { formatAxisTitle } from "./axes.js";
import type { ColorKey, Swatch } from "./color-key.js";

const CHANNEL_COLORS = ["#e5484d", "#30a46c", "#3e63dd"];
const TICK_COUNT = 10;

/**
 * Returns a function that gives the red, green, blue and alpha bytes with which the map shows the values of a scene's
 * channels, or undefined where it shows nothing.
 */
export function createColorLookup(
  scene: Scene,
  ranges: readonly ValueRange[],
): (values: readonly number[]) => ArrayLike<number> | undefined {
  const { coloring } = scene;
  const isShown = (value: number): boolean => !Number.isNaN(value) && !(coloring.isLog && value <= 0);
  return (values) => {
    if (!values.some(isShown)) return undefined;
    if (coloring.mode === "rgb")
      return [...values.map((value, at) => 255 * toMapPosition(coloring, ranges[at], value) || 0), 255];
    return findValueColor(scene, ranges[0], values[0]);
  };
}

/** Returns the CSS colour of a class on the map. It is grey while the colours are a composite's, or are unknown. */
export function findClassColor(scene: Scene, value: number): string {
  const { coloring, ranges } = scene;
  if (coloring.mode === "rgb" || (hasRanges(coloring) && !ranges)) return "#7c8794";
  return getCssColor(findValueColor(scene, ranges?.[0], value), 0);
}

/** Returns the key to a scene's colours. `listClasses` gives its swatches if the colours are those of classes. */
export function createColorKey(
  scene: Scene,
  ranges: readonly ValueRange[],
  name: string,
  listClasses: () => Swatch[],
): ColorKey {
  const { mode, isLog } = scene.coloring;
  const withScale = (text: string): string => (isLog ? `${text}, log scale` : text);
  if (mode === "rgb") {
    const swatches = formatChannelNames(scene).map((channel, at) => ({
      color: CHANNEL_COLORS[at],
      text: ranges[at] ? `${channel}: ${ranges[at].join(" to ")}` : channel,
    }));
    return { caption: withScale(name), swatches };
  }
  if (mode !== "scale") return { caption: name, swatches: listClasses() };
  const ticks = ranges[0] ? listLegendTicks(scene, ranges[0], TICK_COUNT) : [];
  return {
    caption: withScale(formatAxisTitle(name, scene.unit.label)),
    bar: {
      stops: listRampStops({ ...scene, ranges }),
      ticks: ticks.map((tick) => ({ ...tick, text: tick.text.replace(/^-/, "−") })),
    },
  };
}
