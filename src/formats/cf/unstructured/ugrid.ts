// UGRID 1.0, which CF conventions 5.9 takes over: a mesh topology variable names the nodes, and the tables that join
// them into faces and edges.

import { lonLatToVector, vectorToLonLat } from "../../../grid/surfaces.js";
import { createNodeMesh } from "../../../grid/unstructured/node-cells.js";
import { createFaceMesh } from "../../../grid/unstructured/polygons.js";
import { addScaledVector } from "../../../grid/unstructured/sphere.js";
import { georeferenceError } from "../../georeferencer.js";
import type { ContainerArray } from "../container.js";
import type { ArrayInTree } from "../georeference/input.js";
import { parseNameList } from "../node-tree.js";
import { createCentreList } from "./cell-lists.js";
import {
  createSiblingSearch,
  findNamedArray,
  findSharedAxis,
  type LoadedMesh,
  type MeshDescription,
  type PlaceArrays,
} from "./description.js";
import { type Places, pickPlaceArrays, readPlaces } from "./places.js";
import { readConnectivity } from "./read-arrays.js";

/** A table of nodes, and the position of the dimension along which it lists the faces or the edges. */
interface Connectivity {
  readonly table: ContainerArray;
  readonly cellAxis: number;
}

const listTopologiesBeside = createSiblingSearch(({ attributes }) => attributes.cf_role === "mesh_topology");

async function findConnectivity(
  input: ArrayInTree,
  topology: ContainerArray,
  location: "face" | "edge",
): Promise<Connectivity | undefined> {
  const table = await findNamedArray(input, topology, topology.attributes[`${location}_node_connectivity`]);
  if (table?.shape.length !== 2) return undefined;
  // A table that is stored the other way round should say so in `face_dimension`, but FVCOM's does not.
  const stated = table.dimensionNames.indexOf(String(topology.attributes[`${location}_dimension`]));
  const isTransposed = table.shape[0] <= 4 && table.shape[1] > 4 * table.shape[0];
  return { table, cellAxis: stated >= 0 ? stated : Number(isTransposed) };
}

async function findNodes(input: ArrayInTree, topology: ContainerArray): Promise<PlaceArrays | undefined> {
  const names = parseNameList(topology.attributes.node_coordinates);
  const arrays = (await input.tree.findArrays(topology, names, input.signal)).filter(({ shape }) => shape.length === 1);
  const [x, y] = arrays;
  return pickPlaceArrays(arrays) ?? (y && x.shape[0] === y.shape[0] ? { x, y, isLonLat: false } : undefined);
}

function findEdgeMiddles({ lons, lats, projected }: Places, ends: Int32Array): Places {
  const middles = { lons: new Float64Array(ends.length / 2), lats: new Float64Array(ends.length / 2), projected };
  for (let edge = 0; edge < middles.lons.length; edge++) {
    const [a, b] = [ends[2 * edge], ends[2 * edge + 1]].map((node) => lonLatToVector([lons[node], lats[node]]));
    [middles.lons[edge], middles.lats[edge]] = vectorToLonLat(addScaledVector(a, b, 1));
  }
  return middles;
}

/** Describes the mesh of an array that has one of a topology's dimensions, or returns undefined if it has none. */
async function describeTopology(input: ArrayInTree, topology: ContainerArray): Promise<MeshDescription | undefined> {
  const { tree, array, signal } = input;
  const partNames = Object.entries(topology.attributes).flatMap(([name, value]) =>
    /_(coordinates|connectivity)$/.test(name) ? parseNameList(value) : [],
  );
  const [nodes, faces, edges, parts] = await Promise.all([
    findNodes(input, topology),
    findConnectivity(input, topology, "face"),
    findConnectivity(input, topology, "edge"),
    tree.findArrays(topology, partNames, signal),
  ]);
  if (!nodes) return undefined;
  const axes = {
    face: faces ? findSharedAxis(array, faces.table, faces.cellAxis) : -1,
    node: findSharedAxis(array, nodes.x),
    edge: edges?.table.shape[1 - edges.cellAxis] === 2 ? findSharedAxis(array, edges.table, edges.cellAxis) : -1,
  };
  const possible = (["face", "node", "edge"] as const).filter((each) => axes[each] >= 0);
  const location = possible.find((each) => each === array.attributes.location) ?? possible[0];
  if (!location) return undefined;
  const connectivity = location === "edge" ? edges : faces;
  return {
    axis: axes[location],
    parts,
    parameters: location,
    places: nodes,
    async read(crs, readSignal): Promise<LoadedMesh> {
      if (Number(topology.attributes.topology_dimension) === 3)
        throw georeferenceError(`"${topology.path}" is a mesh of volumes, which is not supported.`);
      const [places, joined] = await Promise.all([
        readPlaces(nodes, crs, readSignal),
        connectivity &&
          readConnectivity(connectivity.table, { ...connectivity, nodeCount: nodes.x.shape[0] }, readSignal),
      ]);
      const name = `UGRID ${location}s`;
      if (!connectivity || !joined) return { ...createCentreList(places), name };
      if (location === "edge") return { ...createCentreList(findEdgeMiddles(places, joined)), name };
      const count = connectivity.table.shape[connectivity.cellAxis];
      const createMesh = location === "face" ? createFaceMesh : createNodeMesh;
      const mesh = createMesh({ ...places, count, maxCorners: joined.length / count, nodes: joined });
      return { mesh, name, projected: places.projected };
    },
  };
}

/** Finds the UGRID mesh that an array names. xugrid and UXarray name none, so the array's dimensions may choose it. */
export async function findUgridMesh(input: ArrayInTree): Promise<MeshDescription | undefined> {
  const named = await findNamedArray(input, input.array, input.array.attributes.mesh);
  const topologies = named ? [named] : listTopologiesBeside(input);
  for (const topology of topologies) {
    const description = await describeTopology(input, topology);
    if (description) return description;
  }
  return undefined;
}
