// GRIB1 does not state how many points a grid has. For part of a reduced Gaussian grid the list of rows does not tell
// either, since it counts the points of whole parallels.
import type { GribField } from "../message.js";
import type { GribSection } from "../section.js";

const GAUSSIAN_GRID = 4;
/** GRIB1's longitudes are in thousandths of a degree. */
const FULL_CIRCLE = 360_000;
/** A data section that claims to be shorter than this may belong to a large message, whose lengths are coded otherwise. */
const MIN_PLAIN_DATA_BYTES = 120;

/** Returns the number of points from the length of the bitmap or of simply packed values, if either tells it. */
function countStoredPoints({ bitmap, data }: GribField): number | undefined {
  if (bitmap) return 8 * (bitmap.unsigned(1, 3) - 6) - bitmap.unsigned(4);
  const [length, flags, bitsPerValue] = [data.unsigned(1, 3), data.unsigned(4), data.unsigned(11)];
  if (flags & 0xd0 || bitsPerValue === 0 || length < MIN_PLAIN_DATA_BYTES) return undefined;
  return Math.floor((8 * (length - 11) - (flags & 0x0f)) / bitsPerValue);
}

/** Returns how many points of some parallels lie between the grid's first and last longitudes, give or take a margin. */
function countPointsBetween(grid: GribSection, rowLengths: readonly number[], margin: number): number {
  const ends = [grid.signed(14, 3), grid.signed(21, 3)];
  const [west, stated] = grid.unsigned(28) & 0x80 ? ends.toReversed() : ends;
  const east = stated < west ? stated + FULL_CIRCLE : stated;
  return rowLengths.reduce((sum, length) => {
    const first = Math.ceil(((west - margin) * length) / FULL_CIRCLE);
    const last = Math.floor(((east + margin) * length) / FULL_CIRCLE);
    return sum + Math.min(length, last - first + 1);
  }, 0);
}

/** Returns the number of points in a reduced GRIB1 grid, which may cover only some longitudes. */
export function countReducedPoints(field: GribField, rowLengths: readonly number[]): number {
  const { grid } = field;
  const listed = rowLengths.reduce((sum, length) => sum + length, 0);
  if (grid?.unsigned(6) !== GAUSSIAN_GRID) return listed;
  const [exact, rounded] = [0, 1].map((margin) => countPointsBetween(grid, rowLengths, margin));
  if (rounded === listed) return listed;
  // Writers differ over the points that lie within rounding of the area's edge, and some list only the points they keep.
  const stored = countStoredPoints(field);
  return stored === rounded || stored === listed ? stored : exact;
}
