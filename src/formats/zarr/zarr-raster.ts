import { axisOf, indexLabels } from "../../model/dimension.js";
import { listOf, textOf } from "../../model/json.js";
import type { Raster } from "../../model/raster.js";
import { joinKey } from "../../store/store.js";
import type { ReadContext } from "../context.js";
import { placed } from "../placement.js";
import { ZarrArray } from "./array.js";
import { coordinatesOf, dimensionNamesOf } from "./coordinate.js";
import { encodingOf, packingNotices } from "./encoding.js";
import { gridOf, type Side } from "./georeference.js";
import type { Hierarchy, ZarrNode } from "./hierarchy.js";
import { rolesOf } from "./roles.js";

/** A selection goes by name, so every dimension gets one of its own. */
function distinctNames(given: readonly (string | undefined)[]): string[] {
  return given.map((name, axis) => (name !== undefined && given.indexOf(name) === axis ? name : `dim_${axis}`));
}

export async function zarrRaster(
  context: ReadContext,
  hierarchy: Hierarchy,
  node: ZarrNode,
  name: string,
  signal?: AbortSignal,
): Promise<Raster> {
  const { attributes } = node;
  const array = new ZarrArray(context, node);
  const values = array.blocks();
  const [coordinates, group] = await Promise.all([
    coordinatesOf(context, hierarchy, node, signal),
    hierarchy.node(joinKey(node.path, ".."), signal),
  ]);
  const names = distinctNames(dimensionNamesOf(node));
  const spatialDimensions = listOf(attributes["spatial:dimensions"] ?? group?.attributes["spatial:dimensions"]);
  const dims = rolesOf(names, coordinates, spatialDimensions).map((role, axis) => ({
    name: names[axis],
    size: values.shape[axis],
    role,
  }));

  const notices = packingNotices(node);
  const [x, y] = [axisOf(dims, "x"), axisOf(dims, "y")];
  const sideAt = (axis: number): Side => ({ size: dims[axis].size, coordinate: coordinates[axis] });
  const isMap = x >= 0 && y >= 0;
  const grid = isMap ? await placed(notices, () => gridOf(hierarchy, node, sideAt(x), sideAt(y), signal)) : undefined;
  for (const coordinate of coordinates) {
    if (!coordinate?.isTime || !coordinate.labelUnits) continue;
    notices.push(
      `"${coordinate.name}" is in ${coordinate.labelUnits}, which gives no exact dates. Its labels are numbers.`,
    );
  }
  const encoding = encodingOf(node, array.type);
  return {
    name,
    longName: textOf(attributes.long_name),
    units: textOf(attributes.units),
    dims,
    levels: [{ values, grid }],
    colors: {},
    notices,
    encodingAt: () => encoding,
    labels: async (axis, labelSignal) => coordinates[axis]?.labels(labelSignal) ?? indexLabels(dims[axis].size),
    labelUnits: (axis) => coordinates[axis]?.labelUnits,
  };
}
