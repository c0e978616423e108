// Reads the headers of a JPEG XL image and of its first frame (ISO/IEC 18181-1, annexes D to F).
import { concatBytes } from "../../../store/store.js";
import { JxlFeatureError, type JxlReader } from "./field-reader.js";

/** The type of a channel's samples. */
interface JxlDepth {
  readonly bits: number;
  readonly isFloat: boolean;
}

/** What an image's header says. */
export interface JxlHeader {
  readonly width: number;
  readonly height: number;
  /** The one or three colour channels, and then the extra ones. */
  readonly depths: readonly JxlDepth[];
  readonly extraCount: number;
  readonly alphaCount: number;
  /** Whether the colours are stored in the XYB space of lossy coding. */
  readonly isXyb: boolean;
  readonly hasIccProfile: boolean;
}

const SIGNATURE = 0x0aff;
const BYTE_DEPTH: JxlDepth = { bits: 8, isFloat: false };
const ASPECT_RATIOS = [
  [1, 1],
  [12, 10],
  [4, 3],
  [3, 2],
  [16, 9],
  [5, 4],
  [2, 1],
];
const [ALPHA, OPTIONAL] = [0, 16];
const GREY = 1;
const CUSTOM = 2;

/** Returns the codestream, which the container of ISO/IEC 18181-2 may hold in one box or in several. */
export function findJxlCodestream(bytes: Uint8Array): Uint8Array {
  if (bytes[0] === 0xff) return bytes;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const parts: Uint8Array[] = [];
  for (let offset = 0, end = 0; offset + 8 <= bytes.length; offset = end) {
    const length = view.getUint32(offset);
    const start = offset + (length === 1 ? 16 : 8);
    end = length === 0 ? bytes.length : Math.max(start, offset + (length === 1 ? view.getUint32(offset + 12) : length));
    const type = String.fromCharCode(...bytes.subarray(offset + 4, offset + 8));
    // A box that holds a part starts with the part's number.
    if (type === "jxlc" || type === "jxlp") parts.push(bytes.subarray(start + (type === "jxlp" ? 4 : 0), end));
  }
  return concatBytes(parts);
}

function readSize(reader: JxlReader): { width: number; height: number } {
  const isSmall = reader.readFlag();
  const readSide = (): number =>
    isSmall ? 8 * (reader.read(5) + 1) : reader.readU32([9, 1], [13, 1], [18, 1], [30, 1]);
  const height = readSide();
  const ratio = ASPECT_RATIOS[reader.read(3) - 1];
  return { height, width: ratio ? Math.floor((height * ratio[0]) / ratio[1]) : readSide() };
}

function readDepth(reader: JxlReader): JxlDepth {
  if (!reader.readFlag()) return { bits: reader.readU32(8, 10, 12, [6, 1]), isFloat: false };
  const bits = reader.readU32(32, 16, 24, [6, 1]);
  if (1 + reader.read(4) !== 8) throw new JxlFeatureError("floats that do not have 32 bits");
  return { bits, isFloat: true };
}

function readExtraChannel(reader: JxlReader): { depth: JxlDepth; isAlpha: boolean } {
  if (reader.readFlag()) return { depth: BYTE_DEPTH, isAlpha: true };
  const type = reader.readEnum();
  const depth = readDepth(reader);
  if (reader.read(2) !== 0 || (type !== ALPHA && type !== OPTIONAL)) throw new JxlFeatureError("special channels");
  reader.skipName();
  // Whether colours are multiplied by alpha makes no difference to the samples.
  if (type === ALPHA) reader.read(1);
  return { depth, isAlpha: type === ALPHA };
}

function readColourEncoding(reader: JxlReader): { colourCount: number; hasIccProfile: boolean } {
  if (reader.readFlag()) return { colourCount: 3, hasIccProfile: false };
  const hasIccProfile = reader.readFlag();
  const colourCount = reader.readEnum() === GREY ? 1 : 3;
  if (hasIccProfile) return { colourCount, hasIccProfile };
  // The white point, the primaries, the transfer function and the rendering intent do not change the samples.
  for (const coordinateCount of colourCount === 1 ? [2] : [2, 6]) {
    if (reader.readEnum() !== CUSTOM) continue;
    for (let index = 0; index < coordinateCount; index++) reader.readU32([19, 0], [19, 0], [20, 0], [21, 0]);
  }
  if (reader.readFlag()) reader.read(24);
  else reader.readEnum();
  reader.readEnum();
  return { colourCount, hasIccProfile };
}

/** Reads the header at the start of a codestream. */
export function readJxlHeader(reader: JxlReader): JxlHeader {
  if (reader.read(16) !== SIGNATURE) throw new Error("it does not hold a JPEG XL image");
  const size = readSize(reader);
  if (reader.readFlag()) {
    return {
      ...size,
      depths: new Array(3).fill(BYTE_DEPTH),
      extraCount: 0,
      alphaCount: 0,
      isXyb: true,
      hasIccProfile: false,
    };
  }
  if (reader.readFlag()) throw new JxlFeatureError("an orientation, a preview, animation or tone mapping");
  const depth = readDepth(reader);
  // This says whether 16 bits are enough for the decoder's buffers.
  reader.read(1);
  const extras = Array.from({ length: reader.readU32(0, 1, [4, 2], [12, 1]) }, () => readExtraChannel(reader));
  const isXyb = reader.readFlag();
  const { colourCount, hasIccProfile } = readColourEncoding(reader);
  reader.expectNoFlags("extensions");
  const depths = [...new Array(colourCount).fill(depth), ...extras.map((extra) => extra.depth)];
  const alphaCount = extras.filter(({ isAlpha }) => isAlpha).length;
  return { ...size, depths, extraCount: extras.length, alphaCount, isXyb, hasIccProfile };
}

/**
 * Reads on to the end of the first frame's header, and returns the side of its groups of pixels. It throws a
 * {@link JxlFeatureError} unless that frame is the whole image, and is modular with no filters, as lossless ones are.
 */
export function readFrameHeader(reader: JxlReader, { extraCount, isXyb, hasIccProfile }: JxlHeader): number {
  function expect(bits: number, value: number, otherwise: string): void {
    if (reader.read(bits) !== value) throw new JxlFeatureError(otherwise);
  }
  if (isXyb || hasIccProfile) throw new JxlFeatureError(isXyb ? "lossy coding" : "a colour profile");
  expect(1, 1, "weights for upsampling");
  reader.alignToByte();
  expect(1, 0, "lossy coding");
  expect(2, 0, "patches");
  expect(1, 1, "lossy coding");
  reader.expectNoFlags("patches, splines or noise");
  expect(1, 0, "YCbCr");
  for (let channel = 0; channel <= extraCount; channel++) expect(2, 0, "upsampling");
  const groupSide = 128 << reader.read(2);
  expect(2, 0, "progressive coding");
  expect(1, 0, "a cropped frame");
  for (let channel = 0; channel <= extraCount; channel++) expect(2, 0, "blending");
  expect(1, 1, "several frames");
  reader.skipName();
  expect(4, 0, "smoothing");
  reader.expectNoFlags("extensions");
  reader.expectNoFlags("extensions");
  return groupSide;
}
