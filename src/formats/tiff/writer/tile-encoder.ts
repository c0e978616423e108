import { allocate, bytesPerValue, type DataType, type TypedArray, viewAsBytes } from "../../../model/data-type.js";
import { type Compress, createCompressor } from "../../writing/compression/compressors.js";
import { isFloat } from "../../writing/cube.js";
import { checkChoice, createOptionError } from "../../writing/option-errors.js";
import type { ExportOptions } from "../../writing/options.js";
import { checkOutputBlockSize, DEFAULT_CHUNK_SIZE, resolveSizes } from "../../writing/output-blocks.js";
import type { Subset } from "../../writing/subset.js";
import { PHOTOMETRIC } from "../ifd/photometric.js";
import { createLongField, createShortField, PLANAR_CONFIGURATION, TAG, type TiffField } from "./fields.js";

/** A tile's width and height must be multiples of this (TIFF 6.0, section 15). */
const TILE_MULTIPLE = 16;
/** For each `codec` option: the value of the Compression tag, and the compressor's name. TIFF has no gzip wrapper. */
const COMPRESSIONS = {
  deflate: { tagValue: 8, compressor: "zlib" },
  gzip: { tagValue: 8, compressor: "zlib" },
  zstd: { tagValue: 50000, compressor: "zstd" },
  none: { tagValue: 1, compressor: undefined },
};
const HORIZONTAL_PREDICTOR = 2;
const FLOATING_POINT_PREDICTOR = 3;
/** The values of SampleFormat (TIFF 6.0, section 19), by the first letter of uint, int or float. */
const SAMPLE_FORMATS: Record<string, number> = { u: 1, i: 2, f: 3 };

/** Compresses the tiles of a TIFF, and gives the fields that tell a reader how to decode them. */
export interface TileEncoder {
  readonly tileShape: readonly [height: number, width: number];
  /** Returns the fields of an image of values, whose `shape` ends in its rows and columns. */
  createFields(shape: readonly number[], bandCount: number): TiffField[];
  /** Returns the fields of the one-bit mask of such an image. */
  createMaskFields(shape: readonly number[]): TiffField[];
  /** Encodes one tile, given a whole tile of values for each band that it holds, one band after another. */
  encode(bands: TypedArray): Promise<Uint8Array>;
  /** Encodes one tile of a mask, given one flag for each cell. */
  encodeMask(flags: TypedArray): Promise<Uint8Array>;
}

function interleaveBands(bands: TypedArray, dataType: DataType, bandCount: number): TypedArray {
  if (bandCount === 1) return bands;
  const pixels = allocate(dataType, bands.length);
  const cells = bands.length / bandCount;
  for (let band = 0; band < bandCount; band++)
    for (let cell = 0; cell < cells; cell++) pixels[cell * bandCount + band] = bands[band * cells + cell];
  return pixels;
}

/** Returns the size that the `chunks` option gives to each dimension, or undefined where it gives none. */
export function resolveTileSizes({ dims }: Subset, { chunks, shards }: ExportOptions): (number | undefined)[] {
  if (shards !== undefined)
    throw createOptionError("A TIFF has no shards. Choose the format zarr3, or leave them out.");
  return resolveSizes(chunks, dims, "chunks");
}

function chooseTileShape(subset: Subset, options: ExportOptions): [height: number, width: number] {
  const { shape, dataType } = subset.cube;
  // An image that is smaller than the default tile gets the smallest square tile that holds it.
  const coveringSize = TILE_MULTIPLE * Math.ceil(Math.max(...shape.slice(-2)) / TILE_MULTIPLE);
  const defaultSize = Math.min(DEFAULT_CHUNK_SIZE, coveringSize);
  const [height = defaultSize, width = defaultSize] = resolveTileSizes(subset, options).slice(-2);
  if (height % TILE_MULTIPLE || width % TILE_MULTIPLE)
    throw createOptionError(`A TIFF's tiles cannot be ${height} × ${width}. Give multiples of ${TILE_MULTIPLE}.`);
  checkOutputBlockSize("Tiles", [height, width], dataType);
  return [height, width];
}

/** Returns the encoder for a subset's tiles, after checking the `chunks` and `codec` options. */
export function createTileEncoder(subset: Subset, options: ExportOptions): TileEncoder {
  const { cube, classes, colors } = subset;
  const { dataType } = cube;
  const [height, width] = chooseTileShape(subset, options);
  const codec = checkChoice("codec for a TIFF", options.codec, ["deflate", "gzip", "zstd", "none"]) ?? "deflate";
  const { tagValue, compressor } = COMPRESSIONS[codec];
  const compress: Compress = (compressor && createCompressor(compressor, { level: 3 })) || (async (bytes) => bytes);
  // Differences do not help to compress classes, and older versions of libtiff cannot undo those of 64-bit integers.
  const hasPredictor = codec !== "none" && classes.length === 0 && !colors.palette && !dataType.endsWith("int64");
  const predictor = isFloat(dataType) ? FLOATING_POINT_PREDICTOR : HORIZONTAL_PREDICTOR;

  const createTilingFields = (shape: readonly number[]): TiffField[] => [
    createLongField(TAG.ImageWidth, shape[shape.length - 1]),
    createLongField(TAG.ImageLength, shape[shape.length - 2]),
    createShortField(TAG.Compression, tagValue),
    createLongField(TAG.TileWidth, width),
    createLongField(TAG.TileLength, height),
  ];
  return {
    tileShape: [height, width],
    createFields: (shape, bandCount) => [
      ...createTilingFields(shape),
      createShortField(TAG.BitsPerSample, 8 * bytesPerValue(dataType), bandCount),
      createShortField(TAG.SamplesPerPixel, bandCount),
      ...(hasPredictor ? [createShortField(TAG.Predictor, predictor)] : []),
      createShortField(TAG.SampleFormat, SAMPLE_FORMATS[dataType[0]], bandCount),
    ],
    createMaskFields: (shape) => [
      ...createTilingFields(shape),
      createShortField(TAG.BitsPerSample, 1),
      createShortField(TAG.PhotometricInterpretation, PHOTOMETRIC.mask),
      createShortField(TAG.SamplesPerPixel, 1),
      createShortField(TAG.PlanarConfiguration, PLANAR_CONFIGURATION.interleaved),
    ],
    encode(bands) {
      const bandCount = bands.length / (height * width);
      const pixels = interleaveBands(bands, dataType, bandCount);
      const prediction = { predictor, valueBytes: bytesPerValue(dataType), width, samples: bandCount } as const;
      return compress(viewAsBytes(pixels), hasPredictor ? prediction : undefined);
    },
    encodeMask(flags) {
      // The first cell of each eight is the highest bit. A tile's width is a multiple of 8, so rows need no padding.
      const bits = new Uint8Array(flags.length / 8);
      for (let cell = 0; cell < flags.length; cell++) if (flags[cell]) bits[cell >> 3] |= 0x80 >> (cell & 7);
      return compress(bits);
    },
  };
}
