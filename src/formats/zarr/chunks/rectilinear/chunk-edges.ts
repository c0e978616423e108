import { asList } from "../../../../model/text/json.js";

/** One chunk, along one dimension. */
export interface ChunkSpan {
  /** Its position in the grid of chunks. */
  readonly position: number;
  /** The index of its first element in the array. */
  readonly start: number;
  readonly length: number;
}

/** Some chunks in a row that have one length. It is given by the first of them. */
interface ChunkRun extends ChunkSpan {
  readonly count: number;
}

const findCommonDivisor = (a: number, b: number): number => (b === 0 ? a : findCommonDivisor(b, a % b));

/** The lengths of the chunks along one dimension of a rectilinear chunk grid (zarr-extensions, `rectilinear`). */
export class ChunkEdges {
  /** The runs that hold some of the array. They are never expanded, since a count can be huge. */
  readonly #runs: ChunkRun[] = [];
  readonly #size: number;

  /** Parses an entry of `chunk_shapes`: one length, or a list of lengths and `[length, count]` pairs. */
  constructor(given: unknown, size: number) {
    this.#size = size;
    const entries = Array.isArray(given) ? given : [[given, Math.ceil(size / Number(given)) || 1]];
    let [position, start] = [0, 0];
    for (const entry of entries) {
      const pair = Array.isArray(entry) ? asList(entry) : [entry, 1];
      if (pair.length !== 2 || !pair.every((number) => Number.isSafeInteger(number) && Number(number) > 0))
        throw new Error("the lengths in its chunk grid are not positive integers");
      const [length, count] = pair.map(Number);
      if (start < size || position === 0) this.#runs.push({ position, start, length, count });
      position += count;
      start += length * count;
    }
    if (start < size || position === 0) throw new Error("its chunks do not cover it");
  }

  get maxLength(): number {
    return this.#runs.reduce((longest, { length }) => Math.max(longest, length), 1);
  }

  /** The greatest length that divides that of every chunk. */
  get commonLength(): number {
    return this.#runs.reduce((divisor, { length }) => findCommonDivisor(divisor, length), 0);
  }

  /** The length of the chunk that holds a typical element: the median over the array's elements. */
  get typicalLength(): number {
    let covered = 0;
    for (const { start, length, count } of this.#runs.toSorted((a, b) => a.length - b.length)) {
      covered += Math.min(length * count, this.#size - start);
      if (2 * covered >= this.#size) return length;
    }
    return this.maxLength;
  }

  /** Returns the chunk that holds an index of the array. */
  findChunk(index: number): ChunkSpan {
    let [low, high] = [0, this.#runs.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.#runs[middle].start <= index) low = middle;
      else high = middle - 1;
    }
    const { position, start, length } = this.#runs[low];
    const skipped = Math.floor((index - start) / length);
    return { position: position + skipped, start: start + skipped * length, length };
  }

  /** Returns the chunks that hold the indices from `start` up to `stop`, or up to the end of the array. */
  listChunks(start: number, stop: number): ChunkSpan[] {
    const chunks: ChunkSpan[] = [];
    for (let index = start; index < Math.min(stop, this.#size); ) {
      const chunk = this.findChunk(index);
      chunks.push(chunk);
      index = chunk.start + chunk.length;
    }
    return chunks;
  }
}
