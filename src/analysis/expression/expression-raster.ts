import { releaseBuffer } from "../../array/blockwise/buffer-pool.js";
import { forkSignal, isSinglePass } from "../../array/blockwise/single-pass.js";
import { listSpatialLevels, listStoredReads, type SpatialLevel } from "../../array/blockwise/spatial-level.js";
import type { Formula, Raster } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";
import { computeCellArea } from "../../warp/alignment.js";
import type { CellwiseForm } from "../blocks/cellwise.js";
import { createDerivedRaster, type DeriveOptions } from "../derived/derived-raster.js";
import {
  type AlignedOperand,
  alignOperand,
  broadcastDimensions,
  findOperandWindow,
  readBroadcast,
} from "./broadcast.js";
import { type Operand, OperandResolver, type OperandScope } from "./operands.js";
import { ExpressionProgram } from "./program.js";
import { SPECTRAL_INDICES } from "./spectral-indices.js";
import { createExpressionError } from "./tokenizer.js";

/**
 * The result gets an overview only if no operand must be read at more than this many cells for each cell of the
 * overview. Otherwise the overview would look cheap to the map and not be.
 */
const MAX_OPERAND_CELLS_PER_CELL = 4.5;
/** An operand's level is used for an overview if its cells are at most this many times as large in area. */
const MAX_OVERVIEW_AREA_RATIO = 1.1;
/**
 * A later operand supplies the grid only if its cell area is under this fraction of an earlier one's, not by rounding.
 */
const FINER_AREA_RATIO = 0.999;

function createFormula(program: ExpressionProgram, getOperands: () => readonly AlignedOperand[]): Formula {
  const compute: Formula["compute"] = async (window, signal) => {
    const inputs = await Promise.all(
      getOperands().map((operand) =>
        readBroadcast(operand, window, forkSignal(signal, isSinglePass(signal) && operand.hasSameBlocks)),
      ),
    );
    // The result overwrites the first input, which saves an array.
    program.run(inputs, inputs[0]);
    for (const input of inputs.slice(1)) releaseBuffer(input);
    return inputs[0];
  };
  let form: CellwiseForm | undefined;
  /** An operand on another grid has to be resampled first, so the expression is then computed a window at a time. */
  const getForm = (): CellwiseForm | undefined => {
    if (getOperands().some(({ lookup }) => lookup)) return undefined;
    form ??= {
      operands: getOperands().map((operand) => ({
        ...operand,
        findWindow: (window: Window) => findOperandWindow(operand, window),
      })),
      expression: program.instructions,
    };
    return form;
  };
  return {
    reads: (window) =>
      getOperands().flatMap((operand) => listStoredReads(operand.level, findOperandWindow(operand, window))),
    compute: Object.assign(compute, { getForm }),
  };
}

/** Returns the coarsest of an operand's levels that is about as fine as `template`, or else its finest. */
function chooseOperandLevel(levels: readonly SpatialLevel[], template: SpatialLevel): SpatialLevel {
  const maxCellArea = computeCellArea(template) * MAX_OVERVIEW_AREA_RATIO;
  return levels.findLast((level) => computeCellArea(level) <= maxCellArea) ?? levels[0];
}

/**
 * Names the result. An expression that is one word, or one call of a spectral index, is named after that word. One that
 * is just a band or a variable keeps its units and classes too.
 */
function describeResult(
  text: string,
  operands: readonly Operand[],
): Pick<Raster, "name" | "longName" | "units" | "classes" | "date"> {
  const [, word, argumentList] = /^\s*(\w+)\s*(\([^()]*\))?\s*$/.exec(text) ?? [];
  const isNamed = word !== undefined && (!argumentList || SPECTRAL_INDICES.has(word.toLowerCase()));
  const isOperandItself = isNamed && !argumentList && operands.length === 1;
  const [{ raster }] = operands;
  return {
    name: isNamed ? word : "result",
    longName: text.trim(),
    units: isOperandItself ? raster.units : undefined,
    classes: isOperandItself ? raster.classes?.bind(raster) : undefined,
    date: raster.date?.bind(raster),
  };
}

/**
 * Returns a band expression as a raster, on the grid of its finest operand. Its overviews are computed from the
 * operands' overviews.
 *
 * @param variableName - The variable whose bands the text may use without a prefix. The default is the scope's first.
 */
export async function createExpressionRaster(
  scope: OperandScope,
  variableName: string | undefined,
  text: string,
  options: DeriveOptions = {},
): Promise<Raster> {
  const resolver = new OperandResolver(text, scope, variableName, options.signal);
  const program = await ExpressionProgram.compile(text, resolver.resolve.bind(resolver), () =>
    resolver.describeNames(),
  );
  const { operands } = resolver;
  if (operands.length === 0) {
    const message = `The expression must name a band or a variable. ${await resolver.describeNames()}`;
    throw createExpressionError(text, 0, message);
  }
  const otherDims = await broadcastDimensions(operands, options.signal);
  const pyramids = operands.map(({ raster }) => listSpatialLevels(raster));
  const finestPyramid = pyramids.reduce((finest, other) =>
    computeCellArea(other[0]) < computeCellArea(finest[0]) * FINER_AREA_RATIO ? other : finest,
  );

  const levels = finestPyramid.flatMap((template, levelIndex) => {
    const operandLevels = pyramids.map((pyramid) =>
      levelIndex === 0 ? pyramid[0] : chooseOperandLevel(pyramid, template),
    );
    if (operandLevels.some((level) => computeCellArea(level) * MAX_OPERAND_CELLS_PER_CELL < computeCellArea(template)))
      return [];
    let aligned: AlignedOperand[] | undefined;
    const getAligned = (): AlignedOperand[] => {
      aligned ??= operands.map((operand, index) => alignOperand(operand, operandLevels[index], template, otherDims));
      return aligned;
    };
    // Full resolution is aligned at once, so that grids which cannot be combined are refused before any work starts.
    if (levelIndex === 0) getAligned();
    return { template, formula: createFormula(program, getAligned) };
  });

  const notices = [...new Set([...operands.flatMap(({ raster }) => raster.notices), ...resolver.notices])];
  return createDerivedRaster({ ...describeResult(text, operands), notices, otherDims, levels }, options);
}
