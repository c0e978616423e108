// The entry to unstructured grids. It is loaded only for an array of which nothing says that it has rows and columns.

import { forwardNarrowing } from "../../../array/blocks.js";
import { createCrs } from "../../../crs/crs.js";
import { WGS84 } from "../../../crs/definition.js";
import { createMeshGrid } from "../../../grid/unstructured/mesh-grid.js";
import { type Dimension, guessRoleFromName, MESH_ROW, type Role } from "../../../model/dimension.js";
import { hasCode } from "../../../model/error.js";
import type { Grid } from "../../../model/grid.js";
import { CACHE_BYTES } from "../../../model/limits.js";
import type { BlockArray } from "../../../model/raster.js";
import { Cache } from "../../../store/cache.js";
import { type Georeferencer, georeferenceError } from "../../georeferencer.js";
import type { Container, ContainerArray } from "../container.js";
import type { ArrayInTree } from "../georeference/input.js";
import { NodeTree } from "../node-tree.js";
import { findCellList } from "./cell-lists.js";
import type { MeshDescription, MeshFinder } from "./description.js";
import { findExternalMesh } from "./external-mesh.js";
import { findHealpixMesh } from "./healpix.js";
import { findMpasMesh } from "./mpas.js";
import { choosePlacesCrs } from "./places.js";
import { findCfReducedMesh, findGribReducedMesh } from "./reduced-grids.js";
import { findUgridMesh } from "./ugrid.js";

/** The conventions, with those that say most about the cells first. */
const MESH_FINDERS: readonly MeshFinder[] = [
  findHealpixMesh,
  findGribReducedMesh,
  findCfReducedMesh,
  findUgridMesh,
  findMpasMesh,
  findCellList,
  findExternalMesh,
];
/** A source keeps about this many of its meshes, however large they are. */
const KEPT_MESHES = 4;

/** The variables of a source share its meshes. */
const meshCaches = new WeakMap<NodeTree, Cache>();

/** An array on a mesh, in the form that the map and the analysis take. */
interface ArrayOnMesh {
  /** The array's own dimensions, of which that of the cells is x, with `MESH_ROW` before that one. */
  readonly dims: Dimension[];
  readonly values: BlockArray;
  readonly grid: Grid;
}

async function describeMesh(input: ArrayInTree): Promise<MeshDescription | undefined> {
  try {
    for (const findMesh of MESH_FINDERS) {
      const description = await findMesh(input);
      if (description) return description;
    }
  } catch (error) {
    // An array can be read even if the metadata of a node that it names is damaged.
    if (!hasCode(error, "corrupt")) throw error;
  }
  return undefined;
}

async function readGrid(
  input: ArrayInTree,
  { axis, parts, parameters, places, read }: MeshDescription,
  georeferencer: Georeferencer,
): Promise<Grid> {
  const { tree, array, signal } = input;
  if (array.shape[axis] === 0) throw georeferenceError("Its mesh has no cells.");
  const crs = await (places ? choosePlacesCrs(input, places, georeferencer) : createCrs(WGS84));
  const cache = meshCaches.get(tree) ?? new Cache(CACHE_BYTES);
  meshCaches.set(tree, cache);
  const key = JSON.stringify([parts.map((part) => part?.path), parameters, crs.definition]);
  const load = async (loadSignal: AbortSignal) => {
    const { mesh, name, projected, notices = [] } = await read(crs, loadSignal);
    return { value: { grid: await createMeshGrid(mesh, name, projected), notices }, bytes: CACHE_BYTES / KEPT_MESHES };
  };
  const { grid, notices } = await cache.get(key, load, signal);
  georeferencer.notices.push(...notices);
  return grid;
}

/** Returns the same values with a further dimension, of size 1. */
function insertAxis(values: BlockArray, axis: number): BlockArray {
  return {
    dataType: values.dataType,
    fill: values.fill,
    shape: values.shape.toSpliced(axis, 0, 1),
    blockShape: values.blockShape.toSpliced(axis, 0, 1),
    narrowTo: forwardNarrowing(
      values,
      ({ start, shape }) => ({ start: start.toSpliced(axis, 1), shape: shape.toSpliced(axis, 1) }),
      (narrowed) => insertAxis(narrowed, axis),
    ),
    async readBlock(position, signal) {
      const block = await values.readBlock(position.toSpliced(axis, 1), signal);
      return block && { data: block.data, strides: block.strides.toSpliced(axis, 0, 0) };
    },
    locateBlock:
      values.locateBlock &&
      (async (position, signal) => (await values.locateBlock?.(position.toSpliced(axis, 1), signal)) ?? null),
  };
}

/**
 * Places an array on its mesh. Returns undefined if it has none. Returns null if it has one that cannot be followed,
 * which the georeferencer then has a notice about.
 */
export async function placeOnMesh(
  input: ArrayInTree,
  storedDims: readonly Dimension[],
  values: BlockArray,
  georeferencer: Georeferencer,
): Promise<ArrayOnMesh | null | undefined> {
  const description = await describeMesh(input);
  // Places that change with time are a track, and not a mesh.
  if (!description || storedDims[description.axis].role === "time") return undefined;
  const grid = await georeferencer.tryGeoreference(() => readGrid(input, description, georeferencer));
  if (!grid) return null;
  const getRole = (role: Role, axis: number): Role =>
    axis === description.axis ? "x" : role === "x" || role === "y" ? "other" : role;
  const dims = storedDims.map((dim, axis) => ({ ...dim, role: getRole(dim.role, axis) }));
  return { dims: dims.toSpliced(description.axis, 0, MESH_ROW), values: insertAxis(values, description.axis), grid };
}

/**
 * Returns which of some arrays are variables. Those that describe a mesh are not, and one that has a single dimension is
 * only if that is a mesh's. They come last, since they are often the cells' areas or a mask. Nothing is fetched.
 */
export async function selectVariables(
  container: Container,
  arrays: readonly ContainerArray[],
): Promise<ContainerArray[]> {
  const tree = new NodeTree({ ...container, getNode: undefined });
  const descriptions = await Promise.all(arrays.map((array) => describeMesh({ tree, array })));
  const parts = new Set(descriptions.flatMap((description) => description?.parts ?? []));
  const isOnMesh = (array: ContainerArray, at: number): boolean =>
    descriptions[at] !== undefined && guessRoleFromName(array.dimensionNames[0] ?? "") !== "time";
  return [
    ...arrays.filter(({ shape }) => shape.length > 1),
    ...arrays.filter((array, at) => array.shape.length === 1 && isOnMesh(array, at)),
  ].filter((array) => !parts.has(array));
}
