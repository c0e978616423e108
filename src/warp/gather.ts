import { computeBlockBytes, createFillBlock, forEachBlock } from "../array/blocks.js";
import { computeOffset } from "../array/shape.js";
import { type Encoding, toPhysical } from "../model/encoding.js";
import type { Block, BlockArray } from "../model/raster.js";
import type { Window } from "../model/selection.js";
import type { BlockPixels, GatherPlan } from "./gather-plan.js";
import type { WarpSource } from "./source.js";

/** Where a slice lies in a block's data: the offset of its first cell, and the steps to the next column and row. */
type SliceLayout = readonly [offset: number, columnStride: number, rowStride: number];

/** A smaller block is read whole, since its other slices are likely to be wanted next. */
const MIN_NARROWED_BLOCK_BYTES = 2 ** 20;

/** A range that no value lies in. */
const NO_RANGE = [Number.NaN, Number.NaN];

/** Options of {@link gatherSlice}. */
export interface GatherOptions {
  readonly signal?: AbortSignal;
  /** Decides how many blocks are on their way at a time. The default is `forEachBlock`. */
  readonly schedule?: typeof forEachBlock<BlockPixels>;
  /** Is told the position of each stored block of values that has been read. */
  readonly onBlock?: (position: readonly number[]) => void;
}

/**
 * Warps one slice by nearest neighbour: it reads the blocks of a plan, and writes the physical value under each pixel
 * to `target`. No data and masked cells become NaN. A pixel with no cell is left as it is, so `target` should start as
 * NaN. `index` is the slice's index along every dimension, with 0 for x and y.
 */
export async function gatherSlice(
  source: WarpSource,
  plan: GatherPlan,
  index: readonly number[],
  target: Float32Array | Float64Array,
  { signal, schedule = forEachBlock, onBlock }: GatherOptions,
): Promise<void> {
  const { raster, mask, xAxis, yAxis } = source;
  const values = narrowToSlices(source);
  const indexInBlock = index.map((at, axis) => at % values.blockShape[axis]);
  // The mask is applied last, because its blocks may arrive before those of the values.
  const maskedPixels: number[] = [];

  async function gatherValues(pixels: BlockPixels, blockSignal: AbortSignal): Promise<void> {
    const position = getBlockPosition(source, values, index, pixels);
    const { data, strides } = (await values.readBlock(position, blockSignal)) ?? createFillBlock(values);
    onBlock?.(getBlockPosition(source, source.values, index, pixels));
    const layout: SliceLayout = [computeOffset(indexInBlock, strides), strides[xAxis], strides[yAxis]];
    copyPhysicalValues(target, pixels, data, layout, raster.encodingAt(index));
  }

  async function gatherMask(array: BlockArray, pixels: BlockPixels, blockSignal: AbortSignal): Promise<void> {
    const { data, strides } =
      (await array.readBlock([pixels.blockRow, pixels.blockColumn], blockSignal)) ?? createFillBlock(array);
    forEachPixel(pixels, [0, strides[1], strides[0]], (pixel, offset) => {
      if (data[offset] === 0) maskedPixels.push(pixel);
    });
  }

  await Promise.all([
    schedule(values, plan.values, gatherValues, signal),
    mask && schedule(mask, plan.mask, (pixels, blockSignal) => gatherMask(mask, pixels, blockSignal), signal),
  ]);
  for (const pixel of maskedPixels) target[pixel] = Number.NaN;
}

/**
 * Returns a source's values in the blocks that suit reading some slices, by default any one. The blocks keep their rows
 * and columns, so a plan holds for them too. `slices` is a window whose x and y do not count.
 */
export function narrowToSlices(
  { values, xAxis, yAxis }: Pick<WarpSource, "values" | "xAxis" | "yAxis">,
  slices?: Window,
): BlockArray {
  const { blockShape } = values;
  if (!values.narrowTo || computeBlockBytes(values) < MIN_NARROWED_BLOCK_BYTES) return values;
  const isSpatial = (axis: number): boolean => axis === xAxis || axis === yAxis;
  const narrowed = values.narrowTo({
    start: blockShape.map((_, axis) => (isSpatial(axis) ? 0 : (slices?.start[axis] ?? 0))),
    shape: blockShape.map((size, axis) => (isSpatial(axis) ? size : (slices?.shape[axis] ?? 1))),
  });
  return [xAxis, yAxis].every((axis) => narrowed.blockShape[axis] === blockShape[axis]) ? narrowed : values;
}

/** Returns the position, along every dimension, of one of a slice's blocks. `index` has 0 for x and y. */
export function getBlockPosition(
  { xAxis, yAxis }: Pick<WarpSource, "xAxis" | "yAxis">,
  { blockShape }: BlockArray,
  index: readonly number[],
  { blockColumn, blockRow }: Pick<BlockPixels, "blockColumn" | "blockRow">,
): number[] {
  const position = index.map((at, axis) => Math.floor(at / blockShape[axis]));
  [position[xAxis], position[yAxis]] = [blockColumn, blockRow];
  return position;
}

/** Calls `visit` with each pixel that a block supplies, and the offset of the pixel's cell in the block's data. */
export function forEachPixel(
  { runs, left, top, lookup: { columns, rows } }: BlockPixels,
  [start, columnStride, rowStride]: SliceLayout,
  visit: (pixel: number, offset: number) => void,
): void {
  for (let run = 0; run < runs.length; run += 2) {
    for (let pixel = runs[run]; pixel < runs[run + 1]; pixel++)
      visit(pixel, start + (columns[pixel] - left) * columnStride + (rows[pixel] - top) * rowStride);
  }
}

function copyPhysicalValues(
  target: Float32Array | Float64Array,
  pixels: BlockPixels,
  data: Block["data"],
  layout: SliceLayout,
  encoding: Encoding,
): void {
  const { nodata, nodataRanges = [], scale, offset, unsignedShift } = encoding;
  if (nodata.length > 1 || nodataRanges.length > 2 || unsignedShift !== 0 || typeof data[0] === "bigint") {
    forEachPixel(pixels, layout, (pixel, at) => {
      target[pixel] = toPhysical(data[at], encoding);
    });
    return;
  }
  // This loop does the same for the usual encodings, without a call for each pixel.
  const { runs, left, top } = pixels;
  const { columns, rows } = pixels.lookup;
  const [start, columnStride, rowStride] = layout;
  const missing = Number(nodata[0]);
  const [[min, max] = NO_RANGE, [otherMin, otherMax] = NO_RANGE] = nodataRanges;
  for (let run = 0; run < runs.length; run += 2) {
    for (let pixel = runs[run], end = runs[run + 1]; pixel < end; pixel++) {
      const value = data[start + (columns[pixel] - left) * columnStride + (rows[pixel] - top) * rowStride] as number;
      const isMissing = value === missing || (value <= max && value >= min) || (value <= otherMax && value >= otherMin);
      target[pixel] = isMissing ? Number.NaN : value * scale + offset;
    }
  }
}
