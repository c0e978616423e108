import type { ReadContext } from "../context.js";
import { findSidecars, isRemoteFile } from "../sidecars/find-sidecars.js";
import type { GdalDataset } from "./dataset.js";
import { createGdalMetadata } from "./ifd/gdal-metadata.js";
import type { Ifd } from "./ifd/ifd.js";
import type { TiffFile } from "./ifd/tiff-file.js";
import { isComplexImage } from "./image/block-encoding.js";
import { readEmbeddedClasses } from "./metadata/classes.js";
import { readTiffColors } from "./metadata/colors.js";
import { parseTiffNodata } from "./metadata/encoding.js";
import { readTiffGeoreference } from "./metadata/georeference.js";
import { parseHeightScaling } from "./metadata/heights.js";
import { isPlaced } from "./metadata/placement.js";
import { isLaidOutAsCog, readPyramid, type TiffPyramid } from "./pyramid.js";

async function describeTiff(file: TiffFile, pyramid: TiffPyramid, signal?: AbortSignal): Promise<GdalDataset> {
  const { images, masks, ifds, notices } = pyramid;
  const [[ifd], [{ shape, dataType }]] = [ifds, images];
  return {
    images,
    masks,
    metadata: createGdalMetadata([...ifd.metadata.listItems(), ...parseHeightScaling(ifd, notices)]),
    nodata: new Array(shape[0]).fill(parseTiffNodata(ifd, dataType)),
    colors: await readTiffColors(ifd, signal),
    georeference: await readTiffGeoreference(file.name, ifd),
    notices,
    readDotsPerInch: ifd.readDotsPerInch,
    readClasses: () => readEmbeddedClasses(ifd.metadata),
    readDetails: async (metadata, laterSignal) =>
      (await import("./details.js")).readTiffDetails(file, ifds, images, metadata, laterSignal),
  };
}

/**
 * A TIFF has no tag for the names of a palette's classes, so even a COG keeps those in an `.aux.xml` file. That is
 * fetched only when the names are asked for.
 */
function withPaletteNames({ store }: ReadContext, dataset: GdalDataset): GdalDataset {
  if (!dataset.colors.palette) return dataset;
  return {
    ...dataset,
    async readClasses(signal) {
      const embedded = await dataset.readClasses(signal);
      return embedded.length > 0 ? embedded : (await import("../sidecars/pam-classes.js")).fetchClasses(store, signal);
    },
  };
}

/** Reads the first image of a TIFF, with the files beside it unless it is a georeferenced COG on a remote host. */
async function readWithSidecars(
  context: ReadContext,
  file: TiffFile,
  firstIfd: Ifd,
  signal?: AbortSignal,
): Promise<GdalDataset> {
  const pyramid = await readPyramid(context, file, firstIfd, signal);
  const dataset = await describeTiff(file, pyramid, signal);
  const isGeoreferenced = isPlaced(dataset.georeference) ? dataset.georeference.namesCrs : dataset.georeference.rpc;
  if (isGeoreferenced && isRemoteFile(context.store) && (await isLaidOutAsCog(file, pyramid, signal)))
    return withPaletteNames(context, dataset);
  const sidecars = await findSidecars(context, dataset, ["tfw"], signal);
  return sidecars
    ? (await import("../sidecars/apply-sidecars.js")).applySidecars(dataset, sidecars, {}, signal)
    : dataset;
}

/** Reads the first image of a TIFF, as the files beside it amend it. */
export async function readTiffDataset(
  context: ReadContext,
  file: TiffFile,
  firstIfd: Ifd,
  signal?: AbortSignal,
): Promise<GdalDataset> {
  const dataset = await readWithSidecars(context, file, firstIfd, signal);
  return isComplexImage(firstIfd)
    ? (await import("./metadata/complex-bands.js")).describeComplexBands(dataset)
    : dataset;
}
