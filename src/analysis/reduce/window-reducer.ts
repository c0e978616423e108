import { acquireBuffer, releaseBuffer } from "../../array/blockwise/buffer-pool.js";
import { releaseBytes } from "../../array/blockwise/byte-pool.js";
import { forkSignal } from "../../array/blockwise/single-pass.js";
import { getFullWindow, type SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { clipToBlock, replaceAxes, selectAxes, splitByBlocks } from "../../array/blockwise/windows.js";
import { yieldToEventLoop } from "../../array/blockwise/yield-to-event-loop.js";
import { Queue } from "../../array/queue.js";
import { computeOffset, computeStrides, iterateIndices, product } from "../../array/shape.js";
import type { Window } from "../../model/selection.js";
import { estimateViewBytes } from "../blocks/read-views.js";
import { announcePass, getThreadFactor, runBlockTask } from "../blocks/run-block-task.js";
import type { Reducer } from "./reduction.js";
import {
  BYTES_PER_TOTAL,
  copyTotals,
  finishTotals,
  mergeTotals,
  type RunningTotals,
  reduceTask,
  sliceTotals,
  viewAsTotals,
} from "./running-totals.js";

// One task adds up a few blocks that follow one another along the reduced dimension, and the tasks' totals are merged in
// the order of their blocks. Which blocks go together depends on the data alone, so the result is the same, bit for
// bit, whichever threads did the work and whichever finished first.

/** A task takes as many blocks as fit both limits. With more, its totals cost less to merge but it holds more memory. */
const MAX_TASK_BLOCKS = 8;
const MAX_TASK_BYTES = 16 * 2 ** 20;
/** The memory for the tasks in flight on two threads, and the bounds on their number. */
const BYTES_IN_FLIGHT = 32 * 2 ** 20;
const [MIN_TASKS_IN_FLIGHT, MAX_TASKS_IN_FLIGHT] = [3, 16];

/** One task: the part of the result that it adds to, and the windows of the input that it reads. */
interface ReduceStep {
  readonly part: Window;
  /** Whether these are the part's first slices. */
  readonly isFirst: boolean;
  readonly windows: readonly Window[];
}

/** Merges the totals of a part of a window, which are in C order, into those of the window. */
function mergePart(
  reducer: Reducer,
  { part, isFirst }: ReduceStep,
  partTotals: RunningTotals,
  totals: RunningTotals,
  window: Window,
) {
  const strides = computeStrides(window.shape);
  const originOffset = computeOffset(window.start, strides);
  // The trailing axes that the part spans fully, and one more, lie together in both.
  const runAxis = Math.max(
    0,
    part.shape.findLastIndex((size, axis) => size < window.shape[axis]),
  );
  const runLength = product(part.shape.slice(runAxis));
  const runCounts = part.shape.map((size, axis) => (axis < runAxis ? size : 1));
  let from = 0;
  for (const index of iterateIndices(part.start, runCounts)) {
    const source = sliceTotals(partTotals, from, runLength);
    const target = sliceTotals(totals, computeOffset(index, strides) - originOffset, runLength);
    if (isFirst) copyTotals(source, target);
    else mergeTotals(reducer, source, target);
    from += runLength;
  }
}

/** Streams a level's blocks through running totals, so that no cell's series is held in memory. */
export class WindowReducer {
  readonly #level: SpatialLevel;
  readonly #axis: number;
  readonly #reducer: Reducer;
  readonly #range: readonly number[];
  /** The axes of the level that the result has, in the result's order. */
  readonly #keptAxes: readonly number[];
  /** Lets one window at a time start its tasks, so that few have totals in memory. */
  readonly #turns = new Queue(1);
  /** The cells of the input under all the windows that are being computed. */
  #pendingCells = 0;
  #limits: { blocksPerTask: number; tasks: Queue } | undefined;

  /** `range` is the start and the stop along the reduced axis. */
  constructor(level: SpatialLevel, axis: number, reducer: Reducer, range: readonly number[]) {
    this.#level = level;
    this.#axis = axis;
    this.#reducer = reducer;
    this.#range = range;
    this.#keptAxes = [...level.otherAxes.filter((other) => other !== axis), level.yAxis, level.xAxis];
  }

  /** Computes a window of the result, in C order. */
  async compute(window: Window, signal?: AbortSignal): Promise<Float64Array> {
    const inputCells = product(window.shape) * (this.#range[1] - this.#range[0]);
    this.#pendingCells += inputCells;
    announcePass(this.#level, this.#pendingCells);
    try {
      return await this.#reduce(window, signal);
    } finally {
      this.#pendingCells -= inputCells;
    }
  }

  async #reduce(window: Window, signal?: AbortSignal): Promise<Float64Array> {
    const failure = new AbortController();
    const taskSignal = forkSignal(signal, undefined, failure.signal);
    const { blocksPerTask, tasks } = this.#getLimits();
    const cellCount = product(window.shape);
    let running: RunningTotals | undefined;
    let countBuffer: Float64Array | undefined;
    /** The arrays are taken only once a task has ended, so that a window which is still waiting holds no memory. */
    const getRunning = (): RunningTotals => {
      countBuffer ??= acquireBuffer(Math.ceil(cellCount / 2));
      running ??= {
        totals: acquireBuffer(cellCount),
        missingCounts: new Int32Array(countBuffer.buffer, 0, cellCount),
      };
      return running;
    };
    const runStep = async (step: ReduceStep, earlierSteps: Promise<void>): Promise<void> => {
      const [output] = await Promise.all([this.#runTask(step, taskSignal), earlierSteps]);
      mergePart(this.#reducer, step, viewAsTotals(output.buffer, product(step.part.shape)), getRunning(), window);
      releaseBytes(output);
      await yieldToEventLoop(taskSignal);
    };

    let allSteps = Promise.resolve();
    await this.#turns.run(async () => {
      for (const step of this.#listSteps(window, blocksPerTask)) {
        const earlierSteps = allSteps;
        // A step keeps its place in the queue until it has been merged. The next is queued once this one has a place.
        await new Promise<void>((onStart, onFailure) => {
          allSteps = tasks.run(() => {
            onStart();
            return runStep(step, earlierSteps);
          }, taskSignal);
          allSteps.catch((error: unknown) => {
            failure.abort(error);
            onFailure(error);
          });
        });
      }
    }, taskSignal);
    await allSteps;
    const result = getRunning();
    finishTotals(this.#reducer, result, this.#range[1] - this.#range[0]);
    if (countBuffer) releaseBuffer(countBuffer);
    return result.totals;
  }

  #getLimits(): { blocksPerTask: number; tasks: Queue } {
    if (this.#limits) return this.#limits;
    const { blockShape } = this.#level.values;
    const firstBlock = clipToBlock(
      getFullWindow(this.#level),
      blockShape,
      blockShape.map(() => 0),
    );
    const blockBytes = estimateViewBytes(this.#level, firstBlock);
    const blocksPerTask = Math.max(1, Math.min(MAX_TASK_BLOCKS, Math.floor(MAX_TASK_BYTES / blockBytes)));
    const totalBytes = BYTES_PER_TOTAL * product(selectAxes(firstBlock, this.#keptAxes).shape);
    const fitting = (BYTES_IN_FLIGHT * getThreadFactor()) / (blocksPerTask * blockBytes + totalBytes);
    const taskCount = Math.max(MIN_TASKS_IN_FLIGHT, Math.min(MAX_TASKS_IN_FLIGHT * getThreadFactor(), fitting));
    this.#limits = { blocksPerTask, tasks: new Queue(Math.floor(taskCount)) };
    return this.#limits;
  }

  *#listSteps(window: Window, blocksPerTask: number): Generator<ReduceStep> {
    const { blockShape } = this.#level.values;
    const [start, stop] = this.#range;
    const keptBlockShape = this.#keptAxes.map((axis) => blockShape[axis]);
    for (const { window: part } of splitByBlocks(window, keptBlockShape)) {
      const bounds = { start: [...part.start, start], shape: [...part.shape, stop - start] };
      const source = replaceAxes(getFullWindow(this.#level), [...this.#keptAxes, this.#axis], bounds);
      const stepShape = blockShape.with(this.#axis, blocksPerTask * blockShape[this.#axis]);
      for (const { window: blocks } of splitByBlocks(source, stepShape)) {
        const windows = Array.from(splitByBlocks(blocks, blockShape), (block) => block.window);
        yield { part, windows, isFirst: blocks.start[this.#axis] === start };
      }
    }
  }

  #runTask({ part, windows }: ReduceStep, signal: AbortSignal): Promise<Uint8Array> {
    const sliceShape = part.shape.slice(0, -2);
    const position = this.#level.otherAxes.indexOf(this.#axis);
    const work = {
      windows,
      settings: {
        reducer: this.#reducer,
        outerCount: product(sliceShape.slice(0, position)),
        innerCount: product(sliceShape.slice(position)),
      },
      cellCount: windows.length * product(windows[0].shape),
      outputBytes: BYTES_PER_TOTAL * product(part.shape),
    };
    return runBlockTask(reduceTask, this.#level, work, forkSignal(signal));
  }
}
