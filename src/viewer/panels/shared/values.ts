import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import { findClassNames } from "../../../model/classes.js";
import { DEFAULT_VARIABLE_NAME } from "../../../model/raster.js";
import { createNameAxis, createValueAxis, formatAxisTitle } from "../../charts/axes.js";
import { findClassColor } from "../../charts/layer-colors.js";
import type { Plot, PlotLine } from "../../charts/plot.js";
import type { Scene } from "../../layers/scene.js";
import { hasRanges } from "../../layers/style.js";
import { type DisplayUnit, toShownValue } from "../../style/display-unit.js";
import { formatNumber } from "../../ui/format.js";

const MAX_LISTED_CLASSES = 40;
const MAX_NAME_LETTERS = 22;
/** A value in a file keeps this many digits when its unit is converted, which is all that a float32 has and more. */
const FILE_DIGITS = 10;

/** Returns whether a scene's values are the numbers of classes, by its file's word or by how it is coloured. */
export function hasClassValues({ info, coloring, channels }: Scene): boolean {
  return (
    channels.length === 1 && (info.classes.length > 0 || info.colors.palette !== undefined || !hasRanges(coloring))
  );
}

/** Returns a name for a scene's values that has room beside an axis. */
export function formatShortName({ info: { name, longName } }: Scene): string {
  if (longName && longName.length <= MAX_NAME_LETTERS) return longName;
  return name === DEFAULT_VARIABLE_NAME || name.length > MAX_NAME_LETTERS ? "Value" : name;
}

/** Formats a value with its unit. A value that has not arrived yet is an ellipsis. */
export function formatQuantity(value: number | undefined, unit = ""): string {
  if (value === undefined) return "…";
  return Number.isNaN(value) ? "No data" : `${formatNumber(value, 6)} ${unit}`.trim();
}

/** Formats a class as its number and its name. */
export function formatClass({ info }: Scene, value: number): string {
  return `${formatNumber(value)} ${findClassNames(info.classes, value).join(", ")}`.trim();
}

/** Formats a physical value of one of a scene's channels: as its class, or in the unit that is shown. */
export function formatValue(scene: Scene, value: number | undefined, channel: number): string {
  if (value === undefined || Number.isNaN(value)) return formatQuantity(value);
  if (hasClassValues(scene)) return formatClass(scene, value);
  if (scene.bands.length === 0) return formatQuantity(value, scene.channels[channel].units);
  return formatQuantity(toShownValue(scene.unit, value), scene.unit.label);
}

/** Returns the part of a plot that shows lines of physical values: against their classes, or in the unit that is shown. */
export function plotValues(scene: Scene, given: readonly PlotLine[]): Pick<Plot, "lines" | "across" | "isStepped"> {
  const convert = (toPlace: (value: number) => number): PlotLine[] =>
    given.map((line) => ({ ...line, values: line.values.map(toPlace) }));
  const listValues = (lines: readonly PlotLine[]): number[] => lines.flatMap(({ values }) => values);
  if (hasClassValues(scene)) {
    const classes = [...new Set(listValues(given))].filter(Number.isFinite).sort((a, b) => a - b);
    const ranks = new Map(classes.map((value, rank) => [value, rank]));
    const across = createNameAxis(
      "",
      classes.map((value) => formatClass(scene, value)),
    );
    return { lines: convert((value) => ranks.get(value) ?? Number.NaN), across, isStepped: true };
  }
  const lines = convert((value) => toShownValue(scene.unit, value, FILE_DIGITS));
  const title = scene.bands.length === 0 ? "" : formatAxisTitle(formatShortName(scene), scene.unit.label);
  return { lines, across: createValueAxis(title, listValues(lines)) };
}

/** Returns a row of a CSV with one more column, such as `value_degC`, if the unit that is shown is not the file's. */
export function addShownColumn<Row extends object>(row: Row, column: keyof Row & string, unit: DisplayUnit): Row {
  if (unit.scale === 1 && unit.offset === 0) return row;
  return { ...row, [`${column}_${unit.name ?? unit.label}`]: toShownValue(unit, Number(row[column]), FILE_DIGITS) };
}

/** Formats a fraction as a percentage. */
export const formatShare = (share: number): string => `${formatNumber(100 * share, 3)}%`;

/** Returns the shares of some classes, the largest first, each with its swatch and a bar. */
export function renderShares(
  scene: Scene,
  shares: readonly (readonly [value: number, share: number])[],
): TemplateResult {
  const items = shares
    .toSorted(([, a], [, b]) => b - a)
    .slice(0, MAX_LISTED_CLASSES)
    .map(([value, share]) => {
      const background = findClassColor(scene, value);
      return html`<li>
        <span class="swatch" style=${styleMap({ background })}></span>
        <span>${formatClass(scene, value)}</span>
        <span class="share"><span style=${styleMap({ background, width: `${100 * share}%` })}></span></span>
        <strong>${formatShare(share)}</strong>
      </li>`;
    });
  const more = shares.length - items.length;
  return html`${items.length > 0 ? html`<ul class="shares" aria-label="Class shares">${items}</ul>` : nothing}
    ${more > 0 ? html`<p class="quiet">The CSV has ${more} more classes.</p>` : nothing}`;
}
