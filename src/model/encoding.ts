import type { DataType, Stored } from "./data-type.js";

/** The least and the greatest of some stored values. Both are included. */
export type StoredRange = readonly [min: number, max: number];

/** Says how stored values become physical values: xarray's `mask_and_scale`, or GDAL's nodata, scale and offset. */
export interface Encoding {
  /** The stored values that mean no data, in the stored type. NaN always means no data. */
  readonly nodata: readonly Stored[];
  /** Further stored values that mean no data, such as the floats that GDAL takes to be equal to a nodata value. */
  readonly nodataRanges?: readonly StoredRange[];
  readonly scale: number;
  readonly offset: number;
  /**
   * NetCDF's `_Unsigned`, as what is added before scaling to a stored value whose top bit is set. It is 2^bits where a
   * signed type holds unsigned values, -2^bits where an unsigned type holds signed ones, and 0 otherwise.
   */
  readonly unsignedShift: number;
}

/** The encoding of values that are physical already. */
export const IDENTITY_ENCODING: Encoding = { nodata: [], scale: 1, offset: 0, unsignedShift: 0 };

/** Tells whether physical values differ from stored values in more than the masking of nodata. */
export function isScaled({ scale, offset, unsignedShift }: Encoding): boolean {
  return scale !== 1 || offset !== 0 || unsignedShift !== 0;
}

/** Tells whether a stored value lies in any of some ranges. */
export function isInRanges(value: number, ranges: readonly StoredRange[]): boolean {
  for (let i = 0; i < ranges.length; i++) if (value >= ranges[i][0] && value <= ranges[i][1]) return true;
  return false;
}

/** Reads the bits of a stored integer as those of the type of the other signedness, unless `unsignedShift` is 0. */
export function applyUnsignedShift(value: number, unsignedShift: number): number {
  return (unsignedShift > 0 ? value < 0 : value >= -unsignedShift / 2) ? value + unsignedShift : value;
}

/** Converts a stored value to a physical value, which is NaN for no data. */
export function toPhysical(stored: Stored, { nodata, nodataRanges, scale, offset, unsignedShift }: Encoding): number {
  for (let i = 0; i < nodata.length; i++) if (stored === nodata[i]) return Number.NaN;
  const value = Number(stored);
  if (nodataRanges && isInRanges(value, nodataRanges)) return Number.NaN;
  // A double cannot hold the 64-bit integers that stand for small negative ones.
  if (typeof stored === "bigint" && unsignedShift < 0) return Number(BigInt.asIntN(64, stored)) * scale + offset;
  return applyUnsignedShift(value, unsignedShift) * scale + offset;
}

/** GDAL takes two floats to be equal if they differ by less than this fraction of their sum (its `ARE_REAL_EQUAL`). */
const GDAL_TOLERANCE = 2 ** -22;
/** The largest value of each type of float, and how far a sum must pass that in order to be rounded to infinity. */
const FLOAT_LIMITS: Partial<Record<DataType, [largest: number, excess: number]>> = {
  float32: [2 ** 128 - 2 ** 104, 2 ** 103],
  float64: [Number.MAX_VALUE, 2 ** 970],
};

/**
 * Returns the floats that GDAL masks along with a nodata value. They are those that share its first six digits or so,
 * and those whose sum with it overflows. The second kind is why a nodata value of -3.4e38 masks the lowest float32.
 */
export function findGdalNodataRanges(dataType: DataType, nodata: Stored | undefined): StoredRange[] | undefined {
  const limits = FLOAT_LIMITS[dataType];
  const size = Math.abs(Number(nodata));
  if (!limits || !(size > 0 && size < Infinity)) return undefined;
  const [largest, excess] = limits;
  const ratio = (1 - GDAL_TOLERANCE) / (1 + GDAL_TOLERANCE);
  const ranges: StoredRange[] = [[size * ratio, Math.min(largest, size / ratio)]];
  if (size >= excess) ranges.push([largest - size + excess, largest]);
  return Number(nodata) > 0 ? ranges : ranges.map(([min, max]) => [-max, -min]);
}
