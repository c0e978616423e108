import { checkBlockSize } from "../../array/blocks.js";
import { corruptError, RasterLensError } from "../../model/error.js";
import { limitError } from "../../model/limits.js";
import type { BlockArray, RasterSet } from "../../model/raster.js";
import { fileChangedError } from "../../store/file-versions.js";
import { type OpenContext, readDecodedBlock } from "../context.js";
import { applySidecars } from "../sidecars/apply-sidecars.js";
import { findSidecars } from "../sidecars/find-sidecars.js";
import { createBandedRaster } from "../tiff/banded-raster.js";
import type { GdalDataset } from "../tiff/dataset.js";
import { describeItems } from "../tiff/details.js";
import { createGdalMetadata } from "../tiff/ifd/gdal-metadata.js";
import { toRasterSet } from "../tiff/open-tiff.js";
import { readJpegHeader } from "./jpeg-header.js";
import { findJpegMask } from "./jpeg-mask.js";
import { MAX_PICTURE_BYTES, MAX_PICTURE_PIXELS, type PictureHeader } from "./picture.js";
import { readPngHeader } from "./png-header.js";

const WORLD_EXTENSIONS = { PNG: ["pgw"], JPEG: ["jgw", "jpw"] };

/** Returns a picture's pixels as a `band, y, x` array of one block. */
function openPixels(context: OpenContext, { shape, dataType, codec }: PictureHeader): BlockArray {
  const { store, cache } = context;
  const [bands, height, width] = shape;
  if (height * width === 0) throw corruptError(store.name, "it has no pixels");
  if (height * width > MAX_PICTURE_PIXELS)
    throw limitError(`${store.name} has`, MAX_PICTURE_PIXELS, "pixels", "Rewrite it with: gdal_translate -of COG");
  checkBlockSize({ blockShape: shape, dataType });
  const key = cache.newScope();
  const fetch = async (signal: AbortSignal) => {
    const bytes = await store.get("", undefined, signal, MAX_PICTURE_BYTES);
    if (!bytes) throw fileChangedError(store.name, "removed");
    return { bytes, job: { dataType, shape: [height, width, bands], codecs: [codec] } };
  };
  return {
    dataType,
    shape,
    blockShape: shape,
    fill: 0,
    locateBlock: async () => ({ key: "" }),
    async readBlock(_position, signal) {
      const data = await readDecodedBlock(context, { key, what: store.name, fetch }, signal);
      return data && { data, strides: [1, width * bands, bands] };
    },
  };
}

function describePicture(context: OpenContext, header: PictureHeader): GdalDataset {
  const { format, shape, colors, transparent = [], compression } = header;
  // A colour is transparent only where all its bands match, which GDAL says with NODATA_VALUES.
  const items = transparent.length > 1 ? [{ name: "NODATA_VALUES", text: transparent.join(" ") }] : [];
  return {
    images: [openPixels(context, header)],
    masks: [],
    metadata: createGdalMetadata(items),
    nodata: Array.from({ length: shape[0] }, (_, band) => transparent[band]),
    colors,
    georeference: { readCrs: async () => undefined },
    notices: [],
    readClasses: async () => [],
    readDetails: async (metadata) => ({ format, codecs: [compression], attributes: describeItems(metadata, shape[0]) }),
  };
}

/** Opens a PNG or a JPEG by the files beside it. It throws if there is neither a world file nor an `.aux.xml` file. */
export async function openPicture(context: OpenContext, signal?: AbortSignal): Promise<RasterSet> {
  const isPng = context.head?.[0] === 0x89;
  const header = await (isPng ? readPngHeader : readJpegHeader)(context, signal);
  const picture = describePicture(context, header);
  const [sidecars, mask] = await Promise.all([
    findSidecars(context, picture, WORLD_EXTENSIONS[header.format], signal),
    isPng ? undefined : findJpegMask(context, header.shape, signal),
  ]);
  if (!sidecars?.auxXml && !sidecars?.worldFile) {
    const fault = `${context.store.name} is a ${header.format} picture with no world file or .aux.xml file beside it,`;
    const advice = sidecars?.notices[0] ?? "Give those files along with it.";
    throw new RasterLensError("not-raster", `${fault} so it is not a raster that can be placed. ${advice}`);
  }
  const masked = { ...picture, masks: mask ? [mask] : [] };
  const dataset = await applySidecars(masked, sidecars, { prefersWorldFile: isPng }, signal);
  return toRasterSet(context, await createBandedRaster(context, dataset));
}
