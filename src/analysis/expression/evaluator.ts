import { copyVector, getRegister, scratchVectors } from "../../array/simd/float64-kernels.js";
import { createMembershipKernel, keepFinite, OPERATIONS, type OperationKernel } from "./operations.js";

/**
 * Gives one value of an expression: an input, a constant, or the result of an operation or a test for membership on the
 * values of earlier instructions. It is plain data, so a list of them can be sent to another thread.
 */
export type Instruction =
  | { readonly input: number }
  | { readonly constant: number }
  | { readonly operation: string; readonly operands: readonly number[] }
  | { readonly members: readonly number[]; readonly operands: readonly number[] };

/**
 * Computes an expression for up to `VECTOR_LENGTH` cells, and leaves the results in the first scratch vector. An
 * infinite result becomes NaN, which is no data. It may change the first three scratch vectors, and the registers that
 * follow one for each input.
 */
export type Evaluator = (inputs: readonly Float64Array[], length: number) => void;

function findKernel(instruction: Instruction): OperationKernel | undefined {
  if ("members" in instruction) return createMembershipKernel(instruction.members);
  return "operation" in instruction ? OPERATIONS.get(instruction.operation)?.kernel : undefined;
}

/** Returns the evaluator of some instructions, the last of which gives the result. */
export function createEvaluator(instructions: readonly Instruction[]): Evaluator {
  const kernels = instructions.map(findKernel);
  const last = instructions.length - 1;
  const [result] = scratchVectors;

  function loadValues(index: number, inputs: readonly Float64Array[], target: Float64Array, length: number): void {
    const instruction = instructions[index];
    if ("constant" in instruction) target.fill(instruction.constant, 0, length);
    else if ("input" in instruction) copyVector(inputs[instruction.input], target, length);
    else copyVector(getRegister(inputs.length + index), target, length);
  }

  return (inputs, length) => {
    for (let index = 0; index <= last; index++) {
      const instruction = instructions[index];
      if (!("operands" in instruction)) continue;
      const { operands } = instruction;
      for (let slot = 0; slot < operands.length; slot++)
        loadValues(operands[slot], inputs, scratchVectors[slot], length);
      kernels[index]?.(length);
      if (index < last) copyVector(result, getRegister(inputs.length + index), length);
    }
    // An expression that is a bare name runs no kernel, so its values are not yet where a kernel leaves them.
    if (!kernels[last]) loadValues(last, inputs, result, length);
    keepFinite(length);
  };
}
