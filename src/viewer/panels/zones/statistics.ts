import { html, type TemplateResult } from "lit/html.js";
import type { StatisticsRow } from "../../../analysis/table/rows.js";
import { createValueAxis } from "../../charts/axes.js";
import { findClassColor } from "../../charts/layer-colors.js";
import type { Plot } from "../../charts/plot.js";
import type { Scene } from "../../layers/scene.js";
import { type DisplayUnit, keepUnit, toShownValue } from "../../style/display-unit.js";
import type { SelectOption } from "../../ui/controls.js";
import { addShownColumn, formatClass, formatQuantity, formatShare, renderShares } from "../shared/values.js";

const MAX_CHARTED_CLASSES = 12;
/** The columns of a row that are computed from the values, and that a table of classes therefore leaves out. */
const VALUE_STATISTICS = ["min", "max", "mean", "sum", "std"];

/** Returns the unit in which a statistic is shown. A spread has no offset, and a sum cannot be given one. */
export function getStatisticUnit({ unit, channels }: Scene, statistic: string): DisplayUnit {
  if (statistic === "count") return keepUnit(undefined);
  if (statistic === "sum" && unit.offset !== 0) return keepUnit(channels[0].units);
  return statistic === "std" ? { ...unit, offset: 0 } : unit;
}

/** Returns a row's statistic in the unit that is shown, or undefined if the row has not arrived. */
export function showStatistic(scene: Scene, row: StatisticsRow | undefined, statistic: string): number | undefined {
  return row && toShownValue(getStatisticUnit(scene, statistic), row[statistic] as number);
}

/** Formats a row's statistic with its unit. */
export function formatStatistic(scene: Scene, row: StatisticsRow | undefined, statistic: string): string {
  return formatQuantity(showStatistic(scene, row, statistic), getStatisticUnit(scene, statistic).label);
}

const listShares = (row: StatisticsRow | undefined): [value: number, share: number][] =>
  Object.entries(row?.shares ?? {}).map(([value, share]) => [Number(value), share]);

/** Formats the class that covers most of a zone, with its share. */
export function formatCommonestClass(scene: Scene, row: StatisticsRow | undefined): string {
  const [commonest] = listShares(row).sort(([, a], [, b]) => b - a);
  return commonest
    ? `${formatClass(scene, commonest[0])}: ${formatShare(commonest[1])}`
    : formatQuantity(row && Number.NaN);
}

/** Returns the part of a plot that shows how the shares of a zone's largest classes change, each in its own colour. */
export function plotShares(scene: Scene, rows: readonly (StatisticsRow | undefined)[]): Pick<Plot, "lines" | "across"> {
  const totals = new Map<number, number>();
  for (const [value, share] of rows.flatMap(listShares)) totals.set(value, share + (totals.get(value) ?? 0));
  const lines = [...totals]
    .sort(([, a], [, b]) => b - a)
    .slice(0, MAX_CHARTED_CLASSES)
    .map(([value]) => ({
      name: formatClass(scene, value),
      color: findClassColor(scene, value),
      values: rows.map((row) => (row?.count ? 100 * (row.shares?.[value] ?? 0) : Number.NaN)),
    }));
  return { lines, across: createValueAxis("Share of the area (%)", [0, ...lines.flatMap(({ values }) => values)]) };
}

/** Returns a row as a line of the CSV: with only the statistics that the panel lists, also in the unit that is shown. */
export function toCsvRecord(scene: Scene, row: StatisticsRow, statistics: readonly SelectOption[]): object {
  const listed = statistics.map(([name]) => name);
  const kept = Object.entries(row).filter(([name]) => listed.includes(name) || !VALUE_STATISTICS.includes(name));
  return listed.reduce(
    (record, name) => addShownColumn(record, name, getStatisticUnit(scene, name)),
    Object.fromEntries(kept),
  );
}

function formatArea(squareMetres: number): string {
  const [amount, unit] = squareMetres < 1e5 ? [squareMetres, "m²"] : [squareMetres / 1e6, "km²"];
  return `${amount.toLocaleString("en", { maximumSignificantDigits: 6 })} ${unit}`;
}

/** Returns the class shares and the statistics of one zone in one slice. */
export function renderStatistics(
  scene: Scene,
  row: StatisticsRow | undefined,
  statistics: readonly SelectOption[],
): TemplateResult {
  const area = row?.area ?? Number.NaN;
  const entries = [
    ...statistics.map(([name, text]) => [text, formatStatistic(scene, row, name)]),
    ...(Number.isNaN(area) ? [] : [["Area with data", formatArea(area)]]),
  ];
  return html`${renderShares(scene, listShares(row))}
    <dl class="figures-list">${entries.map(([name, text]) => html`<dt>${name}</dt><dd>${text}</dd>`)}</dl>`;
}
