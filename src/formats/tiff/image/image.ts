import { checkBlockSize, computeBlockBytes } from "../../../array/blocks.js";
import type { DecodeJob } from "../../../codec/decode.js";
import { computeMaxEncodedBytes } from "../../../codec/decoder.js";
import { toStored } from "../../../model/data-type.js";
import { corruptError } from "../../../model/error.js";
import type { BlockArray } from "../../../model/raster.js";
import { fileChangedError } from "../../../store/file-versions.js";
import type { ByteRange } from "../../../store/store.js";
import { type BlockRequest, createBlockReader, type ReadContext } from "../../context.js";
import type { LocatedChunk } from "../../partial/chunk-source.js";
import { withPartialReads } from "../../partial/partial-reads.js";
import type { Ifd } from "../ifd/ifd.js";
import type { TiffFile } from "../ifd/tiff-file.js";
import { parseTiffNodata } from "../metadata/encoding.js";
import { createTiffJob } from "./block-codecs.js";
import { isComplexImage, parseBlockEncoding } from "./block-encoding.js";

/** The size of the blocks into which one large uncompressed strip is split. */
const SPLIT_BYTES = 2 ** 20;
/** SamplesPerPixel is a 16-bit field. */
const MAX_BANDS = 65_535;
/** The value of the PlanarConfiguration tag where each band has blocks of its own (GDAL's INTERLEAVE=BAND). */
const PLANAR_SEPARATE = 2;
/** Even a tiny block may carry large codec tables or padding, so it may be this much larger than its values suggest. */
const BLOCK_OVERHEAD_BYTES = 2 ** 20;

/**
 * Opens the pixels of one IFD as a `band, y, x` array whose blocks are its tiles or strips (TIFF 6.0, sections 3 and
 * 15). `cacheScope` is the prefix of its blocks' keys in the cache.
 */
export function openTiffImage(context: ReadContext, file: TiffFile, ifd: Ifd, cacheScope: string): BlockArray {
  const [width] = ifd.getNumbers("ImageWidth");
  const [height] = ifd.getNumbers("ImageLength");
  const parts = isComplexImage(ifd) ? 2 : 1;
  const bands = parts * (ifd.getNumbers("SamplesPerPixel")[0] ?? 1);
  const [blockWidth = width] = ifd.getNumbers("TileWidth");
  const stripHeight = Math.min(height, ifd.getNumbers("RowsPerStrip")[0] || height);
  const [storedHeight = stripHeight] = ifd.getNumbers("TileLength");
  const samples = ifd.getNumbers("PlanarConfiguration")[0] === PLANAR_SEPARATE ? parts : bands;
  const rowBytes = Math.ceil((blockWidth * samples * (ifd.getNumbers("BitsPerSample")[0] ?? 1)) / parts / 8);
  const isUncompressed = (ifd.getNumbers("Compression")[0] ?? 1) === 1;
  // An image that is one uncompressed strip is read some rows at a time, as libtiff does with "strip chopping".
  const isSplit = isUncompressed && storedHeight === height && blockWidth === width && rowBytes * height > SPLIT_BYTES;
  const blockHeight = isSplit ? Math.ceil(SPLIT_BYTES / rowBytes) : storedHeight;
  const offsets = ifd.getArray("TileOffsets") ?? ifd.getArray("StripOffsets");
  const byteCounts = ifd.getArray("TileByteCounts") ?? ifd.getArray("StripByteCounts");
  const hasSize = [width, height, bands, blockWidth, blockHeight].every((size) => Number.isInteger(size) && size > 0);
  if (!offsets || !byteCounts || !hasSize || bands > MAX_BANDS) {
    throw corruptError(file.name, "an image has no size or no blocks");
  }
  const encoding = parseBlockEncoding(file, ifd, { width: blockWidth, height: blockHeight, samples });
  const { dataType } = encoding;
  const blockShape = [samples, blockHeight, blockWidth];
  const strides = [1, blockWidth * samples, samples];
  const [blocksAcross, blocksDown] = [Math.ceil(width / blockWidth), Math.ceil(height / blockHeight)];
  checkBlockSize({ blockShape, dataType });
  const maxStoredBytes = computeMaxEncodedBytes(computeBlockBytes({ blockShape, dataType })) + BLOCK_OVERHEAD_BYTES;

  const toBlockIndex = ([plane, row, column]: readonly number[]): number =>
    (plane * blocksDown + row) * blocksAcross + column;

  /** Returns where a block's bytes are, and where its tile or strip starts. Returns undefined for a sparse block. */
  const findBytes = async (
    position: readonly number[],
    signal?: AbortSignal,
  ): Promise<{ range: ByteRange; storedOffset: number } | undefined> => {
    const [plane, row] = position;
    const storedIndex = isSplit ? plane : toBlockIndex(position);
    const [[storedOffset], [byteCount]] = await Promise.all([
      offsets.read(storedIndex, 1, signal),
      byteCounts.read(storedIndex, 1, signal),
    ]);
    // GDAL leaves out a block that is all nodata, and gives it a byte count of 0 (its SPARSE_OK option).
    if (byteCount === 0) return undefined;
    const skippedBytes = isSplit ? row * blockHeight * rowBytes : 0;
    const length = isSplit ? Math.min(blockHeight * rowBytes, byteCount - skippedBytes) : byteCount;
    return { range: { offset: storedOffset + skippedBytes, length }, storedOffset };
  };

  const countRows = ([, row]: readonly number[]): number => Math.min(blockHeight, height - row * blockHeight);
  const nameBlock = (position: readonly number[]): string => `Block ${toBlockIndex(position)} of ${file.name}`;

  /** Returns the range to read for a block, and throws if no block can be there. */
  async function findRange(position: readonly number[], signal?: AbortSignal): Promise<ByteRange | undefined> {
    const found = await findBytes(position, signal);
    if (!found) return undefined;
    const { range, storedOffset } = found;
    if (storedOffset > 0 && Number.isSafeInteger(storedOffset) && range.length > 0 && range.length <= maxStoredBytes)
      return range;
    throw corruptError(nameBlock(position), "its place in the file is impossible");
  }

  /** Finds the rows of an uncompressed block that lie inside the image. */
  async function locateRows(position: readonly number[], signal?: AbortSignal): Promise<LocatedChunk | null> {
    const range = await findRange(position, signal);
    const size = countRows(position) * rowBytes;
    return range ? { key: "", range: { ...range, length: Math.min(range.length, size) }, size } : null;
  }

  function describeBlock(position: readonly number[]): BlockRequest {
    const job = createTiffJob(encoding, countRows(position));
    const what = nameBlock(position);
    const fetch = async (fetchSignal: AbortSignal): Promise<{ bytes: Uint8Array; job: DecodeJob } | undefined> => {
      const range = await findRange(position, fetchSignal);
      if (!range) return undefined;
      const bytes = file.pages.peek(range) ?? (await context.store.get("", range, fetchSignal));
      if (!bytes) throw fileChangedError(file.name, "removed");
      if (bytes.length < range.length) throw corruptError(what, "the file ends before it does");
      return { bytes, job };
    };
    return { key: `${cacheScope}${toBlockIndex(position)}`, what, expectedJob: job, fetch };
  }

  const source = { context, strides, describe: describeBlock };
  const array: BlockArray = {
    dataType,
    shape: [bands, height, width],
    blockShape,
    fill: parseTiffNodata(ifd, dataType) ?? toStored(dataType, 0) ?? 0,
    async locateBlock(position, signal) {
      const found = await findBytes(position, signal);
      return found ? { key: "", range: found.range } : null;
    },
    readBlock: createBlockReader(source),
  };
  if (!isUncompressed) return array;
  // These two steps only drop the bytes that follow a block's rows.
  const codecs = createTiffJob(encoding, blockHeight).codecs.filter(
    ({ id }) => id !== 1 && id !== "rasterlens.padding",
  );
  return withPartialReads(array, {
    ...source,
    codecs,
    locate: locateRows,
    get: (...args) => context.store.get(...args),
  });
}
