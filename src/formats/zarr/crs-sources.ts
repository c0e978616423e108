import type { CrsDefinition } from "../../geo/crs-definition.js";
import { parseCrs } from "../../geo/crs-text.js";
import { fromGridMapping } from "../../geo/grid-mapping.js";
import { hasCode } from "../../model/error.js";
import { isObject, type JsonObject, objectOf } from "../../model/json.js";

type Attempt = () => Promise<CrsDefinition>;

function spelled(...values: unknown[]): Attempt[] {
  const given = values.filter(
    (value) => isObject(value) || typeof value === "number" || (typeof value === "string" && value),
  );
  return given.map((value) => () => parseCrs(value));
}

/** The first spelling that is understood. If some were given and none is, the first failure stands. */
async function firstUnderstood(attempts: readonly Attempt[]): Promise<CrsDefinition | undefined> {
  let failure: unknown;
  for (const attempt of attempts) {
    try {
      return await attempt();
    } catch (error) {
      if (!hasCode(error, "unsupported")) throw error;
      failure ??= error;
    }
  }
  if (failure) throw failure;
  return undefined;
}

function fromConventions(attributes: JsonObject): Attempt[] {
  const { url, wkt, projjson } = objectOf(attributes._CRS);
  return spelled(url, wkt, projjson, ...["code", "epsg", "wkt2", "projjson"].map((key) => attributes[`proj:${key}`]));
}

/**
 * The coordinate system that an array, its CF grid mapping or the groups above it declare. A declaration that is not
 * understood is an error: one further away describes something else.
 */
export async function declaredCrs(
  attributes: JsonObject,
  gridMapping: JsonObject,
  ancestors: AsyncIterable<{ attributes: JsonObject }>,
  metresPerUnit: number,
): Promise<CrsDefinition | undefined> {
  const own = await firstUnderstood([
    ...fromConventions(attributes),
    ...spelled(gridMapping.crs_wkt, gridMapping.spatial_ref),
    ...(gridMapping.grid_mapping_name ? [() => fromGridMapping(gridMapping, metresPerUnit)] : []),
    ...spelled(gridMapping.epsg_code, gridMapping.proj4, gridMapping.proj4_params, attributes.crs),
  ]);
  if (own) return own;
  for await (const group of ancestors) {
    const inherited = await firstUnderstood([...fromConventions(group.attributes), ...spelled(group.attributes.crs)]);
    if (inherited) return inherited;
  }
  return undefined;
}
