/** The unit in which a layer's values are shown. A shown value is the physical value times `scale`, plus `offset`. */
export interface DisplayUnit {
  /** Its name in the key `units`, or undefined if the values and their unit are shown as the file has them. */
  readonly name?: string;
  /** The text that follows a number, such as "°C". It is empty if the values have no unit. */
  readonly label: string;
  readonly scale: number;
  readonly offset: number;
}

/** Returns the unit that shows values as the file has them. */
export function keepUnit(units: string | undefined): DisplayUnit {
  return { label: units ?? "", scale: 1, offset: 0 };
}

/**
 * Converts a physical value to the unit that is shown. `digits` is how many significant digits the physical value has.
 * The result has no more, so that a float32 of 273.15 K is 0 °C and not -0.000006 °C.
 */
export function toShownValue({ scale, offset }: DisplayUnit, value: number, digits = 7): number {
  if ((scale === 1 && offset === 0) || !Number.isFinite(value)) return value;
  const shown = value * scale + offset;
  if (offset === 0) return Number(shown.toPrecision(digits));
  const wholeDigits = Math.ceil(Math.log10(Math.max(Math.abs(value * scale), Math.abs(shown))));
  // Adding 0 turns -0 into 0.
  return Number(shown.toFixed(Math.max(0, digits - wholeDigits))) + 0;
}

/** Converts a number in the unit that is shown to a physical value, without the binary noise of the arithmetic. */
export function fromShownValue({ scale, offset }: DisplayUnit, shown: number): number {
  return scale === 1 && offset === 0 ? shown : Number(((shown - offset) / scale).toPrecision(12));
}
