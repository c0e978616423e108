const MIX_ROTATIONS = [4, 6, 8, 16, 19, 4];
const FINAL_ROTATIONS = [14, 11, 25, 16, 4, 14, 24];

const rotateLeft = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** Computes Bob Jenkins's lookup3 hash with a seed of 0, which is the checksum of HDF5's newer structures. */
export function computeLookup3(bytes: Uint8Array): number {
  const state = new Int32Array(3).fill(0xdeadbeef + bytes.length);
  for (let start = 0; start < bytes.length; start += 12) {
    const count = Math.min(12, bytes.length - start);
    for (let i = 0; i < count; i++) state[i >> 2] += bytes[start + i] << (8 * (i & 3));
    if (start + 12 < bytes.length) {
      for (let step = 0; step < MIX_ROTATIONS.length; step++) {
        const target = step % 3;
        const source = (step + 2) % 3;
        state[target] = (state[target] - state[source]) ^ rotateLeft(state[source], MIX_ROTATIONS[step]);
        state[source] += state[(step + 1) % 3];
      }
    } else {
      for (let step = 0; step < FINAL_ROTATIONS.length; step++) {
        const target = (step + 2) % 3;
        const source = (step + 1) % 3;
        state[target] = (state[target] ^ state[source]) - rotateLeft(state[source], FINAL_ROTATIONS[step]);
      }
    }
  }
  return state[2] >>> 0;
}
