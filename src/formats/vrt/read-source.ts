// Reads the cells of one source that fall in a block of the VRT, by nearest-neighbour resampling.
import { computeBlockBytes, createFillBlock, forEachBlock } from "../../array/blocks.js";
import { toPhysical } from "../../model/encoding.js";
import type { BlockArray, Raster, RasterLevel } from "../../model/raster.js";
import type { CellSpan, VrtSource } from "./document.js";

/** The rows or the columns of a block. `factor` is the size of its cells, in those of the VRT's full resolution. */
export interface BlockAxis extends CellSpan {
  readonly factor: number;
}

/** The cells of a source under a rectangle of a block. */
export interface SourcePatch {
  /** The first row and column of the rectangle in the block, and its width. */
  readonly top: number;
  readonly left: number;
  readonly width: number;
  readonly values: Float64Array;
  /** This is 0 where the source's mask hides a cell, if the mask is to be used. */
  readonly mask: Float64Array | undefined;
}

/** As in GDAL, a source covers every cell that it reaches further into than this. */
const EDGE_TOLERANCE = 1e-3;
/** As in GDAL, an overview is used if its cells are at most this much larger than those that are wanted. */
const OVERVIEW_TOLERANCE = 1.2;
/** This keeps rounding errors from moving a centre that is on a cell's edge into the cell before. */
const ROUNDING_TOLERANCE = 1e-10;
const VALID = 255;

/** Returns the first cell of a block that a span of the VRT covers, and the cell after the last. */
export function findCoveredCells({ start, size }: CellSpan, block: BlockAxis): [first: number, end: number] {
  return [
    Math.max(block.start, Math.floor(start / block.factor + EDGE_TOLERANCE)),
    Math.min(block.start + block.size, Math.ceil((start + size) / block.factor - EDGE_TOLERANCE)),
  ];
}

/** Returns the first cell of a block that a source covers along an axis, and the source's cell under each from there. */
function mapAxis(from: CellSpan, to: CellSpan, block: BlockAxis, fullSize: number, levelSize: number) {
  const scale = from.size / to.size;
  // A SrcRect may reach outside its file.
  const [low, high] = [Math.max(0, from.start), Math.min(fullSize, from.start + from.size)];
  const [first, end] = findCoveredCells(
    { start: to.start + (low - from.start) / scale, size: (high - low) / scale },
    block,
  );
  const cells = Array.from({ length: high > low ? end - first : 0 }, (_, index) => {
    const position = from.start + ((first + index + 0.5) * block.factor - to.start) * scale;
    return Math.max(0, Math.min(levelSize - 1, Math.floor((position * levelSize) / fullSize + ROUNDING_TOLERANCE)));
  });
  return { first: first - block.start, cells };
}

/** Splits ascending cells into runs that each lie in one block, as the indices at which the runs start and end. */
function splitAtBlocks(cells: readonly number[], blockSize: number): { block: number; start: number; end: number }[] {
  const runs: { block: number; start: number; end: number }[] = [];
  for (const [index, cell] of cells.entries()) {
    const block = Math.floor(cell / blockSize);
    if (runs.at(-1)?.block !== block) runs.push({ block, start: index, end: index });
    runs[runs.length - 1].end++;
  }
  return runs;
}

/** Some rows and columns of a source. `countBytes` is told the size of the blocks that hold them, and may throw. */
interface CellRequest {
  readonly rows: readonly number[];
  readonly columns: readonly number[];
  readonly signal: AbortSignal;
  countBytes(bytes: number): void;
}

/** Reads some cells from one band of a `band, y, x` array, or from a `y, x` one. It holds few blocks at a time. */
async function gatherCells(array: BlockArray, band: number, request: CellRequest): Promise<Float64Array> {
  const { rows, columns } = request;
  const [blockHeight, blockWidth] = array.blockShape.slice(-2);
  const [plane, bandInBlock] =
    array.shape.length === 3 ? [[Math.floor(band / array.blockShape[0])], band % array.blockShape[0]] : [[], 0];
  const columnRuns = splitAtBlocks(columns, blockWidth);
  const pairs = splitAtBlocks(rows, blockHeight).flatMap((down) => columnRuns.map((across) => ({ down, across })));
  request.countBytes(pairs.length * computeBlockBytes(array));
  const values = new Float64Array(rows.length * columns.length);
  const copy = async ({ down, across }: (typeof pairs)[number], signal: AbortSignal): Promise<void> => {
    const { data, strides } =
      (await array.readBlock([...plane, down.block, across.block], signal)) ?? createFillBlock(array);
    const [rowStride, columnStride] = strides.slice(-2);
    const origin =
      bandInBlock * strides[0] - down.block * blockHeight * rowStride - across.block * blockWidth * columnStride;
    for (let row = down.start; row < down.end; row++) {
      const rowStart = origin + rows[row] * rowStride;
      for (let column = across.start; column < across.end; column++) {
        values[row * columns.length + column] = Number(data[rowStart + columns[column] * columnStride]);
      }
    }
  };
  await forEachBlock(array, pairs, copy, request.signal);
  return values;
}

/** Reads what GDAL's GetMaskBand gives: the file's mask, or else its nodata value, or else its alpha band (RFC 15). */
async function gatherMask(
  raster: Raster,
  level: RasterLevel,
  band: number,
  request: CellRequest,
): Promise<Float64Array> {
  if (level.mask) return (await gatherCells(level.mask, 0, request)).map((value) => value && VALID);
  const encoding = raster.encodingAt([band, 0, 0]);
  if (encoding.nodata.length > 0) {
    return (await gatherCells(level.values, band, request)).map((value) =>
      Number.isNaN(toPhysical(value, encoding)) ? 0 : VALID,
    );
  }
  const { alphaBand } = raster.colors;
  if (alphaBand === undefined || alphaBand === band)
    return new Float64Array(request.rows.length * request.columns.length).fill(VALID);
  const alpha = await gatherCells(level.values, alphaBand, request);
  return level.values.dataType === "uint16"
    ? alpha.map((value) => value && Math.max(1, Math.floor(value / 257)))
    : alpha;
}

/** Returns the coarsest level of a source that is fine enough for a block. */
function chooseLevel({ levels }: Raster, { from, to }: VrtSource, axes: readonly BlockAxis[]): RasterLevel {
  const wanted = Math.min(...axes.map(({ factor }, axis) => (factor * from[axis].size) / to[axis].size));
  const [full] = levels;
  const isFineEnough = ({ values, mask }: RasterLevel): boolean =>
    full.values.shape[2] / values.shape[2] < wanted * OVERVIEW_TOLERANCE && (mask !== undefined || !full.mask);
  return (wanted > 1 && levels.findLast(isFineEnough)) || full;
}

/** Reads the cells of a source, whose file is `raster`, that fall in the block with the given rows and columns. */
export async function readSource(
  source: VrtSource,
  raster: Raster,
  axes: readonly BlockAxis[],
  options: Pick<CellRequest, "signal" | "countBytes">,
): Promise<SourcePatch> {
  const { band, from, to, isMask, usesMask } = source;
  const level = chooseLevel(raster, source, axes);
  const [down, across] = axes.map((block, axis) =>
    mapAxis(from[axis], to[axis], block, raster.levels[0].values.shape[1 + axis], level.values.shape[1 + axis]),
  );
  const request = { ...options, rows: down.cells, columns: across.cells };
  // A mask or an alpha band is its own mask.
  const masksItself = isMask || (band === raster.colors.alphaBand && !level.mask);
  const [values, mask] = await Promise.all([
    isMask ? gatherMask(raster, level, band, request) : gatherCells(level.values, band, request),
    usesMask && !masksItself ? gatherMask(raster, level, band, request) : undefined,
  ]);
  return {
    top: down.first,
    left: across.first,
    width: across.cells.length,
    values,
    mask: usesMask && masksItself ? values : mask,
  };
}
