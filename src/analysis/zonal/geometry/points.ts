import type { Point } from "../../../model/grid.js";
import { asObject, type JsonObject } from "../../../model/text/json.js";
import { createVectorError } from "../../../vector/layer.js";
import { readVector, type VectorOptions } from "../../../vector/read-vector.js";
import { describeGeometries, findZoneName } from "./geojson.js";
import { listParts, toLonLatLine } from "./outlines.js";

/** The points of one file. */
export interface PointCollection {
  /** Their positions in WGS 84. */
  readonly lonLats: readonly Point[];
  /** The name of each. It is undefined if the file names none of them. */
  readonly pointNames?: readonly (string | number)[];
  readonly notices: readonly string[];
}

/** The properties that name a point which has none of those that name a zone, in any case. */
const NAME_PROPERTY =
  /^((station|site|point|place|location|plot|sample)[ _]?(name|id)?|city|nom|nombre|nome|naam|ort)$/i;

function findPointName(feature: JsonObject, nameProperty: string | undefined): string | number | undefined {
  const name = findZoneName(feature, nameProperty);
  if (name !== undefined || nameProperty !== undefined) return name;
  return findZoneName(
    feature,
    Object.keys(asObject(feature.properties)).find((key) => NAME_PROPERTY.test(key)),
  );
}

/**
 * Reads points from any source that `readVector` takes. Each point of a MultiPoint counts, under its feature's name.
 *
 * @param nameProperty - The property or the column that names the points.
 */
export async function readPoints(
  source: unknown,
  nameProperty?: string,
  options?: VectorOptions,
): Promise<PointCollection> {
  const [layer] = await readVector(source, "points", options);
  const { features } = layer;
  const names = features.map((feature) => findPointName(feature, nameProperty));
  const isNamed = names.some((name) => name !== undefined);
  if (nameProperty !== undefined && !isNamed) {
    const known = Object.keys(asObject(features[0]?.properties)).join(", ") || "none";
    throw createVectorError(`No point has the property "${nameProperty}". The first one's properties are: ${known}.`);
  }
  const byFeature = features.map(({ geometry, line }, index) => {
    const subject = typeof line === "number" ? `Line ${line}` : `Feature ${index + 1}`;
    const parts = listParts(geometry, subject).filter(({ kind }) => kind === "point");
    return parts.map((part) => toLonLatLine(part, layer, subject)[0]);
  });
  const emptyCount = byFeature.filter(({ length }) => length === 0).length;
  if (emptyCount === features.length)
    throw createVectorError(
      `A point must be a Point or a MultiPoint, but the file has ${describeGeometries(features)}.`,
    );
  const notices = [...layer.notices];
  if (emptyCount > 0)
    notices.push(`${emptyCount} of the ${features.length} features are not points, and are left out.`);
  const pointNames = byFeature.flatMap((lonLats, index) => lonLats.map(() => names[index] ?? index));
  return { lonLats: byFeature.flat(), pointNames: isNamed ? pointNames : undefined, notices };
}
