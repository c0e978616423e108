import { CutShortError, type MainHeader, parseMainHeader } from "../../codec/image/jpeg2000/codestream.js";
import { readComponentStyle } from "../../codec/image/jpeg2000/coding-style.js";
import type { RasterSet } from "../../model/raster.js";
import type { OpenContext } from "../context.js";
import { applySidecars } from "../sidecars/apply-sidecars.js";
import { findSidecars } from "../sidecars/find-sidecars.js";
import { createBandedRaster } from "../tiff/banded-raster.js";
import type { GdalDataset } from "../tiff/dataset.js";
import { describeItems } from "../tiff/details.js";
import { createGdalMetadata } from "../tiff/ifd/gdal-metadata.js";
import { isPlaced } from "../tiff/metadata/placement.js";
import { toRasterSet } from "../tiff/open-tiff.js";
import { type BoxRun, listInnerBoxes, readBoxes } from "./boxes.js";
import { holdsYCbCr, parseJp2Colors } from "./colors.js";
import { readJp2Georeference } from "./georeference.js";
import { openLevels } from "./levels.js";
import { MAX_HEADER_BYTES } from "./limits.js";

/** A main header is seldom longer than this, unless it lists thousands of tiles. */
const USUAL_HEADER_BYTES = 2048;

async function readMainHeader({ file }: OpenContext, offset: number, signal?: AbortSignal): Promise<MainHeader> {
  for (let length = USUAL_HEADER_BYTES; ; length *= 8) {
    const bytes = (await file.read({ offset, length }, signal)) ?? new Uint8Array(0);
    try {
      return parseMainHeader(bytes);
    } catch (error) {
      if (!(error instanceof CutShortError) || bytes.length < length || length >= MAX_HEADER_BYTES) throw error;
    }
  }
}

async function describeJpeg2000(context: OpenContext, signal?: AbortSignal): Promise<GdalDataset> {
  const isBareCodestream = context.head?.[0] === 0xff;
  const { boxes, codestream }: BoxRun = isBareCodestream
    ? { boxes: [], codestream: { start: 0, end: undefined } }
    : await readBoxes(context, 0, signal);
  if (!codestream) throw new Error("it holds no codestream");
  const main = await readMainHeader(context, codestream.start, signal);
  const { components } = main;
  const header = listInnerBoxes(boxes.find(({ type }) => type === "jp2h"));
  const notices: string[] = [];
  let georeference = await readJp2Georeference(context, boxes, notices);
  // A writer may put the georeferencing after the image, where it takes another request to look.
  if (!isPlaced(georeference) && codestream.end !== undefined) {
    const later = await readJp2Georeference(context, (await readBoxes(context, codestream.end, signal)).boxes, notices);
    if (isPlaced(later)) georeference = later;
  }
  const { isReversible } = readComponentStyle({ headers: [main.segments] }, 0);
  const isSlowToIndex = main.tileCount > 1 && main.tileLengths.length === 0;
  return {
    images: openLevels(context, main, codestream.start, holdsYCbCr(header, components)),
    masks: [],
    metadata: createGdalMetadata([]),
    nodata: components.map(() => undefined),
    colors: parseJp2Colors(header, components),
    georeference,
    notices,
    readClasses: async () => [],
    readDetails: async (metadata) => ({
      format: "JPEG 2000",
      codecs: [isReversible ? "reversible 5-3 wavelet" : "irreversible 9-7 wavelet"],
      attributes: [["Bits per sample", String(components[0].bitDepth)], ...describeItems(metadata, components.length)],
      findings: isSlowToIndex
        ? [{ fault: "It has no TLM markers, so finding its tiles takes a request for each." }]
        : undefined,
    }),
  };
}

/** Opens a JP2 file or a bare codestream, with the files beside it. Its wavelet's resolutions are its levels. */
export async function openJpeg2000(context: OpenContext, signal?: AbortSignal): Promise<RasterSet> {
  const own = await describeJpeg2000(context, signal);
  const sidecars = await findSidecars(context, own, ["j2w"], signal);
  const dataset = sidecars ? await applySidecars(own, sidecars, {}, signal) : own;
  return toRasterSet(context, await createBandedRaster(context, dataset));
}
