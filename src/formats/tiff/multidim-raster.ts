// A multidimensional COG (OGC 21-032) has one IFD for each 2-D slice, in C order of the leading dimensions. The
// GDAL_METADATA items `DIMENSION_{axis}_*` of the first IFD describe the whole array.
import { computeOffset, computeStrides, product } from "../../array/shape.js";
import { parseFlagClasses } from "../../model/classes.js";
import {
  createIndexLabels,
  type Dimension,
  guessRoleFromName,
  type Label,
  parsePositive,
  type Role,
} from "../../model/dimension.js";
import { corruptError } from "../../model/error.js";
import { type BlockArray, DEFAULT_VARIABLE_NAME, type Raster } from "../../model/raster.js";
import { asNumber, asText } from "../../model/text/json.js";
import { normalizeDates } from "../../model/time/cf-time.js";
import type { ReadContext } from "../context.js";
import { Georeferencer } from "../georeferencer.js";
import type { GdalMetadata } from "./ifd/gdal-metadata.js";
import { type Ifd, readIfd } from "./ifd/ifd.js";
import type { TiffFile } from "./ifd/tiff-file.js";
import { openTiffImage } from "./image/image.js";
import { createGdalEncoding, parseTiffNodata } from "./metadata/encoding.js";
import { readTiffGeoreference } from "./metadata/georeference.js";
import { placeImage } from "./metadata/placement.js";

/** An estimate of the memory that a parsed IFD takes in the cache. */
const IFD_CACHE_BYTES = 8 * 1024;
/** After the first slice, IFDs are prefetched in batches of this many, so that most reads request only their tiles. */
const IFDS_PER_PREFETCH = 512;

const rolesByType = new Map<unknown, Role>([
  ["TEMPORAL", "time"],
  ["VERTICAL", "vertical"],
]);

/** Returns whether a file's first IFD marks it as a multidimensional COG. */
export function isMultidim({ metadata }: Ifd): boolean {
  return metadata.getItem("DIMENSION_0_SIZE") !== undefined && metadata.getItem("DIMENSION_1_NAME") !== undefined;
}

function parseDimensions(
  file: TiffFile,
  metadata: GdalMetadata,
  [bands, height, width]: readonly number[],
): Dimension[] {
  let rank = 0;
  while (metadata.getItem(`DIMENSION_${rank}_NAME`) !== undefined) rank++;
  const dims = createIndexLabels(rank).map((axis): Dimension => {
    const getItem = (name: string): string | undefined => metadata.getItem(`DIMENSION_${axis}_${name}`);
    const name = getItem("NAME") ?? "";
    const role = rolesByType.get(getItem("TYPE")) ?? guessRoleFromName(name) ?? "other";
    // The last two dimensions are y and x whatever their names, so no other dimension may have those roles.
    const leadingRole = role === "x" || role === "y" ? "other" : role;
    return {
      name,
      size: Number(getItem("SIZE")),
      role: (["x", "y"] as const)[rank - 1 - axis] ?? leadingRole,
      ...parsePositive(getItem("DIRECTION")),
    };
  });
  const hasSizes = dims.every(({ size }) => Number.isInteger(size) && size > 0);
  if (!hasSizes || bands !== 1 || dims.at(-1)?.size !== width || dims.at(-2)?.size !== height) {
    throw corruptError(file.name, "its DIMENSION items do not describe its images");
  }
  return dims;
}

function parseLabels(metadata: GdalMetadata, axis: number, size: number): Label[] {
  const texts = metadata.getItem(`DIMENSION_${axis}_VALUES`)?.split(",");
  if (texts?.length !== size) return createIndexLabels(size);
  const numbers = texts.map(asNumber);
  const isText = metadata.getItem(`DIMENSION_${axis}_DATATYPE`) === "String";
  return !isText && numbers.every((number) => number !== undefined) ? numbers : (normalizeDates(texts) ?? texts);
}

/** Opens a multidimensional COG from its first IFD. The IFD of any other slice is read when that slice is needed. */
export async function openMultidimRaster(context: ReadContext, file: TiffFile, firstIfd: Ifd): Promise<Raster> {
  const { metadata } = firstIfd;
  const scope = context.cache.newScope();
  const firstImage = openTiffImage(context, file, firstIfd, `${scope}0:`);
  const dims = parseDimensions(file, metadata, firstImage.shape);
  const leadingShape = dims.slice(0, -2).map(({ size }) => size);
  const describeLayout = ({ dataType, shape, blockShape }: BlockArray): string => String([dataType, shape, blockShape]);

  async function loadSlice(index: readonly number[], sliceNumber: number, signal: AbortSignal): Promise<BlockArray> {
    const lastInBatch = Math.min(
      product(leadingShape) - 1,
      IFDS_PER_PREFETCH * Math.ceil(sliceNumber / IFDS_PER_PREFETCH),
    );
    if (sliceNumber > 0) await file.prefetchIfds(sliceNumber, lastInBatch, signal);
    const offset = await file.findIfdOffset(sliceNumber, signal);
    if (!offset) throw corruptError(file.name, `it has no image for slice ${sliceNumber}`);
    const ifd = await readIfd(file, offset, signal);
    const image = openTiffImage(context, file, ifd, `${scope}${sliceNumber}:`);
    // Each IFD states its own index. It is checked, so that a file in another order gives an error and not a wrong
    // slice.
    const hasExpectedIndex = index.every(
      (expected, axis) => Number(ifd.metadata.getItem(`DIMENSION_${axis}_IDX`) ?? expected) === expected,
    );
    if (hasExpectedIndex && describeLayout(image) === describeLayout(firstImage)) return image;
    throw corruptError(file.name, `image ${sliceNumber} is not the slice that belongs there`);
  }

  function openSlice(position: readonly number[], signal?: AbortSignal): Promise<BlockArray> {
    const index = position.slice(0, -2);
    const sliceNumber = computeOffset(index, computeStrides(leadingShape));
    return context.cache.get(
      `${scope}${sliceNumber}`,
      async (loadSignal) => ({ value: await loadSlice(index, sliceNumber, loadSignal), bytes: IFD_CACHE_BYTES }),
      signal,
    );
  }

  const values: BlockArray = {
    dataType: firstImage.dataType,
    shape: dims.map(({ size }) => size),
    blockShape: [...leadingShape.map(() => 1), ...firstImage.blockShape.slice(1)],
    fill: firstImage.fill,
    locateBlock: async (position, signal) =>
      (await (await openSlice(position, signal)).locateBlock?.([0, ...position.slice(-2)], signal)) ?? null,
    async readBlock(position, signal) {
      const image = await openSlice(position, signal);
      const block = await image.readBlock([0, ...position.slice(-2)], signal);
      return block && { data: block.data, strides: [...leadingShape.map(() => 0), ...block.strides.slice(1)] };
    },
  };

  const georeferencer = new Georeferencer(context);
  const createGrid = await placeImage(await readTiffGeoreference(file.name, firstIfd), firstImage, georeferencer);
  const getItem = (name: string): string | undefined => metadata.getItem(name, 0) ?? metadata.getItem(name);
  const encoding = createGdalEncoding(firstImage.dataType, parseTiffNodata(firstIfd, firstImage.dataType), getItem);
  return {
    name: asText(metadata.getItem("VARIABLE_NAME")) ?? DEFAULT_VARIABLE_NAME,
    longName: asText(getItem("long_name")),
    units: asText(getItem("UNITTYPE")),
    dims,
    levels: [{ values, grid: createGrid?.(firstImage.shape[2], firstImage.shape[1]) }],
    colors: {},
    ...georeferencer.getOutcome(),
    encodingAt: () => encoding,
    labels: async (axis) => parseLabels(metadata, axis, dims[axis].size),
    labelUnits: (axis) => asText(metadata.getItem(`DIMENSION_${axis}_UNITS`)),
    calendar: (axis) => asText(metadata.getItem(`DIMENSION_${axis}_CALENDAR`)),
    classes: async () => parseFlagClasses(getItem),
    async details(signal) {
      const { readTiffDetails } = await import("./details.js");
      const details = await readTiffDetails(file, [firstIfd], [firstImage], metadata, signal);
      // The suggested fix is dropped, because gdal_translate would keep only the first slice.
      return {
        ...details,
        format: "Multidimensional COG",
        findings: details.findings?.map(({ fault }) => ({ fault })),
      };
    },
  };
}
