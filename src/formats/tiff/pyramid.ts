import { hasCode } from "../../model/error.js";
import { limitError, MAX_LEVELS } from "../../model/limits.js";
import type { BlockArray } from "../../model/raster.js";
import type { ReadContext } from "../context.js";
import { type Ifd, readIfd } from "./ifd/ifd.js";
import type { TiffFile } from "./ifd/tiff-file.js";
import { openTiffImage } from "./image/image.js";

/** Bits of the NewSubfileType tag (TIFF 6.0, section 8). */
const [IS_OVERVIEW, IS_MASK] = [1, 4];
/** GDAL describes a COG's layout in text within this many bytes of its start, which it calls the ghost area. */
const GHOST_AREA_BYTES = 256;
/** The side of a tile that writers of COGs use by default. GDAL's plain tiled TIFFs have 256. */
const COG_TILE_PIXELS = 512;

/** The first image of a TIFF, and the overviews and masks that follow it. */
export interface TiffPyramid {
  /** The full-resolution image and then its overviews, in the file's order. */
  readonly images: BlockArray[];
  readonly masks: BlockArray[];
  readonly ifds: Ifd[];
  readonly notices: string[];
}

/** Opens the first image of a TIFF, with its overviews and masks. */
export async function readPyramid(
  context: ReadContext,
  file: TiffFile,
  firstIfd: Ifd,
  signal?: AbortSignal,
): Promise<TiffPyramid> {
  const full = openTiffImage(context, file, firstIfd, context.cache.newScope());
  const pyramid: TiffPyramid = { images: [full], masks: [], ifds: [firstIfd], notices: [] };
  const { images, masks, ifds, notices } = pyramid;
  for (let index = 1; ; index++) {
    const offset = await file.findIfdOffset(index, signal);
    if (!offset) return pyramid;
    const ifd = await readIfd(file, offset, signal);
    const [subfileType = 0] = ifd.getNumbers("NewSubfileType");
    if (!(subfileType & (IS_OVERVIEW | IS_MASK))) {
      notices.push("This TIFF holds several images, and only the first is read.");
      return pyramid;
    }
    if (images.length + masks.length === MAX_LEVELS) {
      throw limitError(`${file.name} has`, MAX_LEVELS, "overviews and masks", "It is probably damaged.");
    }
    ifds.push(ifd);
    try {
      const image = openTiffImage(context, file, ifd, context.cache.newScope());
      const matchesFull = image.shape[0] === full.shape[0] && image.dataType === full.dataType;
      if (subfileType & IS_MASK) masks.push(selectFirstBand(image));
      else if (matchesFull) images.push({ ...image, fill: full.fill });
    } catch (error) {
      // An overview can be left out. The image's own mask cannot, because the image would show what the mask hides.
      if (!(subfileType & IS_OVERVIEW) || !hasCode(error, "unsupported")) throw error;
      notices.push(`An overview is left out. ${error.message}`);
    }
  }
}

/**
 * Tells whether a TIFF is laid out as a Cloud Optimized GeoTIFF: it is tiled, it has overviews unless it is a single
 * tile of a COG's usual size, and its IFDs come before its tiles (OGC 21-026). GDAL also marks its own COGs.
 */
export async function isLaidOutAsCog(
  file: TiffFile,
  { images, ifds }: TiffPyramid,
  signal?: AbortSignal,
): Promise<boolean> {
  const tileOffsets = ifds[0].getArray("TileOffsets");
  if (!tileOffsets) return false;
  const header = String.fromCharCode(...(await file.read(0, GHOST_AREA_BYTES, signal, 0)));
  if (header.includes("LAYOUT=IFDS_BEFORE_DATA")) return !header.includes("KNOWN_INCOMPATIBLE_EDITION=YES");
  const [, ...size] = images[0].shape;
  const [, ...tileSize] = images[0].blockShape;
  const isOneTile = tileSize.every((side, axis) => side >= Math.max(COG_TILE_PIXELS, size[axis]));
  if (images.length === 1 && !isOneTile) return false;
  const [firstTileOffset] = await tileOffsets.read(0, 1, signal);
  // A sparse tile has the offset 0, which says nothing about the order.
  return firstTileOffset === 0 || firstTileOffset > ((await file.findIfdOffset(ifds.length - 1, signal)) ?? 0);
}

/** Returns a `y, x` view of the first band of a `band, y, x` array. */
export function selectFirstBand(image: BlockArray): BlockArray {
  return {
    dataType: image.dataType,
    shape: image.shape.slice(1),
    blockShape: image.blockShape.slice(1),
    fill: 0,
    locateBlock: async (position, signal) => (await image.locateBlock?.([0, ...position], signal)) ?? null,
    async readBlock(position, signal) {
      const block = await image.readBlock([0, ...position], signal);
      return block && { data: block.data, strides: block.strides.slice(1) };
    },
  };
}
