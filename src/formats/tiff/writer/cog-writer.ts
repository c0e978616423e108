import { computeOffset, computeStrides, product } from "../../../array/shape.js";
import { bytesPerValue } from "../../../model/data-type.js";
import { limitError } from "../../../model/limits.js";
import { createDateDimensions } from "../../writing/cf-time.js";
import { cropOrPad, toPlaneWindow } from "../../writing/cube.js";
import type { FormatWriter, WriteTask } from "../../writing/format-writer.js";
import { createOptionError } from "../../writing/option-errors.js";
import type { ExportOptions } from "../../writing/options.js";
import { countBlocksPerAxis } from "../../writing/output-blocks.js";
import { type PyramidLayout, planPyramid, writeLevels } from "../../writing/pyramid/write-levels.js";
import type { Subset } from "../../writing/subset.js";
import { EXTRA_SAMPLE, PHOTOMETRIC } from "../ifd/photometric.js";
import { arePlainBands, createBandItems } from "./band-metadata.js";
import { createField, createLongField, createShortField, PLANAR_CONFIGURATION, TAG, type TiffField } from "./fields.js";
import { createGdalMetadataField, createNodataFields, createVariableItems } from "./gdal-fields.js";
import { createGeoTiffFields } from "./geotiff-fields.js";
import { TempTiles } from "./temp-tiles.js";
import { createTileEncoder, resolveTileSizes } from "./tile-encoder.js";
import { type TiffFileLayout, writeTiff } from "./write-tiff.js";

/** SamplesPerPixel is a 16-bit number. */
const MAX_BANDS = 65_535;
/**
 * Up to this many plain bands share their tiles, as in an RGBA image. More are kept apart, so one can be read alone.
 */
const MAX_INTERLEAVED_BANDS = 4;
/** The bits of NewSubfileType (TIFF 6.0, section 8). */
const SUBFILE_OVERVIEW = 1;
const SUBFILE_MASK = 4;

/** One IFD of a COG: the values or the mask of one level. Tiles are numbered through all the IFDs in turn. */
interface CogImage {
  readonly level: number;
  readonly isMask: boolean;
  readonly firstTile: number;
  readonly tileCount: number;
  /** Returns the number of the tile that starts at an index of the level. */
  findTile(start: readonly number[]): number;
}

/** Writes a Cloud Optimized GeoTIFF (OGC 21-026), with one band for each slice in C order. */
export const cogWriter: FormatWriter = {
  supportsMask: true,
  supportsScalePerSlice: true,
  needsNorthUp: true,
  plan: planCog,
};

async function planCog(subset: Subset, options: ExportOptions): Promise<WriteTask> {
  const { cube, dims } = subset;
  const leadingShape = cube.shape.slice(0, -2);
  const bandCount = product(leadingShape);
  if (bandCount > MAX_BANDS)
    throw limitError("This COG would have", MAX_BANDS, "bands", "Select fewer slices, or choose Zarr.");
  const leadingTileSizes = resolveTileSizes(subset, options).slice(0, -2);
  if (leadingTileSizes.some((size = 1) => size > 1))
    throw createOptionError("A COG's tiles have only rows and columns. Choose multidim-cog or Zarr for deeper chunks.");
  const encoder = createTileEncoder(subset, options);
  const bandDims = [...createDateDimensions(subset), ...dims.slice(0, -2)];
  const isInterleaved = bandCount === 1 || (bandCount <= MAX_INTERLEAVED_BANDS && arePlainBands(bandDims));
  const blockShape = [...leadingShape.map((size) => (isInterleaved ? size : 1)), ...encoder.tileShape];
  const pyramid = planPyramid(subset, options, blockShape, options.pyramid === false ? undefined : encoder.tileShape);

  const everyLevelFields = [
    createShortField(TAG.PlanarConfiguration, PLANAR_CONFIGURATION[isInterleaved ? "interleaved" : "separate"]),
    ...createColorFields(subset, bandCount, isInterleaved),
    ...createNodataFields(subset),
  ];
  const firstImageFields = [
    ...(await createGeoTiffFields(subset)),
    createGdalMetadataField([...createVariableItems(subset), ...createBandItems(subset, bandDims)]),
  ];
  const images = listImages(pyramid, cube.hasMask);
  const valuesByLevel = images.filter(({ isMask }) => !isMask);
  const masksByLevel = images.filter(({ isMask }) => isMask);
  const layout: TiffFileLayout = {
    tileCounts: images.map(({ tileCount }) => tileCount),
    createFields(image) {
      const { level, isMask } = images[image];
      const shape = pyramid.levelShapes[level];
      const subfileType = (level > 0 ? SUBFILE_OVERVIEW : 0) | (isMask ? SUBFILE_MASK : 0);
      return [
        ...(isMask
          ? encoder.createMaskFields(shape)
          : [...encoder.createFields(shape, bandCount), ...everyLevelFields]),
        ...(subfileType ? [createLongField(TAG.NewSubfileType, subfileType)] : firstImageFields),
      ];
    },
    listTilesInFileOrder: () => listTilesInFileOrder(valuesByLevel, masksByLevel),
    cog: { isMaskInterleaved: cube.hasMask && isInterleaved },
  };

  return async (context) => {
    const tiles = new TempTiles(await context.createTempFile(), layout.tileCounts);
    await writeLevels(cube, pyramid, context, async (level, batch, { start }) => {
      // A TIFF's tiles are whole even at the edges of the image (TIFF 6.0, section 15).
      const tileWindow = { start, shape: blockShape };
      const values = cropOrPad(batch.data, batch.window, tileWindow, subset.nodata);
      // All bands share one mask, which is written with the first of them.
      const flags = start.slice(0, -2).some((index) => index > 0) ? undefined : batch.mask;
      const [tile, maskTile] = await Promise.all([
        encoder.encode(values),
        flags && encoder.encodeMask(cropOrPad(flags, toPlaneWindow(batch.window), toPlaneWindow(tileWindow))),
      ]);
      return async () => {
        await tiles.put(valuesByLevel[level].findTile(start), tile);
        if (maskTile) await tiles.put(masksByLevel[level].findTile(start.slice(-2)), maskTile);
      };
    });
    await writeTiff(layout, tiles, context);
  };
}

/** Lists the IFDs in GDAL's order: the full-resolution image, its mask, the overviews, and then their masks. */
function listImages({ levelShapes, blockShape }: PyramidLayout, hasMask: boolean): CogImage[] {
  const images: CogImage[] = [];
  let nextTile = 0;
  function addImage(level: number, isMask: boolean): void {
    const [shape, tileShape] = [levelShapes[level], blockShape].map((sizes) => (isMask ? sizes.slice(-2) : sizes));
    const tilesPerAxis = countBlocksPerAxis(shape, tileShape);
    const [firstTile, tileCount, strides] = [nextTile, product(tilesPerAxis), computeStrides(tilesPerAxis)];
    const findTile = (start: readonly number[]): number => {
      const position = start.map((index, axis) => index / tileShape[axis]);
      return firstTile + computeOffset(position, strides);
    };
    images.push({ level, isMask, firstTile, tileCount, findTile });
    nextTile += tileCount;
  }
  for (const levels of [[0], [...levelShapes.keys()].slice(1)]) {
    for (const level of levels) addImage(level, false);
    if (hasMask) for (const level of levels) addImage(level, true);
  }
  return images;
}

/** A COG's tiles run from the smallest overview to full resolution. A mask's tile follows the one that it masks. */
function* listTilesInFileOrder(valuesByLevel: CogImage[], masksByLevel: CogImage[]): Generator<number> {
  for (const { level, firstTile, tileCount } of valuesByLevel.toReversed()) {
    const mask = masksByLevel.at(level);
    for (let tile = 0; tile < tileCount; tile++) {
      yield firstTile + tile;
      if (mask && tile < mask.tileCount) yield mask.firstTile + tile;
    }
  }
}

function createColorFields({ colors, cube, notices }: Subset, bandCount: number, isInterleaved: boolean): TiffField[] {
  const { palette, rgbBands, alphaBand, isPremultiplied, isMinWhite } = colors;
  if (palette && bandCount === 1 && /^uint(8|16)$/.test(cube.dataType)) {
    return [
      createShortField(TAG.PhotometricInterpretation, PHOTOMETRIC.palette),
      createField(TAG.ColorMap, encodeColorMap(palette, 2 ** (8 * bytesPerValue(cube.dataType)))),
    ];
  }
  if (palette) notices.push("The palette is not kept, since a TIFF has one only for a single band of 8 or 16 bits.");
  const isRgb = isInterleaved && String(rgbBands) === "0,1,2";
  // Each band after the one grey or the three colour bands must be listed in ExtraSamples.
  const colorBands = isRgb ? 3 : 1;
  const alpha = isPremultiplied ? EXTRA_SAMPLE.associatedAlpha : EXTRA_SAMPLE.unassociatedAlpha;
  const grey = isMinWhite ? PHOTOMETRIC.whiteIsZero : PHOTOMETRIC.blackIsZero;
  const extraSamples = new Uint16Array(bandCount - colorBands).map((_, extra) =>
    colorBands + extra === alphaBand ? alpha : EXTRA_SAMPLE.unspecified,
  );
  return [
    createShortField(TAG.PhotometricInterpretation, isRgb ? PHOTOMETRIC.rgb : grey),
    ...(extraSamples.length > 0 ? [createField(TAG.ExtraSamples, extraSamples)] : []),
  ];
}

/** A ColorMap has all the reds, then the greens, then the blues, each scaled to 16 bits (TIFF 6.0, section 5). */
function encodeColorMap(rgba: Uint8Array, entryCount: number): Uint16Array {
  return new Uint16Array(3 * entryCount).map((_, index) => {
    const [entry, channel] = [index % entryCount, Math.floor(index / entryCount)];
    return 257 * (rgba[4 * entry + channel] ?? 0);
  });
}
