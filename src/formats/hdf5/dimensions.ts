// Works out the dimensions of datasets from HDF5's dimension scales, as the netCDF library does (NetCDF User's Guide,
// "The NetCDF-4 Format").
import { asList, asText } from "../../model/text/json.js";
import { getBaseName, joinKey } from "../../store/store.js";
import { UNDEFINED } from "./file/fields.js";
import type { Hdf5File } from "./file/hdf5-file.js";
import type { Hdf5Dataset } from "./objects/dataset.js";
import type { Hdf5Node } from "./objects/hierarchy.js";

/** How the `NAME` of a scale starts if netCDF made it for a dimension that has no coordinate. */
const DIMENSION_ONLY = "This is a netCDF dimension but not a netCDF variable";

/** A node that is a dataset. */
export type DatasetNode = Hdf5Node & { readonly dataset: Hdf5Dataset };

/** A dimension that datasets may share. */
interface SharedDimension {
  readonly name: string;
  /** The length. That of an unlimited dimension is that of the longest variable along it. */
  size: number;
  readonly isUnlimited: boolean;
  /** The path of the dimension scale, if it has one that holds values. */
  readonly coordinatePath?: string;
}

/** A dataset with its dimensions, in a file that the netCDF library may have written. */
export interface Hdf5Variable {
  readonly file: Hdf5File;
  readonly node: DatasetNode;
  readonly dimensions: readonly SharedDimension[];
  readonly isNetcdf: boolean;
}

const isScale = ({ attributes, dataset }: DatasetNode): boolean =>
  attributes.CLASS === "DIMENSION_SCALE" && dataset.shape.length > 0;

const isDimensionOnly = (node: DatasetNode): boolean =>
  isScale(node) && String(node.attributes.NAME).startsWith(DIMENSION_ONLY);

/** Returns the datasets by the paths of their groups. A group comes after those within it, as netCDF visits them. */
function groupByParent(nodes: readonly Hdf5Node[]): Map<string, DatasetNode[]> {
  const members = new Map<string, Hdf5Node[]>();
  for (const node of nodes.slice(1)) {
    const parent = joinKey(node.path, "..");
    if (!members.get(parent)?.push(node)) members.set(parent, [node]);
  }
  const groups = new Map<string, DatasetNode[]>();
  function visit(path: string): void {
    const inGroup = members.get(path) ?? [];
    members.delete(path);
    for (const node of inGroup) if (!node.dataset) visit(node.path);
    groups.set(
      path,
      inGroup.filter((node): node is DatasetNode => node.dataset !== undefined),
    );
  }
  visit("");
  return groups;
}

/** Returns the dimensions of each dataset that is a variable, which is each but those that only stand for a dimension. */
export function assignDimensions(nodes: readonly Hdf5Node[]): Map<Hdf5Node, SharedDimension[]> {
  const groups = groupByParent(nodes);
  const byAddress = new Map<unknown, SharedDimension>();
  const byNetcdfId = new Map<unknown, SharedDimension>();
  for (const node of nodes as readonly DatasetNode[]) {
    if (!node.dataset || !isScale(node) || byAddress.has(node.address)) continue;
    const { shape, maxShape } = node.dataset;
    const [isUnlimited, hasValues] = [maxShape[0] === UNDEFINED, !isDimensionOnly(node)];
    const size = isUnlimited && !hasValues ? 0 : shape[0];
    const coordinatePath = hasValues ? node.path : undefined;
    const dimension = { name: getBaseName(node.path), size, isUnlimited, coordinatePath };
    byAddress.set(node.address, dimension);
    if ("_Netcdf4Dimid" in node.attributes) byNetcdfId.set(node.attributes._Netcdf4Dimid, dimension);
  }

  /** Returns the dimension that a dataset's attributes give one of its axes. Of several scales, netCDF takes the last. */
  function findScale(node: DatasetNode, axis: number): SharedDimension | undefined {
    if (axis === 0 && isScale(node)) return byAddress.get(node.address);
    const { DIMENSION_LIST: scales, _Netcdf4Coordinates: ids } = node.attributes;
    // A scale cannot have scales, so netCDF lists the dimensions of a coordinate that has several by their IDs.
    return byAddress.get(asList(asList(scales)[axis]).at(-1)) ?? byNetcdfId.get(asList(ids)[axis]);
  }

  const assigned = new Map<Hdf5Node, SharedDimension[]>();
  let nextId = byAddress.size;
  for (const datasets of groups.values()) {
    const named = datasets.flatMap(({ address }) => byAddress.get(address) ?? []);
    const phonyBySize = new Map<number, SharedDimension[]>();
    for (const node of datasets.filter((one) => !isDimensionOnly(one))) {
      const { shape, maxShape } = node.dataset;
      const dimensions = shape.map((_, axis) => findScale(node, axis));
      const complete = shape.map((size, axis) => {
        const isUnlimited = maxShape[axis] === UNDEFINED;
        const scale = dimensions[axis];
        if (scale?.isUnlimited) scale.size = Math.max(scale.size, size);
        if (scale) return scale;
        const label = asText(asList(node.attributes.DIMENSION_LABELS)[axis]);
        if (label) return { name: label, size, isUnlimited: false };
        // With no scale, netCDF takes the group's first dimension of the same length, or makes one up. Where several
        // named ones would fit, that is a guess that could swap x and y, so none of them is taken.
        const fits = (one: SharedDimension): boolean => one.size === size && one.isUnlimited === isUnlimited;
        const fitting = named.filter(fits);
        const isClear = fitting.length === 1 && shape.indexOf(size) === shape.lastIndexOf(size);
        const isFree = (one: SharedDimension): boolean => fits(one) && !dimensions.includes(one);
        const phony = phonyBySize.get(size) ?? [];
        const existing = (isClear ? fitting.find(isFree) : undefined) ?? phony.find(isFree);
        const dimension = existing ?? { name: `phony_dim_${nextId++}`, size, isUnlimited };
        if (!existing) phonyBySize.set(size, [...phony, dimension]);
        dimensions[axis] = dimension;
        return dimension;
      });
      assigned.set(node, complete);
    }
  }
  return assigned;
}
