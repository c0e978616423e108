// Meshes that are given cell by cell: a longitude and a latitude along one dimension (CF conventions 5.3 and 9), with
// or without the corners of each cell (7.1). ICON, CDO, XIOS and cfgrib write these.

import type { Crs } from "../../../crs/crs.js";
import { measureEastward } from "../../../grid/unstructured/cell-boxes.js";
import { createCentreMesh } from "../../../grid/unstructured/nearest-centres.js";
import { createFaceMesh, type Faces } from "../../../grid/unstructured/polygons.js";
import { createRectangleMesh } from "../../../grid/unstructured/rectangles.js";
import { hasCode } from "../../../model/error.js";
import type { Box, Mesh } from "../../../model/grid.js";
import { getBaseName } from "../../../store/store.js";
import { georeferenceError } from "../../georeferencer.js";
import type { ContainerArray } from "../container.js";
import type { ArrayInTree } from "../georeference/input.js";
import {
  createSiblingSearch,
  findCoordinateArrays,
  findListAxis,
  findNamedArray,
  findSharedAxis,
  type LoadedMesh,
  type MeshDescription,
  type PlaceArrays,
} from "./description.js";
import { listPlacesBeside, type Places, pickPlaceArrays, readPlaces } from "./places.js";
import { toRowPerCell } from "./read-arrays.js";

/** Returns the arrays of an array's cell centres: those that it names, or else those that lie beside it. */
async function findCentreArrays(input: ArrayInTree): Promise<PlaceArrays | undefined> {
  const pickAlongArray = (arrays: readonly ContainerArray[]): PlaceArrays | undefined =>
    pickPlaceArrays(arrays.filter((other) => findListAxis(input.array, other) >= 0));
  return pickAlongArray(await findCoordinateArrays(input)) ?? pickAlongArray(listPlacesBeside(input));
}

/** Returns the mesh of a plain list of centres. */
export function createCentreList({ lons, lats, projected }: Places): LoadedMesh {
  return { mesh: createCentreMesh(lons, lats), name: "cell centres", projected };
}

const listBoundsBeside = createSiblingSearch(({ path }) => /_(bnds|bounds|vertices|corner_l(on|at))$/.test(path));

async function findBounds(input: ArrayInTree, centres: ContainerArray): Promise<ContainerArray | undefined> {
  // xarray may drop the attribute and keep the array, and SCRIP's grid files have no such attribute.
  const usualNames = ["bnds", "bounds", "vertices"].map((ending) => `${centres.path}_${ending}`);
  usualNames.push(centres.path.replace("grid_center_", "grid_corner_"));
  const bounds =
    (await findNamedArray(input, centres, centres.attributes.bounds)) ??
    listBoundsBeside(input).find(({ path }) => usualNames.includes(path));
  return bounds?.shape.length === 2 && findSharedAxis(bounds, centres) >= 0 ? bounds : undefined;
}

/** Returns a cell's rectangle from two of its opposite corners. It spans the shorter way round the Earth. */
function boundCorners({ maxCorners, lons, lats }: Faces, cell: number): Box | null {
  const [a, b] = [cell * maxCorners, (cell + 0.5) * maxCorners];
  if (Number.isNaN(lats[a] + lats[b])) return null;
  const eastward = measureEastward(lons[b], lons[a]);
  const [west, width] = eastward <= 180 ? [lons[a], eastward] : [lons[b], 360 - eastward];
  return [west, Math.min(lats[a], lats[b]), west + width, Math.max(lats[a], lats[b])];
}

/** Tells whether every edge follows a meridian or a parallel, as where a regular or a reduced grid was made a list. */
function areRectangles({ maxCorners, lons, lats }: Faces): boolean {
  if (maxCorners !== 4) return maxCorners === 2;
  return lats.every((lat, at) => {
    const next = at % 4 === 3 ? at - 3 : at + 1;
    return Number.isNaN(lat) || (lat === lats[next]) !== (lons[at] === lons[next]);
  });
}

function createBoundsMesh(faces: Faces): Mesh {
  return areRectangles(faces)
    ? createRectangleMesh(faces.count, (cell) => boundCorners(faces, cell))
    : createFaceMesh(faces);
}

async function readBounds(
  centres: PlaceArrays,
  [x, y]: readonly ContainerArray[],
  crs: Crs,
  signal: AbortSignal,
): Promise<LoadedMesh> {
  const cellAxis = x.shape[0] === centres.x.shape[0] ? 0 : 1;
  const maxCorners = x.shape[1 - cellAxis];
  if (String(x.shape) !== String(y.shape) || maxCorners < (centres.isLonLat ? 2 : 3))
    throw georeferenceError(`"${x.path}" and "${y.path}" do not give the corners of cells.`);
  const places = await readPlaces({ x, y }, crs, signal, centres);
  const [lons, lats] = [places.lons, places.lats].map((table) => toRowPerCell(table, x.shape, cellAxis));
  const mesh = createBoundsMesh({ count: x.shape[cellAxis], maxCorners, lons, lats });
  return { mesh, name: maxCorners === 3 ? "triangular mesh" : "mesh of polygons", projected: places.projected };
}

/** Finds a mesh that is given as a list of centres, and uses their bounds if they have any. */
export async function findCellList(input: ArrayInTree): Promise<MeshDescription | undefined> {
  const centres = await findCentreArrays(input);
  if (!centres) return undefined;
  const bounds = await Promise.all([findBounds(input, centres.x), findBounds(input, centres.y)]);
  return {
    axis: findListAxis(input.array, centres.x),
    parts: [centres.x, centres.y, ...bounds],
    places: centres,
    async read(crs, signal) {
      let fault = centres.x.attributes.bounds ? `The bounds of "${getBaseName(centres.x.path)}" are missing.` : "";
      try {
        if (bounds.every((array) => array !== undefined)) return await readBounds(centres, bounds, crs, signal);
      } catch (error) {
        if (!hasCode(error, "unsupported", "limit")) throw error;
        fault = `The cells' bounds are not used. ${error.message}`;
      }
      const notices = fault ? [`${fault} Each place is given to the nearest centre instead.`] : [];
      return { ...createCentreList(await readPlaces(centres, crs, signal)), notices };
    },
  };
}
