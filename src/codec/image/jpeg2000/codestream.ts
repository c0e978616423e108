// Parses the marker segments of a JPEG 2000 codestream (ITU-T T.800, Annex A).
import { RasterLensError } from "../../../model/error.js";
import { concatBytes } from "../../../store/store.js";

/** An area of a grid. It includes its first column and row, and stops before `x1` and `y1`. */
export interface SampleArea {
  readonly x0: number;
  readonly y0: number;
  readonly x1: number;
  readonly y1: number;
}

/** The type of one component's samples, and their spacing on the grid of the image. */
export interface ImageComponent {
  readonly bitDepth: number;
  readonly isSigned: boolean;
  readonly stepX: number;
  readonly stepY: number;
}

/** The marker segments of a header that say how tiles are coded, by the key that {@link findSegment} makes. */
export type CodingSegments = Map<string, Uint8Array>;

/** One tile, whose parts may have been spread through the codestream. */
export interface CodedTile {
  readonly area: SampleArea;
  /** The tile's own header, and then the main one. */
  readonly headers: readonly CodingSegments[];
  /** The packets of the tile's parts, one after another. */
  readonly packets: Uint8Array;
}

/** What the main header of a codestream says. */
export interface MainHeader {
  readonly area: SampleArea;
  readonly components: readonly ImageComponent[];
  /** The whole of the first tile, which may reach outside the image. */
  readonly firstTile: SampleArea;
  readonly tilesAcross: number;
  readonly tileCount: number;
  readonly segments: CodingSegments;
  /** The contents of the TLM segments, which list the lengths of the tile-parts. */
  readonly tileLengths: readonly Uint8Array[];
  /** The offset of the first tile-part. */
  readonly byteLength: number;
}

/** What the SOT segment at the start of a tile-part says (A.4.2). */
export interface TilePartStart {
  readonly tile: number;
  /** The length of the whole part, or 0 if it runs to the end of the codestream. */
  readonly length: number;
  /** The number of parts that the tile has, or 0 if that is not said here. */
  readonly partCount: number;
}

/** The error for bytes that end too soon. A caller that gave only the start of some bytes can try again with more. */
export class CutShortError extends Error {
  constructor() {
    super("its JPEG 2000 image ends too soon");
  }
}

const [SOC, SIZ, TLM, SOT, SOD] = [0xff4f, 0xff51, 0xff55, 0xff90, 0xff93];
/** The segments that give the coding style and the quantization, for all components and for one. */
const SEGMENT_MARKERS = { style: [0xff52, 0xff53], quantization: [0xff5c, 0xff5d] } as const;
const unsupportedByMarker: Record<number, string | undefined> = {
  65360: "capabilities beyond Part 1, such as high-throughput coding",
  65374: "a region of interest",
  65375: "changes of progression order",
  65376: "packed packet headers",
  65377: "packed packet headers",
};
/** With more components than this, the index of one takes two bytes. */
const MAX_COMPONENTS = 256;
const MAX_TILES = 65535;
/** Coefficients are 32-bit integers, and the wavelet transform adds bits to those of the samples. */
const MAX_BIT_DEPTH = 31;

/** Creates the error for a valid feature that this decoder does not have. */
export function createJpeg2000Error(feature: string): RasterLensError {
  return new RasterLensError("unsupported", `A JPEG 2000 image with ${feature} cannot be read.`);
}

/** Reads a big-endian unsigned integer. */
export function readUnsigned(bytes: Uint8Array, offset: number, length: number): number {
  if (offset + length > bytes.length) throw new CutShortError();
  let value = 0;
  for (let i = 0; i < length; i++) value = value * 256 + bytes[offset + i];
  return value;
}

/** Returns the contents of the segment that applies to a component, or to the whole tile if none is given (A.6). */
export function findSegment(
  { headers }: Pick<CodedTile, "headers">,
  kind: keyof typeof SEGMENT_MARKERS,
  component?: number,
) {
  const [forAll, forOne] = SEGMENT_MARKERS[kind];
  for (const header of headers) {
    const own = header.get(`${forOne}/${component}`);
    const contents = own ?? header.get(`${forAll}`);
    if (contents) return { contents, isForAll: !own };
  }
  throw new Error(`its JPEG 2000 image does not give its ${kind}`);
}

/** Returns the codestream in a JP2 file, which is a list of boxes (Annex I), or the bytes themselves if they are one. */
function findCodestream(bytes: Uint8Array): Uint8Array {
  let offset = 0;
  while (readUnsigned(bytes, offset, 2) !== SOC) {
    const shortLength = readUnsigned(bytes, offset, 4);
    const [length, headerLength] = shortLength === 1 ? [readUnsigned(bytes, offset + 8, 8), 16] : [shortLength, 8];
    const isCodestream = String.fromCharCode(...bytes.subarray(offset + 4, offset + 8)) === "jp2c";
    if (!isCodestream && length < headerLength) throw new Error("it does not hold a JPEG 2000 image");
    offset += isCodestream ? headerLength : length;
  }
  return bytes.subarray(offset);
}

/** Adds the segments from `offset` on to `header`, and returns the offset of `endMarker`. */
function readHeader(
  bytes: Uint8Array,
  offset: number,
  endMarker: number,
  header: CodingSegments,
  tileLengths?: Uint8Array[],
): number {
  for (; ; offset += 2 + readUnsigned(bytes, offset + 2, 2)) {
    const marker = readUnsigned(bytes, offset, 2);
    if (marker === endMarker) return offset;
    if (marker < 0xff00) throw new Error("a header of its JPEG 2000 image has an invalid marker");
    const feature = unsupportedByMarker[marker];
    if (feature) throw createJpeg2000Error(feature);
    const contents = bytes.subarray(offset + 4, offset + 2 + readUnsigned(bytes, offset + 2, 2));
    if (marker === TLM) tileLengths?.push(contents);
    for (const [forAll, forOne] of Object.values(SEGMENT_MARKERS)) {
      if (marker === forAll) header.set(`${marker}`, contents);
      if (marker === forOne) header.set(`${marker}/${contents[0]}`, contents.subarray(1));
    }
  }
}

function readComponents(bytes: Uint8Array): ImageComponent[] {
  const count = readUnsigned(bytes, 40, 2);
  if (count === 0) throw new Error("its JPEG 2000 image has no components");
  if (count > MAX_COMPONENTS) throw createJpeg2000Error(`over ${MAX_COMPONENTS} components`);
  return Array.from({ length: count }, (_, component) => {
    const depth = readUnsigned(bytes, 42 + 3 * component, 1);
    const bitDepth = (depth & 0x7f) + 1;
    if (bitDepth > MAX_BIT_DEPTH) throw createJpeg2000Error(`samples of ${bitDepth} bits`);
    const [stepX, stepY] = [43, 44].map((offset) => readUnsigned(bytes, offset + 3 * component, 1));
    if (stepX === 0 || stepY === 0) throw new Error("its JPEG 2000 image has a component with no samples");
    return { bitDepth, isSigned: depth > 0x7f, stepX, stepY };
  });
}

/** Reads the size of the image, and divides it into tiles (B.3). */
function readTiling(bytes: Uint8Array): Pick<MainHeader, "area" | "firstTile" | "tilesAcross" | "tileCount"> {
  const [x1, y1, x0, y0, tileWidth, tileHeight, tileX0, tileY0] = [8, 12, 16, 20, 24, 28, 32, 36].map((offset) =>
    readUnsigned(bytes, offset, 4),
  );
  const across = Math.ceil((x1 - tileX0) / tileWidth);
  const count = across * Math.ceil((y1 - tileY0) / tileHeight);
  const isCovered = tileX0 <= x0 && x0 < tileX0 + tileWidth && tileY0 <= y0 && y0 < tileY0 + tileHeight;
  if (x0 >= x1 || y0 >= y1 || !isCovered || count > MAX_TILES)
    throw new Error("its JPEG 2000 image has an invalid size");
  const firstTile = { x0: tileX0, y0: tileY0, x1: tileX0 + tileWidth, y1: tileY0 + tileHeight };
  return { area: { x0, y0, x1, y1 }, firstTile, tilesAcross: across, tileCount: count };
}

/** Returns the part of the image that a tile covers. Tiles are numbered row by row. */
export function locateTile({ area, firstTile, tilesAcross }: MainHeader, tile: number): SampleArea {
  const { x0, y0, x1, y1 } = firstTile;
  const [right, down] = [(tile % tilesAcross) * (x1 - x0), Math.floor(tile / tilesAcross) * (y1 - y0)];
  return intersectAreas(area, { x0: x0 + right, y0: y0 + down, x1: x1 + right, y1: y1 + down });
}

/** Returns whether an area has no samples. */
export function isEmptyArea({ x0, y0, x1, y1 }: SampleArea): boolean {
  return x0 >= x1 || y0 >= y1;
}

/** Returns the area that two areas share. If they share none, it ends where it starts or before. */
export function intersectAreas(a: SampleArea, b: SampleArea): SampleArea {
  return { x0: Math.max(a.x0, b.x0), y0: Math.max(a.y0, b.y0), x1: Math.min(a.x1, b.x1), y1: Math.min(a.y1, b.y1) };
}

/** Parses the main header at the start of a codestream. */
export function parseMainHeader(bytes: Uint8Array): MainHeader {
  if (readUnsigned(bytes, 2, 2) !== SIZ) throw new Error("its JPEG 2000 image does not start with its size");
  if (readUnsigned(bytes, 6, 2) & 0x8000) throw createJpeg2000Error("the extensions of Part 2");
  const segments: CodingSegments = new Map();
  const tileLengths: Uint8Array[] = [];
  const image = { ...readTiling(bytes), components: readComponents(bytes) };
  return { ...image, segments, tileLengths, byteLength: readHeader(bytes, 2, SOT, segments, tileLengths) };
}

/** Parses the start of a tile-part. It returns undefined if something else starts there, such as the codestream's end. */
export function parseTilePartStart(bytes: Uint8Array): TilePartStart | undefined {
  if (bytes.length < 2 || readUnsigned(bytes, 0, 2) !== SOT) return undefined;
  return { tile: readUnsigned(bytes, 4, 2), length: readUnsigned(bytes, 6, 4), partCount: readUnsigned(bytes, 11, 1) };
}

/** Reads a tile from its parts, of which the last may be cut short after its header. */
export function joinTileParts(main: MainHeader, tile: number, parts: readonly Uint8Array[]): CodedTile {
  const header: CodingSegments = new Map();
  const packets = concatBytes(parts.map((part) => part.subarray(readHeader(part, 0, SOD, header) + 2)));
  return { area: locateTile(main, tile), headers: [header, main.segments], packets };
}

/** Parses a whole codestream, or a JP2 file that holds one. */
export function parseCodestream(file: Uint8Array): { main: MainHeader; tiles: CodedTile[] } {
  const bytes = findCodestream(file);
  const main = parseMainHeader(bytes);
  const partsByTile = Array.from({ length: main.tileCount }, (): Uint8Array[] => []);
  for (let rest = bytes.subarray(main.byteLength); ; ) {
    const start = parseTilePartStart(rest);
    if (!start) break;
    const { tile, length } = start;
    if (tile >= main.tileCount || length > rest.length)
      throw new Error("a tile of its JPEG 2000 image is out of bounds");
    partsByTile[tile].push(rest.subarray(0, length || rest.length));
    rest = rest.subarray(length || rest.length);
  }
  if (partsByTile.some((parts) => parts.length === 0)) throw new Error("a tile of its JPEG 2000 image is missing");
  return { main, tiles: partsByTile.map((parts, tile) => joinTileParts(main, tile, parts)) };
}
