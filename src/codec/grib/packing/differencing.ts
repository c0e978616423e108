/**
 * Undoes spatial differencing, whose order is the number of `firstValues`, from 0 to 3. Those take the places of the
 * first values that are not NaN. Each later value is a difference of that order, from which `minimum` was subtracted.
 */
export function undoDifferencing(values: Float64Array, firstValues: readonly number[], minimum: number): void {
  const order = firstValues.length;
  if (order === 0) return;
  let i = 0;
  /** The latest value, and the latest first and second differences. */
  let value = 0;
  let slope = 0;
  let curvature = 0;
  for (const first of firstValues) {
    while (Number.isNaN(values[i])) i++;
    curvature = first - value - slope;
    slope = first - value;
    value = first;
    values[i++] = first;
  }
  for (; i < values.length; i++) {
    const difference = values[i] + minimum;
    if (Number.isNaN(difference)) continue;
    if (order === 1) {
      value += difference;
    } else {
      curvature = order === 2 ? difference : curvature + difference;
      slope += curvature;
      value += slope;
    }
    values[i] = value;
  }
}
