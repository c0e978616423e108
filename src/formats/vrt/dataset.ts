// Describes a VRT in the terms of GDAL's data model. Its metadata has the same elements as an `.aux.xml` file's.
import { toStored } from "../../model/data-type.js";
import type { BlockArray } from "../../model/raster.js";
import type { ReadContext } from "../context.js";
import { parseRpcItems } from "../rpc/rpc-files.js";
import { applySidecars } from "../sidecars/apply-sidecars.js";
import { findSidecars } from "../sidecars/find-sidecars.js";
import { parseCrsText } from "../sidecars/georeference.js";
import { parsePamElement } from "../sidecars/pam.js";
import { findChildren, readChildText, type XmlElement } from "../sidecars/xml.js";
import type { GdalDataset } from "../tiff/dataset.js";
import { describeItems } from "../tiff/details.js";
import { createGdalMetadata } from "../tiff/ifd/gdal-metadata.js";
import { selectFirstBand } from "../tiff/pyramid.js";
import { createMosaicArray, type Mosaic, withSourceReads } from "./mosaic.js";

/** A level whose sides are no longer than this is the last. */
const SMALL_LEVEL_SIDE = 512;

/** Adds the overviews in the `.ovr` file that gdaladdo writes beside a VRT. GDAL reads no other file beside one. */
async function addStoredOverviews(
  context: ReadContext,
  dataset: GdalDataset,
  signal?: AbortSignal,
): Promise<GdalDataset> {
  const [full] = dataset.images;
  if (Math.max(...full.shape.slice(1)) <= SMALL_LEVEL_SIDE) return dataset;
  const found = await findSidecars(context, dataset, [], signal);
  return found?.overviews[0]
    ? applySidecars(dataset, { overviews: found.overviews, notices: [] }, {}, signal)
    : dataset;
}

/** Returns the height and the width of each level below an image, each half the size of the one before. */
function listHalvedSizes({ shape }: BlockArray): number[][] {
  const sizes = [shape.slice(1)];
  for (let last = sizes[0]; Math.max(...last) > SMALL_LEVEL_SIDE; sizes.push(last))
    last = last.map((side) => Math.ceil(side / 2));
  return sizes.slice(1);
}

function parseRpc(root: XmlElement): number[] | undefined {
  const domain = findChildren(root, "Metadata").find((element) => readChildText(element, "domain") === "RPC");
  return (
    domain && parseRpcItems(new Map(findChildren(domain, "MDI").map((item) => [readChildText(item, "key"), item.text])))
  );
}

/** Describes the VRT whose VRTDataset element is `root`. */
export async function describeVrt(
  context: ReadContext,
  root: XmlElement,
  mosaic: Mosaic,
  signal?: AbortSignal,
): Promise<GdalDataset> {
  const { height, width, bands, mask } = mosaic.layout;
  const { transform, controlPoints, ...pam } = parsePamElement(root, "VRTRasterBand", bands.length);
  const crs = transform || !controlPoints ? pam.crs : pam.controlPointCrs;
  const full = createMosaicArray(mosaic, bands, [height, width]);
  const fileCount = new Set(bands.flatMap(({ sources }) => sources.map(({ fileName }) => fileName))).size;
  const own: GdalDataset = {
    images: [full],
    masks: [],
    metadata: createGdalMetadata(pam.items),
    nodata: bands.map(({ dataType, nodata, hidesNodata }) =>
      nodata === undefined || hidesNodata ? undefined : toStored(dataType, nodata),
    ),
    colors: { palette: pam.palette },
    georeference: {
      transform,
      controlPoints,
      rpc: parseRpc(root),
      namesCrs: crs !== undefined,
      readCrs: async () => (crs ? parseCrsText(crs, mosaic.name) : undefined),
    },
    notices: [],
    readClasses: async () => pam.classes,
    readDetails: async (metadata) => ({
      format: "VRT",
      codecs: [],
      attributes: [["Source files", String(fileCount)], ...describeItems(metadata, bands.length)],
    }),
  };
  const dataset = await addStoredOverviews(context, own, signal);
  const computedSizes = dataset.images.length > 1 ? [] : listHalvedSizes(full);
  const computed = computedSizes.map((size) => withSourceReads(mosaic, createMosaicArray(mosaic, bands, size)));
  const images = [...dataset.images, ...computed];
  const masks = mask
    ? images.map(({ shape }) => selectFirstBand(createMosaicArray(mosaic, [mask], shape.slice(1))))
    : [];
  return { ...dataset, images, masks: [...dataset.masks, ...masks] };
}
