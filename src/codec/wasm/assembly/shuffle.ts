// Each `zip` takes items of 1, 2 or 4 bytes from two vectors in turn, from their low or their high halves.

function zipLow1(a: v128, b: v128): v128 {
  return v128.shuffle<u8>(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

function zipHigh1(a: v128, b: v128): v128 {
  return v128.shuffle<u8>(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}

function zipLow2(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

function zipHigh2(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}

function storeZipped2(output: usize, a: v128, b: v128): void {
  v128.store(output, zipLow2(a, b));
  v128.store(output, zipHigh2(a, b), 16);
}

function storeZipped4(output: usize, a: v128, b: v128): void {
  v128.store(output, v128.shuffle<u32>(a, b, 0, 4, 1, 5));
  v128.store(output, v128.shuffle<u32>(a, b, 2, 6, 3, 7), 16);
}

/** Interleaves the next eight bytes of two planes. */
function zipPlanes(plane: usize, stride: usize): v128 {
  return zipLow1(v128.load(plane), v128.load(plane + stride));
}

/**
 * Interleaves `valueBytes` planes of `count` bytes into `count` values. The planes are `stride` bytes apart, which may
 * be negative. It may write 64 bytes too many.
 */
export function unshuffle(plane: usize, stride: usize, count: usize, valueBytes: usize, output: usize): void {
  const end = plane + count;
  if (valueBytes === 2) {
    for (; plane < end; plane += 16, output += 32) {
      const low = v128.load(plane);
      const high = v128.load(plane + stride);
      v128.store(output, zipLow1(low, high));
      v128.store(output, zipHigh1(low, high), 16);
    }
  } else if (valueBytes === 4) {
    for (; plane < end; plane += 16, output += 64) {
      const a = v128.load(plane);
      const b = v128.load(plane + stride);
      const c = v128.load(plane + 2 * stride);
      const d = v128.load(plane + 3 * stride);
      storeZipped2(output, zipLow1(a, b), zipLow1(c, d));
      storeZipped2(output + 32, zipHigh1(a, b), zipHigh1(c, d));
    }
  } else if (valueBytes === 8) {
    for (; plane < end; plane += 8, output += 64) {
      const a = zipPlanes(plane, stride);
      const b = zipPlanes(plane + 2 * stride, stride);
      const c = zipPlanes(plane + 4 * stride, stride);
      const d = zipPlanes(plane + 6 * stride, stride);
      storeZipped4(output, zipLow2(a, b), zipLow2(c, d));
      storeZipped4(output + 32, zipHigh2(a, b), zipHigh2(c, d));
    }
  } else {
    for (; plane < end; plane++) {
      for (let byte: usize = 0; byte < valueBytes; byte++) store<u8>(output++, load<u8>(plane + byte * stride));
    }
  }
}
