// Undoes the byte shuffle and the predictors of TIFF, 16 bytes at a time.
import { REPEAT_MASKS } from "./layout";
import { unshuffle } from "./shuffle";

export { unshuffle };

/** Adds to each value of a row the one `stride` bytes before it. `T` is the type of the values. */
function accumulateRow<T>(at: usize, end: usize, stride: usize): void {
  const lanes = v128.load(REPEAT_MASKS + 16 * 16);
  // A swizzle gives zero for a negative lane, so these masks shift a vector by 1, 2, 4 and 8 strides.
  const step = i8x16.splat(<i8>min<usize>(stride, 16));
  const by1 = i8x16.sub(lanes, step);
  const by2 = i8x16.sub(by1, step);
  const by4 = i8x16.sub(by2, i8x16.shl(step, 1));
  const by8 = i8x16.sub(by4, i8x16.shl(step, 2));
  // This mask repeats the last pixel of a vector.
  const carry = i8x16.add(v128.load(min<usize>(stride, 16) << 4, REPEAT_MASKS), i8x16.sub(i8x16.splat(16), step));
  // The last vector may reach into the next row, whose bytes are put back afterwards.
  const following = v128.load(end);
  if (stride > 16) {
    for (at += stride; at < end; at += 16) v128.store(at, v128.add<T>(v128.load(at), v128.load(at - stride)));
  } else {
    for (let previous = i8x16.splat(0); at < end; at += 16) {
      let sums = v128.load(at);
      sums = v128.add<T>(sums, i8x16.swizzle(sums, by1));
      sums = v128.add<T>(sums, i8x16.swizzle(sums, by2));
      if (sizeof<T>() < 4) sums = v128.add<T>(sums, i8x16.swizzle(sums, by4));
      if (sizeof<T>() < 2) sums = v128.add<T>(sums, i8x16.swizzle(sums, by8));
      previous = v128.add<T>(sums, i8x16.swizzle(previous, carry));
      v128.store(at, previous);
    }
  }
  v128.store(end, following);
}

/** Undoes horizontal differencing in one row, in place. A value has 1, 2, 4 or 8 bytes. */
export function undoRowDifferencing(row: usize, rowBytes: usize, valueBytes: usize, samples: usize): void {
  const stride = valueBytes * samples;
  if (valueBytes === 1) accumulateRow<u8>(row, row + rowBytes, stride);
  else if (valueBytes === 2) accumulateRow<u16>(row, row + rowBytes, stride);
  else if (valueBytes === 4) accumulateRow<u32>(row, row + rowBytes, stride);
  else accumulateRow<u64>(row, row + rowBytes, stride);
}

/** Undoes horizontal differencing in whole rows, in place. */
export function undoDifferencing(row: usize, end: usize, rowLength: usize, valueBytes: usize, samples: usize): void {
  const rowBytes = rowLength * valueBytes;
  for (; row < end; row += rowBytes) undoRowDifferencing(row, rowBytes, valueBytes, samples);
}

/** Undoes the floating-point predictor in whole rows. It changes the input. */
export function undoFloatPredictor(
  row: usize,
  end: usize,
  rowLength: usize,
  valueBytes: usize,
  samples: usize,
  output: usize,
): void {
  for (const rowBytes = rowLength * valueBytes; row < end; row += rowBytes, output += rowBytes) {
    undoRowDifferencing(row, rowBytes, 1, samples);
    // The plane of the least significant bytes is the last.
    unshuffle(row + rowBytes - rowLength, -rowLength, rowLength, valueBytes, output);
  }
}
