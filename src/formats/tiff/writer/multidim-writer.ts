import { splitByBlocks } from "../../../array/blockwise/windows.js";
import { computeOffset, computeStrides, iterateIndices, product } from "../../../array/shape.js";
import { limitError } from "../../../model/limits.js";
import { createDateDimensions } from "../../writing/cf-time.js";
import { cropOrPad } from "../../writing/cube.js";
import type { FormatWriter, WriteTask } from "../../writing/format-writer.js";
import { createOptionError } from "../../writing/option-errors.js";
import type { ExportOptions } from "../../writing/options.js";
import { countBlocksPerAxis } from "../../writing/output-blocks.js";
import { planPyramid, writeLevels } from "../../writing/pyramid/write-levels.js";
import type { Subset, SubsetDimension } from "../../writing/subset.js";
import { PHOTOMETRIC } from "../ifd/photometric.js";
import { createShortField, PLANAR_CONFIGURATION, TAG } from "./fields.js";
import {
  createGdalMetadataField,
  createNodataFields,
  createScalingItems,
  createVariableItems,
  type GdalItemToWrite,
} from "./gdal-fields.js";
import { createGeoTiffFields } from "./geotiff-fields.js";
import { TempTiles } from "./temp-tiles.js";
import { createTileEncoder, resolveTileSizes } from "./tile-encoder.js";
import { type TiffFileLayout, writeTiff } from "./write-tiff.js";

/** Each slice is an IFD, and OGC 21-032 gives this as the most that libtiff can read. */
const MAX_SLICES = 65_536;
/** GDAL's name for the type of a dimension, by its role. */
const DIMENSION_TYPES: Record<string, string | undefined> = {
  time: "TEMPORAL",
  vertical: "VERTICAL",
  x: "HORIZONTAL_X",
  y: "HORIZONTAL_Y",
};

/** Writes a multidimensional COG (OGC 21-032, section 4), with one single-band IFD for each slice in C order. */
export const multidimCogWriter: FormatWriter = { needsNorthUp: true, plan: planMultidimCog };

async function planMultidimCog(subset: Subset, options: ExportOptions): Promise<WriteTask> {
  const { cube, notices } = subset;
  const leadingShape = cube.shape.slice(0, -2);
  const sliceCount = product(leadingShape);
  if (sliceCount > MAX_SLICES)
    throw limitError("This multidimensional COG would have", MAX_SLICES, "slices", "Select fewer, or choose Zarr.");
  if (options.pyramid)
    throw createOptionError("A multidimensional COG has no overviews. Choose cog or Zarr for a pyramid.");
  const encoder = createTileEncoder(subset, options);
  const tileShape = [...leadingShape.map(() => 1), ...encoder.tileShape];
  const slicesPerChunk = resolveTileSizes(subset, options)
    .slice(0, -2)
    .map((size = 1, axis) => Math.min(size, leadingShape[axis]));
  const dateDims = createDateDimensions(subset);
  const dims = [...dateDims, ...subset.dims];
  const chunkShape = [...dateDims.map(() => 1), ...slicesPerChunk, ...encoder.tileShape];
  if (subset.colors.palette) notices.push("The palette is not kept, since a multidimensional COG has none.");
  for (const { name, labels } of dims.slice(0, -2))
    if (labels.some((label) => String(label).includes(",")))
      notices.push(`Commas in the labels of "${name}" become semicolons.`);

  // Every IFD repeats the georeference and the encoding, for readers that see only a TIFF of many pages.
  const sharedFields = [
    ...encoder.createFields(cube.shape, 1),
    createShortField(TAG.PhotometricInterpretation, PHOTOMETRIC.blackIsZero),
    createShortField(TAG.PlanarConfiguration, PLANAR_CONFIGURATION.interleaved),
    ...(await createGeoTiffFields(subset)),
    ...createNodataFields(subset),
  ];
  const tilesPerAxis = countBlocksPerAxis(cube.shape, tileShape);
  const tileStrides = computeStrides(tilesPerAxis);
  const layout: TiffFileLayout = {
    tileCounts: Array(sliceCount).fill(product(tilesPerAxis.slice(-2))),
    createFields: (slice) => [
      ...sharedFields,
      createGdalMetadataField([
        ["VARIABLE_NAME", subset.name],
        ...createDimensionItems(dims, chunkShape, slice),
        ...(slice === 0 ? [["long_name", subset.longName] as const, ...createVariableItems(subset)] : []),
        ...createScalingItems(subset, 0),
      ]),
    ],
    // The tiles of one chunk lie side by side, so that one range request fetches the chunk.
    *listTilesInFileOrder() {
      const allTiles = { start: tilesPerAxis.map(() => 0), shape: tilesPerAxis };
      for (const { window } of splitByBlocks(allTiles, [...slicesPerChunk, 1, 1]))
        for (const position of iterateIndices(window.start, window.shape)) yield computeOffset(position, tileStrides);
    },
  };

  return async (context) => {
    const tiles = new TempTiles(await context.createTempFile(), layout.tileCounts);
    await writeLevels(cube, planPyramid(subset, options, tileShape), context, async (_, batch, { start }) => {
      const values = cropOrPad(batch.data, batch.window, { start, shape: tileShape }, subset.nodata);
      const position = start.map((index, axis) => index / tileShape[axis]);
      const tile = await encoder.encode(values);
      return () => tiles.put(computeOffset(position, tileStrides), tile);
    });
    await writeTiff(layout, tiles, context);
  };
}

/** The first IFD describes every dimension in full. Each IFD also gives its own index along the leading dimensions. */
function createDimensionItems(
  dims: readonly SubsetDimension[],
  chunkShape: readonly number[],
  slice: number,
): GdalItemToWrite[] {
  const sliceStrides = computeStrides(dims.slice(0, -2).map(({ size }) => size));
  return dims.flatMap((dim, axis) => {
    const isLeading = axis < sliceStrides.length;
    const index = Math.floor(slice / sliceStrides[axis]) % dim.size;
    const values = {
      ...((isLeading || slice === 0) && { NAME: dim.name }),
      ...(slice === 0 && { SIZE: dim.size, BLOCK_SIZE: chunkShape[axis], TYPE: DIMENSION_TYPES[dim.role] }),
      ...(slice === 0 && dim.positive && { DIRECTION: dim.positive.toUpperCase() }),
      ...(slice === 0 && isLeading && describeLabels(dim)),
      ...(isLeading && { IDX: index, VAL: toListEntry(dim.labels[index]) }),
    };
    return Object.entries(values).map(([key, value]): GdalItemToWrite => [`DIMENSION_${axis}_${key}`, value]);
  });
}

/** OGC 21-032 has no item for a dimension's units or calendar, so those two items are our own. */
function describeLabels({ labels, units, calendar }: SubsetDimension): Record<string, string | undefined> {
  return {
    DATATYPE: labels.every((label) => typeof label === "number") ? "Float64" : "String",
    VALUES: labels.map(toListEntry).join(),
    UNITS: units,
    CALENDAR: calendar,
  };
}

/** Commas separate the labels in `VALUES`, and the format has no way to escape one. */
function toListEntry(label: unknown): string {
  return String(label).replaceAll(",", ";");
}
