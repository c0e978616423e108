import type { VectorReading } from "../../../worker/overlays/vector-jobs.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { type DisplayUnit, fromShownValue, toShownValue } from "../../style/display-unit.js";
import { describeQuantity } from "../../style/quantities.js";
import { chooseUnit, findUnit } from "../../style/units.js";
import { formatNumber } from "../../ui/format.js";

/** The key arrow is about as long as the vector at this quantile, so that few arrows touch their neighbours. */
const KEY_QUANTILE = 0.9;
const ROUND_SPEEDS = [1, 1.5, 2, 3, 5, 7, 10];
const COMPASS_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split(" ");

/** Returns the unit in which speeds are shown. `asked` is the layer's key `units`, which counts if it is a speed. */
export function chooseSpeedUnit(info: VariableInfo, asked: string | undefined): DisplayUnit {
  // A component has no offset, whatever its unit.
  const quantity = { ...describeQuantity(info, undefined), isDifference: true };
  return (asked === undefined ? undefined : findUnit(quantity, asked)) ?? chooseUnit(quantity);
}

/** Returns a physical speed for the key arrow that is round in the unit shown, or undefined if nothing in view moves. */
export function chooseKeySpeed(vectors: Float32Array, unit: DisplayUnit): number | undefined {
  const speeds = Float32Array.from({ length: vectors.length / 2 }, (_, at) =>
    Math.hypot(vectors[2 * at], vectors[2 * at + 1]),
  )
    .filter((speed) => speed > 0 && speed < Infinity)
    .sort();
  if (speeds.length === 0) return undefined;
  const typical = speeds[Math.floor(speeds.length * KEY_QUANTILE)] * unit.scale;
  const choices = ROUND_SPEEDS.map((digits) => Number(`${digits}e${Math.floor(Math.log10(typical))}`));
  const measureMiss = (choice: number): number => Math.abs(Math.log(choice / typical));
  return fromShownValue(unit, choices.sort((a, b) => measureMiss(a) - measureMiss(b))[0]);
}

/** Returns a physical speed as text, in the unit that is shown. */
export function formatSpeed(speed: number, unit: DisplayUnit): string {
  return `${formatNumber(toShownValue(unit, speed), 4)} ${unit.label}`.trim();
}

/** Returns a speed and a direction as text. A wind is named for where it comes from, and a current for where it goes. */
export function formatVectorReading({ speed, bearing, isWind }: VectorReading, unit: DisplayUnit): string {
  if (bearing === undefined || speed === 0) return formatSpeed(speed, unit);
  const degrees = Math.round(bearing + (isWind ? 180 : 0)) % 360;
  const point = COMPASS_POINTS[Math.round(degrees / 22.5) % COMPASS_POINTS.length];
  return `${formatSpeed(speed, unit)} ${isWind ? "from" : "towards"} ${degrees}° (${point})`;
}
