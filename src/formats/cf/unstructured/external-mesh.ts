import { guessRoleFromName } from "../../../model/dimension.js";
import { georeferenceError } from "../../georeferencer.js";
import type { ArrayInTree } from "../georeference/input.js";
import type { MeshDescription } from "./description.js";

/** The names that ICON, MPAS, FESOM and UXarray give to the dimension of the cells. */
const MODEL_DIMENSIONS = /^(ncells|nCells|nod2|n_face|n_node|n_edge)$/;

/** Finds the cells of a model's output that leaves its mesh in another file, in order to tell the user so. */
export async function findExternalMesh({ array }: ArrayInTree): Promise<MeshDescription | undefined> {
  const { attributes, dimensionNames } = array;
  const isDeclared = attributes.CDI_grid_type === "unstructured" || (attributes.mesh && attributes.location);
  const named = dimensionNames.findIndex((name) => MODEL_DIMENSIONS.test(name ?? ""));
  const axis = named < 0 && isDeclared ? dimensionNames.findLastIndex((name) => !guessRoleFromName(name ?? "")) : named;
  if (axis < 0) return undefined;
  const fault = "Its values are on the cells of a mesh, but the places of those are not in the source.";
  const advice = "Add the model's grid file to it, as with cdo setgrid or xarray.merge.";
  return { axis, parts: [], read: () => Promise.reject(georeferenceError(`${fault} ${advice}`)) };
}
