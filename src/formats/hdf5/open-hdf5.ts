import type { RasterSet } from "../../model/raster.js";
import { joinKey } from "../../store/store.js";
import type { ContainerNode } from "../cf/container.js";
import { openContainer } from "../cf/open-container.js";
import type { OpenContext } from "../context.js";
import { assignDimensions, type DatasetNode } from "./dimensions.js";
import { Hdf5File, MetadataReader } from "./file/hdf5-file.js";
import { readSuperblock } from "./file/superblock.js";
import { listHdf5File } from "./objects/hierarchy.js";
import { createHdf5Array, omitHiddenAttributes } from "./variable.js";

/** Attributes that only the netCDF library and its imitators write. */
const NETCDF_ATTRIBUTES = ["_NCProperties", "_nc3_strict", "_Netcdf4Dimid"];

/** A file of up to this size has come whole with the first request. */
const SMALL_FILE_BYTES = 32 * 1024;

/**
 * Starts to read the index as far as an array's first chunk, which is the one that a map shows first. That overlaps with
 * reading the coordinates, and saves a round trip. Any failure is left for a later read to report.
 */
function prefetchChunkIndex(node: ContainerNode | undefined, signal?: AbortSignal): void {
  if (!node?.isArray) return;
  const first = node.shape.map(() => 0);
  const locate = async (): Promise<unknown> => node.openValues().locateBlock?.(first, signal);
  locate().catch(() => undefined);
}

/** Opens a NetCDF-4 or HDF5 file, reading all its groups and attributes. It returns undefined if it is neither. */
export async function openHdf5(context: OpenContext, signal?: AbortSignal): Promise<RasterSet | undefined> {
  const superblock = await readSuperblock(context, signal);
  if (!superblock) return undefined;
  const file = new Hdf5File(context, superblock);
  if (superblock.baseOffset + superblock.endAddress <= SMALL_FILE_BYTES) await file.checkEnd(signal);
  const listing = await listHdf5File(new MetadataReader(file, signal));
  const isNetcdf = listing.nodes.some(({ attributes }) => NETCDF_ATTRIBUTES.some((name) => name in attributes));
  const dimensionsByNode = assignDimensions(listing.nodes);
  const nodes = listing.nodes.flatMap((node): ContainerNode[] => {
    if (!node.dataset) return [{ isArray: false, path: node.path, attributes: omitHiddenAttributes(node.attributes) }];
    const dimensions = dimensionsByNode.get(node);
    return dimensions ? [createHdf5Array({ file, node: node as DatasetNode, dimensions, isNetcdf })] : [];
  });

  const description = isNetcdf ? "a NetCDF-4 file" : "an HDF5 file";
  const notices = Array.from(listing.failures.values(), ({ message }) => message);
  const rasters = await openContainer({ name: file.name, description, nodes, notices }, context);
  return {
    ...rasters,
    fileSize: context.store.size,
    async openRaster(name, rasterSignal) {
      const path = joinKey(name ?? rasters.names.find((one) => !rasters.ancillaryNames?.includes(one)) ?? "");
      for (const [failedPath, error] of listing.failures) if (`${path}/`.startsWith(`${failedPath}/`)) throw error;
      prefetchChunkIndex(
        nodes.find((node) => node.path === path),
        rasterSignal,
      );
      return rasters.openRaster(name, rasterSignal);
    },
  };
}
