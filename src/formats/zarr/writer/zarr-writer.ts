import { splitByBlocks } from "../../../array/blockwise/windows.js";
import { formatWkt } from "../../../crs/write/wkt.js";
import { RasterLensError } from "../../../model/error.js";
import { joinKey } from "../../../store/store.js";
import type { CoordinateToWrite } from "../../writing/cf/coordinates.js";
import type { FormatWriter, WriteContext, WriteTask } from "../../writing/format-writer.js";
import { explainMissingTransform } from "../../writing/georeference.js";
import type { ExportOptions } from "../../writing/options.js";
import { DEFAULT_CHUNK_SIZE } from "../../writing/output-blocks.js";
import { planPyramid, writeLevels } from "../../writing/pyramid/write-levels.js";
import type { Subset } from "../../writing/subset.js";
import type { ZarrNode } from "../metadata/nodes.js";
import { createChunkEncoder } from "./chunk-encoder.js";
import { listStoreDocuments, type OutputZarrVersion } from "./documents.js";
import { encodeZarrJson } from "./json.js";
import { createMultiscalesAttributes, planLevelGroup } from "./level-groups.js";
import { createArrayNode, createGroupNode, createTextArray } from "./nodes.js";

/** The chunk of a time coordinate has room for this many dates, so that it stays one chunk when dates are appended. */
const MIN_TIME_CHUNK = 1024;

/**
 * Returns the writer of one version of Zarr. It writes a consolidated group that holds the variable and its
 * coordinates. With a pyramid, it writes one such group for each level.
 */
export function createZarrWriter(version: OutputZarrVersion): FormatWriter {
  return { plan: (subset, options) => planZarr(version, subset, options) };
}

/** Throws for a grid that cannot be written, and adds a notice for anything else that Zarr will not keep. */
function checkSubset({ name, georeference, colors, notices }: Subset, options: ExportOptions): void {
  const { controlPoints, lonLats, transform, axes } = georeference;
  if (controlPoints || (lonLats && options.pyramid)) {
    const advice = lonLats ? "It can be exported with no pyramid." : "Export it as a COG, which keeps them.";
    throw new RasterLensError("unsupported", `"${name}" ${explainMissingTransform(georeference)}. ${advice}`);
  }
  if (colors.palette || colors.rgbBands || colors.alphaBand)
    notices.push("Zarr has no palettes or colour bands, so only the values are kept.");
  if (transform && !axes)
    notices.push(
      "The grid is rotated, so it has a transform but no x and y coordinates. Not every reader places that.",
    );
}

async function planZarr(version: OutputZarrVersion, subset: Subset, options: ExportOptions): Promise<WriteTask> {
  checkSubset(subset, options);
  const { cube, nodata } = subset;
  const { crs } = subset.georeference;
  const { pyramid: hasPyramid, chunks, shards, codec } = options;
  const wkt = crs && (await formatWkt(crs));

  // The chunks and shards are chosen for the full-resolution array, and every level then has the same ones.
  const encoding = { dataType: cube.dataType, nodata, codec };
  const { chunkShape, blockShape } = createChunkEncoder(
    createArrayNode(version, "", { ...encoding, dims: subset.dims, chunks, shards, attributes: {} }),
  );
  const chunking = { chunks: chunkShape, shards: shards === undefined ? undefined : blockShape };
  const smallestLevel = chunkShape.slice(-2).map((size) => Math.min(size, DEFAULT_CHUNK_SIZE));
  const pyramid = planPyramid(subset, options, blockShape, hasPyramid ? smallestLevel : undefined);

  const levels = pyramid.levelShapes.map((shape) => planLevelGroup(subset, shape, wkt));
  const groupPaths = levels.map((_, level) => (hasPyramid ? String(level) : ""));
  const arrays = levels.map(({ name, dims, attributes }, level) =>
    createArrayNode(version, joinKey(groupPaths[level], name), { ...encoding, ...chunking, dims, attributes }),
  );
  const root = createGroupNode(version, "", {
    Conventions: "CF-1.8",
    ...(hasPyramid && createMultiscalesAttributes(levels, pyramid, crs, wkt)),
  });

  return async (context) => {
    const encoders = arrays.map(createChunkEncoder);
    await writeLevels(cube, pyramid, context, async (level, batch, window) => {
      const encoder = encoders[level];
      // An absent chunk reads as the fill value, but skipping one is safe only if no older chunk can have its key.
      if (context.startsEmpty && encoder.isAllFill(batch, window)) return undefined;
      const block = await encoder.encode(batch, window);
      return () => context.set(encoder.getKey(window), block);
    });
    const members: ZarrNode[] = [];
    for (const [level, { coordinates }] of levels.entries()) {
      if (hasPyramid) members.push(createGroupNode(version, groupPaths[level], {}));
      members.push(arrays[level]);
      for (const coordinate of coordinates)
        members.push(await writeCoordinate(version, groupPaths[level], coordinate, options, context));
    }
    for (const [key, content] of listStoreDocuments(root, members)) await context.set(key, encodeZarrJson(content));
  };
}

/** Writes a coordinate as one chunk, which a reader gets with one request, and returns its metadata. */
async function writeCoordinate(
  version: OutputZarrVersion,
  groupPath: string,
  coordinate: CoordinateToWrite,
  options: ExportOptions,
  context: WriteContext,
): Promise<ZarrNode> {
  const { name, dims, attributes } = coordinate;
  const path = joinKey(groupPath, name);
  if ("texts" in coordinate) {
    const { node, key, bytes } = createTextArray(version, path, dims[0], coordinate.texts, attributes);
    await context.set(key, bytes);
    return node;
  }
  const chunks = dims.map(({ size, role }) => (role === "time" ? Math.max(size, MIN_TIME_CHUNK) : size));
  const codec = dims.length === 0 || options.codec === "none" ? "none" : "deflate";
  const node = createArrayNode(version, path, { ...coordinate, chunks, codec });
  const encoder = createChunkEncoder(node);
  const batch = { window: { start: dims.map(() => 0), shape: dims.map(({ size }) => size) }, data: coordinate.values };
  for (const { window } of splitByBlocks(batch.window, encoder.blockShape))
    await context.set(encoder.getKey(window), await encoder.encode(batch, window));
  return node;
}
