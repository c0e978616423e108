import { corruptError } from "../../model/error.js";
import { noSuchVariableError, type Raster, type RasterSet } from "../../model/raster.js";
import type { OpenContext } from "../context.js";
import { createBandedRaster } from "./banded-raster.js";
import { readIfd } from "./ifd/ifd.js";
import { TiffFile } from "./ifd/tiff-file.js";
import { isMultidim, openMultidimRaster } from "./multidim-raster.js";
import { readTiffDataset } from "./tiff-dataset.js";

/** Returns the contents of a file that holds one variable. */
export function toRasterSet({ store }: OpenContext, raster: Raster): RasterSet {
  return {
    names: [raster.name],
    fileSize: store.size,
    async openRaster(name = raster.name) {
      if (name !== raster.name) throw noSuchVariableError(name, [raster.name]);
      return raster;
    },
  };
}

/** Opens a TIFF, a GeoTIFF or a COG, which holds one variable. Its first IFD says whether it is multidimensional. */
export async function openTiff(context: OpenContext, signal?: AbortSignal): Promise<RasterSet> {
  const file = await TiffFile.open(context.store.name, context.file, signal);
  const offset = await file.findIfdOffset(0, signal);
  if (!offset) throw corruptError(file.name, "it holds no image");
  const firstIfd = await readIfd(file, offset, signal);
  const raster = isMultidim(firstIfd)
    ? await openMultidimRaster(context, file, firstIfd)
    : await createBandedRaster(context, await readTiffDataset(context, file, firstIfd, signal));
  return toRasterSet(context, raster);
}
