import type { Label } from "../../model/dimension.js";
import type { PartialLabels } from "../../model/labels.js";
import { labelDurations } from "../../model/time/durations.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { requestLabels } from "./lazy-labels.js";

/** Formats a number without the noise in the last digits of a float32, or of a packed value times its scale. */
export function formatNumber(value: number, digits = 7): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(digits)));
}

const ISO_TIME = /^(-?\d{4,}-\d\d-\d\d)T(\d\d:\d\d)(:[\d.]+)Z$/;
const partsByLabels = new WeakMap<PartialLabels, number>();

/** Returns how much of a time a dimension's labels need: 1 for the date, 2 for minutes, or 3 for seconds. */
function countTimeParts(labels: PartialLabels): number {
  const allEndWith = (ending: string): boolean =>
    labels.every((label) => label === undefined || label === "NaT" || String(label).endsWith(ending));
  const parts = partsByLabels.get(labels) ?? (allEndWith("T00:00:00Z") ? 1 : allEndWith(":00Z") ? 2 : 3);
  partsByLabels.set(labels, parts);
  return parts;
}

/** Returns the unit in which a dimension's numbers are shown, and what to divide them by. Levels in Pa are shown in hPa. */
export function chooseLabelUnit({ labelUnits }: VariableInfo, axis: number): { unit?: string; divisor: number } {
  const unit = labelUnits[axis];
  return /^pa(scals?)?$/i.test(unit ?? "") ? { unit: "hPa", divisor: 100 } : { unit, divisor: 1 };
}

/**
 * Formats one label of a dimension: a number with its units, or a time as precisely as the dimension needs. A label
 * that has not been read is requested, and is an ellipsis until it arrives.
 */
export function formatLabel(info: VariableInfo, axis: number, index: number): string {
  const { labels } = info;
  const label = labels[axis][index];
  if (label === undefined) return requestLabels(info, axis, index)?.state === "failed" ? "?" : "…";
  if (typeof label === "number") {
    const { unit, divisor } = chooseLabelUnit(info, axis);
    if ((unit === "seconds" || unit === "minutes") && label % 1 === 0) {
      const duration = labelDurations([label], unit);
      return `${duration.labels[0]} ${duration.units}`;
    }
    const digits = Math.fround(label) === label ? 7 : 12;
    return `${formatNumber(label / divisor, digits)} ${unit ?? ""}`.trim();
  }
  const [, date, minutes, seconds] = ISO_TIME.exec(label) ?? [];
  if (!date) return label;
  return [date, `${date} ${minutes} UTC`, `${date} ${minutes}${seconds} UTC`][countTimeParts(labels[axis]) - 1];
}

/** Formats the date of a variable that has only one, with its time of day unless that is midnight. */
export function formatSingleDate(label: Label): string {
  const [, date, minutes, seconds] = ISO_TIME.exec(String(label)) ?? [];
  if (!date) return String(label);
  const time = seconds === ":00" ? minutes : minutes + seconds;
  return time === "00:00" ? date : `${date} ${time} UTC`;
}

/** Returns a band's name, or "Band N" if it has only a number. */
export function formatBand(info: VariableInfo, axis: number, band: number): string {
  return typeof info.labels[axis][band] === "number"
    ? `Band ${formatLabel(info, axis, band)}`
    : formatLabel(info, axis, band);
}

/** Formats a place, latitude first, with enough decimals to tell one pixel from the next at a zoom. */
export function formatLonLat(lon: number, lat: number, zoom: number): string {
  const digits = Math.max(1, Math.min(8, Math.ceil(zoom * Math.log10(2) + 0.2)));
  const formatAngle = (degrees: number, hemispheres: string): string =>
    `${Math.abs(degrees).toFixed(digits)}° ${hemispheres[Number(degrees.toFixed(digits)) < 0 ? 1 : 0]}`;
  return `${formatAngle(lat, "NS")}, ${formatAngle(lon, "EW")}`;
}

/** Returns the last part of an address's path, without any query. */
export function getUrlFileName(url: string | undefined): string {
  return (
    url
      ?.replace(/^local:/, "")
      .split("?")[0]
      .split("/")
      .findLast(Boolean) ?? ""
  );
}
