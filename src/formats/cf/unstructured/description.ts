import type { MeshExtent } from "../../../grid/unstructured/mesh-grid.js";
import type { Mesh } from "../../../model/grid.js";
import { getBaseName, joinKey } from "../../../store/store.js";
import type { Georeferencer } from "../../georeferencer.js";
import type { ContainerArray } from "../container.js";
import type { ArrayInTree } from "../georeference/input.js";
import { parseNameList } from "../node-tree.js";

/** A mesh that has been read. */
export interface LoadedMesh {
  readonly mesh: Mesh;
  /** What users call this kind of mesh, such as "HEALPix level 4, nested". */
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
  /** Reads the mesh. Whatever is wrong with the description is thrown from here. */
  read(georeferencer: Georeferencer, signal: AbortSignal): Promise<LoadedMesh>;
}

/** Returns the description of an array's mesh by one convention, or undefined if it does not follow that convention. */
export type MeshFinder = (input: ArrayInTree) => Promise<MeshDescription | undefined>;

/** Returns the listed arrays that are in the same group as an array. */
export function listSiblings({ tree, array }: ArrayInTree): ContainerArray[] {
  const group = joinKey(array.path, "..");
  return tree.nodes.filter((node) => node.isArray).filter(({ path }) => joinKey(path, "..") === group);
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
  return array.shape.findLastIndex(
    (size, axis) =>
      size === other.shape[otherAxis] &&
      // An array with no names for its dimensions can only be matched by size.
      (array.dimensionNames[axis] === name ||
        (name === undefined && array.dimensionNames[axis] === getBaseName(other.path))),
  );
}

/** Returns the position among an array's dimensions of the only dimension of a list, or -1 if it is no such list. */
export function findListAxis(array: ContainerArray, list: ContainerArray): number {
  return list.shape.length === 1 && !list.readStrings ? findSharedAxis(array, list) : -1;
}
