// Decodes a PNG image into its rows of samples (ISO/IEC 15948). Image libraries inflate without a limit, so this uses
// our own Deflate, which stops at the size that the header states.
import { RasterLensError } from "../../model/error.js";
import { inflate } from "../compression/deflate.js";

/** A decoded PNG image. */
export interface PngImage {
  readonly width: number;
  readonly height: number;
  /** The bits of all the samples of one pixel. */
  readonly bitsPerPixel: number;
  /** The big-endian pixels. Each row starts a new byte, and has one byte before it that is not part of the image. */
  readonly scanlines: Uint8Array;
}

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

/** Decodes an image that must have `pixelCount` pixels. */
export async function decodePng(bytes: Uint8Array, pixelCount: number): Promise<PngImage> {
  const startsWithHeader = String.fromCharCode(...bytes.subarray(0, 16)) === `${SIGNATURE}\0\0\0\rIHDR`;
  if (!startsWithHeader || bytes.length < 33) throw new Error("it does not hold a PNG image");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [width, height] = [view.getUint32(16), view.getUint32(20)];
  const [bitDepth, colourType, , , isInterlaced] = bytes.subarray(24, 29);
  const samples = samplesByColourType[colourType];
  if (!samples || ![1, 2, 4, 8, 16].includes(bitDepth)) throw new Error("the header of its PNG image is invalid");
  if (width * height !== pixelCount) throw new Error(`it holds ${width} × ${height} pixels instead of ${pixelCount}`);
  if (isInterlaced) throw new RasterLensError("unsupported", "An interlaced PNG image cannot be read.");

  const bitsPerPixel = samples * bitDepth;
  const stride = 1 + Math.ceil((width * bitsPerPixel) / 8);
  const scanlines = await inflate(joinImageData(bytes, view), { limit: stride * height, configuration: {} });
  if (scanlines.length !== stride * height) throw new Error("its PNG image ends too soon");
  let above: Uint8Array = new Uint8Array(stride - 1);
  for (let offset = 0; offset < scanlines.length; offset += stride) {
    const row = scanlines.subarray(offset + 1, offset + stride);
    unfilterRow(scanlines[offset], row, above, Math.ceil(bitsPerPixel / 8));
    above = row;
  }
  return { width, height, bitsPerPixel, scanlines };
}
