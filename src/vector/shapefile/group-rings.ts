import Flatbush from "flatbush";
import type { Box, Point } from "../../model/grid.js";

/** With more rings than this, a hole that lies in the box of only one outer ring is taken to be in it, as GDAL does. */
const MAX_RINGS_ALWAYS_TESTED = 200;

interface MeasuredRing {
  readonly corners: Point[];
  readonly box: Box;
  readonly area: number;
  readonly isClockwise: boolean;
  /** The holes of an outer ring. It is undefined for a hole, and for a ring that has not been placed yet. */
  holes?: MeasuredRing[];
}

function measureRing(corners: Point[]): MeasuredRing {
  const [originX, originY] = corners[0];
  let [left, bottom, right, top, doubleArea] = [originX, originY, originX, originY, 0];
  for (let at = 1; at < corners.length; at++) {
    const [[fromX, fromY], [x, y]] = [corners[at - 1], corners[at]];
    doubleArea += (fromX - originX) * (y - originY) - (x - originX) * (fromY - originY);
    [left, bottom, right, top] = [Math.min(left, x), Math.min(bottom, y), Math.max(right, x), Math.max(top, y)];
  }
  return { corners, box: [left, bottom, right, top], area: Math.abs(doubleArea) / 2, isClockwise: doubleArea < 0 };
}

function containsPoint(ring: readonly Point[], x: number, y: number): boolean {
  let isInside = false;
  for (let at = 0, previous = ring.length - 1; at < ring.length; previous = at++) {
    const from = ring[previous];
    const to = ring[at];
    if (from[1] > y !== to[1] > y && x < from[0] + ((to[0] - from[0]) * (y - from[1])) / (to[1] - from[1]))
      isInside = !isInside;
  }
  return isInside;
}

/** Returns whether a ring lies in another. A hole may touch its outer ring, so the middles of three edges vote. */
function containsRing(outer: MeasuredRing, { corners }: MeasuredRing): boolean {
  const votes = [0, 1, 2].filter((third) => {
    const at = Math.floor((third * (corners.length - 1)) / 3);
    const [from, to] = [corners[at], corners[(at + 1) % corners.length]];
    return containsPoint(outer.corners, (from[0] + to[0]) / 2, (from[1] + to[1]) / 2);
  });
  return votes.length >= 2;
}

/** Returns a ring's corners in the direction that GeoJSON has for it (RFC 7946, 3.1.6). */
const orient = ({ corners, isClockwise }: MeasuredRing, isHole: boolean): Point[] =>
  isClockwise === isHole ? corners : corners.toReversed();

/**
 * Groups the rings of a shape into polygons, each an outer ring and its holes. A shapefile has them in any order, with
 * outer rings clockwise and holes anticlockwise. If the largest ring shows that the writer ignored that rule, a ring is
 * a hole if it lies directly in an outer ring. So is an anticlockwise ring, and one that lies in none is an outer ring.
 */
export function groupRings(parts: readonly Point[][]): Point[][][] {
  const rings = parts.map(measureRing);
  if (rings.length <= 1) return rings.map((ring) => [orient(ring, false)]);
  if (!rings.every(({ area }) => Number.isFinite(area))) throw new Error("a ring has a corner that is not a number");
  const bySize = rings.toSorted((a, b) => b.area - a.area);
  const followsRule = bySize[0].isClockwise;
  const index = new Flatbush(bySize.length);
  for (const { box } of bySize) index.add(...box);
  index.finish();

  /** Returns the smallest ring round one, among those that are larger. */
  function findParent(rank: number): MeasuredRing | undefined {
    const [left, bottom, right, top] = bySize[rank].box;
    const mayBeParent = (other: number): boolean => {
      const { box, holes } = bySize[other];
      const isAround = box[0] <= left && box[1] <= bottom && box[2] >= right && box[3] >= top;
      return other < rank && isAround && (holes !== undefined || !followsRule);
    };
    const candidates = index.search(left, bottom, left, bottom, mayBeParent).sort((a, b) => b - a);
    if (followsRule && candidates.length === 1 && rings.length > MAX_RINGS_ALWAYS_TESTED) return bySize[candidates[0]];
    return candidates.map((other) => bySize[other]).find((other) => containsRing(other, bySize[rank]));
  }
  for (const [rank, ring] of bySize.entries()) {
    const siblings = followsRule && ring.isClockwise ? undefined : findParent(rank)?.holes;
    if (siblings) siblings.push(ring);
    else ring.holes = [];
  }
  return rings.flatMap((ring) =>
    ring.holes ? [[orient(ring, false), ...ring.holes.map((hole) => orient(hole, true))]] : [],
  );
}
