// geotiff parses the tags of an IFD, and nothing else: tiff-file.ts finds the IFDs, and src/codec decodes the blocks.
// This file relies on the following internals of geotiff, which is why package.json pins its exact version. The only
// other file that imports geotiff is codec/image/jpeg.ts.
//
// - The `GeoTIFF` constructor and `requestIFD`, with a source that has only `fetch`. They parse the one IFD at a given
//   offset. The public `getImage(n)` parses all the IFDs before it, of which a multidimensional COG has thousands.
// - `deferredArrays`, with its `arrayOffset`, `itemSize` and `length`, and `actualizedFields`. They say where a long
//   tag's values are. geotiff 3.0.5 loads those values as little-endian whatever the file's byte order, so they are
//   read here.
import { GeoTIFF, type ImageFileDirectory } from "geotiff";
import type { GeoKeys } from "../../../crs/parse/geo-keys.js";
import { corruptError, reportAsCorrupt } from "../../../model/error.js";
import type { Point } from "../../../model/grid.js";
import { type GdalMetadata, parseGdalMetadata } from "./gdal-metadata.js";
import type { TiffFile } from "./tiff-file.js";

/** The integers of a tag that may be too long to read whole, such as TileOffsets. */
interface TagArray {
  readonly length: number;
  /** Reads `count` values from the index `start`. It throws if the tag has too few. */
  read(start: number, count: number, signal?: AbortSignal): Promise<number[]>;
}

/** An image file directory, which holds the tags of one image (TIFF 6.0, section 2). Tags have geotiff's names. */
export interface Ifd {
  /** Returns the values of a tag that was read with the IFD. The list is empty if the tag is absent. */
  getNumbers(tag: EagerTag): number[];
  /** Returns a tag that may be long and is read in parts, or undefined if it is absent. */
  getArray(tag: DeferredTag): TagArray | undefined;
  /** Reads an ASCII tag. The text is empty if the tag is absent. */
  readText(tag: string): Promise<string>;
  /** Reads the pixels to an inch, across and down. They are undefined if the tags give none, or use another unit. */
  readDotsPerInch(): Promise<Point | undefined>;
  /** Reads the RPCCoefficient tag. The list is empty if the tag is absent. */
  readRpcCoefficients(): Promise<number[]>;
  /** Parses the GeoKeyDirectory tag. There are no keys if it is absent. */
  parseGeoKeys(): GeoKeys;
  /** The text of the GDAL_NODATA tag. */
  readonly nodataText: string | undefined;
  /** The items of the GDAL_METADATA tag. */
  readonly metadata: GdalMetadata;
}

type EagerTag =
  | "NewSubfileType"
  | "ImageWidth"
  | "ImageLength"
  | "BitsPerSample"
  | "Compression"
  | "PhotometricInterpretation"
  | "FillOrder"
  | "SamplesPerPixel"
  | "RowsPerStrip"
  | "PlanarConfiguration"
  | "T4Options"
  | "T6Options"
  | "Predictor"
  | "TileWidth"
  | "TileLength"
  | "ExtraSamples"
  | "SampleFormat"
  | "JPEGTables"
  | "LercParameters"
  | "GeoKeyDirectory"
  | "ModelPixelScale"
  | "ModelTiepoint"
  | "ModelTransformation";

const deferredTagNumbers = {
  StripOffsets: 273,
  StripByteCounts: 279,
  ColorMap: 320,
  TileOffsets: 324,
  TileByteCounts: 325,
};
type DeferredTag = keyof typeof deferredTagNumbers;

const RPC_COEFFICIENT_TAG = 50844;
/** A value of the ResolutionUnit tag. */
const INCH = 2;

type GeoTiffSource = ConstructorParameters<typeof GeoTIFF>[0];

/** Reads the IFD at a byte offset. */
export function readIfd(file: TiffFile, offset: number, signal?: AbortSignal): Promise<Ifd> {
  // geotiff asks for more bytes than it needs, so a slice that runs past the end of the file is not an error.
  const source = {
    fetch: (slices: { offset: number; length: number }[]): Promise<ArrayBuffer[]> =>
      Promise.all(slices.map(async (slice) => (await file.read(slice.offset, slice.length, signal, 1)).slice().buffer)),
  };
  return reportAsCorrupt(file.name, async () => {
    const tiff = new GeoTIFF(source as GeoTiffSource, file.isLittleEndian, file.isBigTiff, offset);
    const tags = await tiff.requestIFD(0);
    const metadata = parseGdalMetadata(String((await tags.loadValue("GDAL_METADATA")) ?? ""));
    return {
      getNumbers: (tag) => toNumbers(tags.getValue(tag as "ModelTiepoint")),
      getArray: (tag) => openTagArray(file, tags, tag),
      readText: async (tag) =>
        String((await tags.loadValue(tag as "Software")) ?? "")
          .replaceAll("\0", "")
          .trim(),
      async readDotsPerInch() {
        const names = ["ResolutionUnit", "XResolution", "YResolution"] as const;
        const [[unit], x, y] = await Promise.all(names.map(async (name) => toNumbers(await tags.loadValue(name))));
        return unit === INCH && x[0] > 0 && y[0] > 0 ? [x[0] / x[1], y[0] / y[1]] : undefined;
      },
      async readRpcCoefficients() {
        const { arrayOffset = 0, length = 0 } = tags.deferredArrays.get(RPC_COEFFICIENT_TAG) ?? {};
        if (length === 0) return toNumbers(tags.actualizedFields.get(RPC_COEFFICIENT_TAG));
        const view = new DataView((await file.read(arrayOffset, 8 * length, signal)).slice().buffer);
        return Array.from({ length }, (_, index) => view.getFloat64(8 * index, file.isLittleEndian));
      },
      parseGeoKeys: () => tags.parseGeoKeyDirectory() ?? {},
      nodataText: tags.getValue("GDAL_NODATA")?.replaceAll("\0", ""),
      metadata,
    };
  });
}

function toNumbers(value: unknown): number[] {
  if (value === undefined) return [];
  return typeof value === "object" ? Array.from(value as ArrayLike<number>, Number) : [Number(value)];
}

function openTagArray(file: TiffFile, tags: ImageFileDirectory, tag: DeferredTag): TagArray | undefined {
  if (!tags.hasTag(tag)) return undefined;
  const deferred = tags.deferredArrays.get(deferredTagNumbers[tag]);
  const inline = deferred ? [] : toNumbers(tags.actualizedFields.get(deferredTagNumbers[tag]));
  const { length } = deferred ?? inline;
  const read = async (start: number, count: number, signal?: AbortSignal): Promise<number[]> => {
    if (start + count > length) throw corruptError(file.name, `its ${tag} tag is too short`);
    if (!deferred) return inline.slice(start, start + count);
    const { arrayOffset, itemSize } = deferred;
    const bytes = await file.read(arrayOffset + start * itemSize, count * itemSize, signal);
    return Array.from({ length: count }, (_, index) => file.readUint(bytes, index * itemSize, itemSize));
  };
  return { length, read };
}
