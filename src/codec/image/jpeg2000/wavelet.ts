// The inverse wavelet transforms of JPEG 2000, by lifting (ITU-T T.800, F.3).
import type { SampleArea } from "./codestream.js";

/** Integers for the reversible wavelet, and floats for the other. */
export type Coefficients = Int32Array | Float32Array;

/** Updates the values from `start` up to `end`, each from its two neighbours at the offsets `before` and `after`. */
type Lift = (values: Coefficients, start: number, end: number, stride: number, before: number, after: number) => void;

const undoUpdate: Lift = (values, start, end, stride, before, after) => {
  for (let i = start; i < end; i += stride) values[i] -= (values[i + before] + values[i + after] + 2) >> 2;
};
const undoPrediction: Lift = (values, start, end, stride, before, after) => {
  for (let i = start; i < end; i += stride) values[i] += (values[i + before] + values[i + after]) >> 1;
};
const scaleBy =
  (factor: number): Lift =>
  (values, start, end, stride) => {
    for (let i = start; i < end; i += stride) values[i] *= factor;
  };
const subtractNeighbours =
  (weight: number): Lift =>
  (values, start, end, stride, before, after) => {
    for (let i = start; i < end; i += stride) values[i] -= weight * (values[i + before] + values[i + after]);
  };

// The steps of a wavelet apply in turn to the values at even and at odd positions. The numbers are those of table F.4.
const REVERSIBLE_STEPS = [undoUpdate, undoPrediction];
const IRREVERSIBLE_STEPS = [
  // The second factor is 1 / K as OpenJPEG rounds it, so that the samples are those that GDAL and ecCodes give.
  ...[1.230174104914001, 1.625732422 / 2].map(scaleBy),
  ...[0.443506852043971, 0.882911075530934, -0.052980118572961, -1.586134342059924].map(subtractNeighbours),
];
const halve = scaleBy(0.5);

/** Transforms one row. Beyond its ends it is mirrored, so the value at an end has the same neighbour twice. */
function transformRow(values: Coefficients, start: number, { x0, x1 }: SampleArea, steps: readonly Lift[]): void {
  const last = start + x1 - x0 - 1;
  if (start === last) {
    if (x0 % 2 === 1) halve(values, start, last + 1, 1, 0, 0);
    return;
  }
  for (const [step, lift] of steps.entries()) {
    const liftsFirst = (x0 + step) % 2 === 0;
    if (liftsFirst) lift(values, start, start + 1, 1, 1, 1);
    lift(values, start + (liftsFirst ? 2 : 1), last, 2, -1, 1);
    if ((x1 - 1 + step) % 2 === 0) lift(values, last, last + 1, 1, -1, -1);
  }
}

/** Transforms all the columns, a row at a time. */
function transformColumns(values: Coefficients, { x0, y0, x1, y1 }: SampleArea, steps: readonly Lift[]): void {
  const [width, height] = [x1 - x0, y1 - y0];
  if (height === 1) {
    if (y0 % 2 === 1) halve(values, 0, width, 1, 0, 0);
    return;
  }
  for (const [step, lift] of steps.entries()) {
    for (let row = (y0 + step) % 2; row < height; row += 2) {
      lift(values, row * width, (row + 1) * width, 1, row === 0 ? width : -width, row === height - 1 ? -width : width);
    }
  }
}

/** Turns the four interleaved subbands of a resolution into its samples. The high-pass ones are at odd positions. */
export function undoWavelet(values: Coefficients, area: SampleArea): void {
  const steps = values instanceof Int32Array ? REVERSIBLE_STEPS : IRREVERSIBLE_STEPS;
  for (let start = 0; start < values.length; start += area.x1 - area.x0) transformRow(values, start, area, steps);
  transformColumns(values, area, steps);
}
