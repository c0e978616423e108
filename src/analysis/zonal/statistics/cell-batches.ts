import { acquireBytes, releaseBytes } from "../../../array/blockwise/byte-pool.js";
import { VECTOR_LENGTH } from "../../../array/simd/float64-kernels.js";
import type { CellAreaReader } from "../coverage/cell-areas.js";
import type { BlockCoverage, CoveredRectangles } from "../zonal-plan.js";
import type { CellBatches } from "./moments-task.js";

/** Batches are cached for the next slice until they take this many bytes. The rest are built again for each slice. */
const MAX_CACHED_BYTES = 32 * 2 ** 20;
/** A block's batches are built in parts of at most this many cells, because overlapping zones may hold any number. */
export const MAX_PART_CELLS = 2 ** 20;

/** Returns the number of cells that zones cover in a block. A cell counts once for each of its zones. */
export function countCoveredCells({ zones }: BlockCoverage): number {
  let count = 0;
  for (const rectangles of zones.values())
    for (let i = 0; i < rectangles.length; i += 5) count += rectangles[i + 2] * rectangles[i + 3];
  return count;
}

/** Returns, for each row from `top` on, the offsets in `rectangles` of those that cross it, in order of column. */
function sortByRow(rectangles: CoveredRectangles): { top: number; rows: (number[] | undefined)[] } {
  const offsets: number[] = [];
  let top = Infinity;
  for (let at = 0; at < rectangles.length; at += 5) {
    offsets.push(at);
    top = Math.min(top, rectangles[at + 1]);
  }
  offsets.sort((a, b) => rectangles[a] - rectangles[b]);
  const rows: number[][] = [];
  for (const at of offsets) {
    const first = rectangles[at + 1] - top;
    for (let row = first; row < first + rectangles[at + 3]; row++) {
      rows[row] ??= [];
      rows[row].push(at);
    }
  }
  return { top, rows };
}

/** The batches of one part of a block, with the pooled memory that holds their fractions and areas. */
export interface BatchPart {
  readonly batches: CellBatches;
  readonly memory: Uint8Array;
}

/** Collects cells into batches, until it has `capacity` of them. */
class BatchBuilder {
  readonly #memory: Uint8Array;
  readonly #fractions: Float64Array;
  readonly #runs: number[] = [];
  readonly #ends: number[] = [];
  #length = 0;
  #batchStart = 0;

  constructor(capacity: number) {
    this.#memory = acquireBytes(16 * capacity);
    this.#fractions = new Float64Array(this.#memory.buffer, 0, capacity);
  }

  get isFull(): boolean {
    return this.#length === this.#fractions.length;
  }

  /** Adds as many of some cells of a row as fit in the current batch, and returns how many that was. */
  add(zoneIndex: number, row: number, column: number, width: number, fraction: number): number {
    const runs = this.#runs;
    const limit = Math.min(this.#batchStart + VECTOR_LENGTH, this.#fractions.length);
    const count = Math.min(width, limit - this.#length);
    const last = runs.length - 3;
    const continuesRun =
      this.#length > this.#batchStart && runs[last] === row && runs[last + 1] + runs[last + 2] === column;
    if (continuesRun) runs[last + 2] += count;
    else runs.push(row, column, count);
    this.#fractions.fill(fraction, this.#length, this.#length + count);
    this.#length += count;
    if (this.#length === limit) this.endBatch(zoneIndex);
    return count;
  }

  endBatch(zoneIndex: number): void {
    if (this.#length > this.#batchStart) this.#ends.push(zoneIndex, this.#runs.length / 3, this.#length);
    this.#batchStart = this.#length;
  }

  /** Finds the cells' areas. `top` and `left` are the row and column of the level that the runs count from. */
  finish(readAreas: CellAreaReader, top: number, left: number): BatchPart {
    const [runs, fractions] = [this.#runs, this.#fractions];
    const areas = new Float64Array(this.#memory.buffer, fractions.byteLength, fractions.length);
    for (let at = 0, offset = 0; at < runs.length; offset += runs[at + 2], at += 3)
      readAreas(top + runs[at], left + runs[at + 1], runs[at + 2], areas, offset);
    const batches = { runs: new Int32Array(runs), ends: new Int32Array(this.#ends), fractions, areas };
    return { batches, memory: this.#memory };
  }
}

/** Packs the cells that zones cover in a block into batches, zone by zone and row by row. */
function* packBatches(coverage: BlockCoverage, readAreas: CellAreaReader): Generator<BatchPart> {
  const [windowTop, windowLeft] = coverage.window.start;
  let remainingCells = countCoveredCells(coverage);
  let builder: BatchBuilder | undefined;
  for (const [zoneIndex, rectangles] of coverage.zones) {
    const { top, rows } = sortByRow(rectangles);
    for (let row = 0; row < rows.length; row++) {
      for (const at of rows[row] ?? []) {
        const end = rectangles[at] + rectangles[at + 2] - windowLeft;
        for (let column = rectangles[at] - windowLeft; column < end; ) {
          builder ??= new BatchBuilder(Math.min(MAX_PART_CELLS, remainingCells));
          const count = builder.add(zoneIndex, top + row - windowTop, column, end - column, rectangles[at + 4]);
          column += count;
          remainingCells -= count;
          if (!builder.isFull) continue;
          yield builder.finish(readAreas, windowTop, windowLeft);
          builder = undefined;
        }
      }
    }
    builder?.endBatch(zoneIndex);
  }
}

/** Keeps the batches of blocks, so that their runs and areas need not be computed again for each slice. */
export class BatchCache {
  readonly #readAreas: CellAreaReader;
  readonly #parts = new Map<string, BatchPart>();
  readonly #kept = new Set<BatchPart>();
  #freeBytes: number;

  /** If there is only one group of slices, no block is met twice in a pass, and `isWorthKeeping` should be false. */
  constructor(readAreas: CellAreaReader, isWorthKeeping: boolean) {
    this.#readAreas = readAreas;
    this.#freeBytes = isWorthKeeping ? MAX_CACHED_BYTES : 0;
  }

  /** Yields the parts of a block's batches. Give each to `release` after use. */
  *listParts(coverage: BlockCoverage): Generator<BatchPart> {
    const key = String(coverage.window.start);
    const cached = this.#parts.get(key);
    if (cached) return yield cached;
    const isOnePart = countCoveredCells(coverage) <= MAX_PART_CELLS;
    for (const part of packBatches(coverage, this.#readAreas)) {
      const { runs, ends } = part.batches;
      const bytes = Math.max(4096, part.memory.length) + runs.byteLength + ends.byteLength;
      if (isOnePart && bytes <= this.#freeBytes) {
        this.#freeBytes -= bytes;
        this.#parts.set(key, part);
        this.#kept.add(part);
      }
      yield part;
    }
  }

  isKept(part: BatchPart): boolean {
    return this.#kept.has(part);
  }

  release(part: BatchPart): void {
    if (!this.isKept(part)) releaseBytes(part.memory);
  }

  /** Gives the memory of the cached batches back to the pool. No task may still be using them. */
  clear(): void {
    for (const { memory } of this.#kept) releaseBytes(memory);
    this.#kept.clear();
    this.#parts.clear();
  }
}
