// HEALPix, as CF conventions appendix F, easy.gems, xdggs, the Zarr convention `dggs` and cfgrib each describe it.

import { WGS84_DATUM } from "../../../crs/definition.js";
import { createHealpixMesh, createHealpixSubsetMesh, type HealpixLayout } from "../../../grid/unstructured/healpix.js";
import type { Mesh } from "../../../model/grid.js";
import { asNumber, asObject, type JsonObject } from "../../../model/text/json.js";
import { getBaseName } from "../../../store/store.js";
import { georeferenceError } from "../../georeferencer.js";
import type { ContainerArray } from "../container.js";
import { findGridMapping } from "../georeference/crs-sources.js";
import type { ArrayInTree } from "../georeference/input.js";
import {
  createSiblingSearch,
  findCoordinateArrays,
  findListAxis,
  findNamedArray,
  type MeshDescription,
} from "./description.js";
import { isCounting, readIndices } from "./read-arrays.js";

/** At this level the indices fill 64 bits. */
const MAX_LEVEL = 29;
const USUAL_CELL_NAMES = /^(n?cells?|cell_?ids?|values?|n?pix(els?)?|ipix|healpix(_index)?)$/i;

const isHealpix = (attributes: JsonObject): boolean =>
  [attributes.grid_mapping_name, attributes.grid_name, attributes.GRIB_gridType].some((name) =>
    /^healpix$/i.test(String(name)),
  );

const hasIdsName = ({ path }: ContainerArray): boolean => /^cell_?ids?$/.test(getBaseName(path));
const isLabelledAsIds = ({ attributes }: ContainerArray): boolean =>
  attributes.standard_name === "healpix_index" || isHealpix({ grid_name: attributes.grid_name });

const listIdsBeside = createSiblingSearch((array) => isLabelledAsIds(array) || hasIdsName(array));
const listMappingsBeside = createSiblingSearch(
  ({ shape, attributes }) => isHealpix(attributes) && shape.every((size) => size === 1),
);

function findNside(attributes: JsonObject): number | undefined {
  const { healpix_nside, nside, GRIB_Nside, refinement_level, healpix_level, level, resolution, order } = attributes;
  const stated = asNumber(refinement_level ?? healpix_level ?? level ?? resolution ?? order);
  return asNumber(healpix_nside ?? nside ?? GRIB_Nside) ?? (stated === undefined ? undefined : 2 ** stated);
}

/** Returns the flattening of the ellipsoid that some attributes name or give, which is 0 for a sphere. */
function parseFlattening(attributes: JsonObject): number {
  const { ellipsoid = attributes } = attributes;
  const given = typeof ellipsoid === "string" ? { name: ellipsoid } : asObject(ellipsoid);
  const inverse = asNumber(given.inverse_flattening);
  if (inverse !== undefined) return inverse && 1 / inverse;
  const [a, b] = [given.semi_major_axis ?? given.semimajor_axis, given.semi_minor_axis].map(asNumber);
  if (a && b) return 1 - b / a;
  if (ellipsoid === attributes || given.radius || /sphere|^undefined$/i.test(String(given.name))) return 0;
  if (/^(wgs ?84|grs ?80)$/i.test(String(given.name))) return 1 - WGS84_DATUM.b / WGS84_DATUM.a;
  throw georeferenceError(`Its HEALPix grid is on the ellipsoid ${JSON.stringify(ellipsoid)}, which is not known.`);
}

function parseLayout(attributes: JsonObject, cellCount: number): HealpixLayout {
  const { indexing_scheme, healpix_order, GRIB_orderingConvention, nest } = attributes;
  const byFlag = nest === undefined ? undefined : /^(true|1)$/i.test(String(nest)) ? "nested" : "ring";
  const stated = indexing_scheme ?? healpix_order ?? GRIB_orderingConvention ?? byFlag;
  if (!/^(nest(ed)?|ring)$/i.test(String(stated))) {
    const found = stated === undefined ? "is not given" : `is ${JSON.stringify(stated)}`;
    throw georeferenceError(`The indexing scheme of its HEALPix grid ${found}. It must be "nested" or "ring".`);
  }
  const scheme = /^ring$/i.test(String(stated)) ? "ring" : "nested";
  const nside = findNside(attributes) ?? Math.sqrt(cellCount / 12);
  const isValid = Number.isInteger(nside) && nside >= 1 && nside <= 2 ** MAX_LEVEL;
  if (!isValid || (scheme === "nested" && (nside & (nside - 1)) !== 0))
    throw georeferenceError(`Its HEALPix grid has no valid nside, or refinement level from 0 to ${MAX_LEVEL}.`);
  const flattening = parseFlattening(attributes);
  if (!(Math.abs(flattening) < 0.004)) throw georeferenceError("Its HEALPix grid is not on an ellipsoid of the Earth.");
  const firstLon = asNumber(attributes.GRIB_longitudeOfFirstGridPointInDegrees) ?? 45;
  if (firstLon !== 45) throw georeferenceError(`Its HEALPix grid is turned, to start at ${firstLon}° and not at 45°.`);
  return { nside, scheme, flattening };
}

async function readMesh(
  layout: HealpixLayout,
  cellCount: number,
  ids: ContainerArray | undefined,
  signal: AbortSignal,
): Promise<Mesh> {
  const pixelCount = 12 * layout.nside ** 2;
  if (cellCount === pixelCount && (!ids || (await isCounting(ids, signal)))) return createHealpixMesh(layout);
  if (ids) return createHealpixSubsetMesh(layout, await readIndices(ids, signal));
  const fault = `It has ${cellCount} cells of a HEALPix grid that has ${pixelCount}`;
  throw georeferenceError(`${fault}, and no coordinate says which they are.`);
}

/** Finds an array's HEALPix grid. */
export async function findHealpixMesh(input: ArrayInTree): Promise<MeshDescription | undefined> {
  const { tree, array, signal } = input;
  const [gridMapping, group, coordinates] = await Promise.all([
    findGridMapping(input),
    tree.getParent(array, signal),
    findCoordinateArrays(input),
  ]);
  const dggs = asObject(array.attributes.dggs ?? group?.attributes.dggs);
  const dggsIds = await findNamedArray(input, array, dggs.coordinate);
  const lists = [dggsIds ?? [], coordinates, listIdsBeside(input)]
    .flat()
    .filter((other) => findListAxis(array, other) >= 0);
  // The grid mapping of easy.gems is a coordinate of the dataset, which its variables do not always name.
  const unnamed = array.attributes.grid_mapping ? [] : listMappingsBeside(input);
  const attributes = [
    gridMapping,
    array.attributes,
    { ...dggs, grid_name: dggs.name },
    ...[...lists, ...unnamed].map((other) => other.attributes),
  ].find(isHealpix);
  if (!attributes) return undefined;

  const labelledIds = lists.find((list) => list === dggsIds || isLabelledAsIds(list));
  const pixelCount = 12 * (findNside(attributes) ?? Number.NaN) ** 2;
  const axis = [
    labelledIds ? findListAxis(array, labelledIds) : -1,
    array.dimensionNames.findIndex((name) => name !== undefined && name === dggs.spatial_dimension),
    array.dimensionNames.findLastIndex((name) => USUAL_CELL_NAMES.test(name ?? "")),
    array.shape.lastIndexOf(pixelCount),
  ].find((found) => found >= 0);
  if (axis === undefined) return undefined;
  // A coordinate that is named like its dimension may only count the cells, so it is the last resort.
  const alongCells = lists.filter((list) => findListAxis(array, list) === axis);
  const namesake = alongCells.find(({ path }) => getBaseName(path) === array.dimensionNames[axis]);
  const ids = labelledIds ?? alongCells.find(hasIdsName) ?? namesake;
  const cellCount = array.shape[axis];
  return {
    axis,
    parts: [ids],
    parameters: [attributes, cellCount],
    async read(_, readSignal) {
      if ((dggs.compression ?? "none") !== "none")
        throw georeferenceError(
          `Its cell ids are compressed as ${JSON.stringify(dggs.compression)}, which is not supported.`,
        );
      const layout = parseLayout(attributes, cellCount);
      const name = `HEALPix, nside ${layout.nside}, ${layout.scheme}`;
      return { mesh: await readMesh(layout, cellCount, ids, readSignal), name };
    },
  };
}
