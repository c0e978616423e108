// Reads how many points a GRIB grid has, and the order in which they are stored.
import { RasterLensError } from "../../model/error.js";
import { countReducedPoints } from "./grids/reduced-area.js";
import type { GribField } from "./message.js";
import type { GribSection } from "./section.js";

/** The bits of the scanning mode (GRIB2 flag table 3.4, GRIB1 table 8). */
export const SCANNING = {
  /** The points of a row go from east to west. */
  negativeI: 0x80,
  /** The rows go from south to north. */
  positiveJ: 0x40,
  /** The points are stored column by column. */
  consecutiveJ: 0x20,
  /** Every second row goes the opposite way. */
  alternating: 0x10,
} as const;

/** The arrangement of a grid's points. */
export interface GridLayout {
  /** The number of the grid definition template, or GRIB1's data representation type. */
  readonly template: number;
  readonly pointCount: number;
  /** Ni and Nj, or Nx and Ny. It is absent for a reduced grid, a list of points and a template that is not known. */
  readonly size?: { readonly columns: number; readonly rows: number };
  /** The number of points in each row of a reduced grid. */
  readonly rowLengths?: readonly number[];
  /** The bits of {@link SCANNING}, or 0 for a grid that has no rows. */
  readonly scanningMode: number;
}

/** The octet of the scanning mode in each GRIB2 template that has its numbers of columns and rows at octets 31 to 38. */
// biome-ignore format: The templates are grouped by their kind.
const scanningOctets: Record<number, number | undefined> = {
  0: 72, 1: 72, 2: 72, 3: 72, 40: 72, 41: 72, 42: 72, 43: 72, 204: 72, 32768: 72, 32769: 72,
  10: 60, 12: 60, 20: 65, 30: 65, 31: 65, 33: 65, 90: 64, 110: 57, 140: 64,
};
/** The GRIB1 types that have their numbers of columns and rows at octets 7 to 10, and the scanning mode at octet 28. */
const GRIB1_GRIDS = [0, 1, 3, 4, 5, 8, 10, 13, 14, 20, 24, 30, 34, 90, 201, 202, 203, 204, 205];
/** The most rows in a reduced grid. */
const MAX_ROWS = 2 ** 16;

function readRowLengths(grid: GribSection, octet: number, rows: number, entryBytes: number): number[] {
  if (rows > MAX_ROWS || entryBytes < 1 || octet < 1) throw new Error("its list of the points in each row is invalid");
  return Array.from({ length: rows }, (_, row) => grid.unsigned(octet + row * entryBytes, entryBytes));
}

function readGrib1Layout(field: GribField, grid: GribSection): GridLayout {
  const template = grid.unsigned(6);
  if (!GRIB1_GRIDS.includes(template)) return { template, pointCount: 0, scanningMode: 0 };
  const [columns, rows] = [grid.unsigned(7, 2), grid.unsigned(9, 2)];
  // GRIB1 defines only the first three bits.
  const scanningMode = grid.unsigned(28) & 0xe0;
  if (!grid.isMissing(7, 2)) return { template, pointCount: columns * rows, size: { columns, rows }, scanningMode };
  // The list of rows follows that of the vertical coordinates, which take 4 bytes each.
  const rowLengths = readRowLengths(grid, grid.unsigned(5) + 4 * grid.unsigned(4), rows, 2);
  return { template, pointCount: countReducedPoints(field, rowLengths), rowLengths, scanningMode };
}

function readGrib2Layout(grid: GribSection): GridLayout {
  const [pointCount, entryBytes, template] = [grid.unsigned(7, 4), grid.unsigned(11), grid.unsigned(13, 2)];
  const scanningOctet = scanningOctets[template];
  if (!scanningOctet) return { template, pointCount, scanningMode: 0 };
  const [columns, rows] = [grid.unsigned(31, 4), grid.unsigned(35, 4)];
  const scanningMode = grid.unsigned(scanningOctet);
  if (grid.isMissing(31, 4)) {
    // The list of rows ends the section. For part of the globe it may count whole parallels, and not the points stored.
    const rowLengths = readRowLengths(grid, grid.bytes.length - rows * entryBytes + 1, rows, entryBytes);
    return { template, pointCount, rowLengths, scanningMode };
  }
  if (columns * rows !== pointCount) throw new Error(`its grid of ${columns} × ${rows} claims ${pointCount} points`);
  return { template, pointCount, size: { columns, rows }, scanningMode };
}

/** Reads the arrangement of a field's points. A GRIB1 grid that is not known, such as a spectral one, has 0 points. */
export function readGridLayout(field: GribField): GridLayout {
  const { edition, grid, product } = field;
  if (grid) return edition === 1 ? readGrib1Layout(field, grid) : readGrib2Layout(grid);
  throw new RasterLensError(
    "unsupported",
    `A GRIB1 message names grid ${product.unsigned(7)} of its centre's catalogue and does not describe it. ` +
      "Rewrite it with a grid description section.",
  );
}
