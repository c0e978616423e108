import { hasCode, RasterLensError } from "../../model/error.js";
import { DEFAULT_VARIABLE_NAME, noSuchVariableError, type RasterSet } from "../../model/raster.js";
import { getBaseName, joinKey } from "../../store/store.js";
import type { GeoreferenceOptions } from "../georeferencer.js";
import type { Container, ContainerArray } from "./container.js";
import { NodeTree, parseNameList } from "./node-tree.js";
import { combineLevels, createVariableNamer, findLevelArrays } from "./pyramid.js";
import { createCfRaster } from "./raster.js";

/**
 * Returns the arrays that can be shown as a map: those of numbers, with at least two dimensions or on a mesh, that are
 * not the coordinates (CF conventions 5), cell bounds (7.1) or climatological bounds (7.4) of another.
 */
async function findDataArrays(container: Container): Promise<ContainerArray[]> {
  const { nodes } = container;
  const supportingPaths = new Set(
    nodes.flatMap(({ path, attributes, isArray }) => {
      const names = [attributes.coordinates, attributes.bounds, attributes.climatology].flatMap(parseNameList);
      return names.map((name) => joinKey(path, isArray ? ".." : "", name));
    }),
  );
  const arrays = nodes
    .filter((node) => node.isArray)
    .filter(({ path, shape, dimensionNames, readStrings }) => {
      const isNamedAsBounds = shape.at(-1) === 2 && /_(bnds|bounds)$/.test(path);
      const isList = shape.length === 1 && (dimensionNames[0] ?? getBaseName(path)) !== getBaseName(path);
      return (shape.length >= 2 || isList) && !readStrings && !isNamedAsBounds && !supportingPaths.has(path);
    });
  const mayHaveMesh =
    arrays.some(({ shape }) => shape.length === 1) || nodes.some(({ attributes }) => attributes.cf_role);
  return mayHaveMesh ? (await import("./unstructured/find-mesh.js")).selectVariables(container, arrays) : arrays;
}

/**
 * Returns the variables of a container, with their attributes read by the CF conventions, as xarray reads them, and by
 * those of GeoZarr and GDAL. An array that cannot be read is still listed, with a notice.
 */
export async function openContainer(container: Container, options: GeoreferenceOptions = {}): Promise<RasterSet> {
  const { nodes, rootName = DEFAULT_VARIABLE_NAME } = container;
  const tree = new NodeTree(container);
  const root = await tree.getNode("");
  const arrays = root?.isArray ? [root] : await findDataArrays(container);
  const getVariableName = root?.isArray ? (): string => rootName : createVariableNamer(nodes, rootName);
  const names = [...new Set(arrays.map(getVariableName))];

  const notices = [...(container.notices ?? [])];
  const readableNames = new Set<string>();
  for (const array of arrays) {
    try {
      array.openValues();
      readableNames.add(getVariableName(array));
    } catch (error) {
      if (!hasCode(error, "unsupported", "corrupt", "limit")) throw error;
      notices.push(error.message);
    }
  }
  const flagNames = arrays.filter(({ attributes }) => attributes.flag_masks !== undefined).map(getVariableName);

  function noVariablesError(): RasterLensError {
    if (notices.length > 0) return new RasterLensError("corrupt", notices[0]);
    if (container.createUnlistedError && !nodes.some(({ isArray }) => isArray)) return container.createUnlistedError();
    const message = `${container.name} is ${container.description}, but holds no array that is a raster.`;
    return new RasterLensError("not-raster", message);
  }

  /** Returns the arrays of a variable: the levels of its pyramid, or else the one array of that path. */
  async function findVariableArrays(name: string, signal?: AbortSignal): Promise<ContainerArray[]> {
    if (root?.isArray) return name === rootName ? [root] : [];
    const path = joinKey(name);
    if (path.startsWith("..")) return [];
    const levels = await findLevelArrays(tree, path, rootName, signal);
    if (levels.length > 0) return levels;
    const node = await tree.getNode(path, signal);
    return node?.isArray ? [node] : [];
  }

  return {
    names,
    notices,
    ancillaryNames: [...flagNames, ...names.filter((name) => !readableNames.has(name))],
    async openRaster(name = names.find((one) => readableNames.has(one)) ?? names[0], signal) {
      if (name === undefined) throw noVariablesError();
      const levels = await findVariableArrays(name, signal);
      if (levels.length === 0) throw noSuchVariableError(name, names);
      const variable = { name: joinKey(name) || name, levelCount: levels.length, crs: options.crs };
      return combineLevels(levels, (array) => createCfRaster(tree, array, variable, signal));
    },
  };
}
