import { type FormatDetails, quoteForShell } from "../../model/details.js";
import type { BlockArray } from "../../model/raster.js";
import type { GdalMetadata } from "./ifd/gdal-metadata.js";
import type { Ifd } from "./ifd/ifd.js";
import type { TiffFile } from "./ifd/tiff-file.js";
import { getCompressionName, hasPredictor } from "./image/compressions.js";

/** An image whose sides are no longer than this needs neither tiles nor overviews, as in GDAL's COG validator. */
const SMALL_IMAGE_PIXELS = 512;
const MAX_BANDS_DESCRIBED = 16;

const labelsByTag = {
  DocumentName: "Document",
  ImageDescription: "Description",
  Make: "Maker",
  Model: "Instrument",
  Software: "Software",
  DateTime: "Created",
  Artist: "Author",
  HostComputer: "Computer",
  Copyright: "Copyright",
  GDAL_NODATA: "No data",
};

/**
 * Returns the offset of an image's first stored block. It looks at several, because a sparse file may lack the first.
 */
async function findFirstBlockOffset(ifd: Ifd, signal?: AbortSignal): Promise<number> {
  const offsetArray = ifd.getArray("TileOffsets") ?? ifd.getArray("StripOffsets");
  const offsets = offsetArray ? await offsetArray.read(0, Math.min(offsetArray.length, 256), signal) : [];
  return Math.min(...offsets.filter((offset) => offset > 0));
}

/** Lists the ways in which a file falls short of a Cloud Optimized GeoTIFF (OGC 21-026), in words for the user. */
async function findLayoutFaults(
  file: TiffFile,
  ifds: readonly Ifd[],
  levels: readonly BlockArray[],
  signal?: AbortSignal,
): Promise<string[]> {
  const [firstIfd] = ifds;
  const getLongerSide = ({ shape }: BlockArray): number => Math.max(...shape.slice(-2));
  const isLarge = getLongerSide(levels[0]) > SMALL_IMAGE_PIXELS;
  const coarsest = levels[levels.length - 1];
  const [firstBlockOffsets, lastIfdOffset] = await Promise.all([
    Promise.all(ifds.map((ifd) => findFirstBlockOffset(ifd, signal))),
    file.findIfdOffset(ifds.length - 1, signal),
  ]);
  const faults: [boolean, string][] = [
    [
      isLarge && firstIfd.getNumbers("TileWidth").length === 0,
      "It is in strips, not tiles, so a small area costs whole rows.",
    ],
    [
      isLarge && levels.length === 1 && getLongerSide(coarsest) > Math.max(...coarsest.blockShape.slice(-2)),
      "It has no overviews, so seeing all of it costs the whole file.",
    ],
    [
      levels.length > 1 && getLongerSide(coarsest) > 4 * Math.max(SMALL_IMAGE_PIXELS, ...coarsest.blockShape.slice(-2)),
      "Its overviews stop while they are still large.",
    ],
    [
      (lastIfdOffset ?? 0) > Math.min(...firstBlockOffsets),
      "Its headers are not all at its start, so opening it takes more requests.",
    ],
    [isLarge && (firstIfd.getNumbers("Compression")[0] ?? 1) === 1, "It is not compressed."],
  ];
  return faults.filter(([applies]) => applies).map(([, fault]) => fault);
}

/** Returns the items of GDAL's metadata as attributes to show. */
export function describeItems(metadata: GdalMetadata, bandCount: number): FormatDetails["attributes"] {
  return metadata
    .listItems()
    .filter(({ band = 0 }) => band < MAX_BANDS_DESCRIBED)
    .map(({ name, band, text }) => [band === undefined || bandCount === 1 ? name : `Band ${band + 1}: ${name}`, text]);
}

/**
 * Describes a TIFF for the user: its codecs, its metadata, and what makes it slow to read over a network. `ifds` are
 * those of the image, its overviews and its masks.
 */
export async function readTiffDetails(
  file: TiffFile,
  ifds: readonly Ifd[],
  levels: readonly BlockArray[],
  metadata: GdalMetadata,
  signal?: AbortSignal,
): Promise<FormatDetails> {
  const [firstIfd] = ifds;
  const [[compression = 1], [predictor = 1]] = [firstIfd.getNumbers("Compression"), firstIfd.getNumbers("Predictor")];
  const tags = await Promise.all(
    Object.entries(labelsByTag).map(async ([tag, name]) => [name, await firstIfd.readText(tag)] as const),
  );
  const source = quoteForShell(/^https?:/.test(file.name) ? `/vsicurl/${file.name}` : file.name);
  const fix = `gdal_translate -of COG -co COMPRESS=DEFLATE -co OVERVIEWS=IGNORE_EXISTING ${source} optimised.tif`;
  return {
    format: file.isBigTiff ? "BigTIFF" : "TIFF",
    codecs: [
      ...(predictor > 1 && hasPredictor(compression) ? [`predictor ${predictor}`] : []),
      getCompressionName(compression),
    ],
    attributes: [...tags.filter(([, text]) => text), ...describeItems(metadata, levels[0].shape[0])],
    findings: (await findLayoutFaults(file, ifds, levels, signal)).map((fault) => ({ fault, fix })),
  };
}
