import { codecs } from "../../codec/codecs.js";
import { undoDifferencing, undoFloatPrediction } from "../../codec/predictor.js";
import { swapBytes, unpackBits, widenHalves, yCbCrToRgb } from "../../codec/samples.js";
import { allocate, type DataType, type TypedArray, viewAs } from "../../model/data-type.js";
import { compressionNamed } from "./compressions.js";

export interface TiffBlockJob {
  readonly format: "tiff";
  readonly compression: number;
  readonly predictor: number;
  readonly isLittleEndian: boolean;
  readonly isYCbCr: boolean;
  /** What the values become, and how many bits each has in the file. */
  readonly dataType: DataType;
  readonly bits: number;
  readonly width: number;
  readonly height: number;
  /** The rows that are inside the image. A writer may leave out the rest. */
  readonly neededRows: number;
  readonly samples: number;
  readonly jpegTables?: Uint8Array;
  /** What a LERC block is compressed with again: 1 is Deflate and 2 is Zstd. */
  readonly lercWrapper?: number;
}

/** geotiff only decompresses here: its predictors misread big-endian files, and its LERC drops the mask. */
async function decompressWithGeotiff(job: TiffBlockJob, bytes: Uint8Array): Promise<Uint8Array> {
  const { getDecoder } = await import("geotiff");
  const parameters = {
    tileWidth: job.width,
    tileHeight: job.height,
    predictor: 1,
    bitsPerSample: job.bits,
    planarConfiguration: 1,
    JPEGTables: job.jpegTables?.length ? job.jpegTables : undefined,
  };
  return new Uint8Array(await (await getDecoder(job.compression, parameters)).decode(bytes.buffer));
}

async function decompress(job: TiffBlockJob, bytes: Uint8Array, size: number): Promise<Uint8Array> {
  switch (compressionNamed(job.compression).name) {
    case "none":
      return bytes.subarray(0, size);
    case "Deflate":
      return (await codecs.deflate())(bytes, size);
    case "Zstd":
      return (await codecs.zstd())(bytes, size);
    case "WebP":
      return (await import("../../codec/webp.js")).decodeWebp(bytes, job.samples);
    case "LERC": {
      const unwrap = await [undefined, codecs.deflate, codecs.zstd][job.lercWrapper ?? 0]?.();
      return (await import("../../codec/lerc.js")).decodeLerc(unwrap ? unwrap(bytes) : bytes);
    }
    default:
      return decompressWithGeotiff(job, bytes);
  }
}

/** The values of a tile or strip, pixel by pixel, row by row. */
export async function decodeTiffBlock(job: TiffBlockJob, encoded: Uint8Array): Promise<TypedArray> {
  const { dataType, bits, predictor, samples, neededRows } = job;
  const rowLength = job.width * samples;
  const rowBytes = Math.ceil((rowLength * bits) / 8);
  const whole = await decompress(job, encoded, rowBytes * job.height);
  if (whole.length < rowBytes * neededRows || whole.length > rowBytes * job.height) {
    throw new Error(`it does not decode to the ${rowBytes * neededRows} bytes that it should`);
  }
  let bytes = whole.subarray(0, rowBytes * neededRows);
  if (bits % 8 !== 0) {
    const values = allocate(dataType, rowLength * neededRows);
    unpackBits(bytes, bits, rowLength, values as Uint32Array);
    return values;
  }
  if (predictor === 3) bytes = undoFloatPrediction(bytes, bits / 8, rowLength, samples);
  else if (!job.isLittleEndian) swapBytes(bytes, bits / 8);
  if (predictor === 2) bytes = undoDifferencing(bytes, bits / 8, rowLength, samples);
  if (job.isYCbCr) yCbCrToRgb(bytes);
  const isHalf = dataType === "float32" && bits === 16;
  return isHalf ? widenHalves(viewAs("uint16", bytes) as Uint16Array) : viewAs(dataType, bytes);
}
