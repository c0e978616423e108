import assembled from "./filters.json";
import { compileIfAllowed } from "./workspace.js";

/** The functions of assembly/filters.ts, which describes them. */
export interface FilterKernels {
  unshuffle(plane: number, stride: number, count: number, valueBytes: number, output: number): void;
  undoDifferencing(start: number, end: number, rowLength: number, valueBytes: number, samples: number): void;
  undoFloatPredictor(
    start: number,
    end: number,
    rowLength: number,
    valueBytes: number,
    samples: number,
    output: number,
  ): void;
}

/** The compiled filters, or undefined where WebAssembly is forbidden. */
export const filterModule = compileIfAllowed(assembled);
