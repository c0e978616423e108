import { cellValues, VECTOR_LENGTH } from "../../array/simd/float64-kernels.js";
import { defineBlockTask } from "../blocks/block-task.js";
import type { CellRuns } from "../blocks/block-view.js";

/**
 * Picks the same cells out of every slice of every view. Its settings are runs of one cell each. Its output has a double
 * for each view, slice and cell, in that order.
 */
export const sampleTask = defineBlockTask<CellRuns>("sample", (views, runs, output) => {
  const values = new Float64Array(output.buffer);
  const cellCount = runs.length / 3;
  let to = 0;
  for (const view of views) {
    for (let slice = 0; slice < view.sliceCount; slice++) {
      for (let first = 0; first < cellCount; first += VECTOR_LENGTH) {
        const length = Math.min(VECTOR_LENGTH, cellCount - first);
        view.readRuns(slice, runs, first, first + length);
        for (let i = 0; i < length; i++) values[to++] = cellValues[i];
      }
    }
  }
});
