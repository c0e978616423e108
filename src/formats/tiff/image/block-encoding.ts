// Reads how an image's tiles or strips are encoded from its tags, and refuses what cannot be decoded.
import { codecRegistry } from "../../../codec/registry.js";
import { bytesPerValue, type DataType, isDataType } from "../../../model/data-type.js";
import { RasterLensError } from "../../../model/error.js";
import type { Ifd } from "../ifd/ifd.js";
import { PHOTOMETRIC } from "../ifd/photometric.js";
import type { TiffFile } from "../ifd/tiff-file.js";
import type { TiffBlockEncoding } from "./block-codecs.js";
import { getCompressionName, hasPredictor } from "./compressions.js";

/** Values of the SampleFormat tag (TIFF 6.0, section 19), with libtiff's complex types. */
const SAMPLE_FORMAT = { unsigned: 1, signed: 2, float: 3, complexInteger: 5, complexFloat: 6 };
/** Aperio's JPEG 2000 in YCbCr, which the other tags describe as RGB. */
const YCBCR_JPEG_2000 = 33003;
/** The value of the FillOrder tag for bytes whose least significant bit comes first. */
const REVERSED_FILL_ORDER = 2;

function createUnsupportedError(file: TiffFile, feature: string): RasterLensError {
  const advice = "Rewrite it with: gdal_translate -of COG -co COMPRESS=DEFLATE";
  return new RasterLensError("unsupported", `${file.name} uses ${feature}, which rasterlens does not read. ${advice}`);
}

/** Returns whether an image's values are complex. Each of its bands is then read as two, the real part first. */
export function isComplexImage(ifd: Ifd): boolean {
  const [format] = ifd.getNumbers("SampleFormat");
  return format === SAMPLE_FORMAT.complexInteger || format === SAMPLE_FORMAT.complexFloat;
}

function parseDataType(file: TiffFile, ifd: Ifd): DataType {
  const [valueBits = 1, ...otherBits] = ifd.getNumbers("BitsPerSample");
  const [format = SAMPLE_FORMAT.unsigned, ...otherFormats] = ifd.getNumbers("SampleFormat");
  if (otherBits.some((other) => other !== valueBits) || otherFormats.some((other) => other !== format)) {
    throw createUnsupportedError(file, "bands of different types");
  }
  const bits = isComplexImage(ifd) ? valueBits / 2 : valueBits;
  if (format > SAMPLE_FORMAT.complexFloat || (isComplexImage(ifd) && bits % 8 !== 0)) {
    throw createUnsupportedError(file, `${valueBits}-bit values of sample format ${format}`);
  }
  const isFloat = format === SAMPLE_FORMAT.float || format === SAMPLE_FORMAT.complexFloat;
  const kind = isFloat ? "float" : format === SAMPLE_FORMAT.signed || isComplexImage(ifd) ? "int" : "uint";
  // Integers of an odd width widen to the next whole type. As in GDAL, they are unsigned whatever the file says.
  const isPacked = kind !== "float" && ![8, 16].includes(bits) && bits < 32;
  const name = isPacked ? `uint${Math.max(8, 2 ** Math.ceil(Math.log2(bits)))}` : `${kind}${bits}`;
  if (name === "float16") return "float32";
  if (!isDataType(name)) throw createUnsupportedError(file, `${bits}-bit values`);
  return name;
}

/** Returns how an image's blocks are encoded. It throws for what cannot be decoded, before any block is fetched. */
export function parseBlockEncoding(
  file: TiffFile,
  ifd: Ifd,
  block: Pick<TiffBlockEncoding, "width" | "height" | "samples">,
): TiffBlockEncoding {
  function refuse(feature: string): never {
    throw createUnsupportedError(file, feature);
  }
  const [compression = 1] = ifd.getNumbers("Compression");
  const [photometric = PHOTOMETRIC.blackIsZero] = ifd.getNumbers("PhotometricInterpretation");
  const [bits = 1] = ifd.getNumbers("BitsPerSample");
  const name = getCompressionName(compression);
  const [predictor = 1] = hasPredictor(compression) ? ifd.getNumbers("Predictor") : [];
  const isYCbCr = photometric === PHOTOMETRIC.yCbCr || compression === YCBCR_JPEG_2000;
  const isComplex = isComplexImage(ifd);
  const dataType = parseDataType(file, ifd);
  // These codecs give whole values, which are never packed as bits.
  const givesValues = name === "JPEG 2000" || name === "JPEG XL";
  if (!codecRegistry.has(compression)) refuse(`${name} compression`);
  if (name === "JPEG" && bits !== 8) refuse(`${bits}-bit JPEG`);
  if (isYCbCr && (!(name === "JPEG" || name === "JPEG 2000") || block.samples !== 3 || bits !== 8))
    refuse("YCbCr other than in interleaved JPEG");
  if (!isYCbCr && photometric > PHOTOMETRIC.mask) refuse("CMYK or Lab colours");
  if (predictor > 3 || (predictor > 1 && ![8, 16, 32, 64].includes(bits))) refuse(`predictor ${predictor}`);
  if (name.startsWith("CCITT") && bits * block.samples !== 1) refuse("CCITT compression of more than one bit");
  if (name === "JPEG 2000" && (dataType.startsWith("float") || bits > 32)) refuse(`${dataType} values in ${name}`);
  if (name === "JPEG XL" && !["uint8/8", "uint16/16", "float32/32"].includes(`${dataType}/${bits}`)) {
    refuse(`${bits}-bit ${dataType} values in ${name}`);
  }
  if (isComplex && (givesValues || name === "LERC")) refuse(`complex numbers in ${name}`);
  if (isComplex && predictor > 1 && (predictor > 2 || !file.isLittleEndian))
    refuse("this predictor on complex numbers");
  return {
    ...block,
    compression,
    predictor,
    // GDAL swaps the bytes of a big-endian file's values before it codes them as JPEG XL.
    isLittleEndian: file.isLittleEndian || name === "JPEG 2000",
    isYCbCr,
    // libtiff ignores the tag for JPEG.
    hasReversedBits: ifd.getNumbers("FillOrder")[0] === REVERSED_FILL_ORDER && name !== "JPEG",
    isComplex,
    dataType,
    bits: givesValues ? 8 * bytesPerValue(dataType) : isComplex ? bits / 2 : bits,
    t4Options: ifd.getNumbers("T4Options")[0],
    jpegTables: name === "JPEG" ? Uint8Array.from(ifd.getNumbers("JPEGTables")) : undefined,
    lercCompression: name === "LERC" ? ifd.getNumbers("LercParameters")[1] : undefined,
  };
}
