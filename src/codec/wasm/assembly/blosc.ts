// Blosc's own compressors and its bit shuffle. Each decoder returns whether its input fills its output exactly.
import { copyLiterals, copyMatch } from "./copy";

/** A length stops growing here, which is more than any block holds, so that it cannot wrap round. */
const MAX_LENGTH: usize = 1 << 30;
/** In BloscLZ, this distance means that two more bytes follow, to be added to it. */
const FAR_DISTANCE: usize = 8192;

/** Decodes one block of LZ4 ("LZ4 Block Format Description"). */
export function decodeLz4(input: usize, inputEnd: usize, outputStart: usize, outputEnd: usize): bool {
  let output = outputStart;
  while (input < inputEnd) {
    // The token's high four bits count the literals, and its low four the match. 15 means that more bytes follow.
    const token: usize = load<u8>(input++);
    let length = token >> 4;
    if (length < 15) v128.store(output, v128.load(input));
    else {
      do length += load<u8>(input++);
      while (load<u8>(input - 1) === 255 && input < inputEnd && length <= MAX_LENGTH);
      if (input + length > inputEnd || output + length > outputEnd) return false;
      if (length > 512) memory.copy(output, input, length);
      else copyLiterals(output, input, length);
    }
    input += length;
    output += length;
    // The last sequence ends after its literals.
    if (input + 2 > inputEnd) return input === inputEnd && output === outputEnd;

    const distance: usize = load<u16>(input);
    input += 2;
    length = (token & 15) + 4;
    if (length === 19) {
      do length += load<u8>(input++);
      while (load<u8>(input - 1) === 255 && input < inputEnd && length <= MAX_LENGTH);
    }
    // A distance of 0 fails too, because 0 - 1 wraps round.
    if (distance - 1 >= output - outputStart || output + length > outputEnd) return false;
    copyMatch(output, distance, length);
    output += length;
  }
  return false;
}

/**
 * Decodes one stream of BloscLZ. A control byte below 32 starts a run of literals. Any other holds the length of a match
 * in its top three bits, and the high bits of the match's distance in the rest. The first is always a run of literals.
 */
export function decodeBloscLz(input: usize, inputEnd: usize, outputStart: usize, outputEnd: usize): bool {
  let output = outputStart;
  for (let control: usize = load<u8>(input++) & 31; input < inputEnd; control = load<u8>(input++)) {
    let length = control + 1;
    if (control < 32) {
      if (output + length > outputEnd) return false;
      v128.store(output, v128.load(input));
      v128.store(output, v128.load(input, 16), 16);
      input += length;
    } else {
      length = (control >> 5) + 2;
      if (length === 9) {
        do length += load<u8>(input++);
        while (load<u8>(input - 1) === 255 && input < inputEnd && length <= MAX_LENGTH);
      }
      let distance = ((control & 31) << 8) + load<u8>(input++) + 1;
      if (distance === FAR_DISTANCE) {
        distance += ((<usize>load<u8>(input)) << 8) + load<u8>(input, 1);
        input += 2;
      }
      if (distance > output - outputStart || output + length > outputEnd) return false;
      copyMatch(output, distance, length);
    }
    output += length;
    if (input === inputEnd) return output === outputEnd;
  }
  return false;
}

/** Swaps the bits of `mask` with those `shift` places above them. */
function swapBits(words: v128, mask: v128, shift: i32): v128 {
  const differences = v128.and(v128.xor(words, i64x2.shr_u(words, shift)), mask);
  return v128.xor(words, v128.xor(differences, i64x2.shl(differences, shift)));
}

/** Transposes each eight bytes as a matrix of 8 × 8 bits, in place. It may change 8 bytes too many. */
export function transposeBits(at: usize, end: usize): void {
  for (; at < end; at += 16) {
    let words = swapBits(v128.load(at), i16x8.splat(0xaa), 7);
    words = swapBits(words, i32x4.splat(0xcccc), 14);
    v128.store(at, swapBits(words, i64x2.splat(0xf0f0f0f0), 28));
  }
}
