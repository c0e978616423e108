// Applies the predictors of TIFF, which make a tile's bytes easier to compress.

/** The rows of a tile, and which value of the Predictor tag to apply to them. */
export interface TilePrediction {
  readonly predictor: 2 | 3;
  readonly valueBytes: number;
  readonly width: number;
  /** The number of values in each pixel. */
  readonly samples: number;
}

type Words = Uint8Array | Uint16Array | Uint32Array;

const WORD_ARRAYS: Record<number, new (buffer: ArrayBufferLike, offset: number, length: number) => Words> = {
  1: Uint8Array,
  2: Uint16Array,
  4: Uint32Array,
};

function viewAsWords({ buffer, byteOffset, length }: Uint8Array, wordBytes: number): Words {
  return new WORD_ARRAYS[wordBytes](buffer, byteOffset, length / wordBytes);
}

/** Subtracts from each value of a row the one that lies `step` before it. `target` may be `source`. */
function differenceRow(source: Words, target: Words, start: number, end: number, step: number): void {
  for (let first = start; first < start + step; first++) {
    for (let index = first, previous = 0; index < end; index += step) {
      const value = source[index] | 0;
      target[index] = value - previous;
      previous = value;
    }
  }
}

/** Rearranges a row to hold the most significant bytes of all its values, then the next bytes, and so on. */
function splitRowIntoPlanes(source: Words, target: Words, start: number, count: number, valueBytes: number): void {
  const wordsPerValue = valueBytes / 4;
  for (let word = 0; word < wordsPerValue; word++) {
    let to = start + 4 * count * (wordsPerValue - 1 - word);
    for (let from = (start >> 2) + word, end = to + count; to < end; to++, from += wordsPerValue) {
      const bits = source[from];
      target[to] = bits >> 24;
      target[to + count] = bits >> 16;
      target[to + 2 * count] = bits >> 8;
      target[to + 3 * count] = bits;
    }
  }
}

/**
 * Returns a copy of a tile after horizontal differencing (TIFF 6.0, section 14), for integers of up to 32 bits, or after
 * the floating-point predictor (Adobe's TIFF Technical Note 3). The copy is made in `result`.
 */
export function applyPredictor(
  tile: Uint8Array,
  { predictor, valueBytes, width, samples }: TilePrediction,
  result: Uint8Array = new Uint8Array(tile.length),
): Uint8Array {
  const count = width * samples;
  if (predictor === 2) {
    const [source, target] = [viewAsWords(tile, valueBytes), viewAsWords(result, valueBytes)];
    for (let row = 0; row < source.length; row += count) differenceRow(source, target, row, row + count, samples);
    return result;
  }
  const source = viewAsWords(tile, 4);
  for (let row = 0; row < tile.length; row += count * valueBytes) {
    splitRowIntoPlanes(source, result, row, count, valueBytes);
    differenceRow(result, result, row, row + count * valueBytes, samples);
  }
  return result;
}
