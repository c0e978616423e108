import { createFaceMesh } from "../../../grid/unstructured/polygons.js";
import { getBaseName } from "../../../store/store.js";
import type { ArrayInTree } from "../georeference/input.js";
import { createSiblingSearch, findSharedAxis, type MeshDescription } from "./description.js";
import { readPlaces } from "./places.js";
import { readConnectivity, readNumbers } from "./read-arrays.js";

/** The names of the arrays that make up a mesh in the MPAS mesh specification. */
const MESH_ARRAYS = /^(\w+On(Cell|Edge|Vertex)|indexTo\w+ID|(lon|lat|x|y|z)(Cell|Edge|Vertex))$/;

const listMeshArraysBeside = createSiblingSearch(({ path }) => MESH_ARRAYS.test(getBaseName(path)));

/** Finds the Voronoi cells of a native MPAS file, which has no CF attributes and is known by the names of its arrays. */
export async function findMpasMesh(input: ArrayInTree): Promise<MeshDescription | undefined> {
  const parts = listMeshArraysBeside(input);
  const [table, counts, x, y] = ["verticesOnCell", "nEdgesOnCell", "lonVertex", "latVertex"].map((name) =>
    parts.find(({ path }) => getBaseName(path) === name),
  );
  const axis = table?.shape.length === 2 ? findSharedAxis(input.array, table) : -1;
  if (!table || !counts || !x || !y || axis < 0 || String(x.shape) !== String(y.shape)) return undefined;
  return {
    axis,
    parts,
    places: { x, y, isLonLat: true },
    async read(crs, signal) {
      const [places, nodes, cornerCounts] = await Promise.all([
        readPlaces({ x, y }, crs, signal),
        // What follows a cell's last vertex may be any number, so the table cannot be checked against the vertices.
        readConnectivity(table, { nodeCount: Infinity, firstIndex: 1 }, signal),
        readNumbers(counts, signal),
      ]);
      const [count, maxCorners] = table.shape;
      for (let cell = 0; cell < count; cell++)
        nodes.fill(-1, cell * maxCorners + Math.max(0, cornerCounts[cell] || 0), (cell + 1) * maxCorners);
      return { mesh: createFaceMesh({ ...places, count, maxCorners, nodes }), name: "MPAS cells" };
    },
  };
}
