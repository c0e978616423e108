// The self-correcting predictor, which weighs four predictions by their recent errors (ISO/IEC 18181-1, H.5).
// The samples of floats take 32 bits, so this works in doubles, where libjxl has 64-bit integers.
import { countBits, type JxlReader } from "./field-reader.js";

/** Seven factors for the corrections, and then the greatest weight of each of the four predictions. */
const DEFAULT_PARAMETERS = [16, 10, 7, 7, 7, 0, 0, 13, 12, 12, 12];
const FIRST_WEIGHT = 7;
/** Predictions are kept in eighths. */
const UNIT = 8;
const RECIPROCAL_UNIT = 2 ** 24;
const reciprocals = Int32Array.from({ length: 64 }, (_, index) => RECIPROCAL_UNIT / (index + 1));

/** Reads the parameters of the predictor. */
export function readPredictorParameters(reader: JxlReader): readonly number[] {
  return reader.readFlag()
    ? DEFAULT_PARAMETERS
    : DEFAULT_PARAMETERS.map((_, index) => reader.read(index < FIRST_WEIGHT ? 5 : 4));
}

/** Predicts the samples of one channel. Each call of `predict` is followed by one of `update`. */
export class WeightedPredictor {
  /** The largest error among the neighbours of the last sample that was predicted. */
  maxError = 0;
  readonly #parameters: readonly number[];
  readonly #width: number;
  /** The errors in two rows, which take turns as the current one: the signed ones, and those of the four predictions. */
  readonly #errors: Int32Array;
  readonly #partErrors: Uint32Array;
  /** The four predictions, and then their mean. */
  readonly #predictions = new Float64Array(5);
  readonly #weights = new Int32Array(4);
  #here = 0;
  #above = 0;

  constructor(parameters: readonly number[], width: number) {
    this.#parameters = parameters;
    this.#width = width;
    this.#errors = new Int32Array(2 * (width + 2));
    this.#partErrors = new Uint32Array(4 * this.#errors.length);
  }

  /** Predicts a sample from its neighbours, which are named by the points of the compass. */
  predict(x: number, y: number, n: number, w: number, ne: number, nw: number, nn: number): number {
    const parameters = this.#parameters;
    const errors = this.#errors;
    const predictions = this.#predictions;
    this.#here = (y & 1) * (this.#width + 2) + x;
    this.#above = (~y & 1) * (this.#width + 2) + x;
    const left = x > 0 ? this.#above - 1 : this.#above;
    const right = x < this.#width - 1 ? this.#above + 1 : this.#above;
    const errorW = x > 0 ? errors[this.#here - 1] : 0;
    const errorN = errors[this.#above];
    const errorNw = errors[left];
    const errorNe = errors[right];
    let maxError = Math.abs(errorN) > Math.abs(errorW) ? errorN : errorW;
    if (Math.abs(errorNw) > Math.abs(maxError)) maxError = errorNw;
    this.maxError = Math.abs(errorNe) > Math.abs(maxError) ? errorNe : maxError;

    const fromErrors = errorNw * parameters[2] + errorN * parameters[3] + errorNe * parameters[4];
    predictions[0] = UNIT * (w + ne - n);
    predictions[1] = UNIT * n - Math.floor(((errorN + errorW + errorNe) * parameters[0]) / 32);
    predictions[2] = UNIT * w - Math.floor(((errorN + errorW + errorNw) * parameters[1]) / 32);
    predictions[3] =
      UNIT * n - Math.floor((fromErrors + UNIT * ((nn - n) * parameters[5] + (nw - w) * parameters[6])) / 32);
    let mean = this.#weighPredictions(left, right);
    // Unless the neighbours' errors have one sign, the prediction is kept within their values.
    if (((errorN ^ errorW) | (errorN ^ errorNw)) <= 0) {
      mean = Math.max(UNIT * Math.min(w, n, ne), Math.min(UNIT * Math.max(w, n, ne), mean));
    }
    predictions[4] = mean;
    return Math.floor((mean + 3) / UNIT);
  }

  /** Records the sample that was last predicted. */
  update(sample: number): void {
    this.#errors[this.#here] = this.#predictions[4] - UNIT * sample;
    for (let part = 0; part < 4; part++) {
      const error = Math.floor((Math.abs(this.#predictions[part] - UNIT * sample) + 3) / UNIT);
      this.#partErrors[4 * this.#here + part] = error;
      // This makes the error count for the next two samples of the row.
      this.#partErrors[4 * (this.#above + 1) + part] += error;
    }
  }

  #weighPredictions(left: number, right: number): number {
    const partErrors = this.#partErrors;
    const weights = this.#weights;
    for (let part = 0; part < 4; part++) {
      const error =
        (partErrors[4 * left + part] + partErrors[4 * this.#above + part] + partErrors[4 * right + part]) >>> 0;
      const shift = Math.max(0, (countBits(error + 1) || 33) - 6);
      weights[part] = 4 + ((this.#parameters[FIRST_WEIGHT + part] * reciprocals[error >>> shift]) >> shift);
    }
    const shift = countBits(weights[0] + weights[1] + weights[2] + weights[3]) - 5;
    let totalWeight = 0;
    let sum = 0;
    for (let part = 0; part < 4; part++) {
      totalWeight += weights[part] >> shift;
      sum += this.#predictions[part] * (weights[part] >> shift);
    }
    sum += (totalWeight >> 1) - 1;
    // The product is taken in two halves, as the whole of it may not be exact in a double.
    const high = Math.floor(sum / RECIPROCAL_UNIT);
    const reciprocal = reciprocals[totalWeight - 1];
    return high * reciprocal + Math.floor(((sum - high * RECIPROCAL_UNIT) * reciprocal) / RECIPROCAL_UNIT);
  }
}
