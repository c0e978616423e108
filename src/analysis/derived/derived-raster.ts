import { releaseBuffer } from "../../array/blockwise/buffer-pool.js";
import { markSinglePass } from "../../array/blockwise/single-pass.js";
import type { SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { clipToBlock } from "../../array/blockwise/windows.js";
import { computeStrides, product } from "../../array/shape.js";
import type { Dimension } from "../../model/dimension.js";
import { IDENTITY_ENCODING } from "../../model/encoding.js";
import { CACHE_BYTES } from "../../model/limits.js";
import type { BlockArray, Formula, Raster, RasterLevel, WindowRead } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";
import { Cache } from "../../store/cache.js";

/** A derived block has the shape of the stored blocks under it, unless it would then hold more values than this. */
const MAX_BLOCK_VALUES = 2 ** 21;

/** The options for a raster whose values are computed from those of others. */
export interface DeriveOptions {
  /** The cache for computed blocks. The default is a small one that all derived rasters share. */
  readonly cache?: Cache;
  /** The type of the result, which is float64 by default. The arithmetic is always in doubles. */
  readonly dataType?: "float32" | "float64";
  /** Whether to compute one slice at a time however the data is chunked, as suits a map. */
  readonly hasOneSlicePerBlock?: boolean;
  /** Cancels the reading of metadata while the raster is being created. */
  readonly signal?: AbortSignal;
}

/** A dimension that a derived raster takes over, with its labels, from one of its inputs. */
export interface InheritedDimension {
  readonly raster: Raster;
  readonly axis: number;
}

interface DerivedLevelSpec {
  /** The level of an input that gives this level its rows, columns and grid. */
  readonly template: SpatialLevel;
  readonly formula: Formula;
}

interface DerivedRasterSpec extends Pick<Raster, "name" | "longName" | "units" | "notices" | "classes" | "date"> {
  /** The dimensions before y and x, which always come last. */
  readonly otherDims: readonly InheritedDimension[];
  /** The levels, finest first. */
  readonly levels: readonly DerivedLevelSpec[];
}

const sharedCache = new Cache(CACHE_BYTES / 8);

/** Splits a block shape into equal parts of at most `MAX_BLOCK_VALUES` values. */
function capBlockShape(blockShape: readonly number[]): number[] {
  const shape = [...blockShape];
  // Leading dimensions are split first, so that slices stay whole for as long as they can.
  for (let axis = 0; axis < shape.length && product(shape) > MAX_BLOCK_VALUES; axis++) {
    const maxSize = Math.max(1, Math.floor(MAX_BLOCK_VALUES / product(shape.slice(axis + 1))));
    const partCount = Math.ceil(shape[axis] / maxSize);
    shape[axis] = Math.ceil(shape[axis] / partCount);
  }
  return shape;
}

/**
 * Returns an array whose blocks are computed by a formula when they are first read, and then cached.
 *
 * @param formula - Computes a window in doubles.
 * @param readsInputsOnce - Whether each stored block feeds only one derived block, so that the cache need not keep it.
 */
export function createDerivedArray(
  shape: number[],
  blockShape: number[],
  formula: Formula,
  options: DeriveOptions,
  readsInputsOnce = false,
): BlockArray {
  const { cache = sharedCache, dataType = "float64" } = options;
  const keyPrefix = cache.newScope();
  const fullWindow: Window = { start: shape.map(() => 0), shape };
  const compute: Formula["compute"] =
    dataType === "float64"
      ? formula.compute
      : async (window, signal) => {
          const doubles = await formula.compute(window, signal);
          const floats = new Float32Array(doubles);
          releaseBuffer(doubles);
          return floats;
        };
  return {
    dataType,
    shape,
    blockShape,
    fill: Number.NaN,
    formula: { compute, reads: formula.reads },
    readBlock(position, signal) {
      const window = clipToBlock(fullWindow, blockShape, position);
      const load = async (loadSignal: AbortSignal) => {
        const data = await compute(window, readsInputsOnce ? markSinglePass(loadSignal) : loadSignal);
        return { value: { data, strides: computeStrides(window.shape) }, bytes: data.byteLength };
      };
      return cache.get(keyPrefix + position.join(), load, signal);
    },
  };
}

/**
 * Lets a read of a few slices compute them alone, as the blocks of `slices`, where that also fetches only a part of the
 * stored chunks.
 */
function withSingleSlices(array: BlockArray, slices: BlockArray, formula: Formula): BlockArray {
  const blockSlices = array.blockShape.slice(0, -2);
  const narrowed: BlockArray = {
    ...array,
    narrowTo(window) {
      const share = product(blockSlices.map((size, axis) => Math.min(1, window.shape[axis] / size)));
      const isReadInParts = (read: WindowRead): boolean =>
        (read.array.narrowTo?.(read.window) ?? read.array) !== read.array;
      return share <= 1 / 2 && formula.reads(window).some(isReadInParts) ? slices : narrowed;
    },
  };
  return narrowed;
}

/** Returns a raster whose values are computed as they are read. They are physical values, with NaN for no data. */
export function createDerivedRaster(
  { otherDims, levels, ...description }: DerivedRasterSpec,
  options: DeriveOptions,
): Raster {
  const { raster, xAxis, yAxis } = levels[0].template;
  const inherited = [...otherDims, { raster, axis: yAxis }, { raster, axis: xAxis }];
  const dims: Dimension[] = inherited.map((from) => from.raster.dims[from.axis]);
  const otherBlockSizes = otherDims.map((from) =>
    options.hasOneSlicePerBlock ? 1 : from.raster.levels[0].values.blockShape[from.axis],
  );
  const createLevel = ({ template: { values, grid }, formula }: DerivedLevelSpec): RasterLevel => {
    const shape = [...dims.slice(0, -2).map(({ size }) => size), values.shape[yAxis], values.shape[xAxis]];
    const blockShape = [...otherBlockSizes, values.blockShape[yAxis], values.blockShape[xAxis]];
    // A derived block that is computed from whole stored blocks takes their place in the cache.
    const readsInputsOnce = !options.hasOneSlicePerBlock && product(blockShape) <= MAX_BLOCK_VALUES;
    const array = createDerivedArray(shape, capBlockShape(blockShape), formula, options, readsInputsOnce);
    if (product(otherBlockSizes) === 1) return { grid, values: array };
    const sliceShape = capBlockShape(blockShape.map((size, axis) => (axis < otherDims.length ? 1 : size)));
    return { grid, values: withSingleSlices(array, createDerivedArray(shape, sliceShape, formula, options), formula) };
  };
  return {
    ...description,
    dims,
    levels: levels.map(createLevel),
    colors: {},
    needsCrs: raster.needsCrs,
    encodingAt: () => IDENTITY_ENCODING,
    labelReader: (axis) => inherited[axis].raster.labelReader?.(inherited[axis].axis),
    labels: async (axis, signal) => inherited[axis].raster.labels(inherited[axis].axis, signal),
    calendar: (axis) => inherited[axis].raster.calendar?.(inherited[axis].axis),
    labelUnits: (axis) => inherited[axis].raster.labelUnits(inherited[axis].axis),
  };
}
