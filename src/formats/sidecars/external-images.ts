// Opens the overviews of an `.ovr` file and the mask of an `.msk` file (GDAL RFC 15). Both are TIFFs.
import { corruptError, RasterLensError } from "../../model/error.js";
import type { BlockArray } from "../../model/raster.js";
import type { GdalDataset } from "../tiff/dataset.js";
import { readIfd } from "../tiff/ifd/ifd.js";
import { TiffFile } from "../tiff/ifd/tiff-file.js";
import { readPyramid, selectFirstBand, type TiffPyramid } from "../tiff/pyramid.js";
import { isTiff } from "../tiff/signature.js";
import type { TiffSidecar } from "./find-sidecars.js";

/** The value of GDAL's INTERNAL_MASK_FLAGS items for a mask that all the bands share. */
const PER_DATASET = 2;

/** Further images and masks for a dataset. */
export type ExternalImages = Pick<GdalDataset, "images" | "masks">;

async function openPyramid({ name, context, pages }: TiffSidecar, signal?: AbortSignal): Promise<TiffPyramid> {
  const head = await pages.read({ offset: 0, length: 4 }, signal);
  if (!isTiff(head)) throw new RasterLensError("unsupported", `${name} is not a TIFF.`);
  const file = await TiffFile.open(name, pages, signal);
  const offset = await file.findIfdOffset(0, signal);
  if (!offset) throw corruptError(name, "it holds no image");
  return readPyramid(context, file, await readIfd(file, offset, signal), signal);
}

function mismatchError({ name }: TiffSidecar, feature: string): RasterLensError {
  return new RasterLensError("corrupt", `${name} belongs to another raster, since its ${feature} does not match.`);
}

/** Opens the overviews of the image `full`, with any masks that the same file holds for them. */
export async function openOverviews(
  file: TiffSidecar,
  full: BlockArray,
  signal?: AbortSignal,
): Promise<ExternalImages> {
  const { images, masks } = await openPyramid(file, signal);
  const [bands, height, width] = full.shape;
  if (images[0].shape[0] !== bands || images[0].dataType !== full.dataType)
    throw mismatchError(file, "type or number of bands");
  const smaller = images.filter(({ shape: [, rows, columns] }) => rows * columns < height * width);
  // Each side of an overview is rounded, so its shape may differ from the image's by up to one cell each way.
  if (smaller.some(({ shape: [, rows, columns] }) => Math.abs(columns * height - rows * width) > width + height))
    throw mismatchError(file, "shape");
  return { images: smaller.map((image) => ({ ...image, fill: full.fill })), masks };
}

/** Opens the mask of the image `full`, with the mask's own overviews. */
export async function openMask(file: TiffSidecar, full: BlockArray, signal?: AbortSignal): Promise<ExternalImages> {
  const { images, ifds } = await openPyramid(file, signal);
  const flags = ifds[0].metadata.getItem("INTERNAL_MASK_FLAGS_1");
  if (flags === undefined) throw new RasterLensError("unsupported", `${file.name} is not marked as a mask.`);
  if (!(Number(flags) & PER_DATASET) && full.shape[0] > 1)
    throw new RasterLensError("unsupported", `${file.name} has a mask for each band, which rasterlens does not read.`);
  if (String(images[0].shape.slice(1)) !== String(full.shape.slice(1))) throw mismatchError(file, "size");
  return { images: [], masks: images.map(selectFirstBand) };
}

/** Opens the overviews of a mask. */
export async function openMaskOverviews(file: TiffSidecar, signal?: AbortSignal): Promise<ExternalImages> {
  return { images: [], masks: (await openPyramid(file, signal)).images.map(selectFirstBand) };
}
