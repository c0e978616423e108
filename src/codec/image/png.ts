// Decodes a PNG image into its rows of samples (ISO/IEC 15948). Image libraries inflate without a limit, so this uses
// our own Deflate, which stops at the size that the header states.
import { viewAsBytes } from "../../model/data-type.js";
import { RasterLensError } from "../../model/error.js";
import { inflate } from "../compression/deflate.js";
import type { DecodeOptions } from "../decoder.js";

/** A decoded PNG image. */
export interface PngImage {
  readonly width: number;
  readonly height: number;
  /** The bits of all the samples of one pixel. */
  readonly bitsPerPixel: number;
  /** The big-endian pixels. Each row starts a new byte, and has one byte before it that is not part of the image. */
  readonly scanlines: Uint8Array;
}

/** What the IHDR chunk says. */
interface PngLayout {
  readonly width: number;
  readonly height: number;
  /** The samples in a pixel, and the bits in a sample. */
  readonly samples: number;
  readonly bitDepth: number;
  readonly colourType: number;
  readonly isInterlaced: boolean;
}

/** The rows of one pass, each of `stride` bytes, and the places of their pixels in the image. */
type PngPass = Record<"left" | "top" | "columnStep" | "rowStep" | "columns" | "stride", number> & {
  scanlines: Uint8Array;
};

/** The first column and row of each pass of an interlaced image, and its steps across and down (section 8.2). */
// biome-ignore format: The table is easier to scan on one line.
const ADAM7 = [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];
/** No Deflate stream inflates to more than this many times its size. */
const MAX_DEFLATE_RATIO = 1032;
const SIGNATURE = "\x89PNG\r\n\x1a\n";
/** The samples in a pixel of each colour type: grey, RGB, a palette's index, grey with alpha, and RGB with alpha. */
const samplesByColourType: Record<number, number | undefined> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };

/** Joins the contents of the IDAT chunks. A chunk is a length, a type, its contents and a CRC. */
function joinImageData(bytes: Uint8Array, view: DataView): Uint8Array {
  const joined = new Uint8Array(bytes.length);
  let joinedLength = 0;
  for (let offset = SIGNATURE.length; offset + 12 <= bytes.length; offset += 12 + view.getUint32(offset)) {
    const type = String.fromCharCode(...bytes.subarray(offset + 4, offset + 8));
    if (type === "IEND") break;
    if (type !== "IDAT") continue;
    const contents = bytes.subarray(offset + 8, offset + 8 + view.getUint32(offset));
    joined.set(contents, joinedLength);
    joinedLength += contents.length;
  }
  return joined.subarray(0, joinedLength);
}

function predictPaeth(left: number, above: number, aboveLeft: number): number {
  const fromLeft = Math.abs(above - aboveLeft);
  const fromAbove = Math.abs(left - aboveLeft);
  const fromAboveLeft = Math.abs(left + above - 2 * aboveLeft);
  if (fromLeft <= fromAbove && fromLeft <= fromAboveLeft) return left;
  return fromAbove <= fromAboveLeft ? above : aboveLeft;
}

/** Undoes the filter of one row, which predicted each byte from those of the pixels to its left and above. */
function unfilterRow(filter: number, row: Uint8Array, above: Uint8Array, pixelBytes: number): void {
  const { length } = row;
  if (filter === 1) {
    for (let i = pixelBytes; i < length; i++) row[i] += row[i - pixelBytes];
  } else if (filter === 2) {
    for (let i = 0; i < length; i++) row[i] += above[i];
  } else if (filter === 3) {
    for (let i = 0; i < pixelBytes; i++) row[i] += above[i] >> 1;
    for (let i = pixelBytes; i < length; i++) row[i] += (row[i - pixelBytes] + above[i]) >> 1;
  } else if (filter === 4) {
    for (let i = 0; i < pixelBytes; i++) row[i] += above[i];
    for (let i = pixelBytes; i < length; i++) {
      row[i] += predictPaeth(row[i - pixelBytes], above[i], above[i - pixelBytes]);
    }
  } else if (filter !== 0) {
    throw new Error(`a row of its PNG image has the unknown filter ${filter}`);
  }
}

/** Reads the IHDR chunk, which follows the signature. */
export function readPngLayout(bytes: Uint8Array): PngLayout {
  const startsWithHeader = String.fromCharCode(...bytes.subarray(0, 16)) === `${SIGNATURE}\0\0\0\rIHDR`;
  if (!startsWithHeader || bytes.length < 33) throw new Error("it does not hold a PNG image");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [bitDepth, colourType, , , interlacing] = bytes.subarray(24, 29);
  const samples = samplesByColourType[colourType];
  if (!samples || ![1, 2, 4, 8, 16].includes(bitDepth)) throw new Error("the header of its PNG image is invalid");
  const [width, height] = [view.getUint32(16), view.getUint32(20)];
  return { width, height, samples, bitDepth, colourType, isInterlaced: interlacing !== 0 };
}

/** Inflates and unfilters the rows of each pass. An image that is not interlaced has one pass. */
async function decodePasses(bytes: Uint8Array, layout: PngLayout, pixelCount: number): Promise<PngPass[]> {
  const { width, height, samples, bitDepth, isInterlaced } = layout;
  if (width * height !== pixelCount) throw new Error(`it holds ${width} × ${height} pixels instead of ${pixelCount}`);
  const passes = (isInterlaced ? ADAM7 : [[0, 0, 1, 1]]).map(([left, top, columnStep, rowStep]) => {
    const [columns, rows] = [Math.ceil((width - left) / columnStep), Math.ceil((height - top) / rowStep)];
    const stride = columns > 0 ? 1 + Math.ceil((columns * samples * bitDepth) / 8) : 0;
    return { left, top, columnStep, rowStep, columns, stride, byteCount: stride * rows };
  });
  const limit = passes.reduce((total, { byteCount }) => total + byteCount, 0);
  if (limit > MAX_DEFLATE_RATIO * bytes.length) throw new Error("its PNG image ends too soon");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let rest = await inflate(joinImageData(bytes, view), { limit, configuration: {} });
  if (rest.length !== limit) throw new Error("its PNG image ends too soon");
  return passes.map(({ byteCount, ...pass }) => {
    const scanlines = rest.subarray(0, byteCount);
    rest = rest.subarray(byteCount);
    let above: Uint8Array = new Uint8Array(pass.stride);
    for (let offset = 0; offset < byteCount; offset += pass.stride) {
      const row = scanlines.subarray(offset + 1, offset + pass.stride);
      unfilterRow(scanlines[offset], row, above, Math.ceil((samples * bitDepth) / 8));
      above = row;
    }
    return { ...pass, scanlines };
  });
}

/** Decodes an image that must have `pixelCount` pixels, and must not be interlaced. */
export async function decodePng(bytes: Uint8Array, pixelCount: number): Promise<PngImage> {
  const layout = readPngLayout(bytes);
  const { width, height, samples, bitDepth, isInterlaced } = layout;
  if (isInterlaced) throw new RasterLensError("unsupported", "An interlaced PNG image cannot be read.");
  const [{ scanlines }] = await decodePasses(bytes, layout, pixelCount);
  return { width, height, bitsPerPixel: samples * bitDepth, scanlines };
}

/** Returns the sample at an index of a row. Samples are packed from the most significant bit on. */
function readSample(row: Uint8Array, index: number, bitDepth: number): number {
  if (bitDepth === 8) return row[index];
  if (bitDepth === 16) return 256 * row[2 * index] + row[2 * index + 1];
  const bit = index * bitDepth;
  return (row[bit >> 3] >> (8 - bitDepth - (bit & 7))) & ((1 << bitDepth) - 1);
}

/** Decodes any PNG into pixel-interleaved samples of 8 or 16 bits. As in GDAL, narrower samples are not scaled up. */
export async function decodePngSamples(bytes: Uint8Array, { configuration }: DecodeOptions): Promise<Uint8Array> {
  const layout = readPngLayout(bytes);
  const { width, height, samples, bitDepth } = layout;
  const passes = await decodePasses(bytes, layout, Number(configuration.width) * Number(configuration.height));
  const values = new (bitDepth === 16 ? Uint16Array : Uint8Array)(width * height * samples);
  for (const { left, top, columnStep, rowStep, columns, stride, scanlines } of passes) {
    for (let offset = 0, y = top; offset < scanlines.length; offset += stride, y += rowStep) {
      const row = scanlines.subarray(offset + 1, offset + stride);
      for (let column = 0; column < columns; column++) {
        const start = (y * width + left + column * columnStep) * samples;
        for (let sample = 0; sample < samples; sample++)
          values[start + sample] = readSample(row, column * samples + sample, bitDepth);
      }
    }
  }
  return viewAsBytes(values);
}
