// Lays out a little-endian TIFF or BigTIFF in cloud-optimised order: the header, all the IFDs, their tables of tile
// offsets and lengths, and then the tiles. A reader can thus get every IFD with one request.
import { mapInOrder } from "../../../array/concurrency.js";
import { concatBytes } from "../../../store/store.js";
import { encodeIntegers } from "../../writing/encode-integers.js";
import type { WriteContext } from "../../writing/format-writer.js";
import { createField, TAG, type TiffField } from "./fields.js";
import type { TempTiles } from "./temp-tiles.js";

/** The size in bytes of an offset, and of the value slot in an IFD entry: 4 in a classic TIFF, and 8 in a BigTIFF. */
type OffsetSize = 4 | 8;

const MAX_CLASSIC_TIFF_BYTES = 2 ** 32 - 1;
const LITTLE_ENDIAN_MARK = 0x4949;
const CLASSIC_TIFF_VERSION = 42;
const BIGTIFF_VERSION = 43;

/**
 * The text that follows a COG's header (GDAL's COG driver, "Header ghost area"). It promises that the tiles are in
 * order, and that each lies between a leader that holds its length and a trailer that repeats its last four bytes.
 */
const GHOST_AREA = [
  "LAYOUT=IFDS_BEFORE_DATA",
  "BLOCK_ORDER=ROW_MAJOR",
  "BLOCK_LEADER=SIZE_AS_UINT4",
  "BLOCK_TRAILER=LAST_4_BYTES_REPEATED",
  // The final space leaves room for GDAL to write YES after an edit that breaks the layout.
  "KNOWN_INCOMPATIBLE_EDITION=NO\n ",
].join("\n");
const LEADER_BYTES = 4;
const TRAILER_BYTES = 4;
/** Tiles are read from the temporary file this far ahead of those that are written, and at most so many. */
const [READ_AHEAD_BYTES, READ_AHEAD_TILES] = [4 * 2 ** 20, 64];

/** The images of a TIFF file, and the order of their tiles. */
export interface TiffFileLayout {
  /** The number of tiles of each image, in the order of the IFDs. */
  readonly tileCounts: readonly number[];
  /** Returns an image's fields, without TileOffsets and TileByteCounts. */
  createFields(image: number): TiffField[];
  /** Lists the numbers of all tiles, in the order in which they are stored. */
  listTilesInFileOrder(): Iterable<number>;
  /** If present, the file has GDAL's ghost area, and each tile has a leader and a trailer. */
  readonly cog?: { readonly isMaskInterleaved: boolean };
}

// An IFD and each value outside it must start at an even offset (TIFF 6.0, section 2).
const roundUpToEven = (length: number): number => length + (length % 2);
const padToEven = (bytes: Uint8Array): Uint8Array[] => [bytes, new Uint8Array(bytes.length % 2)];

/** Returns the size of the number of entries with which an IFD starts. */
const getEntryCountSize = (offsetSize: OffsetSize): number => (offsetSize === 4 ? 2 : 8);

function encodeGhostArea({ cog }: TiffFileLayout): Uint8Array {
  if (!cog) return new Uint8Array();
  const text = GHOST_AREA + (cog.isMaskInterleaved ? "MASK_INTERLEAVED_WITH_IMAGERY=YES\n" : "");
  const size = String(text.length).padStart(6, "0");
  return new TextEncoder().encode(`GDAL_STRUCTURAL_METADATA_SIZE=${size} bytes\n${text}`);
}

function encodeHeader(layout: TiffFileLayout, offsetSize: OffsetSize): Uint8Array {
  const ghostArea = encodeGhostArea(layout);
  const firstIfdOffset = 2 * offsetSize + roundUpToEven(ghostArea.length);
  return concatBytes([
    encodeIntegers([2, LITTLE_ENDIAN_MARK]),
    // BigTIFF's version is followed by the size of an offset, and two bytes of zero.
    offsetSize === 4
      ? encodeIntegers([2, CLASSIC_TIFF_VERSION])
      : encodeIntegers([2, BIGTIFF_VERSION], [2, offsetSize], [2, 0]),
    encodeIntegers([offsetSize, firstIfdOffset]),
    ...padToEven(ghostArea),
  ]);
}

/** Returns the space that values take outside their IFD. A value that fits in its entry takes none. */
function measureExternalValues(byteLengths: readonly number[], offsetSize: OffsetSize): number {
  return byteLengths.reduce((total, length) => total + (length > offsetSize ? roundUpToEven(length) : 0), 0);
}

/** An IFD is a count, the entries, and the offset of the next IFD. An entry is a tag, a type, a count and a value. */
function measureIfd(entryCount: number, offsetSize: OffsetSize): number {
  return getEntryCountSize(offsetSize) + entryCount * (2 + 2 + 2 * offsetSize) + offsetSize;
}

/** Returns the offsets at which the tile tables and the tiles start. */
function locateSections(layout: TiffFileLayout, offsetSize: OffsetSize): { tablesStart: number; tilesStart: number } {
  let tablesStart = encodeHeader(layout, offsetSize).length;
  let tablesLength = 0;
  for (const [image, tileCount] of layout.tileCounts.entries()) {
    const valueLengths = layout.createFields(image).map(({ bytes }) => bytes.length);
    const tableLengths = [offsetSize * tileCount, Uint32Array.BYTES_PER_ELEMENT * tileCount];
    tablesStart += measureIfd(valueLengths.length + tableLengths.length, offsetSize);
    tablesStart += measureExternalValues(valueLengths, offsetSize);
    tablesLength += measureExternalValues(tableLengths, offsetSize);
  }
  return { tablesStart, tilesStart: tablesStart + tablesLength };
}

/**
 * Encodes an IFD that will lie at `ifdOffset`, followed by the values that do not fit in its entries. Its tile tables
 * are not among those: it only points to them, at `tablesOffset`. The next IFD follows directly.
 */
function encodeIfd(
  fields: TiffField[],
  offsetSize: OffsetSize,
  { ifdOffset, tablesOffset, isLast }: { ifdOffset: number; tablesOffset: number; isLast: boolean },
): Uint8Array {
  const entries: Uint8Array[] = [];
  const values: Uint8Array[] = [];
  let nextValueOffset = ifdOffset + measureIfd(fields.length, offsetSize);
  let nextTableOffset = tablesOffset;
  for (const { tag, type, count, bytes } of fields.toSorted((a, b) => a.tag - b.tag)) {
    entries.push(encodeIntegers([2, tag], [2, type], [offsetSize, count]));
    if (bytes.length <= offsetSize) {
      entries.push(bytes, new Uint8Array(offsetSize - bytes.length));
    } else if (tag === TAG.TileOffsets || tag === TAG.TileByteCounts) {
      entries.push(encodeIntegers([offsetSize, nextTableOffset]));
      nextTableOffset += bytes.length;
    } else {
      entries.push(encodeIntegers([offsetSize, nextValueOffset]));
      values.push(...padToEven(bytes));
      nextValueOffset += roundUpToEven(bytes.length);
    }
  }
  return concatBytes([
    encodeIntegers([getEntryCountSize(offsetSize), fields.length]),
    ...entries,
    encodeIntegers([offsetSize, isLast ? 0 : nextValueOffset]),
    ...values,
  ]);
}

/** Yields the TileOffsets and TileByteCounts fields of each image in turn. */
function* createTileTables(
  tileCounts: readonly number[],
  tileOffsets: Float64Array,
  byteLengths: Uint32Array,
  offsetSize: OffsetSize,
): Generator<{ image: number; tables: TiffField[] }> {
  let firstTile = 0;
  for (const [image, tileCount] of tileCounts.entries()) {
    const offsets = tileOffsets.subarray(firstTile, firstTile + tileCount);
    const tables = [
      createField(TAG.TileOffsets, offsetSize === 4 ? Uint32Array.from(offsets) : BigUint64Array.from(offsets, BigInt)),
      createField(TAG.TileByteCounts, byteLengths.subarray(firstTile, firstTile + tileCount)),
    ];
    yield { image, tables };
    firstTile += tileCount;
  }
}

/**
 * Writes a whole TIFF file from its compressed tiles. It is a BigTIFF if a classic one would pass `maxClassicBytes`.
 */
export async function writeTiff(
  layout: TiffFileLayout,
  tiles: TempTiles,
  { write }: Pick<WriteContext, "write">,
  maxClassicBytes = MAX_CLASSIC_TIFF_BYTES,
): Promise<void> {
  const { tileCounts, cog } = layout;
  const [leaderBytes, trailerBytes] = cog ? [LEADER_BYTES, TRAILER_BYTES] : [0, 0];
  const tilesLength = tiles.byteLengths.reduce((total, length) => total + leaderBytes + length + trailerBytes, 0);
  const classicSections = locateSections(layout, 4);
  const offsetSize = classicSections.tilesStart + tilesLength > maxClassicBytes ? 8 : 4;
  const { tablesStart, tilesStart } = offsetSize === 4 ? classicSections : locateSections(layout, offsetSize);

  const tileOffsets = new Float64Array(tiles.byteLengths.length);
  let nextTileOffset = tilesStart;
  for (const tile of layout.listTilesInFileOrder()) {
    tileOffsets[tile] = nextTileOffset + leaderBytes;
    nextTileOffset += leaderBytes + tiles.byteLengths[tile] + trailerBytes;
  }

  const header = encodeHeader(layout, offsetSize);
  await write(header);
  let ifdOffset = header.length;
  let tablesOffset = tablesStart;
  for (const { image, tables } of createTileTables(tileCounts, tileOffsets, tiles.byteLengths, offsetSize)) {
    const isLast = image === tileCounts.length - 1;
    const ifd = encodeIfd([...layout.createFields(image), ...tables], offsetSize, { ifdOffset, tablesOffset, isLast });
    await write(ifd);
    const tableLengths = tables.map(({ bytes }) => bytes.length);
    ifdOffset += ifd.length;
    tablesOffset += measureExternalValues(tableLengths, offsetSize);
  }
  for (const { tables } of createTileTables(tileCounts, tileOffsets, tiles.byteLengths, offsetSize))
    for (const { bytes } of tables) if (bytes.length > offsetSize) await write(bytes);
  const longestTile = tiles.byteLengths.reduce((longest, length) => Math.max(longest, length), 1);
  const mayRead = (pending: number): boolean => pending < Math.min(READ_AHEAD_TILES, READ_AHEAD_BYTES / longestTile);
  for await (const bytes of mapInOrder(layout.listTilesInFileOrder(), (tile) => tiles.get(tile), mayRead)) {
    if (cog) await write(encodeIntegers([LEADER_BYTES, bytes.length]));
    await write(bytes);
    if (cog) await write(bytes.slice(-TRAILER_BYTES));
  }
}
