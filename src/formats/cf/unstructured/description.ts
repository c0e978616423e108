import type { Crs } from "../../../crs/crs.js";
import type { MeshExtent } from "../../../grid/unstructured/mesh-grid.js";
import type { Mesh } from "../../../model/grid.js";
import { getBaseName, joinKey } from "../../../store/store.js";
import type { ContainerArray } from "../container.js";
import type { ArrayInTree } from "../georeference/input.js";
import { type NodeTree, parseNameList } from "../node-tree.js";

/** Two arrays of the same shape, which hold the coordinates of some places. */
export interface PlaceArrays {
  readonly x: ContainerArray;
  readonly y: ContainerArray;
  /** Whether they are true longitude and latitude, and not the coordinates of a projection or a rotated pole. */
  readonly isLonLat: boolean;
}

/** A mesh that has been read. */
export interface LoadedMesh {
  readonly mesh: Mesh;
  /** What users call this kind of mesh, such as "reduced Gaussian grid". */
  readonly name: string;
  /** Its extent, if the file gives it in a projection. */
  readonly projected?: MeshExtent;
  readonly notices?: readonly string[];
}

/** What the attributes say about an array's mesh, before any value has been read. */
export interface MeshDescription {
  /** The position of the cell dimension among the array's dimensions. */
  readonly axis: number;
  /** The arrays that describe the mesh, and so are not variables themselves. */
  readonly parts: readonly (ContainerArray | undefined)[];
  /** Whatever defines the mesh besides those arrays, as JSON. Variables that agree in both share one mesh. */
  readonly parameters?: unknown;
  /** The coordinates that the mesh is made from, if it is made from any. */
  readonly places?: PlaceArrays;
  /** Reads the mesh, given the coordinate system of `places`. Whatever is wrong with the description is thrown here. */
  read(crs: Crs, signal: AbortSignal): Promise<LoadedMesh>;
}

/** Returns the description of an array's mesh by one convention, or undefined if it does not follow that convention. */
export type MeshFinder = (input: ArrayInTree) => Promise<MeshDescription | undefined>;

/**
 * Returns a search for the listed arrays of some kind that are in the same group as an array. Every array of a source
 * is tried when it opens, so the nodes are sorted into groups only once.
 */
export function createSiblingSearch(
  isOfKind: (array: ContainerArray) => unknown,
): (input: ArrayInTree) => readonly ContainerArray[] {
  const groupsByTree = new WeakMap<NodeTree, Map<string, ContainerArray[]>>();
  return ({ tree, array }) => {
    let groups = groupsByTree.get(tree);
    if (!groups) {
      groups = new Map();
      for (const node of tree.nodes) {
        if (!node.isArray || !isOfKind(node)) continue;
        const group = joinKey(node.path, "..");
        groups.set(group, [...(groups.get(group) ?? []), node]);
      }
      groupsByTree.set(tree, groups);
    }
    return groups.get(joinKey(array.path, "..")) ?? [];
  };
}

/** Returns the arrays that an array's `coordinates` attribute lists, and then the coordinates of its dimensions. */
export function findCoordinateArrays({ tree, array, signal }: ArrayInTree): Promise<ContainerArray[]> {
  const names = [...parseNameList(array.attributes.coordinates), ...array.dimensionNames];
  return tree.findArrays(
    array,
    names.filter((name) => name !== undefined),
    signal,
  );
}

/** Returns the array that an attribute of another one names. */
export async function findNamedArray(
  { tree, signal }: ArrayInTree,
  owner: ContainerArray,
  attribute: unknown,
): Promise<ContainerArray | undefined> {
  return (await tree.findArrays(owner, parseNameList(attribute), signal))[0];
}

/** Returns the position among an array's dimensions of one of another array's, or -1 if it does not have it. */
export function findSharedAxis(array: ContainerArray, other: ContainerArray, otherAxis = 0): number {
  const name = other.dimensionNames[otherAxis];
  const size = other.shape[otherAxis];
  // Dimensions that have no names of their own are matched by size, which cannot tell the sides of a square apart.
  const isNamed = name !== undefined && !name.startsWith("phony_dim_");
  if (!isNamed && array.shape.indexOf(size) !== array.shape.lastIndexOf(size)) return -1;
  const names = name === undefined ? [name, getBaseName(other.path)] : [name];
  return array.shape.findIndex((own, axis) => own === size && names.includes(array.dimensionNames[axis]));
}

/** Returns the position among an array's dimensions of the only dimension of a list, or -1 if it is no such list. */
export function findListAxis(array: ContainerArray, list: ContainerArray): number {
  return list.shape.length === 1 && !list.readStrings ? findSharedAxis(array, list) : -1;
}
