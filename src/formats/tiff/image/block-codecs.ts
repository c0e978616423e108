// Translates the way that a TIFF encodes its tiles or strips into a decode job.
import type { CodecStep, DecodeJob } from "../../../codec/decode.js";
import type { DataType } from "../../../model/data-type.js";

/** How the tiles or strips of one image are encoded. */
export interface TiffBlockEncoding {
  /** The value of the Compression tag. */
  readonly compression: number;
  /** The value of the Predictor tag, or 1 if the compression takes no predictor. */
  readonly predictor: number;
  readonly isLittleEndian: boolean;
  readonly isYCbCr: boolean;
  /** Whether each byte of the stored block has its least significant bit first. */
  readonly hasReversedBits: boolean;
  /** Whether the values are complex. The other members then count the real and the imaginary part as two values. */
  readonly isComplex: boolean;
  /** The type that the values are read as. */
  readonly dataType: DataType;
  /** The width of a value in the file, which may be less than that of `dataType`. */
  readonly bits: number;
  /** The size of a whole block in pixels, and the number of values in each pixel. */
  readonly width: number;
  readonly height: number;
  readonly samples: number;
  /** The JPEGTables tag, which holds the tables that all the blocks share (TIFF Technical Note 2). */
  readonly jpegTables?: Uint8Array;
  /** The second value of the LercParameters tag, which names a compression applied after LERC. */
  readonly lercCompression?: number;
  /** The T4Options tag of CCITT Group 3. */
  readonly t4Options?: number;
}

const [HORIZONTAL_PREDICTOR, FLOAT_PREDICTOR] = [2, 3];
/** The codecs that `lercCompression` stands for, as in GDAL's LERC, LERC_DEFLATE and LERC_ZSTD. */
const codecsAfterLerc = [undefined, "zlib", "zstd"];

/** Lists the steps by which a writer turns values into the rows of bytes that it compresses. */
function listSampleSteps(encoding: TiffBlockEncoding): CodecStep[] {
  const { dataType, bits, predictor, samples, isLittleEndian } = encoding;
  const configuration = { dataType, bits, samples, valueBytes: bits / 8, rowLength: encoding.width * samples };
  if (encoding.isComplex && predictor === HORIZONTAL_PREDICTOR) {
    // libtiff takes the differences of whole complex values, as if each were one integer.
    const whole = { dataType: `uint${2 * bits}`, samples: samples / 2, rowLength: configuration.rowLength / 2 };
    return [{ id: "rasterlens.differencing", configuration: { ...whole, bits: 2 * bits, valueBytes: bits / 4 } }];
  }
  const ids: string[] = [];
  if (bits % 8 !== 0 || bits === 24) {
    ids.push("rasterlens.packed-bits");
    // GDAL packs 24-bit values as it packs any other width, most significant bit first. In a big-endian file, libtiff
    // then reverses each group of three bytes.
    if (bits === 24 && !isLittleEndian) ids.push("rasterlens.big-endian");
  } else {
    if (dataType === "float32" && bits === 16) ids.push("rasterlens.float16");
    if (encoding.isYCbCr) ids.push("rasterlens.ycbcr");
    if (predictor === HORIZONTAL_PREDICTOR) ids.push("rasterlens.differencing");
    // The floating-point predictor has a byte order of its own.
    if (predictor === FLOAT_PREDICTOR) ids.push("rasterlens.float-predictor");
    else if (!isLittleEndian && bits > 8) ids.push("rasterlens.big-endian");
  }
  return ids.map((id) => ({ id, configuration }));
}

/**
 * Returns the job that decodes the first `rowCount` rows of a block, pixel by pixel and row by row. Those are the rows
 * inside the image. A writer may pad the block with the other rows, or leave them out.
 */
export function createTiffJob(encoding: TiffBlockEncoding, rowCount: number): DecodeJob {
  const { dataType, width, height, samples, bits, jpegTables, t4Options } = encoding;
  const rowBytes = Math.ceil((width * samples * bits) / 8);
  // A decoder from `registerCodec` gets this configuration, so its keys are public.
  const configuration = { width, height, samples, bits, jpegTables, rowCount, t4Options };
  const codecAfterLerc = codecsAfterLerc[encoding.lercCompression ?? 0];
  return {
    dataType,
    shape: [rowCount, width, samples],
    codecs: [
      ...listSampleSteps(encoding),
      { id: "rasterlens.padding", configuration: { neededBytes: rowBytes * rowCount, paddedBytes: rowBytes * height } },
      { id: encoding.compression, configuration },
      ...(codecAfterLerc ? [{ id: codecAfterLerc, configuration }] : []),
      ...(encoding.hasReversedBits ? [{ id: "rasterlens.bit-order", configuration }] : []),
    ],
  };
}
