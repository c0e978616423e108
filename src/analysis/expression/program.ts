import { cellValues, VECTOR_LENGTH } from "../../array/simd/float64-kernels.js";
import { createEvaluator, type Instruction } from "./evaluator.js";
import { FUNCTION_NAMES, OPERATIONS } from "./operations.js";
import { type ExpressionNode, type NameNode, parseExpression } from "./parser.js";
import { SPECTRAL_INDICES } from "./spectral-indices.js";
import { createExpressionError } from "./tokenizer.js";

const CONSTANTS = new Map([
  ["pi", Math.PI],
  ["nan", Number.NaN],
  ["nodata", Number.NaN],
]);

/**
 * Returns the index among the program's inputs of the band or variable that a name stands for, or undefined if the data
 * has none. With `allowAliases`, the name is a spectral index's common name for a band, and its other names are tried
 * too.
 */
type NameResolver = (name: NameNode, allowAliases: boolean) => Promise<number | undefined>;

/**
 * A band expression, compiled to a list of instructions that each work on a whole vector of values, as in numexpr. No
 * text is ever run as code, so an expression from a link is safe and needs no `unsafe-eval`.
 */
export class ExpressionProgram {
  /** Each instruction refers to earlier ones by index. The last gives the result. */
  readonly instructions: Instruction[] = [];

  /**
   * Parses an expression and looks up its names. The data's own names come before constants and spectral indices.
   *
   * @param describeNames - Returns the sentences that list the valid names, to end the message for an unknown one.
   */
  static async compile(
    text: string,
    resolveName: NameResolver,
    describeNames: () => Promise<string>,
  ): Promise<ExpressionProgram> {
    const program = new ExpressionProgram();
    // Each of the functions below returns the index of the instruction that gives its value.
    const emit = (instruction: Instruction): number => program.instructions.push(instruction) - 1;
    const emitOperation = (name: string, ...operands: number[]): number => emit({ operation: name, operands });
    const emitNormalizedDifference = ([a, b]: number[]): number =>
      emitOperation("/", emitOperation("-", a, b), emitOperation("+", a, b));

    async function compileName(node: NameNode): Promise<number> {
      const { name, band, position } = node;
      const input = await resolveName(node, false);
      if (input !== undefined) return emit({ input });
      const word = band === undefined ? name.toLowerCase() : "";
      const constant = CONSTANTS.get(word);
      if (constant !== undefined) return emit({ constant });
      const commonNames = SPECTRAL_INDICES.get(word);
      if (!commonNames)
        throw createExpressionError(text, position, `There is no band or variable "${name}". ${await describeNames()}`);
      const bands: number[] = [];
      for (const commonName of commonNames) {
        const bandInput = await resolveName({ ...node, name: commonName }, true);
        if (bandInput === undefined) {
          const advice = `Give its bands, as in ${word}(b4, b3), in the order ${commonNames.join(", ")}.`;
          const message = `No band is named "${commonName}". ${advice} ${await describeNames()}`;
          throw createExpressionError(text, position, message);
        }
        bands.push(emit({ input: bandInput }));
      }
      return emitNormalizedDifference(bands);
    }

    async function compileCall(node: Extract<ExpressionNode, { kind: "call" }>): Promise<number> {
      const name = node.name.toLowerCase();
      const operation = OPERATIONS.get(name);
      if (!operation && !SPECTRAL_INDICES.has(name)) {
        const names = [...FUNCTION_NAMES, ...SPECTRAL_INDICES.keys()].join(", ");
        const message = `There is no function "${node.name}". The functions are: ${names}.`;
        throw createExpressionError(text, node.position, message);
      }
      // A call that is no operation is a spectral index, which takes its two bands.
      const { arity, isVariadic } = operation ?? { arity: 2, isVariadic: false };
      const given = node.operands.length;
      if (isVariadic ? given < arity : given !== arity) {
        const count = `${arity}${isVariadic ? " or more" : ""} ${arity === 1 ? "value" : "values"}`;
        throw createExpressionError(text, node.position, `${name} takes ${count}, not ${given}.`);
      }
      const operands: number[] = [];
      for (const operand of node.operands) operands.push(await compileNode(operand));
      if (!operation) return emitNormalizedDifference(operands);
      return isVariadic ? operands.reduce((a, b) => emitOperation(name, a, b)) : emitOperation(name, ...operands);
    }

    async function compileNode(node: ExpressionNode): Promise<number> {
      switch (node.kind) {
        case "number":
          return emit({ constant: node.value });
        case "name":
          return compileName(node);
        case "call":
          return compileCall(node);
        case "in":
          return emit({ members: node.values, operands: [await compileNode(node.operand)] });
      }
    }

    await compileNode(parseExpression(text));
    return program;
  }

  /**
   * Evaluates the expression for each element of the inputs, and writes the results to `target`, which may be one of
   * the inputs. An infinite result becomes NaN, which is no data.
   */
  run(inputs: readonly Float64Array[], target: Float64Array): void {
    const evaluate = createEvaluator(this.instructions);
    for (let start = 0; start < target.length; start += VECTOR_LENGTH) {
      const length = Math.min(VECTOR_LENGTH, target.length - start);
      evaluate(
        inputs.map((input) => input.subarray(start, start + length)),
        length,
      );
      target.set(cellValues.subarray(0, length), start);
    }
  }
}
