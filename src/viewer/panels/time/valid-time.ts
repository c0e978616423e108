import type { VariableInfo } from "../../../worker/tiles/variable-info.js";

const MS_PER_HOUR = 3_600_000;

/**
 * Returns the time for which a slice is forecast, if its variable has both runs and steps. As cfgrib names them, `time`
 * is then the start of the run, and `step` the hours since.
 */
export function formatValidTime(
  { dims, labels, labelUnits }: VariableInfo,
  index: readonly number[],
): string | undefined {
  const [runAxis, stepAxis] = ["time", "step"].map((name) => dims.findIndex((dim) => dim.name === name));
  if (runAxis < 0 || labelUnits[stepAxis] !== "hours") return undefined;
  const [run, hours] = [runAxis, stepAxis].map((axis) => labels[axis][index[axis]]);
  if (typeof run !== "string" || typeof hours !== "number") return undefined;
  // It is null for an invalid date.
  const text: string | null = new Date(Date.parse(run) + Math.round(hours * MS_PER_HOUR)).toJSON();
  return text ? `${text.slice(0, 10)} ${text.slice(11, 16)} UTC` : undefined;
}
