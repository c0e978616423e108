/** A fixed surface (GRIB2 code table 4.5, GRIB1 table 3), with its value as the message gives it. */
export interface FixedSurface {
  readonly type: number;
  readonly value?: number;
}

/** The type of the second surface of a field that is on a level, and not in a layer. */
export const NO_SURFACE = 255;

/** The centres whose local tables and conventions are known (WMO common code table C-11). */
export const CENTRES = { ncep: 7, nws: 8, jma: 34, noaaLaboratory: 59, smhi: 82, ecmwf: 98, mrms: 161 } as const;

/** Who made a field. */
export interface ProductOrigin {
  readonly edition: 1 | 2;
  readonly centre: number;
  readonly subCentre: number;
}

/** Returns whether a field follows ECMWF's conventions, as those that it archives for other centres do. */
export function isEcmwf({ centre, subCentre }: Omit<ProductOrigin, "edition">): boolean {
  return centre === CENTRES.ecmwf || subCentre === CENTRES.ecmwf;
}

/** What a field holds, in the same terms for both editions. Times are seconds since 1970. */
export interface Product extends ProductOrigin {
  /** The parameter: "DISCIPLINE.CATEGORY.NUMBER" in GRIB2, and "TABLE.NUMBER" in GRIB1. */
  readonly code: string;
  readonly surfaces: readonly [first: FixedSurface, second: FixedSurface];
  readonly member?: number;
  /** The reference time, which is the start of a forecast. */
  readonly runTime: number;
  /** The time at which the values hold, or the end of the interval that they sum up. */
  readonly validTime: number;
  /** The start of that interval. For values at an instant, it is the valid time. */
  readonly startTime: number;
  /** ecCodes' `stepType`, such as "instant", "accum" or "max". */
  readonly stepType: string;
  /** What sets the values apart from the plain parameter, such as "prob_gt_0.254" or "mean". It may be empty. */
  readonly qualifier: string;
  /** The other octets that describe the field, such as an aerosol's size. They only keep unlike fields apart. */
  readonly variant: string;
  /** The numbers of GRIB2's code tables 4.10, 4.3 and 4.230, on which a parameter's name may depend. */
  readonly statistic?: number;
  readonly process?: number;
  readonly constituent?: number;
  /** The number of a GRIB2 product definition template that is not known, so that the level and step are not. */
  readonly unknownTemplate?: number;
}

/** Returns a number with the six digits that wgrib2 prints, so that it is the same from a message and an index. */
export function roundAsInIndex(value: number): number {
  return Number(value.toPrecision(6));
}
