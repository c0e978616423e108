// Describes the arrays of each resolution level, with the attributes that GDAL and GeoZarr add to CF's.
import type { OutputCrs } from "../../../crs/write/output-crs.js";
import type { JsonObject } from "../../../model/text/json.js";
import { type CfVariableToWrite, planCfVariable } from "../../writing/cf/variable.js";
import { downsampleGeoreference } from "../../writing/georeference.js";
import type { PyramidLayout } from "../../writing/pyramid/write-levels.js";
import type { Subset } from "../../writing/subset.js";
import { createCrsAttributes, createProjAttributes, createSpatialAttributes, withConventions } from "./conventions.js";

/** Describes the group of the level whose shape is `shape`. `wkt` is that of the subset's coordinate system, if any. */
export function planLevelGroup(subset: Subset, shape: readonly number[], wkt: string | undefined): CfVariableToWrite {
  const fullShape = subset.cube.shape;
  const georeference =
    shape === fullShape ? subset.georeference : downsampleGeoreference(subset.georeference, fullShape, shape);
  const { crs, transform } = georeference;
  const variable = planCfVariable(subset, { shape, georeference, wkt });
  const attributes = withConventions({
    ...variable.attributes,
    ...(crs && wkt && { ...createCrsAttributes(crs, wkt), ...createSpatialAttributes(transform, shape) }),
    "spatial:dimensions": variable.dims.slice(-2).map((dim) => dim.name),
  });
  return { ...variable, attributes };
}

/**
 * Returns the root attributes of a pyramid whose levels are the groups "0", "1" and so on (GeoZarr's `multiscales`).
 */
export function createMultiscalesAttributes(
  levels: readonly CfVariableToWrite[],
  { levelShapes, resampling }: PyramidLayout,
  crs: OutputCrs | undefined,
  wkt: string | undefined,
): JsonObject {
  const layout = levels.map(({ attributes }, level) => {
    // A level's scale is relative to the level from which it is derived.
    const finerShape = levelShapes[Math.max(0, level - 1)].slice(-2);
    const scale = levelShapes[level].slice(-2).map((size, axis) => finerShape[axis] / size);
    return {
      asset: String(level),
      derived_from: level > 0 ? String(level - 1) : undefined,
      transform: { scale, translation: [0, 0] },
      "spatial:transform": attributes["spatial:transform"],
      "spatial:shape": attributes["spatial:shape"],
    };
  });
  const [{ attributes }] = levels;
  return withConventions({
    multiscales: { layout, resampling_method: resampling.method },
    ...(crs && wkt && createProjAttributes(crs, wkt)),
    "spatial:dimensions": attributes["spatial:dimensions"],
    "spatial:bbox": attributes["spatial:bbox"],
  });
}
