import { RasterLensError } from "../../model/error.js";
import { DEFAULT_VARIABLE_NAME, type RasterSet } from "../../model/raster.js";
import { percentDecode } from "../../store/address.js";
import { getBaseName } from "../../store/store.js";
import type { Container, ContainerArray, ContainerNode } from "../cf/container.js";
import { openContainer } from "../cf/open-container.js";
import type { OpenContext, ReadContext } from "../context.js";
import { ZarrArrayReader } from "./chunks/array-reader.js";
import { parseElementType } from "./chunks/element-type.js";
import type { MissingKeyGuard } from "./chunks/missing-keys.js";
import { RectilinearReader } from "./chunks/rectilinear/rectilinear-reader.js";
import { toEncodedArray } from "./metadata/encoding.js";
import { checkGroupExtensions } from "./metadata/extensions.js";
import { ZarrHierarchy } from "./metadata/hierarchy.js";
import { hasRectilinearChunks } from "./metadata/layout.js";
import { getZarrDimensionNames, getZarrShape, type ZarrNode } from "./metadata/nodes.js";

/** Returns the name of the array or pyramid that an address points at, which is the last part of that address. */
export function getRootName(storeName: string): string {
  const folderName = getBaseName(storeName.replace(/\/$/, ""));
  return percentDecode(folderName.replace(/\.zarr$/i, "")) || DEFAULT_VARIABLE_NAME;
}

/** Returns a Zarr group or array, whose chunks are in the context's store, as a node of a container. */
export function toContainerNode(
  context: ReadContext,
  guard: MissingKeyGuard,
  node: ZarrNode,
  describe: ContainerArray["describe"],
): ContainerNode {
  const { path, document, attributes } = node;
  if (!node.isArray) return { isArray: false, path, attributes };
  const type = parseElementType(document.data_type ?? document.dtype);
  const Reader = hasRectilinearChunks(document) ? RectilinearReader : ZarrArrayReader;
  const createReader = (): InstanceType<typeof Reader> => new Reader(context, guard, node);
  const shape = getZarrShape(node);
  // References to a NetCDF file keep its text as characters, whose last dimension spells out each string.
  const rank = type?.zarritaType === "v2:S1" && shape.length === 2 ? 1 : shape.length;
  // Text is not cached, so its reader is kept, along with any shard indexes that it has read.
  let textReader: InstanceType<typeof Reader> | undefined;
  const readStrings = async (signal?: AbortSignal): Promise<string[]> => {
    textReader ??= createReader();
    return textReader.readStrings(signal);
  };
  return {
    isArray: true,
    path,
    shape: shape.slice(0, rank),
    dimensionNames: getZarrDimensionNames(node).slice(0, rank),
    timeUnits: type?.timeUnits,
    durationUnits: type?.durationUnits,
    ...toEncodedArray(node, type ?? {}),
    openValues: () => createReader().createBlockArray(),
    readStrings: type && !type.dataType ? readStrings : undefined,
    describe,
  };
}

/** Opens a Zarr group or array, of version 2 or 3. It returns undefined if the source is neither. */
export async function openZarr(context: OpenContext, signal?: AbortSignal): Promise<RasterSet | undefined> {
  const { store, cache } = context;
  const hierarchy = await ZarrHierarchy.open(store, cache, signal);
  if (!hierarchy) return undefined;
  if (hierarchy.parquetReferences) {
    const { createParquetReferenceStore } = await import("../kerchunk/parquet-references.js");
    const { parquetReferences, missingKeyGuard } = hierarchy;
    return context.openNested(createParquetReferenceStore(context, parquetReferences, missingKeyGuard.get), signal);
  }
  const { nodes, notices } = await hierarchy.listNodes(signal);
  const convertNode = (node: ZarrNode): ContainerNode =>
    toContainerNode(context, hierarchy.missingKeyGuard, node, async (variable) =>
      (await import("./details.js")).describeZarrArray(node, variable, store.name, hierarchy),
    );
  const container: Container = {
    name: store.name,
    description: "a Zarr store",
    rootName: getRootName(store.name),
    nodes: nodes.map(convertNode),
    notices: [...notices, ...checkGroupExtensions(nodes, store.name)],
    async getNode(path, nodeSignal) {
      const node = await hierarchy.getNode(path, nodeSignal);
      return node && convertNode(node);
    },
    createUnlistedError() {
      const fault = `${store.name} is a Zarr group that does not list its arrays.`;
      return new RasterLensError("needs-name", `${fault} Name the one to open, or consolidate the store's metadata.`);
    },
  };
  return openContainer(container, context);
}
