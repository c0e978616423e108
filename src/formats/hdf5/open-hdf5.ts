import { reportAsCorrupt } from "../../model/error.js";
import { noSuchVariableError, type RasterSet } from "../../model/raster.js";
import { joinKey } from "../../store/store.js";
import type { ContainerNode } from "../cf/container.js";
import { NodeTree, parseNameList } from "../cf/node-tree.js";
import { openContainer } from "../cf/open-container.js";
import type { OpenContext } from "../context.js";
import { assignDimensions, type DatasetNode } from "./dimensions.js";
import { Hdf5File, MetadataReader } from "./file/hdf5-file.js";
import { readSuperblock } from "./file/superblock.js";
import { type Hdf5Listing, type Hdf5Node, listHdf5File, readDeferredNode } from "./objects/hierarchy.js";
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

function toContainerNodes(file: Hdf5File, nodes: readonly Hdf5Node[], isNetcdf: boolean): ContainerNode[] {
  const dimensionsByNode = assignDimensions(nodes);
  return nodes.flatMap((node): ContainerNode[] => {
    if (!node.dataset) return [{ isArray: false, path: node.path, attributes: omitHiddenAttributes(node.attributes) }];
    const dimensions = dimensionsByNode.get(node);
    return dimensions ? [createHdf5Array({ file, node: node as DatasetNode, dimensions, isNetcdf })] : [];
  });
}

/** Returns the names of the variables with the deferred ones in their places, but for coordinates and bounds. */
function addDeferredNames(names: readonly string[], { nodes, rootNames, deferred }: Hdf5Listing): readonly string[] {
  if (deferred.size === 0) return names;
  const supporting = new Set(
    nodes.flatMap(({ attributes }) => [attributes.coordinates, attributes.bounds].flatMap(parseNameList)),
  );
  const listed = new Set(names);
  const inRoot = rootNames.filter((name) => listed.has(name) || (deferred.has(name) && !supporting.has(name)));
  return [...new Set([...inRoot, ...names])];
}

/** Opens a NetCDF-4 or HDF5 file, reading its groups and attributes. It returns undefined if it is neither. */
export async function openHdf5(context: OpenContext, signal?: AbortSignal): Promise<RasterSet | undefined> {
  const superblock = await readSuperblock(context, signal);
  if (!superblock) return undefined;
  const file = new Hdf5File(context, superblock);
  if (superblock.baseOffset + superblock.endAddress <= SMALL_FILE_BYTES) await file.checkEnd(signal);
  const listing = await listHdf5File(new MetadataReader(file, signal));
  const isNetcdf = listing.nodes.some(({ attributes }) => NETCDF_ATTRIBUTES.some((name) => name in attributes));
  const nodes = toContainerNodes(file, listing.nodes, isNetcdf);

  const description = isNetcdf ? "a NetCDF-4 file" : "an HDF5 file";
  const notices = Array.from(listing.failures.values(), ({ message }) => message);
  const container = { name: file.name, description, nodes, notices };
  const listed = new NodeTree(container);

  async function getNode(path: string, nodeSignal?: AbortSignal): Promise<ContainerNode | undefined> {
    const address = listing.deferred.get(path);
    if (address === undefined) return listed.getNode(path);
    const load = async (reader: MetadataReader): Promise<ContainerNode | undefined> => {
      const node = await readDeferredNode(reader, path, address);
      return toContainerNodes(file, [...listing.nodes, node], isNetcdf).find((one) => one.path === path);
    };
    return reportAsCorrupt(`"${path}" in ${file.name}`, () => file.getCached(`node ${path}`, load, nodeSignal));
  }

  const rasters = await openContainer({ ...container, getNode }, context);
  const names = addDeferredNames(rasters.names, listing);
  return {
    ...rasters,
    names,
    fileSize: context.store.size,
    async openRaster(given, rasterSignal) {
      const name = given ?? (listing.deferred.has(names[0]) ? names[0] : undefined);
      const path = joinKey(name ?? names.find((one) => !rasters.ancillaryNames?.includes(one)) ?? "");
      for (const [failedPath, error] of listing.failures) if (`${path}/`.startsWith(`${failedPath}/`)) throw error;
      const node = await getNode(path, rasterSignal);
      // The container's own error would leave out the deferred names.
      if (name !== undefined && listing.deferred.size > 0 && !node?.isArray && !names.includes(name))
        throw noSuchVariableError(name, names);
      prefetchChunkIndex(node, rasterSignal);
      return rasters.openRaster(name, rasterSignal);
    },
  };
}
