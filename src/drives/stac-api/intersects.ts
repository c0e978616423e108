import {
  type FootprintPart,
  footprintIntersectsBbox,
  getFootprintParts,
  type ItemFootprint,
  type LonLatPair,
} from "../../catalog/query/geometry.js";

type FootprintEdge = readonly [LonLatPair, LonLatPair];

const listEdges = (parts: readonly FootprintPart[]): FootprintEdge[] =>
  parts.flatMap(({ paths }) =>
    paths.flatMap((path) => path.slice(1).map((to, index): FootprintEdge => [path[index], to])),
  );

/** Returns 1 if a point is to the left of an edge's line, -1 if it is to the right, and 0 if it is on it. */
const computeOrientation = ([[x, y], [toX, toY]]: FootprintEdge, [lon, lat]: LonLatPair): number =>
  Math.sign((toX - x) * (lat - y) - (toY - y) * (lon - x));

const straddles = (line: FootprintEdge, [from, to]: FootprintEdge): boolean =>
  computeOrientation(line, from) * computeOrientation(line, to) < 0;

/**
 * Returns whether two geometries share a point, which is so if a vertex of one lies in the other, or their edges cross.
 */
export function footprintsIntersect(one: ItemFootprint, other: ItemFootprint): boolean {
  const [oneParts, otherParts] = [getFootprintParts(one), getFootprintParts(other)];
  const hasCornerIn = (parts: readonly FootprintPart[], footprint: ItemFootprint): boolean =>
    parts.some(({ paths }) =>
      paths.flat().some(([lon, lat]) => footprintIntersectsBbox(footprint, [lon, lat, lon, lat])),
    );
  if (hasCornerIn(oneParts, other) || hasCornerIn(otherParts, one)) return true;
  // The longitudes of a geometry that crosses the antimeridian go on past 180, so they may be 360 from the other's.
  const edges = listEdges(otherParts).flatMap(([[x, y], [toX, toY]]) =>
    [0, 360, -360].map(
      (shift): FootprintEdge => [
        [x + shift, y],
        [toX + shift, toY],
      ],
    ),
  );
  return listEdges(oneParts).some((a) => edges.some((b) => straddles(a, b) && straddles(b, a)));
}
