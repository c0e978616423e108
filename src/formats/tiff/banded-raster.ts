import { createIndexLabels, type Label } from "../../model/dimension.js";
import { getErrorMessage } from "../../model/error.js";
import { type BlockArray, DEFAULT_VARIABLE_NAME, type Raster } from "../../model/raster.js";
import { asText } from "../../model/text/json.js";
import type { ReadContext } from "../context.js";
import { Georeferencer } from "../georeferencer.js";
import type { GdalDataset } from "./dataset.js";
import { parseBandLayout } from "./metadata/band-dimensions.js";
import { applyColorItems } from "./metadata/colors.js";
import { createGdalEncoding } from "./metadata/encoding.js";
import { placeImage } from "./metadata/placement.js";
import { unfoldRaster } from "./unfolded-raster.js";

/** Returns a dataset's own masks, or else those that its NODATA_VALUES item makes. */
async function findMasks(
  context: ReadContext,
  { images, masks, metadata }: GdalDataset,
  notices: string[],
): Promise<readonly BlockArray[]> {
  const nodataValues = metadata.getItem("NODATA_VALUES");
  if (masks.length > 0 || nodataValues === undefined) return masks;
  return (await import("./nodata-values.js")).createNodataValuesMasks(context.cache, images, nodataValues, notices);
}

/**
 * Returns the variable that a dataset holds. Its dimensions are `band, y, x`, unless its metadata says that the bands
 * stand for other dimensions.
 */
export async function createBandedRaster(context: ReadContext, dataset: GdalDataset): Promise<Raster> {
  const { images, metadata } = dataset;
  const georeferencer = new Georeferencer(context);
  const { notices } = georeferencer;
  notices.push(...dataset.notices);
  const [full] = images;
  const [bands] = full.shape;
  const createGrid = await placeImage(dataset.georeference, full, georeferencer);
  const masks = await findMasks(context, dataset, notices);
  const findMask = (image: BlockArray): BlockArray | undefined =>
    masks.find((mask) => String(mask.shape) === String(image.shape.slice(1)));
  // As in GDAL's GetMaskBand, a mask takes the place of the nodata value, and does not add to it.
  const nodata = findMask(full) ? [] : dataset.nodata;
  const encodings = createIndexLabels(bands).map((band) =>
    createGdalEncoding(full.dataType, nodata[band], (name) => metadata.getItem(name, band)),
  );
  const getBandItems = (name: string): (string | undefined)[] =>
    createIndexLabels(bands).map((band) => asText(metadata.getItem(name, band)));
  const bandLabels: Label[] = getBandItems("DESCRIPTION").map((description, band) => description ?? band + 1);
  /** Returns a band item if every band has the same value for it. */
  const getSharedItem = (name: string): string | undefined =>
    new Set(getBandItems(name)).size === 1 ? getBandItems(name)[0] : undefined;
  const plainBands: Raster = {
    name: DEFAULT_VARIABLE_NAME,
    longName: (bands === 1 ? getBandItems("DESCRIPTION")[0] : undefined) ?? getSharedItem("long_name"),
    units: getSharedItem("UNITTYPE"),
    dims: (["band", "y", "x"] as const).map((role, axis) => ({ name: role, size: full.shape[axis], role })),
    levels: images
      .toSorted((a, b) => b.shape[2] - a.shape[2])
      .map((values) => ({ values, mask: findMask(values), grid: createGrid?.(values.shape[2], values.shape[1]) })),
    colors: applyColorItems(dataset.colors, metadata, bands),
    ...georeferencer.getOutcome(),
    encodingAt: ([band]) => encodings[band],
    labels: async (axis) => (axis === 0 ? bandLabels : createIndexLabels(full.shape[axis])),
    labelUnits: () => undefined,
    classes: dataset.readClasses,
    details: (signal) => dataset.readDetails(metadata, signal),
  };
  try {
    const layout = parseBandLayout(metadata, bands);
    return layout ? unfoldRaster(plainBands, layout, createGrid) : plainBands;
  } catch (error) {
    notices.push(`This TIFF opens as plain bands, since ${getErrorMessage(error)}.`);
    return plainBands;
  }
}
