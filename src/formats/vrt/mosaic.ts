// Presents the bands of a VRT as a `band, y, x` array. A source is opened when a block that it reaches is read.
import { mapInOrder } from "../../array/concurrency.js";
import { allocate, bytesPerValue, type DataType, type TypedArray } from "../../model/data-type.js";
import { RasterLensError } from "../../model/error.js";
import { limitError } from "../../model/limits.js";
import type { BlockArray, Raster } from "../../model/raster.js";
import type { Cache } from "../../store/cache.js";
import type { VrtBand, VrtLayout, VrtSource } from "./document.js";
import { createConverter, drawSource, fitsFloat32 } from "./draw-source.js";
import { MAX_BLOCK_SOURCE_BYTES, MAX_BLOCK_SOURCES } from "./limits.js";
import { type BlockAxis, findCoveredCells, readSource } from "./read-source.js";

/** An open VRT. */
export interface Mosaic {
  readonly name: string;
  readonly layout: VrtLayout;
  readonly cache: Cache;
  openFile(fileName: string, signal: AbortSignal): Promise<Raster>;
}

const [MIN_BLOCK_SIDE, MAX_BLOCK_SIDE] = [32, 512];
const SOURCES_AT_A_TIME = 16;

/** Returns a type that holds the values of every band. */
function chooseCommonType(bands: readonly VrtBand[]): DataType {
  const types = [...new Set(bands.map(({ dataType }) => dataType))].sort((a, b) => bytesPerValue(a) - bytesPerValue(b));
  if (types.length === 1) return types[0];
  if (types.length === 2 && types[0] === "uint8" && types[1] !== "int8") return types[1];
  return types.every(fitsFloat32) ? "float32" : "float64";
}

/** Returns a side for blocks that divides that of the first source, so that in a regular mosaic each needs one file. */
function chooseBlockSide({ sources: [first] }: VrtBand, axis: number, factor: number): number {
  const side = first ? Math.round(first.to[axis].size / factor) : 0;
  return side < MIN_BLOCK_SIDE ? MAX_BLOCK_SIDE / 2 : Math.ceil(side / Math.ceil(side / MAX_BLOCK_SIDE));
}

/** Throws unless a file is still what the VRT describes. */
function checkSource({ name }: Mosaic, source: VrtSource, { levels, colors }: Raster): void {
  const [bands, ...shape] = levels[0].values.shape;
  const faults = [
    source.band >= bands && `has no band ${source.band + 1}`,
    source.shape &&
      String(source.shape) !== String(shape) &&
      `is no longer ${source.shape[1]} × ${source.shape[0]} cells`,
    source.paletteChannel !== undefined && !colors.palette && "has no palette",
  ].filter(Boolean);
  if (faults.length === 0) return;
  throw new RasterLensError(
    "corrupt",
    `${source.fileName.split("?")[0]} ${faults[0]}, so ${name} is out of date. Build it again.`,
  );
}

async function computeBlock(
  mosaic: Mosaic,
  band: VrtBand,
  dataType: DataType,
  axes: BlockAxis[],
  signal: AbortSignal,
): Promise<TypedArray> {
  const subject = `One block of ${mosaic.name} needs`;
  const advice = "Zoom in, or add overviews with gdaladdo.";
  const sources = band.sources.filter(({ to }) =>
    axes.map((block, axis) => findCoveredCells(to[axis], block)).every(([first, end]) => first < end),
  );
  if (sources.length > MAX_BLOCK_SOURCES) throw limitError(subject, MAX_BLOCK_SOURCES, "sources", advice);
  let sourceBytes = 0;
  function countBytes(bytes: number): void {
    sourceBytes += bytes;
    const isCoarse = axes.some(({ factor }) => factor > 1);
    if (isCoarse && sourceBytes > MAX_BLOCK_SOURCE_BYTES)
      throw limitError(subject, MAX_BLOCK_SOURCE_BYTES, "bytes", advice);
  }
  const read = async (source: VrtSource) => {
    // Each source gets a signal of its own, because Node warns of a leak when one signal has many listeners.
    const options = { signal: AbortSignal.any([signal]), countBytes };
    const raster = await mosaic.openFile(source.fileName, options.signal);
    checkSource(mosaic, source, raster);
    return { source, raster, patch: await readSource(source, raster, axes, options) };
  };
  const data = allocate(dataType, axes[0].size * axes[1].size).fill(
    createConverter(band.dataType)(band.nodata ?? 0) as never,
  );
  for await (const piece of mapInOrder(sources, read, (pending) => pending < SOURCES_AT_A_TIME))
    drawSource(piece, band.dataType, { data, width: axes[1].size });
  return data;
}

/** Returns some bands at a given height and width. At less than the full size, it reads the sources' overviews. */
export function createMosaicArray(mosaic: Mosaic, bands: readonly VrtBand[], size: readonly number[]): BlockArray {
  const { layout, cache } = mosaic;
  const cacheScope = cache.newScope();
  const dataType = chooseCommonType(bands);
  const factors = [layout.height / size[0], layout.width / size[1]];
  const sides = factors.map((factor, axis) => Math.min(size[axis], chooseBlockSide(bands[0], axis, factor)));
  return {
    dataType,
    shape: [bands.length, ...size],
    blockShape: [1, ...sides],
    fill: 0,
    async readBlock([band, ...position], signal) {
      const axes = position.map((at, axis): BlockAxis => {
        const start = at * sides[axis];
        return { start, size: Math.min(sides[axis], size[axis] - start), factor: factors[axis] };
      });
      const load = async (loadSignal: AbortSignal): Promise<{ value: TypedArray; bytes: number }> => {
        const value = await computeBlock(mosaic, bands[band], dataType, axes, loadSignal);
        return { value, bytes: value.byteLength };
      };
      return { data: await cache.get(`${cacheScope}${band}/${position}`, load, signal), strides: [0, axes[1].size, 1] };
    },
  };
}

/** Returns the size of the cells of the first source's coarsest level, in those of the VRT's full resolution. */
async function measureCoarsestCells(mosaic: Mosaic, { sources: [first] }: VrtBand, signal: AbortSignal) {
  if (!first) return Infinity;
  const { levels } = await mosaic.openFile(first.fileName, signal);
  // The coarse levels of a nested VRT may themselves be made from its full resolution.
  const stored = levels.filter(({ values }) => !values.listSourceReads);
  const [full, coarsest] = [stored[0], stored[stored.length - 1]].map(({ values }) => values.shape[2]);
  return Math.max(1, (full / coarsest) * (first.to[1].size / first.from[1].size || 1));
}

/** Lets a coarse level say what it costs. All the sources are taken to have such overviews as the first has. */
export function withSourceReads(mosaic: Mosaic, level: BlockArray): BlockArray {
  const { bands, height, width } = mosaic.layout;
  let finer: BlockArray | undefined;
  return {
    ...level,
    async listSourceReads(window, signal) {
      // A source that cannot be opened is reported when its cells are read.
      const cellSize = await measureCoarsestCells(mosaic, bands[0], signal).catch(() => Infinity);
      if (cellSize >= width / level.shape[2]) return [{ array: level, window }];
      finer ??= createMosaicArray(mosaic, bands, [Math.ceil(height / cellSize), Math.ceil(width / cellSize)]);
      const array = finer;
      const scale = (cell: number, axis: number): number => (cell * array.shape[axis]) / level.shape[axis];
      const start = window.start.map((cell, axis) => Math.floor(scale(cell, axis)));
      const shape = window.shape.map((size, axis) => Math.ceil(scale(window.start[axis] + size, axis)) - start[axis]);
      return [{ array, window: { start, shape } }];
    },
  };
}
