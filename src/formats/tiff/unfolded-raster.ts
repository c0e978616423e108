import { forwardNarrowing } from "../../array/blocks.js";
import { computeOffset, computeStrides } from "../../array/shape.js";
import { createIndexLabels } from "../../model/dimension.js";
import type { BlockArray, Raster, RasterLevel } from "../../model/raster.js";
import type { BandLayout } from "./metadata/band-dimensions.js";
import type { GridFactory } from "./metadata/placement.js";

/** Returns a view of a `band, y, x` array whose bands become dimensions of `sizes`. Only the strides change. */
function unfoldBands(image: BlockArray, sizes: readonly number[], blockZSize: number): BlockArray {
  const [samples, blockHeight, blockWidth] = image.blockShape;
  const sliceStrides = computeStrides(sizes);
  // A block of pixel-interleaved bands holds every slice. In any other case, each slice is presented as its own block.
  const holdsAllSlices = samples > 1 && blockZSize === 1;
  return {
    dataType: image.dataType,
    fill: image.fill,
    shape: [...sizes, ...image.shape.slice(1).map((size) => size / blockZSize)],
    blockShape: [
      ...sizes.map((size) => (holdsAllSlices ? size : 1)),
      blockHeight / blockZSize,
      Math.ceil(blockWidth / blockZSize),
    ],
    // Only rows and columns are left out, because each block of the view takes its bands from one block of the image.
    narrowTo:
      blockZSize > 1
        ? undefined
        : forwardNarrowing(
            image,
            ({ start, shape }) => ({ start: [0, ...start.slice(-2)], shape: [samples, ...shape.slice(-2)] }),
            (narrowed) => (narrowed.blockShape[0] === samples ? unfoldBands(narrowed, sizes, 1) : undefined),
          ),
    async locateBlock(position, signal) {
      const band = Math.floor(computeOffset(position.slice(0, -2), sliceStrides) / blockZSize ** 2);
      return (await image.locateBlock?.([Math.floor(band / samples), ...position.slice(-2)], signal)) ?? null;
    },
    async readBlock(position, signal) {
      const slice = computeOffset(position.slice(0, -2), sliceStrides);
      const band = Math.floor(slice / blockZSize ** 2);
      const block = await image.readBlock([Math.floor(band / samples), ...position.slice(-2)], signal);
      if (!block) return null;
      const [bandStride, rowStride, columnStride] = block.strides;
      // With a `blockZSize` above 1, the slice also picks a row and a column within each square of pixels.
      const start = computeOffset(
        [band % samples, Math.floor(slice / blockZSize) % blockZSize, slice % blockZSize],
        block.strides,
      );
      const strides = [
        ...sliceStrides.map((stride) => stride * bandStride),
        rowStride * blockZSize,
        columnStride * blockZSize,
      ];
      return { data: block.data.subarray(start), strides };
    },
  };
}

/**
 * Returns a raster with the dimensions that a TIFF's bands stand for. It throws if the layout does not fit the blocks.
 */
export function unfoldRaster(
  plain: Raster,
  { dims, blockZSize }: BandLayout,
  createGrid: GridFactory | undefined,
): Raster {
  const sizes = dims.map(({ labels }) => labels.length);
  const [full] = plain.levels;
  if (
    blockZSize > 1 &&
    (full.mask || [...full.values.shape.slice(1), ...full.values.blockShape.slice(1)].some((size) => size % blockZSize))
  ) {
    throw new Error(`its md:blockzsize of ${blockZSize} does not fit its blocks, or it has a mask`);
  }
  // With a `blockZSize` above 1, neighbouring pixels belong to different slices, so overviews mix them and are dropped.
  const levels = (blockZSize > 1 ? [full] : plain.levels).map((level): RasterLevel => {
    const values = unfoldBands(level.values, sizes, blockZSize);
    const [height, width] = values.shape.slice(-2);
    return { ...level, values, grid: createGrid?.(width, height) };
  });
  const { shape } = levels[0].values;
  const findBand = (index: readonly number[]): number =>
    Math.floor(computeOffset(index.slice(0, -2), computeStrides(sizes)) / blockZSize ** 2);
  return {
    ...plain,
    dims: [...dims, ...plain.dims.slice(1)].map(({ name, role, positive }, axis) => ({
      name,
      size: shape[axis],
      role,
      ...(positive && { positive }),
    })),
    levels,
    colors: { palette: plain.colors.palette, isMinWhite: plain.colors.isMinWhite },
    plainBands: plain,
    encodingAt: (index) => plain.encodingAt([findBand(index), 0, 0]),
    labels: async (axis) => [...(dims[axis]?.labels ?? createIndexLabels(shape[axis]))],
    labelUnits: (axis) => dims[axis]?.units,
    calendar: (axis) => dims[axis]?.calendar,
  };
}
