import fc from "fast-check";

/** The settings of fast-check. For a longer search, run a test with `SEED=2 RUNS=20000`. */
export const SEEDED = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 200) };

/** Each kind gives the next byte, from a random word and the bytes so far. */
const KINDS = {
  noise: (random) => random >>> 24,
  few: (random) => random >>> 30,
  // Each value is half as likely as the one before, which makes the longest Huffman codes.
  skewed: (random) => (random % 61 === 0 ? random >>> 24 : Math.clz32(random)),
  runs: (random, bytes, at) => (random % 300 === 0 ? random >>> 24 : bytes[at - 1]),
  repeats: (random, bytes, at, seed) => (random % 50 === 0 ? random >>> 24 : (bytes[at - 1 - (seed % 40)] ?? at)),
  far: (random, bytes, at, seed) => (random % 20 === 0 ? at : (bytes[at - 1 - (seed % 32_768)] ?? random >>> 24)),
};

/** Returns seeded bytes of one of the kinds that compressors treat differently. */
export function createBytes(kind, length, seed) {
  const bytes = Buffer.alloc(length);
  for (let at = 0, state = Math.imul(seed + 1, 0x9e3779b1) || 1; at < length; at++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    bytes[at] = KINDS[kind](state >>> 0, bytes, at, seed);
  }
  return bytes;
}

/** Returns an arbitrary of up to four parts, each of one kind and of at most `partBytes`. */
export function mixedBytes(partBytes) {
  const part = fc.tuple(fc.constantFrom(...Object.keys(KINDS)), fc.nat(partBytes), fc.nat());
  return fc.array(part, { maxLength: 4 }).map((parts) => Buffer.concat(parts.map((one) => createBytes(...one))));
}
