import type { SpatialLevel } from "../../array/blockwise/spatial-level.js";
import type { Formula } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";
import type { Instruction } from "../expression/evaluator.js";

/** A level that supplies a value for each cell of a result, and has the result's rows and columns. */
export interface CellwiseOperand {
  readonly level: SpatialLevel;
  /** For each axis of the operand, the matching axis of the result, or -1 for an axis that has one index picked. */
  readonly resultAxes: readonly number[];
  /** Whether its blocks are those of the result, so that one pass through the result reads each of them once. */
  readonly hasSameBlocks: boolean;
  /** Returns the window of the operand that lies under a window of the result. */
  findWindow(window: Window): Window;
}

/** How each cell of a level follows from the same cell of some operands. Without an expression, there is one operand. */
export interface CellwiseForm {
  readonly operands: readonly CellwiseOperand[];
  readonly expression?: readonly Instruction[];
}

/**
 * A formula's `compute` that may also give its cellwise form, so that a reader can compute only the cells that it wants.
 * The form is on the function, so a formula that wraps `compute`, such as to round its results, does not have it.
 */
export type CellwiseCompute = Formula["compute"] & { readonly getForm?: () => CellwiseForm | undefined };

/** Returns a level as an expression of its operands if it is one, and otherwise as its own single operand. */
export function getCellwiseForm(level: SpatialLevel): CellwiseForm {
  const compute: CellwiseCompute | undefined = level.values.formula?.compute;
  const resultAxes = [...level.values.shape.keys()];
  return compute?.getForm?.() ?? { operands: [{ level, resultAxes, hasSameBlocks: true, findWindow: (same) => same }] };
}
