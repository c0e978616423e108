import { REPEAT_MASKS } from "./layout";

/** Copies `length` bytes from elsewhere. It may write 16 bytes too many. */
export function copyLiterals(output: usize, input: usize, length: usize): void {
  let offset: usize = 0;
  do {
    v128.store(output + offset, v128.load(input + offset));
    offset += 16;
  } while (offset < length);
}

/** Repeats `length` bytes from `distance` bytes before `output`, as LZ77 does. It may write 32 bytes too many. */
export function copyMatch(output: usize, distance: usize, length: usize): void {
  // A match nearer than 16 bytes overlaps the vector being written, so its pattern is repeated. A farther one gets the
  // mask that changes nothing, which costs less than a branch that the processor cannot predict.
  const pattern = i8x16.swizzle(v128.load(output - distance), v128.load(min<usize>(distance, 16) << 4, REPEAT_MASKS));
  v128.store(output, pattern);
  if (length <= 16) return;
  const end = output + length;
  if (distance > 16) {
    do {
      v128.store(output, v128.load(output - distance, 16), 16);
      v128.store(output, v128.load(output - distance, 32), 32);
      output += 32;
    } while (output + 16 < end);
  } else {
    // Each step is the most whole repeats that fit in a vector.
    const phase = <usize>load<u8>(distance << 4, REPEAT_MASKS + 15) + 1;
    const step = select<usize>(16, 16 - phase, phase === distance);
    do {
      output += step;
      v128.store(output, pattern);
    } while (output + 16 < end);
  }
}
