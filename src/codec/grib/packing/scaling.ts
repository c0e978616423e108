/** How packed integers X become values Y: Y × 10^D = R + X × 2^E (regulation 92.9.4). */
export interface PackedScaling {
  /** R, which is the least value after decimal scaling. */
  readonly reference: number;
  /** E. */
  readonly binaryScale: number;
  /** D. */
  readonly decimalScale: number;
}

/** Computes a power by repeated multiplication or division, as ecCodes does, so that even the last bit is the same. */
export function raiseToPower(base: number, exponent: number): number {
  let power = 1;
  for (let i = 0; i < Math.abs(exponent); i++) power = exponent < 0 ? power / base : power * base;
  return power;
}

/** Replaces packed integers with the values that they stand for. */
export function applyScaling(values: Float64Array, { reference, binaryScale, decimalScale }: PackedScaling): void {
  const binaryFactor = raiseToPower(2, binaryScale);
  const decimalFactor = raiseToPower(10, -decimalScale);
  for (let i = 0; i < values.length; i++) values[i] = (values[i] * binaryFactor + reference) * decimalFactor;
}

/**
 * Fills a field that has no packed integers. ecCodes and NCEP's g2 library both store the constant itself as R, whatever
 * D says, so no scaling is applied.
 */
export function fillConstant(values: Float64Array, { reference }: PackedScaling): void {
  values.fill(reference);
}
