import { RasterLensError } from "../../../model/error.js";
import { readGridLayout } from "../grid-layout.js";
import type { GribField } from "../message.js";
import type { GribSection } from "../section.js";
import { type EarthAxes, readEarthAxes } from "./earth-shape.js";
import { GRID_TEMPLATES, type GridNumberKind } from "./templates.js";

/** The grid of a field, as plain data. Two fields are on the same grid if these are equal. */
export interface GribGrid {
  /** ecCodes' `gridType`, such as "regular_ll" or "lambert". */
  readonly type: string;
  /** The numbers of rows and columns, or only that of the points if the rows differ in length. */
  readonly shape: readonly number[];
  /** The numbers that place the grid, by the names of ecCodes' keys. Those that are missing are left out. */
  readonly keys: Readonly<Record<string, number>>;
  readonly scanningMode: number;
  /** The number of points around each parallel of a reduced grid. */
  readonly rowLengths?: readonly number[];
  readonly earthAxes?: EarthAxes;
}

/** The GRIB2 templates whose angles may be in a unit of their own, given by a basic angle and its subdivisions. */
const TEMPLATES_WITH_BASIC_ANGLE = [0, 1, 40, 41];
const UV_RELATIVE_TO_GRID = 0x08;

function unsupportedGridError(edition: number, template: number): RasterLensError {
  const advice = "Interpolate it to a longitude-latitude grid";
  const isSpectral = template >= 50 && template <= (edition === 1 ? 80 : 63);
  const fault = isSpectral
    ? "It holds spectral coefficients, and not values on a grid"
    : edition === 2 && template === 101
      ? "It is on an unstructured grid whose coordinates are in another file"
      : `Its grid is of GRIB${edition} type ${template}, which cannot be read`;
  return new RasterLensError("unsupported", `${fault}. ${advice}, for example with CDO.`);
}

/** Returns how many of the section's units of angle make one degree. */
function readUnitsPerDegree(grid: GribSection, edition: number, template: number): number {
  if (edition === 1) return 1000;
  const isStated = (octet: number): boolean => grid.unsigned(octet, 4) > 0 && !grid.isMissing(octet, 4);
  const hasOwnUnit = TEMPLATES_WITH_BASIC_ANGLE.includes(template) && isStated(39) && isStated(43);
  return hasOwnUnit ? grid.unsigned(43, 4) / grid.unsigned(39, 4) : 1e6;
}

function createNumberReader(grid: GribSection, edition: number, template: number) {
  const unitsPerDegree = readUnitsPerDegree(grid, edition, template);
  const [long, short] = edition === 1 ? [3, 2] : [4, 4];
  const sizesAndDivisors = {
    angle: [long, unitsPerDegree],
    increment: [short, unitsPerDegree],
    length: [long, edition === 1 ? 1 : 1000],
    centimetres: [4, 100],
  };
  return (octet: number, kind: GridNumberKind): number | undefined => {
    if (kind === "byte") return grid.unsigned(octet);
    if (kind === "count") return grid.unsigned(octet, short);
    if (kind === "float") return edition === 1 ? grid.ibmFloat(octet) : grid.ieeeFloat(octet) || 0;
    const [size, divisor] = sizesAndDivisors[kind];
    if (grid.isMissing(octet, size)) return undefined;
    return (kind === "increment" ? grid.unsigned(octet, size) : grid.signed(octet, size)) / divisor;
  };
}

/**
 * Reads the grid of a field, and whether the components of its vectors are along the grid's own x and y. It throws an
 * `unsupported` error for a kind of grid that cannot be read.
 */
export function readGribGrid(field: GribField): { grid: GribGrid; isUvRelativeToGrid: boolean } {
  const { edition, grid: section } = field;
  const { template, pointCount, size, rowLengths, scanningMode } = readGridLayout(field);
  const definition = GRID_TEMPLATES[edition][template];
  const isReducible = definition?.type.startsWith("regular_");
  if (!section || !definition || (rowLengths && !isReducible)) throw unsupportedGridError(edition, template);
  if (pointCount === 0) throw new Error("its grid has no points");

  const readNumber = createNumberReader(section, edition, template);
  const keys: Record<string, number> = {};
  for (const [name, [octet, kind]] of Object.entries(definition.numbers)) {
    const value = readNumber(octet, kind);
    if (value !== undefined) keys[name] = value;
  }
  const grid: GribGrid = {
    type: rowLengths ? definition.type.replace("regular", "reduced") : definition.type,
    shape: size ? [size.rows, size.columns] : [pointCount],
    keys,
    scanningMode,
    rowLengths,
    earthAxes: readEarthAxes(section, edition),
  };
  return { grid, isUvRelativeToGrid: (section.unsigned(definition.flagsOctet) & UV_RELATIVE_TO_GRID) !== 0 };
}
